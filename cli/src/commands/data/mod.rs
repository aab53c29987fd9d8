//! The subcommands that work on instance data.

mod convert;
mod diff;
mod documents;
mod findings;
mod naming;
mod validate;

use std::path::PathBuf;

use yang_runtime::{Content, Reader};

#[cfg(feature = "serve")]
pub(super) use self::findings::show_faults;
use crate::modules::ModuleOptions;
use crate::outcome::{Failure, Outcome};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check XML or JSON documents against modules
    Validate(validate::Validate),
    /// Convert a document between XML and JSON
    Convert(convert::Convert),
    /// Show what differs between two documents
    Diff(diff::Diff),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Validate(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Diff(command) => command.run(),
        }
    }
}

/// The schema of documents, and how to read them.
#[derive(clap::Args)]
struct Reading {
    /// A module to implement: a file, or a name to find on the search path
    #[arg(short, long = "module", value_name = "MODULE")]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// What the document holds; without it, its content decides
    #[arg(long = "type", value_enum)]
    content: Option<Type>,
    /// The node whose children the document holds, as an instance-identifier, a RESTCONF URL or a
    /// gNMI path; needed only where more than one fits
    #[arg(long, value_name = "PATH")]
    at: Option<String>,
    /// The request that a reply answers
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    /// Skip or repair what does not fit the schema, with a warning for each
    #[arg(long)]
    lenient: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Type {
    /// Configuration; state data is refused
    Config,
    /// Configuration and state data
    Data,
    /// The operational datastore, where a broken constraint is a warning
    Operational,
    /// The content of an edit-config
    Edit,
    /// The input of an RPC or action
    Rpc,
    /// The output of an RPC or action
    Reply,
    /// A notification
    Notification,
}

impl Reading {
    fn reader(&self) -> Reader {
        let content = self.content.map(|content| match content {
            Type::Config => Content::Config,
            Type::Data => Content::Data,
            Type::Operational => Content::Operational,
            Type::Edit => Content::Edit,
            Type::Rpc => Content::Rpc,
            Type::Reply => Content::Reply,
            Type::Notification => Content::Notification,
        });
        content.into_iter().fold(Reader::new().infer(true).lenient(self.lenient), Reader::content)
    }
}

/// For data that has been read, but cannot be written as was asked.
fn unwritable(error: yang_runtime::Error) -> Failure {
    crate::outcome::note(format_args!("error: {error}"));
    Failure::Found
}

/// Shows the faults and findings of reading a document, each at its place.
#[cfg(feature = "client")]
pub(super) fn shown(
    (path, bytes): (&std::path::Path, Vec<u8>),
    read: yang_runtime::Result<yang_runtime::Parsed<yang_runtime::Tree>>,
) -> Result<yang_runtime::Parsed<yang_runtime::Tree>, Failure> {
    documents::show(&documents::Input { path: path.into(), bytes }, read, &Default::default(), true)
}
