//! What one file shows: its name, its revisions, and what it declares without using.

use foldhash::{HashMap, HashSet};
use yang_parser::__private::{Keyword, Model, Reference, Report, Stmt, Unit, prefixes_in};
use yang_parser::{Code, Diagnostic};

pub(super) fn check<'a>(model: Model<'_, 'a>, units: &[&'a Unit], faults: &mut Vec<Diagnostic>) {
    for unit in units {
        check_file_name(unit, faults);
        check_revisions(unit, faults);
        // A misspelt keyword hides what its statement uses.
        if unit.root().descendants().all(|statement| statement.keyword() != Keyword::Unknown) {
            check_imports(unit, faults);
            check_nested_definitions(model, unit, faults);
        }
    }
}

fn check_file_name(unit: &Unit, faults: &mut Vec<Diagnostic>) {
    let Some(file_name) = &unit.file.source.file_name else { return };
    let (stem, extension) = file_name.rsplit_once('.').unwrap_or((file_name, "yang"));
    let (name, revision) = stem.split_once('@').map_or((stem, None), |(n, r)| (n, Some(r)));
    let (root, latest) = (unit.root(), unit.file.revision());
    let (place, fault) = if name != root.argument() {
        (root, format!("the {} is `{}`", root.keyword_text(), root.argument()))
    } else if revision.is_some() && revision != latest {
        let statement = root.all(Keyword::Revision).find(|r| Some(r.argument()) == latest);
        let fault = latest.map(|date| format!("the latest revision is {date}"));
        (statement.unwrap_or(root), fault.unwrap_or("there is no revision".into()))
    } else {
        return;
    };
    let date =
        latest.filter(|_| revision.is_some()).map(|date| format!("@{date}")).unwrap_or_default();
    (faults.report(
        Code::FileName,
        place.span(),
        format!("the file is `{file_name}`, but {fault}"),
    ))
    .advise(format!("call it `{}{date}.{extension}`", root.argument()));
}

fn check_revisions(unit: &Unit, faults: &mut Vec<Diagnostic>) {
    let revisions = || unit.root().all(Keyword::Revision);
    for (before, after) in revisions().zip(revisions().skip(1)) {
        let message = match before.argument().cmp(after.argument()) {
            std::cmp::Ordering::Greater => continue,
            std::cmp::Ordering::Equal => "two revisions have this date",
            std::cmp::Ordering::Less => "this revision is newer than the one before it",
        };
        faults
            .report(Code::RevisionOrder, after.span(), message)
            .label(before.span(), "the one before");
    }
}

fn check_imports(unit: &Unit, faults: &mut Vec<Diagnostic>) {
    let mut used = HashSet::default();
    for statement in unit.root().descendants() {
        used.extend(prefixes_in(statement.keyword_text()));
        if !statement.keyword().is_prose() {
            used.extend(prefixes_in(statement.argument()));
        }
    }
    for import in unit.root().all(Keyword::Import) {
        if import.value_of(Keyword::Prefix).is_some_and(|prefix| !used.contains(prefix)) {
            let message = format!("`{}` is imported, but not used", import.argument());
            faults.report(Code::UnusedImport, import.span(), message).advise("remove the import");
        }
    }
}

fn check_nested_definitions<'a>(
    model: Model<'_, 'a>,
    unit: &'a Unit,
    faults: &mut Vec<Diagnostic>,
) {
    let kind = |statement: Stmt<'a>| match statement.keyword() {
        Keyword::Type => Some(Keyword::Typedef),
        Keyword::Uses => Some(Keyword::Grouping),
        _ => None,
    };
    let is_nested = |statement: &Stmt<'a>| {
        matches!(statement.keyword(), Keyword::Typedef | Keyword::Grouping)
            && statement.parent().is_some_and(|parent| parent.index != 0)
    };
    // By name, as a use inside an extension is not bound to its definition.
    let mut users = HashMap::<_, Vec<_>>::default();
    for (user, kind) in unit.root().descendants().filter_map(|user| Some((user, kind(user)?))) {
        users.entry((kind, Reference::new(user.argument()).name)).or_default().push(user);
    }
    for definition in model.sources.names.meaningful(unit).into_iter().filter(is_nested) {
        let sees_it =
            |user: &Stmt<'a>| user.ancestors().any(|outer| Some(outer) == definition.parent());
        if !users
            .get(&(definition.keyword(), definition.argument()))
            .into_iter()
            .flatten()
            .any(sees_it)
        {
            let message = format!(
                "the {} `{}` is not used",
                definition.keyword_text(),
                definition.argument()
            );
            faults.report(Code::UnusedDefinition, definition.span(), message);
        }
    }
}
