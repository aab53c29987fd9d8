//! Gathers the modules that were asked for with all that they import and include (RFC 7950 5.1).

mod load;

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;
use yang_schema::__private::raw::{ModuleId, Origin};
use yang_schema::YangVersion;

use self::load::{Loader, Part};
use super::graph::Dependencies;
use super::{Purpose, Request, Stmt};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::library::Library;
use crate::syntax::{File, Keyword, Statement, grammar};
use crate::yang_library::open::ListedFeatures;

pub struct Linked {
    pub units: Vec<Unit>,
    /// By name and then newest first, after a placeholder for [`ModuleId::NONE`].
    modules: Vec<LinkedModule>,
    /// The unit of every [`STRIDE`]th statement.
    unit_at: Vec<u32>,
    /// The features that a YANG library lists.
    pub(crate) listed_features: Option<Arc<ListedFeatures>>,
}

const STRIDE: usize = 64;

pub struct LinkedModule {
    /// The module's own file, then its submodules.
    units: Range<usize>,
    pub is_named: bool,
    /// The revision of this module that owns its nodes and identities.
    pub(crate) principal: ModuleId,
    /// A submodule is missing, so a name that is not found may well be defined.
    pub is_incomplete: bool,
}

/// A file as a part of one module.
pub struct Unit {
    pub file: Arc<File>,
    pub index: usize,
    pub module: ModuleId,
    pub version: YangVersion,
    pub prefixes: Vec<Prefix>,
    /// The units that its `include` statements name, with the index of each statement.
    pub includes: Vec<(usize, u32)>,
    /// The [`Origin`] of its first statement.
    first: usize,
}

pub struct Prefix {
    pub name: SmolStr,
    /// `None` if the import failed.
    pub module: Option<ModuleId>,
    /// The index of the `prefix` statement.
    pub statement: u32,
}

impl AsRef<File> for Unit {
    fn as_ref(&self) -> &File {
        &self.file
    }
}

impl Unit {
    pub fn root(&self) -> Stmt<'_> {
        Stmt::at(self, 0)
    }

    pub fn prefix(&self, name: &str) -> Option<&Prefix> {
        self.prefixes.iter().find(|prefix| prefix.name == name)
    }
}

impl Stmt<'_> {
    /// A number for this statement that no other of the compilation has.
    pub fn origin(self) -> Origin {
        Origin::new(self.owner.first + self.index as usize)
    }
}

impl Linked {
    pub(crate) fn module_ids(&self) -> impl Iterator<Item = ModuleId> + use<> {
        (1..self.modules.len()).map(ModuleId::new)
    }

    pub fn module(&self, id: ModuleId) -> &LinkedModule {
        &self.modules[id.index()]
    }

    pub fn units_of(&self, id: ModuleId) -> &[Unit] {
        &self.units[self.module(id).units.clone()]
    }

    pub fn name(&self, id: ModuleId) -> &str {
        self.units_of(id).first().map_or("", |unit| unit.file.name())
    }

    /// The top-level statements of a module and its submodules.
    pub fn body(&self, id: ModuleId) -> impl Iterator<Item = Stmt<'_>> {
        self.units_of(id).iter().flat_map(|unit| unit.root().children())
    }

    /// Whether `other` is the file `from`, or one that it includes, directly or not.
    pub fn includes(&self, from: &Unit, other: &Unit) -> bool {
        if from.index == other.index {
            return true;
        }
        let (mut seen, mut at) = (vec![from.index], 0);
        while let Some(&unit) = seen.get(at) {
            for &(included, _) in &self.units[unit].includes {
                if !seen.contains(&included) {
                    seen.push(included);
                }
            }
            at += 1;
        }
        seen.contains(&other.index)
    }

    /// A YANG 1.0 file sees only what it includes (RFC 6020 section 5.1).
    pub fn sees(&self, from: &Unit, other: &Unit) -> bool {
        let is_direct = || from.includes.iter().any(|&(unit, _)| unit == other.index);
        from.version != YangVersion::V1
            || from.index == other.index
            || is_direct()
            || from.file.is_submodule() && self.includes(from, other)
    }

    /// The module of a YANG 1.0 typedef, which names without a prefix in its `path` may be in.
    /// Only RFC 7950 section 6.4.1 says that they are in that of the leaf.
    pub(crate) fn other_reading(&self, path: Origin) -> Option<ModuleId> {
        let path = self.statement(path);
        let is_open = path.owner.version == YangVersion::V1
            && path.ancestors().any(|outer| outer.keyword() == Keyword::Typedef);
        is_open.then(|| self.module(path.owner.module).principal)
    }

    /// The files of the modules that were asked for.
    pub fn named_units(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| self.module(unit.module).is_named)
    }

    pub(crate) fn statement_count(&self) -> usize {
        self.units.last().map_or(0, |unit| unit.first + unit.file.len())
    }

    pub fn statement(&self, origin: Origin) -> Stmt<'_> {
        let mut at = self.unit_at[origin.index() / STRIDE] as usize;
        while self.units.get(at + 1).is_some_and(|next| next.first <= origin.index()) {
            at += 1;
        }
        let unit = &self.units[at];
        Stmt::at(unit, (origin.index() - unit.first) as u32)
    }
}

pub(crate) fn link(
    library: &mut Library,
    request: &Request<'_>,
    faults: &mut Vec<Diagnostic>,
) -> Linked {
    let mut loader = Loader::new(library, faults);
    let mut named: Vec<_> = request.named.iter().collect();
    named.sort_by_key(|file| (file.is_submodule(), &file.source.path));
    for file in &named {
        if request.purpose != Purpose::Build {
            loader.adopt(file, &named);
        }
        loader.name(file);
    }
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
    let modules = loader.named;
    let listed_features = library.pinned.features.clone();
    let linked = Linked { listed_features, ..assemble(loaded, &modules) };
    let included: HashSet<_> = linked.units.iter().map(|unit| unit.file.name()).collect();
    for file in named.iter().filter(|file| modules.contains_key(file.module_name())) {
        if let Some(root) = file.root().filter(|_| !included.contains(file.name())) {
            let message = format!("`{}` does not include this submodule", file.module_name());
            faults.report(Code::WrongOwner, root.span(), message);
        }
    }
    check_prefixes(&linked, faults);
    check_cycles(&linked, faults);
    linked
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
    let mut linked = Linked {
        units: Vec::new(),
        modules: vec![none],
        unit_at: Vec::new(),
        listed_features: None,
    };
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
            let unit = linked.units.len() as u32 - 1;
            linked.unit_at.resize(linked.statement_count().div_ceil(STRIDE), unit);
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
                let is_same = unit.prefix(&prefix.name).is_some_and(|p| p.module == prefix.module);
                let code = if is_same { Code::RepeatedDefinition } else { Code::DuplicatePrefix };
                faults.report(code, statement.span(), message).label(first.span(), "the first");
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
