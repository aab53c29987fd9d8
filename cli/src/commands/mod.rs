//! The subcommands, a file each.

mod completions;
mod data;
#[cfg(feature = "client")]
mod device;
mod doc;
mod edit;
mod generate;
mod inspect;
mod sample;
#[cfg(feature = "serve")]
mod serve;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Generate Rust types from modules
    Generate(generate::Generate),
    #[command(flatten)]
    Inspect(inspect::Command),
    /// Write a static site that documents modules
    Doc(doc::Doc),
    /// Write a valid document for modules, with values that are made up
    Sample(sample::Sample),
    #[command(flatten)]
    Edit(edit::Command),
    #[command(flatten)]
    Data(data::Command),
    #[cfg(feature = "client")]
    #[command(flatten)]
    Device(device::Command),
    /// Serve modules as a device, over NETCONF and RESTCONF
    #[cfg(feature = "serve")]
    Serve(Box<serve::Serve>),
    /// Print a script that completes commands and options in a shell
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Generate(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Edit(command) => command.run(),
            Self::Doc(command) => command.run(),
            Self::Sample(command) => command.run(),
            Self::Data(command) => command.run(),
            #[cfg(feature = "client")]
            Self::Device(command) => command.run(),
            #[cfg(feature = "serve")]
            Self::Serve(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}

/// The value of `--to`, where no document has a format to keep.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum To {
    #[default]
    Json,
    Xml,
}
