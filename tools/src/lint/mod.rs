//! The linter: the compiler's faults, and the checks that only an author wants.

mod allow;
mod custom;
mod files;
mod ietf;
mod levels;
mod patterns;
mod versions;
mod xpath;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use yang_parser::__private::{
    CompilerSteps, File, Library, Model, Purpose, Request, Tier, Unit, absent_module, examine,
    lead_with, tidy,
};
use yang_parser::{Class, Code, Compiler, Diagnostic, Error, LintLevel, Span};

pub use custom::{Findings, Modules};

use self::custom::Rule;
use self::levels::Levels;

/// Checks the modules of a [`Compiler`], among which may be folders and documents.
#[derive(Debug)]
#[must_use]
pub struct Linter {
    compiler: Compiler,
    is_each_alone: bool,
    levels: Levels,
    rules: Vec<Rule>,
}

impl Linter {
    /// A linter that compiles the modules as one set.
    pub fn new(compiler: Compiler) -> Self {
        Self { compiler, is_each_alone: false, levels: Levels::default(), rules: Vec::new() }
    }

    /// Compiles every module alone with its imports.
    pub fn each_alone(self) -> Self {
        Self { is_each_alone: true, ..self }
    }

    /// Adds the guidelines of RFC 8407 and rfc8407bis, where they have no level yet.
    pub fn ietf(mut self) -> Self {
        self.levels.enable_ietf();
        self
    }

    /// Adds a rule of your own. `check` is called for each set of modules that is compiled, whatever
    /// their faults. Its findings are warnings, until a later [`level`](Self::level) for `name`.
    pub fn rule(
        mut self,
        name: &'static str,
        check: impl Fn(Modules<'_>, &mut Findings) + Send + Sync + 'static,
    ) -> Self {
        self.levels.add_rule(name);
        self.rules.push(Rule { name, check: Box::new(check) });
        self
    }

    /// Sets the level of a code, of a rule, of a class, or of all `warnings`. Later calls win.
    ///
    /// # Errors
    ///
    /// If the name is unknown, or is that of a fault that has to stay an error.
    pub fn level(mut self, name: &str, level: LintLevel) -> Result<Self, Error> {
        self.levels.set(name, level)?;
        Ok(self)
    }

    /// Sets the levels of a table, in which a code or a rule wins over its class.
    ///
    /// # Errors
    ///
    /// As [`level`](Self::level).
    pub fn levels(self, table: &BTreeMap<String, LintLevel>) -> Result<Self, Error> {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(name, _)| Class::ALL.iter().all(|class| class.name() != *name));
        entries.into_iter().try_fold(self, |linter, (name, &level)| linter.level(name, level))
    }

    /// Every finding, in the order of their places. [`Code::BadRequest`] among them means that
    /// something could not be checked at all.
    pub fn run(&self) -> Vec<Diagnostic> {
        self.run_with_progress(|_, _| {})
    }

    /// The same. Before each module that is compiled alone, `progress` gets the number of those that
    /// are done, and that of all.
    pub fn run_with_progress(&self, mut progress: impl FnMut(usize, usize)) -> Vec<Diagnostic> {
        let wanted = match self.compiler.unfolded() {
            Ok(wanted) => wanted,
            Err(error) => return error.diagnostics().to_vec(),
        };
        let mut found = Vec::new();
        let (library, named) = self.compiler.open(&wanted, &mut found);
        let named = if self.is_each_alone { library.pinned.chosen(&named) } else { named };
        let mut run =
            Run { linter: self, library, found, covered: BTreeSet::new(), seen: BTreeSet::new() };
        // A document may show two revisions of a module, or examples that exclude each other.
        let (mut alone, set): (Vec<_>, Vec<_>) =
            named.into_iter().partition(|file| self.is_each_alone || file.is_from_document);
        for file in &alone {
            let tier = if file.is_from_document { Tier::Release } else { Tier::Beside };
            run.library.offer_all(std::slice::from_ref(file), tier);
        }
        run.library.offer_all(&set, Tier::Beside);
        run.lint(&set);
        alone.sort_by_key(|file| file.is_submodule());
        let count = alone.len();
        for (at, file) in alone.into_iter().enumerate() {
            progress(at, count);
            if !run.covered.contains(&Arc::as_ptr(&file)) {
                run.lint(&[file]);
            }
        }
        // Mounted modules are compiled as imported ones are, and checked when they are named.
        match yang_parser::__private::with_mounts(&self.compiler) {
            Ok(whole) => {
                let mounts = whole.iter().flat_map(|compiled| compiled.schema().mounts());
                run.seen.extend(mounts.flat_map(|all| all.modules()).map(|own| own.name().into()));
            }
            Err(error) => {
                let fatal =
                    error.diagnostics().iter().filter(|fault| fault.class() == Class::Fatal);
                run.found.extend(fatal.cloned());
            }
        }
        run.finish()
    }

