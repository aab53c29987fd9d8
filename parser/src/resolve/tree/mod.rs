//! The schema tree while it is being built.
//!
//! A draft is only a statement in a place. A `refine`, a `deviate` or an enclosing `uses` changes
//! the list of substatements that counts for it; [`definition`] compiles that list at the end.

mod augment;
mod definition;
mod deviate;
mod expand;

use foldhash::{HashMap, HashSet};
use yang_schema::NodeKind;
use yang_schema::raw::{DefinitionId, ModuleId, Origin, TypeId, XPathRow};
use yang_schema::xpath::{Expr, NodeTest};

pub(super) use augment::Augment;

use super::context::Context;
use super::names::Understood;
use super::{Purpose, Stmt};
use crate::diagnostic::Diagnostic;
use crate::syntax::Keyword;
use crate::syntax::argument::schema_nodeid;

/// An index into [`Tree::drafts`]. The root, which is no one's child, also stands for "none".
pub(super) type DraftId = u32;
pub(super) const ROOT: DraftId = 0;

/// Why a node is left out of the finished schema. It is checked all the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Absence {
    Feature,
    Deviation,
    /// It holds a grouping that is expanded only to be checked.
    Unused,
}

pub(super) struct Draft<'a> {
    /// `None` for the root. An implicit case has its child's, an implicit input its operation's.
    pub(super) statement: Option<Stmt<'a>>,
    pub(super) kind: NodeKind,
    pub(super) is_implicit: bool,
    pub(super) module: ModuleId,
    pub(super) definition: DefinitionId,
    pub(super) absence: Option<Absence>,
    /// Children are missing through a fault that has been reported.
    pub(super) is_incomplete: bool,
    is_amended: bool,
    parent: DraftId,
    first_child: DraftId,
    last_child: DraftId,
    next: DraftId,
    /// The innermost `uses` or `augment` that brought it in.
    via: ViaId,
}

/// An index into [`Tree::vias`], counted from 1.
type ViaId = u32;

pub(super) struct Tree<'a> {
    pub(super) drafts: Vec<Draft<'a>>,
    pub(super) augments: Vec<Augment<'a>>,
    /// Each expansion of a `uses` or `augment`, with the one round it.
    vias: Vec<(Stmt<'a>, ViaId)>,
    /// The properties of the drafts that have other ones than their statements.
    amended: HashMap<DraftId, Vec<Stmt<'a>>>,
    /// The top-level augment that added a draft, which decides its place among its siblings.
    added_by: HashMap<DraftId, Origin>,
    /// The `deviate not-supported` that removed a draft.
    pub(super) removed_by: HashMap<DraftId, Stmt<'a>>,
    /// The target of each deviation, with the module that it stands in.
    pub(super) deviated: HashSet<(DraftId, ModuleId)>,
    used_groupings: HashSet<Origin>,
    /// The groupings with a property that a refine hides from the checks.
    refined_groupings: HashSet<Origin>,
}

impl<'a> Draft<'a> {
    pub(super) fn name(&self) -> &'a str {
        match self.kind {
            NodeKind::Input => "input",
            NodeKind::Output => "output",
            _ => self.statement.map_or("", Stmt::argument),
        }
    }

    /// The keyword whose substatements it can have.
    fn keyword(&self) -> Keyword {
        match self.kind {
            NodeKind::Case => Keyword::Case,
            NodeKind::Input | NodeKind::Output => Keyword::Input,
            NodeKind::Structure | NodeKind::YangData => Keyword::Notification,
            _ => self.statement.map_or(Keyword::Module, Stmt::keyword),
        }
    }
}

impl<'a> std::ops::Index<DraftId> for Tree<'a> {
    type Output = Draft<'a>;

    fn index(&self, id: DraftId) -> &Draft<'a> {
        &self.drafts[id as usize]
    }
}

impl std::ops::IndexMut<DraftId> for Tree<'_> {
    fn index_mut(&mut self, id: DraftId) -> &mut Self::Output {
        &mut self.drafts[id as usize]
    }
}

