//! `cargo yang extract`.

use std::path::PathBuf;

use yang_parser::__private::MAX_FILE_SIZE;
use yang_tools::{Extraction, extract, extract_marked};

use crate::modules;
use crate::outcome::{self, Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang extract rfc8342.txt -o yang/
  cargo yang extract draft-example-00.xml -o yang/ --marked")]
pub(crate) struct Extract {
    /// An RFC or Internet-Draft, in text or XML; `-` is standard input
    document: PathBuf,
    /// The folder to write to, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Take only the modules between code markers, and so no examples
    #[arg(long)]
    marked: bool,
}

impl Extract {
    pub(crate) fn run(self) -> Outcome {
        let content = modules::read(&self.document, MAX_FILE_SIZE)?;
        let Extraction { modules, faults, .. } = match self.marked {
            true => extract_marked(&self.document, content),
            false => extract(&self.document, content),
        };
        outcome::show(&faults);
        for module in modules {
            let path = self.output.join(&module.file_name);
            let written = std::fs::create_dir_all(&self.output)
                .and_then(|()| std::fs::write(&path, &module.text));
            written.map_err(|error| {
                Failure::could_not_run(format_args!("cannot write `{}`: {error}", path.display()))
            })?;
            outcome::print(&format!("{}\n", path.display()))?;
        }
        super::diagnostics::verdict(&faults)
    }
}
