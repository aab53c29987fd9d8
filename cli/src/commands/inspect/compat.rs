//! `cargo yang compat`.

use std::path::PathBuf;

use yang_parser::{Code, Compiler, Diagnostic, Level};
use yang_tools::Changes;

use crate::formats::Format;
use crate::modules::ModuleOptions;
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(override_usage = "cargo yang compat [OPTIONS] <OLD> <NEW>
       cargo yang compat [OPTIONS] --git <REVISION> <NEW>")]
#[command(after_help = "Examples:
  cargo yang compat acme@2024-01-01.yang acme@2025-06-01.yang
  cargo yang compat old/acme.yang new/acme.yang --deviations new/acme-deviations.yang
  cargo yang compat release-1/ release-2/
  cargo yang compat --git origin/main --versioning yang/")]
pub(crate) struct Compat {
    /// The old revision: a module, or a folder of modules. `--git` takes its place
    #[arg(required_unless_present = "git")]
    old: Option<PathBuf>,
    /// The new revision
    #[arg(required_unless_present = "git")]
    new: Option<PathBuf>,
    /// Take the old revision from this commit, branch or tag of the files' repository
    #[arg(long, value_name = "REVISION", conflicts_with_all = ["new", "old_deviations"])]
    git: Option<String>,
    /// Judge by the drafts on versioning: a breaking change passes if the new revision declares it
    #[arg(long)]
    versioning: bool,
    #[command(flatten)]
    options: ModuleOptions,
    /// A module whose deviations apply to the new revision
    #[arg(long, value_name = "MODULE")]
    deviations: Vec<PathBuf>,
    /// A module whose deviations applied to the old revision
    #[arg(long, value_name = "MODULE")]
    old_deviations: Vec<PathBuf>,
    /// Fail on the changes that are only warnings, too
    #[arg(long)]
    strict: bool,
    /// How to print the changes
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Compat {
    pub(crate) fn run(self) -> Outcome {
        if self.options.has_mounts() {
            return Err(Failure::could_not_run(
                "`--mount` changes no module: compare the revisions of mounted modules on their own",
            ));
        }
        let side = |module: &PathBuf, deviations: &[PathBuf]| {
            let compiler = self.options.compiler(std::slice::from_ref(module));
            compiler.map(|compiler| deviations.iter().fold(compiler, Compiler::module))
        };
        let compat = yang_tools::Compat::new().versioning(self.versioning);
        let Some(first) = &self.old else {
            return Err(Failure::could_not_run(
                "name the module or the folder to compare with the git revision, such as `.`",
            ));
        };
        let new = side(self.new.as_ref().unwrap_or(first), &self.deviations)?;
        let compared = match &self.git {
            Some(revision) => progress::during("Comparing", || compat.since(revision, &new)),
            None => {
                let old = side(first, &self.old_deviations)?;
                progress::during("Comparing", || compat.between(&old, &new))
            }
        };
        match compared {
            Ok(changes) => self.report(&changes),
            // Status 1 would say that the modules were compared.
            Err(error) => {
                let _ = self.format.report(error.diagnostics());
                let cause =
                    if error.is_bad_request() { "" } else { ", as a module cannot be compiled" };
                outcome::note(format_args!("error: nothing was compared{cause}"));
                Err(Failure::CouldNotRun)
            }
        }
    }

    fn report(&self, changes: &Changes) -> Outcome {
        let leveled = |finding: &Diagnostic| {
            // Only `--versioning` makes versions a reason to fail.
            let is_advice = matches!(finding.code(), Code::WrongVersion | Code::UnmarkedRevision);
            let fails = self.strict && (self.versioning || !is_advice);
            finding.clone().at_level(if fails { Level::Error } else { finding.level() })
        };
        let verdict = self.format.report(&Vec::from_iter(changes.findings().iter().map(leveled)));
        if matches!(self.format, Format::Human | Format::Short) {
            let updates = changes.updates().iter();
            let shown = updates.filter(|update| self.versioning || update.old_version().is_some());
            outcome::print(&shown.map(|update| update.to_string() + "\n").collect::<String>())?;
        }
        verdict
    }
}
