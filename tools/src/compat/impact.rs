//! How much of a module's own text has changed, and what it declares about that.

use std::collections::BTreeSet;

use yang_parser::__private::{Keyword, Model, Stmt, Unit, prefixes_in};
use yang_parser::Code;
use yang_schema::__private::raw::ModuleId;

use super::{Both, Impact};
use crate::written::order;

pub(super) const REVISIONS: &str = "ietf-yang-revisions";
pub(super) const SEMVER: &str = "ietf-yang-semver";
const OPENCONFIG: &str = "openconfig-extensions";

/// The statements of one side.
#[derive(Clone, Copy)]
pub(super) struct Side<'m, 'a> {
    pub(super) model: Model<'m, 'a>,
    pub(super) module: ModuleId,
}

impl<'a> Side<'_, 'a> {
    fn units(self) -> &'a [Unit] {
        self.model.sources.linked.units_of(self.module)
    }

    pub(super) fn root(self) -> Stmt<'a> {
        self.units()[0].root()
    }

    pub(super) fn latest_revision(self) -> Option<Stmt<'a>> {
        let latest = self.root().owner.file.revision();
        self.root().all(Keyword::Revision).find(|revision| Some(revision.argument()) == latest)
    }

    pub(super) fn imports(self, name: &str) -> bool {
        self.root().all(Keyword::Import).any(|import| import.argument() == name)
    }

    /// The use of an extension among a statement's children.
    pub(super) fn extension(self, parent: Stmt<'a>, module: &str, name: &str) -> Option<Stmt<'a>> {
        parent.all(Keyword::Prefixed).find(|&usage| {
            let definition = self.model.sources.names.target(usage);
            definition.is_some_and(|d| d.argument() == name && d.owner.file.module_name() == module)
        })
    }

    pub(super) fn yang_semver(self) -> Option<Stmt<'a>> {
        self.extension(self.latest_revision()?, SEMVER, "version")
    }

    pub(super) fn openconfig_version(self) -> Option<Stmt<'a>> {
        self.extension(self.root(), OPENCONFIG, "openconfig-version")
    }

    fn statements(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let all = self.units().iter().flat_map(|unit| unit.root().descendants());
        all.map(|statement| (statement.keyword_text(), statement.argument()))
    }

    /// What the module defines, in whichever file and order, and with whichever prose and prefixes.
    fn meaning(self) -> BTreeSet<String> {
        use Keyword::*;
        let defines = |top: &Stmt<'a>| match top.keyword() {
            Prefix | BelongsTo | Include | Revision => false,
            Import => top.find(RevisionDate).is_some(),
            Prefixed => !top.keyword_text().ends_with(":openconfig-version"),
            keyword => !is_editorial(keyword),
        };
        let body = self.model.sources.linked.body(self.module);
        body.filter(defines).map(|top| self.spelled(top)).collect()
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
            match module == self.module {
                true => start.to_owned(),
                false => format!("{start}{}:", self.model.sources.linked.name(module)),
            }
        };
        text.split_inclusive(':').map(piece).collect()
    }
}

fn is_editorial(keyword: Keyword) -> bool {
    use Keyword::{Contact, Description, Organization, Reference};
    matches!(keyword, Contact | Description | Organization | Reference)
}

/// `None` if no statement has changed. What an import has changed does not count for the importer
/// (draft-ietf-netmod-yang-module-versioning section 3.1.1).
pub(super) fn of(sides: Both<Side<'_, '_>, Side<'_, '_>>, breaks: &[Code]) -> Option<Impact> {
    let Both { old, new } = sides;
    if old.statements().eq(new.statements()) {
        None
    } else if old.meaning() == new.meaning() && !breaks.contains(&Code::ChangedOrder) {
        Some(Impact::Editorial)
    } else {
        Some(if breaks.is_empty() { Impact::Compatible } else { Impact::Breaking })
    }
}
