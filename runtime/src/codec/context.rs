//! What reading XML and reading JSON have in common: findings, values and annotations.
//!
//! A reader always goes on past a fault, repairing what it can. Strict reading then fails with all
//! the faults, and lenient reading returns them.

use foldhash::HashMap;
use yang_schema::__private::lexical::{
    JsonKind, ModuleNames, Notation, Prefixes, Qualifier, is_yang_space,
};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{Builtin, Module, Node, NodeKind, QName, Schema, Step, Type, Value};

use super::definition::Definition;
use super::meaning::{Doubt, Meaning};
use super::outline::{Member, Outlines};
use super::reader::{Finding, Reader};
use super::text::Malformed;
use super::unions::Unions;
use super::{meaning, missing};
use crate::base::annotations::Annotations;
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};
use crate::base::instance_data::InstanceData;
use crate::base::kinds::Content;
use crate::base::stream::step;
use crate::tree::Hop;

/// Strict reading stops after this many faults.
const MAX_FAULTS: usize = 100;

/// What the top of a document is.
#[derive(Clone, Copy)]
pub(crate) enum Top<'s> {
    /// Any children of this node. The sink is the node.
    Children(Node<'s>),
    /// One instance of this node. The sink is its parent.
    Instance(Node<'s>),
}

impl<'s> Top<'s> {
    pub(crate) fn node(self) -> Node<'s> {
        let (Self::Children(node) | Self::Instance(node)) = self;
        node
    }
}

/// What a document is, below the instance that holds it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape<'s> {
    Children,
    /// One input, output or notification, with its name.
    Message(Node<'s>),
    /// The JSON value of this node, without its name.
    Value(Node<'s>),
    /// The `config` or `data` of an operation of NETCONF. All else is passed over.
    Payload,
}

/// Reading cannot go on. The reason is the last finding.
pub(crate) struct Halted;

pub(super) type Progress<T = ()> = Result<T, Halted>;

pub(crate) struct Reading<'s> {
    pub(super) schema: &'s Schema,
    pub(super) options: Reader,
    /// Each with its offset.
    pub(super) findings: Vec<(Finding, usize)>,
    faults: usize,
    /// The narrowest content that fits what has been read.
    pub(super) content: Content,
    /// Whether to call `Sink::at`.
    pub(crate) tells_offsets: bool,
    pub(super) outlines: &'s Outlines,
    /// For the open instances, each choice with its case and a child that lies in that.
    pub(super) cases: Vec<(NodeId, NodeId, NodeId)>,
    /// For the open list entries, the key values that have been read.
    pub(super) keys: Vec<Option<Value>>,
    pub(crate) unions: Unions,
    /// As [`Start`](super::start::Start) has them.
    pub(super) above: Vec<Hop<'s>>,
    pub(super) shape: Shape<'s>,
    /// Whether [`Shape::Payload`] has found one.
    pub(crate) has_payload: bool,
    /// That of the instance data file that is being read.
    pub(super) header: Option<Box<InstanceData>>,
    /// Whether no node at the top of the document was taken.
    pub(super) took_nothing: bool,
    /// By the offset of an instance, the children that a name of the wrong module may stand for.
    pub(super) guesses: HashMap<(usize, NodeId), bool>,
}

impl<'s> Reading<'s> {
    pub(crate) fn new(schema: &'s Schema, options: Reader) -> Self {
        let content = options.content.unwrap_or(Content::Config);
        Self {
            schema,
            options,
            findings: Vec::new(),
            faults: 0,
            content,
            tells_offsets: false,
            outlines: Outlines::of(schema),
            cases: Vec::new(),
            keys: Vec::new(),
            unions: Unions::default(),
            above: Vec::new(),
            shape: Shape::Children,
            has_payload: false,
            header: None,
            took_nothing: false,
            guesses: HashMap::default(),
        }
    }

    fn note(&mut self, error: Error, offset: usize, is_repaired: bool) -> Progress {
        // Only a repeated entry has these two.
        let is_repeat = error.tag() == ErrorTag::BadElement
            && matches!(error.rule(), Some("RFC 7950 7.7" | "RFC 7950 7.8.2"));
        let is_tolerated = is_repeat && self.content == Content::Operational;
        if !is_tolerated {
            self.faults += 1;
        }
        self.findings
            .push((Finding { error, is_repaired, is_tolerated, is_warning: false }, offset));
        if self.options.is_lenient || self.faults < MAX_FAULTS { Ok(()) } else { Err(Halted) }
    }

    #[cold]
    pub(super) fn skipped(&mut self, error: Error, offset: usize) -> Progress {
        self.note(error, offset, false)
    }

    #[cold]
    pub(super) fn repaired(&mut self, error: Error, offset: usize) -> Progress {
        self.note(error, offset, true)
    }

    #[cold]
    pub(super) fn stop(&mut self, (error, offset): Malformed) -> Halted {
        let fault = Finding { error, is_repaired: false, is_tolerated: false, is_warning: false };
        self.findings.push((fault, offset));
        Halted
    }

