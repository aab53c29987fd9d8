//! The rules for the children of one instance (RFC 7950 section 8.3.1), whatever the encoding.

use foldhash::HashSet;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::ModuleId;
use yang_schema::{Node, NodeKind, Predicate, Step, Value};

use super::context::{Progress, Reading, Top};
use super::outline::{Member, Outline};
use crate::base::annotations::{Annotations, Child};
use crate::base::anydata::AnyData;
use crate::base::bit_set::BitSet;
use crate::base::error::{Error, ErrorInfo, ErrorTag};
use crate::base::kinds::Content;
use crate::base::stream::{Sink, keys_predicate, step};

/// An instance whose children are being read.
pub(super) struct Frame<'s, 'k> {
    pub(super) node: Node<'s>,
    pub(super) annotations: Annotations,
    sink: &'k mut dyn Sink,
    /// The only child that it may have, at the top of a document.
    pub(super) only: Option<Node<'s>>,
    offset: usize,
    first_finding: usize,
    outline: &'s Outline,
    seen: BitSet,
    /// Where its parts of [`Reading::cases`] and [`Reading::keys`] start.
    cases: usize,
    keys: usize,
    pub(super) key_count: usize,
    /// Where to start looking for the next child: documents mostly follow the schema's order.
    next: usize,

    /// The entries of a leaf-list may be apart in XML, and their annotations later in JSON.
    pub(super) leaf_lists: Vec<(Node<'s>, Vec<LeafListEntry>)>,
}

pub(super) struct LeafListEntry {
    /// `None` if it was skipped; it keeps its place, as JSON pairs annotations by position.
    pub(super) value: Option<Value>,
    pub(super) annotations: Annotations,
    pub(super) offset: usize,
}

fn bad_element(tag: ErrorTag, node: Node<'_>, rule: &'static str, message: String) -> Error {
    Error::new(tag, message).with_rule(rule).with_info(ErrorInfo::BadElement(node.name().into()))
}

impl<'s, 'k> Frame<'s, 'k> {
    #[inline(always)]
    pub(super) fn open(
        reading: &mut Reading<'s>,
        node: Node<'s>,
        offset: usize,
        sink: &'k mut dyn Sink,
    ) -> Self {
        let (outline, keys) = (reading.outlines.get(node), reading.keys.len());
        (0..outline.key_count).for_each(|_| reading.keys.push(None));
        Self {
            node,
            annotations: Annotations::default(),
            sink,
            only: None,
            offset,
            first_finding: reading.findings.len(),
            outline,
            seen: BitSet::default(),
            cases: reading.cases.len(),
            keys,
            key_count: outline.key_count,
            next: 0,
            leaf_lists: Vec::new(),
        }
    }

    /// The frame of a document: that of its node, or the one round its one instance.
    pub(super) fn top(reading: &mut Reading<'s>, top: Top<'s>, sink: &'k mut dyn Sink) -> Self {
        let Top::Instance(node) = top else { return Self::open(reading, top.node(), 0, sink) };
        let frame = Self::open(reading, node.data_parent().unwrap_or(node), 0, sink);
        Self { only: Some(node), key_count: 0, ..frame }
    }

    /// Ends the frame of a document. An entry whose path is given need not repeat its keys.
    pub(super) fn close_top(&mut self, reading: &mut Reading<'s>, mut flow: Progress) -> Progress {
        reading.took_nothing = self.seen.is_empty();
        let given = reading.above.last().filter(|_| self.only.is_none());
        if let Some(predicate) = given.map(|hop| hop.predicate.clone()) {
            let keys = if let Predicate::Keys(keys) = predicate { keys } else { Vec::new() };
            for (at, (name, value)) in keys.into_iter().enumerate() {
                let own = reading.keys[self.keys + at].replace(value.clone());
                if let Some(own) = own.filter(|own| *own != value && flow.is_ok()) {
                    let message =
                        format!("the key `{name}` is `{own}` here, but `{value}` in the path");
                    flow = Err(reading.stop((Error::new(ErrorTag::InvalidValue, message), 0)));
                }
            }
            self.key_count = 0;
        }
        self.close(reading, flow).map(drop)
    }

    /// The first data child that `is_next` accepts, of those that follow the last one in the schema.
    #[inline]
    pub(super) fn expected(&mut self, is_next: impl Fn(&Member) -> bool) -> Option<&'s Member> {
        let later = &self.outline.members[self.next..self.outline.data_count];
        let at = later.iter().position(is_next)?;
        self.next += at + usize::from(!later[at].is_many);
        Some(&later[at])
    }

