//! What needs the whole tree: leafref targets, defaults, and the rules that relate nodes.
//!
//! Nodes that features or deviations remove are still there, so that a module is checked in full
//! whatever is enabled. [`Resolved::finish`] drops them.

mod conditions;
mod defaults;
mod effort;
mod leafref_features;
mod leafrefs;
mod lists;
mod nodes;
mod paths;
mod unused;
mod whens;

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{
    self, Definition, DefinitionId, DraftNode, NodeId, Origin, Strings,
};
use yang_schema::{Node, Schema};

pub use effort::Effort;

use super::context::Context;
use super::link::Linked;
use super::names::Names;
use super::tree::{Absence, Draft, DraftId, Tree};
use super::types::Types;
use super::{Model, Stmt};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::parallel::parallel_map;
use crate::syntax::Keyword;

/// Checking fewer nodes takes less time than starting a thread.
const WORTH_THREADS: usize = 5000;

pub(super) struct Resolved<'a> {
    schema: Schema,
    sources: Sources<'a>,
    types: Types<'a>,
    prose: Vec<Origin>,
    pub(super) faults: &'a mut Vec<Diagnostic>,
}

/// Leads from a node back to the statements that it was made from.
pub struct Sources<'a> {
    pub linked: &'a Linked,
    pub names: &'a Names<'a>,
    tree: Tree<'a>,
    draft_of: Vec<DraftId>,
    /// For the drafts that top-level augments target or add.
    node_of: HashMap<DraftId, NodeId>,
    /// For each node, the weightiest reason why it or an ancestor is left out.
    absence: Vec<Option<Absence>>,
}

impl<'a> Resolved<'a> {
    pub(super) fn lay_out(mut context: Context<'a>, mut tree: Tree<'a>) -> Self {
        let definitions = tree.define(&mut context);
        // Memory peaks below, so the braces move the context here, to free the rest of it.
        let Context { linked, names, mut tables, types, prose, faults, .. } = { context };
        let (draft_of, parents) = tree.flatten();
        let module = |draft| tree.module(draft);
        let nodes = draft_of.iter().zip(parents).map(move |(&draft, parent)| DraftNode {
            definition: definitions[draft as usize],
            module: module(draft),
            parent,
        });
        raw::lay_out(&mut tables, nodes);
        let augmented = tree.augments.iter().flat_map(|a| a.added.iter().chain([&a.target]));
        let mut node_of: HashMap<_, _> = augmented.map(|&draft| (draft, NodeId::ROOT)).collect();
        let mut absence = vec![None; draft_of.len()];
        for (at, &draft) in draft_of.iter().enumerate() {
            if let Some(node) = node_of.get_mut(&draft) {
                *node = NodeId::new(at);
            }
            absence[at] = tree[draft].absence.max(absence[tables.nodes[at].parent.index()]);
        }
        let sources = Sources { linked, names, tree, draft_of, node_of, absence };
        Self { schema: Schema::new(tables), sources, types, prose, faults }
    }

    pub(super) fn check(&mut self) {
        self.check_lists();
        self.resolve_leafrefs();
        self.resolve_defaults();
        type Check = fn(&Schema, &Sources<'_>, &mut Vec<Diagnostic>);
        let checks: [Check; 3] = [nodes::check, leafref_features::check, whens::check];
        let run = |check: &Check| {
            let mut faults = Vec::new();
            check(&self.schema, &self.sources, &mut faults);
            faults
        };
        let found = match self.schema.nodes().len() < WORTH_THREADS {
            true => checks.iter().map(run).collect(),
            false => parallel_map(&checks, run),
        };
        self.faults.extend(found.into_iter().flatten());
    }

    /// A measure of the work that it took.
    pub(super) fn size(&self) -> usize {
        self.sources.linked.statement_count() + self.schema.nodes().len()
    }

    pub(super) fn show<T>(
        mut self,
        look: impl FnOnce(Model<'_, '_>, &mut Vec<Diagnostic>) -> T,
    ) -> T {
        self.schema.tables_mut().prose = arguments(self.sources.linked, &self.prose);
        look(
            Model { schema: &self.schema, sources: &self.sources, types: &self.types },
            self.faults,
        )
    }

    pub(super) fn finish(self) -> Schema {
        let Self { mut schema, prose, sources: Sources { linked, absence, .. }, .. } = { self };
        schema.retain(|node| {
            absence[node.id().index()].is_none() && nodes::misplacement(node, |_| false).is_none()
        });
        schema.tables_mut().prose = arguments(linked, &prose);
        schema
    }

    /// A definition of the node's own, for what differs from place to place.
    fn set_apart(&mut self, node: NodeId) -> &mut Definition {
        let tables = self.schema.tables_mut();
        let id = DefinitionId::new(tables.definitions.len());
        let shared = std::mem::replace(&mut tables.nodes[node.index()].definition, id);
        tables.definitions.push(tables.definitions[shared.index()].clone());
        &mut tables.definitions[id.index()]
    }
}

impl<'a> Sources<'a> {
    fn draft_id(&self, node: Node<'_>) -> DraftId {
        self.draft_of[node.id().index()]
    }

    fn draft(&self, node: Node<'_>) -> &Draft {
        &self.tree[self.draft_id(node)]
    }

