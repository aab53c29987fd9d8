//! `cargo yang completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::outcome::{self, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang completions bash > ~/.local/share/bash-completion/completions/cargo-yang
  cargo yang completions zsh > ~/.zfunc/_cargo-yang
  cargo yang completions fish > ~/.config/fish/completions/cargo-yang.fish")]
pub(crate) struct Completions {
    /// The shell to complete `cargo-yang` in
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Outcome {
        let name = env!("CARGO_BIN_NAME");
        // With a hyphen in the name, the script for Bash does not find its own subcommands.
        let alias = if self.shell == Shell::Bash { name.replace('-', "_") } else { name.into() };
        // The generator panics if it cannot write, as to a closed pipe.
        let (mut command, mut script) = (crate::Arguments::command(), Vec::new());
        clap_complete::generate(self.shell, &mut command, &alias, &mut script);
        let script = String::from_utf8_lossy(&script);
        outcome::print(&script.replace(
            &format!(
                " {alias}
"
            ),
            &format!(
                " {name}
"
            ),
        ))
    }
}
