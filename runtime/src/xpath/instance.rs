//! A node of the accessible tree, with the way up to the root.

use std::cell::Cell;
use std::cmp::Ordering;
use std::rc::Rc;

use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, QName, Step, Value};

use crate::base::annotations;
use crate::base::annotations::{Annotations, NONE};
use crate::base::anydata::AnyData;
use crate::base::stream::Source;
use crate::tree::{Address, Branch, Child, Hop, Rank, Trail};

#[derive(Clone)]
pub(crate) struct Instance<'t>(Rc<Inner<'t>>);

pub(crate) struct Inner<'t> {
    pub(crate) parent: Option<Instance<'t>>,
    pub(crate) node: Node<'t>,
    /// Tells it from the other instances of its node: a rank, or an index.
    pub(crate) order: u64,
    pub(crate) holds: Holds<'t>,
    /// It is a default in use, or a non-presence container that the data does not have.
    pub(crate) is_implicit: bool,
    depth: usize,
    /// For a list entry, its position from 1 if the walk to it has counted that, and otherwise 0.
    position: Cell<u32>,
    /// It is known that nothing at or below it is hidden from the reader.
    is_unveiled: Cell<bool>,
}

#[derive(Clone, Copy)]
pub(crate) enum Holds<'t> {
    Branch(&'t Branch),
    Value(&'t Value),
    Any(&'t AnyData),
    /// The stand-in for a node whose own `when` is being evaluated (RFC 7950 section 7.21.5).
    Dummy,
    /// The text node of a leaf, or an annotation. Their `node` is their parent's.
    Text(&'t Value),
    Attribute(&'t QName, &'t Value),
}

impl<'t> std::ops::Deref for Instance<'t> {
    type Target = Inner<'t>;

    #[inline]
    fn deref(&self) -> &Inner<'t> {
        &self.0
    }
}

impl<'t> Instance<'t> {
    pub(crate) fn root(node: Node<'t>, branch: &'t Branch) -> Self {
        Self(Rc::new(Inner {
            parent: None,
            node,
            order: 0,
            holds: Holds::Branch(branch),
            is_implicit: false,
            depth: 0,
            position: Cell::new(0),
            is_unveiled: Cell::new(false),
        }))
    }

    #[inline]
    pub(crate) fn child(
        &self,
        node: Node<'t>,
        order: u64,
        holds: Holds<'t>,
        is_implicit: bool,
    ) -> Self {
        Self(Rc::new(Inner {
            parent: Some(self.clone()),
            node,
            order,
            holds,
            is_implicit,
            depth: self.depth + 1,
            position: Cell::new(0),
            is_unveiled: self.is_unveiled.clone(),
        }))
    }

    #[inline]
    pub(crate) fn entry(&self, list: Node<'t>, (rank, entry): (Rank, &'t Branch)) -> Self {
        self.child(list, rank.0, Holds::Branch(entry), false)
    }

    /// Calls `visit` on each instance that a child of this one has in the data.
    #[inline]
    pub(crate) fn each(&self, node: Node<'t>, child: &'t Child, mut visit: impl FnMut(Self)) {
        match child {
            Child::Any(content) => visit(self.child(node, 0, Holds::Any(content), false)),
            Child::Container(branch) => visit(self.child(node, 0, Holds::Branch(branch), false)),
            Child::List(entries) => {
                let mut visit = |(position, entry)| {
                    let entry = self.entry(node, entry);
                    entry.position.set(position);
                    visit(entry)
                };
                match entries.only() {
                    Some(entry) => visit((1, entry)),
                    None => (1..).zip(entries.iter()).for_each(visit),
                }
            }
            _ => (0..)
                .zip(child.values())
                .for_each(|(at, value)| visit(self.child(node, at, Holds::Value(value), false))),
        }
    }

    #[inline]
    pub(crate) fn branch(&self) -> Option<&'t Branch> {
        if let Holds::Branch(branch) = self.holds { Some(branch) } else { None }
    }

    #[inline]
    pub(crate) fn value(&self) -> Option<&'t Value> {
        match self.holds {
            Holds::Value(value) | Holds::Text(value) | Holds::Attribute(_, value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_element(&self) -> bool {
        !matches!(self.holds, Holds::Text(_) | Holds::Attribute(..))
    }

    /// Itself, its parent, and so on to the root.
    pub(crate) fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |at| at.parent.as_ref())
    }

    /// A branch's include those of its leaves.
    pub(crate) fn annotations(&self) -> &'t Annotations {
        let Some(parent) =
            self.parent.as_ref().and_then(Self::branch).filter(|_| !self.is_implicit)
        else {
            return &NONE;
        };
        match (self.holds, self.node.kind()) {
            (Holds::Branch(branch), _) => branch.annotations(),
            _ if !parent.annotations().has_children() => &NONE,
            (Holds::Value(value), NodeKind::LeafList) => {
                let earlier = parent
                    .get(self.node)
                    .map_or(&[][..], |child| &child.values()[..self.order as usize]);
                let repeats = if self.node.is_config() {
                    0
                } else {
                    earlier.iter().filter(|other| *other == value).count()
                };
                parent
                    .annotations()
                    .child(&annotations::Child::of(self.node, Some((value.clone(), repeats))))
            }
            (Holds::Value(_) | Holds::Any(_), _) => parent.annotations().of(self.node),
            _ => &NONE,
        }
    }

    /// The same container or entry in another tree.
    pub(crate) fn counterpart<'b>(&self, root: &'b Branch) -> Option<&'b Branch> {
        let Some(parent) = &self.parent else { return Some(root) };
        match parent.counterpart(root)?.get(self.node) {
            Some(Child::List(entries)) => Some(entries.find(entries.keys_of(self.branch()?))?.1),
            Some(child) => child.as_branch(),
            None => self.node.is_non_presence_container().then(Branch::empty),
        }
    }

    /// Its place among its siblings in document order.
    pub(crate) fn place(&self) -> (usize, u64) {
        match self.holds {
            Holds::Attribute(..) => (0, self.order),
            _ => (self.node.position() + 1, self.order),
        }
    }

    pub(crate) fn predicate(&self) -> Predicate {
        match (self.holds, self.node.kind()) {
            (Holds::Value(value), NodeKind::LeafList) => Predicate::Value(value.clone()),
            (Holds::Branch(entry), NodeKind::List) if self.node.keys().len() > 0 => {
                entry.predicate(self.node)
            }
            (Holds::Branch(_), NodeKind::List) if self.position.get() > 0 => {
                Predicate::Position(self.position.get())
            }
            (Holds::Branch(_), NodeKind::List) => {
                let entries = self
                    .parent
                    .as_ref()
                    .and_then(|parent| parent.branch()?.get(self.node)?.as_entries());
                let position = entries
                    .and_then(|entries| entries.iter().position(|(rank, _)| rank.0 == self.order));
                position.map_or(Predicate::None, |at| Predicate::Position(at as u32 + 1))
            }
            _ => Predicate::None,
        }
    }

    pub(crate) fn is_unveiled(&self) -> bool {
        self.is_unveiled.get()
    }

    pub(super) fn unveil(&self) {
        self.is_unveiled.set(true);
    }

    pub(super) fn trail(&self) -> Trail<'t> {
        let below_root = self.lineage().filter(|at| at.parent.is_some());
        let mut hops: Vec<_> =
            below_root.map(|at| Hop { node: at.node, predicate: at.predicate() }).collect();
        hops.reverse();
        Trail(hops)
    }

    pub(crate) fn address(&self) -> Address {
        let keys = |at: &Self| {
            at.branch()
                .into_iter()
                .flat_map(|entry| entry.keys(at.node.keys().len()))
                .cloned()
                .collect()
        };
        let below_root = self.lineage().filter(|at| at.parent.is_some());
        let steps: Vec<_> = below_root.map(|at| (at.node.id(), keys(at))).collect();
        steps.into_iter().rev().collect()
    }

    pub(crate) fn path(&self) -> InstanceIdentifier {
        let below_root = self.lineage().filter(|at| at.parent.is_some() && at.is_element());
        let steps: Vec<_> =
            below_root.map(|at| Step::new(at.node.qname(), at.predicate())).collect();
        steps.into_iter().rev().collect()
    }
}

/// Document order.
impl Ord for Instance<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.parent, &other.parent) {
            _ if Rc::ptr_eq(&self.0, &other.0) => Ordering::Equal,
            (Some(above), _) if self.depth > other.depth => {
                above.cmp(other).then(Ordering::Greater)
            }
            (_, Some(above)) if self.depth < other.depth => self.cmp(above).then(Ordering::Less),
            (Some(own), Some(others)) => {
                own.cmp(others).then_with(|| self.place().cmp(&other.place()))
            }
            _ => Ordering::Equal,
        }
    }
}

impl PartialOrd for Instance<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Instance<'_> {}
