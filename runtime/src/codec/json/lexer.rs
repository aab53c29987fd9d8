//! The tokens of JSON (RFC 8259).
//!
//! serde_json cannot say where a value stands until it fails, and every finding needs its place.

use std::borrow::Cow;

use yang_schema::__private::lexical::JsonKind;

use crate::base::error::{Error, ErrorTag};
use crate::codec::scan::plain_length;
use crate::codec::text::Malformed;

type Result<T> = std::result::Result<T, Malformed>;

#[derive(Clone)]
pub(super) struct Lexer<'i> {
    text: &'i str,
    pub(super) at: usize,
}

impl<'i> Lexer<'i> {
    pub(super) fn new(text: &'i str) -> Self {
        Self { text, at: 0 }
    }

    #[cold]
    pub(super) fn expected(&self, what: &str) -> Malformed {
        let found = self.text.get(self.at..).and_then(|rest| rest.chars().next());
        let found = found.map_or("the end of the document".into(), |c| format!("{c:?}"));
        (
            Error::new(
                ErrorTag::MalformedMessage,
                format!("malformed JSON: expected {what}, found {found}"),
            ),
            self.at,
        )
    }

    /// The first byte of the next token; 0 at the end.
    #[inline]
    pub(super) fn peek(&mut self) -> u8 {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(&byte @ b'!'..) => return byte,
                Some(b' ' | b'\n' | b'\t' | b'\r') => self.at += 1,
                byte => return byte.copied().unwrap_or(0),
            }
        }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'i [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        // Not `+= usize::from(..)`, which some compilers get wrong (rust-lang/rust 158206).
        if self.peek() != byte {
            return false;
        }
        self.at += 1;
        true
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.peek();
        let found = self.text[self.at..].starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    pub(super) fn end(&mut self) -> Result<()> {
        self.peek();
        if self.at == self.text.len() {
            Ok(())
        } else {
            Err(self.expected("the end of the document"))
        }
    }

    /// Whether another element or member follows, after the opening bracket or an earlier one.
    #[inline(always)]
    pub(super) fn more(&mut self, closing: u8, is_first: &mut bool) -> Result<bool> {
        match (self.peek(), std::mem::take(is_first)) {
            (byte, _) if byte == closing => {
                self.at += 1;
                Ok(false)
            }
            (_, true) => Ok(true),
            (b',', false) => {
                self.at += 1;
                self.peek();
                Ok(true)
            }
            _ => Err(self.expected(if closing == b'}' { "`,` or `}`" } else { "`,` or `]`" })),
        }
    }

    /// The name of the next member of an object, and its offset.
    #[inline]
    pub(super) fn member(&mut self, is_first: &mut bool) -> Result<Option<(Cow<'i, str>, usize)>> {
        self.more(b'}', is_first)?.then(|| self.name()).transpose()
    }

    /// The name of the member that starts here, and its offset.
    pub(super) fn name(&mut self) -> Result<(Cow<'i, str>, usize)> {
        let offset = self.at;
        let name = self.string()?;
        if self.eat(b':') { Ok((name, offset)) } else { Err(self.expected("`:`")) }
    }

    #[inline(always)]
    fn run(&mut self) -> &'i str {
        let rest = &self.text[self.at..];
        let length = plain_length(rest.as_bytes(), [b'"', b'\\']);
        self.at += length;
        &rest[..length]
    }

    #[inline]
    fn string(&mut self) -> Result<Cow<'i, str>> {
        if !self.eat(b'"') {
            return Err(self.expected("a string"));
        }
        let mut text = Cow::Borrowed(self.run());
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b'"') => {
                    self.at += 1;
                    return Ok(text);
                }
                Some(b'\\') => {
                    let escaped = self.escape()?;
                    text.to_mut().push(escaped);
                    text.to_mut().push_str(self.run());
                }
                _ => return Err(self.expected("`\"` (a control character has to be escaped)")),
            }
        }
    }

    fn escape(&mut self) -> Result<char> {
        let unit = |at: usize| {
            let digits = self
                .text
                .get(at..at + 6)?
                .strip_prefix("\\u")
                .filter(|digits| !digits.starts_with('+'))?;
            u16::from_str_radix(digits, 16).ok()
        };
        if let Some(first) = unit(self.at) {
            let decoded =
                char::decode_utf16(std::iter::once(first).chain(unit(self.at + 6))).next();
            let c = decoded
                .and_then(|c| c.ok())
                .ok_or_else(|| self.expected("a whole surrogate pair"))?;
            self.at += 6 * c.len_utf16();
            return Ok(c);
        }
        self.at += 1;
        let c = match self.text.as_bytes().get(self.at) {
            Some(&byte @ (b'"' | b'\\' | b'/')) => byte.into(),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ => return Err(self.expected("an escape of JSON")),
        };
        self.at += 1;
        Ok(c)
    }

    #[inline]
    fn digits(&mut self) -> Result<()> {
        let count =
            self.text.as_bytes()[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { Err(self.expected("a digit")) } else { Ok(()) }
    }

    #[inline]
    fn number(&mut self) -> Result<&'i str> {
        let start = self.at;
        let take = |this: &mut Self, bytes: &[u8]| {
            let found = this.text.as_bytes().get(this.at).is_some_and(|byte| bytes.contains(byte));
            if found {
                this.at += 1;
            }
            found
        };
        take(self, b"-");
        if !take(self, b"0") {
            self.digits()?;
        }
        if take(self, b".") {
            self.digits()?;
        }
        if take(self, b"eE") {
            take(self, b"+-");
            self.digits()?;
        }
        Ok(&self.text[start..self.at])
    }

    /// A string, number or boolean. At anything else it returns `None` and reads nothing.
    #[inline]
    pub(super) fn scalar(&mut self) -> Result<Option<(Cow<'i, str>, JsonKind)>> {
        Ok(Some(match self.peek() {
            b'"' => (self.string()?, JsonKind::String),
            b'-' | b'0'..=b'9' => (self.number()?.into(), JsonKind::Number),
            b't' if self.eat_word("true") => ("true".into(), JsonKind::Boolean),
            b'f' if self.eat_word("false") => ("false".into(), JsonKind::Boolean),
            _ => return Ok(None),
        }))
    }

    /// A string without escapes, a natural number or a boolean. At anything else it returns `None`,
    /// and may have read a part of that.
    #[inline(always)]
    pub(super) fn plain_scalar(&mut self) -> Option<(&'i str, JsonKind)> {
        let (first, rest) = (self.peek(), self.rest());
        let (length, kind) = match first {
            b'"' => {
                self.at += 1;
                let text = self.run();
                self.at += 1;
                return (rest.get(1 + text.len()) == Some(&b'"'))
                    .then_some((text, JsonKind::String));
            }
            b'0'..=b'9' => {
                let length = rest.iter().position(|byte| !byte.is_ascii_digit())?;
                if matches!(rest[length], b'.' | b'e' | b'E') || first == b'0' && length > 1 {
                    return None;
                }
                (length, JsonKind::Number)
            }
            b't' if rest.starts_with(b"true") => (4, JsonKind::Boolean),
            b'f' if rest.starts_with(b"false") => (5, JsonKind::Boolean),
            _ => return None,
        };
        self.at += length;
        Some((&self.text[self.at - length..self.at], kind))
    }

    /// Reads `[null]` if that comes next.
    pub(super) fn empty(&mut self) -> bool {
        let start = self.at;
        let found = self.eat(b'[') && self.eat_word("null") && self.eat(b']');
        self.at = if found { self.at } else { start };
        found
    }
}
