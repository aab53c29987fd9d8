//! What each constraint of a schema reads, and so which constraints a change can reach.

mod lookups;

use foldhash::HashMap;
pub(crate) use lookups::{Column, Join};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::XPathId;
use yang_schema::__private::xpath::{Axis, Event, Expr, Function, Site, Start};
use yang_schema::{Builtin, Node, NodeKind, Schema, Type};

use super::conditions;
use super::lookup::lineage;
use super::shared::{Height, height};
use crate::tree::ColumnId;

pub(crate) struct Analysis {
    facts: Vec<Facts>,
    expressions: HashMap<(NodeId, XPathId), Expression>,
    /// The constraints whose reads only the data can tell. Any change rechecks them.
    pub(crate) unbounded: Vec<Constraint>,
    /// Each with the joins that read it.
    columns: Vec<(Column, Vec<Join>)>,
    column_ids: HashMap<Column, ColumnId>,
}

#[derive(Default)]
pub(crate) struct Facts {
    /// It has a default, or is a non-presence container.
    pub(crate) can_be_implicit: bool,
    /// It has a `when`, or lies in a case.
    pub(crate) is_conditional: bool,
    pub(crate) has_conditions: bool,
    /// Its type has a leafref or instance-identifier that requires an instance.
    pub(crate) refers: bool,
    /// Each of its instances has to be looked at: it has a `must`, or refers.
    pub(crate) checks_instances: bool,
    /// It is a leaf of configuration that no constraint applies to while it is there.
    pub(crate) is_free_leaf: bool,
    pub(crate) has_uniques: bool,
    /// Whether its values are in the index, as references to this node.
    pub(crate) indexed_target: Option<NodeId>,
    /// Whether there are such references to it.
    pub(crate) is_indexed_target: bool,
    /// Whether the entries of this list are in the index by their `unique` values.
    pub(crate) has_indexed_uniques: bool,
    /// Whether it or a descendant matters to the index, or has a `when`.
    pub(crate) holds_indexed: bool,
    pub(crate) holds_conditions: bool,
    /// It or a descendant is an anydata or anyxml.
    pub(crate) holds_any: bool,
    /// Its absence has to be checked: it is mandatory, or exists implicitly with constraints.
    pub(crate) matters_if_absent: bool,
    links: Option<Box<Links>>,
}

#[derive(Default)]
pub(crate) struct Links {
    /// Its data children that matter if they are absent, and its choices.
    pub(crate) watched: Vec<NodeId>,
    pub(crate) choices: Vec<NodeId>,
    /// The constraints that read which instances it has, and their values.
    pub(crate) readers: Vec<Reader>,
    /// The constraints that read anything in it.
    pub(crate) deep_readers: Vec<Reader>,
    /// The columns of this list that the index has.
    pub(crate) columns: Vec<ColumnId>,
}

/// A kind of constraint of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Constraint {
    pub(crate) node: NodeId,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    When,
    Must,
    Reference,
    Unique,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Reader {
    pub(crate) constraint: Constraint,
    /// An instance of the constraint reads only what is below the same instance of this node.
    pub(crate) top: NodeId,
    pub(crate) concerns: Concerns,
}

/// Which instances of a constraint below its top a change to what it reads can concern.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Concerns {
    All,
    /// All, but this `must` gives the same for each.
    AllAlike(XPathId),
    Joined(Join),
}

pub(crate) struct Expression {
    /// The highest node that it passes.
    pub(crate) top: NodeId,
    /// It gives the same for every instance of its node.
    pub(crate) is_constant: bool,
    pub(crate) has_lookups: bool,
    /// The parts of it, by their addresses, that are the same for many instances.
    pub(crate) shared: Vec<(usize, Height)>,
    /// It is a `when` that can see a node that it governs.
    pub(crate) reads_itself: bool,
    /// It is a leafref's path that leads to the same nodes from anywhere below its top, through a
    /// list whose index does not help.
    pub(crate) scans_a_list: bool,
}

impl Facts {
    pub(crate) fn links(&self) -> &Links {
        static NONE: Links = Links {
            watched: Vec::new(),
            choices: Vec::new(),
            readers: Vec::new(),
            deep_readers: Vec::new(),
            columns: Vec::new(),
        };
        self.links.as_deref().unwrap_or(&NONE)
    }
}

/// The types inside a type whose targets have to exist.
pub(crate) fn references(ty: Type<'_>) -> Vec<Type<'_>> {
    let is_known = ty.leafref().is_none_or(|leafref| leafref.target().is_some());
    ty.members()
        .flat_map(references)
        .chain((ty.requires_instance() && is_known).then_some(ty))
        .collect()
}

/// The node and those above it, up to but without `top`.
fn below<'s>(node: Node<'s>, top: NodeId) -> impl Iterator<Item = Node<'s>> {
    std::iter::successors(Some(node), |at| at.data_parent()).take_while(move |at| at.id() != top)
}

