//! Makes a tree fit for a reply, which must not fail for the content of one anydata or anyxml.

use yang_schema::Node;

use crate::base::anydata::AnyData;
use crate::base::kinds::Format;
use crate::tree::{Branch, Child, Tree};
use crate::xpath::analysis::Analysis;

/// The tree with all anydata and anyxml in this format: converted, or else as text.
pub fn for_reply(tree: &Tree, format: Format) -> Tree {
    let root = converted(&tree.root, tree.schema.root(), Analysis::of(&tree.schema), format);
    Tree::from_branch(tree.schema.clone(), root.unwrap_or_else(|| tree.root.clone()))
}

/// The tree as the content of an output parameter.
pub fn reply_content(tree: &Tree, format: Format) -> AnyData {
    AnyData::of_tree(for_reply(tree, format), format)
}

/// `None` if nothing in the branch changes.
fn converted(
    branch: &Branch,
    node: Node<'_>,
    analysis: &Analysis,
    format: Format,
) -> Option<Branch> {
    let mut new: Option<Branch> = None;
    for (node, child) in branch.iter(node).filter(|&(node, _)| analysis.facts(node).holds_any) {
        let child = match child {
            Child::Any(old) => {
                Some(old.for_reply(node, format)).filter(|new| new != old).map(Child::Any)
            }
            Child::Container(inner) => {
                converted(inner, node, analysis, format).map(Child::Container)
            }
            Child::List(old) => {
                let mut entries = None;
                for (rank, entry) in old.iter() {
                    if let Some(entry) = converted(entry, node, analysis, format) {
                        *entries.get_or_insert_with(|| old.clone()).get_mut(rank)? = entry;
                    }
                }
                entries.map(Child::List)
            }
            Child::Leaf(_) | Child::LeafList(_) => None,
        };
        child
            .into_iter()
            .for_each(|child| new.get_or_insert_with(|| branch.clone()).put(node, child));
    }
    new
}
