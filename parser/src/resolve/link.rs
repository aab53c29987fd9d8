//! Gathers the modules that were asked for with all that they import and include (RFC 7950 5.1).

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;
use yang_schema::YangVersion;
use yang_schema::raw::{ModuleId, Origin};

use super::Stmt;
use super::graph::Dependencies;
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::source::Library;
use crate::syntax::{File, Keyword, Statement, grammar};

pub(super) struct Linked {
    pub(super) units: Vec<Unit>,
    /// By name and then newest first, after a placeholder for [`ModuleId::NONE`].
    modules: Vec<LinkedModule>,
}

pub(super) struct LinkedModule {
    /// The module's own file, then its submodules.
    units: Range<usize>,
    pub(super) is_named: bool,
    /// The revision of this module that owns its nodes and identities.
    pub(super) principal: ModuleId,
    /// A submodule is missing, so a name that is not found may well be defined.
    pub(super) is_incomplete: bool,
}

/// A file as a part of one module.
pub(super) struct Unit {
    pub(super) file: Arc<File>,
    pub(super) index: usize,
    pub(super) module: ModuleId,
    pub(super) version: YangVersion,
    pub(super) prefixes: Vec<Prefix>,
    /// The units that its `include` statements name, with the index of each statement.
    pub(super) includes: Vec<(usize, u32)>,
    /// The [`Origin`] of its first statement.
    first: usize,
}

pub(super) struct Prefix {
    pub(super) name: SmolStr,
    /// `None` if the import failed.
    pub(super) module: Option<ModuleId>,
    /// The index of the `prefix` statement.
    pub(super) statement: u32,
}

impl AsRef<File> for Unit {
    fn as_ref(&self) -> &File {
        &self.file
    }
}

impl Unit {
    pub(super) fn root(&self) -> Stmt<'_> {
        Stmt::at(self, 0)
    }

    pub(super) fn prefix(&self, name: &str) -> Option<&Prefix> {
        self.prefixes.iter().find(|prefix| prefix.name == name)
    }
}

impl Stmt<'_> {
    /// A number for this statement that no other of the compilation has.
    pub(super) fn origin(self) -> Origin {
        Origin::new(self.owner.first + self.index as usize)
    }
}

impl Linked {
    pub(super) fn module_ids(&self) -> impl Iterator<Item = ModuleId> + use<> {
        (1..self.modules.len()).map(ModuleId::new)
    }

    pub(super) fn module(&self, id: ModuleId) -> &LinkedModule {
        &self.modules[id.index()]
    }

    pub(super) fn units_of(&self, id: ModuleId) -> &[Unit] {
        &self.units[self.module(id).units.clone()]
    }

    pub(super) fn name(&self, id: ModuleId) -> &str {
        self.units_of(id).first().map_or("", |unit| unit.file.name())
    }

    /// The top-level statements of a module and its submodules.
    pub(super) fn body(&self, id: ModuleId) -> impl Iterator<Item = Stmt<'_>> {
        self.units_of(id).iter().flat_map(|unit| unit.root().children())
    }

    pub(super) fn statement_count(&self) -> usize {
        self.units.last().map_or(0, |unit| unit.first + unit.file.len())
    }

    pub(super) fn statement(&self, origin: Origin) -> Stmt<'_> {
        let unit = &self.units[self.units.partition_point(|unit| unit.first <= origin.index()) - 1];
        Stmt::at(unit, (origin.index() - unit.first) as u32)
    }
}

/// A file with what its `import` and `include` statements were found to mean.
struct Part {
    file: Arc<File>,
    /// By the index of the statement.
    imports: HashMap<u32, Arc<File>>,
    /// The index among the module's parts, and that of the statement.
    includes: Vec<(usize, u32)>,
}

struct Loader<'l> {
    library: &'l mut Library,
    faults: &'l mut Vec<Diagnostic>,
    /// The modules that were asked for: an import that names no revision means these.
    named: HashMap<String, Arc<File>>,
    seen: HashSet<*const File>,
    pending: Vec<Arc<File>>,
}

