//! Which changes can alter what a filter selects, and how far their effect goes.

use yang_schema::__private::xpath::{
    self, Axis, Comparison, Expr, Function, NodeTest, Path, Sort, Start,
};
use yang_schema::{Builtin, InstanceIdentifier, Node, Predicate, Schema, Step, Value};

use super::reach::passes;
use super::{Filter, Resolved, subtree};
use crate::base::error::Result;
use crate::base::stream::keys_predicate;
use crate::tree::{Hop, path_of};
use crate::xpath::Meter;

/// A filter with more paths than this counts as one that reads everything.
const MAX_PARTS: usize = 4096;

/// Where a filter looks.
#[derive(Default)]
pub struct Scope(Vec<Part>);

struct Part {
    /// A list without keys stands for each of its entries.
    pattern: InstanceIdentifier,
    /// Whether values in such an instance decide what is selected in it.
    is_tested: bool,
}

/// Whether two paths can name the same instances, as far as both go.
fn agree(a: &InstanceIdentifier, b: &InstanceIdentifier) -> bool {
    let is_open = |step: &Step| !matches!(step.predicate(), Predicate::Keys(_));
    (a.steps().iter().zip(b.steps()))
        .all(|(a, b)| a.name() == b.name() && (a == b || is_open(a) || is_open(b)))
}

impl Scope {
    /// That of a filter, or of none. It fails if the filter is faulty.
    pub fn of(schema: &Schema, filter: Option<&Filter>, work: u64) -> Result<Self> {
        let (mut scope, meter) = (Self::default(), Meter::new(Some(work), None));
        match filter.map(|filter| filter.resolve(schema, &meter)).transpose()? {
            None => scope.add(&[], false),
            Some(Resolved::Subtree(elements)) if elements.is_empty() => {}
            Some(Resolved::Subtree(elements)) => {
                subtree::survey(&elements, schema.root(), &mut Vec::new(), &mut scope);
            }
            Some(Resolved::XPath(expr, _)) => scope.survey(&expr, schema.root()),
            Some(Resolved::Paths(_)) => scope.add(&[], true),
        }
        if scope.is_full() {
            scope = Self::default();
            scope.add(&[], true);
        }
        Ok(scope)
    }

    /// A change matters only if it is at, above or below one of these.
    pub fn patterns(&self) -> impl Iterator<Item = &InstanceIdentifier> {
        self.0.iter().map(|part| &part.pattern)
    }

    /// Whether the filter looks only at or below these patterns, and looks somewhere.
    pub fn lies_within(&self, others: &[InstanceIdentifier]) -> bool {
        let covers = |outer: &InstanceIdentifier, inner: &InstanceIdentifier| {
            outer.steps().len() <= inner.steps().len()
                && outer.steps().iter().zip(inner.steps()).all(|(a, b)| {
                    a == b || a.name() == b.name() && *a.predicate() == Predicate::None
                })
        };
        !self.0.is_empty()
            && self.patterns().all(|own| others.iter().any(|other| covers(other, own)))
    }

    /// The instance outside which a change at `region` leaves the selection as it is.
    pub fn widen(&self, region: &InstanceIdentifier) -> InstanceIdentifier {
        let tested = self.0.iter().filter(|part| part.is_tested && agree(&part.pattern, region));
        match tested.map(|part| part.pattern.steps().len()).min() {
            Some(depth) => region.steps().iter().take(depth).cloned().collect(),
            None => region.clone(),
        }
    }

