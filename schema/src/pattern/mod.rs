//! XSD regular expressions, run by the `regex` crate.

mod translate;

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use translate::{Alphabet, translate};

/// The most memory that one compiled pattern may take.
const SIZE_LIMIT: usize = 256 << 20;

/// Why a text is not an XSD regular expression, or cannot be run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PatternError(String);

/// An XSD regular expression, compiled when it is first matched.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regex {
    text: Box<str>,
    /// `\w{1,800}` is tiny over ASCII and tens of megabytes over Unicode, so the second form is
    /// built only for a value that needs it.
    #[serde(skip)]
    compiled: [OnceLock<Result<regex::Regex, PatternError>>; 2],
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
    pub fn matches(&self, value: &str) -> Result<bool, PatternError> {
        let alphabet = if value.is_ascii() { Alphabet::Ascii } else { Alphabet::Unicode };
        let compiled = self.compiled[alphabet as usize].get_or_init(|| {
            regex::RegexBuilder::new(&translate(&self.text, alphabet)?.0)
                .size_limit(SIZE_LIMIT)
                .nest_limit(1000)
                .build()
                .map_err(|_| PatternError("the pattern is too large to run".into()))
        });
        compiled.as_ref().map(|regex| regex.is_match(value)).map_err(Clone::clone)
    }
}

#[cfg(test)]
mod tests {
    use super::Regex;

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
        ] {
            let (regex, tolerated) = Regex::new(pattern).unwrap();
            assert_eq!(tolerated, None, "{pattern}");
            assert_eq!((regex.matches(yes), regex.matches(no)), (Ok(true), Ok(false)), "{pattern}");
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
