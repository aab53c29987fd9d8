//! Which schema documents are read with: the one that they name (RFC 9195), or that of the options.

use std::path::PathBuf;

use yang_parser::__private::united;
use yang_parser::{Compiler, LibrarySource, MountData, YangLibrary};

use super::Reading;
use super::documents::Input;
use super::findings::file_name;
use crate::modules::ModuleOptions;
use crate::outcome::Failure;

pub(super) struct Naming {
    options: ModuleOptions,
    modules: Vec<PathBuf>,
    /// What the last documents named, once there have been any.
    last: Option<Option<LibrarySource>>,
}

impl Naming {
    pub(super) fn new(reading: &Reading) -> Self {
        Self { options: reading.options.clone(), modules: reading.modules.clone(), last: None }
    }

    /// The compiler for documents that are read together, unless it is that of the last ones.
    pub(super) fn next(
        &mut self,
        inputs: &[Input],
        operational: Option<&Input>,
    ) -> Result<Option<Compiler>, Failure> {
        let mut named: Option<LibrarySource> = None;
        for input in inputs.iter().filter(|_| !self.options.has_library()) {
            let own = match LibrarySource::of_instance_data(file_name(&input.path), &input.bytes) {
                // The modules that are named stand in for those at the URI.
                Err(error) if is_by_uri(&error) && !self.modules.is_empty() => None,
                own => own?,
            };
            let own = if own.is_some() { own } else { self.described(input)? };
            named = match (named, own) {
                (Some(one), Some(other)) if one != other => Some(united(&one, &other)?),
                (one, other) => one.or(other),
            };
        }
        if let (None, Some(state)) = (&named, operational) {
            named = self.described(state)?;
        }
        if self.last.as_ref() == Some(&named) {
            return Ok(None);
        }
        self.last = Some(named.clone());
        Ok(Some(match named {
            Some(named) => self.options.compiler_beside(&self.modules, named)?,
            None => self.options.compiler(&self.modules)?,
        }))
    }

    /// The library at the top of operational data that describes its mounts, if there is no other.
    fn described(&self, input: &Input) -> Result<Option<LibrarySource>, Failure> {
        let name = file_name(&input.path);
        let is_needed = self.modules.is_empty() && self.options.name_nothing()?;
        if !is_needed || MountData::parse(&name, &input.bytes)?.is_empty() {
            return Ok(None);
        }
        Ok(YangLibrary::parse(&name, &*input.bytes).ok().map(Into::into))
    }
}

fn is_by_uri(error: &yang_parser::Error) -> bool {
    let mut places = error.diagnostics().iter().filter_map(|fault| fault.span());
    places.any(|span| span.text().contains("same-schema-as-file"))
}
