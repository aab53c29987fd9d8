//! Validation that follows a change.
//!
//! It walks only what two trees do not share. What is new is checked in full. Each node that
//! changes calls up the constraints that read it, below the lowest node that they all stay under.

use std::collections::BTreeSet;

use yang_schema::{Node, NodeKind};

use super::analysis::{Constraint, Kind, Reader};
use super::check::{Checker, Scope};
use super::index::{Changes, Index};
use crate::tree::{Branch, Child, Entries};
use crate::xpath::{Holds, Instance, is_selected};

pub(super) struct Update<'t> {
    pub(super) checker: Checker<'t>,
    changes: Changes,
    /// Each constraint that has been called up, with the instance to check it under.
    called: BTreeSet<(Constraint, Instance<'t>)>,
    pending: Vec<(Constraint, Instance<'t>)>,
}

impl<'t> Update<'t> {
    /// Checks the checker's tree, given that `old` broke none of the constraints in its scope.
    /// The index has to be that of `old`, and becomes that of the new tree.
    pub(super) fn run(
        checker: Checker<'t>,
        old: &'t Branch,
        index: Option<&mut Index>,
    ) -> Checker<'t> {
        let mut update = Self {
            checker,
            changes: Changes::default(),
            called: BTreeSet::new(),
            pending: Vec::new(),
        };
        let root = update.checker.tree.root.clone();
        if root.branch().is_some_and(|new| !new.is(old)) {
            update.branch(&Instance::root(root.node, old), &root);
            update
                .checker
                .tree
                .analysis
                .unbounded
                .iter()
                .for_each(|&constraint| update.call(constraint, &root));
        }
        while let Some((constraint, top)) = update.pending.pop() {
            update.recheck(constraint, &top);
        }
        if let Some(index) = index {
            update.follow_index(index);
        }
        update.checker
    }

    fn call(&mut self, constraint: Constraint, top: &Instance<'t>) {
        let is_wanted = self.checker.scope != Scope::Conditions || constraint.kind == Kind::When;
        if is_wanted
            && self.checker.covers(constraint.node.of(top.node.schema()))
            && self.called.insert((constraint, top.clone()))
        {
            self.pending.push((constraint, top.clone()));
        }
    }

    /// A reader whose top is not above the change lies inside what is new or gone.
    fn call_readers(&mut self, readers: &[Reader], at: &Instance<'t>) {
        for reader in readers {
            at.lineage()
                .find(|above| above.node.id() == reader.top)
                .into_iter()
                .for_each(|top| self.call(reader.constraint, top));
        }
    }

    /// The instances of `node` in `parent` are not what they were.
    fn touch(&mut self, parent: &Instance<'t>, node: Node<'t>) {
        let analysis = self.checker.tree.analysis;
        self.call_readers(&analysis.facts(node).links().readers, parent);
        for above in parent.lineage() {
            self.call_readers(&analysis.facts(above.node).links().deep_readers, above);
        }
    }

    fn branch(&mut self, old: &Instance<'t>, new: &Instance<'t>) {
        let (Some(before), Some(after)) = (old.branch(), new.branch()) else { return };
        let mut switched = Vec::new();
        for (node, was, is) in before.differences(after, new.node) {
            self.child(old, new, node, was, is);
            let has_switched =
                |case: &Node<'t>| is_selected(before, *case) != is_selected(after, *case);
            switched.extend(
                node.cases()
                    .filter(has_switched)
                    .last()
                    .and_then(Node::parent)
                    .filter(|choice| !switched.contains(choice)),
            );
        }
        switched.into_iter().for_each(|choice| self.switch(new, choice));
    }

    /// Another case is selected, which decides what is mandatory and which defaults are in use.
    fn switch(&mut self, parent: &Instance<'t>, group: Node<'t>) {
        if group.kind() == NodeKind::Choice {
            self.checker.choice(parent, group);
        }
        for child in group.children() {
            match child.kind() {
                NodeKind::Choice | NodeKind::Case => self.switch(parent, child),
                _ => self.refresh_if_absent(parent, child),
            }
        }
    }

    fn refresh_if_absent(&mut self, parent: &Instance<'t>, node: Node<'t>) {
        if parent.branch().is_some_and(|branch| branch.existing(node).is_none()) {
            self.checker.child(parent, node);
            if self.checker.tree.analysis.facts(node).can_be_implicit {
                self.touch(parent, node);
            }
        }
    }

    fn note(
        &mut self,
        parent: &Instance<'t>,
        node: Node<'t>,
        child: Option<&'t Child>,
        has_come: bool,
    ) {
        if let Some(child) = child.filter(|_| self.checker.scope != Scope::Conditions) {
            self.changes.child(&self.checker, parent, node, child, has_come);
        }
    }

    fn child(
        &mut self,
        old: &Instance<'t>,
        new: &Instance<'t>,
        node: Node<'t>,
        was: Option<&'t Child>,
        is: Option<&'t Child>,
    ) {
        let facts = self.checker.tree.analysis.facts(node);
        let stays = [was, is].iter().all(|child| child.is_some_and(|child| child.exists(node)));
        let is_always_there = node.is_non_presence_container() && !facts.is_conditional;
        match (node.kind(), was.and_then(Child::as_entries).zip(is.and_then(Child::as_entries))) {
            (_, Some((before, after))) if self.checker.covers(node) => {
                self.entries(old, new, node, before, after)
            }
            (NodeKind::Container, _) if self.checker.covers(node) && (stays || is_always_there) => {
                let inner = |parent: &Instance<'t>, child: Option<&'t Child>| {
                    parent.child(
                        node,
                        0,
                        Holds::Branch(child.and_then(Child::as_branch).unwrap_or(Branch::empty())),
                        child.is_none(),
                    )
                };
                self.branch(&inner(old, was), &inner(new, is));
            }
            _ => {
                self.note(old, node, was, false);
                self.note(new, node, is, true);
                self.checker.child(new, node);
                self.touch(new, node);
            }
        }
    }

    fn entries(
        &mut self,
        old: &Instance<'t>,
        new: &Instance<'t>,
        list: Node<'t>,
        before: &'t Entries,
        after: &'t Entries,
    ) {
        let (mut is_reshaped, is_indexed) = (false, self.checker.scope != Scope::Conditions);
        for (was, is) in Entries::differences(Some(before), Some(after)) {
            is_reshaped |= was.map(|(rank, _)| rank) != is.map(|(rank, _)| rank);
            let (was, is) =
                (was.map(|entry| old.entry(list, entry)), is.map(|entry| new.entry(list, entry)));
            let note =
                if was.is_some() && is.is_some() { Changes::instance } else { Changes::subtree };
            for (entry, has_come) in [(&was, false), (&is, true)].into_iter().filter(|_| is_indexed)
            {
                entry
                    .iter()
                    .for_each(|entry| note(&mut self.changes, &self.checker, entry, has_come));
            }
            match (was, is) {
                (Some(was), Some(is)) => self.branch(&was, &is),
                (None, Some(is)) => self.checker.instance(&is),
                _ => {}
            }
        }
        if is_reshaped {
            self.checker.presence(new, list);
            self.touch(new, list);
        }
    }

    fn recheck(&mut self, Constraint { node, kind }: Constraint, top: &Instance<'t>) {
        let node = node.of(top.node.schema());
        let is_on_parent = matches!(kind, Kind::When | Kind::Unique);
        for at in
            self.checker.below(top, node.data_parent().filter(|_| is_on_parent).unwrap_or(node))
        {
            match kind {
                Kind::Must => self.checker.musts(&at),
                Kind::Reference => self.checker.reference(&at),
                Kind::Unique => self.checker.uniques(node, &self.checker.instances(&at, node)),
                Kind::When if node.kind() == NodeKind::Choice => self.checker.choice(&at, node),
                Kind::When if at.branch().is_some_and(|branch| branch.existing(node).is_some()) => {
                    self.checker.presence(&at, node);
                }
                Kind::When => self.refresh_if_absent(&at, node),
            }
        }
    }

    fn follow_index(&mut self, index: &mut Index) {
        index.apply(&mut self.changes);
        let (schema, checker) = (self.checker.tree.root.node.schema(), &mut self.checker);
        for slots in [&mut self.changes.lost, &mut self.changes.contested] {
            slots.sort_unstable();
            slots.dedup();
        }
        for path in self.changes.lost.iter().flat_map(|&slot| index.paths(schema, slot)) {
            let Some((last, parent)) = path
                .split_last()
                .and_then(|(last, above)| Some((last, checker.tree.descend(above)?)))
            else {
                continue;
            };
            checker
                .instances(&parent, last.node)
                .iter()
                .for_each(|reference| checker.reference(reference));
        }
        for &slot in &self.changes.contested {
            let mut entries: Vec<_> =
                index.paths(schema, slot).filter_map(|path| checker.tree.descend(&path)).collect();
            entries.sort();
            // Equal hashes need not mean the same parent.
            entries
                .chunk_by(|a, b| a.parent == b.parent)
                .for_each(|siblings| checker.uniques(slot.0.of(schema), siblings));
        }
    }
}
