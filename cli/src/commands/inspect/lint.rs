//! `cargo yang lint`.

use std::path::PathBuf;

use crate::modules::ModuleOptions;
use crate::outcome::{self, Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Lint {
    /// The modules to check
    paths: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
}

impl Lint {
    pub(crate) fn run(self) -> Outcome {
        let faults = self.options.compile(&self.paths)?.warnings().len();
        outcome::print(&format!("{faults} conformance faults\n"))?;
        if faults == 0 { Ok(()) } else { Err(Failure::Found) }
    }
}
