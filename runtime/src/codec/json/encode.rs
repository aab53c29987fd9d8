//! Writes data nodes as JSON.

use std::fmt::Write;

use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Predicate, QName, Value};

use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::error::{Error, Result};
use crate::base::json::Json;
use crate::base::kinds::Layout;
use crate::base::stream::{Instances, Source, out_of, step};
use crate::codec::definition::Definition;
use crate::codec::missing::unknown_module;
use crate::codec::outline::{Member, Outlines};
use crate::codec::scan::plain_length;
use crate::codec::spool::Spool;

/// JSON text with its commas and layout.
pub(super) struct Output<'w> {
    out: Spool<'w>,
    layout: Layout,
    depth: usize,
}

impl<'w> Output<'w> {
    pub(super) fn new(layout: Layout, out: Spool<'w>) -> Self {
        Self { out, layout, depth: 0 }
    }

    pub(super) fn finish(mut self) -> Spool<'w> {
        self.layout.break_line(&mut self.out.text, 0);
        self.out
    }

    #[inline]
    pub(super) fn raw(&mut self, text: &str) {
        self.out.text.push_str(text);
    }

    /// No value ends in an opening bracket, so one at the end means that nothing follows it yet.
    #[inline]
    fn is_just_opened(&self) -> bool {
        matches!(self.out.text.as_bytes().last(), Some(b'{' | b'['))
    }

    #[inline]
    pub(super) fn open(&mut self, bracket: char) {
        self.out.text.push(bracket);
        self.depth += 1;
    }

    #[inline]
    pub(super) fn close(&mut self, bracket: char) {
        self.depth -= 1;
        if !self.is_just_opened() {
            self.layout.break_line(&mut self.out.text, self.depth);
        }
        self.out.text.push(bracket);
    }

    /// Starts an element of an array or a member of an object.
    #[inline]
    pub(super) fn element(&mut self) {
        if !self.is_just_opened() {
            self.out.text.push(',');
        }
        self.layout.break_line(&mut self.out.text, self.depth);
    }

    #[inline]
    pub(super) fn colon(&mut self) {
        self.raw(if self.layout == Layout::Pretty { ": " } else { ":" });
    }

    /// Starts a member whose name needs no escapes.
    #[inline]
    fn member(&mut self, name: &[&str]) {
        self.element();
        self.out.text.push('"');
        name.iter().for_each(|part| self.out.text.push_str(part));
        self.out.text.push('"');
        self.colon();
    }

    #[inline]
    pub(super) fn string(&mut self, mut text: &str) {
        self.out.text.push('"');
        loop {
            let at = plain_length(text.as_bytes(), [b'"', b'\\']);
            self.raw(&text[..at]);
            let Some(byte) = text.as_bytes().get(at) else { break };
            match byte {
                b'"' => self.raw("\\\""),
                b'\\' => self.raw("\\\\"),
                b'\n' => self.raw("\\n"),
                b'\r' => self.raw("\\r"),
                b'\t' => self.raw("\\t"),
                byte => _ = write!(self.out.text, "\\u{byte:04x}"),
            }
            text = &text[at + 1..];
        }
        self.out.text.push('"');
    }
}

pub(crate) fn write<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    layout: Layout,
    out: Spool<'_>,
) -> Result<String> {
    let (mut output, outlines) = (Output::new(layout, out), Outlines::of(node.schema()));
    if node.kind() == NodeKind::Root {
        output.object(source, node, outlines)?;
        return output.finish().finish();
    }
    // An input or output that stands alone is called that, as in RFC 8040 section 3.6.
    output.open('{');
    output.member(&[node.module().name(), ":", node.name()]);
    if node.kind() == NodeKind::List {
        output.entries(&mut std::iter::once(source), node, outlines)?;
    } else {
        output.object(source, node, outlines)?;
    }
    output.close('}');
    output.finish().finish()
}

pub(crate) fn write_children<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    layout: Layout,
) -> Result<String> {
    let (mut output, schema) = (Output::new(layout, Spool::default()), node.schema());
    output.open('{');
    source.children(node, &mut |child, instances| {
        let (member, outlines) = (Member::new(child, schema.root()), Outlines::of(schema));
        output.instances((child, &member), instances, source.annotations(), outlines)
    })?;
    output.close('}');
    output.finish().finish()
}