fn is_many(node: Node<'_>) -> bool {
    matches!(node.kind(), NodeKind::List | NodeKind::LeafList)
}

/// Whether the instances of a node have paths that stay the same while others come and go.
fn has_stable_paths(node: Node<'_>) -> bool {
    below(node, NodeId::ROOT).all(|at| at.kind() != NodeKind::List || at.keys().len() > 0)
}

impl Analysis {
    pub(crate) fn of(schema: &Schema) -> &Self {
        schema.companion(|| Self::new(schema))
    }

    #[inline]
    pub(crate) fn facts(&self, node: Node<'_>) -> &Facts {
        &self.facts[node.id().index()]
    }

    #[inline]
    pub(crate) fn expression(&self, site: Site<'_>) -> &Expression {
        static UNKNOWN: Expression = Expression {
            top: NodeId::ROOT,
            is_constant: false,
            has_lookups: false,
            shared: Vec::new(),
            reads_itself: true,
            scans_a_list: false,
        };
        self.expressions.get(&(site.node.id(), site.xpath.raw_id())).unwrap_or(&UNKNOWN)
    }

    pub(crate) fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id.0].0
    }

    pub(crate) fn column_id(&self, column: &Column) -> Option<ColumnId> {
        self.column_ids.get(column).copied()
    }

    pub(crate) fn joins(&self, read: ColumnId) -> &[Join] {
        &self.columns[read.0].1
    }

    /// Whether an edit, which looks only at `when`, gains from an index.
    pub(crate) fn has_joined_conditions(&self) -> bool {
        self.columns
            .iter()
            .flat_map(|(_, joins)| joins)
            .any(|join| join.constraint.kind == Kind::When)
    }

    fn facts_mut(&mut self, node: Node<'_>) -> &mut Facts {
        &mut self.facts[node.id().index()]
    }

    fn links_mut(&mut self, node: Node<'_>) -> &mut Links {
        self.facts_mut(node).links.get_or_insert_default()
    }

    fn new(schema: &Schema) -> Self {
        let facts = schema.nodes().map(|_| Facts::default()).collect();
        let mut analysis = Self {
            facts,
            expressions: HashMap::default(),
            unbounded: Vec::new(),
            columns: Vec::new(),
            column_ids: HashMap::default(),
        };
        schema
            .nodes()
            .filter(|node| node.kind() != NodeKind::Case)
            .for_each(|node| analysis.study(node));
        for mount in schema.mounts() {
            // Their readers are those that borrow. This only gives them their lookups.
            let (point, kind) = (mount.point(), Kind::Must);
            for site in
                mount.parent_references().map(|xpath| Site::of_parent_reference(point, xpath))
            {
                analysis.add(Constraint { node: point.id(), kind }, site, Reads::None);
            }
        }
        for node in schema.nodes().rev() {
            let Some(parent) = node.data_parent().filter(|_| node.kind() != NodeKind::Case) else {
                continue;
            };
            let facts = analysis.facts_mut(node);
            let has_checks = facts.checks_instances
                || !facts.links().watched.is_empty()
                || facts.matters_if_absent;
            facts.matters_if_absent = node.is_mandatory()
                || node.min_elements() > 0
                || (facts.can_be_implicit && has_checks);
            facts.holds_indexed |= facts.indexed_target.is_some()
                || facts.is_indexed_target
                || facts.has_indexed_uniques
                || !facts.links().columns.is_empty();
            facts.holds_any |= matches!(node.kind(), NodeKind::Anydata | NodeKind::Anyxml);
            let Facts { holds_indexed, holds_conditions, holds_any, matters_if_absent, .. } =
                *facts;
            // A choice at the top of a `yang-data` is among documents, and binds no datastore.
            let is_outside = parent.parent().is_none() && !node.is_config() && !node.is_state();
            if node.kind() == NodeKind::Choice && !is_outside {
                analysis.links_mut(parent).choices.insert(0, node.id());
                analysis.facts_mut(parent).matters_if_absent |= matters_if_absent;
            } else if matters_if_absent
                && node.kind().is_data()
                && !node.is_key()
                && !node.is_document()
            {
                analysis.links_mut(parent).watched.insert(0, node.id());
            }
            analysis.facts_mut(parent).holds_indexed |= holds_indexed;
            analysis.facts_mut(parent).holds_conditions |= holds_conditions;
            analysis.facts_mut(parent).holds_any |= holds_any;
        }
        analysis
    }

    fn study(&mut self, node: Node<'_>) {
        let constraint = |kind| Constraint { node: node.id(), kind };
        let references = node.ty().map(references).unwrap_or_default();
        let facts = self.facts_mut(node);
        facts.can_be_implicit = node.is_non_presence_container() || !node.defaults().is_empty();
        facts.has_conditions = conditions(node).next().is_some();
        facts.holds_conditions = facts.has_conditions;
        facts.is_conditional = facts.has_conditions || node.cases().next().is_some();
        facts.refers = !references.is_empty();
        facts.checks_instances = facts.refers || node.musts().len() > 0;
        facts.is_free_leaf = node.kind() == NodeKind::Leaf
            && !(node.is_state() || facts.checks_instances || facts.has_conditions);
        facts.has_uniques = node.uniques().next().is_some();
        for (owner, when) in conditions(node) {
            self.add(constraint(Kind::When), Site::of_when(owner, when), Reads::All);
        }
        for must in node.musts() {
            self.add(constraint(Kind::Must), Site::of_must(node, must), Reads::All);
        }
        for ty in references {
            match ty.leafref().and_then(|leafref| Some((leafref.path(), leafref.target()?))) {
                Some((xpath, target)) => {
                    self.add_leafref(Site { xpath, node, context: node }, target)
                }
                None => self.add_unbounded(constraint(Kind::Reference), node),
            }
        }
        if self.facts(node).has_uniques {
            let is_plain =
                |leaf: Node<'_>| below(leaf, node.id()).all(|at| conditions(at).next().is_none());
            if has_stable_paths(node) && node.uniques().flatten().all(is_plain) {
                self.facts_mut(node).has_indexed_uniques = true;
            } else {
                self.add_unbounded(constraint(Kind::Unique), node);
            }
        }
    }

    fn add_unbounded(&mut self, constraint: Constraint, node: Node<'_>) {
        if (node.is_config() || node.is_state()) && self.unbounded.last() != Some(&constraint) {
            self.unbounded.push(constraint);
        }
    }

    /// A plain leafref can break only when a target goes, so where many instances share the same
    /// targets, an index from values to references replaces the reads of the path.
    fn add_leafref(&mut self, site: Site<'_>, target: Node<'_>) {
        let (node, mut has_predicates, mut is_regular) = (site.node, false, true);
        let top = site.reach(&mut |event| {
            if let Event::Step { step, .. } = event {
                has_predicates |= !step.predicates.is_empty();
            }
        });
        let top = top.first().map_or(NodeId::ROOT, |reached| reached.top.id());
        site.reach(&mut |event| match event {
            Event::Called { function, .. } => is_regular &= function == Function::Current,
            Event::Step { step, to, .. } => {
                is_regular &= step
                    .predicates
                    .iter()
                    .all(|test| to.iter().all(|list| tests_a_key(site, list.node, test)))
            }
            _ => {}
        });
        let is_plain = is_regular && target.defaults().is_empty() && !borrows(site);
        let is_shared = below(node, top).any(is_many);
        let is_indexed = is_plain
            && node.ty().map(Type::builtin) == Some(Builtin::Leafref)
            && is_shared
            && node.defaults().is_empty()
            && has_stable_paths(node)
            && (node.is_config() || node.is_state());
        self.add(
            Constraint { node: node.id(), kind: Kind::Reference },
            site,
            if is_indexed { Reads::Operands } else { Reads::All },
        );
        if is_indexed {
            self.facts_mut(node).indexed_target = Some(target.id());
            self.facts_mut(target).is_indexed_target = true;
        }
        let is_found_by_key =
            target.is_key() && target.parent().is_some_and(|list| list.keys().len() == 1);
        let scans =
            below(target, top).filter(|&at| is_many(at)).count() > usize::from(is_found_by_key);
        if let Some(expression) = self.expressions.get_mut(&(node.id(), site.xpath.raw_id())) {
            expression.scans_a_list = is_plain && is_shared && !has_predicates && scans;
        }
    }

    fn add(&mut self, constraint: Constraint, site: Site<'_>, reads: Reads) {
        let (expr, node) = (&site.xpath.raw().expr, constraint.node.of(site.node.schema()));
        let operands = operand_steps(expr);
        let is_path = constraint.kind == Kind::Reference;
        let borrows = borrows(site);
        let (has_lookups, joins) = if is_path || borrows {
            Default::default()
        } else {
            self.add_lookups(constraint, site)
        };
        let shared = if is_path || borrows { Vec::new() } else { lookups::shared_parts(site) };
        let (mut found, mut top, mut is_unbounded) = (Vec::new(), site.context.id(), false);
        let template = lineage(site.node).find(|at| at.is_document());
        let mut stays_inside = true;
        site.reach(&mut |event| match event {
            Event::Step { step, from, to } => {
                top = from.iter().chain(to).map(|reached| reached.top.id()).fold(top, Ord::min);
                stays_inside &= to.iter().all(|at| {
                    at.node.parent().is_none()
                        || lineage(at.node).any(|above| Some(above) == template)
                });
                let join = joins.get(&lookups::address(step)).copied();
                let counts = reads == Reads::All
                    || operands.iter().any(|operand| std::ptr::eq(*operand, step));
                match step.axis {
                    Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf | Axis::Itself => {}
                    Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling => {
                        found.extend(to.iter().filter(|_| counts).map(|&at| (at, false, join)))
                    }
                    Axis::Descendant | Axis::DescendantOrSelf => {
                        found.extend(from.iter().map(|&at| (at, true, None)))
                    }
                    _ => is_unbounded = true,
                }
            }
            Event::Values(nodes) if borrows && nodes.iter().any(|at| at.node == site.root()) => {
                is_unbounded = true
            }
            Event::Values(nodes) => found.extend(
                nodes.iter().filter(|at| at.node.kind().holds_data()).map(|&at| (at, true, None)),
            ),
            Event::Unknown => is_unbounded = true,
            Event::Compared { .. } | Event::Called { .. } | Event::Borrowed => {}
        });
        let mut has_current = false;
        expr.walk(&mut |inner| has_current |= matches!(inner, Expr::Call(Function::Current, _)));
        let is_governed = |at: Node<'_>| conditions(at).any(|(_, when)| when.xpath() == site.xpath);
        let reads_itself =
            is_unbounded || found.iter().any(|&(at, is_deep, _)| is_deep || is_governed(at.node));
        let top = if is_unbounded {
            NodeId::ROOT
        } else {
            found.iter().map(|(at, ..)| at.top.id()).fold(top, Ord::min)
        };
        let top = template.filter(|_| stays_inside).map_or(top, |template| top.max(template.id()));
        let is_altering = reads_itself && constraint.kind == Kind::When;
        let is_mounted = site.node.mounted_in().is_some();
        let is_constant = !(has_current || expr.uses_context() || is_altering || is_mounted);
        self.expressions.insert(
            (site.node.id(), site.xpath.raw_id()),
            Expression { top, is_constant, has_lookups, shared, reads_itself, scans_a_list: false },
        );
        if reads == Reads::None {
            return;
        }
        if is_unbounded {
            self.add_unbounded(constraint, node);
        }
        let above = std::iter::successors(Some(node), |&at| site.parent(at));
        let start = above.take(height(expr).saturating_add(1)).last().unwrap_or(node);
        for (at, is_deep, join) in found.into_iter().filter(|_| node.is_config() || node.is_state())
        {
            // A `when` is checked for its node's parent, which is as low as a recheck can start.
            let top = if constraint.kind == Kind::When && at.top == node {
                node.data_parent().unwrap_or(node)
            } else {
                at.top
            };
            let is_alike =
                constraint.kind == Kind::Must && !borrows && !below(start, top.id()).any(is_many);
            let concerns = match join {
                Some(join) => Concerns::Joined(join),
                None if is_alike && start != node => Concerns::AllAlike(site.xpath.raw_id()),
                None => Concerns::All,
            };
            let (reader, links) =
                (Reader { constraint, top: top.id(), concerns }, self.links_mut(at.node));
            let readers = if is_deep { &mut links.deep_readers } else { &mut links.readers };
            if readers.last() != Some(&reader) {
                readers.push(reader);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Reads {
    All,
    /// Only the paths from `current()` in a leafref's predicates.
    Operands,
    None,
}

/// Whether an expression can read data of a parent schema. What it gives then depends on the
/// instance of the mount point, which no index and no shared result knows.
fn borrows(site: Site<'_>) -> bool {
    let mut found = false;
    if site.borrower().is_some() {
        site.reach(&mut |event| match event {
            Event::Borrowed | Event::Unknown => found = true,
            Event::Values(nodes) => found |= nodes.iter().any(|at| at.node == site.root()),
            _ => {}
        });
    }
    found
}

fn operand_steps(expr: &Expr) -> Vec<&yang_schema::__private::xpath::Step> {
    let mut steps = Vec::new();
    expr.walk(&mut |inner| match inner {
        Expr::Path(path) if matches!(path.start, Start::Filter(..)) => steps.extend(&path.steps),
        _ => {}
    });
    steps
}

/// Whether a predicate is `key = current()/...`, as the grammar of `path` has it.
fn tests_a_key<'s>(site: Site<'s>, list: Node<'s>, predicate: &Expr) -> bool {
    use yang_schema::__private::xpath::{Comparison, NodeTest};
    let Expr::Compare(Comparison::Equal, both) = predicate else { return false };
    let [Expr::Path(key), Expr::Path(operand)] = &**both else { return false };
    let is_key = |test: &NodeTest| matches!(test, NodeTest::Name(module, name) if site.child(list, *module, name).is_some_and(Node::is_key));
    matches!(operand.start, Start::Filter(..))
        && matches!(&key.steps[..], [step] if is_key(&step.test))
}
