//! Refuses a schema that would grow too large, before any of it is expanded.

use foldhash::HashMap;
use yang_schema::__private::raw::Origin;

use super::{Context, Stmt};
use crate::diagnostic::{Code, Report};
use crate::resolve::names::Names;
use crate::syntax::Keyword;

/// How many statements a schema may have with each `uses` written out.
const MAX_STATEMENTS: usize = 16_000_000;
/// An argument that is worked on at each use counts once more for every so many bytes.
const BYTES_PER_STATEMENT: usize = 64;

pub(super) struct Budget {
    /// `None` once it has been exceeded.
    left: Option<usize>,
    groupings: HashMap<Origin, usize>,
}

impl Budget {
    pub(super) fn new(names: &Names<'_>) -> Self {
        let mut budget = Self { left: Some(MAX_STATEMENTS), groupings: HashMap::default() };
        // Each comes after those that it uses.
        for &grouping in names.definitions.iter().filter(|d| d.keyword() == Keyword::Grouping) {
            budget.groupings.insert(grouping.origin(), budget.size_inside(names, grouping));
        }
        budget
    }

    fn size_inside<'a>(&self, names: &Names<'a>, statement: Stmt<'a>) -> usize {
        statement.children().map(|child| self.size(names, child)).fold(0, usize::saturating_add)
    }

    fn size<'a>(&self, names: &Names<'a>, statement: Stmt<'a>) -> usize {
        use Keyword::{Description, Grouping, Reference, Type, Typedef, Uses};
        let own = match statement.keyword() {
            // These are compiled once, however often they are met.
            Description | Reference | Type | Typedef | Grouping => return 1,
            Uses => names.target(statement).and_then(|g| self.groupings.get(&g.origin()).copied()),
            keyword if keyword.defines_nodes() => None,
            _ => Some(statement.argument_len() / BYTES_PER_STATEMENT),
        };
        own.unwrap_or(0).saturating_add(1).saturating_add(self.size_inside(names, statement))
    }

    /// Whether there is room for a top-level statement, or for a grouping on its own.
    pub(super) fn admits<'a>(&mut self, context: &mut Context<'a>, statement: Stmt<'a>) -> bool {
        let size = match statement.keyword() {
            Keyword::Grouping => self.size_inside(context.names, statement),
            _ => self.size(context.names, statement),
        };
        self.spend(context, statement, size)
    }

    /// Whether there is room for more statements. That there is none is reported once.
    pub(super) fn spend(&mut self, context: &mut Context<'_>, by: Stmt<'_>, size: usize) -> bool {
        let Some(left) = self.left else { return false };
        self.left = left.checked_sub(size);
        if self.left.is_none() {
            let message = format!(
                "with its groupings expanded, the schema grows past {MAX_STATEMENTS} statements"
            );
            context.faults.report(Code::LimitExceeded, by.span(), message);
        }
        self.left.is_some()
    }
}
