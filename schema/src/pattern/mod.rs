//! XSD regular expressions, run by the `regex` crate.

mod metered;
mod table;
mod translate;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

pub use metered::Metered;
use table::Table;
use translate::{Alphabet, limit, translate};

/// The most memory that one compiled pattern may take.
const SIZE_LIMIT: usize = 32 << 20;
/// The same for one over all of Unicode, for which there is a slower way.
const UNICODE_SIZE_LIMIT: usize = 8 << 20;

/// After this many values, a pattern is worth a [`Table`].
const BUSY: u32 = 1000;

/// Why a text is not an XSD regular expression, or cannot be run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct PatternError {
    message: String,
    is_limit: bool,
}

impl PatternError {
    /// Whether the text may be an expression, but is too large.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }
}

/// An XSD regular expression, compiled when it is first matched.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regex {
    text: Box<str>,
    #[serde(skip)]
    compiled: OnceLock<Arc<Compiled>>,
}

#[derive(Debug, Default)]
struct Compiled {
    ascii: OnceLock<Result<regex::Regex, PatternError>>,
    /// `\w{1,800}` is tiny over ASCII and tens of megabytes over Unicode, so this form is built
    /// only for a value that needs it.
    unicode: OnceLock<Result<regex::Regex, PatternError>>,
    uses: AtomicU32,
    table: OnceLock<Option<Table>>,
}

impl Regex {
    /// Checks the syntax. The second result is a habit of other dialects that XSD forbids, but
    /// whose meaning is clear.
    pub fn new(text: &str) -> Result<(Self, Option<PatternError>), PatternError> {
        let (_, tolerated) = translate(text, Alphabet::Unicode)?;
        Ok((Self { text: text.into(), compiled: Default::default() }, tolerated))
    }

    /// The expression in XSD's syntax.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The expression in the syntax of the `regex` crate, anchored at both ends.
    pub fn translated(&self) -> Result<String, PatternError> {
        Ok(translate(&self.text, Alphabet::Unicode)?.0)
    }

    /// Whether all of `value` matches.
    #[inline]
    pub fn matches(&self, value: &str) -> Result<bool, PatternError> {
        let compiled = self.compiled.get_or_init(Arc::default);
        match compiled.table.get() {
            Some(Some(table)) if value.is_ascii() => Ok(table.matches(value)),
            _ => self.search(compiled, value),
        }
    }

    fn search(&self, compiled: &Compiled, value: &str) -> Result<bool, PatternError> {
        let Compiled { ascii, unicode, uses, table } = compiled;
        if table.get().is_none() && uses.fetch_add(1, Ordering::Relaxed) == BUSY {
            let expression = translate(&self.text, Alphabet::AsciiAnd(&BTreeSet::new()))?.0;
            table.get_or_init(|| Table::new(&expression));
        }
        if value.is_ascii() {
            let compile = || self.compile(Alphabet::AsciiAnd(&BTreeSet::new()), SIZE_LIMIT);
            return Ok(ascii.get_or_init(compile).as_ref().map_err(Clone::clone)?.is_match(value));
        }
        if let Ok(regex) =
            unicode.get_or_init(|| self.compile(Alphabet::Unicode, UNICODE_SIZE_LIMIT))
        {
            return Ok(regex.is_match(value));
        }
        // Over the few characters that one value has, a class is small again.
        let others = value.chars().filter(|c| !c.is_ascii()).collect();
        Ok(self.compile(Alphabet::AsciiAnd(&others), SIZE_LIMIT)?.is_match(value))
    }

    fn compile(&self, alphabet: Alphabet<'_>, size: usize) -> Result<regex::Regex, PatternError> {
        let mut builder = regex::RegexBuilder::new(&translate(&self.text, alphabet)?.0);
        let built = builder.size_limit(size).nest_limit(1000).build();
        built.or_else(|_| limit("the pattern is too large to run"))
    }
}

#[cfg(test)]
mod tests {
    use super::{Metered, Regex};

    #[test]
    fn xsd_meanings() {
        for (pattern, yes, no) in [
            ("a|b", "a", "ab"),
            ("^a$", "^a$", "a"),
            ("a.c", "aéc", "a\rc"),
            ("[a-z-[aeiou]]+", "xyz", "xaz"),
            ("[^a-c-[x]]", "y", "x"),
            (r"\d", "٣", "x"),
            (r"\w+", "a+é", "a_"),
            (r"\i\c*", "_a.1", "1a"),
            (r"\p{IsGreek}\P{IsBasicLatin}", "αé", "αe"),
            (r"\p{IsLatin-1Supplement}", "é", "e"),
            (r"[-a&&\]~~]+", "-&]~", "b"),
            (r"[+--]", ",", "a"),
            (r"\s", "\t", "\u{a0}"),
            ("a{2,}b{1}", "aaab", "ab"),
            ("()|x", "", "y"),
            ("a(-[0-9a-fA-F]{2}){1,1983}", "a-0f-10", "a"),
            (r"\w{2,20000}", "éa語", "é—"),
        ] {
            let (regex, tolerated) = Regex::new(pattern).unwrap();
            assert_eq!(tolerated, None, "{pattern}");
            assert_eq!((regex.matches(yes), regex.matches(no)), (Ok(true), Ok(false)), "{pattern}");
            let (mut metered, is_refused) = (Metered::new(pattern), std::cell::Cell::new(false));
            let charge = |units| !is_refused.replace(is_refused.get() || units == usize::MAX);
            let verdicts = (metered.matches(yes, &charge), metered.matches(no, &charge));
            assert_eq!(is_refused.get(), pattern.contains("20000"), "{pattern}");
            assert_eq!(verdicts, (!is_refused.get(), false), "{pattern}");
        }
    }

    #[test]
    fn faults() {
        for pattern in ["(a", "a)", "[a", "[]", "*a", "(?=a)", "[z-a]", "a{3,2}", r"\p{X}", r"\b"] {
            assert!(Regex::new(pattern).is_err(), "{pattern}");
        }
        for pattern in ["a*?", r"\/", "(?:a)", "a]", "[[a]"] {
            assert!(Regex::new(pattern).unwrap().1.is_some(), "{pattern}");
        }
    }
}
