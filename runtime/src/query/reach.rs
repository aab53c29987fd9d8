//! Which parts of the schema a request can read, known before there is any data.

use foldhash::HashSet;
use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{Axis, Event, Expr, Function, NodeTest, Site, Start};
use yang_schema::{Builtin, Node, NodeKind, Predicate, Schema, Type};

use super::{Query, Resolved, subtree};
use crate::base::error::Result;
use crate::tree::{Hop, Tree};
use crate::xpath::conditions;

/// An expression that leads to more schema nodes than this is taken to read everything.
const MAX_VISITS: usize = 100_000;

pub(crate) struct Reach<'s> {
    /// Selects whole subtrees, to this depth.
    filter: Option<(Resolved<'s>, u32)>,
    /// Instances that only have to exist.
    path: Vec<Hop<'s>>,
    /// Nodes that are read with all their descendants.
    nodes: HashSet<Node<'s>>,
    sees_state: bool,
    /// How many schema nodes an expression has led to.
    visits: usize,
}

fn lineage(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(Some(node), |node| node.data_parent())
}

fn agree(a: &[Hop<'_>], b: &[Hop<'_>]) -> bool {
    let is_open = |hop: &Hop<'_>| matches!(hop.predicate, Predicate::None | Predicate::Position(_));
    a.iter()
        .zip(b)
        .all(|(a, b)| a.node == b.node && (a.predicate == b.predicate || is_open(a) || is_open(b)))
}

impl<'s> Reach<'s> {
    /// `is_sifted` says that the datastore lets only some of the selected nodes pass.
    pub(crate) fn of_query(schema: &'s Schema, query: &Query, is_sifted: bool) -> Result<Self> {
        let mut reach = Self {
            filter: None,
            path: Vec::new(),
            nodes: HashSet::default(),
            sees_state: query.config != Some(true),
            visits: 0,
        };
        let starts_deeper = !query.is_depth_fixed && (is_sifted || query.config == Some(false));
        let depth = query.max_depth.filter(|_| !starts_deeper).unwrap_or(u32::MAX);
        match query
            .filter
            .as_ref()
            .map(|filter| filter.resolve(schema, &query.meter()))
            .transpose()?
        {
            Some(Resolved::XPath(expr, _)) => {
                // A predicate can read state to select configuration.
                reach.sees_state = true;
                reach.read(&expr, &[schema.root()], schema.root());
            }
            filter => {
                reach.filter = Some((filter.unwrap_or(Resolved::Paths(vec![Vec::new()])), depth))
            }
        }
        Ok(reach)
    }

    /// The node that a message belongs to, and what its constraints read.
    pub(crate) fn of_message(message: &'s Tree) -> Self {
        let path = message.message_hops().unwrap_or_default();
        let mut pending: Vec<_> = path.last().map(|hop| hop.node).into_iter().collect();
        let mut reach =
            Self { filter: None, path, nodes: HashSet::default(), sees_state: true, visits: 0 };
        while let Some(node) = pending.pop() {
            pending.extend(node.data_children());
            let musts = node.musts().map(|must| Site::of_must(node, must));
            for site in
                musts.chain(conditions(node).map(|(owner, when)| Site::of_when(owner, when)))
            {
                let yielded = site.reach(&mut |event| match event {
                    Event::Values(nodes) | Event::Called { nodes, .. } => {
                        reach.nodes.extend(nodes.iter().map(|found| found.node))
                    }
                    // Whether it exists is read, whatever else is done with it.
                    Event::Step { step, to, .. } if step.axis != Axis::Parent => {
                        reach.nodes.extend(to.iter().map(|found| found.node).filter(|node| {
                            !node.is_non_presence_container() && node.kind() != NodeKind::Root
                        }));
                    }
                    Event::Unknown => _ = reach.nodes.insert(node.schema().root()),
                    _ => {}
                });
                reach.nodes.extend(yielded.iter().map(|found| found.node));
            }
            node.ty().into_iter().for_each(|ty| reach.follow(ty, node.schema()));
        }
        reach
    }

    fn follow(&mut self, ty: Type<'s>, schema: &'s Schema) {
        match (ty.leafref(), ty.builtin()) {
            (Some(leafref), _) => self.nodes.extend(leafref.target()),
            (None, Builtin::InstanceIdentifier) => _ = self.nodes.insert(schema.root()),
            (None, _) => ty.members().for_each(|member| self.follow(member, schema)),
        }
    }

