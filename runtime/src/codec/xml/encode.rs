//! Writes data nodes as XML.

use std::borrow::Cow;

use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, QName, Schema, Step, Value};

use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::attributes;
use crate::base::attributes::Attribute;
use crate::base::error::Result;
use crate::base::kinds::Layout;
use crate::base::stream::{Instances, Source, out_of, step};
use crate::codec::definition::Definition;
use crate::codec::escape::{attribute, escape};
use crate::codec::missing::unknown_module;
use crate::codec::outline::{Member, Outlines};
use crate::codec::spool::Spool;

pub(crate) fn write<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    layout: Layout,
    out: Spool<'_>,
) -> Result<String> {
    let mut writer = Encoder::new(node.schema(), layout, out);
    match node.kind() {
        // NETCONF puts output parameters straight into the reply (RFC 7950 section 7.14.4).
        NodeKind::Root | NodeKind::Output => {
            writer.top_level(source, node).map_err(out_of(source, node))?
        }
        _ => writer.branch(source, node, &Member::new(node, node.schema().root()), true)?,
    }
    if layout == Layout::Pretty && !writer.out.text.is_empty() {
        writer.out.text.push('\n');
    }
    writer.out.finish()
}

pub(crate) fn write_children<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    layout: Layout,
) -> Result<String> {
    let mut writer = Encoder::new(node.schema(), layout, Spool::default());
    writer.top_level(source, node)?;
    layout.break_line(&mut writer.out.text, 0);
    writer.out.finish()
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
        let at = self.bind(wanted, namespace);
        &self.declared[at].0
    }

    /// The index of that prefix.
    fn bind(&mut self, wanted: &'s str, namespace: Cow<'s, str>) -> usize {
        self.declared.iter().position(|(_, known)| *known == namespace).unwrap_or_else(|| {
            let is_reserved =
                wanted.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"));
            let stem = if is_reserved { "ns" } else { wanted };
            let mut candidates =
                std::iter::once(Cow::from(stem)).chain((2..).map(|n| format!("{stem}{n}").into()));
            let free =
                candidates.find(|prefix| self.declared.iter().all(|(taken, _)| taken != prefix));
            self.declared.push((free.unwrap_or_default(), namespace));
            self.declared.len() - 1
        })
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

struct Encoder<'s, 'w> {
    out: Spool<'w>,
    layout: Layout,
    depth: usize,
    namespaces: Namespaces<'s>,
    outlines: &'s Outlines,
}

impl<'s, 'w> Encoder<'s, 'w> {
    fn new(schema: &'s Schema, layout: Layout, out: Spool<'w>) -> Self {
        let (namespaces, outlines) = (Namespaces::new(schema), Outlines::of(schema));
        Self { out, layout, depth: 0, namespaces, outlines }
    }

    /// Writes children with no element round them.
    fn top_level<'a>(&mut self, source: impl Source<'a>, node: Node<'s>) -> Result<()> {
        source.children(node, &mut |child, instances| {
            let member = Member::new(child, node.schema().root());
            self.instances(child, &member, instances, source.annotations())
        })
    }

    /// `annotations` are the parent's.
    #[inline(always)]
    fn instances<'a, S: Source<'a>>(
        &mut self,
        node: Node<'s>,
        member: &Member,
        instances: Instances<'_, S>,
        annotations: &Annotations,
    ) -> Result<()> {
        let written = match instances {
            Instances::Leaf(value) => self.leaf(node, member, value, annotations.of(node)),
            Instances::Text(text) if member.is_expression => {
                self.leaf(node, member, &Value::String(text.into()), annotations.of(node))
            }
            Instances::Text(text) => {
                let scope = self.namespaces.declared.len();
                self.open(node, member, annotations.of(node), scope).map(|()| {
                    let content = self.out.offset();
                    escape(&mut self.out.text, text, false);
                    self.close(member, content, scope);
                })
            }
            Instances::LeafList(values) => {
                let mut each = annotations.of_entries(node, values).into_iter();
                let mut next = || each.next().unwrap_or(&crate::base::annotations::NONE);
                values.iter().try_for_each(|value| self.leaf(node, member, value, next()))
            }
            Instances::Any(content) => self.any(node, member, content, annotations.of(node)),
            Instances::Container(inner) => {
                let keep_if_empty = S::KEEPS_EMPTY_CONTAINERS || !node.is_non_presence_container();
                return self.branch(inner, node, member, keep_if_empty);
            }
            Instances::List(mut entries) => {
                return (&mut entries).try_for_each(|entry| {
                    self.branch(entry, node, member, true).and_then(|()| self.out.end_entry())
                });
            }
        };
        written.map_err(|error| error.below(step(node)))
    }

    /// Writes a start tag. The declarations from `scope` on are this element's.
    #[inline(always)]
    fn open(
        &mut self,
        node: Node<'s>,
        member: &Member,
        annotations: &Annotations,
        scope: usize,
    ) -> Result<()> {
        self.layout.break_line(&mut self.out.text, self.depth);
        self.out.text.push_str(member.start_tag.text());
        if annotations.own().is_empty() && self.namespaces.declared.len() == scope {
            return Ok(());
        }
        self.add_attributes(node, annotations, scope)
    }

    fn add_attributes(
        &mut self,
        node: Node<'s>,
        annotations: &Annotations,
        scope: usize,
    ) -> Result<()> {
        let attributes = self.annotations(node, annotations)?;
        self.out.text.pop();
        self.namespaces.declare(&mut self.out.text, scope);
        self.out.text.push_str(&attributes);
        self.out.text.push('>');
        Ok(())
    }

    /// Ends an element whose content starts at `content`, just after the `>` of its start tag.
    #[inline(always)]
    fn close(&mut self, member: &Member, content: usize, scope: usize) {
        if self.out.offset() == content {
            self.out.text.pop();
            self.out.text.push_str("/>");
        } else {
            self.out.text.push_str(member.end_tag.text());
        }
        if self.namespaces.declared.len() > scope {
            self.namespaces.declared.truncate(scope);
        }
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

    fn leaf(
        &mut self,
        node: Node<'s>,
        member: &Member,
        value: &Value,
        annotations: &Annotations,
    ) -> Result<()> {
        let (scope, mut digits) = (self.namespaces.declared.len(), itoa::Buffer::new());
        let mut prefix = None;
        let (owned, qualified);
        let text: &str = match value {
            Value::String(text) if member.is_expression => {
                let modules = crate::codec::expression::modules(node.schema(), text).into_iter();
                let bindings = modules.map(|m| (m.name().into(), m.namespace().into()));
                self.namespaces.declared.extend(bindings);
                qualified = crate::codec::expression::qualified(node, text);
                qualified.as_deref().unwrap_or(text)
            }
            Value::String(text) | Value::Enumeration(text) | Value::Bits(text) => text,
            Value::Boolean(true) => "true",
            Value::Boolean(false) => "false",
            Value::Identity(name) => {
                let (wanted, namespace) = self.namespaces.namespace(name)?;
                prefix = Some(self.namespaces.bind(wanted, namespace));
                name.name()
            }
            _ => match value.as_integer().and_then(|number| i64::try_from(number).ok()) {
                Some(number) => digits.format(number),
                None => {
                    owned = self.namespaces.text(value)?;
                    &owned
                }
            },
        };
        self.open(node, member, annotations, scope)?;
        let content = self.out.offset();
        if let Some(at) = prefix {
            self.out.text.push_str(&self.namespaces.declared[at].0);
            self.out.text.push(':');
        }
        escape(&mut self.out.text, text, false);
        self.close(member, content, scope);
        Ok(())
    }

    fn any(
        &mut self,
        node: Node<'s>,
        member: &Member,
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
        self.open(node, member, annotations, 0)?;
        self.out.text.pop();
        fragment
            .attributes
            .iter()
            .for_each(|(name, value)| attribute(&mut self.out.text, &[name], value));
        self.out.text.push('>');
        let start = self.out.offset();
        self.out.text.push_str(&fragment.content);
        self.close(member, start, 0);
        self.namespaces.declared = outer;
        Ok(())
    }

    fn branch<'a>(
        &mut self,
        source: impl Source<'a>,
        node: Node<'s>,
        member: &Member,
        keep_if_empty: bool,
    ) -> Result<()> {
        let (start, scope) = (self.out.offset(), self.namespaces.declared.len());
        let (annotations, members) = (source.annotations(), &self.outlines.get(node).members);
        self.open(node, member, annotations, scope).map_err(out_of(source, node))?;
        let content = self.out.offset();
        self.depth += 1;
        source
            .children(node, &mut |child, instances| {
                self.instances(child, &members[child.position()], instances, annotations)
            })
            .map_err(out_of(source, node))?;
        self.depth -= 1;
        if self.out.offset() > content {
            self.layout.break_line(&mut self.out.text, self.depth);
        } else if !keep_if_empty && annotations.own().is_empty() {
            self.out.rewind(start);
            return Ok(());
        }
        self.close(member, content, scope);
        Ok(())
    }
}
