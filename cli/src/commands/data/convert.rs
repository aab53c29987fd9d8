//! `cargo yang convert`.

use std::path::PathBuf;

use yang_runtime::schema::Predicate;
use yang_runtime::{Content, Format, InstanceData, Parsed, Query, Tree, WithDefaults};

use super::documents::Documents;
use super::{Reading, unwritable};
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang convert -p yang/ -m ietf-ip --to json running.xml
  cargo yang convert -m lab.yang --to xml --with-defaults report-all lab.json
  cargo yang convert -m lab.yang --to json --instance-data factory lab.xml")]
pub(crate) struct Convert {
    /// An XML or JSON file; `-` is standard input
    document: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// The format to write
    #[arg(long, value_enum)]
    to: To,
    /// explicit, report-all, report-all-tagged or trim (RFC 6243)
    #[arg(long, value_name = "MODE", default_value = "explicit")]
    with_defaults: WithDefaults,
    /// Write an instance data file (RFC 9195) of this name, which says what its modules are
    #[arg(long, value_name = "NAME")]
    instance_data: Option<String>,
    /// Write only the content of an instance data file
    #[arg(long, conflicts_with = "instance_data")]
    bare: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum To {
    Json,
    Xml,
}

impl Convert {
    pub(super) fn run(self) -> Outcome {
        let [mut read] = Documents::new(&self.reading, None)?.read([&self.document])?;
        if self.with_defaults != WithDefaults::Explicit {
            let query = Query::new().with_defaults(self.with_defaults);
            // The defaults of state data have no place in configuration.
            let is_config = matches!(read.content, Content::Config | Content::Edit);
            read.value = read
                .value
                .query(&if is_config { query.config(true) } else { query })
                .map_err(unwritable)?;
        }
        let format = match self.to {
            To::Json => Format::Json,
            To::Xml => Format::Xml,
        };
        let header = self.header(&read)?;
        let text = progress::during("Writing", || match header {
            Some(header) => header.to_text(&read.value, format),
            None => read.to_text(format),
        });
        outcome::print(&text.map_err(unwritable)?)
    }

    /// The header of the instance data file to write, if one is to be written.
    fn header(&self, read: &Parsed<Tree>) -> Result<Option<InstanceData>, Failure> {
        let own = read.instance_data.clone().filter(|_| !self.bare);
        let Some(mut header) = own.or(self.instance_data.clone().map(InstanceData::new)) else {
            return Ok(None);
        };
        if !matches!(read.content, Content::Config | Content::Data | Content::Operational) {
            let reason =
                "an instance data file holds configuration or state, not an edit or a message";
            return Err(Failure::could_not_run(reason));
        }
        if read.at.steps().iter().any(|step| matches!(step.predicate(), Predicate::Position(_))) {
            let reason = "an instance data file starts at the root: give the keys with `--at PATH`";
            return Err(Failure::could_not_run(reason));
        }
        header.name = self.instance_data.clone().or(header.name);
        if read.instance_data.is_none() || self.with_defaults != WithDefaults::Explicit {
            header.includes_defaults = Some(self.with_defaults.to_string());
        }
        Ok(Some(header))
    }
}
