//! The changes between two revisions that RFC 7950 section 11 forbids.

mod additions;
mod definitions;
mod expressions;
mod git;
pub(crate) mod history;
mod impact;
mod nodes;
mod old_data;
mod patterns;
mod types;
mod version;
mod versioning;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_parser::__private::{
    CompilerSteps, File, Keyword, Library, Model, Purpose, Report, Request, Stmt, Tier, Wanted,
    examine, fail_if_fatal, is_always_fatal, tidy,
};
use yang_parser::{Code, Compiler, Diagnostic, Error};
use yang_schema::__private::raw::{ModuleId, Origin, PatternId};
use yang_schema::Status;

pub(crate) use self::version::Version;
use self::versioning::Rules;
pub use self::versioning::{Changes, Compat, Impact, Update};

/// Compares two modules, or each module of a folder with the one of its name in another.
///
/// Further modules of a compiler, such as deviations, are paired by name too. One that only the
/// new side has is checked for what it does to the modules that the old side has.
///
/// Each side takes its imports from its own folder first. Errors among the results are changes
/// that are forbidden; warnings are those that a person has to judge.
///
/// # Errors
///
/// If a module does not compile.
pub fn compare(old: &Compiler, new: &Compiler) -> Result<Vec<Diagnostic>, Error> {
    Ok(compare_releases(Release::open(old)?, Release::open(new)?, Rules::Section11)?.findings)
}

fn compare_releases(
    mut old: Release<'_>,
    mut new: Release<'_>,
    rules: Rules,
) -> Result<Changes, Error> {
    // An old module is often kept without the modules that it imports.
    old.library.index_beside(&new.wanted, Tier::Environment);
    let mut changes = Changes::default();
    let pair = old.only.clone().zip(new.only.clone());
    let names =
        |side: &Release<'_>| side.files.iter().map(|f| f.name().to_owned()).collect::<HashSet<_>>();
    let added = &names(&new) - &names(&old);
    let mut compared = HashSet::default();
    for file in old.files.clone() {
        let Some(root) = file.root() else { continue };
        let is_covered =
            file.is_submodule() && old.files.iter().any(|f| f.name() == file.module_name());
        let name =
            pair.as_ref().filter(|(old, _)| old == file.name()).map_or(file.name(), |(_, new)| new);
        let namesakes = new.files.iter().filter(|other| other.name() == name);
        compared.insert(name.to_owned());
        match namesakes.max_by_key(|other| other.revision()).cloned() {
            _ if is_covered => {}
            Some(newer) => {
                changes.add(compare_pair((&mut old, Some(file)), (&mut new, newer), &added, rules)?)
            }
            None => {
                let message = format!("the {} `{}` is gone", root.keyword_text(), file.name());
                changes.findings.report(Code::RemovedDefinition, root.span(), message);
            }
        }
    }
    let mut newest_first = new.files.clone();
    newest_first.sort_by(|a, b| b.revision().cmp(&a.revision()));
    for file in newest_first.into_iter().filter(|file| may_change_others(file)) {
        if compared.insert(file.name().to_owned()) {
            changes.add(compare_pair((&mut old, None), (&mut new, file), &added, rules)?);
        }
    }
    // Of a change that two modules see, the graver report stays.
    changes.findings.sort_by_key(|finding| std::cmp::Reverse(finding.level()));
    tidy(&mut changes.findings);
    Ok(changes)
}

fn may_change_others(file: &File) -> bool {
    use Keyword::{Augment, Deviation, Include, Prefixed};
    let mut body = file.root().into_iter().flat_map(|root| root.children());
    !file.is_submodule()
        && body.any(|top| match top.keyword() {
            Prefixed => top.keyword_text().ends_with(":augment-structure"),
            keyword => matches!(keyword, Augment | Deviation | Include),
        })
}

/// One side of a comparison.
struct Release<'c> {
    compiler: &'c Compiler,
    wanted: Vec<Wanted>,
    /// The name of the first module, unless a folder or a document gives several.
    only: Option<String>,
    library: Library,
    files: Vec<Arc<File>>,
}

