//! From the grammar of XML Schema Part 2, appendix F, to the syntax of the `regex` crate.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::PatternError;

const MAX_DEPTH: usize = 100;
/// In bytes. Each `\w` takes kilobytes while it is compiled.
const MAX_LENGTH: usize = 16 << 10;
/// How many characters, classes and groups a pattern may have with each `{n,m}` written out.
const MAX_SIZE: usize = 100_000;
/// In bytes. Only a large alphabet, which each class repeats, leads to this many.
const MAX_TRANSLATION: usize = 4 << 20;

const NAME_START: &str = concat!(
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}",
    r"\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}",
    r"\x{10000}-\x{EFFFF}",
);
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";
const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
                          Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// The characters that the values to match are made of.
#[derive(Clone, Copy)]
pub(super) enum Alphabet<'a> {
    /// ASCII, and these.
    AsciiAnd(&'a BTreeSet<char>),
    Unicode,
}

type Result<T> = std::result::Result<T, PatternError>;

/// Returns the translation, and the first fault that was tolerated.
pub(super) fn translate(
    text: &str,
    alphabet: Alphabet<'_>,
) -> Result<(String, Option<PatternError>)> {
    if text.len() > MAX_LENGTH {
        return limit(format!("the pattern is longer than {MAX_LENGTH} bytes"));
    }
    let mut translator = Translator { rest: text, alphabet, out: "^(?:".into(), tolerated: None };
    translator.reg_exp(0)?;
    if !translator.rest.is_empty() {
        return fault("`)` has no `(` before it");
    }
    Ok((translator.out + ")$", translator.tolerated))
}

fn fault<T>(message: impl Into<String>) -> Result<T> {
    Err(PatternError { message: message.into(), is_limit: false })
}

pub(super) fn limit<T>(message: impl Into<String>) -> Result<T> {
    Err(PatternError { message: message.into(), is_limit: true })
}

enum Escape {
    Char(char),
    Class(String),
}

struct Translator<'a> {
    rest: &'a str,
    alphabet: Alphabet<'a>,
    out: String,
    tolerated: Option<PatternError>,
}

