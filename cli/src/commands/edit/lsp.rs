//! `cargo yang lsp`.

use std::path::PathBuf;

use crate::outcome::{self, Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang lsp
  cargo yang lsp -p /usr/share/yang/modules")]
pub(crate) struct Lsp {
    /// A folder to search for modules, beside those of the manifest and the editor
    #[arg(short = 'p', long = "search-path", value_name = "DIR")]
    search_paths: Vec<PathBuf>,
    /// Some editors pass it; there is no other transport
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
    /// Some editors pass it; the end of the input tells that they are gone
    #[arg(long = "clientProcessId", hide = true)]
    _client_process_id: Option<String>,
}

impl Lsp {
    pub(crate) fn run(self) -> Outcome {
        // The protocol asks for status 1.
        yang_tools::__private::serve_editor(&self.search_paths).map_err(|reason| {
            outcome::note(format_args!("error: {reason}"));
            Failure::Found
        })
    }
}
