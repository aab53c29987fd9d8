//! Which version a change needs, and whether a new revision declares what it has done
//! (draft-ietf-netmod-yang-module-versioning and draft-ietf-netmod-yang-semver).

use std::fmt;

use yang_parser::__private::{Keyword, Report, plain};
use yang_parser::{Code, Compiler, Diagnostic, Error, Level};
use yang_schema::__private::raw::ModuleId;

use super::history::{self, REVISIONS};
use super::impact::{self, Side};
use super::version::Version;
use super::{Both, Comparison, Release, compare_releases, git};

/// Compares revisions as [`compare`](crate::compare) does, and checks their semantic versions.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compat {
    has_versioning: bool,
}

/// What a [`Compat`] has found.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub(super) findings: Vec<Diagnostic>,
    updates: Vec<Update>,
}

/// How one module has changed, or a submodule that has a `ysv:version`. `Display` says so in a line.
#[derive(Clone, Debug)]
pub struct Update {
    module: String,
    impact: Impact,
    old_version: Option<String>,
    new_version: Option<String>,
    needed_version: Option<String>,
}

/// How much a change matters to those who use a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Impact {
    /// Only prose, prefixes, or the places of definitions have changed.
    Editorial,
    /// The change is backwards-compatible.
    Compatible,
    /// It is not.
    Breaking,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rules {
    /// RFC 7950 alone.
    Section11,
    /// The same, with warnings about versions.
    Advised,
    Versioning,
}

impl Compat {
    /// Each breaking change is an error, and a version that does not show it is a warning.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to judge by the drafts on module versioning. A breaking change is then a warning if
    /// the new revision declares it, and a wrong version is an error.
    pub fn versioning(self, has_versioning: bool) -> Self {
        Self { has_versioning }
    }

    fn rules(&self) -> Rules {
        if self.has_versioning { Rules::Versioning } else { Rules::Advised }
    }

    /// Compares two modules, or two folders.
    ///
    /// # Errors
    ///
    /// If a module does not compile.
    pub fn between(&self, old: &Compiler, new: &Compiler) -> Result<Changes, Error> {
        compare_releases(Release::open(old)?, Release::open(new)?, self.rules())
    }

    /// Compares files and folders with what they were in a revision of their repository. It runs `git`.
    ///
    /// # Errors
    ///
    /// If git does not know the revision, or a module does not compile.
    pub fn since(&self, git_revision: &str, new: &Compiler) -> Result<Changes, Error> {
        let new = Release::open(new)?;
        compare_releases(git::release(git_revision, &new)?, new, self.rules())
    }
}

impl Changes {
    /// Errors are forbidden; warnings are declared, or for a person to judge.
    pub fn findings(&self) -> &[Diagnostic] {
        &self.findings
    }

    /// One for each module of which a statement has changed.
    pub fn updates(&self) -> &[Update] {
        &self.updates
    }

    pub(super) fn add(&mut self, other: Self) {
        self.findings.extend(other.findings);
        self.updates.extend(other.updates);
    }
}

impl Update {
    /// The name of the module or submodule.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// How much it has changed, by the rules of the draft on module versioning.
    pub fn impact(&self) -> Impact {
        self.impact
    }

    /// The `ysv:version` or `openconfig-version` of the old revision.
    pub fn old_version(&self) -> Option<&str> {
        self.old_version.as_deref()
    }

    /// That of the new one.
    pub fn new_version(&self) -> Option<&str> {
        self.new_version.as_deref()
    }

    /// The version that is recommended after the old one. A greater step is allowed.
    pub fn needed_version(&self) -> Option<&str> {
        self.needed_version.as_deref()
    }
}

impl Impact {
    fn change(self) -> &'static str {
        match self {
            Self::Editorial => "an editorial change",
            Self::Compatible => "a compatible change",
            Self::Breaking => "a breaking change",
        }
    }
}

impl fmt::Display for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", plain(self.module()), self.impact.change())?;
        let Some((old, needed)) = self.old_version().zip(self.needed_version()) else {
            return Ok(());
        };
        let new = plain(self.new_version().unwrap_or("none"));
        write!(f, " after {old} needs version {needed}; it has {new}")
    }
}

/// A missing revision is a fault of its own, and no change that a version could declare.
fn is_break(finding: &Diagnostic) -> bool {
    finding.level() == Level::Error && finding.code() != Code::ChangedModule
}