impl<'a> Tree<'a> {
    pub(super) fn build(context: &mut Context<'a>, purpose: Purpose) -> Self {
        let mut tree = Self {
            drafts: Vec::new(),
            augments: Vec::new(),
            vias: Vec::new(),
            amended: HashMap::default(),
            added_by: HashMap::default(),
            removed_by: HashMap::default(),
            deviated: HashSet::default(),
            used_groupings: HashSet::default(),
            refined_groupings: HashSet::default(),
        };
        tree.push(None, NodeKind::Root, ROOT, ModuleId::NONE, 0);
        let linked = context.linked;
        let mut wanted: Vec<_> =
            linked.module_ids().filter(|&m| linked.module(m).is_named).collect();
        if purpose == Purpose::Lint {
            // So far only the linted modules' expressions, and typedefs' paths, have been parsed.
            let is_named =
                |row: &&XPathRow| linked.module(linked.units[row.scope.index()].module).is_named;
            let rows = context.tables.xpaths.iter().filter(is_named);
            rows.for_each(|row| modules_in(&row.expr, &mut wanted));
        }
        // Leafrefs are known only after deviations, and may call for more modules.
        while !wanted.is_empty() {
            let (modules, first) = (implement(context, wanted), tree.drafts.len());
            let body = || modules.iter().flat_map(|&module| linked.body(module));
            body().for_each(|statement| tree.expand_top_level(context, statement));
            tree.apply_augments(context, body());
            let deviations = body().filter(|statement| statement.keyword() == Keyword::Deviation);
            let deviated: Vec<_> =
                deviations.filter_map(|d| tree.apply_deviation(context, d)).collect();
            let changed = (first as DraftId..tree.drafts.len() as DraftId).chain(deviated);
            wanted = tree.leafref_modules(context, changed);
        }
        match purpose {
            Purpose::Lint => tree.expand_unused_groupings(context),
            Purpose::DrawGroupings => tree.expand_top_level_groupings(context),
            Purpose::Build | Purpose::Draw => {}
        }
        tree.define(context);
        tree
    }

    fn push(
        &mut self,
        statement: Option<Stmt<'a>>,
        kind: NodeKind,
        parent: DraftId,
        module: ModuleId,
        via: ViaId,
    ) -> DraftId {
        let id = self.drafts.len() as DraftId;
        self.drafts.push(Draft {
            statement,
            kind,
            is_implicit: false,
            module,
            definition: DefinitionId::new(0),
            absence: None,
            is_incomplete: false,
            is_amended: false,
            parent,
            first_child: ROOT,
            last_child: ROOT,
            next: ROOT,
            via,
        });
        match std::mem::replace(&mut self[parent].last_child, id) {
            ROOT => self[parent].first_child = id,
            last => self[last].next = id,
        }
        id
    }

    fn siblings_from(&self, first: DraftId) -> impl Iterator<Item = DraftId> {
        std::iter::successors(Some(first), |&id| Some(self[id].next)).take_while(|&id| id != ROOT)
    }

    fn children(&self, id: DraftId) -> impl Iterator<Item = DraftId> {
        self.siblings_from(self[id].first_child)
    }

    /// The children that `parent` got after `last` was its last.
    fn children_after(&self, parent: DraftId, last: DraftId) -> Vec<DraftId> {
        self.siblings_from(if last == ROOT { self[parent].first_child } else { self[last].next })
            .collect()
    }

    /// Appends the children in an order that does not depend on the order of the work.
    pub(super) fn ordered_children(&self, id: DraftId, out: &mut Vec<usize>) {
        let start = out.len();
        out.extend(self.children(id).map(|child| child as usize));
        if id == ROOT {
            out[start..].sort_by_key(|&child| self.drafts[child].module);
        } else if self.added_by.contains_key(&self[id].last_child) {
            let is_foreign = |child: usize| self.drafts[child].module != self[id].module;
            out[start..]
                .sort_by_key(|&child| (is_foreign(child), self.added_by.get(&(child as DraftId))));
        }
    }

