//! From text to statements (RFC 7950 sections 6 and 14).

pub(crate) mod argument;
mod braces;
pub(crate) mod grammar;
mod keyword;
mod parse;
mod rows;
mod token;
pub(crate) mod typography;

use std::ops::Range;
use std::sync::Arc;

use yang_schema::YangVersion;

pub use keyword::Keyword;

use self::rows::{Packed, Places, Row, Rows};
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

/// How deep statements may nest.
pub const MAX_DEPTH: usize = 128;

/// Whether the first word after any comments is `module` or `submodule`.
pub(crate) fn starts_module(text: &str) -> bool {
    matches!(token::keyword(token::optsep(text)), Ok((_, "module" | "submodule")))
}

/// The value of a double-quoted string. `before` is the text up to and including its opening quote.
pub fn double_quoted_value(before: &str, content: &str) -> String {
    let mut value = String::new();
    token::cook(before, content, &mut value, &mut |_| {});
    value
}

/// A parsed file: its statements in document order, which point into its text.
pub struct File {
    pub source: Arc<Source>,
    rows: Rows,
    /// The arguments that differ from their text, through escapes, indentation or `+`.
    cooked: String,
    pub faults: Vec<Diagnostic>,
    pub is_from_document: bool,
    /// In its document, it stands between `<CODE BEGINS>` and `<CODE ENDS>`.
    pub has_code_markers: bool,
}

impl File {
    pub fn parse(source: Arc<Source>, faults: Vec<Diagnostic>) -> Self {
        let mut file = parse::file(source, faults);
        let mut faults = std::mem::take(&mut file.faults);
        if let Some(root) = file.root() {
            grammar::check(root, file.version(), &mut faults);
        }
        File { faults, ..file }
    }

    /// A file of which no statement could be read.
    pub fn empty(source: Arc<Source>, faults: Vec<Diagnostic>) -> Self {
        Self {
            source,
            rows: Rows::default(),
            cooked: String::new(),
            faults,
            is_from_document: false,
            has_code_markers: false,
        }
    }

    /// The `module` or `submodule` statement.
    pub fn root(&self) -> Option<Statement<'_, File>> {
        let first = (!self.rows.packed.is_empty()).then(|| Statement::at(self, 0));
        first.filter(|root| matches!(root.keyword(), Keyword::Module | Keyword::Submodule))
    }

    /// The part of a file or document that the module takes up.
    pub fn extent(&self) -> Span {
        let mut extent = self.source.span_of(&self.source.text).in_original();
        if !self.is_from_document {
            extent.range = 0..extent.source.text.len();
        }
        extent
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.packed.len()
    }

    pub fn name(&self) -> &str {
        self.root().map_or("", Statement::argument)
    }

    pub fn is_submodule(&self) -> bool {
        self.root().is_some_and(|root| root.keyword() == Keyword::Submodule)
    }

    /// The name of the module that this file is, or is part of.
    pub fn module_name(&self) -> &str {
        self.root().and_then(|root| root.value_of(Keyword::BelongsTo)).unwrap_or(self.name())
    }

    pub fn revision(&self) -> Option<&str> {
        self.root()?.all(Keyword::Revision).map(Statement::argument).max()
    }

    pub fn version(&self) -> YangVersion {
        match self.root().and_then(|root| root.value_of(Keyword::YangVersion)) {
            None | Some("1") => YangVersion::V1,
            Some(_) => YangVersion::V1_1,
        }
    }
}

impl AsRef<File> for File {
    fn as_ref(&self) -> &File {
        self
    }
}

/// A statement of a file. `O` owns the file, so later stages can tell which use of it is meant.
pub struct Statement<'a, O> {
    pub owner: &'a O,
    pub index: u32,
}

impl<O> Clone for Statement<'_, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O> Copy for Statement<'_, O> {}

impl<O> PartialEq for Statement<'_, O> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.owner, other.owner)
    }
}