    /// Notes a fault that changes nothing in the data, and that only lenient reading goes past.
    #[cold]
    pub(super) fn objected(&mut self, error: Error, offset: usize) -> Progress {
        let flow = self.skipped(error, offset);
        self.findings.last_mut().into_iter().for_each(|(last, _)| last.is_warning = true);
        flow
    }

    /// Whether a value takes a look by [`doubt`](Self::doubt).
    #[inline(always)]
    pub(super) fn may_doubt(&self, member: &Member) -> bool {
        member.is_described && self.options.doubts
    }

    /// Notes a value of `node` that is not what its type describes.
    #[inline(never)]
    pub(super) fn doubt(
        &mut self,
        (node, ty): (Node<'_>, Type<'_>),
        value: &Value,
        prefixes: &dyn Prefixes,
        offset: usize,
    ) -> Progress {
        match meaning::doubt(ty, value, prefixes) {
            Some(Doubt::Fault(error)) => return self.objected(error.below(step(node)), offset),
            Some(Doubt::Warning(error)) => {
                self.findings.push((Finding::warning(error.below(step(node))), offset))
            }
            None => {}
        }
        Ok(())
    }

    /// Notes an `eventTime` that is no time (RFC 5277 section 2.2.1).
    pub(super) fn event_time(&mut self, text: &str, offset: usize) {
        let names = ModuleNames { default: None, allow_foreign: true };
        if self.options.doubts
            && let Some(Doubt::Warning(error)) =
                Meaning::DateAndTime.doubt(self.schema, text, &names)
        {
            self.findings.push((Finding::warning(error), offset));
        }
    }

    /// Notes that the sink has refused a child, if it has.
    #[inline]
    pub(super) fn delivered(
        &mut self,
        result: Result<()>,
        node: Node<'_>,
        offset: usize,
    ) -> Progress {
        match result {
            Ok(()) => Ok(()),
            Err(error) if error.path().is_some() => self.skipped(error, offset),
            Err(error) => self.skipped(error.below(step(node)), offset),
        }
    }

    /// Puts steps in front of the paths of the findings from `first` on.
    pub(super) fn prepend(&mut self, first: usize, steps: &[Step]) {
        self.findings[first..].iter_mut().for_each(|(finding, _)| finding.error.prepend(steps));
    }

    /// The module that a prefix or a name stands for where the other was called for.
    pub(super) fn guess_module(&self, word: &str) -> Option<Module<'s>> {
        guess_module(self.schema, word)
    }

    /// Reads the value of a leaf or leaf-list. A repair is noted; the error is the caller's to note.
    #[inline]
    pub(super) fn value(
        &mut self,
        node: Node<'_>,
        ty: Type<'_>,
        (text, notation): (&str, Notation),
        prefixes: &dyn Prefixes,
        offset: usize,
    ) -> Progress<Result<Value>> {
        match self.unions.value((node, ty), (text, notation), prefixes, offset) {
            Some(value) => Ok(Ok(value)),
            None => self.any_value(node, ty, (text, notation), prefixes, offset),
        }
    }

    #[inline]
    fn any_value(
        &mut self,
        node: Node<'_>,
        ty: Type<'_>,
        (text, notation): (&str, Notation),
        prefixes: &dyn Prefixes,
        offset: usize,
    ) -> Progress<Result<Value>> {
        let error = match ty.parse_in(text, notation, prefixes) {
            Ok(value) => return Ok(Ok(value)),
            Err(error) => missing::blame_value(error.into(), ty, text, prefixes),
        };
        let error = error.below(step(node));
        match self.options.is_lenient.then(|| repair(ty, (text, notation), prefixes)).flatten() {
            Some(value) => self.repaired(error, offset).map(|()| Ok(value)),
            None => Ok(Err(error)),
        }
    }

    /// Reads one annotation of an instance of `node` into `annotations`.
    pub(super) fn annotation(
        &mut self,
        (node, annotations): (Node<'_>, &mut Annotations),
        definition: Definition<'_>,
        written: (&str, Notation),
        prefixes: &dyn Prefixes,
        offset: usize,
    ) -> Progress {
        let (name, value) = match definition {
            Definition::Module(annotation) => {
                let value = self.any_value(node, annotation.ty(), written, prefixes, offset)?;
                if let (Ok(value), true) = (&value, self.options.doubts) {
                    self.doubt((node, annotation.ty()), value, prefixes, offset)?;
                }
                (
                    annotation.qname().clone(),
                    value.map_err(|error| error.with_tag(ErrorTag::BadAttribute)),
                )
            }
            Definition::Builtin(attribute)
                if attribute.is_for_edits() && !self.accept(Content::Edit) =>
            {
                let message = format!("`{}` belongs only in an edit", attribute.name());
                (
                    attribute.name(),
                    Err(Error::new(ErrorTag::UnknownAttribute, message).below(step(node))),
                )
            }
            Definition::Builtin(attribute) => (
                attribute.name(),
                attribute.parse(node, written.0, prefixes).map_err(|e| e.below(step(node))),
            ),
        };
        let error = match value {
            Ok(value) if annotations.get_value(&name).is_none() => {
                annotations.set_value(name, value);
                return Ok(());
            }
            Ok(_) => Error::new(
                ErrorTag::BadAttribute,
                format!("the annotation `{name}` is given twice"),
            )
            .below(step(node)),
            Err(error) => error,
        };
        self.skipped(blame_attribute(error, node, &name), offset)
    }

    pub(super) fn unknown_annotation(
        &mut self,
        node: Node<'_>,
        (name, module): (&str, &str),
        value: &str,
        offset: usize,
    ) -> Progress {
        let error = Error::new(
            ErrorTag::UnknownAttribute,
            format!("no module defines the annotation `{name}` (here {value:?})"),
        )
        .with_rule("RFC 7952 4")
        .with_info(ErrorInfo::BadAttribute(name.into()))
        .with_info(ErrorInfo::BadElement(node.name().into()));
        let error = missing::blame(error, self.schema, module).below(step(node));
        if self.header.is_none() {
            return self.skipped(error, offset);
        }
        self.ignored(error, offset);
        Ok(())
    }

    /// Whether the document may hold what only `content` has. Notes that it does.
    pub(super) fn accept(&mut self, content: Content) -> bool {
        if self.options.content.is_none() && self.content == Content::Config {
            self.content = content;
        }
        self.options.content.is_none_or(|asked| asked == content)
    }

    /// Whether the document may hold this input, output, notification or template.
    pub(super) fn accept_message(&mut self, node: Node<'_>) -> bool {
        let content = match node.kind() {
            NodeKind::Input if self.content != Content::Reply => Content::Rpc,
            NodeKind::Input => return false,
            NodeKind::Output => Content::Reply,
            NodeKind::Notification => Content::Notification,
            _ => Content::Data,
        };
        let is_accepted = self.options.content.is_none_or(|asked| asked == content);
        if is_accepted {
            self.content = content;
        }
        is_accepted
    }
}

