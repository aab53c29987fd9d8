//! The schema tree while it is being built.
//!
//! A draft is only a statement in a place. A `refine`, a `deviate` or an enclosing `uses` changes
//! the list of substatements that counts for it; [`definition`] compiles that list at the end.

mod augment;
mod budget;
mod definition;
mod deviate;
mod expand;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::raw::{ModuleId, NodeId, Origin, TypeId, XPathRow};
use yang_schema::__private::xpath::{Expr, NodeTest, Path, Start};
use yang_schema::NodeKind;

pub(super) use augment::Augment;

use self::budget::Budget;
use super::context::Context;
use super::link::Linked;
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
pub enum Absence {
    Feature,
    Deviation,
    /// It holds a grouping that is expanded only to be checked.
    Unused,
}

/// There can be millions, so it has no more than it must.
pub(super) struct Draft {
    /// `None` for the root. An implicit case has its child's, an implicit input its operation's.
    statement: Option<Origin>,
    /// The innermost `uses` or `augment` that brought it in.
    via: ViaId,
    pub(super) kind: NodeKind,
    pub(super) absence: Option<Absence>,
    pub(super) is_implicit: bool,
    is_amended: bool,
}

/// Siblings form a ring, so the first child comes after the last.
struct Links {
    last_child: DraftId,
    next: DraftId,
}

/// An index into [`Tree::vias`], counted from 1.
type ViaId = u32;

/// One expansion of a `uses` or `augment`.
struct Via {
    statement: Origin,
    outer: ViaId,
    /// The module that its nodes belong to.
    module: ModuleId,
}

pub(super) struct Tree<'a> {
    linked: &'a Linked,
    drafts: Vec<Draft>,
    /// For each draft, until the tree is laid out.
    links: Vec<Links>,
    /// The children of the root, by module.
    top_level: HashMap<ModuleId, Vec<DraftId>>,
    budget: Budget,
    pub(super) augments: Vec<Augment<'a>>,
    vias: Vec<Via>,
    /// The drafts that lack children through a fault that has been reported.
    pub(super) incomplete: HashSet<DraftId>,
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

impl Draft {
    /// The keyword whose substatements it can have.
    fn keyword(&self) -> Keyword {
        match self.kind {
            NodeKind::Container => Keyword::Container,
            NodeKind::List => Keyword::List,
            NodeKind::Leaf => Keyword::Leaf,
            NodeKind::LeafList => Keyword::LeafList,
            NodeKind::Anydata => Keyword::Anydata,
            NodeKind::Anyxml => Keyword::Anyxml,
            NodeKind::Choice => Keyword::Choice,
            NodeKind::Case => Keyword::Case,
            NodeKind::Rpc => Keyword::Rpc,
            NodeKind::Action => Keyword::Action,
            NodeKind::Input | NodeKind::Output => Keyword::Input,
            NodeKind::Root => Keyword::Module,
            _ => Keyword::Notification,
        }
    }
}

