//! Documents that carry data in an anydata or anyxml: operations of NETCONF, and YANG Patch.

use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, QName, Step, Value};

use super::path::to_any;
use super::piece::{Document, Piece};
use super::place::undecided;
use crate::base::attributes::NETCONF_NAMESPACE;
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};
use crate::base::kinds::Content;
use crate::codec::context::Shape;
use crate::codec::head::{Head, Name, Wrapper};
use crate::codec::missing;
use crate::codec::places::Places;
use crate::codec::reader::{Finding, Reader};
use crate::codec::start::Start;
use crate::codec::text::Positions;
use crate::edit::Patch;
use crate::tree::{Branch, Child, Hop, Tree, path_of};

const NETCONF: [&str; 3] = ["ietf-netconf", "ietf-netconf-nmda", "ietf-netconf-datastores"];
const PATCH: &str = "ietf-yang-patch";

/// The name of a standard module that a document names, whether or not the schema has it.
fn standard_module(name: &Name) -> &str {
    match name.qualifier.as_str() {
        NETCONF_NAMESPACE | "" => NETCONF[0],
        other => other.strip_prefix("urn:ietf:params:xml:ns:yang:").unwrap_or(other),
    }
}

/// What the `config` of a request holds.
fn config_of(module: &str, operation: &str) -> Option<Content> {
    match operation {
        _ if !NETCONF.contains(&module) => None,
        "edit-config" | "edit-data" => Some(Content::Edit),
        "copy-config" | "validate" => Some(Content::Config),
        _ => None,
    }
}

/// Whether it is the input or output of an operation whose reply is `data`.
pub(super) fn is_retrieval(node: Node<'_>) -> bool {
    NETCONF.contains(&node.module().name())
        && node.mounted_in().is_none()
        && matches!(node.instance_name(), "get" | "get-config" | "get-data")
}

/// Whether the data that a request retrieves need not be a valid datastore.
pub(super) fn selects(input: Node<'_>, parameters: &Branch) -> bool {
    is_retrieval(input)
        && parameters.iter(input).any(|(node, child)| match (node.name(), child) {
            ("datastore", Child::Leaf(Value::Identity(name))) => name.name() == "operational",
            ("max-depth", Child::Leaf(depth)) => depth.to_string() != "unbounded",
            (name, _) => name.ends_with("filter"),
        })
}

fn is_data(content: &Content) -> bool {
    matches!(content, Content::Config | Content::Data | Content::Operational | Content::Edit)
}

