//! The guidelines for how a module is laid out, and how it stands in its document.

use yang_parser::__private::{Report, Stmt, Unit, text_and_range};
use yang_parser::{Code, Diagnostic};

use super::statements::{is_example, is_standard};
use crate::written::order;

/// The 72 columns of an Internet-Draft, less its margin.
const MAX_LINE: usize = 69;

/// Reports the first substatement that comes too late.
pub(super) fn check_order(parent: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    let children = parent.children().filter(|child| parent.keyword().allows(child.keyword()));
    let ranked = children.filter_map(|c| Some((order::rank(parent.keyword(), c.keyword())?, c)));
    let ranked: Vec<_> = ranked.collect();
    let Some(&[_, (rank, late)]) = ranked.windows(2).find(|pair| pair[1].0 < pair[0].0) else {
        return;
    };
    let Some((_, early)) = ranked.iter().find(|(other, _)| *other > rank) else { return };
    let message =
        format!("`{}` should come before `{}`", late.keyword_text(), early.keyword_text());
    (faults.report(Code::IetfCanonicalOrder, late.keyword_span(), message))
        .label(early.keyword_span(), "before this")
        .advise("`cargo yang fmt --canonical` sorts them");
}

/// A document's lines may have been folded, so they are left to its own checks.
pub(super) fn check_lines(unit: &Unit, faults: &mut Vec<Diagnostic>) {
    let source = &unit.file.source;
    if source.is_from_yin() || unit.file.is_from_document {
        return;
    }
    let lines = source.text.lines().map(str::trim_end);
    for excess in lines.filter_map(|line| Some(&line[line.char_indices().nth(MAX_LINE)?.0..])) {
        let message = format!("this line is longer than {MAX_LINE} characters");
        (faults.report(Code::IetfLineLength, source.span_of(excess), message))
            .advise(format!("`cargo yang fmt --width {MAX_LINE}` splits long arguments"));
    }
}

pub(super) fn check_markers(unit: &Unit, faults: &mut Vec<Diagnostic>) {
    let (file, extent) = (&unit.file, unit.file.extent());
    // In XML, a `name` attribute is read as markers, but examples may have one.
    let start = text_and_range(&extent).0.trim_start();
    let is_xml = start.starts_with('<') && !start.starts_with("<CODE");
    let is_example = is_example(file.name());
    let message = match (file.has_code_markers, &file.source.file_name) {
        _ if !file.is_from_document => return,
        (false, _) if is_standard(file.name()) => {
            "a standard module stands between `<CODE BEGINS>` and `<CODE ENDS>`"
        }
        (true, _) if is_example && !is_xml => "an example module has no code markers",
        (true, None) if !is_example => "`<CODE BEGINS>` has to be followed by `file \"NAME\"`",
        (true, Some(name)) if !is_example && !name.contains('@') => {
            "the file name after `<CODE BEGINS>` should have the revision date"
        }
        _ => return,
    };
    faults.report(Code::IetfCodeMarkers, unit.root().span(), message);
}
