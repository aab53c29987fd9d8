//! The defaults that come and go with a `when`, and so with a change somewhere else.

use foldhash::{HashMap, HashSet};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::xpath::{Axis, Event, Reached, Site};
use yang_schema::{Node, NodeKind, Predicate, Schema};

use crate::tree::{Hop, path_of};
use crate::xpath::conditions;

/// A node that can be implicit, and the depth of the instance that its conditions stay in.
type Reader = (NodeId, usize);

#[derive(Default)]
pub(super) struct Conditions {
    /// By each node that is read, and by those above it.
    at_or_below: HashMap<NodeId, HashSet<Reader>>,
    /// By the nodes whose descendants are read with them.
    whole: HashMap<NodeId, HashSet<Reader>>,
}

fn lineage(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(Some(node), |node| node.data_parent())
}

fn depth(node: Node<'_>) -> usize {
    lineage(node).count() - 1
}

fn can_be_implicit(node: Node<'_>) -> bool {
    !node.defaults().is_empty()
        || node.is_non_presence_container() && node.data_children().any(can_be_implicit)
}

impl Conditions {
    pub(super) fn of(schema: &Schema) -> Self {
        let mut all = Self::default();
        let data = schema.nodes().filter(|node| node.is_config() || node.is_state());
        for node in data.filter(|&node| conditions(node).next().is_some() && can_be_implicit(node))
        {
            let (mut passed, mut taken) = (Vec::<Reached<'_>>::new(), Vec::<Reached<'_>>::new());
            let mut is_unbounded = false;
            for (owner, when) in conditions(node) {
                let yielded = Site::of_when(owner, when).reach(&mut |event| match event {
                    Event::Values(nodes) | Event::Called { nodes, .. } => taken.extend(nodes),
                    Event::Step { step, to, .. } if step.axis != Axis::Parent => passed.extend(to),
                    Event::Unknown | Event::Borrowed => is_unbounded = true,
                    _ => {}
                });
                passed.extend(yielded);
            }
            if is_unbounded {
                all.whole.entry(schema.root().id()).or_default().insert((node.id(), 0));
            }
            let reader = |read: &Reached<'_>| (node.id(), depth(read.top).min(depth(node) - 1));
            for read in &taken {
                all.whole.entry(read.node.id()).or_default().insert(reader(read));
            }
            for read in passed.iter().chain(&taken) {
                for above in lineage(read.node) {
                    all.at_or_below.entry(above.id()).or_default().insert(reader(read));
                }
            }
        }
        all
    }

    /// Adds the places of the defaults that changes in these regions may switch on or off.
    pub(super) fn spread<'s>(&self, schema: &'s Schema, regions: &mut Vec<Vec<Hop<'s>>>) {
        let (mut seen, mut next) = (HashSet::default(), 0);
        while let Some(region) = regions.get(next).cloned() {
            next += 1;
            let last = region.last().map_or(schema.root(), |hop| hop.node);
            let whole = lineage(last).filter_map(|above| self.whole.get(&above.id()));
            for &(node, depth) in whole.chain(self.at_or_below.get(&last.id())).flatten() {
                let found = affected(&region, node.of(schema), depth);
                regions.extend(found.filter(|hops| seen.insert(path_of(hops))));
            }
        }
    }
}

/// The smallest region with each `node` in the instance that `region` lies in at this depth.
fn affected<'s>(region: &[Hop<'s>], node: Node<'s>, depth: usize) -> Option<Vec<Hop<'s>>> {
    let mut way: Vec<_> = lineage(node).collect();
    way.pop();
    way.reverse();
    let common = region.get(..depth).filter(|_| region.len() > depth)?;
    if !common.iter().zip(&way).all(|(hop, node)| hop.node == *node) {
        return None;
    }
    let mut hops = common.to_vec();
    for &node in way.get(depth..)? {
        hops.push(Hop { node, predicate: Predicate::None });
        if node.kind() == NodeKind::List {
            break;
        }
    }
    Some(hops)
}