impl Comparison<'_, '_, '_> {
    /// The changes that the draft on module versioning calls non-backwards-compatible.
    pub(super) fn breaks(&self) -> Vec<Diagnostic> {
        self.changes.iter().chain(&self.obsoleted).filter(|&f| is_break(f)).cloned().collect()
    }

    /// `modules` is `None` for a new module, of which only the effects on others were compared.
    /// `breaks` are those that the module has to answer for.
    pub(super) fn judge(self, modules: Option<Both<ModuleId>>, breaks: &[Diagnostic]) -> Changes {
        let Self { changes: mut findings, retired, obsoleted, rules, .. } = self;
        findings.extend(if rules == Rules::Versioning { obsoleted } else { retired });
        let Some(modules) = modules.filter(|_| rules != Rules::Section11) else {
            return Changes { findings, updates: Vec::new() };
        };
        let old = Side { model: self.old, units: self.old.sources.linked.units_of(modules.old) };
        let new = Side { model: self.new, units: self.new.sources.linked.units_of(modules.new) };
        let mut codes: Vec<_> = breaks.iter().map(Diagnostic::code).collect();
        if old.root().value_of(Keyword::Namespace) != new.root().value_of(Keyword::Namespace) {
            codes.push(Code::ChangedModule);
        }
        let (sides, mut faults) = (Both { old, new }, Vec::new());
        let update = impact::of(sides, &codes).map(|own| check(sides, own, rules, &mut faults));
        let mut updates = Vec::from_iter(update);
        for old in old.submodules().filter(|part| part.yang_semver().is_some()) {
            let name = old.root().argument();
            let Some(part) = new.submodules().find(|part| part.root().argument() == name) else {
                continue;
            };
            let sides = Both { old, new: part };
            let impact = impact::of_submodule(sides, new, breaks);
            updates.extend(impact.map(|own| check(sides, own, rules, &mut faults)));
        }
        if rules != Rules::Versioning {
            faults = faults.into_iter().map(|fault| fault.at_level(Level::Warning)).collect();
        } else if faults.iter().all(|fault| fault.level() == Level::Warning) {
            let excused = |f: Diagnostic| if is_break(&f) { f.at_level(Level::Warning) } else { f };
            findings = findings.into_iter().map(excused).collect();
        }
        findings.append(&mut faults);
        Changes { findings, updates }
    }
}

/// A revision may leave the history, but its mark may not be lost between two that stay
/// (draft-ietf-netmod-yang-module-versioning section 3.3).
fn check_removed_revisions(
    Both { old, new }: Both<Side<'_, '_>, Side<'_, '_>>,
    faults: &mut Vec<Diagnostic>,
) {
    let kept = new.history();
    for marked in old.history().into_iter().filter(|revision| revision.is_marked) {
        let (later, rest) = kept.split_at(kept.partition_point(|r| r.date() > marked.date()));
        if rest.first().is_some_and(|earlier| earlier.date() != marked.date())
            && !marked.parsed().is_some_and(Version::is_unreleased)
            && let Some(next) = later.last().filter(|next| !next.is_marked)
        {
            let message =
                format!("the revision {} is gone, and its breaking change with it", marked.date());
            (faults.report(Code::UnmarkedRevision, next.statement.span(), message))
                .label(marked.statement.span(), "in the old revision")
                .advise("keep it, or add `rev:non-backwards-compatible;` here");
        }
    }
}

fn check(
    sides: Both<Side<'_, '_>, Side<'_, '_>>,
    impact: Impact,
    rules: Rules,
    faults: &mut Vec<Diagnostic>,
) -> Update {
    check_removed_revisions(sides, faults);
    let Both { old, new } = sides;
    let (history, old_date) = (new.history(), old.root().owner.file.revision());
    let is_openconfig = new.yang_semver().is_none() && new.openconfig_version().is_some();
    // A module that takes up versions gives its earlier revisions theirs too.
    let given = history.iter().skip(1).find(|r| Some(r.date()) == old_date).and_then(|r| r.version);
    let was = old.yang_semver().or(old.openconfig_version()).map(|version| version.argument());
    let was = was.or(given.map(|version| version.argument()));
    let is = new.yang_semver().or(new.openconfig_version());
    let before = was.and_then(|text| Version::parse(text, true));
    let after = is.and_then(|version| Version::parse(version.argument(), !is_openconfig));
    let revision = history.first().map_or(new.root(), |latest| latest.statement);
    let is_marked = history.iter().any(|r| r.is_marked && Some(r.date()) > old_date);
    // The mark has to show in the version, even if we see no reason for it.
    let declared = if is_marked { Impact::Breaking } else { impact };
    let needed = before.map(|version| version.next(declared).to_string());
    let place = is.unwrap_or(revision).span();
    let is_right = |impact| before.zip(after).is_some_and(|(old, new)| old.may_become(new, impact));
    if let Some(is) = is.filter(|_| after.is_none()) {
        let message = format!("`{}` is not a version of the form X.Y.Z", is.argument());
        faults.report(Code::WrongVersion, place, message);
    } else if before.is_some_and(Version::is_draft)
        && before.map(Version::identity) == after.map(Version::identity)
    {
        faults.report(
            Code::WrongVersion,
            place,
            "each draft of a version needs a label of its own",
        );
    } else if let Some((was, needed)) = was.zip(needed.as_ref()).filter(|_| !is_right(declared)) {
        let message = format!("{} after {was} needs version {needed}", declared.change());
        // OpenConfig takes a compatible fix for a patch, and only a person can tell a fix.
        let may_be_fix =
            is_openconfig && declared == Impact::Compatible && is_right(Impact::Editorial);
        let level = if may_be_fix { Level::Warning } else { Level::Error };
        faults.push(Diagnostic::new(Code::WrongVersion, place, message).at_level(level));
    }
    let has_marks = rules == Rules::Versioning || history::follows_drafts(new.root());
    let is_exempt = is_openconfig && before.is_some() || before.is_some_and(Version::is_unreleased);
    if impact == Impact::Breaking && has_marks && !is_marked && !is_exempt {
        let message = "this revision has a breaking change, but does not say so";
        (faults.report(Code::UnmarkedRevision, revision.span(), message))
            .advise(format!("import `{REVISIONS}`, and add `rev:non-backwards-compatible;` here"));
    }
    Update {
        module: new.root().argument().into(),
        impact: declared,
        old_version: was.map(Into::into),
        new_version: is.map(|version| version.argument().into()),
        needed_version: needed,
    }
}
