//! Which findings are errors, warnings, or not shown.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::Error;
use crate::diagnostic::{Class, Code, Diagnostic, Level};

/// What the user wants done with a kind of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LintLevel {
    /// Not to show it.
    Allow,
    /// To show it.
    Warn,
    /// To fail on it.
    Deny,
}

/// As in rustc, this stands for whatever would be a warning.
const WARNINGS: &str = "warnings";

#[derive(Debug, Default)]
pub(super) struct Levels {
    by_code: BTreeMap<Code, LintLevel>,
    of_warnings: Option<LintLevel>,
    /// For the conformance faults whose codes are fatal ones.
    of_excused: Option<LintLevel>,
}

impl Levels {
    pub(super) fn set(&mut self, name: &str, level: LintLevel) -> Result<(), Error> {
        if name == WARNINGS {
            self.of_warnings = Some(level);
            return Ok(());
        }
        let lints = || Code::ALL.iter().filter(|code| code.class() != Class::Compatibility);
        let codes: Vec<_> =
            lints().filter(|c| c.name() == name || c.class().name() == name).collect();
        match codes.first() {
            None => {
                let message = format!("`{name}` is neither a code nor a class of the linter");
                let names = lints().map(|code| code.name()).chain(Class::ALL.map(Class::name));
                let mut fault = Diagnostic::unplaced(Code::BadRequest, message);
                fault
                    .advise("`cargo yang explain` lists them")
                    .suggest(name, names.chain([WARNINGS]));
                Err(Error::of(fault))
            }
            Some(code) if code.class() == Class::Fatal && level != LintLevel::Deny => {
                Err(Error::bad_request(format!(
                    "`{name}` stays an error: no schema can be built with it"
                )))
            }
            Some(_) => {
                if name == Class::Conformance.name() {
                    self.by_code.retain(|code, _| code.class() != Class::Fatal);
                    self.of_excused = Some(level);
                }
                self.by_code.extend(codes.into_iter().map(|&code| (code, level)));
                Ok(())
            }
        }
    }

    pub(super) fn enable_ietf(&mut self) {
        for &code in Code::ALL.iter().filter(|code| code.class() == Class::Ietf) {
            self.by_code.entry(code).or_insert(LintLevel::Warn);
        }
    }

    pub(super) fn has_ietf(&self) -> bool {
        self.by_code.keys().any(|code| code.class() == Class::Ietf)
    }

    pub(super) fn of(&self, fault: &Diagnostic) -> Option<Level> {
        let of_class = self.of_excused.filter(|_| fault.class() != fault.code().class());
        let set = self.by_code.get(&fault.code()).copied().or(of_class);
        let level = set.unwrap_or(match fault.class() {
            Class::Warning => LintLevel::Warn,
            Class::Ietf => LintLevel::Allow,
            _ => LintLevel::Deny,
        });
        match self.of_warnings.filter(|_| level == LintLevel::Warn).unwrap_or(level) {
            LintLevel::Allow => None,
            LintLevel::Warn => Some(Level::Warning),
            LintLevel::Deny => Some(Level::Error),
        }
    }
}