impl<'c> Release<'c> {
    fn open(compiler: &'c Compiler) -> Result<Self, Error> {
        let (wanted, mut faults) = (compiler.unfolded()?, Vec::new());
        let (mut library, files) = compiler.open(&wanted, &mut faults);
        fail_if_unreadable(&files, faults, &library)?;
        let first = wanted.get(..1).filter(|first| compiler.wanted().starts_with(first));
        let only = match first.map(|first| library.open_all(first, &mut Vec::new())).as_deref() {
            Some([only]) => Some(only.name().to_owned()),
            _ => None,
        };
        library.index_beside(&wanted, Tier::Release);
        // Two revisions that are named may lie in one folder, and each side has to import its own.
        library.offer_all(&files, if only.is_some() { Tier::Named } else { Tier::Release });
        Ok(Self { compiler, only, wanted, library, files })
    }

    /// The old module with the imports of the new one; `None` if they are the same anyway.
    fn rebased(compiler: &'c Compiler, comparison: &Comparison<'_, '_, '_>) -> Option<Self> {
        let files = |model: Model<'_, '_>| -> (Vec<_>, Vec<_>) {
            let all = model.sources.linked.units.iter().map(|unit| unit.file.clone());
            all.partition(|file| file.module_name() == comparison.module)
        };
        let ((own, old_imports), (_, new_imports)) = (files(comparison.old), files(comparison.new));
        let texts: HashMap<_, _> = new_imports.iter().map(|f| (f.name(), &f.source.text)).collect();
        let has_changed = |f: &Arc<File>| texts.get(f.name()).is_some_and(|&t| *t != f.source.text);
        if !old_imports.iter().any(has_changed) {
            return None;
        }
        let mut library = Library::default();
        library.offer_all(&own, Tier::Named);
        library.offer_all(&new_imports, Tier::Release);
        library.offer_all(&old_imports, Tier::Preferred);
        Some(Self { compiler, wanted: Vec::new(), only: None, library, files: own })
    }