impl<'s> Document<'s, '_> {
    /// What was asked for, with all findings, and the other of a request and its payload.
    pub(super) fn pieces(
        &self,
        reader: Reader,
        given: Option<&[Hop<'s>]>,
    ) -> Result<(Piece<'s>, Option<Piece<'s>>)> {
        if !reader.infers && reader.content.is_some_and(|content| content != Content::Reply) {
            return Ok((self.read(Start::root(reader))?, None));
        }
        let head = Head::of(reader, self.schema, self.text);
        let last = given.and_then(<[_]>::last).map(|hop| hop.node);
        let piece = match (&head.first, head.wrapper) {
            (_, Some(Wrapper::Data)) if given.is_none() || last.is_some_and(is_retrieval) => {
                self.data(reader, last)?
            }
            _ if !reader.infers => self.place(reader, &head, given)?,
            (Some(name), None) if name.local == "yang-patch" && standard_module(name) == PATCH => {
                self.patch(reader, given)?
            }
            (Some(name), wrapper @ (None | Some(Wrapper::Message)))
                if (wrapper.is_some() || !name.qualifier.is_empty())
                    && config_of(standard_module(name), &name.local).is_some() =>
            {
                return self.request(reader, name);
            }
            _ => self.place(reader, &head, given)?,
        };
        let message = piece.parsed.value.whole_message(&[]).filter(|_| reader.infers);
        let content = message.and_then(|node| match node.kind() {
            NodeKind::Input if node.mounted_in().is_none() => {
                config_of(node.module().name(), node.instance_name())
            }
            _ => is_retrieval(node).then_some(Content::Data),
        });
        let payload = content.map(|content| self.payload(reader.content(content))).transpose()?;
        Ok(both(piece, payload.filter(|payload| payload.has_payload)))
    }

    /// Reads `<data>` or `<config>`, which may be said to be the reply to an operation.
    fn data(&self, reader: Reader, operation: Option<Node<'s>>) -> Result<Piece<'s>> {
        if reader.content != Some(Content::Reply) {
            return self.read(Start::root(reader));
        }
        if reader.infers {
            let is_config = operation.is_some_and(|node| node.instance_name() == "get-config");
            let content = is_config.then_some(Content::Config);
            return self.read(Start::root(Reader { content, ..reader }));
        }
        // The outputs of the retrievals differ only in their names.
        let outputs =
            self.schema.nodes().filter(|&n| n.kind() == NodeKind::Output && is_retrieval(n));
        let mut each = outputs
            .map(|node| self.read(Start { reader, above: to_any(node), shape: Shape::Children }));
        let mut piece =
            each.find(Result::is_ok).unwrap_or_else(|| self.read(Start::root(reader)))?;
        piece.parsed.at = InstanceIdentifier::default();
        Ok(piece)
    }

    fn payload(&self, reader: Reader) -> Result<Piece<'s>> {
        self.read(Start { shape: Shape::Payload, ..Start::root(reader) })
    }

    /// Reads a request that may have a `config`.
    fn request(&self, reader: Reader, name: &Name) -> Result<(Piece<'s>, Option<Piece<'s>>)> {
        let asked = reader.content.filter(is_data);
        let is_known = name.module(self.schema).is_some_and(|module| module.is_implemented());
        let start =
            Start::root(if asked.is_some() { reader.content(Content::Rpc) } else { reader });
        let request = is_known.then(|| self.read(start)).transpose()?;
        let mut payload = self.payload(Reader {
            content: asked.or(config_of(standard_module(name), &name.local)),
            ..reader
        })?;
        let blamed = |tag, message: String| {
            missing::blame(Error::new(tag, message), self.schema, &name.qualifier)
        };
        match request {
            Some(request) if asked.is_none() => {
                Ok(both(request, Some(payload).filter(|payload| payload.has_payload)))
            }
            _ if !payload.has_payload => Err(blamed(
                ErrorTag::MissingElement,
                format!("the `{}` holds no `config`", name.local),
            )),
            Some(request) => Ok(both(payload, Some(request))),
            None => {
                let message = format!(
                    "only the `config` of the `{}` was read, as the schema lacks that operation",
                    name.local
                );
                payload
                    .parsed
                    .findings
                    .insert(0, Finding::warning(blamed(ErrorTag::UnknownElement, message)));
                Ok((payload, None))
            }
        }
    }

    /// Reads a patch as the template that it is, and checks its edits.
    fn patch(&self, reader: Reader, given: Option<&[Hop<'s>]>) -> Result<Piece<'s>> {
        let mut piece = self.read(Start::root(Reader { content: None, ..reader }))?;
        let (patch, root) = (Patch::parse(self.text)?, self.schema.root());
        let base = match given {
            Some(path) => path.to_vec(),
            None if patch.starts_at(root, &[]) => Vec::new(),
            // The URL that it was sent to is not in the document.
            None => {
                let nodes = self.schema.nodes().filter(|node| node.is_config()).map(to_any);
                let mut bases: Vec<_> = nodes
                    .filter(|base| {
                        base.last().is_some_and(|hop| hop.node.kind().is_data())
                            && patch.starts_at(root, base)
                    })
                    .collect();
                if bases.iter().any(|base| patch.check(root, base, false).is_ok()) {
                    bases.retain(|base| patch.check(root, base, false).is_ok());
                }
                if bases.len() > 1 {
                    let names =
                        bases.iter().flat_map(|base| base.last()).map(|hop| hop.node.to_string());
                    return Err(undecided("fits more than one place", names));
                }
                bases.pop().unwrap_or_default()
            }
        };
        let places = std::cell::LazyCell::new(|| {
            Places::of(&mut piece.start.reading(self.schema), self.text)
        });
        let mut positions = Positions::new(self.text);
        let mut place =
            |error: &mut Error| error.set_position(positions.of(places.offset(&edit_of(error))));
        let mut warnings = patch.check(root, &base, reader.is_lenient).map_err(|mut error| {
            error.for_each_mut(&mut place);
            error
        })?;
        warnings.iter_mut().for_each(|warning| place(&mut warning.error));
        piece.parsed.findings.append(&mut warnings);
        piece.parsed.at = path_of(&base);
        Ok(piece)
    }
}

/// The patch that a tree consists of. Only its targets tell the types of its values.
pub(super) fn patch_of(tree: &Tree) -> Result<Option<Patch>> {
    let path = InstanceIdentifier::from_iter([Step::new(
        QName::new(PATCH, "yang-patch"),
        Predicate::None,
    )]);
    let Ok(Some((node, Child::Container(patch)))) = tree.select(&path) else { return Ok(None) };
    let edits = patch.iter(node).filter_map(|(list, child)| Some((list, child.as_entries()?)));
    let mut fields =
        edits.flat_map(|(list, edits)| edits.iter().flat_map(move |(_, edit)| edit.iter(list)));
    let is_json =
        fields.any(|(_, field)| matches!(field, Child::Any(value) if value.json().is_some()));
    Patch::parse(if is_json { tree.to_json()? } else { tree.to_xml()? }).map(Some)
}

/// The path in a patch to the edit that a fault is in.
fn edit_of(error: &Error) -> InstanceIdentifier {
    let ids = error.info().iter().filter_map(|info| match info {
        ErrorInfo::EditId(id) => Some(("edit-id".into(), Value::String(id.as_str().into()))),
        _ => None,
    });
    [("yang-patch", Predicate::None), ("edit", Predicate::Keys(ids.collect()))]
        .into_iter()
        .map(|(name, predicate)| Step::new(QName::new(PATCH, name), predicate))
        .collect()
}

fn both<'s>(mut wanted: Piece<'s>, mut other: Option<Piece<'s>>) -> (Piece<'s>, Option<Piece<'s>>) {
    if let Some(other) = &mut other {
        wanted.parsed.findings.append(&mut other.parsed.findings);
        wanted.parsed.findings.sort_by_key(|finding| finding.error().position());
    }
    (wanted, other)
}
