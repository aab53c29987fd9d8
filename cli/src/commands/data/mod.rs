//! The subcommands that work on instance data.

mod convert;
mod diff;
mod report;
mod validate;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use yang_runtime::{Content, Parsed, Reader, Schema, Tree};

use crate::formats::Format;
use crate::modules::{self, ModuleOptions};
use crate::outcome::{Failure, Outcome};
use crate::progress;
use report::Report;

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
    fn schema(&self) -> Result<Arc<Schema>, Failure> {
        Ok(modules::compile(&self.options.compiler(&self.modules)?)?.into_schema())
    }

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
        content.into_iter().fold(Reader::new().lenient(self.lenient), Reader::content)
    }
}

/// Reads a document for its structure and types, and shows what is wrong with it.
fn read_tree(reader: Reader, schema: &Arc<Schema>, path: &Path) -> Result<Parsed<Tree>, Failure> {
    let (document, mut report) = (modules::read_document(path)?, Report::new(Format::Human));
    let doing = format!("Reading {}", path.display());
    let parsed = progress::during(&doing, || reader.read_tree(schema, &document));
    report.add(path, &document, parsed.as_ref().map(|parsed| (&parsed.findings[..], &[][..])));
    report.finish()?;
    parsed.map_err(|_| Failure::Found)
}

/// For data that has been read, but cannot be written as was asked.
fn unwritable(error: yang_runtime::Error) -> Failure {
    crate::outcome::note(format_args!("error: {error}"));
    Failure::Found
}
