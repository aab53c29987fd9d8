//! Keeps the index of a tree in step with its changes.

use yang_schema::__private::methods::*;
use yang_schema::{Node, Value};

use super::check::Checker;
use crate::tree::{Address, Child, ColumnId, Index, Slot, hash};
use crate::xpath::Instance;

/// What a change to the data means for the index, and for the references that it lists.
#[derive(Default)]
pub(super) struct Changes {
    removed: Vec<(Slot, Address)>,
    added: Vec<(Slot, Address)>,
    /// The values that targets have lost, each with the root of its schema.
    pub(super) lost: Vec<(Slot, Address)>,
    /// The slots that entries have come to, where they may meet others.
    pub(super) contested: Vec<Slot>,
    /// The keys of the entries that have come, gone or moved, each with its entry.
    pub(super) keys: Vec<(ColumnId, u64, Address)>,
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

    /// Notes that an entry has changed, whatever became of its children.
    pub(super) fn entry<'t>(
        &mut self,
        checker: &Checker<'t>,
        old: &Instance<'t>,
        new: &Instance<'t>,
    ) {
        let (tree, keys) = (&checker.tree, self.keys.len());
        self.instance(checker, old, false);
        self.instance(checker, new, true);
        let is_same = |&id: &ColumnId| {
            tree.keys_in(tree.analysis.column(id), old)
                == tree.keys_in(tree.analysis.column(id), new)
        };
        let noted = self.keys.split_off(keys);
        self.keys
            .extend(noted.into_iter().filter(|(id, ..)| old.order != new.order || !is_same(id)));
    }

    fn instance<'t>(&mut self, checker: &Checker<'t>, instance: &Instance<'t>, has_come: bool) {
        let (node, facts) = (instance.node, checker.tree.analysis.facts(instance.node));
        let rows = if has_come { &mut self.added } else { &mut self.removed };
        let own = || hash(instance.value().into_iter());
        rows.extend(
            facts.indexed_target.map(|target| (Slot::Reference(target, own()), instance.address())),
        );
        self.lost.extend(
            (facts.is_indexed_target && !has_come)
                .then(|| (Slot::Reference(node.id(), own()), instance.root_for(node).address())),
        );
        for &id in &facts.links().columns {
            for key in checker.tree.keys_in(checker.tree.analysis.column(id), instance) {
                let address = instance.address();
                rows.push((Slot::Column(id, key), address.clone()));
                self.keys.push((id, key, address));
            }
        }
        for (at, leaves) in (0..).zip(node.uniques()).filter(|_| facts.has_indexed_uniques) {
            let (Some(leaves), address) =
                (checker.unique_leaves(instance, leaves), instance.address())
            else {
                continue;
            };
            let above = address.iter().rev().skip(1).flat_map(|(_, keys)| keys);
            let slot = Slot::Unique(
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
}
