//! Going on after a fault, in the way that the author most likely meant.

use std::ops::Range;

use super::{Ending, Keyword, Parser, Repair, token, typography};
use crate::diagnostic::{Code, Report};
use crate::syntax::argument::Reference;
use crate::syntax::braces::Blocks;

impl<'a> Parser<'a> {
    /// Takes pasted spaces and lone carriage returns for spaces. One report stands for them all,
    /// as a whole file may be indented with them.
    pub(super) fn skip_odd_spaces(&mut self) {
        while let Some(c) =
            self.rest.chars().next().filter(|&c| c == '\r' || typography::is_space(c))
        {
            let found = self.next_char();
            if !std::mem::replace(&mut self.has_odd_space, true) {
                let code = if c == '\r' { Code::IllegalCharacter } else { Code::PastedCharacter };
                (self.fault(
                    code,
                    found,
                    format!("{} is not white space in YANG", typography::name(c)),
                ))
                .advise("replace it, and any others in the file, with a plain space");
            }
            self.rest = token::optsep(&self.rest[found.len()..]);
        }
    }

    /// The value of an argument with plain spaces for pasted ones, which are reported.
    pub(super) fn with_plain_spaces(
        &mut self,
        argument: &Range<u32>,
        value: Range<u32>,
    ) -> Range<u32> {
        let written = &self.source.text[argument.start as usize..argument.end as usize];
        let Some(odd) = written.matches(typography::is_space).next() else { return value };
        let name: String = odd.chars().map(typography::name).collect();
        self.fault(Code::PastedCharacter, odd, format!("{name} is not white space in YANG"));
        let plain = self.value(&value).replace(typography::is_space, " ");
        let start = self.source.text.len() + self.cooked.len();
        self.cooked.push_str(plain.trim());
        start as u32..(start + plain.trim().len()) as u32
    }

    /// Something other than a keyword starts a statement.
    pub(super) fn stray(&mut self) -> Option<()> {
        let found = self.next_char();
        let before = self.source.text[..self.offset()].trim_end();
        if found == "{" && before.ends_with(';') && self.open.last() != Some(&(self.rows.len() - 1))
        {
            let last = self.rows.len() - 1;
            if self.open.last() == Some(&(self.rows[last].parent as usize)) {
                let message = "this `;` ends the statement before its block";
                self.fault(Code::Syntax, &before[before.len() - 1..], message).advise("remove it");
                self.rest = &self.rest[1..];
                return self.open_block(last);
            }
        }
        self.fault(Code::Syntax, found, format!("expected a keyword, found `{found}`"));
        self.rest = match token::quoted_string(self.rest) {
            Ok((rest, _)) => {
                // It may be a quoted keyword, so its argument goes with it.
                let line = rest.split(['\n', '{', '}', '"']).next().unwrap_or(rest);
                line.find(';').map_or(rest, |end| &rest[end + 1..])
            }
            Err(_) => self.rest.strip_prefix(';')?,
        };
        Some(())
    }

    /// A statement lacks only its terminator if it ends its line or a keyword follows; else the
    /// rest of it is skipped. Returns whether it has a block.
    pub(super) fn missing_terminator(&mut self, keyword: &str, end: usize) -> bool {
        let (at, between) = (self.offset(), &self.source.text[end..self.offset()]);
        if self.repairs.contains(&Repair::Open(at)) {
            self.fault(
                Code::Syntax,
                &between[..0],
                format!("expected `{{` to open the block of `{keyword}`"),
            );
            return true;
        }
        let (before, quote) = (&self.source.text[..end], self.rest.find('"'));
        let after_quote = quote.and_then(|at| self.rest[at + 1..].trim_start().strip_prefix(';'));
        let is_bare_prose = Keyword::named(keyword).is_prose() && !before.ends_with(['"', '\'']);
        if let Some(rest) = after_quote.filter(|_| is_bare_prose) {
            let first_word = before.rsplit(char::is_whitespace).next().unwrap_or(before);
            self.fault(Code::Syntax, first_word, "this string lacks its opening quote");
            self.rest = rest;
            return false;
        }
        let starts_statement = self.word().is_some_and(|word| match Keyword::named(word) {
            Keyword::Unknown => false,
            Keyword::Prefixed => Reference::new(word).is_well_formed(),
            _ => !token::optsep(&self.rest[word.len()..]).starts_with(';'),
        });
        let is_string = self.rest.starts_with(['"', '\'']);
        let is_over = self.rest.is_empty() || self.rest.starts_with('}');
        if is_over || starts_statement || between.contains('\n') && !is_string {
            if let Some(layout) = &mut self.layout {
                layout.unterminated.push((self.rows.len() - 1, at));
            }
            self.fault(
                Code::Syntax,
                &between[..0],
                format!("expected `;` or `{{` to end `{keyword}`"),
            );
            return false;
        }
        let extra = self.rest;
        while !self.rest.is_empty() && !self.rest.starts_with([';', '{', '}', '\n']) {
            let quoted = token::quoted_string(self.rest).ok().map(|(rest, _)| rest);
            let whole = quoted.filter(|rest| token::optsep(rest).starts_with([';', '{', '+']));
            self.rest = whole.unwrap_or(&self.rest[self.next_char().len()..]);
        }
        let extra = extra[..extra.len() - self.rest.len()].trim_end();
        self.fault(Code::Syntax, extra, format!("`{keyword}` takes only one argument")).advise(
            match is_string {
                true => "join quoted strings with `+`",
                false => "end it with `;`, or put quotes round an argument that has spaces",
            },
        );
        let opens = self.rest.starts_with('{');
        self.rest = self.rest.strip_prefix([';', '{']).unwrap_or(self.rest);
        opens
    }

