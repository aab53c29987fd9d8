//! `cargo yang library`.

use std::path::PathBuf;

use yang_parser::YangLibrary;

use crate::commands::To;
use crate::modules::{self, ModuleOptions};
use crate::outcome::{self, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang library -p yang/ ietf-ip -F ietf-interfaces:if-mib > yang-library.json
  cargo yang library -p yang/ --library hello.xml --to xml")]
pub(crate) struct Library {
    /// Files or names of modules [default: the package's modules]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// The format to write
    #[arg(long, value_enum, default_value_t)]
    to: To,
}

impl Library {
    pub(crate) fn run(self) -> Outcome {
        let compilation = modules::compile(&self.options.compiler(&self.modules)?)?;
        let library = YangLibrary::of(compilation.schema());
        outcome::print(&match self.to {
            To::Json => library.to_json(),
            To::Xml => library.to_xml(),
        })
    }
}
