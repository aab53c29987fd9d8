//! `cargo yang validate`.

use std::path::PathBuf;

use yang_runtime::Content;

use super::{Format, Reading, Report, read_tree};
use crate::modules;
use crate::outcome::Outcome;
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang validate -p yang/ -m ietf-ip --type config running.xml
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
        let (schema, reader, mut report) =
            (self.reading.schema()?, self.reading.reader(), Report::new(self.format));
        let state = self
            .operational
            .map(|path| read_tree(reader.content(Content::Operational), &schema, &path))
            .transpose()?;
        for path in &self.documents {
            let document = modules::read_document(path)?;
            let parsed = progress::during(&format!("Validating {}", path.display()), || {
                reader.validate(&schema, &document, state.as_ref().map(|parsed| &parsed.value))
            });
            report.add(
                path,
                &document,
                parsed.as_ref().map(|parsed| (&parsed.findings[..], parsed.value.warnings())),
            );
        }
        report.finish()
    }
}
