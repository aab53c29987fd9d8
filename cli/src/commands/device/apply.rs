//! `cargo yang apply`.

use std::path::PathBuf;
use std::time::Duration;

use yang_client::{Datastore, Selection, Transaction};
use yang_runtime::{Diff, InstanceIdentifier, Tree};

use super::connection::{Device, seconds};
use super::schema::Target;
use super::wanted::{self, Wanted};
use super::{faulty, value};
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

/// Prints what a document changes in the configuration of a device.
fn show(wanted: &Wanted, device: &Device, current: &Tree) -> Result<Diff, Failure> {
    let mode = wanted::basic_mode(device.client.capabilities());
    let diff = wanted.diff(current, mode).map_err(faulty)?;
    if diff.is_empty() {
        outcome::note("Nothing to change.");
    }
    outcome::print(&diff.to_string()).map(|()| diff)
}

impl Apply {
    pub(super) fn run(self) -> Outcome {
        let bytes = self.target.read_document(&self.document)?;
        let (device, schema) =
            self.target.open(wanted::is_request(&bytes).then_some("ietf-netconf"))?;
        let wanted = Wanted::read(&schema, (&self.document, bytes), self.replace)?;
        if self.dry_run {
            let current = device.client.get_tree(Datastore::Running, &schema, &Selection::All);
            return show(&wanted, &device, &value(device.wait("Reading", current)?)).map(drop);
        }
        // Under the locks, what is shown is what is done.
        let (mut transaction, root) =
            (device.wait("Locking", device.client.transaction())?, InstanceIdentifier::default());
        let current = value(device.wait("Reading", transaction.get_tree(&schema, &root))?);
        let diff = show(&wanted, &device, &current)?;
        if diff.is_empty() {
            return Ok(());
        }
        device.wait("Editing", transaction.apply(&diff))?;
        self.commit(&device, transaction)?;
        outcome::note("Committed.");
        Ok(())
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