    /// Whether anything at or below these steps can be read.
    pub(crate) fn includes(&self, hops: &[Hop<'s>]) -> bool {
        let Some(last) = hops.last().map(|hop| hop.node) else { return true };
        let levels_below = |filter: &Resolved<'s>| match filter {
            Resolved::Subtree(elements) if !elements.is_empty() => {
                subtree::levels_below(elements, hops)
            }
            Resolved::Paths(paths) => {
                let agreeing = paths.iter().filter(|path| agree(path, hops));
                agreeing.map(|path| hops.len().saturating_sub(path.len().max(1))).min()
            }
            _ => None,
        };
        let is_selected = self.filter.as_ref().is_some_and(|(filter, depth)| {
            levels_below(filter).is_some_and(|levels| levels < *depth as usize)
        });
        let is_read = lineage(last).any(|above| self.nodes.contains(&above))
            || self.nodes.iter().any(|&node| lineage(node).any(|above| above == last));
        let is_on_path = hops.len() <= self.path.len() && agree(hops, &self.path);
        (self.sees_state || !last.is_state()) && (is_selected || is_read || is_on_path)
    }

    fn read(&mut self, expr: &Expr, context: &[Node<'s>], root: Node<'s>) {
        let nodes = self.yielded(expr, context, root);
        self.nodes.extend(nodes);
    }

    fn yielded(&mut self, expr: &Expr, context: &[Node<'s>], root: Node<'s>) -> Vec<Node<'s>> {
        self.visits += context.len();
        if self.visits > MAX_VISITS {
            self.nodes.insert(root);
            return Vec::new();
        }
        let operands: &[Expr] = match expr {
            Expr::Path(path) => {
                let mut nodes = match &path.start {
                    Start::Root => vec![root],
                    Start::Context => context.to_vec(),
                    Start::Filter(first, predicates) => {
                        let nodes = self.yielded(first, context, root);
                        predicates.iter().for_each(|predicate| self.read(predicate, &nodes, root));
                        nodes
                    }
                };
                for (at, step) in path.steps.iter().enumerate() {
                    if self.visits > MAX_VISITS {
                        return vec![root];
                    }
                    // Nodes that the path turns back from had to exist.
                    if at > 0 && is_downward(path.steps[at - 1].axis) && !is_downward(step.axis) {
                        self.nodes.extend(&nodes);
                    }
                    let mut next = HashSet::default();
                    if matches!(step.axis, Axis::FollowingSibling | Axis::PrecedingSibling) {
                        let mut parents = HashSet::default();
                        nodes.retain(|node| parents.insert(node.data_parent()));
                    }
                    nodes.iter().for_each(|&node| along(step.axis, node, &mut next));
                    self.visits += next.len();
                    nodes = next.into_iter().filter(|&node| passes(node, &step.test)).collect();
                    step.predicates.iter().for_each(|predicate| self.read(predicate, &nodes, root));
                }
                return nodes;
            }
            Expr::Union(all) => {
                return all.iter().flat_map(|each| self.yielded(each, context, root)).collect();
            }
            Expr::Call(Function::Current | Function::Deref, _) => return vec![root],
            Expr::Call(
                Function::Position | Function::Last | Function::True | Function::False,
                _,
            ) => &[],
            Expr::Call(_, arguments) if arguments.is_empty() => return context.to_vec(),
            Expr::Call(_, all) | Expr::Or(all) | Expr::And(all) => all,
            Expr::Compare(_, both) | Expr::Arithmetic(_, both) => &both[..],
            Expr::Negate(inner) => std::slice::from_ref(inner),
            Expr::Literal(_) | Expr::Number(_) => &[],
        };
        operands.iter().for_each(|operand| self.read(operand, context, root));
        Vec::new()
    }
}

fn is_downward(axis: Axis) -> bool {
    matches!(axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf)
}

/// Adds at least the nodes that an axis leads to.
fn along<'s>(axis: Axis, from: Node<'s>, nodes: &mut HashSet<Node<'s>>) {
    match axis {
        Axis::Child => nodes.extend(from.data_children().chain(from.ty().map(|_| from))),
        Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => nodes.extend(lineage(from)),
        Axis::Descendant | Axis::DescendantOrSelf if !nodes.insert(from) => {}
        Axis::Descendant | Axis::DescendantOrSelf => {
            from.data_children().for_each(|child| along(axis, child, nodes))
        }
        Axis::FollowingSibling | Axis::PrecedingSibling => {
            nodes.extend(from.data_parent().into_iter().flat_map(Node::data_children))
        }
        Axis::Following | Axis::Preceding => along(Axis::Descendant, from.schema().root(), nodes),
        _ => _ = nodes.insert(from),
    }
}

pub(super) fn passes(node: Node<'_>, test: &NodeTest) -> bool {
    match test {
        NodeTest::Name(module, name) => {
            name == node.instance_name() && module.is_none_or(|module| module == node.raw().module)
        }
        _ => true,
    }
}