impl<'a, O: AsRef<File>> Statement<'a, O> {
    pub fn at(owner: &'a O, index: u32) -> Self {
        Self { owner, index }
    }

    fn row(self) -> &'a Packed {
        &self.owner.as_ref().rows.packed[self.index as usize]
    }

    fn places(self) -> Places {
        let file = self.owner.as_ref();
        file.rows.places(self.row(), &file.source.text)
    }

    pub fn keyword(self) -> Keyword {
        self.row().keyword
    }

    /// The keyword as written, with its prefix if it is an extension's.
    pub fn keyword_text(self) -> &'a str {
        &self.owner.as_ref().source.text[widen(&self.places().keyword)]
    }

    /// Where the keyword starts in the text.
    pub fn offset(self) -> usize {
        self.places().keyword.start as usize
    }

    pub fn has_argument(self) -> bool {
        self.argument_len() > 0 || !self.places().argument.is_empty()
    }

    /// Unlike the argument itself, this is had without reading the text, which is seldom cached.
    pub(crate) fn argument_len(self) -> usize {
        self.owner.as_ref().rows.value(self.row()).len()
    }

    /// The argument's value; empty if there is none.
    pub fn argument(self) -> &'a str {
        let file = self.owner.as_ref();
        value_in(&file.source.text, &file.cooked, &file.rows.value(self.row()))
    }

    fn span_of(self, range: Range<usize>) -> Span {
        Span { source: self.owner.as_ref().source.clone(), range }
    }

    pub fn keyword_span(self) -> Span {
        self.span_of(widen(&self.places().keyword))
    }

    /// The argument, or the keyword if there is none.
    pub fn span(self) -> Span {
        let Places { keyword, argument, .. } = self.places();
        self.span_of(widen(if argument.is_empty() { &keyword } else { &argument }))
    }

    /// The place of `part`, a slice of the argument; all of the argument if it is not written so.
    pub fn span_within(self, part: &str) -> Span {
        let (whole, argument) = (self.span(), self.argument());
        let offset = (part.as_ptr() as usize).wrapping_sub(argument.as_ptr() as usize);
        let Some(before) = argument.get(..offset).filter(|_| !part.is_empty()) else {
            return whole;
        };
        let written = &whole.source.text[whole.range.clone()];
        let earlier = before.match_indices(part).count();
        let found = written.match_indices(part).nth(earlier).map(|(at, _)| whole.range.start + at);
        found.map_or(whole, |start| self.span_of(start..start + part.len()))
    }

    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| Self::at(self.owner, self.row().parent))
    }

    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |statement| statement.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let (end, mut next) = (self.row().end, self.index + 1);
        std::iter::from_fn(move || {
            let child = (next < end).then(|| Self::at(self.owner, next))?;
            next = child.row().end;
            Some(child)
        })
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.row().end).map(move |index| Self::at(self.owner, index))
    }

    pub fn all(self, keyword: Keyword) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.keyword() == keyword)
    }

    pub fn find(self, keyword: Keyword) -> Option<Self> {
        self.all(keyword).next()
    }

    /// Whether the two have the same substatements and arguments, prose aside.
    pub(crate) fn reads_like(self, other: Self) -> bool {
        let content = |outer: Self| {
            let is_told =
                |s: &Self| matches!(s.keyword(), Keyword::Description | Keyword::Reference);
            outer.children().filter(move |child| !is_told(child))
        };
        (self.keyword_text(), self.argument()) == (other.keyword_text(), other.argument())
            && content(self).count() == content(other).count()
            && content(self).zip(content(other)).all(|(one, other)| one.reads_like(other))
    }

    pub fn value_of(self, keyword: Keyword) -> Option<&'a str> {
        self.find(keyword).map(Self::argument)
    }
}

#[inline]
fn value_in<'t>(text: &'t str, cooked: &'t str, value: &Range<u32>) -> &'t str {
    let value = widen(value);
    match value.start.checked_sub(text.len()) {
        Some(start) => &cooked[start..start + value.len()],
        None => &text[value],
    }
}

fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
