//! A bound on following XPath expressions through the schema.

use yang_schema::__private::xpath::Event;

use super::Stmt;
use crate::diagnostic::{Code, Diagnostic, Report};

/// How many nodes the steps of all expressions may reach. Each `//` can reach the whole schema.
const MAX_VISITS: usize = 20_000_000;

#[derive(Default)]
pub struct Effort {
    visits: usize,
}

impl Effort {
    pub fn count(&mut self, event: &Event<'_, '_>) {
        if let Event::Step { to, .. } = event {
            self.visits += to.len();
        }
    }

    /// Whether the limit has been passed, which is then reported at `expression`.
    pub fn is_spent(&self, expression: Stmt<'_>, faults: &mut Vec<Diagnostic>) -> bool {
        if self.visits > MAX_VISITS {
            let message =
                format!("the XPath expressions reach more than {MAX_VISITS} schema nodes");
            faults.report(Code::LimitExceeded, expression.span(), message);
        }
        self.visits > MAX_VISITS
    }
}
