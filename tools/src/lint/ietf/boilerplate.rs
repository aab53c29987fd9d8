//! The text that a standard module's description has to have (rfc8407bis appendices B and C).

use yang_parser::__private::{Keyword, Report, Stmt};
use yang_parser::{Code, Diagnostic};

/// From this year on, the licence goes by its new name.
const REVISED_SINCE: u32 = 2022;
/// The date of the template that has the pointer to IANA's registry. It binds drafts from then on.
const TEMPLATE_DATE: &str = "2023-07-26";
/// The month in which the guidelines became RFC 9907, and began to bind published modules.
const PUBLICATION_DATE: &str = "2026-03-01";
const KEY_WORDS: [&str; 7] =
    ["MUST", "REQUIRED", "SHALL", "SHOULD", "RECOMMENDED", "MAY", "OPTIONAL"];

/// A text is known by its telling phrases, as line breaks and brackets differ among published ones.
pub(super) fn check(root: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    let Some(description) = root.find(Keyword::Description) else { return };
    let text = description.argument().split_whitespace().collect::<Vec<_>>().join(" ");
    let has = |phrases: &[&str]| phrases.iter().all(|phrase| text.contains(phrase));
    let is_iana = root.argument().starts_with("iana-");
    let appendix = if is_iana { "C" } else { "B" };
    let mut require = |holds: bool, what: &str| {
        if !holds {
            let message = format!("the description lacks {what}");
            (faults.report(Code::IetfBoilerplate, description.keyword_span(), message))
                .advise(format!("take it from the template in appendix {appendix} of rfc8407bis"));
        }
    };
    // A notice that is missing altogether is `ietf-header`.
    let notice = text.split_once("Copyright").map(|(_, rest)| rest);
    let notice = notice.and_then(|rest| rest.split_once("IETF Trust"));
    let numbers = notice.into_iter().flat_map(|(dates, _)| dates.split(|c: char| !c.is_numeric()));
    let year = numbers.filter(|word| word.len() == 4).filter_map(|w| w.parse::<u32>().ok()).max();
    if notice.is_some() {
        require(year.is_some(), "the year of its copyright");
        require(
            has(&["authors of the code", "rights reserved"]),
            "the end of its copyright notice",
        );
    }
    let has_licence = has(&["Redistribution and use", "BSD License", "Section 4.c"])
        && has(&["Legal Provisions", "trustee.ietf.org/license-info"]);
    require(has_licence, "the paragraph on the licence, in full");
    if has_licence && year >= Some(REVISED_SINCE) {
        require(has(&["Revised BSD License"]), "the licence's present name, `Revised BSD License`");
    }
    let since = if is_iana || is_published(&text) { PUBLICATION_DATE } else { TEMPLATE_DATE };
    let is_new = root.owner.file.revision().is_none_or(|date| date >= since);
    if is_new {
        let has_pointer = has(&["YANG Parameters", "iana.org/assignments/yang-parameters"]);
        require(has_pointer, "the pointer to IANA's YANG Parameters registry");
    }
    let names_rfc = has(&["version of this YANG", "part of RFC", "full legal notices"]);
    match is_iana && is_new {
        true => require(names_rfc && has(&["initial version"]), "the RFC of its initial version"),
        false => require(names_rfc || is_iana, "the sentence that says which RFC it is part of"),
    }
    if !has(&["BCP 14", "8174"])
        && let Some((statement, word)) = key_words(root).next()
    {
        let message =
            format!("`{word}` is used, but the module's description does not cite BCP 14");
        (faults.report(Code::IetfBoilerplate, description.keyword_span(), message))
            .label(statement.span_within(word), "used here")
            .advise("add the paragraph on key words of RFC 8174 section 2");
    }
}

/// Section 3.6.
pub(super) fn check_example(root: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    for (statement, word) in key_words(root) {
        let message = format!("an example has no normative text, such as `{word}`");
        faults.report(Code::IetfDescription, statement.span_within(word), message);
    }
}

/// Whether the RFC that it is part of has a number, and no stand-in such as XXXX or 9999.
fn is_published(text: &str) -> bool {
    let rest = text.split_once("part of RFC").map_or("", |(_, rest)| rest.trim_start());
    let digits: Vec<_> = rest.chars().take_while(char::is_ascii_digit).collect();
    digits.windows(2).any(|pair| pair[0] != pair[1])
}

/// The first of each description.
fn key_words(root: Stmt<'_>) -> impl Iterator<Item = (Stmt<'_>, &str)> {
    let descriptions = root.descendants().filter(|s| s.keyword() == Keyword::Description);
    descriptions.filter_map(|statement| {
        let mut words = statement.argument().split(|c: char| !c.is_alphanumeric() && c != '_');
        Some((statement, words.find(|word| KEY_WORDS.contains(word))?))
    })
}
