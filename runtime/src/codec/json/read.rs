//! Reads data nodes from JSON.

use std::borrow::Cow;

use yang_schema::lexical::{JsonKind, ModuleNames, Notation};
use yang_schema::{Node, NodeKind, QName, Value};

use super::Json;
use super::lexer::Lexer;
use crate::codec::frame::{Frame, LeafListEntry};
use crate::codec::reading::{Flow, Malformed, Reading, Top};
use crate::codec::{AnyData, Definition};
use crate::flow::{Sink, step};
use crate::{Annotations, Error, ErrorInfo, ErrorTag};

pub(crate) fn read<'s>(
    reading: &mut Reading<'s>,
    text: &str,
    top: Top<'s>,
    sink: &mut dyn Sink,
) -> Flow {
    let mut frame = match top {
        Top::Children(node) => Frame::open(reading, node, 0, sink),
        Top::Instance(node) => Frame::around(reading, node, sink),
    };
    let mut reader = JsonReader { reading, lexer: Lexer::new(text) };
    let flow = reader.document(&mut frame);
    frame.close(reading, flow).map(drop)
}

struct JsonReader<'r, 'i, 's> {
    reading: &'r mut Reading<'s>,
    lexer: Lexer<'i>,
}

/// What can be settled only at the end of an object, as members come in any order.
#[derive(Default)]
struct Pending<'s> {
    /// The `@name` members: the node, the annotations of each entry, and the offset.
    annotations: Vec<(Node<'s>, Vec<Annotations>, usize)>,
    /// The leaves without a valid value, and whether they have none at all.
    invalid: Vec<(Node<'s>, bool, Malformed)>,
    /// The members that leave no other trace: `@`, and those with an empty array.
    has_metadata: bool,
    empty_arrays: Vec<Node<'s>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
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
    fn lex<T>(&mut self, token: impl FnOnce(&mut Lexer<'i>) -> Result<T, Malformed>) -> Flow<T> {
        token(&mut self.lexer).map_err(|fault| self.reading.stop(fault))
    }

    fn any_value(&mut self) -> Flow<Json> {
        self.lex(|lexer| Json::read(lexer, 0))
    }

    fn refuse(&mut self, error: Error, offset: usize) -> Flow {
        self.reading.skipped(error, offset)?;
        self.any_value().map(drop)
    }

    fn document(&mut self, frame: &mut Frame<'s, '_>) -> Flow {
        self.lex(|lexer| if lexer.eat(b'{') { Ok(()) } else { Err(lexer.expected("an object")) })?;
        self.members(frame, Level::Document)?;
        self.lex(Lexer::end)?;
        match frame.only.filter(|only| !frame.has_seen(self.reading, only.position())) {
            Some(only) => {
                let message = format!("the document holds no `{}`", only.qname());
                Err(self.reading.stop((Error::new(ErrorTag::MissingElement, message), 0)))
            }
            None => Ok(()),
        }
    }

    /// Reads an object after its `{`.
    fn members(&mut self, frame: &mut Frame<'s, '_>, level: Level) -> Flow {
        let (mut is_first, mut pending) = (true, Pending::default());
        while let Some((name, offset)) = self.lex(|lexer| lexer.member(&mut is_first))? {
            if level != Level::Nested && self.envelope(frame, &name, level)? {
                continue;
            }
            if name == "@" && level == Level::Nested {
                // The findings get this node's step when its frame is closed.
                let first = self.reading.findings.len();
                let own = self.own_metadata(frame.node, &mut pending.has_metadata, offset)?;
                frame.annotations.absorb(&own);
                self.reading.findings[first..]
                    .iter_mut()
                    .for_each(|(finding, _)| finding.error.clear_path());
                continue;
            }
            let annotated = name.strip_prefix('@');
            match (self.node(frame, annotated.unwrap_or(&name), level, offset)?, annotated) {
                (None, _) => drop(self.any_value()?),
                (Some(node), Some(_)) => self.sibling_metadata(node, offset, &mut pending)?,
                (Some(node), None) => self.instances(frame, node, offset, &mut pending)?,
            }
        }
        if pending.annotations.is_empty() && pending.invalid.is_empty() {
            Ok(())
        } else {
            self.settle(frame, pending)
        }
    }

    /// Reads a member that wraps data (RFC 8040 sections 3.3.1 and 6.4), if this is one.
    fn envelope(&mut self, frame: &mut Frame<'s, '_>, name: &str, level: Level) -> Flow<bool> {
        match (name, level) {
            _ if self.reading.options.is_bare => return Ok(false),
            ("ietf-restconf:data" | "ietf-restconf:notification", Level::Document)
                if self.lexer.eat(b'{') =>
            {
                self.members(frame, Level::Envelope)?;
            }
            ("eventTime", Level::Envelope) => drop(self.any_value()?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The child that a member's name means (RFC 7951 section 4).
    #[inline]
    fn node(
        &mut self,
        frame: &mut Frame<'s, '_>,
        name: &str,
        level: Level,
        offset: usize,
    ) -> Flow<Option<Node<'s>>> {
        let inherited = (level == Level::Nested).then_some(frame.node.raw().module);
        if let Some(node) = inherited.and_then(|module| frame.child(self.reading, module, name)) {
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
            return self.reading.skipped(frame.unknown(name, ""), offset).map(|()| None);
        }
        let error = Error::new(ErrorTag::UnknownElement, format!("`{name}` {fault}"))
            .with_rule("RFC 7951 4");
        self.reading
            .repaired(error.with_info(ErrorInfo::BadElement(name.into())), offset)
            .map(|()| node)
    }

    /// Reads the value of a member.
    #[inline]
    fn instances(
        &mut self,
        frame: &mut Frame<'s, '_>,
        node: Node<'s>,
        offset: usize,
        pending: &mut Pending<'s>,
    ) -> Flow {
        let is_many = matches!(node.kind(), NodeKind::List | NodeKind::LeafList);
        if is_many
            && (frame.has_seen(self.reading, node.position())
                || pending.empty_arrays.contains(&node))
        {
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
        match node.kind() {
            NodeKind::Leaf => match self.value(node, offset)? {
                Ok(value) => frame.leaf(self.reading, node, value, offset),
                Err((error, is_blank)) => {
                    pending.invalid.push((node, is_blank, (error, offset)));
                    Ok(())
                }
            },
            NodeKind::LeafList => self.array(node, "RFC 7951 5.3", |this, offset| {
                let value = match this.value(node, offset)? {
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
    fn array(
        &mut self,
        node: Node<'s>,
        rule: &'static str,
        mut element: impl FnMut(&mut Self, usize) -> Flow,
    ) -> Flow {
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

    fn branch(&mut self, frame: &mut Frame<'s, '_>, node: Node<'s>, offset: usize) -> Flow {
        if self.lexer.peek() != b'{' {
            let shape =
                if node.kind() == NodeKind::List { "an array of objects" } else { "an object" };
            return self.refuse(misshapen(node, "RFC 7951 5.2", shape), offset);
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

    /// A scalar or `[null]`. Any other value is read past.
    #[inline]
    fn scalar(&mut self) -> Flow<Result<(Cow<'i, str>, JsonKind), Json>> {
        Ok(match self.lex(Lexer::scalar)? {
            Some(scalar) => Ok(scalar),
            None if self.lexer.empty() => Ok(("".into(), JsonKind::Empty)),
            None => Err(self.any_value()?),
        })
    }

    fn names(&self, default: yang_schema::Module<'_>) -> ModuleNames {
        ModuleNames {
            default: Some(default.raw_id()),
            allow_foreign: self.reading.options.allows_foreign,
        }
    }

    /// The error comes with whether there is no value at all.
    #[inline]
    fn value(&mut self, node: Node<'s>, offset: usize) -> Flow<Result<Value, (Error, bool)>> {
        let (scalar, names) = (self.scalar()?, self.names(node.module()));
        match (scalar, node.ty()) {
            (Ok((text, kind)), Some(ty)) => {
                let value =
                    self.reading.value(node, ty, (&text, Notation::Json(kind)), &names, offset)?;
                Ok(value.map_err(|error| (error, text.is_empty())))
            }
            (other, ty) => {
                let error =
                    misshapen(node, "RFC 7951 5.1", "a string, a number, true, false or [null]");
                let is_null = other == Err(Json::Null);
                if is_null
                    && self.reading.options.is_lenient
                    && ty.is_some_and(|ty| ty.check(&Value::Empty).is_ok())
                {
                    return self.reading.repaired(error, offset).map(|()| Ok(Value::Empty));
                }
                Ok(Err((error, is_null)))
            }
        }
    }

    fn any(&mut self, frame: &mut Frame<'s, '_>, node: Node<'s>, offset: usize) -> Flow {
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
    ) -> Flow {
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

    /// Reads the value of `@`. An object has only one (RFC 7952 section 5.2.2).
    fn own_metadata(
        &mut self,
        node: Node<'s>,
        has_one: &mut bool,
        offset: usize,
    ) -> Flow<Annotations> {
        if !std::mem::replace(has_one, true) {
            return self.metadata(node);
        }
        let error = Error::new(ErrorTag::BadAttribute, "the member `@` is given twice");
        self.refuse(error.with_rule("RFC 7951 7").below(step(node)), offset)?;
        Ok(Annotations::default())
    }

    /// Reads a metadata object (RFC 7952 section 5.2.1).
    fn metadata(&mut self, node: Node<'s>) -> Flow<Annotations> {
        let (mut is_first, mut annotations) = (true, Annotations::default());
        let refusal = |message: String| {
            Error::new(ErrorTag::BadAttribute, message)
                .with_rule("RFC 7952 5.2.1")
                .below(step(node))
        };
        if !self.lexer.eat(b'{') {
            return self
                .refuse(refusal("annotations stand in an object".into()), self.lexer.at)
                .map(|()| annotations);
        }
        while let Some((name, offset)) = self.lex(|lexer| lexer.member(&mut is_first))? {
            let Ok((text, kind)) = self.scalar()? else {
                self.reading.skipped(
                    refusal(format!("the annotation `{name}` has no single value")),
                    offset,
                )?;
                continue;
            };
            let schema = self.reading.schema;
            let mut definition =
                name.parse().ok().and_then(|name| Definition::named(schema, &name));
            if definition.is_none() && self.reading.options.is_lenient {
                let (word, local) = name.split_once(':').unwrap_or(("", &name));
                let module = self.reading.guess_module(word).or(schema
                    .annotations()
                    .find(|a| word.is_empty() && a.name() == local)
                    .map(|a| a.module()));
                definition = module.and_then(|module| {
                    Definition::named(schema, &QName::new(module.name(), local))
                });
                if definition.is_some() {
                    self.reading.repaired(
                        refusal(format!("`{name}` lacks the name of its module")),
                        offset,
                    )?;
                }
            }
            let Some(definition) = definition else {
                self.reading.unknown_annotation(node, &name, &text, offset)?;
                continue;
            };
            let names = self.names(if let Definition::Module(defined) = definition {
                defined.module()
            } else {
                node.module()
            });
            self.reading.annotation(
                (node, &mut annotations),
                definition,
                (&text, Notation::Json(kind)),
                &names,
                offset,
            )?;
        }
        Ok(annotations)
    }

    /// Reads the value of `@name` (RFC 7952 sections 5.2.3 and 5.2.4).
    fn sibling_metadata(
        &mut self,
        node: Node<'s>,
        offset: usize,
        pending: &mut Pending<'s>,
    ) -> Flow {
        let mut each = Vec::new();
        match node.kind() {
            NodeKind::Leaf | NodeKind::Anyxml
                if pending.annotations.iter().all(|(known, ..)| *known != node) =>
            {
                each.push(self.metadata(node)?);
            }
            NodeKind::LeafList if pending.annotations.iter().all(|(known, ..)| *known != node) => {
                self.array(node, "RFC 7952 5.2.4", |this, _| {
                    each.push(if this.lexer.eat_word("null") {
                        Annotations::default()
                    } else {
                        this.metadata(node)?
                    });
                    Ok(())
                })?;
            }
            kind => {
                let message =
                    format!("`@{}` is given twice, or does not apply to a {kind}", node.name());
                return self.refuse(
                    Error::new(ErrorTag::BadAttribute, message)
                        .with_rule("RFC 7952 5.2")
                        .below(step(node)),
                    offset,
                );
            }
        }
        pending.annotations.push((node, each, offset));
        Ok(())
    }

    fn settle(&mut self, frame: &mut Frame<'s, '_>, pending: Pending<'s>) -> Flow {
        for (node, each, offset) in pending.annotations {
            let mut each = each.into_iter();
            if node.kind() == NodeKind::LeafList {
                frame
                    .leaf_list(node)
                    .iter_mut()
                    .zip(&mut each)
                    .for_each(|(entry, annotations)| entry.annotations = annotations);
            } else if frame.has_seen(self.reading, node.position()) {
                frame.annotate(node, each.next().unwrap_or_default());
            }
            if each.next().is_some() {
                let error = Error::new(
                    ErrorTag::BadAttribute,
                    "there are annotations for an instance that does not exist",
                );
                self.reading.skipped(error.with_rule("RFC 7952 5.2").below(step(node)), offset)?;
            }
        }
        pending.invalid.into_iter().try_for_each(|(node, is_blank, fault)| {
            frame.invalid_leaf(self.reading, node, is_blank, fault)
        })
    }
}
