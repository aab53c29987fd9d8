//! `cargo yang compare`.

use super::connection::could_not_run;
use super::schema::{self, Target};
use crate::outcome::{self, Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang compare netconf://admin@router
  cargo yang compare netconf://admin@router --source running --target candidate")]
pub(crate) struct Compare {
    #[command(flatten)]
    device: Target,
    /// The datastore that the changes start from
    #[arg(long, value_name = "NAME", default_value = "running")]
    source: String,
    /// The datastore that they lead to
    #[arg(long, value_name = "NAME", default_value = "operational")]
    target: String,
    /// Only this node, as an instance-identifier or a RESTCONF URL has it
    #[arg(long)]
    path: Option<String>,
}

impl Compare {
    pub(super) fn run(self) -> Outcome {
        let (device, schema) = self.device.open(None)?;
        let source = schema::datastore(&schema, &self.source)?;
        let target = schema::datastore(&schema, &self.target)?;
        let path = schema::path(&schema, self.path.as_deref())?;
        let diff = device.wait("Comparing", device.client.compare(source, target, &schema, &path));
        let diff = super::value(diff.map_err(could_not_run)?);
        outcome::print(&diff.to_string())?;
        if diff.is_empty() { Ok(()) } else { Err(Failure::Found) }
    }
}
