//! Reads documents as the options say, with the bundled modules that they turn out to need.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use yang_parser::__private::locate;
use yang_parser::{Compiler, MountData};
use yang_runtime::{Content, Error, Parsed, Reader, ReaderAt, Schema, Tree, Valid};

use super::Reading;
use super::findings::{Report, file_name, missing_modules};
use super::naming::Naming;
use crate::formats::Format;
use crate::outcome::Failure;
use crate::{modules, progress};

/// The modules of protocols and annotations. They have no data nodes, so implementing one changes
/// no verdict on other documents.
const IMPLIED: [&str; 8] = [
    "ietf-netconf",
    "ietf-netconf-datastores",
    "ietf-netconf-nmda",
    "ietf-netconf-with-applied-cfg-metadata",
    "ietf-netconf-with-defaults",
    "ietf-origin",
    "ietf-yang-opstate-metadata",
    "ietf-yang-patch",
];

pub(super) struct Input {
    pub(super) path: PathBuf,
    pub(super) bytes: Vec<u8>,
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self, Failure> {
        Ok(Self { path: path.into(), bytes: modules::read_document(path)? })
    }
}

/// Where documents belong: where each fits, or where the options say.
enum Place {
    Inferred(Reader, Arc<Schema>),
    Given(ReaderAt),
}

impl Place {
    fn read_tree(&self, input: &Input) -> yang_runtime::Result<Parsed<Tree>> {
        progress::during(&format!("Reading {}", input.path.display()), || match self {
            Self::Inferred(reader, schema) => reader.read_tree(schema, &input.bytes),
            Self::Given(reader) => reader.read_tree(&input.bytes),
        })
    }

    fn validate(&self, input: &Input, state: Option<&Tree>) -> yang_runtime::Result<Parsed<Valid>> {
        progress::during(&format!("Validating {}", input.path.display()), || match self {
            Self::Inferred(reader, schema) => reader.validate(schema, &input.bytes, state),
            Self::Given(reader) => reader.validate(&input.bytes, state),
        })
    }
}

pub(super) struct Documents {
    reader: Reader,
    at: Option<String>,
    request: Option<Input>,
    operational: Option<Input>,
    naming: Naming,
    compiler: Compiler,
    /// What the documents at hand say of their mount points.
    mounts: Vec<MountData>,
    /// There is one from the first document on.
    schema: Option<Arc<Schema>>,
    /// By the name or namespace that data has for it, a module that could be added.
    located: BTreeMap<String, Option<String>>,
    /// What the options come to with this schema: the place, and the operational state.
    context: Option<Arc<(Place, Option<Tree>)>>,
    /// Whether the findings in the documents of the options have been shown.
    has_shown_context: bool,
}

impl Documents {
    pub(super) fn new(reading: &Reading, operational: Option<&Path>) -> Result<Self, Failure> {
        Ok(Self {
            naming: Naming::new(reading),
            compiler: Compiler::new(),
            schema: None,
            mounts: Vec::new(),
            reader: reading.reader(),
            at: reading.at.clone(),
            request: reading.request.as_deref().map(Input::open).transpose()?,
            operational: operational.map(Input::open).transpose()?,
            located: BTreeMap::new(),
            context: None,
            has_shown_context: false,
        })
    }

    /// Reads documents of one schema for their structure and types, and shows what is wrong.
    pub(super) fn read<const N: usize>(
        &mut self,
        paths: [&Path; N],
    ) -> Result<[Parsed<Tree>; N], Failure> {
        let inputs = paths.into_iter().map(Input::open).collect::<Result<Vec<_>, _>>()?;
        self.compile_for(&inputs)?;
        let all = loop {
            let context = self.context()?;
            let all: Vec<_> = inputs.iter().map(|input| context.0.read_tree(input)).collect();
            if !all.iter().any(|read| self.extend(read)) {
                break all;
            }
        };
        let shown =
            inputs.iter().zip(all).map(|(input, read)| show(input, read, &self.located, true));
        shown.collect::<Result<Vec<_>, _>>()?.try_into().map_err(|_| Failure::CouldNotRun)
    }

    pub(super) fn validate(&mut self, path: &Path, report: &mut Report) -> Result<(), Failure> {
        let input = Input::open(path)?;
        self.compile_for(std::slice::from_ref(&input))?;
        let read = loop {
            let context = self.context()?;
            let read = context.0.validate(&input, context.1.as_ref());
            if !self.extend(&read) {
                break read;
            }
        };
        let outcome = read.as_ref().map(|read| (&read.findings[..], read.value.warnings()));
        report.add(&input, outcome, &self.located);
        if let (Ok(read), None, None) = (&read, &self.at, &self.request) {
            report.inferred(&input, &read.at);
        }
        Ok(())
    }

