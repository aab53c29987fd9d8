//! The schema tree as one expression sees it: the mount jail of RFC 8528 section 4.
//!
//! The root of a mounted expression is the mount point. Its children are the mounted top-level nodes
//! and those that parent references lead into. No expression sees what is mounted below its own schema.

use super::Site;
use crate::__private::methods::*;
use crate::{Mount, Node, XPath};

impl<'s> Site<'s> {
    pub fn of_parent_reference(point: Node<'s>, xpath: XPath<'s>) -> Self {
        Self { xpath, node: point, context: point }
    }

    /// The node that `/` selects.
    #[inline]
    pub fn root(self) -> Node<'s> {
        self.node.raw().mount.root(self.node.schema())
    }

    /// Its schema, if that has parent references that lead anywhere.
    #[inline]
    pub fn borrower(self) -> Option<Mount<'s>> {
        self.node.mounted_in().filter(|mount| !mount.raw().referenced.is_empty())
    }

    /// Whether it can see a node that is a data child of `parent`.
    #[inline]
    pub fn sees(self, parent: Node<'s>, child: Node<'s>) -> bool {
        let mount = child.raw().mount;
        mount == self.node.raw().mount
            || mount == parent.raw().mount && ![parent, child].contains(&self.root())
    }

    /// The node that `..` selects.
    #[inline]
    pub fn parent(self, node: Node<'s>) -> Option<Node<'s>> {
        let (parent, mount) = (node.data_parent()?, node.raw().mount);
        if mount == self.node.raw().mount {
            return Some(parent);
        }
        let is_top_level = parent == mount.root(node.schema());
        (node != self.root()).then(|| if is_top_level { self.root() } else { parent })
    }

    /// The children of `parent` that are there only through parent references.
    pub fn borrowed(self, parent: Node<'s>) -> impl Iterator<Item = Node<'s>> {
        let mount = self.borrower().filter(|mount| mount.point() == parent);
        mount.into_iter().flat_map(Mount::referenced_nodes)
    }

    /// The nodes that `*` selects.
    pub fn children(self, parent: Node<'s>) -> impl Iterator<Item = Node<'s>> {
        let own = parent.data_children().filter(move |&child| self.sees(parent, child));
        own.chain(self.borrowed(parent))
    }
}
