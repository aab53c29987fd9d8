//! Which parts of a constraint go through an index, and which are the same for many instances.

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::xpath::{Axis, Comparison, Event, Expr, Path, Site, Start, Step};
use yang_schema::{Node, NodeKind, Schema};

use super::{Analysis, Constraint, Kind, has_stable_paths, is_many};
use crate::tree::ColumnId;
use crate::xpath::conditions;
use crate::xpath::lookup::{Lookup, lineage, own_leaf, searched_side};
use crate::xpath::shared::{Height, height};

/// Leaves by whose values the entries of a list are found.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub(crate) list: NodeId,
    pub(crate) leaves: Vec<NodeId>,
}

impl Column {
    /// Whether the index of a tree has it. If not, each validation groups the entries anew.
    pub(crate) fn can_be_kept(&self, schema: &Schema) -> bool {
        let list = self.list.of(schema);
        list.kind() == NodeKind::List
            && has_stable_paths(list)
            && (list.is_config() || list.is_state())
    }
}

/// An instance of a constraint reads only the entries that have, in one column, a key that its own
/// entry has in another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Join {
    pub(crate) constraint: Constraint,
    /// Both entries are below the same instance of this node.
    pub(crate) top: NodeId,
    pub(crate) read: ColumnId,
    pub(crate) own: ColumnId,
}

pub(super) fn address<T>(part: &T) -> usize {
    std::ptr::from_ref(part).addr()
}

/// The rest of a path from one of its steps on.
#[derive(Clone, Copy)]
struct Rest<'t> {
    steps: &'t [Step],
    compared: Option<&'t Expr>,
    is_outermost: bool,
}

fn operands(expr: &Expr) -> &[Expr] {
    match expr {
        Expr::Or(all) | Expr::And(all) | Expr::Union(all) | Expr::Call(_, all) => all,
        Expr::Compare(_, both) | Expr::Arithmetic(_, both) => &both[..],
        Expr::Negate(inner) | Expr::Path(Path { start: Start::Filter(inner, _), .. }) => {
            std::slice::from_ref(inner)
        }
        _ => &[],
    }
}

fn predicates(expr: &Expr) -> Vec<&Expr> {
    let Expr::Path(Path { start, steps }) = expr else { return Vec::new() };
    let first = if let Start::Filter(_, tests) = start { &tests[..] } else { &[] };
    first.iter().chain(steps.iter().flat_map(|step| &step.predicates)).collect()
}

fn find_rests<'t>(expr: &'t Expr, is_outermost: bool, rests: &mut HashMap<usize, Rest<'t>>) {
    operands(expr).iter().for_each(|inner| find_rests(inner, is_outermost, rests));
    predicates(expr).into_iter().for_each(|inner| find_rests(inner, false, rests));
    let found = match expr {
        Expr::Path(path) => Some((path, None)),
        Expr::Compare(Comparison::Equal, both) => {
            searched_side(both).map(|(path, other)| (path, Some(other)))
        }
        _ => None,
    };
    let Some((Path { steps, .. }, compared)) = found else { return };
    let each = (0..steps.len())
        .map(|at| (address(&steps[at]), Rest { steps: &steps[at..], compared, is_outermost }));
    rests.extend(each);
}

/// The steps of a path, and of its predicates, until one of them turns back.
fn downward<'t>(steps: &'t [Step], found: &mut Vec<&'t Step>) {
    fn within<'t>(expr: &'t Expr, found: &mut Vec<&'t Step>) {
        match expr {
            Expr::Path(Path { start: Start::Context, steps }) => downward(steps, found),
            _ => operands(expr).iter().for_each(|inner| within(inner, found)),
        }
    }
    for step in steps.iter().take_while(|step| matches!(step.axis, Axis::Child | Axis::Itself)) {
        found.push(step);
        step.predicates.iter().for_each(|test| within(test, found));
    }
}

impl Analysis {
    fn add_column(&mut self, column: Column, schema: &Schema) -> ColumnId {
        self.column_id(&column).unwrap_or_else(|| {
            let id = ColumnId(self.columns.len());
            if column.can_be_kept(schema) {
                self.links_mut(column.list.of(schema)).columns.push(id);
            }
            self.column_ids.insert(column.clone(), id);
            self.columns.push((column, Vec::new()));
            id
        })
    }

