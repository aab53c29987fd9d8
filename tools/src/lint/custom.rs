//! The rules that users write.

use std::fmt;

use foldhash::HashSet;
use yang_parser::__private::{Model, Report, Unit, public_statement};
use yang_parser::{Diagnostic, Span, Statement};
use yang_schema::{Node, Schema};

type Check = dyn Fn(Modules<'_>, &mut Findings) + Send + Sync;

pub(super) struct Rule {
    pub(super) name: &'static str,
    pub(super) check: Box<Check>,
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// What a [rule](crate::Linter::rule) looks at: the modules that are linted, as written and as
/// compiled.
#[derive(Clone, Copy)]
pub struct Modules<'a> {
    model: Model<'a, 'a>,
    units: &'a [&'a Unit],
}

impl<'a> Modules<'a> {
    /// The `module` or `submodule` statement of each file. Those that are only imported are left out.
    pub fn roots(self) -> impl Iterator<Item = Statement<'a>> {
        self.units.iter().map(|unit| public_statement(unit.root()))
    }

    /// Every statement of those files, in the order of the text.
    pub fn statements(self) -> impl Iterator<Item = Statement<'a>> {
        self.roots().flat_map(|root| std::iter::once(root).chain(root.descendants()))
    }

    /// Each schema node that those files define, with its statement. A statement in a grouping comes
    /// once for each use.
    pub fn nodes(self) -> impl Iterator<Item = (Node<'a>, Statement<'a>)> {
        let sources = self.model.sources;
        let linted: HashSet<_> = self.units.iter().map(|unit| unit.index).collect();
        let written = self.schema().nodes().filter(|&node| !sources.is_implicit(node));
        written.filter_map(move |node| {
            let statement = sources.statement(node)?;
            linted.contains(&statement.owner.index).then(|| (node, public_statement(statement)))
        })
    }

    /// The schema, with the imported modules. It still has the nodes that features and deviations
    /// remove, and lacks what a fault has kept from being compiled.
    pub fn schema(self) -> &'a Schema {
        self.model.schema
    }
}

impl fmt::Debug for Modules<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.roots()).finish()
    }
}

/// Takes what a [rule](crate::Linter::rule) finds.
#[derive(Debug)]
pub struct Findings {
    rule: &'static str,
    found: Vec<Diagnostic>,
}

impl Findings {
    /// Reports a finding, to which [labels](Diagnostic::label) and [help](Diagnostic::advise) can be
    /// added. One that is reported twice is shown once.
    pub fn report(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.found.add(Diagnostic::custom(self.rule, span, message))
    }
}

pub(super) fn check<'a>(
    rules: &[Rule],
    model: Model<'_, 'a>,
    units: &[&'a Unit],
    faults: &mut Vec<Diagnostic>,
) {
    for rule in rules {
        let mut findings = Findings { rule: rule.name, found: Vec::new() };
        (rule.check)(Modules { model, units }, &mut findings);
        faults.append(&mut findings.found);
    }
}
