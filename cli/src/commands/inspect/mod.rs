//! The subcommands that examine modules.

mod compat;
mod diagnostics;
mod explain;
mod extract;
mod library;
mod lint;
mod tree;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check modules against RFC 7950 and RFC 6020
    Lint(lint::Lint),
    /// Draw modules as RFC 8340 tree diagrams
    Tree(tree::Tree),
    /// List the changes between two revisions that RFC 7950 section 11 forbids
    Compat(compat::Compat),
    /// Write the modules of an RFC or Internet-Draft to files
    Extract(extract::Extract),
    /// Write the YANG library (RFC 8525) of modules, which `--library` reads
    Library(library::Library),
    /// Show the rule behind a diagnostic's code, with an example
    Explain(explain::Explain),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Lint(command) => command.run(),
            Self::Tree(command) => command.run(),
            Self::Compat(command) => command.run(),
            Self::Extract(command) => command.run(),
            Self::Library(command) => command.run(),
            Self::Explain(command) => command.run(),
        }
    }
}
