//! Writes data nodes as XML.

use std::borrow::Cow;
use std::fmt::Write;

use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, QName, Schema, Step, Value};

use crate::attributes::{self, Attribute};
use crate::codec::{AnyData, Definition, Layout, unknown_module};
use crate::flow::{Instances, Source, out_of, step};
use crate::{Annotations, Error, Result};

pub(crate) fn write<'a>(source: impl Source<'a>, node: Node<'_>, layout: Layout) -> Result<String> {
    let mut writer =
        Writer { out: String::new(), layout, depth: 0, namespaces: Namespaces::new(node.schema()) };
    match node.kind() {
        // NETCONF puts output parameters straight into the reply (RFC 7950 section 7.14.4).
        NodeKind::Root | NodeKind::Output => {
            writer.children(source, node, None).map_err(out_of(source, node))?
        }
        _ => writer.branch(source, node, None, true)?,
    }
    if layout == Layout::Pretty && !writer.out.is_empty() {
        writer.out.push('\n');
    }
    Ok(writer.out)
}

pub(crate) fn write_children<'a>(source: impl Source<'a>, node: Node<'_>) -> Result<String> {
    let mut writer = Writer {
        out: String::new(),
        layout: Layout::Compact,
        depth: 0,
        namespaces: Namespaces::new(node.schema()),
    };
    writer.children(source, node, None).map(|()| writer.out)
}

/// Appends text. A carriage return, and in an attribute any line break, would not survive reading.
#[inline]
pub(crate) fn escape(out: &mut String, mut text: &str, is_attribute: bool) {
    let is_special = |byte| {
        matches!(byte, b'&' | b'<' | b'>' | b'\r')
            || is_attribute && matches!(byte, b'"' | b'\n' | b'\t')
    };
    while let Some(at) = text.bytes().position(is_special) {
        out.push_str(&text[..at]);
        out.push_str(match text.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\r' => "&#13;",
            b'\n' => "&#10;",
            _ => "&#9;",
        });
        text = &text[at + 1..];
    }
    out.push_str(text);
}

/// The prefixes in scope, and the text of values that need prefixes.
pub(crate) struct Namespaces<'s> {
    schema: &'s Schema,
    /// Each prefix with its namespace.
    declared: Vec<(Cow<'s, str>, Cow<'s, str>)>,
}

impl<'s> Namespaces<'s> {
    pub(crate) fn new(schema: &'s Schema) -> Self {
        Self { schema, declared: Vec::new() }
    }

    /// A prefix for the namespace: `wanted`, unless that is taken.
    fn prefix(&mut self, wanted: &'s str, namespace: Cow<'s, str>) -> &str {
        let at =
            self.declared.iter().position(|(_, known)| *known == namespace).unwrap_or_else(|| {
                let is_reserved =
                    wanted.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"));
                let stem = if is_reserved { "ns" } else { wanted };
                let mut candidates = std::iter::once(Cow::from(stem))
                    .chain((2..).map(|n| format!("{stem}{n}").into()));
                let free = candidates
                    .find(|prefix| self.declared.iter().all(|(taken, _)| taken != prefix));
                self.declared.push((free.unwrap_or_default(), namespace));
                self.declared.len() - 1
            });
        &self.declared[at].0
    }

    pub(crate) fn namespace(&self, name: &QName) -> Result<(&'s str, Cow<'s, str>)> {
        match self.schema.module_of(name) {
            Some(module) => Ok((module.prefix(), module.namespace().into())),
            None => Ok((
                "ns",
                name.conventional_namespace()
                    .ok_or_else(|| unknown_module(name, "namespace"))?
                    .into(),
            )),
        }
    }

    fn qualified(&mut self, name: &QName) -> Result<String> {
        let (wanted, namespace) = self.namespace(name)?;
        Ok([self.prefix(wanted, namespace), ":", name.name()].concat())
    }

