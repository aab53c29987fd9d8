//! The guidelines of RFC 8407 and of its successor, rfc8407bis, that a program can check.

mod boilerplate;
mod layout;
mod nodes;
mod statements;
mod versions;
mod xpath;

use yang_parser::__private::{Model, Unit};
use yang_parser::Diagnostic;

pub(super) fn check<'a>(model: Model<'_, 'a>, units: &[&'a Unit], faults: &mut Vec<Diagnostic>) {
    for unit in units {
        statements::check(model, unit, faults);
        layout::check_lines(unit, faults);
        layout::check_markers(unit, faults);
        if statements::is_standard(unit.file.name()) {
            boilerplate::check(unit.root(), faults);
        } else if statements::is_example(unit.file.name()) {
            boilerplate::check_example(unit.root(), faults);
        }
        versions::check(model, unit.root(), faults);
    }
    nodes::check(model, faults);
    xpath::check(model, units, faults);
}
