//! Reads data nodes from XML.

use yang_schema::__private::lexical::{Notation, is_yang_space};
use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind};

use super::{Cursor, Element, cursor};
use crate::base::annotations::Annotations;
use crate::base::anydata::{AnyData, Fragment};
use crate::base::attributes::Attribute;
use crate::base::error::{Error, ErrorInfo, ErrorTag};
use crate::base::stream::{Sink, step};
use crate::codec::context::{Progress, Reading};
use crate::codec::definition::Definition;
use crate::codec::frame::{Frame, LeafListEntry};
use crate::codec::outline::Member;
use crate::codec::text::Malformed;
use crate::codec::{expression, missing};

/// Some servers put `default` in the namespace of the module, as if that defined an annotation.
const WITH_DEFAULTS_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults";

/// Whether an instance of `node` is among the siblings after the element that has been started.
fn comes(mut cursor: Cursor<'_>, node: Node<'_>) -> bool {
    while let Ok(Some(next)) = cursor.skip().and_then(|()| cursor.child(&mut None)) {
        if next.module == Some(node.raw().module) && next.name == node.instance_name() {
            return true;
        }
    }
    false
}

pub(super) struct XmlReader<'r, 'i, 's> {
    pub(super) reading: &'r mut Reading<'s>,
    pub(super) cursor: Cursor<'i>,
}

