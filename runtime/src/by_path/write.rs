//! The representations of resources, and the pieces of other replies.

use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema, Step, Value};

use crate::base::error::Result;
use crate::base::json::Json;
use crate::base::kinds::Format;
use crate::base::kinds::Layout;
use crate::base::stream::Source;
use crate::codec::escape::escape;
use crate::codec::write::{write, write_children};
use crate::codec::xml::{Namespaces, is_character};
use crate::query::reply::for_reply;
use crate::tree::{Branch, Child, Tree, locate};

/// All of a tree, as a reply has it.
fn write_root(tree: &Tree, format: Format) -> Result<String> {
    write(&for_reply(tree, format).root, tree.schema.root(), format, Layout::Compact)
}

/// The last node of a path with all its instances there, as the top of a document.
pub fn write_instance(tree: &Tree, path: &InstanceIdentifier, format: Format) -> Result<String> {
    let hops = locate(&tree.schema, path)?;
    let Some((last, above)) = hops.split_last() else { return write_root(tree, format) };
    let parent = above.last().map_or(tree.schema.root(), |hop| hop.node);
    let mut alone = for_reply(tree, format).root.descend(above).unwrap_or(Branch::empty()).clone();
    let others: Vec<_> = alone.iter(parent).map(|(node, _)| node).collect();
    others.into_iter().filter(|&node| node != last.node).for_each(|n| drop(alone.remove(n)));
    write_children(&alone, parent, format)
}

/// The path of each instance at a path, but for the entries of a list without keys.
pub fn instance_paths(tree: &Tree, path: &InstanceIdentifier) -> Vec<InstanceIdentifier> {
    let entry = |node: Node<'_>, predicate| {
        path.parent().unwrap_or_default().join(Step::new(node.qname(), predicate))
    };
    match tree.select(path) {
        Ok(Some((node, Child::List(entries)))) => {
            let predicates = entries.iter().map(|(_, branch)| branch.predicate(node));
            predicates
                .filter(|predicate| *predicate != Predicate::None)
                .map(|predicate| entry(node, predicate))
                .collect()
        }
        Ok(Some((node, Child::LeafList(values)))) => values
            .iter()
            .cloned()
            .map(Predicate::Value)
            .map(|predicate| entry(node, predicate))
            .collect(),
        Ok(Some(_)) => vec![path.clone()],
        _ => Vec::new(),
    }
}

/// The parameters of the output that a tree consists of, unless it has none.
pub fn write_output(reply: &Tree, format: Format) -> Result<Option<String>> {
    let hops = reply.message_hops().unwrap_or_default();
    let node = hops.last().map(|hop| hop.node).filter(|node| node.kind() == NodeKind::Output);
    let branch = reply.root.descend(&hops).filter(|branch| !branch.is_empty());
    node.zip(branch).map(|(node, branch)| write(branch, node, format, Layout::Compact)).transpose()
}

/// A JSON string, with its quotes.
pub fn json_string(text: &str) -> String {
    Json::String(text.into()).to_text(Layout::Compact)
}

/// Text for an element or an attribute. What XML cannot hold is replaced.
pub fn xml_text(text: &str) -> String {
    let mut out = String::new();
    escape(&mut out, &text.replace(|c| !is_character(c), "\u{fffd}"), true);
    out
}

/// The attributes that declare a path's prefixes, and its text.
///
/// # Errors
///
/// If the path names a module that the schema lacks.
pub fn xml_path(schema: &Schema, path: &InstanceIdentifier) -> Result<(String, String)> {
    let (mut namespaces, mut declarations) = (Namespaces::new(schema), String::new());
    let text = namespaces.text(&Value::InstanceIdentifier(path.clone()))?;
    namespaces.declare(&mut declarations, 0);
    Ok((declarations, xml_text(&text)))
}
