//! A keyword and its argument in YANG: quotes, escapes, and where to split (RFC 7950 6.1.3).
//!
//! A split that is there already is kept, and each decision rests on the pieces alone. That makes
//! a second run change nothing.

use yang_parser::__private::{Form, Keyword};

use super::page::{INDENT, Page};
use crate::written::{Comment, Entry};

/// However deep a statement is, its argument gets this many columns.
const LEAST_ROOM: usize = 12;
/// An argument of several lines starts beside a keyword of at most this length,
const SHORT_KEYWORD: usize = 8;
/// if that leaves it this many columns.
const ROOM_BESIDE: usize = 24;

/// A string that ends its line.
#[derive(Clone, Copy)]
struct Piece<'a> {
    value: &'a str,
    comments: &'a [Comment],
}

pub(super) fn write(page: &mut Page<'_>, entry: Entry<'_>, margin: usize, width: usize, end: &str) {
    let (keyword, name) = (entry.keyword(), entry.keyword_text());
    page.push(name);
    if entry.parts.is_empty() {
        return page.push(end);
    }
    let (beside, below) = (margin + name.len() + 1, margin + INDENT);
    let start = |page: &mut Page<'_>, is_beside| match is_beside {
        true => page.push(" "),
        false => page.new_line(below),
    };
    let value = entry.value();
    let fits_bare = |column: usize| column + value.len() + end.len() <= width;
    let has_comments = entry.parts.iter().any(|part| !part.comments.is_empty());
    if is_bare(keyword, &value) && !has_comments {
        let is_short = value.len() <= LEAST_ROOM;
        if is_short || fits_bare(below) {
            start(page, fits_bare(beside) || !fits_bare(below));
            return page.push(&format!("{value}{end}"));
        }
    }
    let joined = entry.parts.split_inclusive(|part| part.ends_line).map(|line| {
        let value: String = line.iter().map(|part| entry.value_of_part(part)).collect();
        (value, line.last().map_or(&[][..], |last| &last.comments))
    });
    let joined: Vec<_> = joined.collect();
    let own: Vec<_> = joined.iter().map(|(value, comments)| Piece { value, comments }).collect();
    let splitter = Splitter { keyword, end: end.len() };
    let own = splitter.all(&own, usize::MAX / 2);
    let fits = |column: usize| splitter.all(&own, width.saturating_sub(column)).len() == own.len();
    use Keyword::{Contact, Description, Organization, Reference};
    let may_be_beside = !matches!(keyword, Contact | Description | Organization | Reference);
    let has_room_beside =
        may_be_beside && name.len() <= SHORT_KEYWORD && beside + ROOM_BESIDE <= width;
    let is_one_line = own.len() == 1 && !value.contains('\n');
    let is_beside = match (may_be_beside && is_one_line || has_room_beside) && fits(beside) {
        true => true,
        false => has_room_beside && !fits(below),
    };
    let column = if is_beside { beside } else { below };
    let pieces = splitter.all(&own, width.saturating_sub(column).max(LEAST_ROOM));
    start(page, is_beside);
    for (at, piece) in pieces.iter().enumerate() {
        if at > 0 {
            page.new_line(column - 2);
            page.push("+ ");
        }
        page.push(&quoted(keyword, piece.value, column, at + 1 == pieces.len()));
        page.trailing(piece.comments, column);
    }
    page.push(end);
}

/// Names, numbers, dates and fixed words need no quotes.
fn is_bare(keyword: Keyword, value: &str) -> bool {
    let is_word = match keyword.form() {
        Form::Text => matches!(keyword, Keyword::Enum | Keyword::IfFeature),
        Form::Uri | Form::NodeId | Form::Keys | Form::Descendants => false,
        _ => true,
    };
    is_word
        && !value.is_empty()
        && value.chars().all(|c| c.is_ascii_alphanumeric() || "_-.:".contains(c))
}

fn has_single_quotes(keyword: Keyword, value: &str) -> bool {
    (keyword == Keyword::Pattern || value.contains(['"', '\\']))
        && !value.contains(['\'', '\n', '\t'])
}

fn escape(c: char) -> Option<&'static str> {
    match c {
        '"' => Some("\\\""),
        '\\' => Some("\\\\"),
        '\t' => Some("\\t"),
        _ => None,
    }
}

