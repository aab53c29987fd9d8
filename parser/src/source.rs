//! Texts, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The text of one file, or text that was made from a file.
#[allow(missing_docs)]
pub struct Source {
    pub path: PathBuf,
    /// Lines end in a line feed alone.
    pub text: String,
    /// The name that the module is saved under, or that its document gives it.
    pub file_name: Option<String>,
    /// If it was YIN: how each extension had its argument, by the offset of its keyword.
    pub(crate) yin_arguments: Option<foldhash::HashMap<usize, YinArgument>>,
    /// What the text was made from, and where each piece of the text lies in that.
    original: Option<(Arc<Source>, Vec<Piece>)>,
    line_starts: OnceLock<Vec<usize>>,
}

/// The attribute or element that holds an extension's argument.
pub(crate) struct YinArgument {
    pub(crate) name: String,
    pub(crate) is_element: bool,
}

struct Piece {
    start: usize,
    original: Range<usize>,
    is_verbatim: bool,
}

impl Source {
    pub(crate) fn new(path: PathBuf, text: String) -> Self {
        let name = path.file_name().filter(|_| has_module_extension(&path));
        let file_name = name.map(|name| name.to_string_lossy().into_owned());
        Self {
            path,
            text,
            file_name,
            yin_arguments: None,
            original: None,
            line_starts: OnceLock::new(),
        }
    }

    /// The line and column of an offset, both counted from 1.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let after_breaks = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let before = self.text.get(starts[line - 1]..offset).unwrap_or_default();
        (line, before.chars().count() + 1)
    }

    /// The whole lines that a range touches.
    pub(crate) fn lines_around(&self, range: Range<usize>) -> Range<usize> {
        let start = self.text[..range.start].rfind('\n').map_or(0, |at| at + 1);
        start..self.text[range.end..].find('\n').map_or(self.text.len(), |at| range.end + at)
    }

    /// Where a slice of the text lies.
    pub(crate) fn range_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        start..start + part.len()
    }

    /// Where a slice of the text lies.
    pub fn span_of(self: &Arc<Self>, part: &str) -> Span {
        Span { source: self.clone(), range: self.range_of(part) }
    }

    /// Where a stretch of the text lies in the file that the user has.
    pub fn place(self: &Arc<Self>, range: Range<usize>) -> Span {
        Span { source: self.clone(), range }.in_original()
    }

    /// Whether the text was made from YIN.
    pub fn is_from_yin(&self) -> bool {
        self.yin_arguments.is_some()
    }
}

/// A stretch of a file. `Debug` shows it as `file:line:column`.
#[derive(Clone)]
pub struct Span {
    pub(crate) source: Arc<Source>,
    pub(crate) range: Range<usize>,
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        self.range == other.range && Arc::ptr_eq(&self.source, &other.source)
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.start();
        write!(f, "{}:{line}:{column}", self.file().display())
    }
}

impl Span {
    /// The file.
    pub fn file(&self) -> &Path {
        &self.source.path
    }

    /// The line and the column, in characters, of its first character. Both count from 1.
    pub fn start(&self) -> (usize, usize) {
        self.source.position(self.range.start)
    }

    /// The line and column just after its last character.
    pub fn end(&self) -> (usize, usize) {
        self.source.position(self.range.end)
    }

    /// What is written there, with any quotes and escapes.
    pub fn text(&self) -> &str {
        self.source.text.get(self.range.clone()).unwrap_or_default()
    }

    /// Whether it starts within `other`, or at its end.
    pub fn starts_in(&self, other: &Span) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
            && (other.range.start..=other.range.end).contains(&self.range.start)
    }

    /// The same place in the file that the user has.
    pub(crate) fn in_original(&self) -> Span {
        let Some((original, pieces)) = &self.source.original else { return self.clone() };
        let piece_at = |at| pieces[..pieces.partition_point(|piece| piece.start <= at)].last();
        let Range { start, end } = self.range;
        let map = |piece: &Piece, at: usize, or_else: usize| match piece.is_verbatim {
            true => piece.original.end.min(piece.original.start + at - piece.start),
            false => or_else,
        };
        let first = piece_at(start).map_or(0, |piece| map(piece, start, piece.original.start));
        let last = piece_at(end.saturating_sub(1)).filter(|_| end > start);
        let last = last.map_or(first, |piece| map(piece, end, piece.original.end));
        Span { source: original.clone(), range: first..last.max(first) }.in_original()
    }
}

/// The whole text that a span lies in, and its offsets there.
pub fn text_and_range(span: &Span) -> (&str, Range<usize>) {
    (&span.source.text, span.range.clone())
}

/// Makes text from another, and remembers where each piece came from.
pub(crate) struct Rewrite<'a> {
    pub(crate) original: &'a Arc<Source>,
    pub(crate) text: String,
    pieces: Vec<Piece>,
}

impl<'a> Rewrite<'a> {
    pub(crate) fn of(original: &'a Arc<Source>) -> Self {
        Self { original, text: String::new(), pieces: Vec::new() }
    }

    /// Appends a slice of the original.
    pub(crate) fn copy(&mut self, part: &str) {
        self.write(part, self.original.range_of(part));
    }

    /// Appends text that stands for a stretch of the original.
    pub(crate) fn write(&mut self, text: &str, original: Range<usize>) {
        let is_verbatim = self.original.text[original.clone()] == *text;
        self.pieces.push(Piece { start: self.text.len(), original, is_verbatim });
        self.text.push_str(text);
    }

    pub(crate) fn finish(self, file_name: Option<String>) -> Arc<Source> {
        Arc::new(self.into_source(file_name))
    }

    pub(crate) fn into_source(self, file_name: Option<String>) -> Source {
        let original = Some((self.original.clone(), self.pieces));
        Source { file_name, original, ..Source::new(self.original.path.clone(), self.text) }
    }
}

pub(crate) fn is_yin(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("yin"))
}

/// Whether the name ends in `.yang` or `.yin`.
pub fn has_module_extension(path: &Path) -> bool {
    is_yin(path) || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("yang"))
}