    /// The substatements that count for a draft, but for those that define its children.
    pub(super) fn properties(&self, id: DraftId) -> impl Iterator<Item = Stmt<'a>> {
        let draft = &self[id];
        let amended = draft.is_amended.then(|| &self.amended[&id]);
        let keyword = draft.keyword();
        let own = draft.statement.filter(|_| !draft.is_implicit && !draft.is_amended);
        let counts = move |child: &Stmt<'a>| match child.keyword() {
            Keyword::Prefixed => true,
            other => keyword.allows(other) && !other.defines_nodes(),
        };
        own.into_iter()
            .flat_map(Stmt::children)
            .filter(counts)
            .chain(amended.into_iter().flatten().copied())
    }

    pub(super) fn property(&self, id: DraftId, keyword: Keyword) -> Option<Stmt<'a>> {
        self.properties(id).find(|property| property.keyword() == keyword)
    }

    fn amend(&mut self, id: DraftId) -> &mut Vec<Stmt<'a>> {
        let own = if self[id].is_amended { Vec::new() } else { self.properties(id).collect() };
        self[id].is_amended = true;
        self.amended.entry(id).or_insert(own)
    }

    /// The `uses` and `augment` statements that brought a draft in, innermost first.
    pub(super) fn brought_by(&self, id: DraftId) -> impl Iterator<Item = Stmt<'a>> {
        self.vias_from(self[id].via)
    }

    fn vias_from(&self, via: ViaId) -> impl Iterator<Item = Stmt<'a>> {
        let get = |via: ViaId| via.checked_sub(1).map(|at| self.vias[at as usize]);
        std::iter::successors(get(via), move |&(_, outer)| get(outer))
            .map(|(statement, _)| statement)
    }

    /// Points at each `uses` that brought a draft in.
    pub(super) fn label_uses(&self, id: DraftId, fault: &mut Diagnostic) {
        for uses in self.brought_by(id).filter(|via| via.keyword() == Keyword::Uses).take(5) {
            fault.label(uses.span(), format!("`{}` is brought in here", self[id].name()));
        }
    }

    /// Points at the deviations that have changed a draft, or the `config` that it inherits.
    pub(super) fn label_deviations(&self, id: DraftId, fault: &mut Diagnostic) {
        let above = std::iter::successors(Some(self[id].parent), |&id| {
            (id != ROOT).then(|| self[id].parent)
        });
        let inherited = above.filter_map(|id| self.property(id, Keyword::Config));
        for property in self.properties(id).chain(inherited) {
            if property.parent().is_some_and(|parent| parent.keyword() == Keyword::Deviate) {
                fault.label(property.span(), "a deviation sets this");
            }
        }
    }

    /// The modules that the leafrefs of these drafts lead into, and that are not implemented yet.
    fn leafref_modules(
        &self,
        context: &mut Context<'a>,
        drafts: impl Iterator<Item = DraftId>,
    ) -> Vec<ModuleId> {
        let (mut seen, mut types) =
            (vec![false; context.linked.statement_count()], Vec::<TypeId>::new());
        for id in drafts.filter(|&id| matches!(self[id].kind, NodeKind::Leaf | NodeKind::LeafList))
        {
            let Some(origin) = self[id].statement.map(Stmt::origin) else { continue };
            if self[id].is_amended || !std::mem::replace(&mut seen[origin.index()], true) {
                types.extend(self.property(id, Keyword::Type).map(|ty| context.compile_type(ty)));
            }
        }
        let mut modules = Vec::new();
        while let Some(ty) = types.pop() {
            let row = &context.tables.types[ty.index()];
            types.extend(
                row.members.iter().filter(|member| context.types.facts[member.index()].has_leafref),
            );
            let Some(leafref) = row.leafref else { continue };
            modules_in(&context.tables.xpaths[leafref.path.index()].expr, &mut modules);
        }
        modules.retain(|module| !context.tables.modules[module.index()].implemented);
        modules
    }
}

/// Appends the modules whose nodes an expression names with a prefix.
fn modules_in(expr: &Expr, modules: &mut Vec<ModuleId>) {
    expr.walk(&mut |expr| {
        let Expr::Path(path) = expr else { return };
        modules.extend(path.steps.iter().filter_map(|step| match step.test {
            NodeTest::Name(module, _) => module,
            _ => None,
        }));
    });
}

/// Marks modules as implemented, with the targets of their augments and deviations.
/// Returns those that were not before.
fn implement(context: &mut Context<'_>, mut wanted: Vec<ModuleId>) -> Vec<ModuleId> {
    let mut added = Vec::new();
    while let Some(module) = wanted.pop() {
        if std::mem::replace(&mut context.tables.modules[module.index()].implemented, true) {
            continue;
        }
        added.push(module);
        for statement in context.linked.body(module) {
            let has_target = matches!(statement.keyword(), Keyword::Augment | Keyword::Deviation)
                || context.names.understood(statement) == Some(Understood::AugmentStructure);
            if has_target {
                let scope = &context.tables.scopes[statement.owner.index];
                wanted.extend(
                    schema_nodeid(statement.argument())
                        .filter_map(|step| scope.resolve(step.prefix?)),
                );
            }
        }
    }
    added.sort_unstable();
    added
}
