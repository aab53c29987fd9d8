//! Which findings are errors, warnings, or not shown.

use std::collections::BTreeMap;

use yang_parser::__private::bad_request;
use yang_parser::{Class, Code, Diagnostic, Error, Level, LintLevel};

/// As in rustc, this stands for whatever would be a warning.
const WARNINGS: &str = "warnings";

#[derive(Debug, Default)]
pub(super) struct Levels {
    by_code: BTreeMap<Code, LintLevel>,
    /// For the user's own rules.
    by_rule: BTreeMap<&'static str, LintLevel>,
    of_warnings: Option<LintLevel>,
    /// For the conformance faults whose codes are fatal ones.
    of_excused: Option<LintLevel>,
}

impl Levels {
    pub(super) fn add_rule(&mut self, name: &'static str) {
        self.by_rule.insert(name, LintLevel::Warn);
    }

    pub(super) fn set(&mut self, name: &str, level: LintLevel) -> Result<(), Error> {
        if name == WARNINGS {
            self.of_warnings = Some(level);
            return Ok(());
        }
        if let Some(of_rule) = self.by_rule.get_mut(name) {
            *of_rule = level;
            return Ok(());
        }
        if name == Code::Custom.class().name() {
            self.by_rule.values_mut().for_each(|of_rule| *of_rule = level);
        }
        let lints = || Code::ALL.iter().filter(|code| code.class() != Class::Compatibility);
        let codes: Vec<_> =
            lints().filter(|c| c.name() == name || c.class().name() == name).collect();
        match codes.first() {
            None => {
                let message = format!("`{name}` is neither a code nor a class of the linter");
                let names = lints()
                    .map(|code| code.name())
                    .chain(Class::ALL.iter().map(|class| class.name()));
                let mut fault = Diagnostic::unplaced(Code::BadRequest, message);
                fault
                    .advise("`cargo yang explain` lists them")
                    .suggest(name, names.chain(self.by_rule.keys().copied()).chain([WARNINGS]));
                Err(Error::from(fault))
            }
            Some(code) if code.class() == Class::Fatal && level != LintLevel::Deny => {
                Err(bad_request(format!("`{name}` stays an error: no schema can be built with it")))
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
        let own = match fault.code() {
            Code::Custom => self.by_rule.get(fault.name()),
            code => self.by_code.get(&code),
        };
        let set = own.copied().or(of_class);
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
