//! Diagnostics for people and for programs.

mod github;
mod json;
mod sarif;

use yang_parser::{Code, Diagnostic, Level};

use crate::outcome::{self, Failure, Outcome};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Format {
    /// With source lines, on standard error
    #[default]
    Human,
    /// A line each, on standard error
    Short,
    /// An array of objects, on standard output
    Json,
    /// SARIF 2.1.0, on standard output
    Sarif,
    /// Workflow commands of GitHub Actions, on standard output
    Github,
}

impl Format {
    /// Prints the diagnostics, and ends as they call for.
    pub(super) fn report(self, diagnostics: &[Diagnostic]) -> Outcome {
        match self {
            Self::Human => {
                outcome::show(diagnostics);
                summary(diagnostics).into_iter().for_each(outcome::note);
            }
            Self::Short => diagnostics.iter().map(Diagnostic::to_short).for_each(outcome::note),
            Self::Json => outcome::print(&format!("{:#}\n", json::array(diagnostics)))?,
            Self::Sarif => outcome::print(&format!("{:#}\n", sarif::log(diagnostics)))?,
            Self::Github => {
                outcome::print(&diagnostics.iter().map(github::annotation).collect::<String>())?
            }
        }
        verdict(diagnostics)
    }
}

pub(super) fn verdict(diagnostics: &[Diagnostic]) -> Outcome {
    if could_not_run(diagnostics) {
        Err(Failure::CouldNotRun)
    } else if diagnostics.iter().any(|diagnostic| diagnostic.level() == Level::Error) {
        Err(Failure::Found)
    } else {
        Ok(())
    }
}

fn could_not_run(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.code() == Code::BadRequest)
}

fn summary(diagnostics: &[Diagnostic]) -> Option<String> {
    let count = |level: Level| match diagnostics.iter().filter(|d| d.level() == level).count() {
        0 => None,
        1 => Some(format!("1 {level}")),
        count => Some(format!("{count} {level}s")),
    };
    let counts: Vec<_> = [Level::Error, Level::Warning].into_iter().filter_map(count).collect();
    let code = diagnostics.iter().rev().max_by_key(|diagnostic| diagnostic.level())?.code();
    Some(format!(
        "{}; for a rule and an example, try `cargo yang explain {code}`",
        counts.join(" and ")
    ))
}

/// The message and the help, for formats that have one field for both.
fn full_message(diagnostic: &Diagnostic) -> String {
    let help = diagnostic.help().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    format!("{}{help}", diagnostic.message())
}
