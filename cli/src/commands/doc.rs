//! `cargo yang doc`.

use std::path::PathBuf;

use yang_codegen::__private::{Spelling, Spellings};
use yang_tools::__private::{RustNames, site_with_rust};

use crate::modules::{self, ModuleOptions};
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang doc lab.yang -o site/
  cargo yang doc -p yang/ ietf-interfaces ietf-ip iana-if-type -o site/")]
pub(crate) struct Doc {
    /// Files or names of modules [default: the package's modules]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// The folder to write to, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Doc {
    pub(crate) fn run(self) -> Outcome {
        let modules = modules::compile(&self.options.compiler(&self.modules)?)?;
        let spellings = progress::during("Naming types", || Spellings::new(&modules));
        if let Err(error) = &spellings {
            outcome::note(format_args!("warning: the site has no Rust names, as {error}"));
        }
        let site = progress::during("Writing the site", || {
            site_with_rust(&modules, &|node| {
                let Spelling { step, member, ty } =
                    spellings.as_ref().map(|all| all.of(node)).unwrap_or_default();
                RustNames { step, member, ty }
            })
        });
        site.write_to(&self.output).map_err(Failure::could_not_run)?;
        outcome::print(&format!("{}\n", self.output.join("index.html").display()))
    }
}