    /// The findings for one file, with a library that is kept from edit to edit.
    pub(crate) fn run_on(&self, file: &Arc<File>, kept: &mut Library) -> Vec<Diagnostic> {
        let (library, (found, covered, seen)) = (std::mem::take(kept), Default::default());
        let mut run = Run { linter: self, library, found, covered, seen };
        run.lint(std::slice::from_ref(file));
        *kept = std::mem::take(&mut run.library);
        run.finish()
    }
}

struct Run<'l> {
    linter: &'l Linter,
    library: Library,
    found: Vec<Diagnostic>,
    /// The files that have been checked as parts of their modules.
    covered: BTreeSet<*const File>,
    /// The name of every module that has been compiled.
    seen: BTreeSet<String>,
}

impl Run<'_> {
    fn lint(&mut self, named: &[Arc<File>]) {
        if named.is_empty() {
            return;
        }
        let features = self.linter.compiler.chosen_features();
        let request = Request { named, features, purpose: Purpose::Lint };
        let named = &self.library.pinned.chosen(named);
        let (mut faults, mut asked) = (Vec::new(), Vec::new());
        examine(&mut self.library, &request, &mut faults, |model, faults| {
            let units = asked_about(model, named);
            self.covered.extend(units.iter().map(|unit| Arc::as_ptr(&unit.file)));
            self.seen.extend(model.schema.modules().map(|module| module.name().into()));
            // Features may be listed for a module that only another of the runs has.
            faults.retain(|fault| !is_about_absent_module(fault, features.keys()));
            asked.extend(units.iter().map(|unit| unit.file.clone()));
            files::check(model, &units, faults);
            patterns::check(model, &units, faults);
            versions::check(model, &units, faults);
            xpath::check(model, &units, faults);
            if self.linter.levels.has_ietf() {
                ietf::check(model, &units, faults);
            }
            custom::check(&self.linter.rules, model, &units, faults);
        });
        let extents: Vec<_> = asked.iter().chain(named).map(|file| file.extent()).collect();
        let is_asked = |span: &Span| extents.iter().any(|extent| span.starts_in(extent));
        faults.retain_mut(|fault| match fault.class() {
            Class::Fatal => true,
            // An imported grouping may be sound, and break a rule only where it is used.
            Class::Conformance => lead_with(fault, is_asked),
            _ if fault.code() == Code::AmbiguousPath => lead_with(fault, is_asked),
            _ => fault.span().is_some_and(is_asked),
        });
        asked.iter().for_each(|file| allow::apply(file, &self.linter.rules, &mut faults));
        self.found.append(&mut faults);
    }

    fn finish(self) -> Vec<Diagnostic> {
        let Self { linter, mut found, seen, .. } = self;
        for name in linter.compiler.chosen_features().keys().filter(|&name| !seen.contains(name)) {
            found.push(absent_module(name, seen.iter().map(String::as_str)));
        }
        tidy(&mut found);
        let leveled = |fault: Diagnostic| Some((linter.levels.of(&fault)?, fault));
        found.into_iter().filter_map(leveled).map(|(level, fault)| fault.at_level(level)).collect()
    }
}

fn is_about_absent_module<'n>(
    fault: &Diagnostic,
    mut names: impl Iterator<Item = &'n String>,
) -> bool {
    fault.code() == Code::BadRequest
        && names.any(|name| fault.message() == absent_module(name, []).message())
}

/// The files that were named, and the submodules of those that are modules.
fn asked_about<'a>(model: Model<'_, 'a>, named: &[Arc<File>]) -> Vec<&'a Unit> {
    let linked = model.sources.linked;
    let named: BTreeSet<_> = named.iter().map(Arc::as_ptr).collect();
    let is_named = |unit: &Unit| named.contains(&Arc::as_ptr(&unit.file));
    let units = linked.named_units();
    units.filter(|unit| is_named(unit) || is_named(&linked.units_of(unit.module)[0])).collect()
}
