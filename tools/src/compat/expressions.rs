//! `must` and `when` in two revisions. Expressions are compared by their syntax trees, so that
//! spacing and prefixes make no difference.

use yang_parser::Code;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::ModuleId;
use yang_schema::__private::xpath::{Expr, NodeTest, Start};
use yang_schema::{Node, XPath};

use super::{Both, Comparison, Subject};

/// An expression in a form that can be compared across schemas.
#[derive(PartialEq)]
pub(super) enum Shape {
    All(Vec<Shape>),
    Any(Vec<Shape>),
    Other(String),
}

impl Shape {
    /// A name without a prefix is in the module `own`.
    pub(super) fn of(xpath: XPath<'_>, own: &str) -> Self {
        Self::of_expr(&xpath.raw().expr, xpath, own)
    }

    fn of_expr(expr: &Expr, xpath: XPath<'_>, own: &str) -> Self {
        let each =
            |all: &[Expr]| all.iter().map(|inner| Self::of_expr(inner, xpath, own)).collect();
        match expr {
            Expr::And(all) => Self::All(each(all)),
            Expr::Or(all) => Self::Any(each(all)),
            _ => Self::Other(spell(expr, xpath, own)),
        }
    }

    /// Whether `other` is true wherever this is, as far as `and` and `or` show.
    fn implies(&self, other: &Self) -> bool {
        match (self, other) {
            (_, Self::All(all)) => all.iter().all(|part| self.implies(part)),
            (Self::Any(any), _) => any.iter().all(|part| part.implies(other)),
            (_, Self::Any(any)) if any.iter().any(|part| self.implies(part)) => true,
            (Self::All(all), _) => all.iter().any(|part| part.implies(other)),
            _ => self == other,
        }
    }
}

fn spell(expr: &Expr, xpath: XPath<'_>, own: &str) -> String {
    let module = |id: ModuleId| id.of(xpath.schema()).name();
    let each = |all: &[Expr]| {
        all.iter().map(|inner| spell(inner, xpath, own)).collect::<Vec<_>>().join(",")
    };
    match expr {
        Expr::Or(all) => format!("or({})", each(all)),
        Expr::And(all) => format!("and({})", each(all)),
        Expr::Union(all) => format!("union({})", each(all)),
        Expr::Call(function, all) => format!("{}({})", function.name(), each(all)),
        Expr::Compare(operator, both) => format!("{operator:?}({})", each(&both[..])),
        Expr::Arithmetic(operator, both) => format!("{operator:?}({})", each(&both[..])),
        Expr::Negate(inner) => format!("-({})", spell(inner, xpath, own)),
        Expr::Number(number) => number.to_string(),
        Expr::Literal(text) => {
            let (module, name) = match text.split_once(':') {
                Some((prefix, name)) => (xpath.resolve_prefix(prefix), name),
                None => (Some(xpath.module()), text.as_str()),
            };
            module
                .and_then(|module| module.identity(name))
                .map_or(format!("{text:?}"), |identity| identity.to_string())
        }
        Expr::Path(path) => {
            let mut text = match &path.start {
                Start::Root => "root".into(),
                Start::Context => String::new(),
                Start::Filter(primary, predicates) => {
                    format!("({})[{}]", spell(primary, xpath, own), each(predicates))
                }
            };
            for step in &path.steps {
                let test = match &step.test {
                    NodeTest::Name(id, name) => format!("{}:{name}", id.map_or(own, module)),
                    NodeTest::Any(id) => format!("{}:*", id.map_or("", module)),
                    other => format!("{other:?}"),
                };
                text += &format!("/{:?}::{test}[{}]", step.axis, each(&step.predicates));
            }
            text
        }
    }
}

impl<'m, 'o, 'n> Comparison<'m, 'o, 'n> {
    pub(super) fn conditions(&mut self, subject: &Subject<'o, 'n>, node: Both<Node<'m>>) {
        let musts = |node: Node<'m>| node.musts().map(|must| (must.xpath(), false)).collect();
        let whens =
            |node: Node<'m>| node.whens().map(|when| (when.xpath(), when.is_on_parent())).collect();
        let own = node.old.module().name();
        self.expressions(subject, own, Both { old: musts(node.old), new: musts(node.new) });
        self.expressions(subject, own, Both { old: whens(node.old), new: whens(node.new) });
    }

    /// Each expression comes with whether its context is the parent.
    fn expressions(
        &mut self,
        subject: &Subject<'o, 'n>,
        own: &str,
        all: Both<Vec<(XPath<'m>, bool)>>,
    ) {
        let together = |all: &[(XPath<'m>, bool)], context: bool| {
            Shape::All(
                all.iter()
                    .filter(|each| each.1 == context)
                    .map(|each| Shape::of(each.0, own))
                    .collect(),
            )
        };
        let is_kept = |&&(old, context): &&(XPath<'m>, bool)| {
            together(&all.new, context).implies(&Shape::of(old, own))
        };
        // If all that held still holds and more is demanded, the constraint has surely grown.
        let replaced = all.old.iter().find(|old| !is_kept(old));
        for &(xpath, context) in &all.new {
            if together(&all.old, context).implies(&Shape::of(xpath, own)) {
                continue;
            }
            let Some(new) =
                xpath.raw().origin.map(|origin| self.new.sources.linked.statement(origin))
            else {
                continue;
            };
            let old = replaced.or(all.old.first()).and_then(|(old, _)| old.raw().origin);
            let place = Both {
                old: old.map(|origin| self.old.sources.linked.statement(origin)),
                new: Some(new),
            };
            let keyword = new.keyword_text();
            let (code, change) = match (replaced, old) {
                (Some(_), _) => (
                    Code::ChangedCondition,
                    format!("its `{keyword}` has changed, and may only be relaxed"),
                ),
                (None, Some(_)) => {
                    (Code::AddedConstraint, format!("its `{keyword}` conditions demand more"))
                }
                (None, None) => (Code::AddedConstraint, format!("it has a new `{keyword}`")),
            };
            self.report(code, subject, place, change);
        }
    }
}
