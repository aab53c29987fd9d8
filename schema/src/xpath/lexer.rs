//! The tokens of XPath 1.0, section 3.7.

use super::{Error, ErrorKind};
use crate::value::is_yang_space;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Symbol(&'static str),
    /// A name, or `prefix:*`. The parser tells operators and functions from names by position.
    Name(Option<&'a str>, &'a str),
    Literal(&'a str),
    Number(f64),
    End,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: &[&str] = &[
    "//", "..", "::", "!=", "<=", ">=", "/", ".", "(", ")", "[", "]", "@", ",", "|", "+", "-", "=",
    "<", ">", "*",
];

pub(super) fn syntax(offset: usize, message: impl Into<String>) -> Error {
    Error { kind: ErrorKind::Syntax, message: message.into(), offset }
}

/// Each token with its offset, ending in [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, usize)>, Error> {
    let mut tokens = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(is_yang_space);
        let offset = text.len() - rest.len();
        let (token, length) = token(rest).map_err(|message| syntax(offset, message))?;
        tokens.push((token, offset));
        if token == Token::End {
            return Ok(tokens);
        }
        rest = &rest[length..];
    }
}

fn token(text: &str) -> Result<(Token<'_>, usize), String> {
    let Some(first) = text.chars().next() else { return Ok((Token::End, 0)) };
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    if first == '"' || first == '\'' {
        let (literal, _) = text[1..].split_once(first).ok_or("a string is never closed")?;
        return Ok((Token::Literal(literal), literal.len() + 2));
    }
    if first.is_ascii_digit() || (first == '.' && digits(&text[1..]) > 0) {
        let whole = digits(text);
        let length = text[whole..].strip_prefix('.').map_or(whole, |rest| whole + 1 + digits(rest));
        return Ok((Token::Number(text[..length].parse().unwrap_or(f64::NAN)), length));
    }
    if let Some(name) = nc_name(text) {
        let local = text[name.len()..].strip_prefix(':');
        return Ok(
            match local.and_then(|l| if l.starts_with('*') { Some("*") } else { nc_name(l) }) {
                Some(local) => (Token::Name(Some(name), local), name.len() + 1 + local.len()),
                None => (Token::Name(None, name), name.len()),
            },
        );
    }
    match SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
        Some(_) if text.starts_with("==") => Err("XPath has no `==`; write `=`".into()),
        Some(symbol) => Ok((Token::Symbol(symbol), symbol.len())),
        None if first == '$' => Err("YANG binds no XPath variables".into()),
        None if text.starts_with("&&") => Err("XPath has no `&&`; write `and`".into()),
        None => Err(format!("{first:?} (U+{:04X}) has no meaning in XPath", u32::from(first))),
    }
}

fn nc_name(text: &str) -> Option<&str> {
    let end = || text.find(|c: char| !(c.is_alphanumeric() || "_-.".contains(c)));
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        .then(|| &text[..end().unwrap_or(text.len())])
}
