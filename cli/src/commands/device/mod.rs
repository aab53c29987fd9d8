//! The subcommands that talk to a device.

mod apply;
mod call;
mod compare;
mod connection;
mod fetch;
mod get;
mod schema;
mod wanted;
mod watch;

use yang_client::{ErrorKind, Reply};
use yang_runtime::Finding;

use crate::outcome::{self, Failure, Outcome};

/// How many findings of one reply are shown. A device may have thousands of one kind.
const MAX_FINDINGS: usize = 20;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Save the modules and the YANG library of a device
    Fetch(fetch::Fetch),
    /// Print data of a device
    Get(get::Get),
    /// Make a device's configuration agree with a document
    Apply(apply::Apply),
    /// Show what differs between two datastores of a device
    Compare(compare::Compare),
    /// Run an RPC or action on a device
    Call(call::Call),
    /// Print a device's notifications, or the changes of its data
    Watch(watch::Watch),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Fetch(command) => command.run(),
            Self::Get(command) => command.run(),
            Self::Apply(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Call(command) => command.run(),
            Self::Watch(command) => command.run(),
        }
    }
}

impl From<yang_client::Error> for Failure {
    fn from(error: yang_client::Error) -> Self {
        match error.kind() {
            ErrorKind::Refused | ErrorKind::Data => {
                error
                    .to_string()
                    .lines()
                    .for_each(|line| outcome::note(format_args!("error: {line}")));
                return Self::Found;
            }
            ErrorKind::Untrusted => outcome::note(format_args!(
                "error: {error}\nhelp: to trust it for one run, add `--fingerprint {}`",
                error.fingerprint().unwrap_or_default()
            )),
            _ => outcome::note(format_args!("error: {error}")),
        }
        Self::CouldNotRun
    }
}

/// For data that the modules refuse, or that cannot be written.
fn faulty(error: yang_runtime::Error) -> Failure {
    yang_client::Error::from(error).into()
}

/// The words may be a device's, which must not steer a terminal.
fn warn(words: impl std::fmt::Display) {
    outcome::note(format_args!("warning: {}", words.to_string().replace(char::is_control, " ")));
}

fn show_findings(findings: &[Finding]) {
    for finding in findings.iter().take(MAX_FINDINGS) {
        let (error, action) =
            (finding.error(), if finding.is_repaired() { "kept" } else { "skipped" });
        let path = error.path().filter(|path| !path.steps().is_empty());
        let place = path.map(|path| format!("{path}: ")).unwrap_or_default();
        warn(format_args!("{action} from the device: {place}{}", error.message()));
    }
    if let more @ 1.. = findings.len().saturating_sub(MAX_FINDINGS) {
        warn(format_args!("{more} more findings are not shown"));
    }
}

/// The value of a reply, once its warnings and findings are shown.
fn value<T>(reply: Reply<T>) -> T {
    reply.warnings.iter().for_each(|warning| warn(format_args!("the device says: {warning}")));
    show_findings(&reply.findings);
    reply.value
}
