//! The nodes of a persistent tree. Changing one copies it only if another tree shares it.

use std::sync::{Arc, LazyLock};

use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Predicate, Value};

use super::Entries;
use super::children::Children;
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::error::Result;
use crate::base::stream::{Instances, Source, keys_predicate};

/// An instance with children: the root, a container or a list entry. Its schema node is known to
/// whoever walks down to it.
#[derive(Clone, Default)]
pub(crate) struct Branch(Children);

/// The instances of one schema node in a branch. A list or leaf-list is never empty.
#[derive(Clone)]
pub(crate) enum Child {
    Leaf(Value),
    LeafList(Arc<[Value]>),
    Any(AnyData),
    Container(Branch),
    List(Entries),
}

impl Branch {
    /// The children are sorted by their positions in the schema, so keys come first.
    pub(crate) fn new(mut children: Vec<(u32, Child)>, annotations: Annotations) -> Self {
        Self::take(&mut children, 0, annotations)
    }

    /// As [`new`](Self::new), of the children from `start` on.
    #[inline(always)]
    pub(super) fn take(
        all: &mut Vec<(u32, Child)>,
        start: usize,
        annotations: Annotations,
    ) -> Self {
        Self(Children::take(all, start, annotations))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether both are the very same instance, so that nothing below differs.
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.address() == other.address()
    }

    /// A branch without children, which stands in for a non-presence container that is not there.
    pub(crate) fn empty() -> &'static Self {
        static EMPTY: LazyLock<Branch> = LazyLock::new(Branch::default);
        &EMPTY
    }

    /// The same for branches that are the very same instance, while they live.
    pub(crate) fn address(&self) -> usize {
        self.0.address()
    }

    /// A child, unless it is a non-presence container with nothing in it, which is as good as
    /// absent (RFC 7950 section 7.5.1).
    #[inline]
    pub(crate) fn existing(&self, node: Node<'_>) -> Option<&Child> {
        self.get(node).filter(|child| child.exists(node))
    }

    /// The children that are not the very same in both instances of `node`, in schema order.
    pub(crate) fn differences<'b, 's>(
        &'b self,
        new: &'b Self,
        node: Node<'s>,
    ) -> Vec<(Node<'s>, Option<&'b Child>, Option<&'b Child>)> {
        let gone = self
            .iter(node)
            .filter(|(child, _)| new.get(*child).is_none())
            .map(|(child, old)| (child, Some(old), None));
        let others = new.iter(node).map(|(child, new)| (child, self.get(child), Some(new)));
        let mut all: Vec<_> = gone
            .chain(others)
            .filter(|(_, old, new)| !old.zip(*new).is_some_and(|(old, new)| old.is(new)))
            .collect();
        all.sort_by_key(|(child, ..)| child.position());
        all
    }

    /// Whether both instances of `node` have the same data and annotations. An entry that has been
    /// moved and moved back may count as different.
    pub(crate) fn equals(&self, other: &Self, node: Node<'_>) -> bool {
        let are_equal =
            |(child, old, new): (Node<'_>, Option<&Child>, Option<&Child>)| match (old, new) {
                (Some(Child::Container(old)), Some(Child::Container(new))) => {
                    old.equals(new, child)
                }
                (Some(Child::List(old)), Some(Child::List(new))) => {
                    Entries::differences(Some(old), Some(new)).into_iter().all(|(was, is)| {
                        was.zip(is).is_some_and(|(was, is)| {
                            (was.0 == is.0 || !child.is_ordered_by_user())
                                && was.1.equals(is.1, child)
                        })
                    })
                }
                _ => false,
            };
        self.is(other)
            || (self.annotations() == other.annotations()
                && self.differences(other, node).into_iter().all(are_equal))
    }

    #[inline]
    pub(crate) fn get(&self, node: Node<'_>) -> Option<&Child> {
        self.0.get(node.raw().position)
    }

    pub(crate) fn get_mut(&mut self, node: Node<'_>) -> Option<&mut Child> {
        self.0.get_mut(node.raw().position)
    }

    /// Sets a child. It keeps its annotations.
    pub(crate) fn put(&mut self, node: Node<'_>, child: Child) {
        self.0.put(node.raw().position, child);
    }

    /// Sets a child, or removes it.
    pub(crate) fn set(&mut self, node: Node<'_>, child: Option<Child>) {
        match child {
            Some(child) => self.put(node, child),
            None => drop(self.remove(node)),
        }
    }

    pub(crate) fn remove(&mut self, node: Node<'_>) -> Option<Child> {
        let child = self.0.remove(node.raw().position)?;
        if self.annotations().has_children() {
            self.annotations_mut().forget(node);
        }
        Some(child)
    }

    /// The children of this instance of `node`.
    #[inline]
    pub(crate) fn iter<'s>(&self, node: Node<'s>) -> impl Iterator<Item = (Node<'s>, &Child)> {
        let (members, schema) = (node.members(), node.schema());
        self.0.iter().map(move |(position, child)| (members[position as usize].of(schema), child))
    }

    /// The values of the first `count` children, which in a list entry are its keys.
    #[inline]
    pub(crate) fn keys(&self, count: usize) -> impl Iterator<Item = &Value> + Clone {
        self.0.iter().take(count).filter_map(|(_, child)| match child {
            Child::Leaf(value) => Some(value),
            _ => None,
        })
    }

    pub(crate) fn annotations_mut(&mut self) -> &mut Annotations {
        self.0.annotations_mut()
    }
}

