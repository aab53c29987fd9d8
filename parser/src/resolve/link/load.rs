//! Follows `import`, `include` and `belongs-to` statements to the files that they name.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::lexical::is_identifier;
use yang_schema::YangVersion;

use crate::diagnostic::{Code, Diagnostic, Report};
use crate::library::Library;
use crate::source::Source;
use crate::syntax::{File, Keyword, Statement};

/// A file with what its `import` and `include` statements were found to mean.
pub(super) struct Part {
    pub(super) file: Arc<File>,
    /// By the index of the statement.
    pub(super) imports: HashMap<u32, Arc<File>>,
    /// The index among the module's parts, and that of the statement.
    pub(super) includes: Vec<(usize, u32)>,
}

pub(super) struct Loader<'l> {
    library: &'l mut Library,
    faults: &'l mut Vec<Diagnostic>,
    /// The modules that were asked for: an import that names no revision means these.
    pub(super) named: HashMap<String, Arc<File>>,
    seen: HashSet<*const File>,
    pub(super) pending: Vec<Arc<File>>,
    /// The names of the modules that only stand in for ones that were not found.
    stand_ins: HashSet<String>,
}

impl<'l> Loader<'l> {
    pub(super) fn new(library: &'l mut Library, faults: &'l mut Vec<Diagnostic>) -> Self {
        let (named, seen, stand_ins) = Default::default();
        Self { library, faults, named, seen, pending: Vec::new(), stand_ins }
    }

    /// Notes a file's own faults, and returns whether it is new and has statements.
    fn see(&mut self, file: &Arc<File>) -> bool {
        let is_new = self.seen.insert(Arc::as_ptr(file));
        if is_new {
            self.faults.extend(file.faults.iter().cloned());
        }
        is_new && file.root().is_some()
    }

    /// Makes up a module for a submodule whose own cannot be found, and for its `siblings`.
    pub(super) fn adopt(&mut self, file: &Arc<File>, siblings: &[&Arc<File>]) {
        let (name, root) = (file.module_name(), file.root().filter(|_| file.is_submodule()));
        let Some(belongs_to) = root.and_then(|root| root.find(Keyword::BelongsTo)) else { return };
        let is_found = self.named.contains_key(name) || self.library.find(name, None, None).is_ok();
        if !is_found && is_identifier(name) {
            let parts =
                siblings.iter().filter(|s| s.module_name() == name && is_identifier(s.name()));
            let includes: String = parts.map(|part| format!("include {};", part.name())).collect();
            let version = if file.version() == YangVersion::V1 { "1" } else { "1.1" };
            let text = format!(
                "module {name} {{ yang-version {version}; namespace 'missing:{name}'; prefix p; {includes} }}"
            );
            let module =
                Arc::new(File::parse(Arc::new(Source::new("<missing>".into(), text)), Vec::new()));
            self.named.insert(name.into(), module.clone());
            self.stand_ins.insert(name.into());
            self.enqueue(&module);
        }
        if self.stand_ins.contains(name) {
            let message =
                format!("cannot find `{name}`, so names that it may define are not checked");
            (self.faults.report(Code::OrphanSubmodule, belongs_to.span(), message))
                .advise("add its folder as a search path");
        }
    }

    pub(super) fn name(&mut self, file: &Arc<File>) {
        let Some(root) = file.root() else {
            self.see(file);
            return;
        };
        let module = match root.find(Keyword::BelongsTo) {
            Some(belongs_to) if file.is_submodule() => self.find_module(belongs_to, Some(file)),
            _ => Some(file.clone()),
        };
        let Some(module) = module.filter(|module| !module.is_submodule()) else {
            self.see(file);
            return;
        };
        match self.named.get(module.name()).and_then(|first| first.root()) {
            Some(first) if first.owner.source.text == module.source.text => {}
            Some(first) => {
                let message = format!("two versions of `{}` are asked for", module.name());
                (self.faults.report(Code::ModuleConflict, root.span(), message))
                    .label(first.span(), "the other")
                    .advise("only one revision of a module can be implemented; `lint --each` takes them in turn");
            }
            None => {
                self.named.insert(module.name().into(), module.clone());
                self.enqueue(&module);
            }
        }
    }

    fn enqueue(&mut self, module: &Arc<File>) {
        if self.see(module) {
            self.pending.push(module.clone());
        }
    }

