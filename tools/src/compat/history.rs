//! What the revisions of a file declare, with the extensions of the drafts on versioning.

use yang_parser::__private::{Keyword, Model, Stmt};

use super::version::Version;

pub(crate) const REVISIONS: &str = "ietf-yang-revisions";
pub(crate) const SEMVER: &str = "ietf-yang-semver";

/// An extension, by its module and its name.
pub(crate) type Extension = (&'static str, &'static str);

pub(crate) const MARK: Extension = (REVISIONS, "non-backwards-compatible");
pub(crate) const MIN_DATE: Extension = (REVISIONS, "recommended-min-date");
pub(crate) const VERSION: Extension = (SEMVER, "version");
pub(crate) const MIN_VERSION: Extension = (SEMVER, "recommended-min-version");

#[derive(Clone, Copy)]
pub(crate) struct Revision<'a> {
    pub(crate) statement: Stmt<'a>,
    /// Its `ysv:version`.
    pub(crate) version: Option<Stmt<'a>>,
    /// Whether it has `rev:non-backwards-compatible`.
    pub(crate) is_marked: bool,
}

impl<'a> Revision<'a> {
    pub(crate) fn date(self) -> &'a str {
        self.statement.argument()
    }

    /// `None` also if its version is malformed.
    pub(crate) fn parsed(self) -> Option<Version<'a>> {
        Version::parse(self.version?.argument(), true)
    }
}

/// The revisions of a module or submodule, newest first.
pub(crate) fn of<'a>(model: Model<'_, 'a>, root: Stmt<'a>) -> Vec<Revision<'a>> {
    let revision = |statement| Revision {
        statement,
        version: find(model, statement, VERSION),
        is_marked: find(model, statement, MARK).is_some(),
    };
    let mut all: Vec<_> = root.all(Keyword::Revision).map(revision).collect();
    all.sort_by_key(|revision| std::cmp::Reverse(revision.date()));
    all
}

pub(crate) fn is_use_of<'a>(model: Model<'_, 'a>, usage: Stmt<'a>, extension: Extension) -> bool {
    let definition = model.sources.names.target(usage);
    definition.is_some_and(|d| (d.owner.file.module_name(), d.argument()) == extension)
}

/// The use of an extension among a statement's children.
pub(crate) fn find<'a>(
    model: Model<'_, 'a>,
    parent: Stmt<'a>,
    extension: Extension,
) -> Option<Stmt<'a>> {
    parent.all(Keyword::Prefixed).find(|&usage| is_use_of(model, usage, extension))
}

/// Whether a file has taken up the drafts.
pub(crate) fn follows_drafts(root: Stmt<'_>) -> bool {
    root.all(Keyword::Import).any(|import| [REVISIONS, SEMVER].contains(&import.argument()))
}