    pub(super) fn add(&mut self, way: &[Hop<'_>], is_tested: bool) {
        self.0.push(Part { pattern: path_of(way), is_tested });
    }

    pub(super) fn is_full(&self) -> bool {
        self.0.len() > MAX_PARTS
    }

    fn survey(&mut self, expr: &Expr, root: Node<'_>) {
        match expr {
            Expr::Union(all) => all.iter().for_each(|each| self.survey(each, root)),
            Expr::Path(Path { start: Start::Root | Start::Context, steps }) => {
                self.descend(steps, root, &mut Vec::new());
            }
            _ => self.add(&[], true),
        }
    }

    fn descend<'s>(&mut self, steps: &[xpath::Step], parent: Node<'s>, way: &mut Vec<Hop<'s>>) {
        let is_named = |step: &xpath::Step| {
            step.axis == Axis::Child && matches!(step.test, NodeTest::Name(..))
        };
        let Some((step, rest)) = steps.split_first().filter(|(step, _)| is_named(step)) else {
            let is_plain = steps.iter().all(|step| step.predicates.is_empty());
            let rise = rise_of_steps(steps);
            return self.add(&way[..way.len().saturating_sub(rise)], !is_plain || rise > 0);
        };
        for node in parent.data_children().filter(|&node| passes(node, &step.test)) {
            let mut keys = vec![None; node.keys().len()];
            let tests: Vec<_> =
                step.predicates.iter().filter(|test| !names_keys(test, node, &mut keys)).collect();
            let predicate = match keys.into_iter().collect::<Option<Vec<_>>>() {
                Some(values) if !values.is_empty() => keys_predicate(node, values.into_iter()),
                _ => Predicate::None,
            };
            way.push(Hop { node, predicate });
            if tests.is_empty() {
                self.descend(rest, node, way);
            } else {
                let rise =
                    tests.into_iter().map(rise_of_test).fold(rise_of_steps(rest), usize::max);
                self.add(&way[..way.len().saturating_sub(rise)], true);
            }
            way.pop();
        }
    }
}

/// Whether a predicate only compares keys with constants. Notes the values that this leaves.
fn names_keys(test: &Expr, list: Node<'_>, values: &mut [Option<Value>]) -> bool {
    let (steps, constant) = match test {
        Expr::And(all) => return all.iter().all(|each| names_keys(each, list, values)),
        Expr::Compare(Comparison::Equal, both) => match &**both {
            [Expr::Path(Path { start: Start::Context, steps }), constant] => (steps, constant),
            _ => return false,
        },
        _ => return false,
    };
    let [step] = &steps[..] else { return false };
    let mut named = list.data_children().filter(|&node| passes(node, &step.test));
    let only = named.next().filter(|_| named.next().is_none());
    let Some((at, key)) = list.keys().enumerate().find(|(_, key)| Some(*key) == only) else {
        return false;
    };
    if step.axis != Axis::Child || !step.predicates.is_empty() {
        return false;
    }
    let Some(ty) = key.ty() else { return false };
    let builtin = ty.resolved().builtin();
    let is_integer = builtin.name().starts_with("int") || builtin.name().starts_with("uint");
    // Only where a text stands for one value alone.
    values[at] = match constant {
        Expr::Literal(text)
            if is_integer || matches!(builtin, Builtin::String | Builtin::Enumeration) =>
        {
            ty.parse(text).ok()
        }
        Expr::Number(number) if is_integer && number.abs() < 1e15 => {
            ty.parse(&number.to_string()).ok()
        }
        Expr::Literal(_) | Expr::Number(_) => None,
        _ => return false,
    };
    true
}

/// How many levels above their context these steps can look, at most.
fn rise_of_steps(steps: &[xpath::Step]) -> usize {
    let of_step = |step: &xpath::Step| {
        step.predicates
            .iter()
            .map(rise_of_test)
            .fold(rise_of_axis(step.axis), usize::saturating_add)
    };
    steps.iter().map(of_step).fold(0, usize::saturating_add)
}

fn rise_of_axis(axis: Axis) -> usize {
    match axis {
        Axis::Parent | Axis::FollowingSibling | Axis::PrecedingSibling => 1,
        Axis::Ancestor | Axis::AncestorOrSelf | Axis::Following | Axis::Preceding => usize::MAX,
        _ => 0,
    }
}

/// The same for a predicate. A position depends on the siblings.
fn rise_of_test(test: &Expr) -> usize {
    let mut rise = usize::from(test.sort() == Sort::Number);
    test.walk(&mut |expr| {
        rise = rise.saturating_add(match expr {
            Expr::Call(Function::Position | Function::Last, _) => 1,
            Expr::Call(Function::Current | Function::Deref, _)
            | Expr::Path(Path { start: Start::Root, .. }) => usize::MAX,
            Expr::Path(path) => {
                path.steps.iter().map(|step| rise_of_axis(step.axis)).fold(0, usize::saturating_add)
            }
            _ => 0,
        });
    });
    rise
}
