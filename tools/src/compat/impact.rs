//! How much of a module's own text has changed, and what it declares about that.

use std::collections::BTreeSet;

use yang_parser::__private::{Keyword, Model, Stmt, Unit, prefixes_in, spans_of};
use yang_parser::{Code, Diagnostic};

use super::history::{self, Extension, MIN_DATE, MIN_VERSION, Revision};
use super::{Both, Impact};
use crate::written::order;

const OPENCONFIG_VERSION: Extension = ("openconfig-extensions", "openconfig-version");

/// The statements of one side.
#[derive(Clone, Copy)]
pub(super) struct Side<'m, 'a> {
    pub(super) model: Model<'m, 'a>,
    /// A module and its submodules, or one submodule.
    pub(super) units: &'a [Unit],
}

impl<'a> Side<'_, 'a> {
    pub(super) fn root(self) -> Stmt<'a> {
        self.units[0].root()
    }

    pub(super) fn history(self) -> Vec<Revision<'a>> {
        history::of(self.model, self.root())
    }

    pub(super) fn yang_semver(self) -> Option<Stmt<'a>> {
        self.history().first()?.version
    }

    pub(super) fn openconfig_version(self) -> Option<Stmt<'a>> {
        history::find(self.model, self.root(), OPENCONFIG_VERSION)
    }

    pub(super) fn submodules(self) -> impl Iterator<Item = Self> {
        self.units[1..].chunks(1).map(move |units| Self { units, ..self })
    }

    fn body(self) -> impl Iterator<Item = Stmt<'a>> {
        self.units.iter().flat_map(|unit| unit.root().children())
    }

    fn has_place_of(self, finding: &Diagnostic) -> bool {
        spans_of(finding).any(|span| self.units.iter().any(|u| span.starts_in(&u.file.extent())))
    }

    /// Which revisions of other modules it asks for, or recommends.
    fn wishes(self) -> BTreeSet<(&'a str, [Option<&'a str>; 3])> {
        let wish = |import: Stmt<'a>| {
            let [date, version] =
                [MIN_DATE, MIN_VERSION].map(|least| history::find(self.model, import, least));
            let all = [import.find(Keyword::RevisionDate), date, version];
            (import.argument(), all.map(|wish| wish.map(Stmt::argument)))
        };
        let imports = self.body().filter(|top| top.keyword() == Keyword::Import);
        imports.map(wish).filter(|(_, all)| all.iter().any(Option::is_some)).collect()
    }

    fn is_same_as(self, other: Side<'_, '_>) -> bool {
        let mut pairs = self.units.iter().zip(other.units);
        self.units.len() == other.units.len()
            && pairs.all(|(one, other)| has_same_content(one.root(), other.root()))
    }

    /// What the module defines, in whichever file and order, and with whichever prose and prefixes.
    fn meaning(self) -> BTreeSet<String> {
        use Keyword::*;
        let defines = |top: &Stmt<'a>| match top.keyword() {
            Prefix | BelongsTo | Import | Include | Revision => false,
            Prefixed => !top.keyword_text().ends_with(":openconfig-version"),
            keyword => !is_editorial(keyword),
        };
        self.body().filter(defines).map(|top| self.spelled(top)).collect()
    }

    fn spelled(self, statement: Stmt<'a>) -> String {
        let mut children: Vec<_> = statement.children().collect();
        children
            .retain(|child| !is_editorial(child.keyword()) && child.keyword() != Keyword::Prefix);
        order::sort(statement.keyword(), &mut children, Stmt::keyword);
        let inside: String = children.into_iter().map(|child| self.spelled(child)).collect();
        let argument = match statement.keyword() {
            Keyword::Presence => String::new(),
            Keyword::Pattern | Keyword::Default | Keyword::Enum => statement.argument().into(),
            _ => statement.argument().split_whitespace().collect::<Vec<_>>().join(" "),
        };
        let [keyword, argument] =
            [statement.keyword_text(), &argument].map(|text| self.with_modules(statement, text));
        format!("{keyword} {argument:?} {{{inside}}}")
    }

    /// The text with the names of other modules for their prefixes, and without its own.
    fn with_modules(self, statement: Stmt<'a>, text: &str) -> String {
        let piece = |piece: &str| {
            let prefix = prefixes_in(piece).next().filter(|_| piece.ends_with(':'));
            let found = prefix.and_then(|p| Some((p, statement.owner.prefix(p)?.module?)));
            let Some((prefix, module)) = found else { return piece.to_owned() };
            let start = &piece[..piece.len() - prefix.len() - 1];
            match module == statement.owner.module {
                true => start.to_owned(),
                false => format!("{start}{}:", self.model.sources.linked.name(module)),
            }
        };
        text.split_inclusive(':').map(piece).collect()
    }
}

/// Whether the substatements are the same in the canonical order, so that formatting is no change.
pub(super) fn has_same_content(old: Stmt<'_>, new: Stmt<'_>) -> bool {
    fn sorted(parent: Stmt<'_>) -> Vec<Stmt<'_>> {
        let mut children = parent.children().collect();
        order::sort(parent.keyword(), &mut children, Stmt::keyword);
        children
    }
    let (old, new) = (sorted(old), sorted(new));
    old.len() == new.len()
        && old.into_iter().zip(new).all(|(old, new)| {
            (old.keyword_text(), old.argument()) == (new.keyword_text(), new.argument())
                && has_same_content(old, new)
        })
}

fn is_editorial(keyword: Keyword) -> bool {
    use Keyword::{Contact, Description, Organization, Reference};
    matches!(keyword, Contact | Description | Organization | Reference)
}

/// `None` if no statement has changed. What an import has changed does not count for the importer,
/// and which revision it asks for is a compatible change (draft-ietf-netmod-yang-module-versioning
/// section 3.1.1).
pub(super) fn of(sides: Both<Side<'_, '_>, Side<'_, '_>>, breaks: &[Code]) -> Option<Impact> {
    let Both { old, new } = sides;
    if old.is_same_as(new) {
        None
    } else if old.meaning() == new.meaning() && !breaks.contains(&Code::ChangedOrder) {
        Some(if old.wishes() == new.wishes() { Impact::Editorial } else { Impact::Compatible })
    } else {
        Some(if breaks.is_empty() { Impact::Compatible } else { Impact::Breaking })
    }
}

/// A submodule answers for what is in its file, so a definition that moves to another file of the
/// new `module` is lost to it (draft-ietf-netmod-yang-semver section 4.4.1).
pub(super) fn of_submodule(
    sides: Both<Side<'_, '_>, Side<'_, '_>>,
    module: Side<'_, '_>,
    breaks: &[Diagnostic],
) -> Option<Impact> {
    fn definitions<'a>(side: Side<'_, 'a>) -> BTreeSet<(&'a str, &'a str)> {
        use Keyword::{Augment, Deviation, Extension, Feature, Grouping, Identity, Typedef};
        let defines = |top: &Stmt<'a>| match top.keyword() {
            Augment | Deviation | Extension | Feature | Grouping | Identity | Typedef => true,
            keyword => keyword.defines_nodes(),
        };
        side.body().filter(defines).map(|top| (top.keyword_text(), top.argument())).collect()
    }
    let Both { old, new } = sides;
    let (kept, all) = (definitions(new), definitions(module));
    let has_moved = definitions(old).iter().any(|one| all.contains(one) && !kept.contains(one));
    let own = breaks.iter().filter(|&found| old.has_place_of(found) || new.has_place_of(found));
    let codes = own.map(Diagnostic::code).chain(has_moved.then_some(Code::RemovedDefinition));
    of(sides, &codes.collect::<Vec<_>>())
}
