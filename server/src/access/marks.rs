//! What the schema says about access, worked out once.

use std::collections::HashSet;
use std::iter::successors;

use yang_runtime::Schema;
use yang_runtime::schema::__private::methods::*;
use yang_runtime::schema::__private::raw::NodeId;
use yang_runtime::schema::Node;

#[derive(Default)]
pub(super) struct Marks {
    /// At or below a `default-deny-all`.
    secret: HashSet<NodeId>,
    /// At or below a `default-deny-write`.
    guarded: HashSet<NodeId>,
    above_secret: HashSet<NodeId>,
    /// With a descendant of another module.
    mixed: HashSet<NodeId>,
}

fn has_extension(node: Node<'_>, keyword: &str) -> bool {
    node.extensions().any(|extension| {
        extension.keyword() == keyword
            && extension.module().is_some_and(|module| module.name() == super::MODULE)
    })
}

fn add_subtree(set: &mut HashSet<NodeId>, top: Node<'_>) {
    let mut open = vec![top];
    while let Some(node) = open.pop() {
        if set.insert(node.id()) {
            open.extend(node.children());
        }
    }
}

impl Marks {
    pub(super) fn new(schema: &Schema) -> Self {
        let mut marks = Self::default();
        for node in schema.nodes() {
            let above = || successors(node.parent(), |node| node.parent()).map(Node::id);
            // A template can hold, and so reveal or set, any node that is marked.
            let is_templates =
                node.name() == "templates" && node.module().name() == "cargo-yang-templates";
            if is_templates || has_extension(node, "default-deny-all") {
                add_subtree(&mut marks.secret, node);
                marks.above_secret.extend(above());
            }
            if has_extension(node, "default-deny-write") {
                add_subtree(&mut marks.guarded, node);
            }
            if node.parent().is_some_and(|parent| parent.raw().module != node.raw().module) {
                marks.mixed.extend(above());
            }
        }
        marks
    }

    pub(super) fn is_secret(&self, node: Node<'_>) -> bool {
        self.secret.contains(&node.id())
    }

    pub(super) fn is_guarded(&self, node: Node<'_>) -> bool {
        self.guarded.contains(&node.id())
    }

    pub(super) fn has_secret(&self, node: Node<'_>) -> bool {
        self.is_secret(node) || self.above_secret.contains(&node.id())
    }

    pub(super) fn is_mixed(&self, node: Node<'_>) -> bool {
        self.mixed.contains(&node.id())
    }
}
