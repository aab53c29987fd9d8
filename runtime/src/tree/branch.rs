//! The nodes of a persistent tree. Changing one copies it only if another tree shares it.

use std::sync::{Arc, LazyLock};

use yang_schema::{Node, NodeKind, Predicate, Value};

use super::Entries;
use crate::flow::{Instances, Source, keys_predicate};
use crate::{Annotations, AnyData, Result};

/// An instance with children: the root, a container or a list entry. Its schema node is known to
/// whoever walks down to it.
#[derive(Clone, Default)]
pub(crate) struct Branch(Arc<Inner>);

#[derive(Clone, Default)]
struct Inner {
    /// By their positions in the schema, so keys come first.
    children: Vec<(u32, Child)>,
    annotations: Annotations,
}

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
    pub(crate) fn new(mut children: Vec<(u32, Child)>, annotations: Annotations) -> Self {
        children.shrink_to_fit();
        Self(Arc::new(Inner { children, annotations }))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.children.is_empty()
    }

    /// Whether both are the very same instance, so that nothing below differs.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// A branch without children, which stands in for a non-presence container that is not there.
    pub(crate) fn empty() -> &'static Self {
        static EMPTY: LazyLock<Branch> = LazyLock::new(Branch::default);
        &EMPTY
    }

    /// The same for branches that are the very same instance, while they live.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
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
            || (self.0.annotations == other.0.annotations
                && self.differences(other, node).into_iter().all(are_equal))
    }

    fn find(&self, node: Node<'_>) -> Result<usize, usize> {
        self.0.children.binary_search_by_key(&(node.position() as u32), |&(position, _)| position)
    }

    #[inline]
    pub(crate) fn get(&self, node: Node<'_>) -> Option<&Child> {
        Some(&self.0.children[self.find(node).ok()?].1)
    }

    pub(crate) fn get_mut(&mut self, node: Node<'_>) -> Option<&mut Child> {
        let at = self.find(node).ok()?;
        Some(&mut Arc::make_mut(&mut self.0).children[at].1)
    }

    /// Sets a child. It keeps its annotations.
    pub(crate) fn put(&mut self, node: Node<'_>, child: Child) {
        let (found, children) = (self.find(node), &mut Arc::make_mut(&mut self.0).children);
        match found {
            Ok(at) => children[at].1 = child,
            Err(at) => children.insert(at, (node.position() as u32, child)),
        }
    }

    /// Sets a child, or removes it.
    pub(crate) fn set(&mut self, node: Node<'_>, child: Option<Child>) {
        match child {
            Some(child) => self.put(node, child),
            None => drop(self.remove(node)),
        }
    }

    pub(crate) fn remove(&mut self, node: Node<'_>) -> Option<Child> {
        let (at, inner) = (self.find(node).ok()?, Arc::make_mut(&mut self.0));
        inner.annotations.forget(node);
        Some(inner.children.remove(at).1)
    }

    /// The children of this instance of `node`.
    #[inline]
    pub(crate) fn iter<'s>(
        &self,
        node: Node<'s>,
    ) -> impl DoubleEndedIterator<Item = (Node<'s>, &Child)> {
        let members = node.members();
        self.0
            .children
            .iter()
            .map(move |(position, child)| (members[*position as usize].of(node.schema()), child))
    }

    /// The values of the first `count` children, which in a list entry are its keys.
    #[inline]
    pub(crate) fn keys(&self, count: usize) -> impl Iterator<Item = &Value> + Clone {
        self.0.children.iter().take(count).filter_map(|(_, child)| match child {
            Child::Leaf(value) => Some(value),
            _ => None,
        })
    }

    pub(crate) fn annotations_mut(&mut self) -> &mut Annotations {
        &mut Arc::make_mut(&mut self.0).annotations
    }
}

impl Child {
    #[inline]
    pub(crate) fn exists(&self, node: Node<'_>) -> bool {
        match self {
            Self::Container(branch) if node.is_non_presence_container() => {
                branch.iter(node).any(|(inner, child)| child.exists(inner))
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
    pub(crate) fn of_branch(node: Node<'_>, branch: Branch) -> Self {
        if node.kind() != NodeKind::List {
            return Self::Container(branch);
        }
        let mut entries = Entries::new(node.keys().len());
        entries.insert(branch, None);
        Self::List(entries)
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

    pub(crate) fn visit<'a, T>(&'a self, visit: impl FnOnce(Instances<'_, &'a Branch>) -> T) -> T {
        match self {
            Self::Leaf(value) => visit(Instances::Leaf(value)),
            Self::LeafList(values) => visit(Instances::LeafList(values)),
            Self::Any(content) => visit(Instances::Any(content)),
            Self::Container(branch) => visit(Instances::Container(branch)),
            Self::List(entries) => {
                visit(Instances::List(&mut entries.iter().map(|(_, entry)| entry)))
            }
        }
    }
}

impl<'a> Source<'a> for &'a Branch {
    const KEEPS_EMPTY_CONTAINERS: bool = true;

    #[inline]
    fn annotations(self) -> &'a Annotations {
        &self.0.annotations
    }

    #[inline]
    fn children<'s>(
        self,
        node: Node<'s>,
        visit: &mut impl FnMut(Node<'s>, Instances<'_, Self>) -> Result<()>,
    ) -> Result<()> {
        self.iter(node)
            .try_for_each(|(node, child)| child.visit(|instances| visit(node, instances)))
    }

    fn is_blank(self) -> bool {
        self.is_empty() && self.annotations().is_empty()
    }

    fn predicate(self, node: Node<'_>) -> Predicate {
        keys_predicate(node, self.keys(node.keys().len()).cloned())
    }
}
