//! From any text to rows. What is valid YANG is read as RFC 7950 section 6 says; the rest, as it
//! is most likely meant while it is being typed.

use std::ops::Range;

use yang_parser::__private::MAX_DEPTH;

use super::{Comment, Part, Row};

pub(super) fn rows(text: &str) -> Vec<Row> {
    let by_braces = Reader::read(text, false);
    if by_braces.is_balanced { by_braces.rows } else { Reader::read(text, true).rows }
}

/// What lies between two tokens.
#[derive(Default)]
struct Gap {
    comments: Vec<Comment>,
    /// The line breaks after the last comment.
    breaks: usize,
    end: usize,
}

struct Reader<'t> {
    text: &'t str,
    rows: Vec<Row>,
    /// The whole, and the statements whose blocks are not closed yet.
    open: Vec<usize>,
    /// Blocks end where the indentation says, as the braces do not match.
    by_indentation: bool,
    is_balanced: bool,
}

impl<'t> Reader<'t> {
    fn read(text: &'t str, by_indentation: bool) -> Self {
        let (rows, open) = (vec![Row::default()], vec![0]);
        let mut reader = Self { text, rows, open, by_indentation, is_balanced: true };
        let mut gap = reader.gap(0);
        while let Some(byte) = reader.byte(gap.end) {
            gap = if byte == b'}' { reader.close(gap) } else { reader.statement(gap) };
        }
        reader.is_balanced &= reader.open.len() == 1;
        reader.rows[0].closing = gap.comments;
        for &block in &reader.open {
            reader.rows[block].end = text.len();
        }
        reader
    }

    fn byte(&self, at: usize) -> Option<u8> {
        self.text.as_bytes().get(at).copied()
    }

    fn gap(&self, start: usize) -> Gap {
        let mut gap = Gap { end: start, ..Gap::default() };
        loop {
            let rest = &self.text[gap.end..];
            let length = match rest.as_bytes() {
                [byte @ (b' ' | b'\t' | b'\r' | b'\n'), ..] => {
                    gap.breaks += usize::from(*byte == b'\n');
                    gap.end += 1;
                    continue;
                }
                [b'/', b'/', ..] => rest.find('\n'),
                [b'/', b'*', ..] => rest[2..].find("*/").map(|at| at + 4),
                _ => return gap,
            };
            let range = gap.end..gap.end + length.unwrap_or(rest.len());
            gap.end = range.end;
            gap.comments.push(Comment { range, breaks: std::mem::take(&mut gap.breaks) });
        }
    }

    /// Takes the comments that stand on the line of the token before the gap.
    fn trailing(&self, gap: &mut Gap) -> Vec<Comment> {
        let mut has_room = true;
        let on_line = gap.comments.iter().take_while(|comment| {
            let is_block = self.text[comment.range.clone()].starts_with("/*");
            std::mem::replace(&mut has_room, is_block) && comment.breaks == 0
        });
        let count = on_line.count();
        gap.comments.drain(..count).collect()
    }

    fn word(&self, start: usize, is_keyword: bool) -> Range<usize> {
        let stops = |&at: &usize| match self.text.as_bytes()[at..] {
            [b'"' | b'\'', ..] => is_keyword && (at == start || self.byte(at - 1) != Some(b'\\')),
            [b' ' | b'\t' | b'\r' | b'\n' | b';' | b'{' | b'}', ..] => true,
            [b'/', b'/' | b'*', ..] => true,
            _ => false,
        };
        start..(start..self.text.len()).find(stops).unwrap_or(self.text.len())
    }

    /// One that has lost its closing quote ends with its line.
    fn string(&self, start: usize) -> Range<usize> {
        let (quote, mut at) = (self.byte(start), start + 1);
        while self.byte(at).is_some() && self.byte(at) != quote {
            at += if (quote, self.byte(at)) == (Some(b'"'), Some(b'\\')) { 2 } else { 1 };
        }
        let end = self.text.len().min(at + 1);
        match self.text[start..end].find('\n') {
            Some(line) if !matches!(self.byte(self.gap(end).end), Some(b';' | b'{' | b'+')) => {
                start..start + line
            }
            _ => start..end,
        }
    }

