//! What the files of one folder share: their settings, and their imports, parsed once.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use foldhash::HashMap;
use serde_json::Value;
use yang_parser::__private::{CompilerSteps, Layout, Library, Settings, Tier, Wanted};
use yang_parser::{Compiler, Diagnostic, Error};

use crate::format::{Formatter, laid_out};
use crate::lint::Linter;
use crate::written::Shelf;

/// The editor's settings.
#[derive(Default)]
pub(super) struct Options {
    search_paths: Vec<PathBuf>,
    has_ietf: bool,
    layout: Layout,
}

impl Options {
    pub(super) const NAMES: [&str; 4] = ["searchPaths", "ietf", "canonical", "width"];

    /// Relative paths start at `root`. What is not understood is added to `faults`.
    pub(super) fn read(settings: &Value, root: &Path, faults: &mut Vec<String>) -> Self {
        let mut options = Self::default();
        for (name, value) in settings.as_object().into_iter().flatten() {
            if !value.is_null() && options.set(name, value, root).is_none() {
                faults.push(format!(
                    "`{name}: {value}` is not a setting; there are `searchPaths` (a list of \
                     folders), `ietf` and `canonical` (booleans), and `width` (20 or more)"
                ));
            }
        }
        options
    }

    fn set(&mut self, name: &str, value: &Value, root: &Path) -> Option<()> {
        match name {
            "searchPaths" => {
                let paths = value.as_array()?.iter().map(|path| Some(root.join(path.as_str()?)));
                self.search_paths = paths.collect::<Option<_>>()?;
            }
            "ietf" => self.has_ietf = value.as_bool()?,
            "canonical" => self.layout.canonical = Some(value.as_bool()?),
            "width" => self.layout.width = Some(value.as_i64()?.try_into().ok()?),
            _ => return None,
        }
        Some(())
    }
}

pub(super) struct Project {
    pub(super) shelf: Shelf,
    pub(super) linter: Linter,
    /// `None` while the manifest cannot be read, as its options are unknown.
    pub(super) formatter: Option<Formatter>,
    /// Those of the settings.
    pub(super) faults: Vec<Diagnostic>,
    /// When each file and folder that has been read was last changed.
    stamps: HashMap<PathBuf, Option<SystemTime>>,
}

fn stamp(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

impl Project {
    /// `given` are the search paths of the command line, and `roots` the editor's folders.
    pub(super) fn open(
        file: &Path,
        options: &Options,
        given: &[PathBuf],
        roots: &[PathBuf],
    ) -> Self {
        let mut faults = Vec::new();
        let manifest = Settings::manifest_above(file);
        let mut note = |error: Error| faults.extend_from_slice(error.diagnostics());
        let settings = manifest.as_deref().map(Settings::read).transpose().map_err(&mut note);
        let is_readable = settings.is_ok();
        let mut settings = settings.ok().flatten().unwrap_or_default();
        settings.search_paths.extend(given.iter().chain(&options.search_paths).cloned());
        let plain = || Linter::new(Compiler::new());
        let linter = plain().levels(&settings.lints).map_err(note).unwrap_or_else(|()| plain());
        let linter = if options.has_ietf { linter.ietf() } else { linter };
        let paths = settings.compiler().search_paths().to_vec();
        let mut library = Library::new(&paths, &[Wanted::File(file.into())], &mut faults);
        let mut folders: Vec<_> = paths.into_iter().map(|(folder, _)| folder).collect();
        if folders.is_empty() {
            folders.extend(roots.iter().filter(|root| root.is_dir()).cloned());
            folders.iter().for_each(|root| library.index(root, Tier::Environment, usize::MAX));
        }
        let formatter = laid_out(options.layout.or(settings.fmt));
        let formatter = is_readable.then(|| folders.iter().fold(formatter, Formatter::search_path));
        let (shelf, stamps) = (Shelf::new(library), HashMap::default());
        let mut project = Self { shelf, linter, formatter, faults, stamps };
        let read = folders.iter().chain(&manifest).map(PathBuf::as_path).chain(file.parent());
        read.for_each(|path| project.watch(path));
        project
    }

    pub(super) fn watch(&mut self, path: &Path) {
        if !self.stamps.contains_key(path) {
            self.stamps.insert(path.into(), stamp(path));
        }
    }

    /// Whether nothing has been changed behind the editor's back, as a checkout does.
    pub(super) fn is_current(&self) -> bool {
        self.stamps.iter().all(|(path, known)| stamp(path) == *known)
    }
}
