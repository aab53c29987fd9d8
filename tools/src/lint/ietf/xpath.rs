//! The guidelines for XPath (RFC 8407 sections 4.6 and 4.19.2).

use foldhash::HashMap;
use yang_parser::__private::{Effort, Keyword, Model, Report, Stmt, Unit};
use yang_parser::{Code, Diagnostic};
use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{
    Axis, Comparison, Event, Expr, Function, NodeTest, Path, Reached, Site, Sort, Start, Step,
};
use yang_schema::{Builtin, Node, NodeKind, Type, YangVersion};

use crate::lint::xpath::{member_types, own_steps, sites};

/// Up to here, a number of XPath holds every integer.
const MAX_EXACT: i128 = 1 << 53;

pub(super) fn check(model: Model<'_, '_>, units: &[&Unit], faults: &mut Vec<Diagnostic>) {
    let mut effort = Effort::default();
    for (site, statement) in sites(model, units) {
        let mut reached = HashMap::<_, Vec<_>>::default();
        site.reach(&mut |event| {
            effort.count(&event);
            if let Event::Step { step, to, .. } = event {
                reached.entry(std::ptr::from_ref(step)).or_default().extend_from_slice(to);
            }
        });
        // The checks that every run has have reported it.
        if effort.is_spent(statement, &mut Vec::new()) {
            return;
        }
        let nodes = [Reached { node: site.context, top: site.context }];
        let is_ordered = site.context.is_ordered_by_user();
        let context = Context { nodes: &nodes, is_ordered, is_wildcard: false, is_search: false };
        let mut checker = Checker { site, statement, reached: &reached, faults };
        checker.visit(&site.xpath.raw().expr, context);
        checker.check_mandatory_augment(model);
    }
}

/// Where a part of an expression is evaluated.
#[derive(Clone, Copy)]
struct Context<'c, 'm> {
    nodes: &'c [Reached<'m>],
    /// Whether every server has the nodes in the same order.
    is_ordered: bool,
    /// Whether `*` has chosen them, from any module.
    is_wildcard: bool,
    /// Whether it is only asked if there are equal nodes, as in a test for uniqueness.
    is_search: bool,
}

struct Checker<'c, 'm, 'a> {
    site: Site<'m>,
    statement: Stmt<'a>,
    /// What each step leads to.
    reached: &'c HashMap<*const Step, Vec<Reached<'m>>>,
    faults: &'c mut Vec<Diagnostic>,
}

