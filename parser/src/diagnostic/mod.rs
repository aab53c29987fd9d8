//! Faults in modules, as data.

mod code;
mod plain;
mod render;

use std::path::Path;
use std::sync::Arc;

use yang_schema::__private::raw::ModuleId;

pub use code::{Class, Code, is_always_fatal};
pub use plain::{plain, plain_snippet};

use crate::source::Span;

/// After this many faults, no time goes into guessing what was meant.
const FLOOD: usize = 500;
/// After this many faults, further errors are not kept.
const MAX_FAULTS: usize = 10_000;
/// The longest word for which another is suggested. Comparing two takes quadratic time.
const MAX_SUGGESTED: usize = 128;

/// Whether a diagnostic makes a command fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// It does not.
    Warning,
    /// It does.
    Error,
}

/// One fault. `Display` shows it as rustc would, with its source lines.
#[derive(Clone)]
pub struct Diagnostic {
    code: Code,
    /// That of the code, or of a custom rule.
    name: &'static str,
    class: Class,
    level: Level,
    message: String,
    labels: Vec<Label>,
    help: Option<String>,
    is_in_flood: bool,
    /// The module that lacks what was looked for, until its file has been named.
    pub(crate) lacking: Option<ModuleId>,
}

/// A place that a diagnostic points at.
#[derive(Clone)]
pub struct Label {
    span: Span,
    message: String,
}

impl Diagnostic {
    /// A fault that has no place in a module.
    pub fn unplaced(code: Code, message: impl Into<String>) -> Self {
        let level = match (code, code.class()) {
            (Code::ChangedCondition | Code::ChangedImport | Code::AddedState, _) => Level::Warning,
            (_, Class::Fatal | Class::Compatibility) => Level::Error,
            _ => Level::Warning,
        };
        let message = plain(message.into()).into();
        let (class, labels) = (code.class(), Vec::new());
        Self {
            code,
            name: code.name(),
            class,
            level,
            message,
            labels,
            help: None,
            is_in_flood: false,
            lacking: None,
        }
    }