    fn examine<T>(
        &mut self,
        named: &[Arc<File>],
        look: impl FnOnce(Model<'_, '_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let request = Request {
            named,
            features: self.compiler.chosen_features(),
            purpose: Purpose::DrawGroupings,
        };
        examine(&mut self.library, &request, &mut Vec::new(), |model, faults| {
            fail_if_fatal(std::mem::take(faults), &Library::default())?;
            look(model)
        })
    }
}

/// Whether another fault of these files matters shows when its module is compiled.
fn fail_if_unreadable(
    files: &[Arc<File>],
    mut faults: Vec<Diagnostic>,
    library: &Library,
) -> Result<(), Error> {
    let own = files.iter().flat_map(|file| {
        file.faults.iter().filter(|fault| file.root().is_none() || is_always_fatal(fault.code()))
    });
    faults.extend(own.cloned());
    fail_if_fatal(faults, library).map(drop)
}

/// Without an old file, the module is one of those that are `added`.
fn compare_pair(
    (old, old_file): (&mut Release<'_>, Option<Arc<File>>),
    (new, new_file): (&mut Release<'_>, Arc<File>),
    added: &HashSet<String>,
    rules: Rules,
) -> Result<Changes, Error> {
    old.library.as_of = old_file.as_ref().and_then(|file| file.revision()).map(Into::into);
    new.library.as_of = new_file.revision().map(Into::into);
    new.examine(std::slice::from_ref(&new_file), |new| {
        let Some(module) = named(new, &new_file) else { return Ok(Changes::default()) };
        let (old_file, compiler) = (old_file.as_ref(), old.compiler);
        let pair = Pair { old_file, new, module, added, rules };
        pair.compare(old, |comparison, both| {
            // A module's version does not answer for what its imports have changed.
            let mut breaks = comparison.breaks();
            if rules != Rules::Section11
                && both.is_some()
                && !breaks.is_empty()
                && let Some(mut rebased) = Release::rebased(compiler, &comparison)
                && let Ok(own) = pair.compare(&mut rebased, |rest, _| rest.breaks())
            {
                breaks = own;
            }
            comparison.judge(both, &breaks)
        })
    })
}

/// A new module that is compiled, and the file that it is to be compared with.
struct Pair<'p, 'n> {
    old_file: Option<&'p Arc<File>>,
    new: Model<'p, 'n>,
    module: ModuleId,
    added: &'p HashSet<String>,
    rules: Rules,
}

impl Pair<'_, '_> {
    fn compare<T: Default>(
        &self,
        old: &mut Release<'_>,
        conclude: impl Fn(Comparison<'_, '_, '_>, Option<Both<ModuleId>>) -> T,
    ) -> Result<T, Error> {
        let Self { old_file, new, module, added, rules } = *self;
        let compare = |old: Model<'_, '_>| {
            let (reported, patterns) = Default::default();
            let mut comparison = Comparison {
                old,
                new,
                module: new.sources.linked.name(module),
                is_new_module: old_file.is_none(),
                rules,
                changes: Vec::new(),
                retired: Vec::new(),
                obsoleted: Vec::new(),
                reported,
                patterns,
            };
            let both = old_file.and_then(|file| named(old, file));
            let both = both.map(|old| Both { old, new: module });
            match both {
                Some(both) => comparison.modules(both),
                None => comparison.trees(Both { old: ModuleId::NONE, new: module }),
            }
            conclude(comparison, both)
        };
        // The old side needs the nodes that the new module changes, even if it left them alone.
        let mut targets = nodes::changed_modules(new, module);
        targets.retain(|name| !added.contains(*name));
        let mut files = Vec::from_iter(old_file.cloned());
        if !files.is_empty() {
            let concluded = old.examine(&files, |old| {
                targets.retain(|name| old.schema.module(name).is_none_or(|m| !m.is_implemented()));
                Ok(targets.is_empty().then(|| compare(old)))
            })?;
            if let Some(concluded) = concluded {
                return Ok(concluded);
            }
        }
        files.extend(targets.iter().filter_map(|name| old.library.find(name, None, None).ok()));
        if files.is_empty() {
            Ok(T::default())
        } else {
            old.examine(&files, |old| Ok(compare(old)))
        }
    }
}

/// The module that a file is, or is part of.
fn named(model: Model<'_, '_>, file: &File) -> Option<ModuleId> {
    let mut units = model.sources.linked.named_units();
    units.find(|unit| unit.file.name() == file.module_name()).map(|unit| unit.module)
}

/// Something of the old revision and its counterpart in the new one.
#[derive(Clone, Copy)]
struct Both<O, N = O> {
    old: O,
    new: N,
}

/// A definition in both revisions, and how messages call it.
struct Subject<'o, 'n> {
    name: String,
    old: Stmt<'o>,
    new: Stmt<'n>,
}

/// The old and the new patterns of a string, and its old length.
type Restrictions = ([Vec<PatternId>; 2], Option<String>);

struct Comparison<'m, 'o, 'n> {
    old: Model<'m, 'o>,
    new: Model<'m, 'n>,
    /// The name of the module that is compared.
    module: &'m str,
    /// Only what the module does to others is compared.
    is_new_module: bool,
    rules: Rules,
    changes: Vec<Diagnostic>,
    /// The removals of what was obsolete, which only RFC 7950 forbids.
    retired: Vec<Diagnostic>,
    /// What has become obsolete, which only the draft on module versioning counts as breaking.
    obsoleted: Vec<Diagnostic>,
    /// A change in a grouping or typedef shows at each use, and is reported for the first.
    reported: HashSet<(Origin, Origin, String)>,
    /// What [`patterns::compare`] has said, as it is slow and types are shared.
    patterns: HashMap<Restrictions, patterns::Verdict>,
}

/// Which rules object to a change.
#[derive(Clone, Copy, PartialEq)]
enum Objection {
    All,
    /// Only RFC 7950: something that was obsolete is gone.
    Retired,
    /// Only the draft on module versioning: something has become obsolete.
    Obsoleted,
}

impl<'o, 'n> Comparison<'_, 'o, 'n> {
    /// Reports a change at the new statement, and points at the old one.
    fn report(
        &mut self,
        code: Code,
        subject: &Subject<'o, 'n>,
        place: Both<Option<Stmt<'o>>, Option<Stmt<'n>>>,
        change: String,
    ) {
        self.object(Objection::All, code, subject, place, change);
    }

    fn object(
        &mut self,
        objection: Objection,
        code: Code,
        subject: &Subject<'o, 'n>,
        place: Both<Option<Stmt<'o>>, Option<Stmt<'n>>>,
        change: String,
    ) {
        let (old, new) = (place.old.unwrap_or(subject.old), place.new.unwrap_or(subject.new));
        let message = format!("{}: {change}", subject.name);
        let findings = match objection {
            Objection::All => &mut self.changes,
            Objection::Retired => &mut self.retired,
            Objection::Obsoleted => &mut self.obsoleted,
        };
        if self.reported.insert((old.origin(), new.origin(), change)) {
            findings.report(code, new.span(), message).label(old.span(), "in the old revision");
        }
    }
}

/// A status should not go from current to obsolete in one step (RFC 8407 section 4.7).
fn now_obsolete(was: Status) -> String {
    let haste = if was == Status::Current { ", though it should be deprecated first" } else { "" };
    format!("was {was}, and is obsolete{haste}")
}
