//! The nodes of a persistent tree. Changing one copies it only if another tree shares it.

use std::sync::Arc;

use yang_schema::{Node, Predicate, Value};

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
    pub(super) fn new(mut children: Vec<(u32, Child)>, annotations: Annotations) -> Self {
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
    pub(crate) fn put(&mut self, node: Node<'_>, child: Child) -> &mut Child {
        let (found, children) = (self.find(node), &mut Arc::make_mut(&mut self.0).children);
        match found {
            Ok(at) => children[at].1 = child,
            Err(at) => children.insert(at, (node.position() as u32, child)),
        }
        &mut children[found.unwrap_or_else(|at| at)].1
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
