//! Reads data nodes from JSON.

use std::borrow::Cow;

use yang_schema::__private::lexical::{JsonKind, ModuleNames, Notation};
use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Value};

use super::lexer::Lexer;
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorInfo, ErrorTag};
use crate::base::json::Json;
use crate::base::stream::{Sink, step};
use crate::codec::context::{Progress, Reading};
use crate::codec::frame::{Frame, LeafListEntry};
use crate::codec::missing;
use crate::codec::outline::Member;
use crate::codec::text::Malformed;

pub(super) struct JsonReader<'r, 'i, 's> {
    pub(super) reading: &'r mut Reading<'s>,
    pub(super) lexer: Lexer<'i>,
}

/// What can be settled only at the end of an object, as members come in any order.
#[derive(Default)]
pub(super) struct Pending<'s> {
    /// The `@name` members: the node, the annotations of each entry, and the offset.
    pub(super) annotations: Vec<(Node<'s>, Vec<Annotations>, usize)>,
    /// The leaves without a valid value, and whether they have none at all.
    pub(super) invalid: Vec<(Node<'s>, bool, Malformed)>,
    /// The members that leave no other trace: `@`, and those with an empty array.
    has_metadata: bool,
    empty_arrays: Vec<Node<'s>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    /// The outermost object, which may be an envelope.
    Document,
    /// In an envelope. Names are qualified here too.
    Envelope,
    Nested,
}

fn misshapen(node: Node<'_>, rule: &'static str, shape: &str) -> Error {
    Error::new(ErrorTag::InvalidValue, format!("JSON writes a {} as {shape}", node.kind()))
        .with_rule(rule)
        .below(step(node))
}

impl<'i, 's> JsonReader<'_, 'i, 's> {
    #[inline]
    pub(super) fn lex<T>(
        &mut self,
        token: impl FnOnce(&mut Lexer<'i>) -> Result<T, Malformed>,
    ) -> Progress<T> {
        token(&mut self.lexer).map_err(|fault| self.reading.stop(fault))
    }

    pub(super) fn any_value(&mut self) -> Progress<Json> {
        self.lex(|lexer| Json::read(lexer, Some(crate::base::json::MAX_DEPTH)))
    }

    pub(super) fn refuse(&mut self, error: Error, offset: usize) -> Progress {
        self.reading.skipped(error, offset)?;
        self.any_value().map(drop)
    }

    /// Reads an object after its `{`.
    pub(super) fn members(&mut self, frame: &mut Frame<'s, '_>, level: Level) -> Progress {
        let (mut is_first, mut pending) = (true, Pending::default());
        while self.lex(|lexer| lexer.more(b'}', &mut is_first))? {
            let (offset, rest) = (self.lexer.at, self.lexer.rest());
            let is_next = |member: &Member| level == Level::Nested && member.json.starts(rest);
            match frame.expected(is_next) {
                Some(member) => {
                    self.lexer.at += member.json.text().len();
                    self.expected_member(frame, member, offset, &mut pending)?;
                }
                None => self.any_member(frame, level, &mut pending)?,
            }
        }
        if pending.annotations.is_empty() && pending.invalid.is_empty() {
            Ok(())
        } else {
            self.settle(frame, pending)
        }
    }

    /// Reads the value of a member. It does itself what is most common, and leaves all else, every
    /// fault included, to [`instances`](Self::instances).
    #[inline(always)]
    fn expected_member(
        &mut self,
        frame: &mut Frame<'s, '_>,
        member: &Member,
        offset: usize,
        pending: &mut Pending<'s>,
    ) -> Progress {
        let (node, start) = (member.id.of(self.reading.schema), self.lexer.at);
        if let Some(ty) = member.plain_type.filter(|_| !member.is_many)
            && !self.reading.may_doubt(member)
            && let Some((text, kind)) = self.lexer.plain_scalar()
        {
            if kind == JsonKind::String && frame.text(self.reading, node, text) {
                return Ok(());
            }
            let names = self.names(node.module());
            if let Some(value) = ty.of(node.schema()).try_parse(text, Notation::Json(kind), &names)
            {
                return match frame.admit(self.reading, node, false, offset)? {
                    true => frame.leaf(self.reading, node, value, offset),
                    false => Ok(()),
                };
            }
        }
        self.lexer.at = start;
        self.instances(frame, node, offset, pending)
    }

    /// Reads a member from its name on.
    #[inline(never)]
    fn any_member(
        &mut self,
        frame: &mut Frame<'s, '_>,
        level: Level,
        pending: &mut Pending<'s>,
    ) -> Progress {
        let (name, offset) = self.lex(Lexer::name)?;
        if level != Level::Nested && self.envelope(frame, (&name, offset), level)? {
            return Ok(());
        }
        if name == "@" && (level == Level::Nested || self.is_part(frame)) {
            // The findings get this node's step when its frame is closed.
            let first = self.reading.findings.len();
            let own = self.own_metadata(frame.node, &mut pending.has_metadata, offset)?;
            frame.annotations.absorb(&own);
            self.reading.findings[first..]
                .iter_mut()
                .for_each(|(finding, _)| finding.error.clear_path());
            return Ok(());
        }
        let annotated = name.strip_prefix('@');
        match (self.node(frame, annotated.unwrap_or(&name), level, offset)?, annotated) {
            (None, _) => self.any_value().map(drop),
            (Some(node), Some(_)) => self.sibling_metadata(node, offset, pending),
            (Some(node), None) => self.instances(frame, node, offset, pending),
        }
    }

    /// Whether the document holds the children of a node below the root. A gNMI value names them as
    /// that node does, and a RESTCONF body as the root would.
    fn is_part(&self, frame: &Frame<'s, '_>) -> bool {
        frame.only.is_none() && !self.reading.above.is_empty()
    }

    /// Whether a member for `node` follows the one whose value comes next.
    fn comes(mut lexer: Lexer<'_>, node: Node<'_>) -> bool {
        while let Ok(Some((name, _))) = Json::read(&mut lexer, Some(crate::base::json::MAX_DEPTH))
            .and_then(|_| lexer.member(&mut false))
        {
            if name == node.instance_name() || name == node.qname().as_str() {
                return true;
            }
        }
        false
    }

    /// The child that a member's name means (RFC 7951 section 4).
    #[inline]
    fn node(
        &mut self,
        frame: &mut Frame<'s, '_>,
        name: &str,
        level: Level,
        offset: usize,
    ) -> Progress<Option<Node<'s>>> {
        let inherited = (level == Level::Nested).then_some(frame.node.raw().module);
        let own = inherited.or_else(|| self.is_part(frame).then_some(frame.node.raw().module));
        if let Some(node) = own.and_then(|module| frame.child(self.reading, module, name)) {
            return Ok(Some(node));
        }
        let (qualifier, local) =
            name.split_once(':').map_or((None, name), |(module, local)| (Some(module), local));
        let module = qualifier
            .and_then(|module| self.reading.schema.module(module))
            .map(|module| module.raw_id());
        // RESTCONF says `input` and `output` (RFC 8040 section 3.6).
        let is_restconf =
            |only: &Node<'s>| only.name() == local && Some(only.raw().module) == module;
        let (node, fault) = match module
            .and_then(|m| frame.child(self.reading, m, local))
            .or(frame.only.filter(is_restconf))
        {
            Some(node) if module != inherited => return Ok(Some(node)),
            // A mounted top-level node may be named as at the top.
            Some(node) if node.mounted_in() != frame.node.mounted_in() => return Ok(Some(node)),
            Some(node) => (Some(node), "repeats the module of its parent"),
            None if module.is_some() => (None, ""),
            None => match qualifier {
                Some(word) => {
                    let module = self.reading.guess_module(word);
                    (
                        module.and_then(|m| frame.child(self.reading, m.raw_id(), local)),
                        "has a prefix, not the name of its module",
                    )
                }
                None => (frame.guess(self.reading, local), "lacks the name of its module"),
            },
        };
        if node.is_none() {
            let error = frame.unknown(name, "");
            let error = missing::blame_child(error, frame.node, qualifier.unwrap_or_default());
            let comes = |node| Self::comes(self.lexer.clone(), node);
            let is_lenient = self.reading.options.is_lenient;
            return match is_lenient.then(|| frame.guess_again(self.reading, local, comes)).flatten()
            {
                Some(node) => self.reading.repaired(error, offset).map(|()| Some(node)),
                None => self.reading.skipped(error, offset).map(|()| None),
            };
        }
        let error = Error::new(ErrorTag::UnknownElement, format!("`{name}` {fault}"))
            .with_rule("RFC 7951 4");
        self.reading
            .repaired(error.with_info(ErrorInfo::BadElement(name.into())), offset)
            .map(|()| node)
    }

    /// Reads the value of a member.
    #[inline(never)]
    pub(super) fn instances(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        offset: usize,
        pending: &mut Pending<'s>,
    ) -> Progress {
        let is_many = matches!(node.kind(), NodeKind::List | NodeKind::LeafList);
        if is_many && (frame.has_seen(node.position()) || pending.empty_arrays.contains(&node)) {
            let error = Error::new(
                ErrorTag::BadElement,
                format!("the member `{}` is given twice", node.name()),
            );
            self.reading.repaired(error.with_rule("RFC 7951 7").below(step(node)), offset)?;
        }
        // An empty array is no instance, so it chooses no case.
        let start = self.lexer.at;
        if is_many && self.lexer.eat(b'[') && self.lexer.eat(b']') {
            if !pending.empty_arrays.contains(&node) {
                pending.empty_arrays.push(node);
            }
            return Ok(());
        }
        self.lexer.at = start;
        if !frame.admit(self.reading, node, false, offset)? {
            return self.any_value().map(drop);
        }
        if self.reading.options.is_lenient && self.unwrap_single(node, offset)? {
            self.admitted(frame, node, offset, pending)?;
            return self.lex(|lexer| lexer.more(b']', &mut false)).map(drop);
        }
        self.admitted(frame, node, offset, pending)
    }

    /// Enters an array of one element that stands for a leaf or a container, if this is one.
    fn unwrap_single(&mut self, node: Node<'s>, offset: usize) -> Progress<bool> {
        let mut ahead = self.lexer.clone();
        let is_single = matches!(node.kind(), NodeKind::Leaf | NodeKind::Container)
            && !ahead.empty()
            && ahead.eat(b'[')
            && Json::read(&mut ahead, Some(crate::base::json::MAX_DEPTH)).is_ok()
            && ahead.eat(b']');
        if is_single {
            self.lexer.eat(b'[');
            let error = misshapen(node, "RFC 7951 5", "one value, not as an array");
            self.reading.repaired(error, offset)?;
        }
        Ok(is_single)
    }

    #[inline(always)]
    fn admitted(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        offset: usize,
        pending: &mut Pending<'s>,
    ) -> Progress {
        let may_doubt = frame.may_doubt(self.reading, node);
        match node.kind() {
            NodeKind::Leaf => match self.value(node, may_doubt, offset)? {
                Ok(value) => frame.leaf(self.reading, node, value, offset),
                Err((error, is_blank)) => {
                    pending.invalid.push((node, is_blank, (error, offset)));
                    Ok(())
                }
            },
            NodeKind::LeafList => self.array(node, "RFC 7951 5.3", |this, offset| {
                let value = match this.value(node, may_doubt, offset)? {
                    Ok(value) => Some(value),
                    Err((error, _)) => this.reading.skipped(error, offset).map(|()| None)?,
                };
                frame.leaf_list(node).push(LeafListEntry {
                    value,
                    annotations: Annotations::default(),
                    offset,
                });
                Ok(())
            }),
            NodeKind::List => {
                self.array(node, "RFC 7951 5.4", |this, offset| this.branch(frame, node, offset))
            }
            NodeKind::Anydata | NodeKind::Anyxml => self.any(frame, node, offset),
            _ => self.branch(frame, node, offset),
        }
    }

    /// Calls `element` for each element of an array, or for a value that should be in one.
    #[inline]
    pub(super) fn array(
        &mut self,
        node: Node<'s>,
        rule: &'static str,
        mut element: impl FnMut(&mut Self, usize) -> Progress,
    ) -> Progress {
        if !self.lexer.eat(b'[') {
            let offset = self.lexer.at;
            self.reading.repaired(misshapen(node, rule, "an array"), offset)?;
            return element(self, offset);
        }
        let mut is_first = true;
        while self.lex(|lexer| lexer.more(b']', &mut is_first))? {
            element(self, self.lexer.at)?;
        }
        Ok(())
    }

    fn branch(&mut self, frame: &mut Frame<'s, '_>, node: Node<'s>, offset: usize) -> Progress {
        if self.lexer.peek() != b'{' {
            return self.not_an_object(frame, node, offset);
        }
        let tell = self.reading.tells_offsets.then_some(offset);
        let (result, was_read) = frame.branch(tell, node, |sink: &mut dyn Sink| {
            self.lexer.at += 1;
            let mut inner = Frame::open(self.reading, node, offset, sink);
            let flow = self.members(&mut inner, Level::Nested);
            inner.close(self.reading, flow)
        })?;
        self.reading.delivered(result, node, offset)?;
        if was_read { Ok(()) } else { self.any_value().map(drop) }
    }

    /// Devices write a container that holds nothing as they do a leaf of type `empty`.
    #[cold]
    fn not_an_object(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        offset: usize,
    ) -> Progress {
        let is_list = node.kind() == NodeKind::List;
        let error = misshapen(
            node,
            "RFC 7951 5.2",
            if is_list { "an array of objects" } else { "an object" },
        );
        let is_blank = match self.scalar()? {
            Ok((text, kind)) => text.is_empty() || kind == JsonKind::Boolean && text == "true",
            Err(other) => other == Json::Null,
        };
        if !is_blank || is_list || !self.reading.options.is_lenient {
            return self.reading.skipped(error, offset);
        }
        self.reading.repaired(error, offset)?;
        let tell = self.reading.tells_offsets.then_some(offset);
        let (result, _) = frame.branch(tell, node, |sink: &mut dyn Sink| {
            Frame::open(self.reading, node, offset, sink).close(self.reading, Ok(()))
        })?;
        self.reading.delivered(result, node, offset)
    }

    /// A scalar or `[null]`. Any other value is read past.
    #[inline]
    pub(super) fn scalar(&mut self) -> Progress<Result<(Cow<'i, str>, JsonKind), Json>> {
        Ok(match self.lex(Lexer::scalar)? {
            Some(scalar) => Ok(scalar),
            None if self.lexer.empty() => Ok(("".into(), JsonKind::Empty)),
            None => Err(self.any_value()?),
        })
    }

    pub(super) fn names(&self, default: yang_schema::Module<'_>) -> ModuleNames {
        ModuleNames {
            default: Some(default.raw_id()),
            allow_foreign: self.reading.options.allows_foreign,
        }
    }

    /// The error comes with whether there is no value at all.
    #[inline]
    fn value(
        &mut self,
        node: Node<'s>,
        may_doubt: bool,
        offset: usize,
    ) -> Progress<Result<Value, (Error, bool)>> {
        let (scalar, names) = (self.scalar()?, self.names(node.module()));
        match (scalar, node.ty()) {
            (Ok((text, kind)), Some(ty)) => {
                let value =
                    self.reading.value(node, ty, (&text, Notation::Json(kind)), &names, offset)?;
                if let (Ok(value), true) = (&value, may_doubt) {
                    self.reading.doubt((node, ty), value, &names, offset)?;
                }
                Ok(value.map_err(|error| (error, text.is_empty())))
            }
            (other, ty) => {
                let error =
                    misshapen(node, "RFC 7951 5.1", "a string, a number, true, false or [null]");
                let is_null = other == Err(Json::Null);
                if (is_null || other == Err(Json::Object(Vec::new())))
                    && self.reading.options.is_lenient
                    && ty.is_some_and(|ty| ty.check(&Value::Empty).is_ok())
                {
                    return self.reading.repaired(error, offset).map(|()| Ok(Value::Empty));
                }
                Ok(Err((error, is_null)))
            }
        }
    }

    fn any(&mut self, frame: &mut Frame<'s, '_>, node: Node<'s>, offset: usize) -> Progress {
        if node.kind() == NodeKind::Anyxml {
            let content = self.any_value()?;
            return self.content(frame, node, content, offset);
        }
        if !self.lexer.eat(b'{') {
            return self.refuse(misshapen(node, "RFC 7951 5.5", "an object"), offset);
        }
        let (mut is_first, mut has_metadata, mut members) = (true, false, Vec::new());
        while let Some((name, at)) = self.lex(|lexer| lexer.member(&mut is_first))? {
            if name == "@" {
                frame.annotate(node, self.own_metadata(node, &mut has_metadata, at)?);
            } else {
                members.push((name.into(), self.any_value()?));
            }
        }
        self.content(frame, node, Json::Object(members), offset)
    }

    fn content(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        content: Json,
        offset: usize,
    ) -> Progress {
        let (fault, rule) = match node.kind() {
            NodeKind::Anyxml => (content.i_json_fault(), "RFC 7951 5.6"),
            _ => (content.i_json_fault().or_else(|| content.anydata_fault()), "RFC 7951 5.5"),
        };
        if let Some(fault) = fault {
            let message = format!("an {} cannot hold this: {fault}", node.kind());
            let error = Error::new(ErrorTag::InvalidValue, message);
            self.reading.repaired(error.with_rule(rule).below(step(node)), offset)?;
        }
        frame.any(self.reading, node, AnyData::of_json(content), offset)
    }
}
