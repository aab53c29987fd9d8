//! Diagnostics for people and for programs.

mod json;

use std::collections::BTreeSet;

use yang_parser::{Code, Diagnostic, Label, Level};

use crate::formats::{Format, Place, Remark, github, sarif};
use crate::outcome::{self, Failure, Outcome};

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
            Self::Sarif => {
                let codes: BTreeSet<_> = diagnostics.iter().map(Diagnostic::code).collect();
                let rules = codes.into_iter().map(rule).collect();
                let remarks: Vec<_> = diagnostics.iter().map(remark).collect();
                outcome::print(&sarif::log(&remarks, rules, !could_not_run(diagnostics)))?
            }
            Self::Github => outcome::print(&github::annotations(&Vec::from_iter(
                diagnostics.iter().map(remark),
            )))?,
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

fn rule(code: Code) -> serde_json::Value {
    serde_json::json!({
        "id": code.name(),
        "shortDescription": { "text": code.summary() },
        "help": { "text": yang_tools::explain(code.name()).unwrap_or_default() },
        "properties": { "tags": [code.class().name()] },
    })
}

fn remark(diagnostic: &Diagnostic) -> Remark {
    let place = |label: &Label| Place {
        file: label.file().into(),
        start: label.start(),
        end: label.end(),
        message: label.message().into(),
    };
    let help = diagnostic.help().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    Remark {
        level: diagnostic.level().to_string(),
        code: diagnostic.code().name(),
        message: format!("{}{help}", diagnostic.message()),
        rule: diagnostic.code().rule(),
        places: diagnostic.labels().iter().map(place).collect(),
    }
}
