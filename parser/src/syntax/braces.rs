//! Tells from the indentation where a brace is missing or extra.
//!
//! One such fault pairs every block round it with the wrong `}`, from the module down. Following
//! that chain finds the place, and is not misled by a block that is merely indented badly.

use std::cmp::Ordering;

use foldhash::HashMap;

use super::Row;

/// A change to the text, at an offset.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Repair {
    /// A `{` belongs before this.
    Open(usize),
    /// A `}` belongs before this.
    Close(usize),
    /// This `}` is one too many.
    Skip(usize),
}

#[derive(Default)]
pub(super) struct Layout {
    /// The offset of the `}` that closed each row's block.
    pub(super) closers: HashMap<usize, usize>,
    /// The rows with neither `;` nor `{`, each with the offset of what follows it.
    pub(super) unterminated: Vec<(usize, usize)>,
}

pub(super) struct Blocks<'a> {
    pub(super) text: &'a str,
    pub(super) rows: &'a [Row],
    pub(super) layout: &'a Layout,
}

impl Blocks<'_> {
    /// The column of an offset that only white space precedes on its line.
    fn column(&self, offset: usize) -> Option<usize> {
        let line = self.text[..offset].trim_end_matches([' ', '\t']);
        let advance = |column: usize, c| if c == '\t' { column / 8 * 8 + 8 } else { column + 1 };
        (line.is_empty() || line.ends_with('\n'))
            .then(|| self.text[line.len()..offset].chars().fold(0, advance))
    }

    fn start(&self, row: usize) -> usize {
        self.rows[row].places.keyword.start as usize
    }

    fn indent(&self, row: usize) -> Option<usize> {
        self.column(self.start(row))
    }

    fn closer_indent(&self, row: usize) -> Option<usize> {
        self.column(*self.layout.closers.get(&row)?)
    }

    /// Where a block's `}` stands, beside its keyword.
    fn alignment(&self, row: usize) -> Option<Ordering> {
        Some(self.closer_indent(row)?.cmp(&self.indent(row)?))
    }

    fn children(&self, row: usize) -> impl Iterator<Item = usize> {
        let end = self.rows[row].end as usize;
        let inside = move |child: usize| (child < end).then_some(child);
        std::iter::successors(inside(row + 1), move |&child| inside(self.rows[child].end as usize))
    }

    /// The first statement in a block that is indented as if it were outside.
    fn outdented(&self, block: usize) -> Option<usize> {
        let indent = self.indent(block).filter(|_| block != 0)?;
        self.children(block).find(|&child| self.indent(child).is_some_and(|own| own <= indent))
    }

    pub(super) fn missing_brace(&self, mut block: usize) -> Option<Repair> {
        let has_brace_of = |parent: usize, child: usize| {
            self.alignment(child) == Some(Ordering::Less)
                && self.closer_indent(child) <= self.indent(parent)
                // A block on one line takes in what follows without looking out of line.
                || self.alignment(child) != Some(Ordering::Equal) && self.outdented(child).is_some()
        };
        while let Some(child) = self.children(block).filter(|&c| has_brace_of(block, c)).last() {
            block = child;
        }
        let before = self.outdented(block).map(|child| self.start(child));
        // More than the module's own brace missing at the end: the file has been cut short.
        let at_end = (block == 0 && self.text.trim_end().contains('\n')).then_some(self.text.len());
        before.or(self.layout.closers.get(&block).copied()).or(at_end).map(Repair::Close)
    }

    /// `goes_on` tells that a statement of a module follows the brace that closed it.
    pub(super) fn extra_brace(&self, goes_on: bool) -> Option<Repair> {
        let is_opener = |&&(row, next): &&(usize, usize)| {
            self.indent(row).zip(self.column(next)).is_some_and(|(own, next)| own < next)
        };
        if let Some(&(_, next)) = self.layout.unterminated.iter().find(is_opener) {
            return Some(Repair::Open(next));
        }
        let closes_early = |&row: &usize| match self.alignment(row) {
            Some(alignment) => alignment == Ordering::Greater,
            // The second of `}}`.
            None => self.layout.closers.get(&row).is_some_and(|&at| {
                self.text[..at].trim_end().ends_with('}')
                    && self.text[self.start(row)..at].contains('\n')
            }),
        };
        let mut block = Some(0).filter(|root| goes_on || closes_early(root))?;
        while let Some(child) = self.children(block).filter(closes_early).last() {
            block = child;
        }
        // The extra brace may itself stand too far left, and the block's own then closes its parent.
        let has_lost_brace = |&child: &usize| {
            self.alignment(child) == Some(Ordering::Less)
                && self.indent(child) == self.closer_indent(block)
        };
        let block = self.children(block).filter(has_lost_brace).last().unwrap_or(block);
        self.layout.closers.get(&block).copied().map(Repair::Skip)
    }
}
