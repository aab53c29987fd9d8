//! `cargo yang get`.

use yang_client::{Datastore, Selection, Source};
use yang_runtime::{Trail, WithDefaults};

use super::schema::{self, Target};
use super::{faulty, value};
use crate::commands::To;
use crate::outcome::{self, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang get netconf://admin@router --path /ietf-interfaces:interfaces/interface=eth0
  cargo yang get https://admin@router --password-file secret --datastore operational --with-origin")]
pub(crate) struct Get {
    #[command(flatten)]
    target: Target,
    /// The datastore [default: running, or operational for state data and origins]
    #[arg(long, value_name = "NAME")]
    datastore: Option<String>,
    /// Only this node, as an instance-identifier or a RESTCONF URL has it
    #[arg(long)]
    path: Option<String>,
    /// Only what this selects; its prefixes are the names or prefixes of modules
    #[arg(long, value_name = "EXPR", conflicts_with = "path")]
    xpath: Option<String>,
    /// Show where each value comes from
    #[arg(long)]
    with_origin: bool,
    /// explicit, report-all, report-all-tagged or trim (RFC 6243)
    #[arg(long, value_name = "MODE")]
    with_defaults: Option<WithDefaults>,
    /// The format to write
    #[arg(long, value_enum, default_value_t)]
    to: To,
}

impl Get {
    pub(super) fn run(self) -> Outcome {
        let (device, schema) = self.target.open(self.with_origin.then_some("ietf-origin"))?;
        let path = schema::path(&schema, self.path.as_deref())?;
        let is_state =
            Trail::new(&schema, &path).map_err(faulty)?.node().is_some_and(|node| node.is_state());
        let source = Source::new(match &self.datastore {
            Some(name) => schema::datastore(&schema, name)?,
            None if is_state || self.with_origin => Datastore::Operational,
            None => Datastore::Running,
        });
        let source = if self.with_origin { source.with_origin() } else { source };
        let source = self.with_defaults.into_iter().fold(source, Source::with_defaults);
        let selection = match (self.xpath, self.path) {
            (Some(expression), _) => Selection::XPath(expression),
            (_, Some(_)) => Selection::Path(path),
            _ => Selection::All,
        };
        let tree =
            value(device.wait("Reading", device.client.get_tree(source, &schema, &selection))?);
        let text = match self.to {
            To::Json => tree.to_json_pretty(),
            To::Xml => tree.to_xml_pretty(),
        };
        outcome::print(&text.map_err(faulty)?)
    }
}