impl<'i, 's> XmlReader<'_, 'i, 's> {
    #[inline]
    pub(super) fn well_formed<T>(&mut self, result: Result<T, Malformed>) -> Progress<T> {
        result.map_err(|fault| self.reading.stop(fault))
    }

    pub(super) fn skip(&mut self) -> Progress {
        let result = self.cursor.skip();
        self.well_formed(result)
    }

    /// The next child of the open element.
    #[inline]
    pub(super) fn next(&mut self) -> Progress<Option<Element<'i>>> {
        let mut stray = None;
        let child = self.cursor.child(&mut stray);
        if let Some(offset) = stray {
            let error = Error::new(ErrorTag::BadElement, "text stands where only elements can");
            self.reading.skipped(error.with_rule("RFC 7950 7.5.7"), offset)?;
        }
        self.well_formed(child)
    }

    /// Reads the rest of the open element as children.
    pub(super) fn children(&mut self, frame: &mut Frame<'s, '_>) -> Progress {
        let (mut next_key, own) = (0, frame.node.raw().module);
        let is_default = self.cursor.default_module() == Some(own);
        loop {
            let (offset, rest) = self.cursor.next_markup();
            let is_next = |member: &Member| {
                member.start_tag.starts(rest) && (is_default || member.is_in_other_module)
            };
            let (node, offset) = if self.cursor.eat_end_tag() {
                return Ok(());
            } else if let Some(member) = frame.expected(is_next) {
                (self.expected_child(frame, member, offset)?, offset)
            } else if let Some(element) = self.next()? {
                let offset = element.offset;
                (self.child(frame, element)?, offset)
            } else {
                return Ok(());
            };
            let Some(node) = node else { continue };
            if node.position() < frame.key_count && node.position() != next_key {
                let message = "the keys have to come first, in the order of the `key` statement";
                let error = Error::new(ErrorTag::BadElement, message)
                    .with_info(ErrorInfo::BadElement(node.name().into()));
                // A key that is merely missing is reported as that.
                if next_key > node.position() {
                    self.reading
                        .repaired(error.with_rule("RFC 7950 7.8.5").below(step(node)), offset)?;
                }
            }
            next_key = next_key.max(node.position() + 1);
        }
    }

    /// Reads the element whose start tag is the member's. It does itself what is most common, and
    /// leaves all else, every fault included, to [`instance`](Self::instance).
    #[inline(always)]
    fn expected_child(
        &mut self,
        frame: &mut Frame<'s, '_>,
        member: &Member,
        offset: usize,
    ) -> Progress<Option<Node<'s>>> {
        let node = member.id.of(self.reading.schema);
        if let Some(ty) =
            member.plain_type.filter(|_| !member.is_many && !member.is_in_other_module)
            && !self.reading.may_doubt(member)
            && let Some((text, end)) = self.cursor.plain_leaf(member)
        {
            if frame.text(self.reading, node, text) {
                self.cursor.jump_to(end);
                return Ok(Some(node));
            }
            if let Some(value) = ty.of(node.schema()).try_parse(text, Notation::Xml, &self.cursor) {
                self.cursor.jump_to(end);
                return match frame.admit(self.reading, node, false, offset)? {
                    true => frame.leaf(self.reading, node, value, offset).map(|()| Some(node)),
                    false => Ok(None),
                };
            }
        }
        let entered = self.cursor.enter(member, node.raw().module);
        self.well_formed(entered)?;
        if !node.kind().holds_data() {
            return self.instance(frame, node, &[], offset);
        }
        if !frame.admit(self.reading, node, false, offset)? {
            return self.skip().map(|()| None);
        }
        self.branch(frame, node, offset, Self::children).map(|()| Some(node))
    }

    /// Reads one element. Returns its node, unless it is skipped.
    #[inline(never)]
    pub(super) fn child(
        &mut self,
        frame: &mut Frame<'s, '_>,
        element: Element<'i>,
    ) -> Progress<Option<Node<'s>>> {
        let known =
            element.module.and_then(|module| frame.child(self.reading, module, element.name));
        match if known.is_some() { known } else { self.guess(frame, &element)? } {
            Some(node) => self.instance(frame, node, &element.attributes, element.offset),
            None => self.skip().map(|()| None),
        }
    }

    /// Finds the node of an element whose namespace is wrong or was left out.
    #[cold]
    fn guess(
        &mut self,
        frame: &mut Frame<'s, '_>,
        element: &Element<'i>,
    ) -> Progress<Option<Node<'s>>> {
        let namespace = self.cursor.namespace_of(element);
        let is_inherited = element.prefix.is_empty()
            && self.cursor.bindings[element.inherited..].iter().all(|b| !b.prefix.is_empty());
        let error = match namespace {
            "" => frame.unknown(element.name, " without a namespace"),
            _ => frame.unknown(element.name, &format!(" in the namespace {namespace}")),
        };
        let error = missing::blame_child(error, frame.node, namespace);
        // Clients send the `<config>` of a request in no namespace, or in their vendor's.
        if self.reading.options.infers
            && element.name == "config"
            && frame.node.module().name().starts_with("ietf-netconf")
            && let Some(config) = frame.guess(self.reading, element.name)
        {
            return Ok(Some(config));
        }
        let node = match self.reading.options.is_lenient {
            false => None,
            true if namespace.is_empty() || is_inherited => frame.guess(self.reading, element.name),
            true => frame
                .guess_again(self.reading, element.name, |node| comes(self.cursor.clone(), node)),
        };
        match node {
            Some(node) => {
                self.cursor.assume(node.module());
                self.reading.repaired(error, element.offset)?;
            }
            None => self.reading.skipped(error, element.offset)?,
        }
        Ok(node)
    }

    /// Reads an element as an instance of `node`.
    pub(super) fn instance(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        attributes: &[cursor::Attribute<'i>],
        offset: usize,
    ) -> Progress<Option<Node<'s>>> {
        let mut unmodelled = Vec::new();
        let annotations = if attributes.is_empty() {
            Annotations::default()
        } else {
            self.annotations(node, attributes, offset, &mut unmodelled)?
        };
        if !frame.admit(
            self.reading,
            node,
            !annotations.is_empty() && annotations.is_removal(),
            offset,
        )? {
            return self.skip().map(|()| None);
        }
        match node.kind() {
            NodeKind::Leaf | NodeKind::LeafList => self.value(frame, node, annotations, offset)?,
            NodeKind::Anydata | NodeKind::Anyxml => {
                let fragment = Fragment::capture_mixed(&mut self.cursor, unmodelled);
                let (fragment, has_text) = self.well_formed(fragment)?;
                if has_text && node.kind() == NodeKind::Anydata {
                    let error =
                        Error::new(ErrorTag::InvalidValue, "an anydata holds elements, not text");
                    let error = error.with_rule("RFC 7950 7.10.2").below(step(node));
                    return self.reading.skipped(error, offset).map(|()| None);
                }
                frame.annotate(node, annotations);
                frame.any(self.reading, node, AnyData::of_xml(fragment), offset)?;
            }
            _ => self.branch(frame, node, offset, |this, inner| {
                inner.annotations = annotations.clone();
                this.children(inner)
            })?,
        }
        Ok(Some(node))
    }

    /// Adds a container or list entry whose content `read` reads.
    #[inline]
    pub(super) fn branch(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        offset: usize,
        mut read: impl FnMut(&mut Self, &mut Frame<'s, '_>) -> Progress,
    ) -> Progress {
        let tell = self.reading.tells_offsets.then_some(offset);
        let (result, was_read) = frame.branch(tell, node, |sink: &mut dyn Sink| {
            let mut inner = Frame::open(self.reading, node, offset, sink);
            let flow = read(self, &mut inner);
            inner.close(self.reading, flow)
        })?;
        self.reading.delivered(result, node, offset)?;
        if was_read { Ok(()) } else { self.skip() }
    }

    #[inline]
    fn value(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        annotations: Annotations,
        offset: usize,
    ) -> Progress {
        let text = self.cursor.text();
        let (Some(text), Some(ty)) = (self.well_formed(text)?, node.ty()) else {
            let error = Error::new(
                ErrorTag::InvalidValue,
                format!("the {} holds elements, not a value", node.kind()),
            );
            return self
                .reading
                .skipped(error.with_rule("RFC 7950 7.6.6").below(step(node)), offset);
        };
        let text = match frame.is_expression(node) && !expression::has_listed_prefixes(node) {
            true => expression::read(node.schema(), &text, |p| self.cursor.namespace(p)).into(),
            false => text,
        };
        let value = self.reading.value(node, ty, (&text, Notation::Xml), &self.cursor, offset)?;
        if let (Ok(value), true) = (&value, frame.may_doubt(self.reading, node)) {
            self.reading.doubt((node, ty), value, &self.cursor, offset)?;
        }
        match (node.kind(), value) {
            (NodeKind::Leaf, value) => {
                frame.annotate(node, annotations);
                match value {
                    Ok(value) => frame.leaf(self.reading, node, value, offset),
                    Err(error) => frame.invalid_leaf(
                        self.reading,
                        node,
                        text.chars().all(is_yang_space),
                        (error, offset),
                    ),
                }
            }
            (_, Ok(value)) => {
                frame.leaf_list(node).push(LeafListEntry {
                    value: Some(value),
                    annotations,
                    offset,
                });
                Ok(())
            }
            (_, Err(error)) => self.reading.skipped(error, offset),
        }
    }

    /// The attributes of an anyxml that are in no namespace go to `unmodelled`.
    fn annotations(
        &mut self,
        node: Node<'s>,
        attributes: &[cursor::Attribute<'i>],
        offset: usize,
        unmodelled: &mut Vec<(String, String)>,
    ) -> Progress<Annotations> {
        let (mut annotations, schema) = (Annotations::default(), self.reading.schema);
        for attribute in attributes {
            let (name, value) = (attribute.name, &*attribute.value);
            let namespace = if attribute.prefix.is_empty() {
                ""
            } else {
                self.cursor.namespace(attribute.prefix)
            };
            let named = |namespace: Option<&str>| {
                let is_in = |own: &str| namespace.is_none_or(|namespace| namespace == own);
                let builtin = Attribute::ALL.into_iter().filter(move |&a| {
                    let is_alias = a == Attribute::Default && is_in(WITH_DEFAULTS_NAMESPACE);
                    a.name().name() == name && (is_in(a.namespace().1) || is_alias)
                });
                let defined = schema
                    .annotations()
                    .filter(move |a| a.name() == name && is_in(a.module().namespace()));
                let mut all =
                    builtin.map(Definition::Builtin).chain(defined.map(Definition::Module));
                all.next().filter(|_| all.next().is_none())
            };
            let is_filter =
                namespace == node.module().namespace() && matches!(name, "type" | "select");
            let definition = match named(Some(namespace)) {
                None if node.kind() == NodeKind::Anyxml
                    && (is_filter || namespace.is_empty() && name != "operation") =>
                {
                    unmodelled.push((name.into(), value.into()));
                    continue;
                }
                None if namespace.is_empty() && self.reading.options.is_lenient => named(None)
                    .inspect(|_| {
                        let error = Error::new(
                            ErrorTag::UnknownAttribute,
                            format!("the attribute `{name}` has no namespace"),
                        );
                        // Lenient reading has no limit on findings.
                        let _ = self
                            .reading
                            .repaired(error.with_rule("RFC 7952 5.1").below(step(node)), offset);
                    }),
                found => found,
            };
            match definition {
                Some(definition) => {
                    self.reading.annotation(
                        (node, &mut annotations),
                        definition,
                        (value, Notation::Xml),
                        &self.cursor,
                        offset,
                    )?;
                }
                None if attribute.prefix.is_empty() => {
                    self.reading.unknown_annotation(node, (name, ""), value, offset)?
                }
                None => self.reading.unknown_annotation(
                    node,
                    (&format!("{}:{name}", attribute.prefix), namespace),
                    value,
                    offset,
                )?,
            }
        }
        Ok(annotations)
    }
}
