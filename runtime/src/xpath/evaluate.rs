//! Expressions, conversions and comparisons (XPath 1.0 section 3).

use std::borrow::Cow;

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::Scope;
use yang_schema::__private::xpath::{Arithmetic, Comparison, Expr, Site};
use yang_schema::{Identity, QName, Schema, Value};

use super::analysis::Expression;
use super::lookup::searched_side;
use super::paths::Wanted;
use super::shared::Height;
use super::value::{format_number, parse_number, sorted};
use super::{Accessible, Holds, Instance, MEMBERS_PER_UNIT, Object};

/// The evaluation of one expression.
pub(crate) struct Evaluation<'e, 't> {
    pub(super) tree: &'e Accessible<'t>,
    /// `None` in a filter, where a name without a prefix may be of any module.
    pub(super) site: Option<Site<'t>>,
    pub(super) scope: &'t Scope,
    pub(super) current: Instance<'t>,
    /// A constraint on configuration sees only configuration.
    pub(super) sees_state: bool,
    pub(super) has_lookups: bool,
    pub(super) shared: &'t [(usize, Height)],
}

/// The context node, position and size.
#[derive(Clone, Copy)]
pub(super) struct Focus<'f, 't> {
    pub(super) node: &'f Instance<'t>,
    pub(super) position: usize,
    pub(super) size: usize,
}

/// One side of a comparison: a node, or an object that is no node-set.
#[derive(Clone, Copy)]
enum Operand<'o, 't> {
    Node(&'o Instance<'t>),
    Object(&'o Object<'t>),
}

impl<'e, 't> Evaluation<'e, 't> {
    pub(crate) fn of_site(tree: &'e Accessible<'t>, site: Site<'t>, current: Instance<'t>) -> Self {
        Self {
            tree,
            site: Some(site),
            scope: site.xpath.scope(),
            current,
            sees_state: !site.node.is_config(),
            has_lookups: false,
            shared: &[],
        }
    }

    pub(crate) fn of_filter(tree: &'e Accessible<'t>, scope: &'t Scope, sees_state: bool) -> Self {
        Self {
            tree,
            site: None,
            scope,
            current: tree.root.clone(),
            sees_state,
            has_lookups: false,
            shared: &[],
        }
    }

    pub(super) fn with_facts(self, facts: &'t Expression) -> Self {
        Self { has_lookups: facts.has_lookups, shared: &facts.shared, ..self }
    }

    pub(super) fn is_true(&self, expr: &'t Expr) -> bool {
        self.holds(expr, Focus { node: &self.current, position: 1, size: 1 })
    }

