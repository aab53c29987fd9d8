//! `cargo yang compat`.

use std::path::PathBuf;

use yang_parser::Level;

use super::report::Format;
use crate::modules::ModuleOptions;
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang compat acme@2024-01-01.yang acme@2025-06-01.yang
  cargo yang compat release-1/ release-2/")]
pub(crate) struct Compat {
    /// The old revision: a module, or a folder of modules
    old: PathBuf,
    /// The new revision
    new: PathBuf,
    #[command(flatten)]
    options: ModuleOptions,
    /// Fail on the changes that are only warnings, too
    #[arg(long)]
    strict: bool,
    /// How to print the changes
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Compat {
    pub(crate) fn run(self) -> Outcome {
        let (old, new) = (self.options.compiler(&[self.old])?, self.options.compiler(&[self.new])?);
        match progress::during("Comparing", || yang_parser::inspect::compare(&old, &new)) {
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