    fn compile_for(&mut self, inputs: &[Input]) -> Result<(), Failure> {
        if let Some(compiler) = self.naming.next(inputs, self.operational.as_ref())? {
            self.schema = Some(modules::compile(&compiler)?.into_schema());
            (self.compiler, self.context, self.located) = (compiler, None, BTreeMap::new());
            self.mounts.clear();
        }
        self.mount(inputs)
    }

    /// Mounts what these documents and the operational state describe, and nothing that others did.
    fn mount(&mut self, inputs: &[Input]) -> Result<(), Failure> {
        if self.schema.as_ref().is_none_or(|all| all.module("ietf-yang-schema-mount").is_none()) {
            return Ok(());
        }
        let all = inputs.iter().chain(&self.operational);
        let all = all.map(|input| MountData::parse(file_name(&input.path), &input.bytes));
        let mut mounts = all.collect::<Result<Vec<_>, _>>()?;
        mounts.retain(|data| !data.is_empty());
        if mounts != self.mounts {
            let compiler = mounts.iter().cloned().fold(self.compiler.clone(), Compiler::mount_data);
            self.schema = Some(modules::compile(&compiler)?.into_schema());
            (self.mounts, self.context) = (mounts, None);
        }
        Ok(())
    }

    fn context(&mut self) -> Result<Arc<(Place, Option<Tree>)>, Failure> {
        let (request, operational) = (self.request.take(), self.operational.take());
        let context = loop {
            if let Some(context) = &self.context {
                break context.clone();
            }
            let schema = self.schema.clone().ok_or(Failure::CouldNotRun)?;
            let place = |reader: Reader, at: Option<&String>| match at {
                Some(path) => reader.at(&schema, path).map(Place::Given).map_err(|error| {
                    Failure::could_not_run(format_args!("--at does not fit the modules: {error}"))
                }),
                None => Ok(Place::Inferred(reader, schema.clone())),
            };
            // With a request, the path is where that was sent.
            let asked = match &request {
                Some(input) => Some(
                    place(self.reader.content(Content::Rpc), self.at.as_ref())?.read_tree(input),
                ),
                None => None,
            };
            let whole = place(self.reader.content(Content::Operational), None)?;
            let state = operational.as_ref().map(|input| whole.read_tree(input));
            if asked.iter().chain(&state).any(|read| self.extend(read)) {
                continue;
            }
            let is_new = !std::mem::replace(&mut self.has_shown_context, true);
            let shown = |input: &Option<Input>, read: Option<_>| {
                let read = input.as_ref().zip(read);
                read.map(|(input, read)| show(input, read, &self.located, is_new)).transpose()
            };
            let place = match shown(&request, asked)? {
                Some(request) => Place::Given(
                    self.reader.reply_to(&request.value).map_err(Failure::could_not_run)?,
                ),
                None => place(self.reader, self.at.as_ref())?,
            };
            let state = shown(&operational, state)?.map(|state| state.value);
            self.context = Some(Arc::new((place, state)));
        };
        (self.request, self.operational) = (request, operational);
        Ok(context)
    }

    /// Looks for the modules that a document lacked. Returns whether the schema has been extended.
    fn extend<T>(&mut self, read: &yang_runtime::Result<Parsed<T>>) -> bool {
        let faults: Vec<&Error> = match read {
            Ok(read) => read.findings.iter().map(|finding| finding.error()).collect(),
            Err(error) => error.all().collect(),
        };
        let missing = faults.into_iter().flat_map(missing_modules);
        let new: BTreeSet<_> =
            missing.filter(|&module| !self.located.contains_key(module)).collect();
        if new.is_empty() {
            return false;
        }
        let found = progress::during("Looking for modules", || locate(&self.compiler, new.clone()));
        self.located
            .extend(new.into_iter().map(|module| (module.into(), found.get(module).cloned())));
        let implied: BTreeSet<_> =
            found.values().filter(|name| IMPLIED.contains(&name.as_str())).collect();
        if implied.is_empty() {
            return false;
        }
        let compiler = implied.into_iter().fold(self.compiler.clone(), Compiler::module);
        // If that fails, the fault stays, with the option that shows why.
        let whole = self.mounts.iter().cloned().fold(compiler.clone(), Compiler::mount_data);
        let Ok(compiled) = progress::during("Compiling modules", || whole.compile()) else {
            return false;
        };
        (self.compiler, self.schema, self.context) = (compiler, Some(compiled.into_schema()), None);
        true
    }
}

pub(super) fn show(
    input: &Input,
    read: yang_runtime::Result<Parsed<Tree>>,
    located: &BTreeMap<String, Option<String>>,
    has_findings: bool,
) -> Result<Parsed<Tree>, Failure> {
    let mut report = Report::new(Format::Human);
    let findings = read.as_ref().map(|read| if has_findings { &read.findings[..] } else { &[] });
    report.add(input, findings.map(|findings| (findings, &[][..])), located);
    report.finish()?;
    read.map_err(|_| Failure::Found)
}