impl Translator<'_> {
    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let next = chars.next();
        self.rest = chars.as_str();
        next
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn tolerate(&mut self, message: impl Into<String>) {
        self.tolerated.get_or_insert(PatternError { message: message.into(), is_limit: false });
    }

    /// Returns the size, as [`atom`](Self::atom) does.
    fn reg_exp(&mut self, depth: usize) -> Result<usize> {
        let mut size: usize = 0;
        while !self.rest.starts_with(')')
            && let Some(first) = self.next()
        {
            if first == '|' {
                self.out.push('|');
                size += 1;
            } else {
                size = size
                    .saturating_add(self.atom(first, depth)?.saturating_mul(self.quantifier()?));
            }
            if self.out.len() > MAX_TRANSLATION {
                return limit("the pattern is too large to run");
            } else if size > MAX_SIZE {
                return limit(format!(
                    "with its repetitions written out, the pattern has more than {MAX_SIZE} parts"
                ));
            }
        }
        Ok(size)
    }

    fn atom(&mut self, first: char, depth: usize) -> Result<usize> {
        if depth > MAX_DEPTH {
            return limit(format!("groups nest more than {MAX_DEPTH} deep"));
        }
        let atom = match first {
            '(' => {
                if self.eat("?:") {
                    self.tolerate("XSD has no `(?:`; a plain `(` means the same");
                } else if self.rest.starts_with('?') {
                    return fault("XSD has no lookaround or flags, so `(?` cannot start a group");
                }
                self.out.push_str("(?:");
                let size = self.reg_exp(depth + 1)?;
                self.out.push(')');
                return if self.eat(")") { Ok(size + 1) } else { fault("`(` is never closed") };
            }
            '?' | '*' | '+' => return fault(format!("`{first}` follows nothing that can repeat")),
            '[' => Escape::Class(self.char_group(depth)?),
            '.' => Escape::Class(r"[^\n\r]".into()),
            '\\' => self.escape()?,
            ']' => {
                self.tolerate(r"`]` has to be written `\]`");
                Escape::Char(']')
            }
            _ => Escape::Char(first),
        };
        match (atom, self.alphabet) {
            (Escape::Char(c), _) => literal(&mut self.out, c),
            (Escape::Class(class), Alphabet::Unicode) => self.out.push_str(&class),
            (Escape::Class(class), Alphabet::AsciiAnd(others)) => {
                let _ = write!(self.out, r"[{class}&&\x00-\x7F");
                others.iter().for_each(|&other| literal(&mut self.out, other));
                self.out.push(']');
            }
        }
        Ok(1)
    }

    /// Returns how many copies of its atom it takes.
    fn quantifier(&mut self) -> Result<usize> {
        let mut copies = 1;
        if self.rest.starts_with(['?', '*', '+']) {
            let symbol = self.next();
            self.out.extend(symbol);
        } else if self.eat("{") {
            let Some((quantity, rest)) = self.rest.split_once('}') else {
                return fault("`{` is never closed");
            };
            let count = |text: &str| match text.parse::<u32>() {
                Ok(count) if !text.starts_with('+') => Ok(count),
                _ => fault(format!("`{{{quantity}}}` is not a number of repetitions")),
            };
            let (min, max) = quantity.split_once(',').unwrap_or((quantity, quantity));
            if count(min)? > if max.is_empty() { u32::MAX } else { count(max)? } {
                return fault(format!("in `{{{quantity}}}` the least number exceeds the greatest"));
            }
            let _ = write!(self.out, "{{{quantity}}}");
            self.rest = rest;
            copies = count(if max.is_empty() { min } else { max })?.max(1) as usize;
        } else {
            return Ok(copies);
        }
        if self.eat("?") {
            self.tolerate("XSD has no lazy quantifiers");
        }
        Ok(copies)
    }

    /// Reads a character class after its `[`.
    fn char_group(&mut self, depth: usize) -> Result<String> {
        if depth > MAX_DEPTH {
            return limit(format!("character classes nest more than {MAX_DEPTH} deep"));
        }
        let mut class = String::from(if self.eat("^") { "[^" } else { "[" });
        let empty = class.len();
        loop {
            if self.eat("]") {
                return if class.len() == empty {
                    fault("a character class cannot be empty")
                } else {
                    Ok(class + "]")
                };
            }
            if class.len() > empty && self.eat("-[") {
                let subtracted = self.char_group(depth + 1)?;
                return if self.eat("]") {
                    Ok(format!("[{class}]--{subtracted}]"))
                } else {
                    fault("a subtraction has to end its character class")
                };
            }
            match self.group_member()? {
                Escape::Class(inner) => class.push_str(&inner),
                Escape::Char(low) => {
                    literal(&mut class, low);
                    let ends = ["-]", "-["].iter().any(|end| self.rest.starts_with(end));
                    if !ends && !self.rest.starts_with("--[") && self.eat("-") {
                        self.range_end(low, &mut class)?;
                    }
                }
            }
        }
    }

    fn range_end(&mut self, low: char, class: &mut String) -> Result<()> {
        match self.group_member()? {
            Escape::Char(high) if low <= high => {
                class.push('-');
                literal(class, high);
            }
            Escape::Char(high) => return fault(format!("the range `{low}-{high}` runs backwards")),
            Escape::Class(inner) => {
                self.tolerate("a range cannot end in a class escape");
                literal(class, '-');
                class.push_str(&inner);
            }
        }
        Ok(())
    }

    fn group_member(&mut self) -> Result<Escape> {
        match self.next() {
            None => fault("`[` is never closed"),
            Some('\\') => self.escape(),
            Some('[') => {
                self.tolerate(r"in a character class `[` has to be written `\[`");
                Ok(Escape::Char('['))
            }
            Some(c) => Ok(Escape::Char(c)),
        }
    }

    fn escape(&mut self) -> Result<Escape> {
        let Some(letter) = self.next() else { return fault("the pattern ends in a backslash") };
        let class = match letter {
            'n' => return Ok(Escape::Char('\n')),
            'r' => return Ok(Escape::Char('\r')),
            't' => return Ok(Escape::Char('\t')),
            's' | 'S' => r" \t\n\r".into(),
            'd' | 'D' => r"\p{Nd}".into(),
            'w' | 'W' => r"[^\p{P}\p{Z}\p{C}]".into(),
            'i' | 'I' => NAME_START.into(),
            'c' | 'C' => format!("{NAME_START}{NAME_REST}"),
            'p' | 'P' => self.property()?,
            _ if letter.is_ascii_punctuation() || letter == ' ' => {
                if !r"\|.?*+(){}-[]^".contains(letter) {
                    self.tolerate(format!(r"XSD has no escape `\{letter}`; write `{letter}`"));
                }
                return Ok(Escape::Char(letter));
            }
            _ => return fault(format!(r"XSD has no escape `\{letter}`")),
        };
        let negation = if letter.is_uppercase() { "^" } else { "" };
        Ok(Escape::Class(format!("[{negation}{class}]")))
    }

    fn property(&mut self) -> Result<String> {
        let braced = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let Some((name, rest)) = braced else { return fault(r"`\p` needs a name in braces") };
        self.rest = rest;
        if CATEGORIES.split(' ').any(|category| category == name) {
            return Ok(format!(r"\p{{{name}}}"));
        }
        match name.strip_prefix("Is").and_then(block) {
            // Surrogates are not characters, so their blocks match nothing.
            Some((0xD800..=0xDFFF, _)) => Ok("[a&&b]".into()),
            Some((start, end)) => Ok(format!(r"\x{{{start:X}}}-\x{{{end:X}}}")),
            None => fault(format!("`{name}` is neither a Unicode category nor a block")),
        }
    }
}

fn literal(out: &mut String, c: char) {
    if c.is_ascii_alphanumeric() {
        out.push(c);
    } else {
        let _ = write!(out, r"\x{{{:X}}}", u32::from(c));
    }
}

fn block(name: &str) -> Option<(u32, u32)> {
    // XSD has the names of Unicode 3.1.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => {
            return Some((0xD800, 0xDFFF));
        }
        other => other,
    };
    let mut at = 0;
    while at <= u32::from(char::MAX) {
        match char::from_u32(at).and_then(unicode_blocks::find_unicode_block) {
            Some(block) if block.name().replace(' ', "") == name => {
                return Some((block.start(), block.end()));
            }
            Some(block) => at = block.end() + 1,
            None => at += 16,
        }
    }
    None
}