impl Child {
    #[inline]
    pub(crate) fn exists(&self, node: Node<'_>) -> bool {
        match self {
            Self::Container(branch) => {
                branch.iter(node).any(|(inner, child)| child.exists(inner))
                    || !node.is_non_presence_container()
            }
            _ => true,
        }
    }

    /// Whether both are equal, as far as that shows without looking into branches.
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(a), Self::Leaf(b)) => a == b,
            (Self::LeafList(a), Self::LeafList(b)) => a == b,
            (Self::Any(a), Self::Any(b)) => a == b,
            (Self::Container(a), Self::Container(b)) => a.is(b),
            (Self::List(a), Self::List(b)) => a.is(b),
            _ => false,
        }
    }

    /// A container, or a list with this one entry.
    #[inline(always)]
    pub(crate) fn of_branch(node: Node<'_>, branch: Branch) -> Self {
        if node.kind() != NodeKind::List {
            return Self::Container(branch);
        }
        Self::List(Entries::of_one(node.keys().len(), branch))
    }

    pub(crate) fn as_branch(&self) -> Option<&Branch> {
        if let Self::Container(branch) = self { Some(branch) } else { None }
    }

    pub(crate) fn as_entries(&self) -> Option<&Entries> {
        if let Self::List(entries) = self { Some(entries) } else { None }
    }

    /// The value of a leaf, or those of a leaf-list.
    pub(crate) fn values(&self) -> &[Value] {
        match self {
            Self::Leaf(value) => std::slice::from_ref(value),
            Self::LeafList(values) => values,
            _ => &[],
        }
    }

    #[inline]
    pub(crate) fn visit<'a, T>(&'a self, visit: impl FnOnce(Instances<'_, &'a Branch>) -> T) -> T {
        match self {
            Self::Leaf(value) => visit(Instances::Leaf(value)),
            Self::LeafList(values) => visit(Instances::LeafList(values)),
            Self::Any(content) => visit(Instances::Any(content)),
            Self::Container(branch) => visit(Instances::Container(branch)),
            Self::List(entries) => {
                let (mut one, mut all);
                visit(Instances::List(match entries.only() {
                    Some((_, entry)) => {
                        one = std::iter::once(entry);
                        &mut one
                    }
                    None => {
                        all = entries.iter().map(|(_, entry)| entry);
                        &mut all
                    }
                }))
            }
        }
    }
}

impl<'a> Source<'a> for &'a Branch {
    const KEEPS_EMPTY_CONTAINERS: bool = true;

    #[inline]
    fn annotations(self) -> &'a Annotations {
        self.0.annotations()
    }

    #[inline]
    fn children<'s>(
        self,
        node: Node<'s>,
        visit: &mut impl FnMut(Node<'s>, Instances<'_, Self>) -> Result<()>,
    ) -> Result<()> {
        for (node, child) in self.iter(node) {
            child.visit(|instances| visit(node, instances))?;
        }
        Ok(())
    }

    fn is_blank(self) -> bool {
        self.is_empty() && self.annotations().is_empty()
    }

    fn predicate(self, node: Node<'_>) -> Predicate {
        keys_predicate(node, self.keys(node.keys().len()).cloned())
    }
}