pub(super) fn link(
    library: &mut Library,
    named: &[Arc<File>],
    faults: &mut Vec<Diagnostic>,
) -> Linked {
    let mut loader = Loader {
        library,
        faults,
        named: HashMap::default(),
        seen: HashSet::default(),
        pending: Vec::new(),
    };
    let mut named: Vec<_> = named.iter().collect();
    named.sort_by_key(|file| (file.is_submodule(), &file.source.path));
    named.iter().for_each(|file| loader.name(file));
    let mut loaded = Vec::new();
    while let Some(file) = loader.pending.pop() {
        loaded.push(loader.load_module(file));
    }
    loaded.sort_by_cached_key(|(parts, _)| {
        let file = &parts[0].file;
        (
            file.name().to_owned(),
            Reverse(file.revision().map(String::from)),
            file.source.path.clone(),
        )
    });
    let linked = assemble(loaded, &loader.named);
    let included: HashSet<_> = linked.units.iter().map(|unit| unit.file.name()).collect();
    for file in named.iter().filter(|file| loader.named.contains_key(file.module_name())) {
        if let Some(root) = file.root().filter(|_| !included.contains(file.name())) {
            let message = format!("`{}` does not include this submodule", file.module_name());
            faults.report(Code::WrongOwner, root.span(), message);
        }
    }
    check_prefixes(&linked, faults);
    check_cycles(&linked, faults);
    linked
}

