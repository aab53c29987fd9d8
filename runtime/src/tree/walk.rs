//! Going through the instances of a tree, to look at them or to keep some.

use std::fmt;

use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema};

use super::{Branch, Child, Entries, Hop, Tree, locate_pattern, path_of};
use crate::base::annotations;
use crate::base::annotations::Annotations;
use crate::base::error::Result;
use crate::base::stream::Source;

/// The way from the root to an instance: each schema node, with the keys or the value of its entry.
#[derive(Clone, Default)]
pub struct Trail<'s>(pub(crate) Vec<Hop<'s>>);

impl<'s> Trail<'s> {
    /// Looks up a path.
    ///
    /// # Errors
    ///
    /// If it does not fit the schema.
    pub fn new(schema: &'s Schema, path: &InstanceIdentifier) -> Result<Self> {
        locate_pattern(schema, path).map(Self)
    }

    /// The way to the input, output or notification that a tree consists of.
    pub fn of_message(tree: &'s Tree) -> Option<Self> {
        tree.message_hops().map(Self)
    }

    /// Its steps, from the top down.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (Node<'s>, &Predicate)> {
        self.0.iter().map(|hop| (hop.node, &hop.predicate))
    }

    /// The node that it ends at; `None` for the root.
    pub fn node(&self) -> Option<Node<'s>> {
        self.0.last().map(|hop| hop.node)
    }

    /// The way to the parent; `None` for the root.
    pub fn parent(&self) -> Option<Self> {
        self.0.split_last().map(|(_, above)| Self(above.to_vec()))
    }

    /// The way on to a child that is no entry.
    #[must_use]
    pub fn child(&self, node: Node<'s>) -> Self {
        Self(self.0.iter().cloned().chain([Hop { node, predicate: Predicate::None }]).collect())
    }

    /// As a path.
    pub fn path(&self) -> InstanceIdentifier {
        path_of(&self.0)
    }
}

impl fmt::Debug for Trail<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Trail({})", self.path())
    }
}

/// What [`Tree::retain`] keeps of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Retain {
    /// The instance and all below it.
    All,
    /// The instance. Each child is judged in turn.
    Part,
    /// Nothing.
    Nothing,
}

impl Tree {
    /// The instances that `judge` keeps. An entry goes with any of its keys, and a non-presence
    /// container with its last child. The result shares what it can with this tree.
    #[must_use]
    pub fn retain<'t>(&'t self, mut judge: impl FnMut(&Trail<'t>) -> Retain) -> Tree {
        let mut walk = Walk { trail: Trail::default(), judge: &mut judge };
        let root = walk.children(self.schema.root(), &self.root);
        Tree::from_branch(self.schema.clone(), root.unwrap_or_default())
    }

    /// Visits each instance at and below a path, parents first. A list without keys in the path
    /// stands for all of its entries.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema.
    pub fn walk<'t>(
        &'t self,
        path: impl AsRef<InstanceIdentifier>,
        mut visit: impl FnMut(&Trail<'t>),
    ) -> Result<()> {
        let hops = locate_pattern(&self.schema, path.as_ref())?;
        let mut judge = |trail: &Trail<'t>| {
            visit(trail);
            Retain::Part
        };
        let mut walk = Walk { trail: Trail::default(), judge: &mut judge };
        match hops.split_last() {
            Some((last, above)) => {
                self.root.each_at(above, &mut Vec::new(), &mut |above, parent| {
                    walk.trail = Trail(above.to_vec());
                    walk.selected(parent, last.clone());
                })
            }
            None => _ = walk.children(self.schema.root(), &self.root),
        }
        Ok(())
    }
}

