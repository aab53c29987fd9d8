//! `cargo yang apply`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use yang_client::{Datastore, Selection, Transaction};
use yang_runtime::schema::Predicate;
use yang_runtime::{
    Content, DefaultOperation, Diff, InstanceIdentifier, Patch, Reader, Schema, Tree,
};

use super::connection::{Device, seconds};
use super::schema::Target;
use super::{faulty, value};
use crate::commands::data::shown;
use crate::modules;
use crate::outcome::{self, Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang apply netconf://admin@router wanted.json --dry-run
  cargo yang apply netconf://admin@router wanted.xml --replace --confirmed 60")]
pub(crate) struct Apply {
    #[command(flatten)]
    target: Target,
    /// Configuration, an edit or a YANG Patch, in XML or JSON; `-` is standard input
    document: PathBuf,
    /// Also delete all configuration of the modules that the document does not have
    #[arg(long)]
    replace: bool,
    /// Only show what would change
    #[arg(long)]
    dry_run: bool,
    /// Have the device undo the change, unless a new login succeeds within this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    confirmed: Option<Duration>,
}

enum Wanted {
    Edit(Tree, DefaultOperation),
    Patch(Patch),
}

impl Wanted {
    /// Prints what it changes in a configuration.
    fn show(&self, current: &Tree) -> Result<Diff, Failure> {
        let mut new = current.clone();
        let edited = match self {
            Self::Edit(edit, default) => new.edit(edit, *default),
            Self::Patch(patch) => new.patch(patch),
        };
        let diff = edited.and_then(|()| current.diff(&new)).map_err(faulty)?;
        if diff.is_empty() {
            outcome::note("Nothing to change.");
        }
        outcome::print(&diff.to_string()).map(|()| diff)
    }
}

impl Apply {
    pub(super) fn run(self) -> Outcome {
        let bytes = modules::read_document(&self.document)?;
        let (device, schema) = self.target.open(None)?;
        let wanted = self.read(&schema, bytes)?;
        if self.dry_run {
            let current = device.client.get_tree(Datastore::Running, &schema, &Selection::All);
            return wanted.show(&value(device.wait("Reading", current)?)).map(drop);
        }
        // Under the locks, what is shown is what is done.
        let (mut transaction, root) =
            (device.wait("Locking", device.client.transaction())?, InstanceIdentifier::default());
        let diff =
            wanted.show(&value(device.wait("Reading", transaction.get_tree(&schema, &root))?))?;
        if diff.is_empty() {
            return Ok(());
        }
        device.wait("Editing", transaction.apply(&diff))?;
        self.commit(&device, transaction)?;
        outcome::note("Committed.");
        Ok(())
    }

    fn read(&self, schema: &Arc<Schema>, bytes: Vec<u8>) -> Result<Wanted, Failure> {
        match Patch::parse(&bytes) {
            Ok(_) if self.replace => {
                return Err(Failure::could_not_run("--replace takes no YANG Patch"));
            }
            Ok(patch) => return Ok(Wanted::Patch(patch)),
            Err(_) => {}
        }
        // With `--replace`, a file that a failed command has left empty would delete everything.
        if bytes.trim_ascii().is_empty() {
            let file = self.document.display();
            return Err(Failure::could_not_run(format_args!(
                "`{file}` is empty: for no data, write `{{}}`"
            )));
        }
        let read = Reader::new().infer(true).content(Content::Edit).read_tree(schema, &bytes);
        let read = shown((&self.document, bytes), read)?;
        let is_open =
            |step: &yang_runtime::schema::Step| matches!(step.predicate(), Predicate::Position(_));
        if read.at.steps().iter().any(is_open) || self.replace && !read.at.steps().is_empty() {
            return Err(Failure::could_not_run(format_args!(
                "the document starts inside {}: give it from the top",
                read.at
            )));
        }
        let default =
            if self.replace { DefaultOperation::Replace } else { DefaultOperation::Merge };
        Ok(Wanted::Edit(read.value, default))
    }

    fn commit(&self, device: &Device, transaction: Transaction) -> Outcome {
        let reply = match self.confirmed {
            None => device.wait("Committing", transaction.commit()),
            Some(time) => {
                let unconfirmed = device.wait("Committing", transaction.commit_confirmed(time))?;
                device.reconnect().map_err(|error| {
                    Failure::could_not_run(format_args!(
                        "the device undoes the change, as a new login fails: {error}"
                    ))
                })?;
                device.wait("Confirming", unconfirmed.confirm())
            }
        };
        reply.map(value).map_err(Failure::from)
    }
}