/// White space before a line break that is written as one would not count.
fn needs_escaped_break(line: &str, ends_piece: bool) -> bool {
    ends_piece || line.ends_with([' ', '\t', '\r'])
}

/// The string, for an opening quote at `column`.
fn quoted(keyword: Keyword, value: &str, column: usize, is_last: bool) -> String {
    if has_single_quotes(keyword, value) {
        return format!("'{value}'");
    }
    let mut out = String::from('"');
    for (at, c) in value.char_indices() {
        let rest = &value[at + c.len_utf8()..];
        match (c, escape(c)) {
            ('\n', _) if needs_escaped_break(&value[..at], rest.is_empty() && !is_last) => {
                out.push_str("\\n");
            }
            ('\n', _) if rest.starts_with('\n') && (is_last || rest.len() > 1) => out.push('\n'),
            ('\n', _) => out.push_str(&format!("\n {:column$}", "")),
            (_, Some(escaped)) => out.push_str(escaped),
            (_, None) => out.push(c),
        }
    }
    out + "\""
}

struct Splitter {
    keyword: Keyword,
    /// The length of what follows the argument.
    end: usize,
}

impl Splitter {
    /// The pieces, split further so that no line takes more than `room` from the opening quote on.
    fn all<'a>(&self, pieces: &[Piece<'a>], room: usize) -> Vec<Piece<'a>> {
        let mut out = Vec::new();
        for (at, piece) in pieces.iter().enumerate() {
            let mut start = 0;
            for cut in self.cuts(piece.value, room, at + 1 == pieces.len()) {
                out.push(Piece { value: &piece.value[start..cut], comments: &[] });
                start = cut;
            }
            out.push(Piece { value: &piece.value[start..], ..*piece });
        }
        out
    }

    fn cuts(&self, value: &str, room: usize, is_last: bool) -> Vec<usize> {
        let has_escapes = !has_single_quotes(self.keyword, value);
        let (mut cuts, mut start) = (Vec::new(), 0);
        for line in value.split_inclusive('\n') {
            let (content, is_end) = (line.strip_suffix('\n'), start + line.len() == value.len());
            let end = if is_end && is_last { self.end } else { 0 };
            let is_escaped = content.is_some_and(|c| needs_escaped_break(c, is_end && !is_last));
            let tail = match content {
                Some(_) if is_escaped => "\\n\"".len() + end,
                Some(_) => 0,
                None => 1 + end,
            };
            let (content, mut at) = (content.unwrap_or(line), 0);
            while let Some(cut) = self.cut(&content[at..], room, tail, has_escapes) {
                at += cut;
                cuts.push(start + at);
            }
            start += line.len();
            cuts.extend((is_escaped && !is_end).then_some(start));
        }
        cuts
    }

    /// Where to split a line that does not fit with `tail` more characters.
    fn cut(&self, line: &str, room: usize, tail: usize, has_escapes: bool) -> Option<usize> {
        let (mut used, mut places) = (1, Vec::new());
        for (at, c) in line.char_indices() {
            if at > 0 && (used < room || places.is_empty()) {
                places.push(at);
            }
            used += 1 + usize::from(has_escapes && escape(c).is_some());
            if used > room && !places.is_empty() {
                break;
            }
        }
        if used + tail <= room { None } else { self.best(line, &places) }
    }

    /// After a space, or else before a step or an alternative, unless that wastes most of the line.
    fn best(&self, line: &str, places: &[usize]) -> Option<usize> {
        let is_prose = self.keyword.is_prose();
        let late = &places[if is_prose { 0 } else { places.len() / 3 }..];
        let last = |holds: &dyn Fn(&str, &str) -> bool| {
            late.iter().copied().rfind(|&at| holds(&line[..at], &line[at..]))
        };
        let starts = |marks: &[char]| {
            last(&|before, after| after.starts_with(marks) && !before.ends_with(['\\', '/', '(']))
        };
        last(&|before, after| {
            before.ends_with(' ') && !after.starts_with(' ') && !before.trim().is_empty()
        })
        .or_else(|| starts(if self.keyword == Keyword::Pattern { &['|'] } else { &['/'] }))
        .or_else(|| starts(&['(', '[', '|']))
        .or_else(|| starts(&['\\']))
        .or_else(|| last(&|before, _| !before.ends_with('\\')))
        .or(places.last().copied())
    }
}
