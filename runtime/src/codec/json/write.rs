//! Writes data nodes as JSON.

use std::fmt::Write;

use yang_schema::lexical::JsonKind;
use yang_schema::{Node, NodeKind, Predicate, QName, Value};

use super::Json;
use crate::codec::{AnyData, Definition, Layout, unknown_module};
use crate::flow::{Instances, Source, out_of, step};
use crate::{Annotations, Error, Result};

/// JSON text with its commas and layout.
pub(super) struct Output {
    text: String,
    layout: Layout,
    depth: usize,
}

impl Output {
    pub(super) fn new(layout: Layout) -> Self {
        Self { text: String::new(), layout, depth: 0 }
    }

    pub(super) fn finish(self) -> String {
        if self.layout == Layout::Pretty { self.text + "\n" } else { self.text }
    }

    #[inline]
    pub(super) fn raw(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// No value ends in an opening bracket, so one at the end means that nothing follows it yet.
    #[inline]
    fn is_just_opened(&self) -> bool {
        matches!(self.text.as_bytes().last(), Some(b'{' | b'['))
    }

    #[inline]
    pub(super) fn open(&mut self, bracket: char) {
        self.text.push(bracket);
        self.depth += 1;
    }

    #[inline]
    pub(super) fn close(&mut self, bracket: char) {
        self.depth -= 1;
        if !self.is_just_opened() {
            self.layout.break_line(&mut self.text, self.depth);
        }
        self.text.push(bracket);
    }

    /// Starts an element of an array or a member of an object.
    #[inline]
    pub(super) fn element(&mut self) {
        if !self.is_just_opened() {
            self.text.push(',');
        }
        self.layout.break_line(&mut self.text, self.depth);
    }

    #[inline]
    pub(super) fn colon(&mut self) {
        self.raw(if self.layout == Layout::Pretty { ": " } else { ":" });
    }

    /// Starts a member whose name needs no escapes.
    #[inline]
    fn member(&mut self, name: &[&str]) {
        self.element();
        self.text.push('"');
        name.iter().for_each(|part| self.text.push_str(part));
        self.text.push('"');
        self.colon();
    }

    #[inline]
    pub(super) fn string(&mut self, mut text: &str) {
        self.text.push('"');
        while let Some(at) = text.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..0x20)) {
            self.raw(&text[..at]);
            match text.as_bytes()[at] {
                b'"' => self.raw("\\\""),
                b'\\' => self.raw("\\\\"),
                b'\n' => self.raw("\\n"),
                b'\r' => self.raw("\\r"),
                b'\t' => self.raw("\\t"),
                byte => _ = write!(self.text, "\\u{byte:04x}"),
            }
            text = &text[at + 1..];
        }
        self.raw(text);
        self.text.push('"');
    }
}

pub(crate) fn write<'a>(source: impl Source<'a>, node: Node<'_>, layout: Layout) -> Result<String> {
    let mut output = Output::new(layout);
    if node.kind() == NodeKind::Root {
        output.object(source, node)?;
        return Ok(output.finish());
    }
    // An input or output that stands alone is called that, as in RFC 8040 section 3.6.
    output.open('{');
    output.member(&[node.module().name(), ":", node.name()]);
    if node.kind() == NodeKind::List {
        output.entries(&mut std::iter::once(source), node)?;
    } else {
        output.object(source, node)?;
    }
    output.close('}');
    Ok(output.finish())
}

pub(crate) fn write_children<'a>(source: impl Source<'a>, node: Node<'_>) -> Result<String> {
    let (mut output, root) = (Output::new(Layout::Compact), node.schema().root());
    output.open('{');
    source.children(node, &mut |child, instances| {
        output.instances(child, root, instances, source.annotations())
    })?;
    output.close('}');
    Ok(output.finish())
}

impl Output {
    /// `mark` is `@` for the annotations of a node.
    #[inline]
    fn name(&mut self, mark: &str, node: Node<'_>, parent: Node<'_>) {
        if node.raw().module == parent.raw().module {
            self.member(&[mark, node.instance_name()]);
        } else {
            self.member(&[mark, node.module().name(), ":", node.instance_name()]);
        }
    }

    fn object<'a, S: Source<'a>>(&mut self, source: S, node: Node<'_>) -> Result<()> {
        let annotations = source.annotations();
        self.open('{');
        self.metadata_member(node, annotations)
            .and_then(|()| {
                source.children(node, &mut |child, instances| {
                    self.instances(child, node, instances, annotations)
                })
            })
            .map_err(out_of(source, node))?;
        self.close('}');
        Ok(())
    }

    fn entries<'a, S: Source<'a>>(
        &mut self,
        entries: &mut dyn Iterator<Item = S>,
        node: Node<'_>,
    ) -> Result<()> {
        self.open('[');
        for entry in entries {
            self.element();
            self.object(entry, node)?;
        }
        self.close(']');
        Ok(())
    }

    /// `annotations` are the parent's.
    #[inline]
    fn instances<'a, S: Source<'a>>(
        &mut self,
        node: Node<'_>,
        parent: Node<'_>,
        instances: Instances<'_, S>,
        annotations: &Annotations,
    ) -> Result<()> {
        let start = self.text.len();
        self.name("", node, parent);
        let written = match instances {
            Instances::Container(inner) => {
                let content = self.text.len();
                self.object(inner, node)?;
                if !S::KEEPS_EMPTY_CONTAINERS
                    && self.text.len() == content + 2
                    && node.is_non_presence_container()
                {
                    self.text.truncate(start);
                }
                return Ok(());
            }
            Instances::List(entries) => return self.entries(entries, node),
            Instances::Leaf(value) => self
                .value(value)
                .and_then(|()| self.sibling_metadata(node, parent, annotations.of(node))),
            Instances::LeafList(values) => self.leaf_list(node, parent, values, annotations),
            Instances::Any(content) => self.any(node, parent, content, annotations.of(node)),
        };
        written.map_err(|error: Error| error.below(step(node)))
    }

    fn leaf_list(
        &mut self,
        node: Node<'_>,
        parent: Node<'_>,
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
        self.name("@", node, parent);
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
        parent: Node<'_>,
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
                    crate::ErrorTag::InvalidValue,
                    "the content of an anydata has to be nodes, not a value",
                );
                Err(error.with_rule("RFC 7951 5.5"))
            }
            (json, _) => {
                json.write(self);
                self.sibling_metadata(node, parent, annotations)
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
        parent: Node<'_>,
        annotations: &Annotations,
    ) -> Result<()> {
        if annotations.own().is_empty() {
            return Ok(());
        }
        self.name("@", node, parent);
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
        match (value, value.as_integer()) {
            (Value::String(text) | Value::Enumeration(text) | Value::Bits(text), _) => {
                self.string(text)
            }
            (_, Some(number)) if JsonKind::of(value.builtin()) == JsonKind::Number => {
                self.raw(itoa::Buffer::new().format(number as i64))
            }
            (Value::Boolean(value), _) => self.raw(if *value { "true" } else { "false" }),
            (Value::Empty, _) => self.raw("[null]"),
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
        Value::Identity(name) => name.module().is_none().then_some(name),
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
