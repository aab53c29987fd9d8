//! The `fields` parameter (RFC 8040 section 4.8.3).

use std::collections::BTreeSet;

use yang_protocol::__private::child;
use yang_protocol::restconf::Resource;
use yang_runtime::schema::{Node, NodeKind, Predicate, Step};
use yang_runtime::{Filter, InstanceIdentifier};

use super::failure::{Failure, Outcome};

/// Selects the fields in each instance of `target`.
pub(super) fn filter(target: &Resource, expression: &str) -> Outcome<Filter> {
    let mut parser = Parser { target, rest: expression, selected: BTreeSet::new() };
    parser.alternatives(target.node())?;
    if !parser.rest.is_empty() {
        return Err(Failure::invalid(format!("`fields` ends in a stray {:?}", parser.rest)));
    }
    Ok(Filter::paths(parser.selected))
}

struct Parser<'e> {
    target: &'e Resource,
    rest: &'e str,
    selected: BTreeSet<InstanceIdentifier>,
}

impl Parser<'_> {
    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Each level of parentheses goes down the schema, which so bounds the recursion.
    fn alternatives(&mut self, parent: Node<'_>) -> Outcome<()> {
        loop {
            let mut node = self.child(parent)?;
            while self.eat('/') {
                node = self.child(node)?;
            }
            if self.eat('(') {
                self.alternatives(node)?;
                if !self.eat(')') {
                    return Err(Failure::invalid("`fields` lacks a `)`"));
                }
            } else {
                self.selected.insert(self.path(node));
            }
            if !self.eat(';') {
                return Ok(());
            }
        }
    }

    fn child<'s>(&mut self, parent: Node<'s>) -> Outcome<Node<'s>> {
        let end = self.rest.find(['/', '(', ')', ';']).unwrap_or(self.rest.len());
        let name;
        (name, self.rest) = self.rest.split_at(end);
        child(parent, name).filter(|node| node.kind() != NodeKind::Input).ok_or_else(|| {
            Failure::invalid(format!("`fields` names {name:?}, which is no child of {parent}"))
        })
    }

    fn path(&self, node: Node<'_>) -> InstanceIdentifier {
        match node.data_parent().filter(|_| node != self.target.node()) {
            Some(parent) => self.path(parent).join(Step::new(node.qname(), Predicate::None)),
            None => self.target.path().clone(),
        }
    }
}
