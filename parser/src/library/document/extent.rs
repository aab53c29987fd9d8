//! Where a module ends that no marker closes.

use std::sync::Arc;

use super::{header, indent, is_begins};
use crate::diagnostic::Code;
use crate::source::Source;
use crate::syntax::File;

/// How many lines the module has that starts on the first. It ends at its matching brace, unless a
/// fault in the braces would cut it short or draw the prose after it in.
pub(super) fn extent(lines: &[&str]) -> usize {
    let indented = by_indentation(lines);
    let is_sound = |&matched: &usize| {
        if matched <= indented {
            let next = lines[matched..indented].iter().find(|line| !line.trim().is_empty());
            return next.is_none_or(|line| {
                indent(line) <= indent(lines[0]) && !line.contains(['{', '}', ';'])
            });
        }
        let source = Source::new(Default::default(), lines[..matched].join("\n"));
        File::parse(Arc::new(source), Vec::new()).faults.iter().all(|f| f.code() != Code::Syntax)
    };
    by_braces(lines).filter(is_sound).unwrap_or(indented)
}

/// Braces in strings and comments do not count (RFC 7950 section 6.1).
fn by_braces(lines: &[&str]) -> Option<usize> {
    let (mut depth, mut closer) = (0usize, None);
    for (at, line) in lines.iter().enumerate() {
        let is_next = || indent(line) <= indent(lines[0]) && header(&lines[at..]).is_some();
        if at > 0 && (is_begins(line) || is_next()) {
            return None;
        }
        let (mut rest, mut is_in_word) = (line.as_bytes(), false);
        while let [byte, after @ ..] = rest {
            let mut length = 1;
            match (closer, byte, after.first()) {
                (Some(b'"'), b'\\', Some(_)) => length = 2,
                (Some(b'*'), b'*', Some(b'/')) => (closer, length) = (None, 2),
                (Some(quote @ (b'"' | b'\'')), ..) if quote == *byte => closer = None,
                (Some(_), ..) => {}
                (None, b'/', Some(b'/')) if !is_in_word => break,
                (None, b'/', Some(b'*')) if !is_in_word => (closer, length) = (Some(b'*'), 2),
                (None, b'"' | b'\'', _) if !is_in_word => closer = Some(*byte),
                (None, b'{', _) => depth += 1,
                (None, b'}', _) if depth <= 1 => return Some(at + 1),
                (None, b'}', _) => depth -= 1,
                _ => {}
            }
            is_in_word = byte.is_ascii_alphanumeric() || *byte == b':';
            rest = &rest[length..];
        }
    }
    None
}

fn by_indentation(lines: &[&str]) -> usize {
    if lines[0].trim_end().ends_with('}') {
        return 1;
    }
    let margin = indent(lines[0]);
    // Some documents indent the body no further than the header.
    let mut body = lines.iter().skip(1).filter(|line| !matches!(line.trim(), "" | "{"));
    let is_flat = body.next().is_some_and(|line| indent(line) <= margin);
    let balance =
        |line: &str| line.matches('{').count() as isize - line.matches('}').count() as isize;
    let mut depth = balance(lines[0]);
    let ends = |(at, &line): (usize, &&str)| {
        depth += balance(line);
        match line.trim() {
            text if text.starts_with('}') && indent(line) <= margin && (!is_flat || depth <= 0) => {
                Some(at + 1)
            }
            text if !text.is_empty() && indent(line) < margin => Some(at),
            _ if is_begins(line) || indent(line) <= margin && header(&lines[at..]).is_some() => {
                Some(at)
            }
            _ => None,
        }
    };
    lines.iter().enumerate().skip(1).find_map(ends).unwrap_or(lines.len())
}
