//! The tokens of RFC 7950 section 6.1.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_until};
use nom::character::complete::char;
use nom::combinator::{recognize, rest};
use nom::error::{Error, ErrorKind};
use nom::sequence::delimited;
use nom::{IResult, Parser};

fn refuse<T>(input: &str) -> IResult<&str, T> {
    Err(nom::Err::Error(Error::new(input, ErrorKind::Fail)))
}

fn split(input: &str, length: usize) -> IResult<&str, &str> {
    if length == 0 { refuse(input) } else { Ok((&input[length..], &input[..length])) }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

/// Eight at a time, as a third of a module is indentation.
fn leading_spaces(text: &str) -> usize {
    let (words, rest) = text.as_bytes().as_chunks::<8>();
    for (at, word) in words.iter().enumerate() {
        let others = u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]);
        if others != 0 {
            return 8 * at + others.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + rest.iter().take_while(|&&byte| byte == b' ').count()
}

fn comment(input: &str) -> IResult<&str, &str> {
    let line = recognize((tag("//"), alt((take_until("\n"), rest))));
    alt((line, delimited(tag("/*"), take_until("*/"), tag("*/")))).parse(input)
}

/// Skips white space and comments. It stops at a comment that is never closed.
pub(super) fn optsep(mut input: &str) -> &str {
    loop {
        input = match input.as_bytes().first() {
            Some(&byte) if is_space(byte) => &input[1 + leading_spaces(&input[1..])..],
            Some(b'/') => match comment(input) {
                Ok((rest, _)) => rest,
                Err(_) => return input,
            },
            _ => return input,
        };
    }
}

fn run_until(input: &str, also_stop: impl Fn(u8) -> bool) -> IResult<&str, &str> {
    let bytes = input.as_bytes();
    let stops = |at: usize| match bytes[at] {
        b';' | b'{' | b'}' | b'\r' => true,
        b'/' => matches!(bytes.get(at + 1), Some(b'/' | b'*')),
        byte => is_space(byte) || also_stop(byte),
    };
    split(input, (0..bytes.len()).find(|&at| stops(at)).unwrap_or(bytes.len()))
}

pub(super) fn keyword(input: &str) -> IResult<&str, &str> {
    run_until(input, |byte| byte == b'"' || byte == b'\'')
}

/// Quotes are taken too: YANG 1.0 allows them here, and 1.1 gets a better message later.
pub(super) fn unquoted_string(input: &str) -> IResult<&str, &str> {
    run_until(input, |_| false)
}

/// What stands between the quotes of a string.
#[derive(Clone, Copy)]
pub(super) enum Quoted<'a> {
    Single(&'a str),
    Double(&'a str),
}

fn double_quoted_content(input: &str) -> IResult<&str, &str> {
    let mut at = 0;
    while let Some(found) = input.as_bytes().get(at..).and_then(|b| memchr::memchr2(b'"', b'\\', b))
    {
        at += found;
        if input.as_bytes()[at] == b'"' {
            return Ok((&input[at..], &input[..at]));
        }
        at += 2;
    }
    refuse(input)
}

pub(super) fn quoted_string(input: &str) -> IResult<&str, Quoted<'_>> {
    alt((
        delimited(char('"'), double_quoted_content, char('"')).map(Quoted::Double),
        delimited(char('\''), take_until("'"), char('\'')).map(Quoted::Single),
    ))
    .parse(input)
}

/// Appends the value of a double-quoted string (RFC 7950 section 6.1.3). `before` is the text up to
/// and including its opening quote. Escapes that YANG lacks are kept, and passed to `illegal`.
pub(super) fn cook<'a>(
    before: &str,
    content: &'a str,
    out: &mut String,
    illegal: &mut impl FnMut(&'a str),
) {
    let width = |c: char| if c == '\t' { 8 } else { 1 };
    let mut indent = None;
    let has_escapes = memchr::memchr(b'\\', content.as_bytes()).is_some();
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', content.as_bytes()).chain([content.len()]) {
        let (mut line, is_last) = (&content[start..end], end == content.len());
        start = end + 1;
        if !is_last {
            line = line.trim_end_matches([' ', '\t']);
        }
        if let Some(indent) = indent {
            let mut column = leading_spaces(line).min(indent);
            line = &line[column..];
            while column < indent && line.starts_with([' ', '\t']) {
                column += width(char::from(line.as_bytes()[0]));
                line = &line[1..];
            }
            out.extend(std::iter::repeat_n(' ', column.saturating_sub(indent)));
        }
        while has_escapes && let Some(at) = line.find('\\') {
            out.push_str(&line[..at]);
            let escape = &line[at..][..1 + line[at + 1..].chars().next().map_or(0, char::len_utf8)];
            out.push_str(match escape {
                "\\n" => "\n",
                "\\t" => "\t",
                "\\\"" => "\"",
                "\\\\" => "\\",
                _ => {
                    illegal(escape);
                    escape
                }
            });
            line = &line[at + escape.len()..];
        }
        out.push_str(line);
        if !is_last {
            out.push('\n');
            let first_line = || before.chars().rev().take_while(|&c| c != '\n').map(width).sum();
            indent.get_or_insert_with(first_line);
        }
    }
}
