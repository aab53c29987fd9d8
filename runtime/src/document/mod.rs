//! Whole documents as trees: where each belongs, what it carries, and whether it is valid.

mod candidates;
mod instance_data;
pub(crate) mod path;
mod payload;
mod piece;
mod place;

use std::sync::Arc;

use piece::Document;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Schema};

use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::{Content, Format, Layout};
use crate::codec::reader::{Parsed, Reader};
use crate::codec::text::{decode, read_all};
use crate::codec::write::write_children_in;
use crate::tree::{Hop, Tree, locate, path_of};
use crate::validate::Valid;

/// A [`Reader`] that has been told where documents belong, by [`Reader::at`] or
/// [`Reader::reply_to`].
#[derive(Clone)]
pub struct ReaderAt {
    reader: Reader,
    schema: Arc<Schema>,
    at: InstanceIdentifier,
}

impl Reader {
    /// Reads a tree of any schema.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read), and if the document fits more than one operation or node.
    pub fn read_tree(
        &self,
        schema: &Arc<Schema>,
        document: impl AsRef<[u8]>,
    ) -> Result<Parsed<Tree>> {
        read_tree(*self, schema, document.as_ref(), None)
    }

    /// As [`read_tree`](Self::read_tree), from a file or a socket. It reads to the end first, so
    /// give it `input.take(limit)` if that may be endless.
    ///
    /// # Errors
    ///
    /// Also if the input fails.
    pub fn read_tree_from(
        &self,
        schema: &Arc<Schema>,
        input: impl std::io::Read,
    ) -> Result<Parsed<Tree>> {
        self.read_tree(schema, read_all(input)?)
    }

    /// Reads a tree and validates it. Errors and warnings have their positions in the document.
    ///
    /// With `operational`, a message is also checked against that state.
    ///
    /// # Errors
    ///
    /// As [`read_tree`](Self::read_tree) and [`Tree::validate`].
    pub fn validate(
        &self,
        schema: &Arc<Schema>,
        document: impl AsRef<[u8]>,
        operational: Option<&Tree>,
    ) -> Result<Parsed<Valid>> {
        validate(*self, schema, document.as_ref(), None, operational)
    }

    /// A reader of documents that hold the children of a node, or that node itself. The path is an
    /// instance-identifier as JSON has it, a RESTCONF URL or its path, or a gNMI path. It may name an
    /// operation.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema.
    pub fn at(self, schema: &Arc<Schema>, path: &str) -> Result<ReaderAt> {
        let (hops, content) = path::parse(schema, path)?;
        let reader = Self { content: content.or(self.content), ..self.infer(true) };
        Ok(ReaderAt { reader, schema: schema.clone(), at: path_of(&hops) })
    }

    /// A reader of the replies to a request. If that has a filter, or reads the operational
    /// datastore, a broken constraint is only a warning.
    ///
    /// # Errors
    ///
    /// If the tree is not the input of one RPC or action.
    pub fn reply_to(self, request: &Tree) -> Result<ReaderAt> {
        let mut hops = request.message_hops().unwrap_or_default();
        let Some(input) = hops.last().map(|hop| hop.node).filter(|n| n.kind() == NodeKind::Input)
        else {
            return Err(Error::new(
                ErrorTag::MissingElement,
                "the request is not one RPC or action",
            ));
        };
        hops.iter_mut().for_each(path::forget_empty_keys);
        // The reply to a retrieval is the data, so it may be said to be configuration.
        let is_data = |content: &Content| *content != Content::Rpc && payload::is_retrieval(input);
        let reader =
            self.infer(true).content(self.content.filter(is_data).unwrap_or(Content::Reply));
        let is_selection =
            request.root.descend(&hops).is_some_and(|it| payload::selects(input, it));
        let reader = Reader { is_selection, ..reader };
        Ok(ReaderAt { reader, schema: request.schema().clone(), at: path_of(&hops) })
    }
}

impl Tree {
    /// Reads XML strictly. [`Reader::read_tree`] has more options.
    pub fn from_xml(schema: &Arc<Schema>, document: impl AsRef<[u8]>) -> Result<Self> {
        Ok(Reader::new().format(Format::Xml).read_tree(schema, document)?.value)
    }

    /// Reads JSON strictly.
    pub fn from_json(schema: &Arc<Schema>, document: impl AsRef<[u8]>) -> Result<Self> {
        Ok(Reader::new().format(Format::Json).read_tree(schema, document)?.value)
    }
}

