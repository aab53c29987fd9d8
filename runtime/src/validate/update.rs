//! Validation that follows a change.
//!
//! It walks only what two trees do not share. What is new is checked in full. Each node that
//! changes calls up the constraints that read it, below the lowest node that they all stay under.

use std::collections::BTreeSet;

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::XPathId;
use yang_schema::{Node, NodeKind};

use super::check::{Checker, Scope};
use super::index::Changes;
use crate::tree::{Address, Branch, Child, Entries, Index, Slot};
use crate::xpath::analysis::{Concerns, Constraint, Join, Kind, Reader};
use crate::xpath::{Holds, Instance, is_selected};

pub(super) struct Update<'t> {
    checker: Checker<'t>,
    changes: Changes,
    /// They wait until the index is that of the new tree.
    checks: Vec<Check<'t>>,
    /// Each constraint that has been called up, with the instance to check it under.
    called: BTreeSet<(Constraint, Instance<'t>)>,
    pending: Vec<(Constraint, Instance<'t>)>,
    /// The same for the readers that concern only some instances, or all alike.
    joined: Vec<(Join, u64, Address)>,
    alike: BTreeSet<(Constraint, XPathId, Instance<'t>)>,
}

enum Check<'t> {
    Instance(Instance<'t>),
    Child(Instance<'t>, Node<'t>),
    Presence(Instance<'t>, Node<'t>),
    Choice(Instance<'t>, Node<'t>),
}

impl<'t> Update<'t> {
    /// Finds what the checker's tree does not share with `old`. If the checker has an index, that
    /// has to be of `old`, and becomes that of the new tree.
    pub(super) fn new(checker: Checker<'t>, old: &'t Branch) -> Self {
        let mut update = Self {
            checker,
            changes: Changes::default(),
            checks: Vec::new(),
            called: BTreeSet::new(),
            pending: Vec::new(),
            joined: Vec::new(),
            alike: BTreeSet::new(),
        };
        let (root, analysis) = (update.checker.tree.root.clone(), update.checker.tree.analysis);
        if root.branch().is_some_and(|new| !new.is(old)) {
            update.branch(&Instance::root(root.node, old), &root);
            analysis.unbounded.iter().for_each(|&constraint| update.call(constraint, &root));
        }
        update.checker.tree.index.iter_mut().for_each(|index| index.apply(&mut update.changes));
        for (column, key, entry) in std::mem::take(&mut update.changes.keys) {
            update
                .joined
                .extend(analysis.joins(column).iter().map(|&join| (join, key, entry.clone())));
        }
        update
    }

    pub(super) fn into_index(self) -> Option<Index> {
        self.checker.tree.index
    }

    /// Checks the new tree, given that the old one broke none of the constraints in the scope.
    pub(super) fn check(mut self) -> Checker<'t> {
        let mut followed = BTreeSet::new();
        loop {
            for check in std::mem::take(&mut self.checks) {
                match check {
                    Check::Instance(instance) => self.checker.instance(&instance),
                    Check::Child(parent, node) => self.checker.child(&parent, node),
                    Check::Presence(parent, node) => _ = self.checker.presence(&parent, node),
                    Check::Choice(parent, node) => self.checker.choice(&parent, node),
                }
            }
            if let Some((constraint, top)) = self.pending.pop() {
                self.recheck(constraint, &top);
            } else if let Some((join, key, entry)) = self.joined.pop() {
                let depth =
                    entry.iter().position(|(node, _)| *node == join.top).map_or(0, |at| at + 1);
                let top = Address::from(&entry[..depth]);
                if self.is_wanted(join.constraint) && followed.insert((join, key, top.clone())) {
                    let own = self.indexed(Slot::Column(join.own, key), top);
                    own.iter().for_each(|entry| self.call(join.constraint, entry));
                }
            } else if let Some((constraint, xpath, top)) = self.alike.pop_first() {
                if !self.checker.holds_for_first(&top, constraint.node.of(top.node.schema()), xpath)
                {
                    self.call(constraint, &top);
                }
            } else {
                break;
            }
        }
        self.follow_index();
        self.checker
    }

    fn indexed(&self, slot: Slot, top: Address) -> Vec<Instance<'t>> {
        let tree = &self.checker.tree;
        let paths = tree
            .index
            .iter()
            .flat_map(|index| index.paths(tree.root.node.schema(), slot, top.clone()));
        paths.filter_map(|path| tree.descend(&path)).collect()
    }

    fn is_wanted(&self, constraint: Constraint) -> bool {
        (self.checker.scope != Scope::Conditions || constraint.kind == Kind::When)
            && self.checker.covers(constraint.node.of(self.checker.tree.root.node.schema()))
    }

    fn call(&mut self, constraint: Constraint, top: &Instance<'t>) {
        if self.is_wanted(constraint) && self.called.insert((constraint, top.clone())) {
            self.pending.push((constraint, top.clone()));
        }
    }

    /// A reader whose top is not above the change lies inside what is new or gone.
    fn call_readers(&mut self, readers: &[Reader], at: &Instance<'t>) {
        for &Reader { constraint, top, concerns } in readers {
            let above = |node| at.lineage().find(|above| above.node.id() == node);
            let (Some(top), true, tree) =
                (above(top), self.is_wanted(constraint), &self.checker.tree)
            else {
                continue;
            };
            match concerns {
                // Outside an entry, the change is one of the entries, which the index sees.
                Concerns::Joined(join) if tree.index.is_some() => {
                    let column = tree.analysis.column(join.read);
                    let Some(entry) = above(column.list) else { continue };
                    let keys = tree.keys_in(column, entry);
                    self.joined.extend(keys.into_iter().map(|key| (join, key, entry.address())));
                }
                Concerns::AllAlike(xpath) => {
                    _ = self.alike.insert((constraint, xpath, top.clone()))
                }
                _ => self.call(constraint, top),
            }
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
            self.checks.push(Check::Choice(parent.clone(), group));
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
            self.checks.push(Check::Child(parent.clone(), node));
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
        if let Some(child) = child.filter(|_| self.checker.tree.index.is_some()) {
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
                self.checks.push(Check::Child(new.clone(), node));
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
        let (mut is_reshaped, is_indexed) = (false, self.checker.tree.index.is_some());
        for (was, is) in Entries::differences(Some(before), Some(after)) {
            is_reshaped |= was.map(|(rank, _)| rank) != is.map(|(rank, _)| rank);
            let (was, is) =
                (was.map(|entry| old.entry(list, entry)), is.map(|entry| new.entry(list, entry)));
            match (&was, &is) {
                _ if !is_indexed => {}
                (Some(was), Some(is)) => self.changes.entry(&self.checker, was, is),
                (Some(entry), None) | (None, Some(entry)) => {
                    self.changes.subtree(&self.checker, entry, is.is_some())
                }
                (None, None) => {}
            }
            // The order of the entries below it changes with it.
            if let (Some(was), Some(is), true) = (&was, &is, is_indexed)
                && was.order != is.order
            {
                let mut below = Changes::default();
                below.subtree(&self.checker, is, true);
                self.changes.keys.append(&mut below.keys);
            }
            match (was, is) {
                (Some(was), Some(is)) => self.branch(&was, &is),
                (None, Some(is)) => self.checks.push(Check::Instance(is)),
                _ => {}
            }
        }
        if is_reshaped {
            self.checks.push(Check::Presence(new.clone(), list));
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

    fn follow_index(&mut self) {
        let Some(index) = self.checker.tree.index.clone() else { return };
        let schema = self.checker.tree.root.node.schema();
        self.changes.lost.sort_unstable();
        self.changes.lost.dedup();
        self.changes.contested.sort_unstable();
        self.changes.contested.dedup();
        for path in
            self.changes.lost.iter().flat_map(|(slot, top)| index.paths(schema, *slot, top.clone()))
        {
            let Some((last, above)) = path.split_last() else { continue };
            let Some(parent) = self.checker.tree.descend(above) else { continue };
            let references = self.checker.instances(&parent, last.node);
            references.iter().for_each(|reference| self.checker.reference(reference));
        }
        for &slot in &self.changes.contested {
            let mut entries = self.indexed(slot, Address::default());
            entries.sort();
            // Equal hashes need not mean the same parent.
            for siblings in entries.chunk_by(|a, b| a.parent == b.parent) {
                self.checker.uniques(siblings[0].node, siblings);
            }
        }
    }
}
