//! `cargo yang compat`.

use std::path::PathBuf;

use yang_parser::{Compiler, Level};

use crate::formats::Format;
use crate::modules::ModuleOptions;
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang compat acme@2024-01-01.yang acme@2025-06-01.yang
  cargo yang compat old/acme.yang new/acme.yang --deviations new/acme-deviations.yang
  cargo yang compat release-1/ release-2/")]
pub(crate) struct Compat {
    /// The old revision: a module, or a folder of modules
    old: PathBuf,
    /// The new revision
    new: PathBuf,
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
        let old = self.options.compiler(&[self.old])?;
        let old = self.old_deviations.iter().fold(old, Compiler::module);
        let new = self.options.compiler(&[self.new])?;
        let new = self.deviations.iter().fold(new, Compiler::module);
        match progress::during("Comparing", || yang_tools::compare(&old, &new)) {
            Ok(changes) if self.strict => {
                let errors = changes.into_iter().map(|change| change.at_level(Level::Error));
                self.format.report(&errors.collect::<Vec<_>>())
            }
            Ok(changes) => self.format.report(&changes),
            // Status 1 would say that the modules were compared.
            Err(error) => {
                let _ = self.format.report(error.diagnostics());
                outcome::note("error: nothing was compared, as a module cannot be compiled");
                Err(Failure::CouldNotRun)
            }
        }
    }
}
