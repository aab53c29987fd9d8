//! Comments that allow a lint for one statement: `// yang-lint: allow(CODE, ...)`.

use std::sync::Arc;

use yang_parser::__private::{File, Report, text_and_range};
use yang_parser::{Class, Code, Diagnostic, Span};

use super::custom::Rule;
use crate::written::Written;

const MARK: &str = "yang-lint:";

/// Removes the findings that a comment of the file allows, and adds those about its comments.
pub(super) fn apply(file: &Arc<File>, rules: &[Rule], faults: &mut Vec<Diagnostic>) {
    if !file.source.text.contains(MARK) {
        return;
    }
    let codes = Code::ALL.iter().filter(|code| code.class() != Class::Compatibility);
    let classes = [Class::Conformance, Class::Warning, Class::Ietf].map(Class::name);
    let own = rules.iter().map(|rule| rule.name);
    let known: Vec<_> = codes.map(|code| code.name()).chain(classes).chain(own).collect();
    let (written, mut allowed) = (Written::of(file.clone()), Vec::new());
    for entry in written.entries() {
        for comment in entry.comments() {
            let text = &written.text()[comment.range.clone()];
            let starts_line = |&(at, _): &(usize, &str)| {
                let before = text[..at].trim_end_matches(['/', '*', ' ', '\t']);
                before.is_empty() || before.ends_with('\n')
            };
            let Some((at, _)) = text.match_indices(MARK).find(starts_line) else { continue };
            let request = &text[at + MARK.len()..];
            let place = || written.place(comment.range.clone());
            let list = request.trim_start().strip_prefix("allow(").and_then(|s| s.split_once(')'));
            let Some((names, _reason)) = list else {
                faults.report(Code::InvalidAllow, place(), "expected `allow(CODE, ...)`");
                continue;
            };
            if entry.closing.binary_search_by_key(&comment.range.start, |c| c.range.start).is_ok() {
                (faults.report(Code::InvalidAllow, place(), "no statement follows this comment"))
                    .advise("put it above the statement, or at the end of its line");
                continue;
            }
            for name in names.split(',').map(str::trim) {
                if known.contains(&name) {
                    allowed.push((name, written.place(entry.keyword_range.start..entry.end)));
                } else {
                    let message = format!("`{name}` is not a lint that can be allowed");
                    faults.report(Code::InvalidAllow, place(), message).suggest(name, &known);
                }
            }
        }
    }
    let offsets = |span: &Span| text_and_range(span).1;
    faults.retain(|fault| {
        let Some(span) = fault.span().filter(|_| fault.class() != Class::Fatal) else {
            return true;
        };
        !allowed.iter().any(|(name, statement)| {
            [fault.name(), fault.class().name()].contains(name)
                && span.starts_in(statement)
                && offsets(span).start < offsets(statement).end
        })
    });
}
