//! Finding files and turning them into text.

mod decode;
mod library;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

pub(crate) use library::{Library, Wanted};

/// The text of one file.
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    /// Lines end in a line feed alone.
    pub(crate) text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub(crate) fn new(path: PathBuf, text: String) -> Self {
        Self { path, text, line_starts: OnceLock::new() }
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
}
