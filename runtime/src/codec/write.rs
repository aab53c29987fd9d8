//! Writes documents in either format.

use std::{fmt, io};

use yang_schema::{Node, NodeKind};

use super::spool::Spool;
use super::{json, xml};
use crate::base::attributes::YANG_NAMESPACE;
use crate::base::error::Result;
use crate::base::kinds::{Format, Layout};
use crate::base::stream::Source;
use crate::tree::{Hop, Tree};

/// Writes documents to an [`io::Write`], in pieces of some 32 KiB. It needs no buffer of yours.
///
/// After an error, a part of the document may have been written.
#[derive(Clone, Copy, Debug)]
pub struct Writer {
    pub(crate) format: Format,
    pub(crate) layout: Layout,
}

impl Writer {
    /// A writer of this format, without white space.
    pub fn new(format: Format) -> Self {
        Self { format, layout: Layout::Compact }
    }

    /// Indents the document.
    #[must_use]
    pub fn pretty(self, is_pretty: bool) -> Self {
        Self { layout: if is_pretty { Layout::Pretty } else { Layout::Compact }, ..self }
    }

    /// Writes a tree, as [`Tree::to_xml`] and [`Tree::to_json`] do.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the content of an anydata or anyxml, or the output fails.
    pub fn write_tree(&self, tree: &Tree, mut output: impl io::Write) -> Result<()> {
        self.tree(tree, Spool::to(&mut output)).map(drop)
    }

    fn tree(self, tree: &Tree, mut out: Spool<'_>) -> Result<String> {
        let is_action = |hops: Vec<Hop<'_>>| {
            hops.len() > 1 && hops[hops.len() - 1].node.kind() == NodeKind::Input
        };
        if self.format == Format::Json || !tree.message_hops().is_some_and(is_action) {
            return self.instance(&tree.root, tree.schema.root(), out);
        }
        let text = self.instance(&tree.root, tree.schema.root(), Spool::default())?;
        let end = if self.layout == Layout::Pretty { "\n" } else { "" };
        out.text = format!("<action xmlns=\"{YANG_NAMESPACE}\">{end}{text}</action>{end}");
        out.finish()
    }

    pub(crate) fn instance<'a>(
        self,
        source: impl Source<'a>,
        node: Node<'_>,
        out: Spool<'_>,
    ) -> Result<String> {
        match self.format {
            Format::Xml => xml::write(source, node, self.layout, out),
            Format::Json => json::write(source, node, self.layout, out),
        }
    }
}

/// Writes an instance of `node` as a document.
pub(crate) fn write<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    format: Format,
    layout: Layout,
) -> Result<String> {
    Writer { format, layout }.instance(source, node, Spool::default())
}

/// Writes the children of an instance of `node` as if they were top-level nodes.
pub(crate) fn write_children<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    format: Format,
) -> Result<String> {
    write_children_in(source, node, format, Layout::Compact)
}

pub(crate) fn write_children_in<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    format: Format,
    layout: Layout,
) -> Result<String> {
    match format {
        Format::Xml => xml::write_children(source, node, layout),
        Format::Json => json::write_children(source, node, layout),
    }
}

pub(crate) fn write_output(reply: &Tree, format: Format) -> Result<String> {
    let hops = reply.message_hops().unwrap_or_default();
    let output: Option<(Node<'_>, _)> =
        hops.last().map(|hop| hop.node).zip(reply.root.descend(&hops));
    output.map_or(Ok(String::new()), |(node, branch)| write(branch, node, format, Layout::Compact))
}

impl Tree {
    /// Its top-level nodes as XML, without white space. An action is wrapped in `<action>`.
    pub fn to_xml(&self) -> Result<String> {
        self.write(Format::Xml, Layout::Compact)
    }

    /// As [`to_xml`](Self::to_xml), indented.
    pub fn to_xml_pretty(&self) -> Result<String> {
        self.write(Format::Xml, Layout::Pretty)
    }

    /// As JSON, without white space.
    pub fn to_json(&self) -> Result<String> {
        self.write(Format::Json, Layout::Compact)
    }

    /// As JSON, indented.
    pub fn to_json_pretty(&self) -> Result<String> {
        self.write(Format::Json, Layout::Pretty)
    }

    fn write(&self, format: Format, layout: Layout) -> Result<String> {
        Writer { format, layout }.tree(self, Spool::default())
    }

    /// The parameters of the output that the tree consists of, as they stand in an `<rpc-reply>`.
    /// Empty if there are none.
    pub fn output_to_xml(&self) -> Result<String> {
        write_output(self, Format::Xml)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = if f.alternate() { Layout::Pretty } else { Layout::Compact };
        let text = self.write(Format::Json, layout).or_else(|_| self.write(Format::Xml, layout));
        write!(f, "Tree({})", text.unwrap_or_else(|error| error.to_string()).trim_end())
    }
}