impl AnyData {
    /// The content as data of a schema. If it was made from a tree of that, it is that tree.
    ///
    /// # Errors
    ///
    /// If it does not fit the schema.
    pub fn to_tree(&self, schema: &Arc<Schema>) -> Result<Tree> {
        match self.tree().filter(|tree| Arc::ptr_eq(tree.schema(), schema)) {
            Some(tree) => Ok(tree.clone()),
            None => Ok(Reader::new().read_tree(schema, self.text().as_bytes())?.value),
        }
    }
}

impl ReaderAt {
    /// Reads a tree, which has the nodes above those of the document too.
    ///
    /// # Errors
    ///
    /// As [`Reader::read_tree`].
    pub fn read_tree(&self, document: impl AsRef<[u8]>) -> Result<Parsed<Tree>> {
        let hops = locate(&self.schema, &self.at)?;
        read_tree(self.reader, &self.schema, document.as_ref(), Some(&hops))
    }

    /// Reads a tree and validates it. Constraints that read outside the document are left out.
    ///
    /// # Errors
    ///
    /// As [`Reader::validate`].
    pub fn validate(
        &self,
        document: impl AsRef<[u8]>,
        operational: Option<&Tree>,
    ) -> Result<Parsed<Valid>> {
        let hops = locate(&self.schema, &self.at)?;
        validate(self.reader, &self.schema, document.as_ref(), Some(&hops), operational)
    }
}

impl std::fmt::Debug for ReaderAt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("ReaderAt").field(&self.reader).field(&self.at).finish()
    }
}

impl Parsed<Tree> {
    /// The data as an indented document that starts where the one that was read did.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the content of an anydata or anyxml.
    pub fn to_text(&self, format: Format) -> Result<String> {
        let (tree, hops) = (&self.value, locate(self.value.schema(), &self.at)?);
        if let Some(patch) = payload::patch_of(tree)? {
            let was_lenient = self.findings.iter().any(|finding| !finding.is_warning());
            return patch.convert(tree.schema(), &hops, format, was_lenient)?.to_text(format);
        }
        let Some(Hop { node, .. }) = hops.last() else {
            return if format == Format::Xml {
                tree.to_xml_pretty()
            } else {
                tree.to_json_pretty()
            };
        };
        let mut part = tree.root.descend(&hops).cloned().unwrap_or_default();
        let unknown: Vec<Node<'_>> =
            node.keys().filter(|&key| path::is_unknown(key, part.get(key))).collect();
        unknown.into_iter().for_each(|key| drop(part.remove(key)));
        write_children_in(&part, *node, format, Layout::Pretty)
    }
}

fn read_tree<'s>(
    reader: Reader,
    schema: &'s Arc<Schema>,
    document: &[u8],
    given: Option<&[Hop<'s>]>,
) -> Result<Parsed<Tree>> {
    // A document that is not said to be anything may be an edit, whose targets are elsewhere.
    let has_targets = reader.content.is_some() || reader.infers;
    let document = Document { schema, text: &decode(document)?, has_targets };
    Ok(document.pieces(reader, given)?.0.parsed)
}

fn validate<'s>(
    reader: Reader,
    schema: &'s Arc<Schema>,
    document: &[u8],
    given: Option<&[Hop<'s>]>,
    operational: Option<&Tree>,
) -> Result<Parsed<Valid>> {
    let document = Document { schema, text: &decode(document)?, has_targets: true };
    let (wanted, other) = document.pieces(Reader { doubts: true, ..reader }, given)?;
    let other = other.map(|other| document.validate(&other, operational)).transpose();
    match (document.validate(&wanted, operational), other) {
        (Ok(valid), Ok(None)) => Ok(wanted.parsed.with(valid)),
        (Ok(valid), Ok(Some(other))) => {
            let warnings = [valid.warnings(), other.warnings()].concat();
            Ok(wanted.parsed.with(valid.with_warnings(warnings)))
        }
        (Err(one), Err(other)) => Err(piece::joined(one, [other])),
        (Err(error), _) | (_, Err(error)) => Err(error),
    }
}

/// Gives errors the positions that their paths have in a document, if the reader can read that.
pub fn with_positions(reader: Reader, schema: &Arc<Schema>, document: &[u8], errors: &mut [Error]) {
    let Ok(text) = &decode(document) else { return };
    if let Ok((piece, _)) = (Document { schema, text, has_targets: true }).pieces(reader, None) {
        crate::codec::places::Places::locate(&piece.start, schema, text, errors);
    }
}
