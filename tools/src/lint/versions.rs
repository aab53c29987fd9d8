//! The extensions of draft-ietf-netmod-yang-module-versioning and draft-ietf-netmod-yang-semver,
//! as far as one revision shows whether they are used rightly.

use foldhash::HashMap;
use yang_parser::__private::{Keyword, Model, Report, Stmt, Unit, date_arg};
use yang_parser::{Code, Diagnostic};

use crate::compat::history::{self, MARK, MIN_DATE, MIN_VERSION, VERSION};
use crate::compat::{Impact, Version};

pub(super) fn check<'a>(model: Model<'_, 'a>, units: &[&'a Unit], faults: &mut Vec<Diagnostic>) {
    for root in units.iter().map(|unit| unit.root()).filter(|&root| history::follows_drafts(root)) {
        for usage in root.descendants().filter(|usage| usage.keyword() == Keyword::Prefixed) {
            check_form(model, usage, faults);
        }
        check_history(model, root, faults);
        root.all(Keyword::Import).for_each(|import| check_import(model, import, faults));
    }
}

/// A version with neither modifier nor metadata.
fn triplet(text: &str) -> Option<Version<'_>> {
    Version::parse(text, false).filter(|_| !text.contains(['-', '+']))
}

fn check_form<'a>(model: Model<'_, 'a>, usage: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
    let mut known = [MARK, VERSION, MIN_DATE, MIN_VERSION].into_iter();
    let extension = known.find(|&extension| history::is_use_of(model, usage, extension));
    let Some((extension, parent)) = extension.zip(usage.parent()) else { return };
    let (name, text) = (usage.keyword_text(), usage.argument());
    let (place, is_well_formed, form) = match extension {
        MARK => (Keyword::Revision, true, ""),
        VERSION => (
            Keyword::Revision,
            Version::parse(text, true).is_some(),
            "a version such as 1.2.0, 1.2.1_compatible or 2.0.0-01",
        ),
        MIN_DATE => (Keyword::Import, date_arg(text) == Some(true), "a date, as YYYY-MM-DD"),
        _ => (Keyword::Import, triplet(text).is_some(), "three numbers, as X.Y.Z"),
    };
    let (span, message) = if parent.keyword() != place {
        (usage.keyword_span(), format!("`{name}` belongs in `{}`", place.name()))
    } else if history::find(model, parent, extension) != Some(usage) {
        (usage.keyword_span(), format!("`{name}` may stand only once in `{}`", place.name()))
    } else if usage.has_argument() && !is_well_formed {
        (usage.span(), format!("expected {form}"))
    } else {
        return;
    };
    faults.report(Code::InvalidExtension, span, message);
}

/// Sections 4.4 and 4.5 of the draft on semantic versions.
fn check_history<'a>(model: Model<'_, 'a>, root: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
    let (mut used, mut is_broken) = (HashMap::default(), false);
    // A draft may be given up, so each version answers to the last one that was no draft.
    let mut last: Option<(Stmt<'a>, Version<'a>)> = None;
    for revision in history::of(model, root).into_iter().rev() {
        is_broken |= revision.is_marked;
        let Some((written, version)) = revision.version.zip(revision.parsed()) else { continue };
        let impact =
            if std::mem::take(&mut is_broken) { Impact::Breaking } else { Impact::Editorial };
        let first = *used.entry(version.identity()).or_insert(written);
        if first != written {
            (faults.report(
                Code::VersionHistory,
                written.span(),
                "two revisions have this version",
            ))
            .label(first.span(), "the earlier one");
        } else if let Some((before, old)) = last.filter(|(_, old)| !old.may_become(version, impact))
        {
            let (was, needed) = (before.argument(), old.next(impact));
            let message = match impact {
                Impact::Breaking => format!("a breaking change after {was} needs version {needed}"),
                _ => format!("after {was} comes {needed}, or a greater step"),
            };
            (faults.report(Code::VersionHistory, written.span(), message))
                .label(before.span(), "the version before");
        }
        if !version.is_draft() {
            last = Some((written, version));
        }
    }
}

/// Section 4.1 of the draft on module versioning, and section 5.2 of that on semantic versions.
fn check_import<'a>(model: Model<'_, 'a>, import: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
    let module = import.value_of(Keyword::Prefix).and_then(|p| import.owner.prefix(p)?.module);
    let Some(found) = module.and_then(|id| model.sources.linked.units_of(id).first()) else {
        return;
    };
    let latest = history::of(model, found.root()).first().copied();
    let mut report = |wish: Stmt<'a>, kind: &str, has: Option<Stmt<'a>>| {
        let message = format!(
            "the `{}` that was found has {}, but {} or later is recommended",
            import.argument(),
            has.map_or(format!("no {kind}"), |has| format!("the {kind} {}", has.argument())),
            wish.argument()
        );
        (faults.report(Code::OutdatedImport, wish.span(), message))
            .label(has.unwrap_or(found.root()).span(), "this was imported")
            .advise("name the folder of a revision that will do with `--prefer`");
    };
    if let Some(wish) = history::find(model, import, MIN_DATE)
        && date_arg(wish.argument()) == Some(true)
        && found.file.revision() < Some(wish.argument())
    {
        report(wish, "revision", latest.map(|revision| revision.statement));
    }
    if let Some(wish) = history::find(model, import, MIN_VERSION)
        && let Some(least) = triplet(wish.argument())
        && !latest.and_then(|revision| revision.parsed()).is_some_and(|has| has.meets(least))
    {
        report(wish, "version", latest.and_then(|revision| revision.version));
    }
}
