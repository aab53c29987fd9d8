//! `cargo yang`: arguments and printing. The work is done by the libraries.

mod commands;
mod formats;
mod modules;
mod outcome;
mod progress;

use std::process::ExitCode;

use clap::Parser;

/// Compile, lint and generate Rust from YANG modules.
#[derive(Parser)]
#[command(name = "cargo-yang", bin_name = "cargo yang", version)]
#[command(after_help = "Examples:
  cargo yang lint yang/
  cargo yang tree -p yang/ ietf-interfaces
  cargo yang validate -m lab.yang running.xml
  cargo yang help generate

Exit status: 0 fine, 1 faults or differences found, 2 could not run.")]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    // Cargo passes the subcommand's name as the first argument.
    let arguments = std::env::args_os().enumerate().filter(|(at, word)| *at != 1 || word != "yang");
    outcome::exit_code(Arguments::parse_from(arguments.map(|(_, word)| word)).command.run())
}
