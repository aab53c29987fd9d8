//! The protocol's URIs and positions, whose columns count units of UTF-16.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use yang_parser::__private::text_and_range;
use yang_parser::Span;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'@')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// A document that is not a file gets a name without a folder.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.replace('/', "-").into() };
    let rest =
        rest.strip_prefix("//localhost/").map_or(rest.to_owned(), |path| format!("///{path}"));
    let path = percent_decode_str(&rest).decode_utf8_lossy();
    let path = path.strip_prefix("//").filter(|path| path.starts_with('/')).unwrap_or(&path);
    match path.as_bytes() {
        [b'/', _, b':', ..] if cfg!(windows) => path[1..].into(),
        _ => path.into(),
    }
}

pub(super) fn uri_of(path: &Path) -> String {
    let mut whole = PathBuf::new();
    for step in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        // An editor would take a path with `..` for another file.
        if step == std::path::Component::ParentDir && !whole.is_symlink() {
            whole.pop();
        } else {
            whole.push(step);
        }
    }
    let text = whole.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(text.trim_start_matches('/'), ESCAPED))
}

/// The offsets at which lines start. Each of `\n`, `\r\n` and `\r` ends one.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
    [0].into_iter().chain(ends.filter(|&at| !text[at..].starts_with("\r\n")).map(|at| at + 1))
}

/// The offset in a text as the editor has sent it.
pub(super) fn offset_in_sent(text: &str, position: &Value) -> Option<usize> {
    offset(text, line_starts(text), &['\n', '\r'], position)
}

/// The offset in a text as the compiler has it. A carriage return that is left there ends no line,
/// nor does it in the editors that keep one.
pub(super) fn offset_of(text: &str, position: &Value) -> Option<usize> {
    let starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
    offset(text, starts, &['\n'], position)
}

/// A position past the end of its line, or of the text, stands for that end.
fn offset(
    text: &str,
    mut starts: impl Iterator<Item = usize>,
    ends: &[char],
    position: &Value,
) -> Option<usize> {
    let number = |name: &str| usize::try_from(position[name].as_u64()?).ok();
    let (line, mut column) = (number("line")?, number("character")?);
    let start = starts.nth(line).unwrap_or(text.len());
    let stops = |c: char| {
        let is_there = column == 0 || ends.contains(&c);
        column = column.saturating_sub(c.len_utf16());
        is_there
    };
    Some(text[start..].find(stops).map_or(text.len(), |at| start + at))
}

pub(super) fn range_of(span: &Span) -> Value {
    let (text, range) = text_and_range(span);
    let position = |(line, _): (usize, usize), offset: usize| {
        let before = text.get(..offset).and_then(|all| all.rsplit('\n').next()).unwrap_or_default();
        json!({ "line": line - 1, "character": before.encode_utf16().count() })
    };
    json!({ "start": position(span.start(), range.start), "end": position(span.end(), range.end) })
}

pub(super) fn range_of_all(text: &str) -> Value {
    let (line, start) = line_starts(text).enumerate().last().unwrap_or_default();
    let end = json!({ "line": line, "character": text[start..].encode_utf16().count() });
    json!({ "start": { "line": 0, "character": 0 }, "end": end })
}
