//! From values back to the instances that depend on them: references, and entries under `unique`.
//!
//! It is persistent like the tree, so each valid tree keeps its own at the cost of what changed.

use std::sync::Arc;

use imbl::OrdSet;
use yang_schema::{Node, NodeId, Schema, Value};

use super::check::Checker;
use crate::flow::keys_predicate;
use crate::tree::{Child, Hop, hash};
use crate::xpath::Instance;

/// The nodes from the root down to an instance, each list with the keys of its entry.
type Address = Arc<[(NodeId, Box<[Value]>)]>;

/// A leafref's target and a hash of a value, or a list and a hash of an entry's parent and values.
pub(super) type Slot = (NodeId, u64);

#[derive(Clone, Default)]
pub(super) struct Index(OrdSet<(Slot, Address)>);

fn address(instance: &Instance<'_>) -> Address {
    let keys = |at: &Instance<'_>| {
        at.branch()
            .into_iter()
            .flat_map(|entry| entry.keys(at.node.keys().len()))
            .cloned()
            .collect()
    };
    let steps: Vec<_> = instance
        .lineage()
        .filter(|at| at.parent.is_some())
        .map(|at| (at.node.id(), keys(at)))
        .collect();
    steps.into_iter().rev().collect()
}

/// What a change to the data means for the index, and for the references that it lists.
#[derive(Default)]
pub(super) struct Changes {
    removed: Vec<(Slot, Address)>,
    added: Vec<(Slot, Address)>,
    /// The values that targets have lost.
    pub(super) lost: Vec<Slot>,
    /// The slots that entries have come to, where they may meet others.
    pub(super) contested: Vec<Slot>,
}

impl Changes {
    /// Notes that all instances in a child of `parent` have come, or gone.
    pub(super) fn child<'t>(
        &mut self,
        checker: &Checker<'t>,
        parent: &Instance<'t>,
        node: Node<'t>,
        child: &'t Child,
        has_come: bool,
    ) {
        if checker.tree.analysis.facts(node).holds_indexed {
            parent.each(node, child, |instance| self.subtree(checker, &instance, has_come));
        }
    }

    pub(super) fn subtree<'t>(
        &mut self,
        checker: &Checker<'t>,
        instance: &Instance<'t>,
        has_come: bool,
    ) {
        self.instance(checker, instance, has_come);
        let children = instance.branch().into_iter().flat_map(|branch| branch.iter(instance.node));
        children.for_each(|(node, child)| self.child(checker, instance, node, child, has_come));
    }

    /// Notes that an instance has come or gone, whatever became of its children.
    pub(super) fn instance<'t>(
        &mut self,
        checker: &Checker<'t>,
        instance: &Instance<'t>,
        has_come: bool,
    ) {
        let (node, facts) = (instance.node, checker.tree.analysis.facts(instance.node));
        let rows = if has_come { &mut self.added } else { &mut self.removed };
        let own = || hash(instance.value().into_iter());
        rows.extend(facts.indexed_target.map(|target| ((target, own()), address(instance))));
        self.lost.extend((facts.is_indexed_target && !has_come).then(|| (node.id(), own())));
        for (at, leaves) in (0..).zip(node.uniques()).filter(|_| facts.has_indexed_uniques) {
            let (Some(leaves), address) =
                (checker.unique_leaves(instance, leaves), address(instance))
            else {
                continue;
            };
            let above = address.iter().rev().skip(1).flat_map(|(_, keys)| keys);
            let slot = (
                node.id(),
                hash(
                    above
                        .chain(leaves.iter().filter_map(Instance::value))
                        .chain([&Value::Uint32(at)]),
                ),
            );
            self.contested.extend(has_come.then_some(slot));
            rows.push((slot, address));
        }
    }
}

impl Index {
    pub(super) fn of(checker: &Checker<'_>) -> Self {
        let (mut index, mut changes) = (Self::default(), Changes::default());
        changes.subtree(checker, &checker.tree.root, true);
        index.apply(&mut changes);
        index
    }

    pub(super) fn apply(&mut self, changes: &mut Changes) {
        changes.removed.iter().for_each(|row| drop(self.0.remove(row)));
        self.0.extend(changes.added.drain(..));
    }

    /// The paths to the instances in a slot. That of a leaf-list stands for all of its entries.
    pub(super) fn paths<'s>(
        &self,
        schema: &'s Schema,
        slot: Slot,
    ) -> impl Iterator<Item = Vec<Hop<'s>>> {
        let hop = |(node, keys): &(NodeId, Box<[Value]>)| Hop {
            node: node.of(schema),
            predicate: keys_predicate(node.of(schema), keys.iter().cloned()),
        };
        self.0
            .range((slot, Address::default())..)
            .take_while(move |(found, _)| *found == slot)
            .map(move |(_, address)| address.iter().map(hop).collect())
    }
}