impl Loader<'_> {
    /// Notes a file's own faults, and returns whether it is new and has statements.
    fn see(&mut self, file: &Arc<File>) -> bool {
        let is_new = self.seen.insert(Arc::as_ptr(file));
        if is_new {
            self.faults.extend(file.faults.iter().cloned());
        }
        is_new && file.root().is_some()
    }

    fn name(&mut self, file: &Arc<File>) {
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
                    .advise("only one revision of a module can be implemented");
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
        let (name, revision) = (statement.argument(), statement.value_of(Keyword::RevisionDate));
        let named =
            self.named.get(name).filter(|file| revision.is_none() || file.revision() == revision);
        let near = near.and_then(|file| file.source.path.parent());
        match named.cloned().map_or_else(|| self.library.find(name, revision, near), Ok) {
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
    fn load_module(&mut self, module: Arc<File>) -> (Vec<Part>, bool) {
        let part = |file| Part { file, imports: HashMap::default(), includes: Vec::new() };
        let mut parts = vec![part(module)];
        let (mut at, mut is_incomplete) = (0, false);
        while let Some(file) = parts.get(at).map(|part| part.file.clone()) {
            for statement in file.root().into_iter().flat_map(Statement::children) {
                if statement.keyword() == Keyword::Import {
                    let imported = self.import(statement).map(|file| (statement.index, file));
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
                        if at > 0 && parts[0].file.version() != YangVersion::V1 {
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

    fn import(&mut self, statement: Statement<'_, File>) -> Option<Arc<File>> {
        let importer = statement.owner;
        if importer.is_submodule() && statement.argument() == importer.module_name() {
            self.faults.report(
                Code::ImportCycle,
                statement.span(),
                "a submodule cannot import its own module",
            );
            return None;
        }
        let imported = self.find_module(statement, None)?;
        if statement.find(Keyword::RevisionDate).is_some()
            && importer.version() < imported.version()
        {
            let message = "YANG 1.0 cannot import a YANG 1.1 module by revision";
            self.faults.report(Code::VersionMismatch, statement.span(), message);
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

fn assemble(loaded: Vec<(Vec<Part>, bool)>, named: &HashMap<String, Arc<File>>) -> Linked {
    let mains = || {
        loaded.iter().enumerate().map(|(at, (parts, _))| (&parts[0].file, ModuleId::new(at + 1)))
    };
    let ids: HashMap<_, _> = mains().map(|(file, id)| (Arc::as_ptr(file), id)).collect();
    let mut principals: HashMap<_, _> = mains().rev().map(|(file, id)| (file.name(), id)).collect();
    principals.extend(
        named.values().filter_map(|file| Some((file.name(), *ids.get(&Arc::as_ptr(file))?))),
    );
    let none = LinkedModule {
        units: 0..0,
        is_named: false,
        principal: ModuleId::NONE,
        is_incomplete: false,
    };
    let mut linked = Linked { units: Vec::new(), modules: vec![none] };
    for ((main, id), (parts, is_incomplete)) in mains().zip(&loaded) {
        let (start, principal) = (linked.units.len(), principals[main.name()]);
        for part in parts {
            let declared = |statement: Statement<'_, File>| {
                let module = match statement.keyword() {
                    Keyword::Import => {
                        part.imports.get(&statement.index).map(|f| ids[&Arc::as_ptr(f)])
                    }
                    Keyword::Module | Keyword::BelongsTo => Some(id),
                    _ => return None,
                };
                let prefix = statement.find(Keyword::Prefix)?;
                Some(Prefix { name: prefix.argument().into(), module, statement: prefix.index })
            };
            let statements =
                part.file.root().into_iter().flat_map(|r| std::iter::once(r).chain(r.children()));
            linked.units.push(Unit {
                file: part.file.clone(),
                index: linked.units.len(),
                module: id,
                version: part.file.version(),
                prefixes: statements.filter_map(declared).collect(),
                includes: part
                    .includes
                    .iter()
                    .map(|&(at, statement)| (start + at, statement))
                    .collect(),
                first: linked.statement_count(),
            });
        }
        linked.modules.push(LinkedModule {
            units: start..linked.units.len(),
            is_named: principal == id && named.contains_key(main.name()),
            principal,
            is_incomplete: *is_incomplete,
        });
    }
    linked
}

fn check_prefixes(linked: &Linked, faults: &mut Vec<Diagnostic>) {
    let mut namespaces = HashMap::default();
    for unit in &linked.units {
        let (mut by_name, mut by_module) = (HashMap::default(), HashMap::default());
        for prefix in &unit.prefixes {
            let statement = Stmt::at(unit, prefix.statement);
            if let Some(first) = by_name.insert(&prefix.name, statement) {
                let message = format!("the prefix `{}` is declared twice", prefix.name);
                faults
                    .report(Code::DuplicatePrefix, statement.span(), message)
                    .label(first.span(), "the first");
            }
            let Some(module) = prefix.module.filter(|_| unit.version == YangVersion::V1) else {
                continue;
            };
            if by_module.insert(linked.name(module), module).is_some_and(|other| other != module) {
                let import = statement.parent().unwrap_or(statement);
                grammar::needs_1_1(import, "importing two revisions of a module", faults);
            }
        }
        let Some(namespace) = unit.root().find(Keyword::Namespace) else { continue };
        let first: Stmt<'_> = *namespaces.entry(namespace.argument()).or_insert(namespace);
        if first.owner.file.name() != unit.file.name() {
            let message = format!("`{}` has this namespace too", first.owner.file.name());
            faults
                .report(Code::ModuleConflict, namespace.span(), message)
                .label(first.span(), "here");
        }
    }
}

fn check_cycles(linked: &Linked, faults: &mut Vec<Diagnostic>) {
    let (mut imports, mut includes) = (Dependencies::new(), Dependencies::new());
    for unit in &linked.units {
        for prefix in &unit.prefixes {
            let import = Stmt::at(unit, prefix.statement)
                .parent()
                .filter(|s| s.keyword() == Keyword::Import);
            if let Some((module, import)) = prefix.module.zip(import) {
                imports.depend(unit.module, module, import);
            }
        }
        for &(included, statement) in
            unit.includes.iter().filter(|_| unit.version == YangVersion::V1)
        {
            includes.depend(unit.index, included, Stmt::at(unit, statement));
        }
    }
    imports.sort(Code::ImportCycle, |module| format!("`{}`", linked.name(module)), faults);
    includes.sort(
        Code::IncludeCycle,
        |unit| format!("`{}`", linked.units[unit].file.name()),
        faults,
    );
}
