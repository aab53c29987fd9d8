//! What the drafts on versioning add to the guidelines, for the modules that have taken them up.

use yang_parser::__private::{Keyword, Model, Report, Stmt};
use yang_parser::{Code, Diagnostic};

use super::statements::is_standard;
use crate::compat::history;

pub(super) fn check<'a>(model: Model<'_, 'a>, root: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
    if !history::follows_drafts(root) {
        return;
    }
    for link in root.children() {
        let (span, message) = match (link.keyword(), link.find(Keyword::RevisionDate)) {
            (Keyword::Import, Some(date)) => {
                (date.keyword_span(), "`rev:recommended-min-date` is preferred to one revision")
            }
            (Keyword::Include, None) => (link.span(), "an include should have a `revision-date`"),
            _ => continue,
        };
        faults.report(Code::IetfImport, span, format!("{message} (yang-module-versioning 6.1)"));
    }
    for revision in history::of(model, root).into_iter().filter(|_| is_standard(root.argument())) {
        let (place, message) = match revision.version {
            None => (revision.statement, "each revision of a standard module has a `ysv:version`"),
            Some(version) if revision.parsed().is_some_and(|version| version.has_modifier()) => {
                (version, "a standard module has no branches, and so no modifier")
            }
            Some(_) => continue,
        };
        faults.report(Code::IetfHeader, place.span(), format!("{message} (yang-semver 6.1)"));
    }
}
