//! The guidelines of RFC 8407 that a program can check.

mod nodes;
mod statements;
mod xpath;

use yang_parser::__private::{Model, Unit};
use yang_parser::Diagnostic;

pub(super) fn check<'a>(model: Model<'_, 'a>, units: &[&'a Unit], faults: &mut Vec<Diagnostic>) {
    for unit in units {
        statements::check(model, unit, faults);
    }
    nodes::check(model, faults);
    xpath::check(model, units, faults);
}