    /// Whether the string that ends before `rest` really ran on to the start of a later one.
    pub(super) fn has_lost_its_quote(&self, rest: &str) -> bool {
        let string = &self.rest[..self.rest.len() - rest.len()];
        !rest.starts_with(['\n', '}']) && likely_end(string).is_some()
    }

    /// A string that is never closed, or no string after a `+`. The argument starts at `start`.
    pub(super) fn broken_string(&mut self, start: u32) -> Option<(Range<u32>, Range<u32>)> {
        let (quote, end) = (self.next_char(), likely_end(self.rest));
        if quote.starts_with(typography::is_quote) {
            return self.curly_string();
        }
        let content = end.and_then(|end| self.rest.get(quote.len()..end)).map(str::trim_end);
        let closer = content.and_then(|content| content.strip_suffix(typography::is_quote));
        match (quote, content.zip(closer)) {
            ("\"" | "'", Some((content, inner))) => self.report_curly(&content[inner.len()..]),
            ("\"" | "'", None) => {
                _ = self.fault(Code::Syntax, quote, "this string is never closed")
            }
            _ => _ = self.fault(Code::Syntax, quote, "expected a quoted string after `+`"),
        }
        let value = self.range(closer.or(content)?);
        self.rest = &self.rest[end?..];
        Some((start..value.end, value))
    }

    pub(super) fn curly_string(&mut self) -> Option<(Range<u32>, Range<u32>)> {
        let (start, quote) = (self.range(self.rest).start, self.next_char());
        self.report_curly(quote);
        let inside = &self.rest[quote.len()..];
        let mut quotes = inside.match_indices(|c| typography::is_quote(c) || c == '"' || c == '\'');
        let (end, closer) = quotes.find(|(at, closer)| {
            inside[at + closer.len()..].trim_start().starts_with([';', '{'])
        })?;
        self.rest = &inside[end + closer.len()..];
        Some((start..self.range(self.rest).start, self.range(&inside[..end])))
    }

    fn report_curly(&mut self, quote: &str) {
        let name: String = quote.chars().map(typography::name).collect();
        (self.fault(
            Code::PastedCharacter,
            quote,
            format!("{name} does not quote a string in YANG"),
        ))
        .advise("use straight quotes: \" or '");
    }

    pub(super) fn report_unclosed(&mut self, block: usize) {
        let (keyword, at) = (self.span(&self.rows[block].places.keyword), self.next_char());
        let message = format!(
            "this `{}` is never closed with `}}`",
            &self.source.text[keyword.range.clone()]
        );
        let fault = self.faults.report(Code::Syntax, keyword, message);
        if !at.is_empty() {
            fault.label(self.source.span_of(at), "by the indentation, it ends before this");
        }
    }

    /// Makes a repair that belongs at this place, if there is one.
    pub(super) fn repair(&mut self, innermost: usize) -> bool {
        let at = self.offset();
        let is_here = |repair: &Repair| [Repair::Close(at), Repair::Skip(at)].contains(repair);
        match self.repairs.iter().position(is_here).map(|index| self.repairs.remove(index)) {
            Some(Repair::Close(_)) => {
                self.report_unclosed(innermost);
                self.close(innermost);
            }
            Some(_) => {
                self.fault(Code::Syntax, self.next_char(), "this `}` closes nothing")
                    .advise("remove it");
                self.rest = &self.rest[self.next_char().len()..];
            }
            None => return false,
        }
        true
    }

    /// The repair that brings the braces closer to matching.
    pub(super) fn repair_for(mut self, ending: Option<Ending>) -> Option<Repair> {
        for &block in &self.open {
            self.rows[block].end = self.rows.len() as u32;
        }
        let blocks =
            Blocks { text: &self.source.text, rows: &self.rows, layout: self.layout.as_ref()? };
        match ending? {
            Ending::Unclosed => blocks.missing_brace(*self.open.last()?),
            Ending::Early => {
                let goes_on =
                    self.word().is_some_and(|word| Keyword::Module.allows(Keyword::named(word)));
                let count = |brace| self.rest.matches(brace).count();
                blocks.extra_brace(goes_on && count('}') > count('{'))
            }
            Ending::Whole => None,
        }
    }
}

/// Where a string without its closing quote was meant to end: at a terminator that ends a line.
fn likely_end(text: &str) -> Option<usize> {
    let mut terminators = text.match_indices([';', '{']).map(|(at, _)| at);
    terminators.find(|at| text[at + 1..].trim_start_matches([' ', '\t']).starts_with('\n'))
}
