//! `cargo yang generate`.

use std::path::PathBuf;

use yang_codegen::__private::builder;

use crate::modules::{self, ModuleOptions};
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang generate -p yang/ ietf-ip ietf-origin -o src/model
  cargo yang generate -p yang/ ietf-ip ietf-origin -o src/model --check")]
pub(crate) struct Generate {
    /// Files, or names to find on the search path; without any, those of [package.metadata.yang]
    #[arg(value_name = "MODULE")]
    modules: Vec<PathBuf>,
    /// The folder to write a mod.rs and a file for each module to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Write nothing, and fail if the folder is not up to date
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    options: ModuleOptions,
    /// A module whose deviations apply
    #[arg(long = "deviations", value_name = "MODULE")]
    deviations: Vec<PathBuf>,
    /// Keep only this subtree, such as /ietf-interfaces:interfaces
    #[arg(long, value_name = "PATH")]
    keep: Vec<String>,
    /// Leave out this subtree
    #[arg(long, value_name = "PATH")]
    drop: Vec<String>,
    /// Leave out state data
    #[arg(long)]
    config_only: bool,
    /// A trait to derive for the generated types
    #[arg(long = "derive", value_name = "TRAIT")]
    derives: Vec<String>,
}

impl From<yang_codegen::Error> for Failure {
    fn from(error: yang_codegen::Error) -> Self {
        outcome::show(error.diagnostics());
        match (error.diagnostics(), error.is_bad_request()) {
            ([], _) => Self::could_not_run(error),
            (_, true) => Self::CouldNotRun,
            (_, false) => Self::Found,
        }
    }
}

impl Generate {
    pub(crate) fn run(self) -> Outcome {
        let mut settings = self.options.settings(&self.modules)?;
        settings.deviations.extend(self.deviations);
        settings.keep.extend(self.keep);
        settings.drop.extend(self.drop);
        settings.derives.extend(self.derives);
        settings.config_only |= self.config_only;
        let builder = builder(modules::compiler(settings.clone())?, &settings);
        let output = progress::during("Generating", || builder.render())?;
        outcome::show(output.warnings());
        if !self.check {
            return Ok(output.write_to(&self.output)?);
        }
        let outdated = output.outdated_in(&self.output)?;
        outdated
            .iter()
            .for_each(|path| outcome::note(format_args!("{} is not up to date", path.display())));
        if outdated.is_empty() { Ok(()) } else { Err(Failure::Found) }
    }
}