    /// The indentation of a token that starts its line, if indentation counts.
    fn margin(&self, at: usize) -> Option<usize> {
        let before = self.by_indentation.then(|| self.text[..at].trim_end_matches([' ', '\t']))?;
        let width = |c| if c == '\t' { 8 } else { 1 };
        before.ends_with('\n').then(|| self.text[before.len()..at].chars().map(width).sum())
    }

    /// Ends the blocks below the module that are indented at least as far as `least`, and returns
    /// the margin of the one that is then innermost.
    fn close_from(&mut self, least: usize, at: usize) -> Option<usize> {
        while let [_, _, .., block] = self.open[..] {
            let margin = self.margin(self.rows[block].keyword_range.start)?;
            if margin < least {
                return Some(margin);
            }
            self.rows[block].end = at;
            self.open.pop();
        }
        None
    }

    fn close(&mut self, gap: Gap) -> Gap {
        let mut after = self.gap(gap.end + 1);
        let margin = self.margin(gap.end);
        let innermost = margin.and_then(|margin| self.close_from(margin + 1, gap.end));
        let is_extra = innermost.is_some() && innermost < margin
            || self.open.len() <= 1 + usize::from(self.by_indentation);
        match self.open.pop_if(|_| !is_extra) {
            Some(block) => {
                let trailing = self.trailing(&mut after);
                let row = &mut self.rows[block];
                (row.end, row.closing, row.trailing) = (gap.end + 1, gap.comments, trailing);
            }
            None => self.is_balanced = false,
        }
        after
    }

    fn statement(&mut self, before: Gap) -> Gap {
        if let Some(margin) = self.margin(before.end) {
            self.close_from(margin, before.end);
        }
        let (index, keyword_range) = (self.rows.len(), self.word(before.end, true));
        let mut row = Row {
            parent: self.open.last().copied().unwrap_or_default(),
            follows_blank: before.breaks > 1,
            before: before.comments,
            end: keyword_range.end,
            keyword_range,
            ..Row::default()
        };
        let mut gap = self.argument(&mut row);
        if let Some(terminator @ (b';' | b'{')) = self.byte(gap.end) {
            (row.terminator, row.end) = (Some(gap.end), gap.end + 1);
            row.has_block = terminator == b'{' && self.open.len() <= MAX_DEPTH;
            // Comments before the terminator go after it.
            let moved = std::mem::replace(&mut gap, self.gap(row.end)).comments;
            gap.comments.splice(..0, moved.into_iter().map(|old| Comment { breaks: 0, ..old }));
        }
        *if row.has_block { &mut row.opening } else { &mut row.trailing } = self.trailing(&mut gap);
        self.open.extend(row.has_block.then_some(index));
        self.rows[row.parent].children.push(index);
        self.rows.push(row);
        gap
    }

    /// Returns the gap after it.
    fn argument(&self, row: &mut Row) -> Gap {
        let is_quote = |at| matches!(self.byte(at), Some(b'"' | b'\''));
        let lead = self.gap(row.end);
        let is_quoted = is_quote(lead.end);
        let mut range = if is_quoted { self.string(lead.end) } else { self.word(lead.end, false) };
        let mut gap = self.gap(range.end);
        let is_next_keyword = !is_quoted
            && self.text[row.end..range.start].contains('\n')
            && !matches!(self.byte(gap.end), Some(b';' | b'{'));
        if range.is_empty() || is_next_keyword {
            return lead;
        }
        // Comments after the keyword go above the statement.
        for comment in lead.comments {
            let breaks = 1 + usize::from(std::mem::take(&mut row.follows_blank));
            row.before.push(Comment { breaks, ..comment });
        }
        while is_quoted && self.byte(gap.end) == Some(b'+') {
            let next = self.gap(gap.end + 1);
            if !is_quote(next.end) {
                gap = next;
                break;
            }
            let comments: Vec<_> = gap.comments.into_iter().chain(next.comments).collect();
            let ends_line = !comments.is_empty() || self.text[range.end..next.end].contains('\n');
            row.parts.push(Part { range, comments, ends_line });
            range = self.string(next.end);
            gap = self.gap(range.end);
        }
        row.end = range.end;
        row.parts.push(Part { range, comments: Vec::new(), ends_line: true });
        gap
    }
}