    /// Returns whether the expression has lookups, and the joins that cover what some steps read.
    pub(super) fn add_lookups(
        &mut self,
        constraint: Constraint,
        site: Site<'_>,
    ) -> (bool, HashMap<usize, Join>) {
        let (schema, mut rests, mut found) = (site.node.schema(), HashMap::default(), Vec::new());
        find_rests(&site.xpath.raw().expr, true, &mut rests);
        site.reach(&mut |event| {
            if let Event::Step { step, from, .. } = event
                && let Some(&rest) = rests.get(&address(step))
            {
                let lookups = from.iter().filter_map(|at| {
                    Some((Lookup::of(site, at.node, rest.steps, rest.compared)?, at.top))
                });
                found.extend(
                    lookups.map(|(lookup, top)| (lookup, rest, (from.len() == 1).then_some(top))),
                );
            }
        });
        let mut joins = HashMap::default();
        for (lookup, rest, top) in &found {
            let read = self.add_column(lookup.column(), schema);
            let own = top
                .and_then(|top| Some((own_column(constraint, site, lookup, rest, top)?, top.id())));
            let Some((own, top)) = own.filter(|_| !joins.contains_key(&address(&rest.steps[0])))
            else {
                continue;
            };
            let (join, mut steps) =
                (Join { constraint, top, read, own: self.add_column(own, schema) }, Vec::new());
            self.columns[read.0].1.push(join);
            downward(rest.steps, &mut steps);
            joins.extend(steps.into_iter().map(|step| (address(step), join)));
        }
        (!found.is_empty(), joins)
    }
}

/// The leaves of the constraint's own entry that a lookup compares with.
fn own_column<'t>(
    constraint: Constraint,
    site: Site<'t>,
    lookup: &Lookup<'t>,
    rest: &Rest<'t>,
    top: Node<'t>,
) -> Option<Column> {
    let own = |&(_, operand): &(_, &Expr)| {
        own_leaf(
            site,
            operand,
            rest.is_outermost && rest.compared.is_some_and(|it| std::ptr::eq(it, operand)),
        )
    };
    let own: Vec<_> = lookup.terms.iter().map(own).collect::<Option<_>>()?;
    let (list, node) = (own.first()?.1, constraint.node.of(top.schema()));
    let column =
        Column { list: list.id(), leaves: own.iter().map(|(leaf, _)| leaf.id()).collect() };
    // While a `when` is evaluated, the nodes that it governs have other values than the index says.
    let mut leaves =
        own.iter().map(|&(leaf, _)| leaf).chain(lookup.terms.iter().map(|&(leaf, _)| leaf));
    let is_governed = |at: Node<'_>| conditions(at).any(|(_, when)| when.xpath() == site.xpath);
    let lowest = if constraint.kind == Kind::When { node.data_parent()? } else { node };
    let fits = lineage(lowest).any(|at| at == list)
        && lineage(list).skip(1).any(|at| at == top)
        && !leaves.any(|leaf| lineage(leaf).any(is_governed));
    (fits && column.can_be_kept(top.schema()) && lookup.column().can_be_kept(top.schema()))
        .then_some(column)
}

/// The largest parts of an expression that go through a list and start above the context node.
pub(super) fn shared_parts(site: Site<'_>) -> Vec<(usize, Height)> {
    fn find(
        expr: &Expr,
        costly: &[usize],
        is_shared: &dyn Fn(Height) -> bool,
        parts: &mut Vec<(usize, Height)>,
    ) {
        let mut is_costly = false;
        expr.walk(&mut |inner| {
            if let Expr::Path(path) = inner {
                is_costly |= path.steps.iter().any(|step| costly.contains(&address(step)));
            }
        });
        match height(expr) {
            _ if !is_costly => {}
            height if is_shared(height) => parts.push((address(expr), height)),
            _ => {
                operands(expr).iter().for_each(|inner| find(inner, costly, is_shared, parts));
                predicates(expr)
                    .into_iter()
                    .for_each(|inner| find(inner, costly, &|height| height > 0, parts));
            }
        }
    }
    let (mut costly, mut parts) = (Vec::new(), Vec::new());
    site.reach(&mut |event| match event {
        Event::Step { step, to, .. }
            if step.axis != Axis::Parent && to.iter().any(|at| is_many(at.node)) =>
        {
            costly.push(address(step))
        }
        _ => {}
    });
    let is_shared =
        |height: Height| height == Height::MAX || lineage(site.context).take(height).any(is_many);
    find(&site.xpath.raw().expr, &costly, &is_shared, &mut parts);
    parts
}