    pub(crate) fn text(&mut self, value: &Value) -> Result<String> {
        match value {
            Value::Identity(name) => self.qualified(name),
            Value::InstanceIdentifier(path) => {
                let (mut text, this) = (String::new(), std::cell::RefCell::new(self));
                path.write(
                    &mut text,
                    &mut |name, _| this.borrow_mut().qualified(name),
                    &mut |key| this.borrow_mut().text(key),
                )?;
                Ok(text)
            }
            _ => Ok(value.to_string()),
        }
    }

    /// Writes the declarations from the `first` on as attributes.
    pub(crate) fn declare(&self, out: &mut String, first: usize) {
        for (prefix, namespace) in &self.declared[first..] {
            attribute(out, &["xmlns:", prefix], namespace);
        }
    }
}

fn attribute(out: &mut String, name: &[&str], value: &str) {
    out.push(' ');
    name.iter().for_each(|part| out.push_str(part));
    out.push_str("=\"");
    escape(out, value, true);
    out.push('"');
}

struct Writer<'s> {
    out: String,
    layout: Layout,
    depth: usize,
    namespaces: Namespaces<'s>,
}

impl<'s> Writer<'s> {
    /// `parent` is the node of the element round the children, if there is one.
    fn children<'a, S: Source<'a>>(
        &mut self,
        source: S,
        node: Node<'s>,
        parent: Option<Node<'s>>,
    ) -> Result<()> {
        let annotations = source.annotations();
        source.children(node, &mut |child, instances| {
            let below = |error: Error| error.below(step(child));
            match instances {
                Instances::Leaf(value) => {
                    self.leaf(child, parent, value, annotations.of(child)).map_err(below)
                }
                Instances::LeafList(values) => {
                    let mut each = annotations.of_entries(child, values).into_iter();
                    let mut next = || each.next().unwrap_or(&crate::annotations::NONE);
                    values
                        .iter()
                        .try_for_each(|value| self.leaf(child, parent, value, next()))
                        .map_err(below)
                }
                Instances::Any(content) => {
                    self.any(child, parent, content, annotations.of(child)).map_err(below)
                }
                Instances::Container(inner) => self.branch(
                    inner,
                    child,
                    parent,
                    S::KEEPS_EMPTY_CONTAINERS || !child.is_non_presence_container(),
                ),
                Instances::List(mut entries) => {
                    (&mut entries).try_for_each(|entry| self.branch(entry, child, parent, true))
                }
            }
        })
    }

    /// Writes a start tag but for its `>`. The declarations from `scope` on are this element's.
    #[inline]
    fn open(
        &mut self,
        node: Node<'s>,
        parent: Option<Node<'s>>,
        annotations: &Annotations,
        scope: usize,
    ) -> Result<()> {
        self.layout.break_line(&mut self.out, self.depth);
        self.out.push('<');
        self.out.push_str(node.instance_name());
        if parent.is_none_or(|parent| parent.raw().module != node.raw().module) {
            attribute(&mut self.out, &["xmlns"], node.module().namespace());
        }
        let attributes = if annotations.own().is_empty() {
            String::new()
        } else {
            self.annotations(node, annotations)?
        };
        self.namespaces.declare(&mut self.out, scope);
        self.out.push_str(&attributes);
        Ok(())
    }

    /// Ends an element whose content starts at `content`, just after the `>` of its start tag.
    #[inline]
    fn close(&mut self, node: Node<'s>, content: usize, scope: usize) {
        if self.out.len() == content {
            self.out.pop();
            self.out.push_str("/>");
        } else {
            self.out.push_str("</");
            self.out.push_str(node.instance_name());
            self.out.push('>');
        }
        self.namespaces.declared.truncate(scope);
    }

