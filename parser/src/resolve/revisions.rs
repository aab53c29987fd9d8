//! Says which file an imported module was read from, and which other revision would do.
//!
//! That another would do is found by compiling with it, so it holds for any kind of fault.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::raw::ModuleId;

use super::link::{self, Linked};
use super::{Request, build};
use crate::diagnostic::{Class, Code, Diagnostic};
use crate::library::Library;
use crate::source::Span;
use crate::syntax::File;

/// How many other revisions are tried for one compilation.
const MAX_TRIALS: usize = 32;
/// How many statements and nodes the trials after the first may have in all.
const MAX_WORK: usize = 3_000_000;

/// `size` is that of the compilation, in statements and nodes.
pub(super) fn advise(
    library: &mut Library,
    linked: &Linked,
    request: &Request<'_>,
    size: usize,
    faults: &mut [Diagnostic],
) {
    let matters = |fault: &Diagnostic| fault.class() == Class::Fatal || fault.lacking.is_some();
    if !faults.iter().any(matters) {
        return;
    }
    let file_of = |module| linked.units_of(module).first().map(|unit| &unit.file);
    let modules: HashMap<_, _> =
        linked.units.iter().map(|unit| (&unit.file.source.path, unit.module)).collect();
    let module_at = |span: &Span| modules.get(&span.source.path).copied();
    // The modules that lack something come before those that only hold a fault.
    let mut suspects = BTreeMap::<(bool, ModuleId), Vec<usize>>::new();
    for (at, fault) in faults.iter_mut().enumerate().filter(|(_, fault)| matters(fault)) {
        let own = fault.span().and_then(module_at);
        fault.lacking = fault.lacking.filter(|&module| Some(module) != own);
        let holders = fault.spans().filter_map(module_at).filter(|&m| !linked.module(m).is_named);
        for suspect in
            fault.lacking.map(|m| (false, m)).into_iter().chain(holders.map(|m| (true, m)))
        {
            suspects.entry(suspect).or_default().push(at);
        }
    }
    let is_too_large = faults.iter().any(|fault| fault.code() == Code::LimitExceeded);
    let mut trials = if is_too_large { 0 } else { (1 + MAX_WORK / size.max(1)).min(MAX_TRIALS) };
    let mut cures = HashMap::default();
    for ((_, module), mut open) in suspects {
        let Some(used) = file_of(module) else { continue };
        for other in library.alternatives(used) {
            open.retain(|at| !cures.contains_key(at));
            if open.is_empty() || trials == 0 {
                break;
            }
            trials -= 1;
            let Some(left) = faults_with(library, request, &other) else { continue };
            let cured = open.iter().filter(|&&at| !left.has(&faults[at]));
            cures.extend(cured.map(|&at| (at, (used, other.clone()))));
        }
    }
    for (at, fault) in faults.iter_mut().enumerate() {
        if let Some(used) = fault.lacking.take().and_then(file_of) {
            fault.extend_message(format!(" (read from `{}`)", used.source.path.display()));
        }
        if let Some((used, other)) = cures.get(&at) {
            recommend(fault, used, other);
        }
    }
}

/// What a trial still finds. A path that fails at another step has another message, but is no cure.
struct Left {
    messages: HashSet<String>,
    statements: HashSet<(Code, PathBuf, usize)>,
}

impl Left {
    fn of(faults: &[Diagnostic]) -> Self {
        Self {
            messages: faults.iter().map(|fault| fault.message().into()).collect(),
            statements: faults.iter().filter_map(Self::statement).collect(),
        }
    }

    fn statement(fault: &Diagnostic) -> Option<(Code, PathBuf, usize)> {
        let Span { source, range, .. } = fault.span()?;
        let before = source.text.get(..range.start)?.rfind([';', '{', '}', '<']);
        Some((fault.code(), source.path.clone(), before?))
    }

    fn has(&self, fault: &Diagnostic) -> bool {
        self.messages.contains(fault.message())
            || Self::statement(fault).is_some_and(|place| self.statements.contains(&place))
    }
}

/// The faults that are left if `other` and its folder are preferred; `None` if it is unfit.
fn faults_with(library: &mut Library, request: &Request<'_>, other: &Arc<File>) -> Option<Left> {
    let swap = |file: &Arc<File>| if file.name() == other.name() { other } else { file }.clone();
    let named: Vec<_> = request.named.iter().map(swap).collect();
    let (request, mut faults) = (Request { named: &named, ..*request }, Vec::new());
    let first: Vec<_> = named.iter().chain([other]).cloned().collect();
    library.on_trial = other.source.path.parent().map(Into::into);
    let linked = library.with_named(&first, |library| link::link(library, &request, &mut faults));
    library.on_trial = None;
    build(&linked, &request, &mut faults, |_| {});
    let is_its_own = |fault: &Diagnostic| {
        fault.class() == Class::Fatal
            && fault.span().is_some_and(|span| span.source.path == other.source.path)
    };
    (!faults.iter().any(is_its_own)).then(|| Left::of(&faults))
}

fn recommend(fault: &mut Diagnostic, used: &File, other: &File) {
    let path = &other.source.path;
    fault.extend_message(format!("; `{}` would do", path.display()));
    let is_apart = |folder: &&Path| folder.is_dir() && !used.source.path.starts_with(folder);
    fault.advise(match (path.parent().filter(is_apart), other.revision()) {
        (Some(folder), _) => format!(
            "prefer its folder: `--prefer {}`, or `prefer` in build.rs or Cargo.toml",
            folder.display()
        ),
        (None, Some(revision)) if other.revision() != used.revision() => {
            format!("name `{}@{revision}` as a module", other.name())
        }
        (None, _) => "name that file as a module".into(),
    });
}
