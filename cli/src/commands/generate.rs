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
    #[arg(short, long, value_name = "DIR", required_unless_present = "why")]
    output: Option<PathBuf>,
    /// Write nothing, and show the chain that brings this module in
    #[arg(long, value_name = "MODULE")]
    why: Option<String>,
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
    /// Generate types only for the modules named; the others stay in the schema
    #[arg(long)]
    named_only: bool,
    /// Leave out the typed paths
    #[arg(long)]
    no_paths: bool,
    /// Follow OpenConfig's conventions for keys and addresses
    #[arg(long)]
    openconfig: bool,
    /// Make a typedef stand for a Rust type of your own
    #[arg(long = "map-type", value_name = "MODULE:TYPEDEF=PATH", value_parser = pair)]
    map_types: Vec<(String, String)>,
    /// Take a module's types from another generated model
    #[arg(long = "extern-module", value_name = "MODULE=PATH", value_parser = pair)]
    extern_modules: Vec<(String, String)>,
    /// Add the modules' texts, for get-schema
    #[arg(long)]
    embed_texts: bool,
    /// A trait to derive for the generated types
    #[arg(long = "derive", value_name = "TRAIT")]
    derives: Vec<String>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, path)| (name.into(), path.into())).ok_or("it has no `=`")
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
        settings.named_only |= self.named_only;
        settings.paths = if self.no_paths { Some(false) } else { settings.paths };
        settings.openconfig |= self.openconfig;
        settings.map_types.extend(self.map_types);
        settings.extern_modules.extend(self.extern_modules);
        settings.embed_texts |= self.embed_texts;
        let builder = builder(modules::compiler(settings.clone())?, &settings);
        let (None, Some(folder)) = (&self.why, &self.output) else {
            return outcome::print(
                &(builder.why(&self.why.unwrap_or_default())?.join("\n") + "\n"),
            );
        };
        let output = progress::during("Generating", || builder.render())?;
        outcome::show(output.warnings());
        output.notes().for_each(|note| outcome::note(format_args!("note: {note}")));
        if !self.check {
            return Ok(output.write_to(folder)?);
        }
        let outdated = output.outdated_in(folder)?;
        outdated
            .iter()
            .for_each(|path| outcome::note(format_args!("{} is not up to date", path.display())));
        if outdated.is_empty() { Ok(()) } else { Err(Failure::Found) }
    }
}
