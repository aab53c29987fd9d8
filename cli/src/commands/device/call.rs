//! `cargo yang call`.

use std::path::PathBuf;

use yang_runtime::schema::Predicate;
use yang_runtime::{Content, Format, Reader};

use super::schema::Target;
use super::{faulty, value};
use crate::commands::data::shown;
use crate::outcome::{self, Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang call netconf://admin@router restart.xml
  cargo yang call https://router --cert admin.pem --key admin.key test-cable.json")]
pub(crate) struct Call {
    #[command(flatten)]
    target: Target,
    /// The RPC, or the action with the nodes above it, in XML or JSON; `-` is standard input
    document: PathBuf,
}

impl Call {
    pub(super) fn run(self) -> Outcome {
        let bytes = self.target.read_document(&self.document)?;
        let is_json = yang_runtime::__private::decode(&bytes)
            .is_ok_and(|text| text.trim_start().starts_with('{'));
        let (device, schema) = self.target.open(Some("ietf-netconf"))?;
        let read = Reader::new().infer(true).content(Content::Rpc).read_tree(&schema, &bytes);
        let request = shown((&self.document, bytes), read)?;
        if let Some(list) = request
            .at
            .steps()
            .iter()
            .find(|step| matches!(step.predicate(), Predicate::Position(_)))
        {
            return Err(Failure::could_not_run(format_args!(
                "the action has to name its entry of `{}`: give it from the top",
                list.name()
            )));
        }
        let output = value(device.wait("Calling", device.client.call(&request.value))?);
        if output.output_to_xml().is_ok_and(|parameters| parameters.is_empty()) {
            return Ok(());
        }
        let format = if is_json { Format::Json } else { Format::Xml };
        let output = yang_runtime::__private::for_reply(&output, format);
        let text = if is_json { output.to_json_pretty() } else { output.to_xml_pretty() };
        outcome::print(&text.map_err(faulty)?)
    }
}
