//! The subcommands for writing modules.

mod fmt;
mod lsp;
mod replace;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Format modules, or convert them between YANG and YIN
    Fmt(fmt::Fmt),
    /// Serve an editor with the Language Server Protocol, on standard input and output
    Lsp(lsp::Lsp),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Fmt(command) => command.run(),
            Self::Lsp(command) => command.run(),
        }
    }
}