impl<'c, 'm> Checker<'c, 'm, '_> {
    fn report(&mut self, message: impl Into<String>) {
        self.faults.report(Code::IetfXPath, self.statement.span(), message);
    }

    fn after(&self, step: &Step) -> &'c [Reached<'m>] {
        self.reached.get(&std::ptr::from_ref(step)).map_or(&[], Vec::as_slice)
    }

    /// The nodes that an expression yields, where it is a node-set that the schema can follow.
    fn nodes(&self, expr: &Expr) -> Vec<Reached<'m>> {
        match expr {
            Expr::Path(Path { steps, start }) => match (steps.last(), start) {
                (Some(last), _) => self.after(last).to_vec(),
                (None, Start::Filter(primary, _)) => self.nodes(primary),
                (None, _) => Vec::new(),
            },
            Expr::Union(all) => all.iter().flat_map(|inner| self.nodes(inner)).collect(),
            Expr::Call(Function::Current, _) => {
                vec![Reached { node: self.site.context, top: self.site.context }]
            }
            _ => Vec::new(),
        }
    }

    fn visit(&mut self, expr: &Expr, mut context: Context<'_, 'm>) {
        self.check_own_node(expr);
        let inside = match expr {
            Expr::Path(path) => return self.path(path, context),
            Expr::Literal(_) | Expr::Number(_) => return,
            Expr::Or(all) | Expr::And(all) | Expr::Union(all) => all.as_slice(),
            Expr::Call(function, arguments) => {
                self.check_call(*function, arguments, context);
                context.is_search |=
                    matches!(function, Function::Not | Function::Count) && !has_ordering(expr);
                arguments.as_slice()
            }
            Expr::Compare(comparison, both) => {
                self.check_comparison(*comparison, &both[0], &both[1]);
                self.check_comparison(*comparison, &both[1], &both[0]);
                &both[..]
            }
            Expr::Arithmetic(_, both) => {
                for operand in both.iter() {
                    self.check_precision(operand);
                    self.check_first_node("arithmetic", operand);
                }
                &both[..]
            }
            Expr::Negate(inner) => std::slice::from_ref(&**inner),
        };
        inside.iter().for_each(|inner| self.visit(inner, context));
    }

    fn path(&mut self, path: &Path, context: Context<'_, 'm>) {
        let are_ordered =
            |nodes: &[Reached<'_>]| nodes.iter().all(|at| at.node.is_ordered_by_user());
        let mut from = context.nodes.to_vec();
        if let Start::Filter(primary, predicates) = &path.start {
            // `current()` is only the start of a path here.
            if !matches!(**primary, Expr::Call(Function::Current, _)) {
                self.visit(primary, context);
            }
            from = self.nodes(primary);
            let is_ordered = are_ordered(&from);
            self.predicates(predicates, Context { nodes: &from, is_ordered, ..context });
        }
        let mut from = from.as_slice();
        for step in &path.steps {
            self.check_axis(step.axis, are_ordered(from), context.is_search);
            from = self.after(step);
            let is_ordered = leads_up(step.axis) || are_ordered(from);
            let is_wildcard = step.test == NodeTest::Any(None);
            let inner = Context { nodes: from, is_ordered, is_wildcard, ..context };
            self.predicates(&step.predicates, inner);
        }
    }

    fn predicates(&mut self, predicates: &[Expr], context: Context<'_, 'm>) {
        for predicate in predicates {
            let is_call = matches!(predicate, Expr::Call(Function::Last | Function::Position, _));
            if predicate.sort() == Sort::Number && !is_call && !context.is_ordered {
                self.report("a number in a predicate is a position, which the server decides here");
            }
            self.visit(predicate, context);
        }
    }

    /// Section 4.6.3.
    fn check_axis(&mut self, axis: Axis, is_ordered: bool, is_search: bool) {
        let has = |axis| own_steps(self.site).iter().any(|step| step.axis == axis);
        let (axes, names) = match axis {
            Axis::Attribute | Axis::Namespace => {
                return self
                    .report("YANG data has nothing on the axes `attribute` and `namespace`");
            }
            Axis::Preceding | Axis::Following => {
                ([Axis::Preceding, Axis::Following], "`preceding` and `following`")
            }
            Axis::PrecedingSibling | Axis::FollowingSibling if !is_ordered => (
                [Axis::PrecedingSibling, Axis::FollowingSibling],
                "`preceding-sibling` and `following-sibling`",
            ),
            _ => return,
        };
        if !is_search && !axes.into_iter().all(has) {
            self.report(format!("the axes {names} depend on document order"));
        }
    }

    /// Section 4.6.2.
    fn check_call(&mut self, function: Function, arguments: &[Expr], context: Context<'_, 'm>) {
        use Function::*;
        let name = format!("`{}()`", function.name());
        match (function, arguments) {
            (Position | Last, _) if context.is_ordered => {}
            (Position | Last | Id | NamespaceUri | Name | Lang, _) => {
                self.report(format!("{name} has no dependable result on YANG data"));
            }
            (LocalName, []) if context.is_wildcard => {
                self.report(format!("{name} finds the nodes of any module here: use a prefix"));
            }
            (DerivedFrom | DerivedFromOrSelf, [_, Expr::Literal(identity)]) => {
                self.check_prefix(identity);
            }
            (Count | Boolean | Not | DerivedFrom | DerivedFromOrSelf, _) => {}
            (Sum, [nodes]) => self.check_precision(nodes),
            _ => arguments.iter().for_each(|argument| self.check_first_node(&name, argument)),
        }
    }

    fn check_prefix(&mut self, identity: &str) {
        if !identity.contains(':') {
            let message = format!("the identity `{identity}` needs its module's prefix");
            self.faults.report(Code::IetfPrefix, self.statement.span(), message);
        }
    }

    /// A node-set becomes a string or a number by its first node.
    fn check_first_node(&mut self, user: &str, expr: &Expr) {
        let Expr::Path(path) = expr else { return };
        let is_unordered = |at: &Reached<'_>| {
            matches!(at.node.kind(), NodeKind::List | NodeKind::LeafList)
                && !at.node.is_ordered_by_user()
        };
        let open = path.steps.iter().filter(|s| s.predicates.is_empty() && !leads_up(s.axis));
        if let Some(many) = open.flat_map(|step| self.after(step)).find(|at| is_unordered(at)) {
            let name = many.node.name();
            self.report(format!("{user} takes only the first `{name}`, which the server decides"));
        }
    }

    fn check_comparison(&mut self, comparison: Comparison, one: &Expr, other: &Expr) {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        match other {
            // The empty string is a test for existence.
            Expr::Literal(literal) if is_equality && !literal.is_empty() => {
                let nodes = self.nodes(one);
                if nodes.is_empty() || !nodes.iter().all(|at| holds_identities(at.node)) {
                    return;
                }
                self.check_prefix(literal);
                if self.statement.owner.version != YangVersion::V1 {
                    self.report(format!(
                        "test for `{literal}` with `derived-from-or-self()`, so that derived identities pass"
                    ));
                }
            }
            // Rounding keeps a value on its side of a small number.
            Expr::Number(number) if number.abs() < MAX_EXACT as f64 => {}
            Expr::Number(_) => self.check_precision(one),
            _ if is_equality => {}
            _ if self.wide_node(other).is_some() => self.check_precision(one),
            _ => {}
        }
    }

    fn wide_node(&self, expr: &Expr) -> Option<Node<'m>> {
        let is_wide = |ty: Type<'_>| {
            matches!(ty.builtin(), Builtin::Int64 | Builtin::Uint64)
                && ty.range().is_none_or(|range| {
                    range.parts().any(|(low, high)| low < -MAX_EXACT || high > MAX_EXACT)
                })
        };
        let mut nodes = self.nodes(expr).into_iter().map(|at| at.node);
        nodes.find(|&node| member_types(node).into_iter().any(is_wide))
    }

    /// Section 4.6.4.
    fn check_precision(&mut self, expr: &Expr) {
        if let Some(node) = self.wide_node(expr) {
            self.report(format!("`{}` has 64 bits, but a number of XPath only 53", node.name()));
        }
    }

    /// While a `when` is evaluated, the nodes that it governs are empty or absent (section 4.6.4).
    fn check_own_node(&mut self, expr: &Expr) {
        let own = self.site.node;
        let is_own = |read: &Reached<'_>| {
            // A path that comes down through a list may lead to another entry.
            let mut left = own.ancestors().take_while(|&above| above != read.top);
            (read.node == own || read.node.ancestors().any(|above| above == own))
                && (read.top == own || left.all(|above| above.kind() != NodeKind::List))
        };
        let nodes = self.nodes(expr);
        if self.statement.keyword() == Keyword::When
            && !nodes.is_empty()
            && nodes.iter().all(is_own)
        {
            self.report("a `when` sees no value in its own node, or below it");
        }
    }

    /// An old client must be able to keep clear of the mandatory node (section 4.19.2).
    fn check_mandatory_augment(&mut self, model: Model<'_, '_>) {
        let Site { node, context, .. } = self.site;
        let is_on_augment = self.statement.parent().is_some_and(|augment| {
            augment.keyword() == Keyword::Augment && augment.parent().is_some_and(|m| m.index == 0)
        });
        if is_on_augment
            && context.module() != node.module()
            && let Some(mandatory) = model.sources.mandatory(node).filter(|node| node.is_config())
            && self.reached.values().flatten().any(|read| read.top != context)
        {
            let message = format!(
                "the augment adds the mandatory `{}`, so its `when` may read only inside `{}` (section 4.19.2)",
                mandatory.name(),
                context.name()
            );
            self.report(message);
        }
    }
}

/// Whether each value of a node is an identity.
pub(super) fn holds_identities(node: Node<'_>) -> bool {
    let types = member_types(node);
    !types.is_empty() && types.iter().all(|ty| ty.builtin() == Builtin::Identityref)
}

/// On these axes the order of the nodes is that of the schema.
fn leads_up(axis: Axis) -> bool {
    matches!(axis, Axis::Itself | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf)
}

fn has_ordering(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |inner| {
        found |= matches!(inner, Expr::Compare(comparison, _)
            if !matches!(comparison, Comparison::Equal | Comparison::NotEqual));
    });
    found
}