impl Branch {
    /// Visits the branches that a pattern leads to, each with the way from this one.
    pub(crate) fn each_at<'s>(
        &self,
        pattern: &[Hop<'s>],
        way: &mut Vec<Hop<'s>>,
        visit: &mut dyn FnMut(&[Hop<'s>], &Branch),
    ) {
        let Some((hop, rest)) = pattern.split_first() else { return visit(way, self) };
        let mut enter = |branch: &Branch, predicate| {
            way.push(Hop { node: hop.node, predicate });
            branch.each_at(rest, way, visit);
            way.pop();
        };
        match self
            .get(hop.node)
            .and_then(Child::as_entries)
            .filter(|_| hop.predicate == Predicate::None)
        {
            Some(entries) => {
                (1..).zip(entries.iter()).for_each(|(position, (_, entry))| {
                    match entry.predicate(hop.node) {
                        Predicate::None => enter(entry, Predicate::Position(position)),
                        keys => enter(entry, keys),
                    }
                })
            }
            None => {
                self.enter(hop).into_iter().for_each(|inner| enter(inner, hop.predicate.clone()))
            }
        }
    }
}

struct Walk<'w, 's> {
    trail: Trail<'s>,
    judge: &'w mut dyn FnMut(&Trail<'s>) -> Retain,
}

impl<'s> Walk<'_, 's> {
    fn selected(&mut self, parent: &Branch, last: Hop<'s>) {
        match parent.select(&last) {
            Some(Child::List(entries)) => _ = self.entries(last.node, &entries),
            Some(Child::LeafList(values)) => values.iter().for_each(|value| {
                self.keeps(last.node, Predicate::Value(value.clone()));
            }),
            Some(Child::Container(branch)) => _ = self.branch(last, &branch),
            Some(_) => _ = self.keeps(last.node, last.predicate),
            None => {}
        }
    }

    fn keeps(&mut self, node: Node<'s>, predicate: Predicate) -> bool {
        self.trail.0.push(Hop { node, predicate });
        let verdict = (self.judge)(&self.trail);
        self.trail.0.pop();
        verdict != Retain::Nothing
    }

    fn branch(&mut self, hop: Hop<'s>, branch: &Branch) -> Option<Branch> {
        let node = hop.node;
        self.trail.0.push(hop);
        let kept = match (self.judge)(&self.trail) {
            Retain::All => Some(branch.clone()),
            Retain::Part => self.children(node, branch),
            Retain::Nothing => None,
        };
        self.trail.0.pop();
        kept.filter(|kept| kept.is(branch) || !kept.is_empty() || !node.is_non_presence_container())
    }

    /// `None` if all stay as they are.
    fn entries(&mut self, node: Node<'s>, old: &Entries) -> Option<Entries> {
        let mut changed: Option<Entries> = None;
        for (rank, entry) in old.iter() {
            match self.branch(Hop { node, predicate: entry.predicate(node) }, entry) {
                Some(kept) if kept.is(entry) => {}
                Some(kept) => {
                    if let Some(place) = changed.get_or_insert_with(|| old.clone()).get_mut(rank) {
                        *place = kept;
                    }
                }
                None => _ = changed.get_or_insert_with(|| old.clone()).remove(rank),
            }
        }
        changed
    }

    fn children(&mut self, parent: Node<'s>, old: &Branch) -> Option<Branch> {
        let mut new = old.clone();
        for (node, child) in old.iter(parent) {
            match child {
                Child::Container(inner) => {
                    match self.branch(Hop { node, predicate: Predicate::None }, inner) {
                        Some(kept) if kept.is(inner) => {}
                        kept => new.set(node, kept.map(Child::Container)),
                    }
                }
                Child::List(entries) => {
                    if let Some(kept) = self.entries(node, entries) {
                        new.set(node, (kept.len() > 0).then_some(Child::List(kept)));
                    }
                }
                Child::LeafList(values) => {
                    let mut kept = Vec::new();
                    for (value, entry) in
                        values.iter().zip(annotations::Child::entries(node, values))
                    {
                        if self.keeps(node, Predicate::Value(value.clone())) {
                            kept.push(value.clone());
                        } else {
                            new.annotations_mut().put_child(entry, Annotations::default());
                        }
                    }
                    if kept.len() < values.len() {
                        new.set(node, (!kept.is_empty()).then(|| Child::LeafList(kept.into())));
                    }
                }
                _ if self.keeps(node, Predicate::None) => {}
                _ if parent.kind() == NodeKind::List && node.is_key() => return None,
                _ => _ = new.remove(node),
            }
        }
        Some(new)
    }
}