impl Output<'_> {
    #[inline(always)]
    fn name(&mut self, member: &Member) {
        self.element();
        self.raw(member.json.text());
        if self.layout == Layout::Pretty {
            self.out.text.push(' ');
        }
    }

    /// Starts the member for the annotations of a node.
    fn metadata_name(&mut self, member: &Member) {
        self.member(&["@", member.json.text().trim_matches(['"', ':'])]);
    }

    fn object<'a, S: Source<'a>>(
        &mut self,
        source: S,
        node: Node<'_>,
        outlines: &Outlines,
    ) -> Result<()> {
        let (annotations, members) = (source.annotations(), &outlines.get(node).members);
        self.open('{');
        self.metadata_member(node, annotations)
            .and_then(|()| {
                source.children(node, &mut |child, instances| {
                    let child = (child, &members[child.position()]);
                    self.instances(child, instances, annotations, outlines)
                })
            })
            .map_err(out_of(source, node))?;
        self.close('}');
        Ok(())
    }

    #[inline]
    fn entries<'a, S: Source<'a>>(
        &mut self,
        entries: &mut dyn Iterator<Item = S>,
        node: Node<'_>,
        outlines: &Outlines,
    ) -> Result<()> {
        self.open('[');
        for entry in entries {
            self.element();
            self.object(entry, node, outlines)?;
            self.out.end_entry()?;
        }
        self.close(']');
        Ok(())
    }

    /// `annotations` are the parent's.
    #[inline(always)]
    fn instances<'a, S: Source<'a>>(
        &mut self,
        (node, member): (Node<'_>, &Member),
        instances: Instances<'_, S>,
        annotations: &Annotations,
        outlines: &Outlines,
    ) -> Result<()> {
        let start = self.out.offset();
        self.name(member);
        let written = match instances {
            Instances::Container(inner) => {
                let content = self.out.offset();
                self.object(inner, node, outlines)?;
                if !S::KEEPS_EMPTY_CONTAINERS
                    && self.out.offset() == content + 2
                    && node.is_non_presence_container()
                {
                    self.out.rewind(start);
                }
                return Ok(());
            }
            Instances::List(entries) => return self.entries(entries, node, outlines),
            Instances::Leaf(value) if !annotations.has_children() => self.value(value),
            Instances::Leaf(value) => self
                .value(value)
                .and_then(|()| self.sibling_metadata(node, member, annotations.of(node))),
            Instances::Text(text) => {
                self.string(text);
                self.sibling_metadata(node, member, annotations.of(node))
            }
            Instances::LeafList(values) => self.leaf_list(node, member, values, annotations),
            Instances::Any(content) => self.any(node, member, content, annotations.of(node)),
        };
        written.map_err(|error: Error| error.below(step(node)))
    }

    fn leaf_list(
        &mut self,
        node: Node<'_>,
        member: &Member,
        values: &[Value],
        annotations: &Annotations,
    ) -> Result<()> {
        self.open('[');
        for value in values {
            self.element();
            self.value(value)?;
        }
        self.close(']');
        let each = annotations.of_entries(node, values);
        let Some(last) = each.iter().rposition(|entry| !entry.is_empty()) else { return Ok(()) };
        self.metadata_name(member);
        self.open('[');
        for entry in &each[..=last] {
            self.element();
            if entry.is_empty() { self.raw("null") } else { self.metadata(node, entry)? }
        }
        self.close(']');
        Ok(())
    }

    fn any(
        &mut self,
        node: Node<'_>,
        member: &Member,
        content: &AnyData,
        annotations: &Annotations,
    ) -> Result<()> {
        match (&*content.to_json_value(node)?, node.kind()) {
            (Json::Object(members), NodeKind::Anydata) => {
                self.open('{');
                self.metadata_member(node, annotations)?;
                Json::write_members(members, self);
                self.close('}');
                Ok(())
            }
            (_, NodeKind::Anydata) => {
                let error = Error::new(
                    crate::base::error::ErrorTag::InvalidValue,
                    "the content of an anydata has to be nodes, not a value",
                );
                Err(error.with_rule("RFC 7951 5.5"))
            }
            (json, _) => {
                json.write(self);
                self.sibling_metadata(node, member, annotations)
            }
        }
    }

    #[inline]
    fn metadata_member(&mut self, node: Node<'_>, annotations: &Annotations) -> Result<()> {
        if annotations.own().is_empty() {
            return Ok(());
        }
        self.member(&["@"]);
        self.metadata(node, annotations)
    }

    #[inline]
    fn sibling_metadata(
        &mut self,
        node: Node<'_>,
        member: &Member,
        annotations: &Annotations,
    ) -> Result<()> {
        if annotations.own().is_empty() {
            return Ok(());
        }
        self.metadata_name(member);
        self.metadata(node, annotations)
    }

    fn metadata(&mut self, node: Node<'_>, annotations: &Annotations) -> Result<()> {
        self.open('{');
        for (name, value) in annotations.iter() {
            let (_, value) = Definition::checked(node.schema(), name, value)?;
            self.member(&[name.as_str()]);
            self.value(&value)?;
        }
        self.close('}');
        Ok(())
    }

    #[inline]
    fn value(&mut self, value: &Value) -> Result<()> {
        match value {
            Value::String(text) | Value::Enumeration(text) | Value::Bits(text) => self.string(text),
            Value::Uint8(number) => self.raw(itoa::Buffer::new().format(*number)),
            Value::Uint16(number) => self.raw(itoa::Buffer::new().format(*number)),
            Value::Uint32(number) => self.raw(itoa::Buffer::new().format(*number)),
            Value::Int8(number) => self.raw(itoa::Buffer::new().format(*number)),
            Value::Int16(number) => self.raw(itoa::Buffer::new().format(*number)),
            Value::Int32(number) => self.raw(itoa::Buffer::new().format(*number)),
            Value::Uint64(number) => self.string(itoa::Buffer::new().format(*number)),
            Value::Int64(number) => self.string(itoa::Buffer::new().format(*number)),
            Value::Boolean(value) => self.raw(if *value { "true" } else { "false" }),
            Value::Empty => self.raw("[null]"),
            _ => match (unnamed(value), value) {
                (Some(name), _) => return Err(unknown_module(name, "name")),
                (None, Value::Identity(name)) => self.string(name.as_str()),
                (None, _) => self.string(&value.to_string()),
            },
        }
        Ok(())
    }
}

/// A name in a value whose module is known only by its namespace.
fn unnamed(value: &Value) -> Option<&QName> {
    match value {
        Value::Identity(name) => name.as_str().starts_with('{').then_some(name),
        Value::InstanceIdentifier(path) => {
            path.steps().iter().find_map(|step| match step.predicate() {
                _ if step.name().module().is_none() => Some(step.name()),
                Predicate::Keys(keys) => keys.iter().find_map(|(_, key)| unnamed(key)),
                Predicate::Value(value) => unnamed(value),
                _ => None,
            })
        }
        _ => None,
    }
}
