//! `cargo yang validate`.

use std::path::PathBuf;

use super::Reading;
use super::documents::Documents;
use super::findings::Report;
use crate::formats::Format;
use crate::outcome::Outcome;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang validate -p yang/ -m ietf-ip --type config running.xml
  cargo yang validate -m lab.yang --at /lab:ports/port=p1 body.json
  cargo yang validate -m lab.yang --request rpc.xml rpc-reply.xml
  cargo yang validate -m lab.yang --lenient --format github replies/*.json")]
pub(crate) struct Validate {
    /// XML or JSON files; `-` is standard input
    #[arg(value_name = "DOCUMENT", required = true)]
    documents: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// The state that an RPC, reply or notification refers to; without it, constraints that read
    /// state are left out
    #[arg(long, value_name = "DOCUMENT")]
    operational: Option<PathBuf>,
    /// How to print the faults
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Validate {
    pub(super) fn run(self) -> Outcome {
        let mut documents = Documents::new(&self.reading, self.operational.as_deref())?;
        let mut report = Report::new(self.format);
        self.documents.iter().try_for_each(|path| documents.validate(path, &mut report))?;
        report.finish()
    }
}