    fn annotations(&mut self, node: Node<'s>, annotations: &Annotations) -> Result<String> {
        let mut out = String::new();
        for (name, value) in annotations.iter() {
            let (definition, value) = Definition::checked(node.schema(), name, value)?;
            let (text, (wanted, namespace)) = match definition {
                Definition::Builtin(builtin @ (Attribute::Key | Attribute::Value)) => {
                    (self.anchor(node, &value)?, builtin.namespace())
                }
                Definition::Builtin(builtin) => (value.to_string(), builtin.namespace()),
                Definition::Module(defined) => (
                    self.namespaces.text(&value)?,
                    (defined.module().prefix(), defined.module().namespace()),
                ),
            };
            attribute(
                &mut out,
                &[self.namespaces.prefix(wanted, namespace.into()), ":", name.name()],
                &text,
            );
        }
        Ok(out)
    }

    fn anchor(&mut self, node: Node<'s>, value: &Value) -> Result<String> {
        match attributes::anchor(node, &value.to_string())? {
            Predicate::Value(value) => self.namespaces.text(&value),
            keys => {
                let path = InstanceIdentifier::from_iter([Step::new(node.qname(), keys)]);
                let text = self.namespaces.text(&Value::InstanceIdentifier(path))?;
                Ok(text[text.find('[').unwrap_or(0)..].into())
            }
        }
    }

    #[inline]
    fn leaf(
        &mut self,
        node: Node<'s>,
        parent: Option<Node<'s>>,
        value: &Value,
        annotations: &Annotations,
    ) -> Result<()> {
        let scope = self.namespaces.declared.len();
        let prefixed = matches!(value, Value::Identity(_) | Value::InstanceIdentifier(_))
            .then(|| self.namespaces.text(value));
        let prefixed = prefixed.transpose()?;
        if let Value::String(text) = value
            && node.ty().is_some_and(|ty| super::expression::has_prefixes(ty, text))
        {
            let modules = super::expression::modules(node.schema(), text).into_iter();
            self.namespaces
                .declared
                .extend(modules.map(|m| (m.name().into(), m.namespace().into())));
        }
        self.open(node, parent, annotations, scope)?;
        self.out.push('>');
        let content = self.out.len();
        match (prefixed.as_deref().or(value.as_str()), value.as_integer()) {
            (Some(text), _) => escape(&mut self.out, text, false),
            (None, Some(number)) => self.out.push_str(itoa::Buffer::new().format(number)),
            (None, None) => _ = write!(self.out, "{value}"),
        }
        self.close(node, content, scope);
        Ok(())
    }

    fn any(
        &mut self,
        node: Node<'s>,
        parent: Option<Node<'s>>,
        content: &AnyData,
        annotations: &Annotations,
    ) -> Result<()> {
        let fragment = content.to_fragment(node)?;
        // The prefixes in its attributes are fixed, so it starts from a scope of its own.
        let fixed = fragment
            .prefixes
            .iter()
            .map(|(prefix, namespace)| (prefix.clone().into(), namespace.clone().into()));
        let outer = std::mem::replace(&mut self.namespaces.declared, fixed.collect());
        self.open(node, parent, annotations, 0)?;
        fragment
            .attributes
            .iter()
            .for_each(|(name, value)| attribute(&mut self.out, &[name], value));
        self.out.push('>');
        let start = self.out.len();
        self.out.push_str(&fragment.content);
        self.close(node, start, 0);
        self.namespaces.declared = outer;
        Ok(())
    }

    fn branch<'a>(
        &mut self,
        source: impl Source<'a>,
        node: Node<'s>,
        parent: Option<Node<'s>>,
        keep_if_empty: bool,
    ) -> Result<()> {
        let (start, scope) = (self.out.len(), self.namespaces.declared.len());
        self.open(node, parent, source.annotations(), scope).map_err(out_of(source, node))?;
        self.out.push('>');
        let content = self.out.len();
        self.depth += 1;
        self.children(source, node, Some(node)).map_err(out_of(source, node))?;
        self.depth -= 1;
        if self.out.len() > content {
            self.layout.break_line(&mut self.out, self.depth);
        } else if !keep_if_empty && source.annotations().own().is_empty() {
            self.out.truncate(start);
            return Ok(());
        }
        self.close(node, content, scope);
        Ok(())
    }
}
