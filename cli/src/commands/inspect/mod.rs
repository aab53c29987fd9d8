//! The subcommands that examine modules.

mod lint;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check modules against RFC 7950 and RFC 6020
    Lint(lint::Lint),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Lint(command) => command.run(),
        }
    }
}
