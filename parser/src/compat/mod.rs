//! The changes between two revisions that RFC 7950 section 11 forbids.

mod definitions;
mod expressions;
mod nodes;
mod patterns;
mod types;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_schema::raw::{Origin, PatternId};

use crate::diagnostic::{self, Code, Diagnostic, Report};
use crate::resolve::{self, Model, Purpose, Request, Stmt};
use crate::source::{Library, Tier, Wanted};
use crate::syntax::File;
use crate::{Compiler, Error};

/// Compares two modules, or each module of a folder with the one of its name in another.
///
/// Each side takes its imports from its own folder first. Errors among the results are changes
/// that are forbidden; warnings are those that a person has to judge.
///
/// # Errors
///
/// If a module does not compile.
pub fn compare(old: &Compiler, new: &Compiler) -> Result<Vec<Diagnostic>, Error> {
    let (mut old, mut new) = (Release::open(old)?, Release::open(new)?);
    // An old module is often kept without the modules that it imports.
    old.library.index_beside(&new.wanted, Tier::Environment);
    let mut changes = Vec::new();
    let is_one_pair =
        !old.is_folder && !new.is_folder && old.files.len() == 1 && new.files.len() == 1;
    for file in old.files.clone() {
        let Some(root) = file.root() else { continue };
        let is_covered =
            file.is_submodule() && old.files.iter().any(|f| f.name() == file.module_name());
        let namesakes = new.files.iter().filter(|other| is_one_pair || other.name() == file.name());
        match namesakes.max_by_key(|other| other.revision()).cloned() {
            _ if is_covered => {}
            Some(newer) => changes.append(&mut compare_pair((&mut old, file), (&mut new, newer))?),
            None => {
                let message = format!("the {} `{}` is gone", root.keyword_text(), file.name());
                changes.report(Code::RemovedDefinition, root.span(), message);
            }
        }
    }
    diagnostic::tidy(&mut changes);
    Ok(changes)
}

/// One side of a comparison.
struct Release<'c> {
    compiler: &'c Compiler,
    wanted: Vec<Wanted>,
    is_folder: bool,
    library: Library,
    files: Vec<Arc<File>>,
}

impl<'c> Release<'c> {
    fn open(compiler: &'c Compiler) -> Result<Self, Error> {
        let (wanted, mut faults) = (compiler.unfolded()?, Vec::new());
        let (mut library, files) = compiler.open(&wanted, &mut faults);
        faults.extend(files.iter().flat_map(|file| file.faults.iter().cloned()));
        Error::check(faults, &library)?;
        library.index_beside(&wanted, Tier::Release);
        library.offer_all(&files, Tier::Release);
        Ok(Self { compiler, is_folder: wanted != compiler.modules, wanted, library, files })
    }

    fn examine<T>(
        &mut self,
        file: Arc<File>,
        look: impl FnOnce(Model<'_, '_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.library.as_of = file.revision().map(Into::into);
        let request = Request {
            named: &[file],
            features: &self.compiler.features,
            purpose: Purpose::DrawGroupings,
        };
        resolve::examine(&mut self.library, &request, &mut Vec::new(), |model, faults| {
            Error::check(std::mem::take(faults), &Library::default())?;
            look(model)
        })
    }
}

fn compare_pair(
    (old, old_file): (&mut Release<'_>, Arc<File>),
    (new, new_file): (&mut Release<'_>, Arc<File>),
) -> Result<Vec<Diagnostic>, Error> {
    old.examine(old_file, |old| {
        new.examine(new_file, |new| {
            let (reported, patterns) = Default::default();
            let mut comparison = Comparison { old, new, changes: Vec::new(), reported, patterns };
            comparison.modules();
            Ok(comparison.changes)
        })
    })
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
    changes: Vec<Diagnostic>,
    /// A change in a grouping or typedef shows at each use, and is reported for the first.
    reported: HashSet<(Origin, Origin, String)>,
    /// What [`patterns::compare`] has said, as it is slow and types are shared.
    patterns: HashMap<Restrictions, patterns::Verdict>,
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
        let (old, new) = (place.old.unwrap_or(subject.old), place.new.unwrap_or(subject.new));
        let message = format!("{}: {change}", subject.name);
        if self.reported.insert((old.origin(), new.origin(), change)) {
            self.changes.report(code, new.span(), message).label(old.span(), "in the old revision");
        }
    }
}
