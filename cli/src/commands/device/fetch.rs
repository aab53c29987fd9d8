//! `cargo yang fetch`.

use std::path::PathBuf;

use super::connection::{Login, could_not_run};
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang fetch netconf://admin@router -o yang/
  cargo yang fetch netconf://admin@127.0.0.1:8830 -i client_key --known-hosts known_hosts -o yang/")]
pub(crate) struct Fetch {
    #[command(flatten)]
    login: Login,
    /// The folder for the modules and for yang-library.json
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Fetch {
    pub(super) fn run(self) -> Outcome {
        let device = self.login.connect()?;
        let mut count = 0;
        let fetched = progress::counting("Fetching modules", |progress| {
            device.runtime.block_on(device.client.fetch(&self.output, |done, all| {
                count = done;
                progress(done, all);
            }))
        });
        let fetched = fetched.map_err(could_not_run)?;
        for (module, reason) in fetched.missing() {
            super::warn(format_args!("`{module}` is missing: {reason}"));
        }
        let (saved, library) = (count - fetched.missing().len(), fetched.library_file());
        outcome::print(&format!("Saved {saved} of {count} modules, and {}\n", library.display()))?;
        if fetched.missing().is_empty() { Ok(()) } else { Err(Failure::Found) }
    }
}
