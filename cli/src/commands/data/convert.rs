//! `cargo yang convert`.

use std::path::PathBuf;

use yang_runtime::{Content, Format, Query, WithDefaults};

use super::documents::Documents;
use super::{Reading, unwritable};
use crate::outcome::{self, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang convert -p yang/ -m ietf-ip --to json running.xml
  cargo yang convert -m lab.yang --to xml --with-defaults report-all lab.json")]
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
        let text = progress::during("Writing", || match self.to {
            To::Json => read.to_text(Format::Json),
            To::Xml => read.to_text(Format::Xml),
        });
        outcome::print(&text.map_err(unwritable)?)
    }
}