    /// The child of this name.
    pub(super) fn child(
        &mut self,
        reading: &mut Reading<'s>,
        module: ModuleId,
        name: &str,
    ) -> Option<Node<'s>> {
        let is_it = |node: &Node<'s>| node.raw().module == module && node.instance_name() == name;
        if let Some(only) = self.only {
            return Some(only).filter(is_it);
        }
        let (data, messages) = self.node.members().split_at(self.node.raw().data_count as usize);
        let (before, after) = data.split_at(self.next);
        let schema = self.node.schema();
        if let Some(found) = after.iter().chain(before).map(|id| id.of(schema)).find(is_it) {
            self.next = found.position()
                + usize::from(!matches!(found.kind(), NodeKind::List | NodeKind::LeafList));
            return Some(found);
        }
        messages
            .iter()
            .map(|id| id.of(schema))
            .filter(is_it)
            .find(|&node| reading.accept_message(node))
    }

    pub(super) fn is_expression(&self, child: Node<'s>) -> bool {
        self.outline.members.get(child.position()).is_some_and(|member| member.is_expression)
    }

    #[inline]
    pub(super) fn may_doubt(&self, reading: &Reading<'s>, child: Node<'s>) -> bool {
        reading.options.doubts
            && self.outline.members.get(child.position()).is_some_and(|member| member.is_described)
    }

    /// As [`guess`](Self::guess), for a name that is of another module. Where the child is also
    /// there under its right name, the other is some vendor's own node. `comes` looks ahead for it.
    pub(super) fn guess_again(
        &mut self,
        reading: &mut Reading<'s>,
        name: &str,
        comes: impl FnOnce(Node<'s>) -> bool,
    ) -> Option<Node<'s>> {
        let node = self.guess(reading, name)?;
        let is_free = || !self.has_seen(node.position()) && !comes(node);
        reading.guesses.entry((self.offset, node.id())).or_insert_with(is_free).then_some(node)
    }

    /// The child of this name in whatever module, if only one has such a child.
    pub(super) fn guess(&mut self, reading: &mut Reading<'s>, name: &str) -> Option<Node<'s>> {
        let members = self.node.members().iter().map(|id| id.of(reading.schema));
        let mut modules =
            members.filter(|node| node.instance_name() == name).map(|node| node.raw().module);
        let module = modules.next().filter(|&first| modules.all(|other| other == first))?;
        self.child(reading, module, name)
    }

    pub(super) fn unknown(&self, name: &str, qualifier: &str) -> Error {
        let message = match (self.only, self.node.kind()) {
            (Some(only), _) => format!("expected `{}`, found `{name}`{qualifier}", only.qname()),
            (None, NodeKind::Root) => {
                format!("no module has a top-level node `{name}`{qualifier} that can stand here")
            }
            (None, _) => {
                format!("`{}` has no child `{name}`{qualifier}", self.node.instance_name())
            }
        };
        Error::new(ErrorTag::UnknownElement, message)
            .with_rule("RFC 7950 8.3.1")
            .with_info(ErrorInfo::BadElement(name.into()))
    }

    #[inline]
    pub(super) fn has_seen(&self, position: usize) -> bool {
        self.seen.contains(position)
    }

    /// Whether a child may stand beside those before it. If not, that is noted.
    /// An edit that removes the child does not choose its case.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        reading: &mut Reading<'s>,
        node: Node<'s>,
        is_removal: bool,
        offset: usize,
    ) -> Progress<bool> {
        let row = node.raw();
        let position = row.position as usize;
        if row.parent == self.node.id() && !node.is_state() && !self.has_seen(position) {
            self.seen.insert(position);
            return Ok(true);
        }
        self.admit_with_care(reading, node, is_removal, offset)
    }

    #[inline(never)]
    fn admit_with_care(
        &mut self,
        reading: &mut Reading<'s>,
        node: Node<'s>,
        is_removal: bool,
        offset: usize,
    ) -> Progress<bool> {
        let is_many = matches!(node.kind(), NodeKind::List | NodeKind::LeafList);
        let is_repeat = self.has_seen(node.position());
        let fault = if is_repeat && (!is_many || self.only.is_some()) {
            Some(bad_element(
                ErrorTag::BadElement,
                node,
                "RFC 7950 7.6",
                format!("`{}` is given twice", node.instance_name()),
            ))
        } else if node.is_state() && self.only.is_none() && !Self::accept_state(reading) {
            let message =
                format!("`{}` is state data, which has no place in configuration", node.name());
            Some(bad_element(ErrorTag::InvalidValue, node, "RFC 7950 7.21.1", message))
        } else if node.raw().parent != self.node.id()
            && !is_removal
            && reading.options.content != Some(Content::Edit)
        {
            self.choose(reading, node)
        } else {
            None
        };
        if let Some(fault) = fault {
            return reading.skipped(fault.below(step(node)), offset).map(|()| false);
        }
        self.seen.insert(node.position());
        Ok(true)
    }

    fn accept_state(reading: &mut Reading<'s>) -> bool {
        reading.accept(Content::Data) || !matches!(reading.content, Content::Config | Content::Edit)
    }

    fn choose(&mut self, reading: &mut Reading<'s>, node: Node<'s>) -> Option<Error> {
        for &(choice, case) in &self.outline.members.get(node.position())?.cases {
            match reading.cases[self.cases..].iter().find(|(known, ..)| *known == choice) {
                Some(&(_, chosen, _)) if chosen == case => {}
                Some(&(.., rival)) => {
                    let [rival, choice] = [rival, choice].map(|id| id.of(reading.schema).name());
                    let message = format!(
                        "`{}` and `{rival}` are in different cases of the choice `{choice}`",
                        node.name()
                    );
                    return Some(bad_element(ErrorTag::BadElement, node, "RFC 7950 7.9", message));
                }
                None => reading.cases.push((choice, case, node.id())),
            }
        }
        None
    }

    #[inline]
    fn tell(&mut self, reading: &Reading<'s>, node: Node<'s>, offset: usize) {
        if reading.tells_offsets {
            self.sink.at(node, offset);
        }
    }

    #[inline(always)]
    pub(super) fn leaf(
        &mut self,
        reading: &mut Reading<'s>,
        node: Node<'s>,
        value: Value,
        offset: usize,
    ) -> Progress {
        if node.position() < self.key_count {
            reading.keys[self.keys + node.position()] = Some(value.clone());
        }
        self.tell(reading, node, offset);
        let result = self.sink.leaf(node, value);
        if result.is_err() && node.position() < self.key_count {
            reading.keys[self.keys + node.position()] = None;
        }
        reading.delivered(result, node, offset)
    }

    /// Lets the sink take a leaf straight from its string, if nothing stands in the way.
    #[inline(always)]
    pub(super) fn text(&mut self, reading: &mut Reading<'s>, node: Node<'s>, text: &str) -> bool {
        let position = node.position();
        let is_taken = node.raw().parent == self.node.id()
            && (!node.is_state() || reading.content == Content::Data)
            && !self.has_seen(position)
            && self.sink.text(node, text);
        if is_taken {
            self.seen.insert(position);
            if position < self.key_count {
                reading.keys[self.keys + position] = Some(Value::String(text.into()));
            }
        }
        is_taken
    }

    /// A leaf without a valid value. That is no fault if an edit removes it and it has none at all.
    pub(super) fn invalid_leaf(
        &mut self,
        reading: &mut Reading<'s>,
        node: Node<'s>,
        is_blank: bool,
        (error, offset): (Error, usize),
    ) -> Progress {
        if is_blank && !node.is_key() && self.annotations.of(node).is_removal() {
            self.tell(reading, node, offset);
            self.sink.valueless_leaf(node);
            return Ok(());
        }
        self.annotations.forget(node);
        reading.skipped(error, offset)
    }

    pub(super) fn any(
        &mut self,
        reading: &mut Reading<'s>,
        node: Node<'s>,
        content: AnyData,
        offset: usize,
    ) -> Progress {
        self.tell(reading, node, offset);
        reading.delivered(self.sink.any(node, content.unwrapped(node)), node, offset)
    }

    pub(super) fn annotate(&mut self, node: Node<'s>, annotations: Annotations) {
        if !annotations.is_empty() {
            self.annotations.put_child(Child::of(node, None), annotations);
        }
    }

    pub(super) fn leaf_list(&mut self, node: Node<'s>) -> &mut Vec<LeafListEntry> {
        let at =
            self.leaf_lists.iter().rposition(|(known, _)| *known == node).unwrap_or_else(|| {
                self.leaf_lists.push((node, Vec::new()));
                self.leaf_lists.len() - 1
            });
        &mut self.leaf_lists[at].1
    }

    /// Adds a container or list entry that `read` reads. Returns the sink's refusal, and whether
    /// `read` was called: if not, the caller has to skip the text.
    #[inline]
    pub(super) fn branch(
        &mut self,
        tell: Option<usize>,
        node: Node<'s>,
        mut read: impl FnMut(&mut dyn Sink) -> Progress<bool>,
    ) -> Progress<(crate::base::error::Result<()>, bool)> {
        if let Some(offset) = tell {
            self.sink.at(node, offset);
        }
        let mut outcome = None;
        let result =
            self.sink.branch(node, &mut |sink| matches!(outcome.insert(read(sink)), Ok(true)));
        Ok((result, outcome.transpose()?.is_some()))
    }

    /// Ends the instance, after its children were read with the result `flow`.
    /// Returns whether it is to be kept.
    #[inline(always)]
    pub(super) fn close(&mut self, reading: &mut Reading<'s>, flow: Progress) -> Progress<bool> {
        let kept = flow.and_then(|()| self.finish(reading));
        if reading.findings.len() > self.first_finding
            && self.only.is_none()
            && self.node.kind() != NodeKind::Root
        {
            self.place_findings(reading);
        }
        reading.cases.truncate(self.cases);
        reading.keys.truncate(self.keys);
        kept
    }

    #[cold]
    fn place_findings(&self, reading: &mut Reading<'s>) {
        let keys = reading.keys[self.keys..].iter().map_while(Clone::clone);
        let own = Step::new(self.node.qname(), keys_predicate(self.node, keys));
        reading.prepend(self.first_finding, &[own]);
    }

    #[inline(always)]
    fn finish(&mut self, reading: &mut Reading<'s>) -> Progress<bool> {
        if !self.leaf_lists.is_empty() || reading.keys[self.keys..].iter().any(Option::is_none) {
            return self.finish_with_care(reading);
        }
        self.end(reading)
    }

    #[inline(always)]
    fn end(&mut self, reading: &mut Reading<'s>) -> Progress<bool> {
        match self.sink.finish(std::mem::take(&mut self.annotations)) {
            Ok(()) => Ok(true),
            Err(error) => Err(reading.stop((error, self.offset))),
        }
    }

    #[inline(never)]
    fn finish_with_care(&mut self, reading: &mut Reading<'s>) -> Progress<bool> {
        for (node, entries) in std::mem::take(&mut self.leaf_lists) {
            self.finish_leaf_list(reading, node, entries)?;
        }
        if let Some(at) =
            reading.keys[self.keys..][..self.key_count].iter().position(Option::is_none)
        {
            // Strict reading has reported a key that is there but invalid.
            let key = self.node.members()[at].of(reading.schema);
            if reading.options.is_lenient || !self.has_seen(at) {
                let message = format!("the entry has no valid key `{}`", key.name());
                reading.skipped(
                    bad_element(ErrorTag::MissingElement, key, "RFC 7950 7.8.2", message),
                    self.offset,
                )?;
            }
            return Ok(false);
        }
        self.end(reading)
    }

    fn finish_leaf_list(
        &mut self,
        reading: &mut Reading<'s>,
        node: Node<'s>,
        entries: Vec<LeafListEntry>,
    ) -> Progress {
        let (mut values, mut annotated, mut seen) =
            (Vec::with_capacity(entries.len()), Vec::new(), HashSet::default());
        let (first, must_differ) = (
            entries.first().map_or(0, |entry| entry.offset),
            node.is_config() && entries.len() > 1,
        );
        for LeafListEntry { value, annotations, offset } in entries {
            let Some(value) = value else { continue };
            if must_differ && !seen.insert(value.clone()) {
                let message = "this value is in the leaf-list already".to_owned();
                let error = bad_element(ErrorTag::BadElement, node, "RFC 7950 7.7", message);
                reading.skipped(
                    error.below(Step::new(node.qname(), Predicate::Value(value))),
                    offset,
                )?;
                continue;
            }
            annotated.extend((!annotations.is_empty()).then_some((values.len(), annotations)));
            self.tell(reading, node, offset);
            values.push(value);
        }
        if !annotated.is_empty() {
            let children = Child::entries(node, &values);
            annotated.into_iter().for_each(|(at, annotations)| {
                self.annotations.put_child(children[at].clone(), annotations)
            });
        }
        if values.is_empty() {
            Ok(())
        } else {
            reading.delivered(self.sink.leaf_list(node, values), node, first)
        }
    }
}
