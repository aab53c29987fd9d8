//! Statements from tokens (RFC 7950 section 6.3), going on after a fault where it can.

use std::ops::Range;
use std::sync::Arc;

use yang_schema::__private::lexical::is_yang_char;
use yang_schema::YangVersion;

use super::argument::Form;
use super::braces::{Layout, Repair};
use super::token::{self, Quoted};
use super::{File, Keyword, MAX_DEPTH, Places, Row, Rows, typography};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::source::{Source, Span};

mod recover;

/// After this many faults the text is probably not YANG at all.
const MAX_FAULTS: usize = 50;
/// How many braces may be missing or extra. Each costs one more pass over the text.
const MAX_REPAIRS: usize = 10;
/// How many statements one file may have.
const MAX_STATEMENTS: usize = 2_000_000;
/// The longest name that a statement may define. Paths and generated code repeat names.
const MAX_NAME: usize = 1024;

pub(super) fn file(source: Arc<Source>, mut faults: Vec<Diagnostic>) -> File {
    let mut parser = Parser::new(&source, &[], None);
    let mut ending = parser.module();
    let mut repairs = Vec::new();
    while matches!(ending, Some(Ending::Unclosed | Ending::Early)) && repairs.len() <= MAX_REPAIRS {
        let mut attempt = Parser::new(&source, &repairs, Some(Layout::default()));
        let outcome = attempt.module();
        if outcome == Some(Ending::Whole) {
            (parser, ending) = (attempt, outcome);
            break;
        }
        let Some(repair) = attempt.repair_for(outcome) else { break };
        repairs.push(repair);
    }
    // Nothing is lost if only stray braces follow a module that looks complete.
    if ending == Some(Ending::Early)
        && parser.rest.chars().all(|c| c.is_whitespace() || "};".contains(c))
    {
        ending = Some(Ending::Whole);
    }
    parser.check_characters();
    let Parser { mut rows, mut cooked, faults: mut found, mut faults_in_1_1, .. } = parser;
    if ending != Some(Ending::Whole) {
        // What is missing would be reported again, as names that are not defined.
        rows.clear();
    }
    faults.append(&mut found);
    cooked.shrink_to_fit();
    let rows = Rows::pack(rows, &source.text);
    let mut file = File { rows, cooked, ..File::empty(source, faults) };
    if file.version() != YangVersion::V1 {
        file.faults.append(&mut faults_in_1_1);
    }
    file
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Whole,
    /// The text ends inside a block.
    Unclosed,
    /// The module ends before the text does.
    Early,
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
    repairs: Vec<Repair>,
    /// Recorded only once the braces are known not to match.
    layout: Option<Layout>,
    has_odd_space: bool,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Arc<Source>, repairs: &[Repair], layout: Option<Layout>) -> Self {
        Self {
            source,
            rest: &source.text,
            rows: Vec::with_capacity(source.text.len() / 48),
            cooked: String::new(),
            open: Vec::new(),
            faults: Vec::new(),
            faults_in_1_1: Vec::new(),
            repairs: repairs.to_vec(),
            layout,
            has_odd_space: false,
        }
    }

    /// Where a slice of the text lies.
    fn range(&self, part: &str) -> Range<u32> {
        let range = self.source.range_of(part);
        range.start as u32..range.end as u32
    }

    fn value(&self, value: &Range<u32>) -> &str {
        super::value_in(&self.source.text, &self.cooked, value)
    }

    fn offset(&self) -> usize {
        self.source.text.len() - self.rest.len()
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
        if self.rest.as_bytes().first().is_some_and(|&byte| !(b' '..=b'~').contains(&byte)) {
            self.skip_odd_spaces();
        }
        if self.rest.starts_with("/*") {
            self.fault(Code::Syntax, &self.rest[..2], "this comment is never closed");
            return None;
        }
        Some(())
    }

    fn module(&mut self) -> Option<Ending> {
        self.skip_separators()?;
        let first = self.word().unwrap_or(self.next_char());
        if !matches!(first, "module" | "submodule") {
            (self.fault(Code::Syntax, first, "a YANG file starts with `module` or `submodule`"))
                .suggest(first, ["module", "submodule"]);
            return None;
        }
        self.statement()?;
        while let Some(&innermost) = self.open.last() {
            self.skip_separators()?;
            if !self.repairs.is_empty() && self.repair(innermost) {
                continue;
            } else if let Some(rest) = self.rest.strip_prefix('}') {
                self.close(innermost);
                self.rest = rest;
            } else if self.rest.is_empty() {
                self.report_unclosed(innermost);
                return Some(Ending::Unclosed);
            } else if self.faults.len() > MAX_FAULTS {
                return None;
            } else {
                self.statement()?;
            }
        }
        self.skip_separators()?;
        if !self.rest.is_empty() {
            self.fault(Code::Syntax, self.next_char(), "text follows the end of the module");
            return Some(Ending::Early);
        }
        Some(Ending::Whole)
    }

    fn close(&mut self, block: usize) {
        let at = self.offset();
        if let Some(layout) = &mut self.layout {
            layout.closers.insert(block, at);
        }
        self.rows[block].end = self.rows.len() as u32;
        self.open.pop();
    }

    fn word(&self) -> Option<&'a str> {
        let (_, word) = token::keyword(self.rest).ok()?;
        let word = if word.is_ascii() { word } else { word.split(typography::is_odd).next()? };
        Some(word).filter(|word| !word.is_empty())
    }

    fn statement(&mut self) -> Option<()> {
        let Some(word) = self.word() else { return self.stray() };
        let (keyword, after) = (Keyword::named(word), &self.rest[word.len()..]);
        self.rest = after;
        self.skip_separators()?;
        if after.starts_with(['"', '\'']) {
            self.fault(Code::MissingSeparator, word, format!("`{word}` needs a space after it"));
        }
        let keyword_span = self.range(word);
        let (argument_span, mut value) = self.argument(keyword)?;
        if keyword.has_structured_argument() && !self.value(&value).is_ascii() {
            value = self.with_plain_spaces(&argument_span, value);
        }
        let end = keyword_span.end.max(argument_span.end);
        let index = self.rows.len();
        let parent = self.open.last().map_or(0, |&parent| parent as u32);
        if index == MAX_STATEMENTS {
            let message = format!("the file has more than {MAX_STATEMENTS} statements");
            self.fault(Code::LimitExceeded, word, message);
            return None;
        } else if value.len() > MAX_NAME && matches!(keyword.form(), Form::Identifier) {
            let message = format!("this name is longer than {MAX_NAME} bytes");
            self.fault(Code::LimitExceeded, word, message);
            return None;
        }
        let places = Places { keyword: keyword_span, argument: argument_span, value };
        self.rows.push(Row { keyword, places, parent, end: index as u32 + 1 });
        self.skip_separators()?;
        let opens = match self.rest.as_bytes().first() {
            Some(&terminator @ (b';' | b'{')) => {
                self.rest = &self.rest[1..];
                terminator == b'{'
            }
            _ => self.missing_terminator(word, end as usize),
        };
        if opens { self.open_block(index) } else { Some(()) }
    }

    fn open_block(&mut self, index: usize) -> Option<()> {
        if self.open.len() == MAX_DEPTH {
            let message = format!("statements nest more than {MAX_DEPTH} deep");
            self.faults.report(
                Code::LimitExceeded,
                self.span(&self.rows[index].places.keyword),
                message,
            );
            return None;
        }
        self.open.push(index);
        Some(())
    }

    /// Returns the argument's span and the place of its value.
    fn argument(&mut self, keyword: Keyword) -> Option<(Range<u32>, Range<u32>)> {
        if !self.rest.starts_with(['"', '\'']) {
            let Ok((_, mut text)) = token::unquoted_string(self.rest) else {
                return Some((0..0, 0..0));
            };
            if !text.is_ascii() {
                if text.starts_with(typography::is_quote) {
                    return self.curly_string();
                } else if !matches!(keyword.form(), Form::Text) {
                    text = text.split(typography::is_space).next().unwrap_or(text);
                }
                text = text.trim_end_matches(typography::is_space);
            }
            self.rest = &self.rest[text.len()..];
            if text.bytes().all(|byte| !matches!(byte, b'*' | b'"' | b'\'')) {
                return Some((self.range(text), self.range(text)));
            } else if text.contains("*/") {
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
                return self.broken_string(start);
            };
            let span = start..self.range(rest).start;
            let next = token::optsep(rest);
            if !next.starts_with([';', '{', '+']) && self.has_lost_its_quote(rest) {
                return self.broken_string(start);
            }
            let more = next.strip_prefix('+');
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
