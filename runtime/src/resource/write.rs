//! The representations of resources, and the pieces of other replies.

use yang_schema::{InstanceIdentifier, NodeKind, Predicate, Schema, Step, Value};

use super::Resource;
use crate::codec::json::Json;
use crate::codec::xml::{Namespaces, escape, is_character};
use crate::codec::{self, Layout};
use crate::flow::Source;
use crate::tree::{Branch, Child};
use crate::{Format, Result, Tree};

impl Resource {
    /// Its representation, from a tree that a filter has cut down to it.
    ///
    /// # Errors
    ///
    /// If the data cannot be written in this format.
    pub fn write(&self, tree: &Tree, format: Format) -> Result<String> {
        let (hops, tree) = (self.hops()?, tree.for_reply(format));
        let Some((last, above)) = hops.split_last() else {
            let data = codec::write(&tree.root, self.node(), format, Layout::Compact)?;
            return Ok(match format {
                Format::Json => format!(r#"{{"ietf-restconf:data":{data}}}"#),
                Format::Xml => format!(
                    r#"<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">{data}</data>"#
                ),
            });
        };
        let parent = above.last().map_or(self.schema.root(), |hop| hop.node);
        let mut alone = tree.root.descend(above).unwrap_or(Branch::empty()).clone();
        let others: Vec<_> = alone.iter(parent).map(|(node, _)| node).collect();
        others.into_iter().filter(|&node| node != last.node).for_each(|n| drop(alone.remove(n)));
        codec::write_children(&alone, parent, format)
    }

    /// The path of each instance that a tree has of it, but for the entries of a list without keys.
    pub fn instances(&self, tree: &Tree) -> Vec<InstanceIdentifier> {
        let entry = |predicate| {
            self.path.parent().unwrap_or_default().join(Step::new(self.node().qname(), predicate))
        };
        match tree.select(&self.path) {
            Ok(Some((node, Child::List(entries)))) => {
                let predicates = entries.iter().map(|(_, branch)| branch.predicate(node));
                predicates.filter(|predicate| *predicate != Predicate::None).map(entry).collect()
            }
            Ok(Some((_, Child::LeafList(values)))) => {
                values.iter().cloned().map(Predicate::Value).map(entry).collect()
            }
            Ok(Some(_)) => vec![self.path.clone()],
            _ => Vec::new(),
        }
    }

    /// The output of this operation (RFC 8040 section 3.6.2), unless it is empty.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn write_output(&self, reply: &Tree, format: Format) -> Result<Option<String>> {
        let hops = reply.message_hops().unwrap_or_default();
        let node = hops.last().map(|hop| hop.node).filter(|node| node.kind() == NodeKind::Output);
        let branch = reply.root.descend(&hops).filter(|branch| !branch.is_empty());
        let Some((node, branch)) = node.zip(branch) else { return Ok(None) };
        let text = codec::write(branch, node, format, Layout::Compact)?;
        Ok(Some(match format {
            Format::Json => text,
            Format::Xml => {
                format!(
                    r#"<output xmlns="{}">{text}</output>"#,
                    xml_text(node.module().namespace())
                )
            }
        }))
    }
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
