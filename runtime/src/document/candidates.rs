//! The places in a schema that a document may belong to, by how it begins.

use yang_schema::{Node, NodeKind, Predicate, Schema};

use super::path::{members, to_any};
use crate::base::kinds::{Content, Format};
use crate::codec::context::Shape;
use crate::codec::head::{Head, Name, Wrapper};
use crate::codec::reader::Reader;
use crate::codec::start::Start;
use crate::tree::Hop;

/// What a document holds if it is, or lies in, this node.
fn content_of(node: Node<'_>) -> Option<Content> {
    match node.kind() {
        NodeKind::Input => Some(Content::Rpc),
        NodeKind::Output => Some(Content::Reply),
        NodeKind::Notification => Some(Content::Notification),
        _ => None,
    }
}

/// The children of the last step.
fn inside(reader: Reader, above: Vec<Hop<'_>>) -> Start<'_> {
    let content = above.iter().find_map(|hop| content_of(hop.node)).or(reader.content);
    Start { reader: Reader { content, ..reader }, above, shape: Shape::Children }
}

/// The node of the last step, with its name.
fn named(reader: Reader, hops: Vec<Hop<'_>>) -> Start<'_> {
    let mut start = inside(reader, hops);
    if let Some(Hop { node, .. }) = start.above.pop().filter(|hop| content_of(hop.node).is_some()) {
        start.shape = Shape::Message(node);
    }
    start
}

/// Tells which nodes the first name of a document means.
#[derive(Clone, Copy)]
struct First<'h, 's> {
    name: &'h Name,
    /// `None` for any.
    module: Option<yang_schema::Module<'s>>,
}

impl<'h, 's> First<'h, 's> {
    /// As it is written and then, if its module may be wrong or left out, as of any module.
    fn readings(name: &'h Name, schema: &'s Schema, is_loose: bool) -> impl Iterator<Item = Self> {
        let exact = name.module(schema).map(|module| Self { name, module: Some(module) });
        exact.into_iter().chain(is_loose.then_some(Self { name, module: None }))
    }

    fn is_of(self, node: Node<'s>) -> bool {
        self.module.is_none_or(|module| node.module() == module)
    }

    fn is(self, node: Node<'s>) -> bool {
        self.name.resembles(node) && self.is_of(node)
    }

    fn is_in(self, node: Node<'s>) -> bool {
        members(node).any(|child| self.is(child))
    }

    /// Whether it is the `input` or `output` of RFC 8040 section 3.6.
    fn wraps(self, node: Node<'s>) -> bool {
        matches!(node.kind(), NodeKind::Input | NodeKind::Output)
            && node.name() == self.name.local
            && node.module().name() == self.module.map_or("", |module| module.name())
    }
}

/// The places of a document for which no path is given. If there are none, it starts at the root.
pub(super) fn inferred<'s>(
    reader: Reader,
    schema: &'s Schema,
    head: &Head,
    format: Format,
) -> Vec<Start<'s>> {
    let (Some(name), None | Some(Wrapper::Reply)) = (&head.first, head.wrapper) else {
        return Vec::new();
    };
    let is_wrapped = head.wrapper.is_some();
    let is_reply = reader.content.map_or(is_wrapped, |asked| asked == Content::Reply);
    if !is_reply && !reader.infers {
        return Vec::new();
    }
    let is_loose = reader.is_lenient || format == Format::Json && name.qualifier.is_empty();
    let search = Search { reader, is_wrapped, is_reply };
    for first in First::readings(name, schema, is_loose) {
        let may_lead = |node| content_of(node).is_none() || search.may_be(node) && !is_wrapped;
        let is_at_top = members(schema.root()).any(|node| first.is(node) && may_lead(node));
        if is_at_top && !is_reply {
            break;
        }
        let mut starts: Vec<_> =
            schema.nodes().filter_map(|node| search.start(first, node)).collect();
        // A reply may also name its operation, and so start at the top.
        if is_at_top && !is_wrapped {
            starts.insert(0, Start::root(reader));
        }
        if is_at_top || !starts.is_empty() {
            return starts;
        }
    }
    Vec::new()
}