    /// An implicit case has the statement of its child, an implicit input that of its operation.
    pub fn statement(&self, node: Node<'_>) -> Option<Stmt<'a>> {
        self.tree.statement(self.draft_id(node))
    }

    pub fn is_implicit(&self, node: Node<'_>) -> bool {
        self.draft(node).is_implicit
    }

    /// The `uses` and `augment` statements that brought a node in, innermost first.
    pub fn brought_by(&self, node: Node<'_>) -> impl Iterator<Item = Stmt<'a>> {
        self.tree.brought_by(self.draft_id(node))
    }

    /// Each top-level augment, with its target and the nodes that it adds.
    pub fn augments<'s>(
        &self,
        schema: &'s Schema,
    ) -> impl Iterator<Item = (Stmt<'a>, Node<'s>, Vec<Node<'s>>)> {
        let node_of = move |draft: &DraftId| self.node_of[draft].of(schema);
        let each = self.tree.augments.iter();
        each.map(move |a| (a.statement, node_of(&a.target), a.added.iter().map(node_of).collect()))
    }

    /// The node that makes this one a mandatory node (RFC 7950 section 3), if it is one.
    pub fn mandatory<'s>(&self, node: Node<'s>) -> Option<Node<'s>> {
        if self.absence(node) == Some(Absence::Deviation) {
            None
        } else if node.is_non_presence_container() {
            node.children().find_map(|child| self.mandatory(child))
        } else {
            (node.is_mandatory() || node.min_elements() > 0).then_some(node)
        }
    }

    /// Every node that makes this one a mandatory node.
    fn all_mandatory<'s>(&self, node: Node<'s>) -> Vec<Node<'s>> {
        if node.is_non_presence_container() && self.absence(node) != Some(Absence::Deviation) {
            node.children().flat_map(|child| self.all_mandatory(child)).collect()
        } else {
            self.mandatory(node).into_iter().collect()
        }
    }

    /// The statement that makes a leaf, choice or list mandatory.
    fn requirement(&self, node: Node<'_>) -> Option<Stmt<'a>> {
        self.property(
            node,
            if node.is_mandatory() { Keyword::Mandatory } else { Keyword::MinElements },
        )
    }

    /// Its status, or a more outdated one of an ancestor.
    pub fn status(&self, node: Node<'_>) -> yang_schema::Status {
        node.ancestors().map(Node::status).fold(node.status(), Ord::max)
    }

    pub fn absence(&self, node: Node<'_>) -> Option<Absence> {
        self.absence[node.id().index()]
    }

    /// Whether the node is part of the model with some choice of features.
    pub(crate) fn is_possible(&self, node: Node<'_>) -> bool {
        self.absence(node) <= Some(Absence::Feature)
    }

    /// The `deviate not-supported` that removes the node or an ancestor.
    fn removed_by(&self, node: Node<'_>) -> Option<Stmt<'a>> {
        let mut lineage = std::iter::once(node).chain(node.ancestors());
        lineage.find_map(|node| self.tree.removed_by.get(&self.draft_id(node)).copied())
    }

    /// Whether a deviation of this module removes the node, or changes a property of it.
    pub fn is_deviated_by(&self, node: Node<'_>, module: raw::ModuleId) -> bool {
        self.tree.deviated.contains(&(self.draft_id(node), module))
    }

    fn lacks_children(&self, node: Node<'_>) -> bool {
        self.tree.incomplete.contains(&self.draft_id(node))
    }

    /// Whether a child that is not found may be missing through a fault that has been reported.
    pub fn is_incomplete(&self, node: Node<'_>) -> bool {
        self.lacks_children(node)
            || node.children().any(|child| is_choice_or_case(child) && self.is_incomplete(child))
    }

    pub fn properties(&self, node: Node<'_>, keyword: Keyword) -> impl Iterator<Item = Stmt<'a>> {
        self.tree
            .properties(self.draft_id(node))
            .filter(move |property| property.keyword() == keyword)
    }

    pub fn property(&self, node: Node<'_>, keyword: Keyword) -> Option<Stmt<'a>> {
        self.tree.property(self.draft_id(node), keyword)
    }

    /// Reports a fault of a node, at `place` or else at the node's own statement.
    pub fn report<'f>(
        &self,
        faults: &'f mut Vec<Diagnostic>,
        code: Code,
        node: Node<'_>,
        place: Option<Stmt<'a>>,
        message: impl Into<String>,
    ) -> &'f mut Diagnostic {
        let fault = match place.or(self.statement(node)) {
            Some(place) => faults.report(code, place.span(), message),
            None => faults.add(Diagnostic::unplaced(code, message)),
        };
        self.label_deviations(node, fault);
        self.tree.label_uses(self.draft_id(node), fault);
        fault
    }

    /// Points at the deviations that have changed a node, or the `config` that it inherits.
    fn label_deviations(&self, node: Node<'_>, fault: &mut Diagnostic) {
        let inherited = node.ancestors().filter_map(|above| self.property(above, Keyword::Config));
        for property in self.tree.properties(self.draft_id(node)).chain(inherited) {
            if property.parent().is_some_and(|parent| parent.keyword() == Keyword::Deviate) {
                fault.label(property.span(), "a deviation sets this");
            }
        }
    }

    pub fn label(&self, fault: &mut Diagnostic, node: Node<'_>, message: &str) {
        if let Some(statement) = self.statement(node) {
            fault.label(statement.span(), message);
            self.label_deviations(node, fault);
        }
    }
}

fn arguments(linked: &Linked, statements: &[Origin]) -> Strings {
    statements.iter().map(|&origin| linked.statement(origin).argument()).collect()
}

fn is_choice_or_case(node: Node<'_>) -> bool {
    matches!(node.kind(), yang_schema::NodeKind::Choice | yang_schema::NodeKind::Case)
}
