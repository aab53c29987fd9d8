//! How a command ends.

use std::io::{self, Write};
use std::process::ExitCode;

pub(crate) type Outcome = Result<(), Failure>;

pub(crate) enum Failure {
    /// Faults or differences were found, and have been printed.
    Found,
    /// The command could not run, for a reason that has been printed.
    CouldNotRun,
}

impl Failure {
    pub(crate) fn could_not_run(reason: impl std::fmt::Display) -> Self {
        note(format_args!("error: {reason}"));
        Self::CouldNotRun
    }
}

impl From<yang_parser::Error> for Failure {
    fn from(error: yang_parser::Error) -> Self {
        show(error.diagnostics());
        if error.is_bad_request() { Self::CouldNotRun } else { Self::Found }
    }
}

pub(crate) fn exit_code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Found) => ExitCode::from(1),
        Err(Failure::CouldNotRun) => ExitCode::from(2),
    }
}

/// Writes a line to standard error, without its colours unless that is a terminal.
pub(crate) fn note(line: impl std::fmt::Display) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

pub(crate) fn show(diagnostics: &[yang_parser::Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| note(diagnostic.to_ansi() + "\n"));
}

/// Writes to standard output. A reader that has seen enough is no failure.
pub(crate) fn print(text: &str) -> Outcome {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::could_not_run(format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