#[derive(Clone, Copy)]
struct Search {
    reader: Reader,
    /// Whether the document is an `<rpc-reply>`.
    is_wrapped: bool,
    is_reply: bool,
}

impl Search {
    /// Whether the node is a message of a kind that the reader accepts.
    fn may_be(self, node: Node<'_>) -> bool {
        content_of(node).is_some_and(|own| self.reader.content.is_none_or(|asked| asked == own))
    }

    /// Whether a document may begin with this node, though it is not at the top.
    fn may_begin(self, node: Node<'_>) -> bool {
        let is_nested = node.data_parent().is_some_and(|parent| parent.kind() != NodeKind::Root);
        let fits = match (content_of(node), self.reader.content) {
            (Some(own), _) => self.may_be(node) && (own == Content::Reply) == self.is_reply,
            (None, Some(Content::Rpc | Content::Reply | Content::Notification)) => false,
            (None, _) => node.kind().is_data() && (node.is_config() || node.is_state()),
        };
        is_nested && fits && !self.is_wrapped
    }

    fn start<'s>(self, first: First<'_, 's>, node: Node<'s>) -> Option<Start<'s>> {
        if self.is_reply && node.kind() == NodeKind::Output && first.is_in(node) {
            // Only a reader that infers gives trees with keys that are not known.
            let above = to_any(node);
            let is_known = above.iter().all(|hop| hop.predicate == Predicate::None);
            return (is_known || self.reader.infers).then(|| inside(self.reader, above));
        }
        let is_named =
            first.wraps(node) && self.may_be(node) || first.is(node) && self.may_begin(node);
        (self.reader.infers && is_named).then(|| named(self.reader, to_any(node)))
    }
}

/// The place of a document for which a path is given. It holds the children of that node, or the
/// node itself as a RESTCONF body does, or the nodes above it too.
pub(super) fn given<'s>(
    reader: Reader,
    schema: &'s Schema,
    (head, text): (&Head, &str),
    path: &[Hop<'s>],
) -> Start<'s> {
    let firsts: Vec<_> = (head.first.iter())
        .flat_map(|name| {
            First::readings(name, schema, reader.is_lenient || name.qualifier.is_empty())
        })
        .collect();
    let mut hops = path.to_vec();
    let Some(last) = hops.last_mut() else { return Start::root(reader) };
    if last.node.kind() == NodeKind::Input
        && let Some(output) = last.node.parent().and_then(|both| both.children().next_back())
    {
        let is_output = |first: &First<'_, 's>| {
            !first.is_in(last.node) && (first.wraps(output) || first.is_in(output))
        };
        let is_reply = matches!(head.wrapper, Some(Wrapper::Reply | Wrapper::Ok));
        if reader.content.map_or(is_reply || firsts.iter().any(is_output), |c| c != Content::Rpc) {
            last.node = output;
        }
    }
    let (node, is_open) = (last.node, !matches!(last.predicate, Predicate::Keys(_)));
    for first in firsts {
        if node.kind().holds_data() && first.is_in(node) {
            return inside(reader, hops);
        }
        if let Some(at) = hops.iter().rposition(|hop| first.is(hop.node) || first.wraps(hop.node)) {
            let reader = inside(reader, hops.clone()).reader;
            return named(reader, hops[..=at].to_vec());
        }
    }
    let is_entries = node.kind() == NodeKind::List && is_open && text.trim_start().starts_with('[');
    if node.kind().holds_data() && !is_entries {
        return inside(reader, hops);
    }
    let mut start = named(reader, hops);
    if reader.format != Some(Format::Xml) && !text.trim_start().starts_with('<') {
        (start.reader.format, start.shape) = (Some(Format::Json), Shape::Value(node));
    }
    start
}
