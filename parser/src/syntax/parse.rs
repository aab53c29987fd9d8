//! Statements from tokens (RFC 7950 section 6.3), going on after a fault where it can.

use std::ops::Range;
use std::sync::Arc;

use yang_schema::YangVersion;
use yang_schema::lexical::is_yang_char;

use super::token::{self, Quoted};
use super::{File, Keyword, Row};
use crate::diagnostic::{Code, Diagnostic, Report, Span};
use crate::source::Source;

/// How deep statements may nest.
const MAX_DEPTH: usize = 128;
/// After this many faults the text is probably not YANG at all.
const MAX_FAULTS: usize = 50;

pub(super) fn file(source: Arc<Source>, faults: Vec<Diagnostic>) -> File {
    let mut parser = Parser {
        source: &source,
        rest: &source.text,
        rows: Vec::with_capacity(source.text.len() / 48),
        cooked: String::new(),
        open: Vec::new(),
        faults,
        faults_in_1_1: Vec::new(),
    };
    let is_whole = parser.module().is_some();
    parser.check_characters();
    let Parser { mut rows, cooked, faults, mut faults_in_1_1, .. } = parser;
    if !is_whole {
        // What is missing would be reported again, as names that are not defined.
        rows.clear();
    }
    let mut file = File { source, rows, cooked, faults };
    if file.version() != YangVersion::V1 {
        file.faults.append(&mut faults_in_1_1);
    }
    file
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    rest: &'a str,
    rows: Vec<Row>,
    cooked: String,
    /// The statements whose blocks are not closed yet.
    open: Vec<usize>,
    faults: Vec<Diagnostic>,
    faults_in_1_1: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    /// Where a slice of the text lies.
    fn range(&self, part: &str) -> Range<u32> {
        let start = part.as_ptr() as usize - self.source.text.as_ptr() as usize;
        start as u32..(start + part.len()) as u32
    }

    fn span(&self, range: &Range<u32>) -> Span {
        Span { source: self.source.clone(), range: super::widen(range) }
    }

    fn fault(&mut self, code: Code, part: &str, message: impl Into<String>) -> &mut Diagnostic {
        let span = self.span(&self.range(part));
        self.faults.report(code, span, message)
    }

    fn next_char(&self) -> &'a str {
        &self.rest[..self.rest.chars().next().map_or(0, char::len_utf8)]
    }

    /// `None`, here and below, is a fault after which nothing can be trusted.
    fn skip_separators(&mut self) -> Option<()> {
        self.rest = token::optsep(self.rest);
        if self.rest.starts_with("/*") {
            self.fault(Code::Syntax, &self.rest[..2], "this comment is never closed");
            return None;
        }
        Some(())
    }

    fn module(&mut self) -> Option<()> {
        self.skip_separators()?;
        let first = token::keyword(self.rest).map_or(self.next_char(), |(_, word)| word);
        if !matches!(first, "module" | "submodule") {
            self.fault(Code::Syntax, first, "a YANG file starts with `module` or `submodule`");
            return None;
        }
        self.statement()?;
        while let Some(&innermost) = self.open.last() {
            self.skip_separators()?;
            if let Some(rest) = self.rest.strip_prefix('}') {
                self.rest = rest;
                self.rows[innermost].end = self.rows.len() as u32;
                self.open.pop();
            } else if self.rest.is_empty() {
                let span = self.span(&self.rows[innermost].keyword_span);
                self.faults.report(Code::Syntax, span, "this block is never closed with `}`");
                return None;
            } else if self.faults.len() > MAX_FAULTS {
                return None;
            } else {
                self.statement()?;
            }
        }
        self.skip_separators()?;
        if !self.rest.is_empty() {
            self.fault(Code::Syntax, self.next_char(), "text follows the end of the module");
            return None;
        }
        Some(())
    }

    fn statement(&mut self) -> Option<()> {
        let Ok((after, word)) = token::keyword(self.rest) else { return self.stray() };
        self.rest = after;
        self.skip_separators()?;
        if after.starts_with(['"', '\'']) {
            self.fault(Code::MissingSeparator, word, format!("`{word}` needs a space after it"));
        }
        let keyword_span = self.range(word);
        let (argument_span, value) = self.argument()?;
        let end = keyword_span.end.max(argument_span.end);
        let index = self.rows.len();
        self.rows.push(Row {
            keyword: Keyword::named(word),
            keyword_span,
            argument_span,
            value,
            parent: self.open.last().map_or(0, |&parent| parent as u32),
            end: index as u32 + 1,
        });
        self.skip_separators()?;
        if !self.rest.starts_with([';', '{']) {
            self.missing_terminator(word, end);
        }
        if self.rest.starts_with('{') {
            if self.open.len() == MAX_DEPTH {
                let message = format!("statements nest more than {MAX_DEPTH} deep");
                self.fault(Code::LimitExceeded, word, message);
                return None;
            }
            self.open.push(index);
        }
        self.rest = self.rest.strip_prefix([';', '{']).unwrap_or(self.rest);
        Some(())
    }

    /// Something other than a keyword starts a statement.
    fn stray(&mut self) -> Option<()> {
        let found = self.next_char();
        self.fault(Code::Syntax, found, format!("expected a keyword, found `{found}`"));
        self.rest = match token::quoted_string(self.rest) {
            Ok((rest, _)) => token::optsep(rest).strip_prefix(';').unwrap_or(rest),
            Err(_) => self.rest.strip_prefix(';')?,
        };
        Some(())
    }

    /// A statement that ends its line lacks only its semicolon; else the rest of it is skipped.
    fn missing_terminator(&mut self, keyword: &str, end: u32) {
        let between = &self.source.text[end as usize..self.range(self.rest).start as usize];
        if between.contains('\n') || self.rest.starts_with('}') || self.rest.is_empty() {
            let message = format!("expected `;` or `{{` to end `{keyword}`");
            self.fault(Code::Syntax, &between[..0], message);
            return;
        }
        let (extra, rest) =
            self.rest.split_at(self.rest.find([';', '{', '}', '\n']).unwrap_or(self.rest.len()));
        self.fault(Code::Syntax, extra.trim_end(), format!("`{keyword}` takes only one argument"))
            .advise("end it with `;`, or put quotes round an argument that has spaces");
        self.rest = rest;
    }

    /// Returns the argument's span and the place of its value.
    fn argument(&mut self) -> Option<(Range<u32>, Range<u32>)> {
        if !self.rest.starts_with(['"', '\'']) {
            let Ok((rest, text)) = token::unquoted_string(self.rest) else {
                return Some((0..0, 0..0));
            };
            self.rest = rest;
            if text.contains("*/") {
                self.fault(Code::IllegalCharacter, text, "an unquoted string cannot hold `*/`");
            } else if text.contains(['"', '\'']) {
                let (span, message) =
                    (self.span(&self.range(text)), "an unquoted string cannot hold a quote");
                self.faults_in_1_1.report(Code::IllegalCharacter, span, message);
            }
            return Some((self.range(text), self.range(text)));
        }
        let (start, cooked_start) = (self.range(self.rest).start, self.cooked.len());
        let mut is_first = true;
        loop {
            let Ok((rest, quoted)) = token::quoted_string(self.rest) else {
                let message = match self.next_char() {
                    "\"" | "'" => "this string is never closed",
                    _ => "expected a quoted string after `+`",
                };
                self.fault(Code::Syntax, self.next_char(), message);
                return None;
            };
            let span = start..self.range(rest).start;
            let more = token::optsep(rest).strip_prefix('+');
            self.rest = more.map_or(rest, token::optsep);
            match quoted {
                Quoted::Double(text)
                    if memchr::memchr2(b'\\', b'\n', text.as_bytes()).is_some() =>
                {
                    self.cook(text);
                }
                Quoted::Single(text) | Quoted::Double(text) if is_first && more.is_none() => {
                    return Some((span, self.range(text)));
                }
                Quoted::Single(text) | Quoted::Double(text) => self.cooked.push_str(text),
            }
            if more.is_none() {
                let base = self.source.text.len();
                return Some((
                    span,
                    (base + cooked_start) as u32..(base + self.cooked.len()) as u32,
                ));
            }
            is_first = false;
        }
    }

    fn cook(&mut self, content: &'a str) {
        let before = &self.source.text[..self.range(content).start as usize];
        let mut illegal = None;
        token::cook(before, content, &mut self.cooked, &mut |escape| {
            illegal.get_or_insert(escape);
        });
        if let Some(escape) = illegal {
            let span = self.span(&self.range(escape));
            self.faults_in_1_1
                .report(Code::IllegalEscape, span, format!("`{escape}` is not an escape of YANG"))
                .advise("double the backslash, or use single quotes");
        }
    }

    fn check_characters(&mut self) {
        let text = self.source.text.as_str();
        let is_plain = |byte: u8| (0x20..0x80).contains(&byte) | (byte == b'\n') | (byte == b'\t');
        if text.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
            return;
        }
        if let Some((at, c)) = text.char_indices().find(|&(_, c)| !is_yang_char(c)) {
            let span = self.span(&self.range(&text[at..at + c.len_utf8()]));
            let message = format!("a module cannot hold the character U+{:04X}", u32::from(c));
            self.faults_in_1_1.report(Code::IllegalCharacter, span, message);
        }
    }
}
