//! `cargo yang explain`.

use yang_parser::Code;

use crate::outcome::{self, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang explain
  cargo yang explain unknown-type")]
pub(crate) struct Explain {
    /// A code, such as `unknown-type` [default: list them all]
    code: Option<String>,
}

impl Explain {
    pub(crate) fn run(self) -> Outcome {
        let row = |code: &Code| format!("{code:26}{:15}{}\n", code.class().name(), code.summary());
        outcome::print(&match self.code {
            Some(code) => yang_tools::explain(&code)?,
            None => Code::ALL.iter().map(row).collect(),
        })
    }
}