/// For a document of which nothing is left: that is a failure if anything was skipped.
pub(crate) fn refuse_if_skipped(findings: &[Finding]) -> Result<()> {
    if !findings.iter().any(Finding::is_skipped) {
        return Ok(());
    }
    let all = Error::new(ErrorTag::OperationFailed, "nothing in the document fits the modules");
    let faults = findings.iter().filter(|finding| finding.is_skipped()).take(MAX_FAULTS);
    Error::gather(faults.map(|finding| finding.error.clone()).chain([all]))
}

fn blame_attribute(error: Error, node: Node<'_>, name: &QName) -> Error {
    error
        .with_info(ErrorInfo::BadAttribute(name.name().into()))
        .with_info(ErrorInfo::BadElement(node.name().into()))
}

fn guess_module<'s>(schema: &'s Schema, word: &str) -> Option<Module<'s>> {
    let mut by_prefix = schema.named_modules().filter(|module| module.prefix() == word);
    schema.module(word).or_else(|| by_prefix.next().filter(|_| by_prefix.next().is_none()))
}

/// Takes a module's name for its prefix and the reverse, and guesses a module that is not named.
struct Forgiving<'p>(&'p dyn Prefixes);

impl Prefixes for Forgiving<'_> {
    fn resolve<'a>(&'a self, schema: &Schema, prefix: Option<&'a str>) -> Qualifier<'a> {
        match (self.0.resolve(schema, prefix), prefix) {
            (_, None) => Qualifier::Guess,
            (Qualifier::Undeclared, Some(word)) => guess_module(schema, word)
                .map_or(Qualifier::Undeclared, |module| Qualifier::Module(module.raw_id())),
            (known, _) => known,
        }
    }
}

/// The value that a device means by text of the wrong JSON kind, with padding or a loose prefix.
#[cold]
fn repair(
    ty: Type<'_>,
    (text, notation): (&str, Notation),
    prefixes: &dyn Prefixes,
) -> Option<Value> {
    let attempt = |text: &str| {
        let parse = |prefixes| ty.parse_in(text, Notation::Text, prefixes).ok();
        parse(prefixes).or_else(|| ty.parse_in(text, Notation::Text, &Forgiving(prefixes)).ok())
    };
    let unwrapped =
        || (ty.resolved().builtin() == Builtin::Binary).then(|| text.replace(is_yang_space, ""));
    let whole = || {
        let (whole, fraction) = text.split_once('.')?;
        let is_zero = !fraction.is_empty() && fraction.bytes().all(|digit| digit == b'0');
        attempt(whole).filter(|value| is_zero && value.as_integer().is_some())
    };
    let is_set =
        text == "true" && matches!(notation, Notation::Json(JsonKind::Boolean | JsonKind::String));
    attempt(text)
        .or_else(|| ty.check(&Value::Empty).ok().filter(|_| is_set))
        .or_else(whole)
        .or_else(|| attempt(text.trim_matches(is_yang_space)))
        .or_else(|| attempt(&unwrapped()?))
}
