//! `cargo yang diff`.

use std::path::PathBuf;

use yang_runtime::Format;
use yang_runtime::schema::Predicate;

use super::documents::Documents;
use super::{Reading, unwritable};
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang diff -m lab.yang old.json new.json
  cargo yang diff -p yang/ -m ietf-ip --to edit-config running.xml wanted.json")]
pub(crate) struct Diff {
    /// The document as it was; `-` is standard input
    a: PathBuf,
    /// The document as it is to be
    b: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// How to write what turns A into B
    #[arg(long, value_enum, default_value_t)]
    to: To,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum To {
    /// A line for each change
    #[default]
    Text,
    /// A YANG Patch (RFC 8072) in JSON
    YangPatch,
    /// The same in XML
    YangPatchXml,
    /// The content of a NETCONF edit-config
    EditConfig,
}

impl Diff {
    pub(super) fn run(self) -> Outcome {
        let [a, b] = Documents::new(&self.reading, None)?.read([&self.a, &self.b])?;
        let mut steps = [&a, &b].into_iter().flat_map(|read| read.at.steps());
        if !matches!(self.to, To::Text)
            && let Some(list) =
                steps.find(|step| matches!(step.predicate(), Predicate::Position(_)))
        {
            return Err(Failure::could_not_run(format_args!(
                "an edit has to name the entry of `{}`: give its keys with `--at PATH`",
                list.name()
            )));
        }
        let diff = progress::during("Comparing", || a.value.diff(&b.value)).map_err(unwritable)?;
        let patch = |format| diff.to_patch("diff", format)?.to_text(format);
        let config = |xml| {
            format!("<config xmlns=\"urn:ietf:params:xml:ns:netconf:base:1.0\">\n{xml}</config>\n")
        };
        let text = match self.to {
            To::Text => Ok(diff.to_string()),
            To::YangPatch => patch(Format::Json),
            To::YangPatchXml => patch(Format::Xml),
            To::EditConfig => diff.to_edit().and_then(|edit| edit.to_xml_pretty()).map(config),
        };
        outcome::print(&text.map_err(unwritable)?)?;
        if diff.is_empty() { Ok(()) } else { Err(Failure::Found) }
    }
}
