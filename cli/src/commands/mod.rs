//! The subcommands, a file each.

mod inspect;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    #[command(flatten)]
    Inspect(inspect::Command),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Inspect(command) => command.run(),
        }
    }
}