    /// The file that an `import`, `include` or `belongs-to` names.
    fn find(
        &mut self,
        statement: Statement<'_, File>,
        near: Option<&Arc<File>>,
    ) -> Option<Arc<File>> {
        // The grammar has reported a malformed name.
        let name = Some(statement.argument()).filter(|name| is_identifier(name))?;
        let revision = statement.value_of(Keyword::RevisionDate);
        let mut decided =
            self.named.get(name).into_iter().chain(self.library.pinned.file(name, near));
        let named = decided.find(|file| revision.is_none() || file.revision() == revision).cloned();
        let near = near.and_then(|file| file.source.path.parent());
        match named.map_or_else(|| self.library.find(name, revision, near), Ok) {
            Ok(file) if file.root().is_some() => return Some(file),
            Ok(broken) => _ = self.see(&broken),
            Err(message) => {
                let place = statement.find(Keyword::RevisionDate).filter(|_| message.contains(';'));
                (self.faults.report(
                    Code::ModuleNotFound,
                    place.unwrap_or(statement).span(),
                    message,
                ))
                .advise("add its folder as a search path")
                .suggest(name, self.library.names());
            }
        }
        None
    }

    fn find_module(
        &mut self,
        statement: Statement<'_, File>,
        near: Option<&Arc<File>>,
    ) -> Option<Arc<File>> {
        let file = self.find(statement, near)?;
        if file.is_submodule() {
            let message = format!("`{}` is a submodule of `{}`", file.name(), file.module_name());
            self.faults.report(Code::WrongOwner, statement.span(), message);
            return None;
        }
        Some(file)
    }

    /// Returns the module's parts, and whether one is missing.
    pub(super) fn load_module(&mut self, module: Arc<File>) -> (Vec<Part>, bool) {
        let part = |file| Part { file, imports: HashMap::default(), includes: Vec::new() };
        let is_stand_in = self.stand_ins.contains(module.name());
        let mut parts = vec![part(module)];
        let (mut at, mut is_incomplete) = (0, is_stand_in);
        while let Some(file) = parts.get(at).map(|part| part.file.clone()) {
            for statement in file.root().into_iter().flat_map(Statement::children) {
                if statement.keyword() == Keyword::Import {
                    let imported =
                        self.import(statement, &parts[0].file).map(|file| (statement.index, file));
                    parts[at].imports.extend(imported);
                } else if statement.keyword() == Keyword::Include {
                    let known =
                        parts.iter().position(|part| part.file.name() == statement.argument());
                    let Some(included) =
                        self.include(statement, known.map(|k| &parts[k].file), &parts[0].file)
                    else {
                        is_incomplete = true;
                        continue;
                    };
                    let index = known.unwrap_or(parts.len());
                    parts[at].includes.push((index, statement.index));
                    if known.is_none() {
                        if at > 0 && !is_stand_in && parts[0].file.version() != YangVersion::V1 {
                            let message =
                                format!("the module has to include `{}` too", included.name());
                            self.faults.report(Code::MissingInclude, statement.span(), message);
                        }
                        parts.push(part(included));
                    }
                }
            }
            at += 1;
        }
        (parts, is_incomplete)
    }

    fn import(&mut self, statement: Statement<'_, File>, module: &Arc<File>) -> Option<Arc<File>> {
        let importer = statement.owner;
        if importer.is_submodule() && statement.argument() == importer.module_name() {
            // This is reported as a cycle.
            return Some(module.clone());
        }
        let imported = self.find_module(statement, None)?;
        if let Some(date) = statement.find(Keyword::RevisionDate)
            && importer.version() < imported.version()
        {
            let message = "YANG 1.0 cannot import a YANG 1.1 module by revision";
            self.faults.report(Code::VersionMismatch, date.span(), message);
        }
        self.enqueue(&imported);
        Some(imported)
    }

    fn include(
        &mut self,
        statement: Statement<'_, File>,
        known: Option<&Arc<File>>,
        module: &Arc<File>,
    ) -> Option<Arc<File>> {
        let file = known.cloned().or_else(|| self.find(statement, Some(module)))?;
        let (name, revision) = (file.name(), statement.value_of(Keyword::RevisionDate));
        if file.is_submodule() {
            self.see(&file);
        }
        let (code, message) = if !file.is_submodule() {
            (Code::WrongOwner, format!("`{name}` is a module: import it"))
        } else if file.module_name() == name {
            return None;
        } else if file.module_name() != module.name() {
            (Code::WrongOwner, format!("`{name}` belongs to `{}`", file.module_name()))
        } else if revision.is_some() && revision != file.revision() {
            (Code::ModuleConflict, format!("another revision of `{name}` is included already"))
        } else if file.version() != statement.owner.version() {
            (Code::VersionMismatch, format!("`{name}` is of another YANG version than this file"))
        } else {
            return Some(file);
        };
        self.faults.report(code, statement.span(), message);
        (code != Code::WrongOwner).then_some(file)
    }
}