    /// A fault at a place, with the level that is usual for its code.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        let mut diagnostic = Self::unplaced(code, message);
        diagnostic.label(span, "");
        diagnostic
    }

    /// A warning of [`Code::Custom`], from the rule of this name.
    pub fn custom(rule: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { name: rule, ..Self::new(Code::Custom, span, message) }
    }

    /// The same fault as one of another kind.
    pub(crate) fn recoded(self, code: Code) -> Self {
        Self { labels: self.labels, help: self.help, ..Self::unplaced(code, self.message) }
    }

    /// Makes a conformance fault of a fatal one that the schema can do without.
    pub(crate) fn excuse(&mut self) {
        (self.class, self.level) = (Class::Conformance, Level::Warning);
    }

    pub(crate) fn lacks_in(&mut self, module: ModuleId) -> &mut Self {
        self.lacking = Some(module);
        self
    }

    pub(crate) fn extend_message(&mut self, more: String) {
        self.message.push_str(&plain(more));
    }

    pub(crate) fn spans(&self) -> impl Iterator<Item = &Span> {
        self.labels.iter().map(|label| &label.span)
    }

    /// Adds a place, and what it has to do with the fault.
    pub fn label(&mut self, span: Span, message: impl Into<String>) -> &mut Self {
        let span = span.in_original();
        if !self.labels.iter().any(|label| label.span == span) {
            self.labels.push(Label { span, message: plain(message.into()).into() });
        }
        self
    }

    /// The same fault as an error or as a warning.
    #[must_use]
    pub fn at_level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// The place of the fault itself.
    pub fn span(&self) -> Option<&Span> {
        self.labels.first().map(|label| &label.span)
    }

    /// Says how it might be mended.
    pub fn advise(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(plain(help.into()).into());
        self
    }

    /// Suggests the candidate that `written` is most likely a misspelling of.
    pub fn suggest<S: AsRef<str>>(
        &mut self,
        written: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> &mut Self {
        if self.is_in_flood || written.len() > MAX_SUGGESTED {
            return self;
        }
        let most = (written.len() / 3).max(1);
        let lowercase = written.to_lowercase();
        let near = |candidate: &S| candidate.as_ref().len().abs_diff(written.len()) <= most;
        let scored = candidates.into_iter().filter(near).map(|candidate| {
            let candidate = candidate.as_ref();
            (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate.to_owned())
        });
        match scored.filter(|(distance, name)| *distance <= most && name != written).min() {
            Some((_, name)) => self.advise(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// The kind of fault.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The name of its code, or of the rule if the code is [`Code::Custom`].
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// How much it matters: as much as its code, but [`Class::Conformance`] for a fault of a fatal
    /// kind that nothing in use depends on.
    pub fn class(&self) -> Class {
        self.class
    }

    /// Whether it is an error or a warning.
    pub fn level(&self) -> Level {
        self.level
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The places involved. The first is the place of the fault itself.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// How it might be mended.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    fn place(&self) -> Option<(&Path, usize)> {
        self.labels.first().map(|label| (label.file(), label.span.range.start))
    }
}

impl Label {
    /// The file.
    pub fn file(&self) -> &Path {
        self.span.file()
    }

    /// The line and the column, in characters, of its first character. Both count from 1.
    pub fn start(&self) -> (usize, usize) {
        self.span.start()
    }

    /// The line and column just after its last character.
    pub fn end(&self) -> (usize, usize) {
        self.span.end()
    }

    /// What this place has to do with the fault. Often empty for the first.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// Collects diagnostics.
#[allow(missing_docs)]
pub trait Report {
    fn add(&mut self, diagnostic: Diagnostic) -> &mut Diagnostic;

    fn is_flooded(&self) -> bool;

    fn report(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.add(Diagnostic::new(code, span, message))
    }
}

impl Report for Vec<Diagnostic> {
    fn add(&mut self, diagnostic: Diagnostic) -> &mut Diagnostic {
        let is_in_flood = self.is_flooded();
        if is_in_flood && self.len() == self.capacity() {
            drop_repeats(self);
            self.reserve(self.len());
        }
        if self.len() >= MAX_FAULTS && diagnostic.code.class() == Class::Fatal {
            // The caller needs an error to fill in, so each takes the place of the one before.
            if matches!(&self[..], [.., notice, last]
                if (notice.code, last.code.class()) == (Code::LimitExceeded, Class::Fatal)
                    && notice.labels.is_empty())
            {
                self.pop();
            } else {
                let message = format!("there are more than {MAX_FAULTS} faults; not all are shown");
                self.push(Diagnostic::unplaced(Code::LimitExceeded, message));
            }
        }
        let at = self.len();
        self.push(Diagnostic { is_in_flood, ..diagnostic });
        &mut self[at]
    }

    fn is_flooded(&self) -> bool {
        self.len() >= FLOOD
    }
}

/// A fault in a grouping is found again at each use, of which there can be millions.
fn drop_repeats(diagnostics: &mut Vec<Diagnostic>) {
    let mut seen = foldhash::HashSet::default();
    diagnostics.retain(|fault| {
        let place = |label: &Label| (Arc::as_ptr(&label.span.source), label.span.range.start);
        let places: Vec<_> = fault.labels.iter().map(place).collect();
        seen.insert((fault.name, fault.message.clone(), places))
    });
}

/// Sorts by place, and keeps one report of a fault that each use of a grouping repeats.
pub fn tidy(diagnostics: &mut Vec<Diagnostic>) {
    // Of two reports that differ only in their class, the graver stays.
    diagnostics.sort_by(|a, b| {
        (a.place(), a.code, a.name, &a.message, a.class).cmp(&(
            b.place(),
            b.code,
            b.name,
            &b.message,
            b.class,
        ))
    });
    diagnostics.dedup_by(|a, b| {
        (a.place(), a.code, a.name, &a.message) == (b.place(), b.code, b.name, &b.message)
    });
}

/// Puts the first place that `wanted` accepts in front. Returns whether there is one.
pub fn lead_with(fault: &mut Diagnostic, wanted: impl Fn(&Span) -> bool) -> bool {
    let Some(at) = fault.labels.iter().position(|label| wanted(&label.span)) else {
        return false;
    };
    if at > 0 {
        fault.labels[..=at].rotate_right(1);
        fault.labels[1].message = "it shows here".into();
    }
    true
}

/// The place of each label.
pub fn spans_of(fault: &Diagnostic) -> impl Iterator<Item = &Span> {
    fault.spans()
}