impl std::ops::Index<DraftId> for Tree<'_> {
    type Output = Draft;

    fn index(&self, id: DraftId) -> &Draft {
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
            linked: context.linked,
            drafts: Vec::new(),
            links: Vec::new(),
            top_level: HashMap::default(),
            budget: Budget::new(context.names),
            incomplete: HashSet::default(),
            augments: Vec::new(),
            vias: Vec::new(),
            amended: HashMap::default(),
            added_by: HashMap::default(),
            removed_by: HashMap::default(),
            deviated: HashSet::default(),
            used_groupings: HashSet::default(),
            refined_groupings: HashSet::default(),
        };
        tree.push(None, NodeKind::Root, ROOT, 0);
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
            wanted = tree.leafref_modules(context, changed, purpose);
        }
        match purpose {
            Purpose::Lint => tree.expand_unused_groupings(context),
            Purpose::DrawGroupings => tree.expand_top_level_groupings(context),
            Purpose::Build | Purpose::Draw => {}
        }
        tree
    }

    fn push(
        &mut self,
        statement: Option<Stmt<'a>>,
        kind: NodeKind,
        parent: DraftId,
        via: ViaId,
    ) -> DraftId {
        let (id, statement) = (self.drafts.len() as DraftId, statement.map(Stmt::origin));
        let (is_implicit, is_amended) = (false, false);
        self.drafts.push(Draft { statement, via, kind, absence: None, is_implicit, is_amended });
        self.links.push(Links { last_child: ROOT, next: id });
        let last = std::mem::replace(&mut self.links[parent as usize].last_child, id);
        if last != ROOT {
            self.links[id as usize].next =
                std::mem::replace(&mut self.links[last as usize].next, id);
        }
        if parent == ROOT {
            self.top_level.entry(self.module(id)).or_default().push(id);
        }
        id
    }

    pub(super) fn statement(&self, id: DraftId) -> Option<Stmt<'a>> {
        Some(self.linked.statement(self[id].statement?))
    }

    fn name(&self, id: DraftId) -> &'a str {
        match self[id].kind {
            NodeKind::Input => "input",
            NodeKind::Output => "output",
            _ => self.statement(id).map_or("", Stmt::argument),
        }
    }

    pub(super) fn module(&self, id: DraftId) -> ModuleId {
        match self.via(self[id].via) {
            Some(via) => via.module,
            None => self.statement(id).map_or(ModuleId::NONE, |statement| statement.owner.module),
        }
    }

    fn mark_incomplete(&mut self, id: DraftId) {
        self.incomplete.insert(id);
    }

    fn last_child(&self, id: DraftId) -> DraftId {
        self.links[id as usize].last_child
    }

    fn children(&self, id: DraftId) -> impl Iterator<Item = DraftId> {
        self.children_after(id, ROOT)
    }

    /// The children that `parent` got after `earlier` was its last.
    fn children_after(&self, parent: DraftId, earlier: DraftId) -> impl Iterator<Item = DraftId> {
        let (last, next) = (self.last_child(parent), |id: DraftId| self.links[id as usize].next);
        let first = (last != earlier).then(|| next(if earlier == ROOT { last } else { earlier }));
        std::iter::successors(first, move |&id| (id != last).then(|| next(id)))
    }

    /// The drafts breadth first, in an order that does not depend on the order of the work, and the
    /// place of each one's parent. From then on the tree no longer knows its shape.
    pub(super) fn flatten(&mut self) -> (Vec<DraftId>, Vec<NodeId>) {
        let count = self.drafts.len();
        let (mut order, mut parents) = (Vec::with_capacity(count), Vec::with_capacity(count));
        order.push(ROOT);
        parents.push(NodeId::ROOT);
        for at in 0..count {
            let (id, start) = (order[at], order.len());
            order.extend(self.children(id));
            parents.resize(order.len(), NodeId::new(at));
            if id == ROOT {
                order[start..].sort_by_cached_key(|&child| self.module(child));
            } else if order.len() > start && self.added_by.contains_key(&self.last_child(id)) {
                let is_foreign = |child| self.module(child) != self.module(id);
                order[start..].sort_by_key(|&child| (is_foreign(child), self.added_by.get(&child)));
            }
        }
        self.links = Vec::new();
        (order, parents)
    }

    /// The substatements that count for a draft, but for those that define its children.
    pub(super) fn properties(&self, id: DraftId) -> impl Iterator<Item = Stmt<'a>> {
        let draft = &self[id];
        let amended = draft.is_amended.then(|| &self.amended[&id]);
        let keyword = draft.keyword();
        let own = self.statement(id).filter(|_| !draft.is_implicit && !draft.is_amended);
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

    fn via(&self, via: ViaId) -> Option<&Via> {
        via.checked_sub(1).map(|at| &self.vias[at as usize])
    }

    fn vias_from(&self, via: ViaId) -> impl Iterator<Item = Stmt<'a>> {
        std::iter::successors(self.via(via), |via| self.via(via.outer))
            .map(|via| self.linked.statement(via.statement))
    }

    /// Points at each `uses` that brought a draft in.
    pub(super) fn label_uses(&self, id: DraftId, fault: &mut Diagnostic) {
        for uses in self.brought_by(id).filter(|via| via.keyword() == Keyword::Uses).take(5) {
            fault.label(uses.span(), format!("`{}` is brought in here", self.name(id)));
        }
    }

    /// Whether a draft has this name in data, or is a choice or case of one that has.
    fn shows(&self, id: DraftId, name: &str) -> bool {
        match self[id].kind {
            NodeKind::Choice | NodeKind::Case => self.children(id).any(|c| self.shows(c, name)),
            _ => self.name(id) == name,
        }
    }

    /// The modules that the leafrefs of these drafts lead into, and that are not implemented yet.
    fn leafref_modules(
        &self,
        context: &mut Context<'a>,
        drafts: impl Iterator<Item = DraftId>,
        purpose: Purpose,
    ) -> Vec<ModuleId> {
        let mut seen = vec![ModuleId::NONE; context.linked.statement_count()];
        let mut types = Vec::<(TypeId, ModuleId)>::new();
        for id in drafts.filter(|&id| matches!(self[id].kind, NodeKind::Leaf | NodeKind::LeafList))
        {
            let Some(origin) = self.drafts[id as usize].statement else { continue };
            let module = self.module(id);
            // Its leaves for features that are off would give every server interfaces and VRFs.
            let is_off =
                |own: Stmt<'a>| own.keyword() == Keyword::IfFeature && !context.features.holds(own);
            if purpose == Purpose::Build
                && self.linked.name(module) == yang_modules::__private::SUBSCRIBED
                && self.properties(id).any(is_off)
            {
                continue;
            }
            if self[id].is_amended || std::mem::replace(&mut seen[origin.index()], module) != module
            {
                let ty = self.property(id, Keyword::Type);
                types.extend(ty.map(|ty| (context.compile_type(ty), module)));
            }
        }
        let mut modules = Vec::new();
        while let Some((ty, user)) = types.pop() {
            let row = &context.tables.types[ty.index()];
            let members = row.members.iter().filter(|m| context.types.facts[m.index()].has_leafref);
            types.extend(members.map(|&member| (member, user)));
            let Some(leafref) = row.leafref else { continue };
            let xpath = &context.tables.xpaths[leafref.path.index()];
            modules_in(&xpath.expr, &mut modules);
            if let Expr::Path(Path { start: Start::Root, steps }) = &xpath.expr
                && let Some(NodeTest::Name(None, top)) = steps.first().map(|step| &step.test)
                && let Some(other) = xpath.origin.and_then(|path| self.linked.other_reading(path))
                && !self.top_level.get(&user).into_iter().flatten().any(|&id| self.shows(id, top))
            {
                modules.push(other);
            }
        }
        modules.retain(|module| !context.tables.modules[module.index()].implemented);
        modules
    }
}

/// Appends the modules whose nodes an expression names with a prefix.
pub(super) fn modules_in(expr: &Expr, modules: &mut Vec<ModuleId>) {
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
