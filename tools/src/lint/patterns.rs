//! Patterns that were written for a dialect with anchors (RFC 7950 section 9.4.5).

use yang_parser::__private::{Keyword, Model, Report, Unit};
use yang_parser::{Code, Diagnostic};

pub(super) fn check<'a>(model: Model<'_, 'a>, units: &[&'a Unit], faults: &mut Vec<Diagnostic>) {
    let names = model.sources.names;
    let statements = units.iter().flat_map(|unit| names.meaningful(unit));
    for pattern in statements.filter(|statement| statement.keyword() == Keyword::Pattern) {
        if let Some(anchor) = anchor(names.pattern_text(pattern)) {
            let message =
                format!("`{anchor}` is no anchor here: values have to hold that character");
            (faults.report(Code::AnchoredPattern, pattern.span_within(anchor), message))
                .advise("a pattern matches the whole value, so remove `^` and `$`");
        }
    }
}

/// The first `^` that starts a branch or `$` that ends one, unless it is all of the branch.
fn anchor(pattern: &str) -> Option<&str> {
    let (mut chars, mut classes, mut starts_branch) = (pattern.char_indices(), 0usize, true);
    let mut first = None;
    while let Some((at, c)) = chars.next() {
        let rest = &pattern[at + c.len_utf8()..];
        let ends_branch = rest.is_empty() || rest.starts_with(['|', ')']);
        let is_repeated = rest.starts_with(['?', '*', '+', '{']);
        match c {
            '\\' => _ = chars.next(),
            '[' => classes += 1,
            ']' => classes = classes.saturating_sub(1),
            _ if classes > 0 => {}
            '^' if starts_branch && !ends_branch && !is_repeated => first = first.or(Some(at)),
            '$' if ends_branch && !starts_branch => first = first.or(Some(at)),
            // Who writes one in the middle knows that it is a plain character.
            '$' if !ends_branch => return None,
            _ => {}
        }
        starts_branch = matches!(c, '(' | '|');
    }
    first.map(|at| &pattern[at..=at])
}