    pub(super) fn schema(&self) -> &'t Schema {
        self.current.node.schema()
    }

    pub(crate) fn run(&self, expr: &'t Expr) -> Object<'t> {
        self.evaluate(expr, Focus { node: &self.current, position: 1, size: 1 })
    }

    /// The same with a context node other than `current()`.
    pub(crate) fn run_at(&self, expr: &'t Expr, node: &Instance<'t>) -> Object<'t> {
        self.evaluate(expr, Focus { node, position: 1, size: 1 })
    }

    #[inline]
    pub(super) fn evaluate(&self, expr: &'t Expr, focus: Focus<'_, 't>) -> Object<'t> {
        self.shared(expr, focus, Object::clone).unwrap_or_else(|| self.evaluate_anew(expr, focus))
    }

    pub(super) fn evaluate_anew(&self, expr: &'t Expr, focus: Focus<'_, 't>) -> Object<'t> {
        let number = |expr| self.number(&self.evaluate(expr, focus));
        match expr {
            _ if !self.tree.spend() => Object::Nodes(Vec::new()),
            Expr::Or(all) => Object::Boolean(all.iter().any(|expr| self.holds(expr, focus))),
            Expr::And(all) => Object::Boolean(all.iter().all(|expr| self.holds(expr, focus))),
            Expr::Compare(Comparison::Equal, both) if self.has_lookups => {
                let (searched, other) = match searched_side(both) {
                    Some((path, other)) => {
                        (Object::Nodes(self.path(path, focus, Wanted::Equal(other))), other)
                    }
                    None => (self.evaluate(&both[0], focus), &both[1]),
                };
                Object::Boolean(self.compare(
                    Comparison::Equal,
                    &searched,
                    &self.evaluate(other, focus),
                ))
            }
            Expr::Compare(comparison, both) => Object::Boolean(self.compare(
                *comparison,
                &self.evaluate(&both[0], focus),
                &self.evaluate(&both[1], focus),
            )),
            Expr::Arithmetic(operator, both) => {
                let (left, right) = (number(&both[0]), number(&both[1]));
                Object::Number(match operator {
                    Arithmetic::Add => left + right,
                    Arithmetic::Subtract => left - right,
                    Arithmetic::Multiply => left * right,
                    Arithmetic::Divide => left / right,
                    Arithmetic::Modulo => left % right,
                })
            }
            Expr::Negate(inner) => Object::Number(-number(inner)),
            Expr::Union(all) => Object::Nodes(sorted(
                all.iter().flat_map(|expr| self.evaluate(expr, focus).into_nodes()).collect(),
            )),
            Expr::Path(path) => Object::Nodes(self.path(path, focus, Wanted::All)),
            Expr::Literal(text) => Object::String(self.counted(text.as_str().into())),
            Expr::Number(number) => Object::Number(*number),
            Expr::Call(function, arguments) => self.call(*function, arguments, focus),
        }
    }

    /// Each text counts as it is made, for the one pass that whatever takes it may make over it.
    pub(super) fn counted(&self, text: Cow<'t, str>) -> Cow<'t, str> {
        if self.tree.meter.charge_text(&text) { text } else { Cow::Borrowed("") }
    }

    /// A name with the prefix that this expression has for its module (RFC 7950 section 9.10.3).
    pub(super) fn prefixed(&self, name: &QName) -> String {
        let Some(module) = self.schema().module_of(name) else { return name.to_string() };
        self.tree.meter.charge(self.scope.prefixes.len() / MEMBERS_PER_UNIT);
        let declared = self
            .scope
            .prefixes
            .iter()
            .find(|(prefix, found)| *found == module.raw_id() && !prefix.is_empty());
        format!("{}:{}", declared.map_or(module.prefix(), |(prefix, _)| prefix), name.name())
    }

    /// The identity that a string names here.
    pub(super) fn identity(&self, text: &str) -> Option<Identity<'t>> {
        self.tree.meter.charge(self.scope.prefixes.len() / MEMBERS_PER_UNIT);
        let (module, name) = match text.split_once(':') {
            Some((prefix, name)) => (self.scope.resolve(prefix)?, name),
            None => (self.scope.module, text),
        };
        let module = module.of(self.schema());
        module.identity(name).or_else(|| self.schema().identity(&QName::new(module.name(), name)))
    }

    pub(super) fn string_value(&self, node: &Instance<'t>) -> Cow<'t, str> {
        self.counted(match (node.value(), node.holds) {
            (Some(Value::Identity(name)), _) => self.prefixed(name).into(),
            (Some(value), _) => {
                value.as_str().map_or_else(|| value.to_string().into(), Cow::Borrowed)
            }
            (None, Holds::Any(content)) => content.text(),
            (None, _) => {
                let mut text = String::new();
                if self.tree.spend() {
                    self.each_child(node, &mut |child| text.push_str(&self.string_value(&child)));
                }
                text.into()
            }
        })
    }

    pub(super) fn string(&self, object: &Object<'t>) -> Cow<'t, str> {
        match object {
            Object::Nodes(nodes) => {
                nodes.first().map_or("".into(), |first| self.string_value(first))
            }
            Object::Boolean(value) => value.to_string().into(),
            Object::Number(number) => format_number(*number).into(),
            Object::String(text) => text.clone(),
        }
    }

    pub(super) fn node_number(&self, node: &Instance<'t>) -> f64 {
        node.value()
            .and_then(Value::as_integer)
            .map_or_else(|| parse_number(&self.string_value(node)), |integer| integer as f64)
    }

    pub(super) fn number(&self, object: &Object<'t>) -> f64 {
        match object {
            Object::Nodes(nodes) => nodes.first().map_or(f64::NAN, |first| self.node_number(first)),
            Object::Boolean(value) => f64::from(*value),
            Object::Number(number) => *number,
            Object::String(text) => parse_number(text),
        }
    }

    fn compare(&self, comparison: Comparison, left: &Object<'t>, right: &Object<'t>) -> bool {
        let counts = |operand| match operand {
            Operand::Node(node) => self
                .tree
                .meter
                .charge_text(node.value().and_then(Value::as_str).unwrap_or_default()),
            Operand::Object(Object::String(text)) => self.tree.meter.charge_text(text),
            Operand::Object(_) => true,
        };
        let test = |left, right| {
            self.tree.spend()
                && counts(left)
                && counts(right)
                && self.compare_operands(comparison, left, right)
        };
        match (left, right) {
            (Object::Nodes(_), Object::Boolean(_)) | (Object::Boolean(_), Object::Nodes(_)) => self
                .compare(
                    comparison,
                    &Object::Boolean(left.is_true()),
                    &Object::Boolean(right.is_true()),
                ),
            (Object::Nodes(left), Object::Nodes(right)) => left.iter().any(|a| {
                self.tree.spend() && right.iter().any(|b| test(Operand::Node(a), Operand::Node(b)))
            }),
            (Object::Nodes(nodes), _) => {
                nodes.iter().any(|node| test(Operand::Node(node), Operand::Object(right)))
            }
            (_, Object::Nodes(nodes)) => {
                nodes.iter().any(|node| test(Operand::Object(left), Operand::Node(node)))
            }
            _ => test(Operand::Object(left), Operand::Object(right)),
        }
    }

    fn operand_number(&self, operand: Operand<'_, 't>) -> f64 {
        match operand {
            Operand::Node(node) => self.node_number(node),
            Operand::Object(object) => self.number(object),
        }
    }

    fn compare_operands(
        &self,
        comparison: Comparison,
        left: Operand<'_, 't>,
        right: Operand<'_, 't>,
    ) -> bool {
        let order = || self.operand_number(left).partial_cmp(&self.operand_number(right));
        match comparison {
            Comparison::Equal => self.are_equal(left, right),
            Comparison::NotEqual => !self.are_equal(left, right),
            Comparison::Less => order().is_some_and(|order| order.is_lt()),
            Comparison::LessOrEqual => order().is_some_and(|order| order.is_le()),
            Comparison::Greater => order().is_some_and(|order| order.is_gt()),
            Comparison::GreaterOrEqual => order().is_some_and(|order| order.is_ge()),
        }
    }

    fn are_equal(&self, left: Operand<'_, 't>, right: Operand<'_, 't>) -> bool {
        match (left, right) {
            (Operand::Node(a), Operand::Node(b)) => match (a.value(), b.value()) {
                (Some(a), Some(b)) if a.builtin() == b.builtin() => a == b,
                _ => self.string_value(a) == self.string_value(b),
            },
            (Operand::Node(node), Operand::Object(Object::String(text)))
            | (Operand::Object(Object::String(text)), Operand::Node(node)) => {
                // Published modules leave the prefix off their own identities.
                let names_it = |value: &Value| matches!(value, Value::Identity(name) if self.identity(text).is_some_and(|found| found.qname() == name));
                node.value().is_some_and(names_it) || self.string_value(node) == *text
            }
            (Operand::Object(Object::Boolean(a)), Operand::Object(b))
            | (Operand::Object(b), Operand::Object(Object::Boolean(a))) => *a == b.is_true(),
            (Operand::Object(Object::String(a)), Operand::Object(Object::String(b))) => a == b,
            _ => self.operand_number(left) == self.operand_number(right),
        }
    }
}
