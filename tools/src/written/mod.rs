//! A file as its author has it: statements with their comments, quotes and blank lines.
//!
//! Unlike the compiler's parser this finds no faults, and makes a tree of any text.

pub(crate) mod order;
mod read;
mod shelf;

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::sync::Arc;

use yang_parser::__private::{File, Keyword, double_quoted_value};
use yang_parser::Span;

pub(crate) use self::shelf::{Held, Shelf};

pub(crate) struct Written {
    pub(crate) file: Arc<File>,
    /// In the order of the text, after one that stands for the whole file.
    rows: Vec<Row>,
}

pub(crate) struct Comment {
    pub(crate) range: Range<usize>,
    /// How many line breaks come just before it.
    pub(crate) breaks: usize,
}

/// One of the strings that `+` joins into an argument.
pub(crate) struct Part {
    range: Range<usize>,
    /// Those between it and the next part.
    pub(crate) comments: Vec<Comment>,
    pub(crate) ends_line: bool,
}

#[derive(Default)]
pub(crate) struct Row {
    /// Empty where a faulty text has something else in its place.
    pub(crate) keyword_range: Range<usize>,
    pub(crate) parts: Vec<Part>,
    /// The offset of its `;` or `{`.
    terminator: Option<usize>,
    has_block: bool,
    pub(crate) end: usize,
    pub(crate) follows_blank: bool,
    /// The comments on the lines above it.
    pub(crate) before: Vec<Comment>,
    /// On the line of its `{`.
    pub(crate) opening: Vec<Comment>,
    /// On the lines above its `}`.
    pub(crate) closing: Vec<Comment>,
    /// On the line where it ends.
    pub(crate) trailing: Vec<Comment>,
    parent: usize,
    children: Vec<usize>,
}

/// A statement of a [`Written`].
#[derive(Clone, Copy)]
pub(crate) struct Entry<'w> {
    pub(crate) written: &'w Written,
    index: usize,
}

/// What an offset lies in.
pub(crate) enum Spot<'w> {
    Keyword(Entry<'w>),
    Argument(Entry<'w>),
    /// Between the substatements of this one.
    Block(Entry<'w>),
    Comment,
}

impl Written {
    pub(crate) fn of(file: Arc<File>) -> Self {
        Self { rows: read::rows(&file.source.text), file }
    }

    pub(crate) fn text(&self) -> &str {
        &self.file.source.text
    }

    /// The place of a stretch of the text, in the file that the user has.
    pub(crate) fn place(&self, range: Range<usize>) -> Span {
        self.file.source.place(range)
    }

    /// What holds the module, and the comments after it.
    pub(crate) fn whole(&self) -> Entry<'_> {
        Entry { written: self, index: 0 }
    }

    /// The `module` or `submodule` statement; the whole if there is none.
    pub(crate) fn root(&self) -> Entry<'_> {
        let whole = self.whole();
        whole.find(Keyword::Module).or(whole.find(Keyword::Submodule)).unwrap_or(whole)
    }

    /// The whole, and every statement.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        (0..self.rows.len()).map(|index| Entry { written: self, index })
    }

    /// The last statement that starts at or before an offset.
    pub(crate) fn entry_at(&self, offset: usize) -> Entry<'_> {
        let index = self.rows[1..].partition_point(|row| row.keyword_range.start <= offset);
        Entry { written: self, index }
    }

    pub(crate) fn spot(&self, offset: usize) -> Spot<'_> {
        let holds = |Comment { range, .. }: &Comment| {
            let is_open = self.text()[range.clone()].starts_with("//");
            range.start < offset && offset < range.end + usize::from(is_open)
        };
        if self.rows.iter().flat_map(Row::comments).any(holds) {
            return Spot::Comment;
        }
        let entry = self.entry_at(offset);
        let is_in_head = match entry.terminator {
            Some(terminator) => offset <= terminator,
            None => !self.text().get(entry.end..offset).is_some_and(|gap| gap.contains('\n')),
        };
        if entry.index > 0 && offset <= entry.keyword_range.end {
            Spot::Keyword(entry)
        } else if entry.index > 0 && is_in_head {
            Spot::Argument(entry)
        } else {
            let is_round = |outer: &Entry<'_>| {
                outer.has_block && (offset < outer.end || !self.text()[..outer.end].ends_with('}'))
            };
            Spot::Block(entry.lineage().find(is_round).unwrap_or(self.whole()))
        }
    }

    /// Each prefix, with the `import`, `belongs-to` or `module` that declares it.
    pub(crate) fn prefixes(&self) -> impl Iterator<Item = (Cow<'_, str>, Entry<'_>)> {
        let links = (self.root().children())
            .filter(|link| matches!(link.keyword(), Keyword::Import | Keyword::BelongsTo));
        let all = std::iter::once(self.root()).chain(links);
        all.filter_map(|link| Some((link.find(Keyword::Prefix)?.value(), link)))
    }
}

impl Row {
    /// Its own, in the order of the text.
    pub(crate) fn comments(&self) -> impl Iterator<Item = &Comment> {
        let within = self.parts.iter().flat_map(|part| &part.comments);
        self.before
            .iter()
            .chain(within)
            .chain(&self.opening)
            .chain(&self.closing)
            .chain(&self.trailing)
    }

    /// Where the argument stands, or the keyword if there is none.
    pub(crate) fn argument_range(&self) -> Range<usize> {
        let ends = self.parts.first().zip(self.parts.last());
        ends.map_or(self.keyword_range.clone(), |(first, last)| first.range.start..last.range.end)
    }
}

impl Deref for Entry<'_> {
    type Target = Row;

    fn deref(&self) -> &Row {
        &self.written.rows[self.index]
    }
}

impl<'w> Entry<'w> {
    fn row(self) -> &'w Row {
        &self.written.rows[self.index]
    }

    pub(crate) fn keyword_text(self) -> &'w str {
        &self.written.text()[self.keyword_range.clone()]
    }

    pub(crate) fn keyword(self) -> Keyword {
        Keyword::named(self.keyword_text())
    }

    pub(crate) fn value_of_part(self, part: &Part) -> Cow<'w, str> {
        let text = self.written.text();
        let written = &text[part.range.clone()];
        let inside =
            |quote| written.strip_prefix(quote).map(|s| s.strip_suffix(quote).unwrap_or(s));
        match inside('"') {
            Some(content) if content.contains(['\\', '\n']) => {
                double_quoted_value(&text[..=part.range.start], content).into()
            }
            content => content.or(inside('\'')).unwrap_or(written).into(),
        }
    }

    /// The argument's value; empty if there is none.
    pub(crate) fn value(self) -> Cow<'w, str> {
        match &self.parts[..] {
            [only] => self.value_of_part(only),
            parts => parts.iter().map(|part| self.value_of_part(part)).collect::<String>().into(),
        }
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| Self { index: self.row().parent, ..self })
    }

    /// Itself, and then those round it.
    pub(crate) fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |entry| entry.parent())
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.row().children.iter().map(move |&index| Self { index, ..self })
    }

    pub(crate) fn all(self, keyword: Keyword) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.keyword() == keyword)
    }

    pub(crate) fn find(self, keyword: Keyword) -> Option<Self> {
        self.all(keyword).next()
    }
}
