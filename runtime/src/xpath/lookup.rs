//! Finds the entries that an equality asks for by their values, and not by going through a list.
//!
//! That only narrows the candidates. The predicates are evaluated on those as on any others.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashMap;
use yang_schema::__private::lexical::is_identifier;
use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{
    Axis, Comparison, Expr, Function, NodeTest, Path, Site, Sort, Start, Step,
};
use yang_schema::{Builtin, Node, NodeKind, Value};

use super::analysis::Column;
use super::evaluate::Focus;
use super::value::{format_number, sorted};
use super::{Accessible, Evaluation, Holds, Instance, Object, conditions};
use crate::tree::{ColumnId, Slot, hash_of};

/// An operand with more combinations of values than this is compared with every entry.
const MAX_KEYS: usize = 4096;

/// A path that leads through a list, and only to entries in which some leaves have given values.
pub(super) struct Lookup<'t> {
    /// How many steps come before that to the entries.
    pub(super) skipped: usize,
    pub(super) list: Node<'t>,
    /// Each leaf, and what it has to equal.
    pub(super) terms: Vec<(Node<'t>, &'t Expr)>,
}

/// The entries below one instance by their keys in one column.
pub(super) type Grouped<'t> = HashMap<u64, Vec<Instance<'t>>>;

pub(super) fn lineage(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(Some(node), |at| at.data_parent())
}

fn is_list(node: Node<'_>) -> bool {
    node.kind() == NodeKind::List
}

fn named_child<'t>(site: Site<'t>, parent: Node<'t>, step: &Step) -> Option<Node<'t>> {
    let (Axis::Child, NodeTest::Name(module, name)) = (step.axis, &step.test) else { return None };
    let is_seen = |node: &Node<'t>| !(site.node.is_config() && node.is_state());
    site.child(parent, *module, name)
        .filter(|node| node.data_parent() == Some(parent) && is_seen(node))
}

/// Where steps without predicates lead, and the highest node on their way.
fn follow<'t>(site: Site<'t>, from: Node<'t>, steps: &[Step]) -> Option<(Node<'t>, Node<'t>)> {
    steps.iter().try_fold((from, from), |(at, top), step| match (step.axis, &step.test) {
        _ if !step.predicates.is_empty() => None,
        (Axis::Itself, NodeTest::Node) => Some((at, top)),
        (Axis::Parent, NodeTest::Node) if at == top => site.parent(at).map(|above| (above, above)),
        _ => Some((named_child(site, at, step)?, top)),
    })
}

/// Whether a predicate's verdict on a node depends on the others that are tested with it.
fn is_positional(predicate: &Expr) -> bool {
    let mut found = predicate.sort() == Sort::Number;
    predicate.walk(&mut |inner| {
        found |= matches!(inner, Expr::Call(Function::Position | Function::Last, _))
    });
    found
}

/// Whether the values of a leaf in an entry follow from that entry alone.
fn is_local(leaf: Node<'_>, list: Node<'_>) -> bool {
    leaf.defaults().is_empty()
        || lineage(leaf).take_while(|&at| at != list).all(|at| conditions(at).next().is_none())
}

/// Whether a leaf that equals the operand has the same text as that.
fn compares_as_text(leaf: Node<'_>, operand: &Expr) -> bool {
    use Builtin::{Int8, Int16, Int32, Uint8, Uint16, Uint32};
    leaf.ty().is_some_and(|ty| match operand.sort() {
        Sort::Number => {
            matches!(ty.resolved().builtin(), Int8 | Int16 | Int32 | Uint8 | Uint16 | Uint32)
        }
        sort => sort != Sort::Boolean,
    })
}

fn equalities<'t>(
    site: Site<'t>,
    at: Node<'t>,
    test: &'t Expr,
    terms: &mut Vec<(Node<'t>, &'t Expr)>,
) {
    let term = |(name, operand): (&'t Expr, &'t Expr)| {
        let Expr::Path(Path { start: Start::Context, steps }) = name else { return None };
        let (leaf, top) = follow(site, at, steps)?;
        (top == at && !operand.uses_context() && compares_as_text(leaf, operand))
            .then_some((leaf, operand))
    };
    match test {
        Expr::And(all) => all.iter().for_each(|part| equalities(site, at, part, terms)),
        Expr::Compare(Comparison::Equal, both) => {
            terms.extend([(&both[0], &both[1]), (&both[1], &both[0])].into_iter().find_map(term));
        }
        _ => {}
    }
}

/// Of the sides of `=`, the path that is likely to select many nodes, and the other.
pub(super) fn searched_side(both: &[Expr; 2]) -> Option<(&Path, &Expr)> {
    let height = |side: &Expr| match side {
        Expr::Path(Path { start: Start::Root, .. }) => usize::MAX,
        Expr::Path(path) => {
            1 + path.steps.iter().take_while(|step| step.axis == Axis::Parent).count()
        }
        _ => 0,
    };
    let (side, other) = if height(&both[0]) > height(&both[1]) {
        (&both[0], &both[1])
    } else {
        (&both[1], &both[0])
    };
    if let Expr::Path(path) = side { Some((path, other)) } else { None }
}

/// The leaf that an operand is a plain path to, and the entry round the constraint that has it.
/// `is_outermost` says that the operand's context node is that of the whole expression.
pub(super) fn own_leaf<'t>(
    site: Site<'t>,
    operand: &Expr,
    is_outermost: bool,
) -> Option<(Node<'t>, Node<'t>)> {
    let is_current = |expr: &Expr| matches!(expr, Expr::Call(Function::Current, _));
    let steps = match operand {
        Expr::Path(Path { start: Start::Context, steps }) if is_outermost => &steps[..],
        Expr::Path(Path { start: Start::Filter(first, tests), steps })
            if is_current(first) && tests.is_empty() =>
        {
            steps
        }
        _ if is_current(operand) => &[],
        _ => return None,
    };
    let (leaf, top) = follow(site, site.context, steps)?;
    let list = lineage(top).find(|&at| is_list(at))?;
    (leaf.ty().is_some() && is_local(leaf, list)).then_some((leaf, list))
}

impl<'t> Lookup<'t> {
    /// `compared` is what the nodes at the end of the steps are tested for being equal to.
    pub(super) fn of(
        site: Site<'t>,
        parent: Node<'t>,
        steps: &'t [Step],
        compared: Option<&'t Expr>,
    ) -> Option<Self> {
        let mut at = named_child(site, parent, steps.first()?)
            .filter(|node| is_list(*node) || node.kind() == NodeKind::LeafList)?;
        let (mut found, mut last) = (Self { skipped: 0, list: at, terms: Vec::new() }, None);
        for (index, step) in steps.iter().enumerate() {
            if index > 0 {
                let Some(next) = named_child(site, at, step) else { break };
                at = next;
            }
            if is_list(at) && steps[..index].iter().all(|step| step.predicates.is_empty()) {
                (found.skipped, found.list) = (index, at);
            } else if is_list(at) {
                break;
            }
            let mut plain = step.predicates.iter().take_while(|test| !is_positional(test));
            plain.clone().for_each(|test| equalities(site, at, test, &mut found.terms));
            if plain.by_ref().count() < step.predicates.len() {
                break;
            }
            last = compared
                .filter(|operand| index + 1 == steps.len() && compares_as_text(at, operand))
                .map(|operand| (at, operand));
        }
        found.terms.retain(|&(leaf, _)| is_local(leaf, found.list));
        found.choose(site, last.filter(|&(leaf, _)| is_local(leaf, found.list)));
        (!found.terms.is_empty()).then_some(found)
    }

    /// Prefers the terms whose operands are leaves of the constraint's own entry: then a change to
    /// an entry of the list also tells which instances of the constraint it concerns.
    fn choose(&mut self, site: Site<'t>, last: Option<(Node<'t>, &'t Expr)>) {
        let owner = |operand| own_leaf(site, operand, false).map(|(_, list)| list.id());
        match (self.terms.iter().filter_map(|(_, operand)| owner(operand)).max(), last) {
            (Some(nearest), _) => self.terms.retain(|(_, operand)| owner(operand) == Some(nearest)),
            (None, Some(last)) => self.terms = vec![last],
            (None, None) => {}
        }
        // Several leaf-lists would give an entry a key for each combination of their values.
        let is_single = |leaf: Node<'t>, list: Node<'t>| {
            lineage(leaf)
                .take_while(|&at| at != list)
                .all(|at| matches!(at.kind(), NodeKind::Leaf | NodeKind::Container))
        };
        let (list, first) = (self.list, self.terms.first().copied());
        self.terms.retain(|&(leaf, operand)| {
            is_single(leaf, list)
                && own_leaf(site, operand, false).is_none_or(|(own, list)| is_single(own, list))
        });
        self.terms.extend(first.filter(|_| self.terms.is_empty()));
    }

    pub(super) fn column(&self) -> Column {
        Column {
            list: self.list.id(),
            leaves: self.terms.iter().map(|(leaf, _)| leaf.id()).collect(),
        }
    }
}

/// Texts that can be equal have the same key. An identity's prefix differs from module to module.
fn text_key(text: &str) -> u64 {
    let name =
        text.split_once(':').filter(|(prefix, name)| is_identifier(prefix) && is_identifier(name));
    hash_of(name.map_or(text, |(_, name)| name))
}

fn value_key(value: &Value) -> u64 {
    match value {
        Value::Identity(name) => hash_of(name.name()),
        _ => text_key(&value.as_str().map_or_else(|| value.to_string().into(), Cow::Borrowed)),
    }
}

fn combined(keys: &[u64], more: &[u64]) -> Vec<u64> {
    let mut all: Vec<_> =
        keys.iter().flat_map(|key| more.iter().map(move |next| hash_of((key, next)))).collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl<'t> Accessible<'t> {
    /// The keys that an entry has in a column. It evaluates no expression.
    pub(crate) fn keys_in(&self, column: &Column, entry: &Instance<'t>) -> Vec<u64> {
        column.leaves.iter().fold(vec![0], |keys, leaf| {
            let (leaf, mut own) = (leaf.of(entry.node.schema()), Vec::new());
            self.each_below(entry, leaf, !leaf.defaults().is_empty(), &mut |at| {
                own.extend(at.value().map(value_key))
            });
            combined(&keys, &own)
        })
    }

    fn each_below(
        &self,
        top: &Instance<'t>,
        node: Node<'t>,
        with_defaults: bool,
        visit: &mut dyn FnMut(Instance<'t>),
    ) {
        let Some(parent) = node.data_parent().filter(|_| node != top.node) else {
            return visit(top.clone());
        };
        self.each_below(top, parent, with_defaults, &mut |parent| match parent
            .branch()
            .and_then(|own| own.existing(node))
        {
            Some(child) => parent.each(node, child, &mut *visit),
            None if with_defaults => self.each(&parent, node, &mut *visit),
            None => {}
        });
    }

    fn entries_with(&self, id: ColumnId, from: &Instance<'t>, keys: &[u64]) -> Vec<Instance<'t>> {
        let (column, schema) = (self.analysis.column(id), from.node.schema());
        if let Some(index) = self.index.as_ref().filter(|_| column.can_be_kept(schema)) {
            let top = from.address();
            let paths = keys
                .iter()
                .flat_map(|&key| index.paths(schema, Slot::Column(id, key), top.clone()));
            let enter = |path: Vec<_>| {
                path[top.len()..].iter().try_fold(from.clone(), |at, hop| self.enter(&at, hop))
            };
            return paths.filter_map(enter).collect();
        }
        let mut groups = self.groups.borrow_mut();
        let grouped = groups.entry((id, from.clone())).or_insert_with(|| {
            let (list, mut grouped) = (column.list.of(schema), Grouped::default());
            self.each_below(from, list, false, &mut |entry| {
                for key in self.keys_in(column, &entry) {
                    grouped.entry(key).or_insert_with(|| Vec::with_capacity(1)).push(entry.clone());
                }
            });
            grouped
        });
        keys.iter().filter_map(|key| grouped.get(key)).flatten().cloned().collect()
    }
}

impl<'t> Evaluation<'_, 't> {
    /// The only entries that these steps can lead through, in document order, and how many steps
    /// come before that to them.
    pub(super) fn find_entries(
        &self,
        from: &[Instance<'t>],
        steps: &'t [Step],
        compared: Option<&'t Expr>,
        focus: Focus<'_, 't>,
    ) -> Option<(usize, Vec<Instance<'t>>)> {
        let (site, parent) = (
            self.site.filter(|_| self.has_lookups && self.tree.veil.is_none())?,
            from.first()?.node,
        );
        from.iter()
            .all(|at| at.node == parent && matches!(at.holds, Holds::Branch(_)))
            .then_some(())?;
        let known = self
            .tree
            .lookups
            .borrow_mut()
            .entry((site.node.id(), steps.as_ptr().addr(), parent.id()))
            .or_insert_with(|| {
                let lookup = Lookup::of(site, parent, steps, compared)?;
                Some(Rc::new((self.tree.analysis.column_id(&lookup.column())?, lookup)))
            })
            .clone()?;
        let (column, Lookup { skipped, list, terms }) = &*known;
        let is_altered =
            |&(leaf, _): &(Node<'t>, _)| lineage(leaf).any(|node| self.tree.is_altered(node));
        if terms.iter().any(is_altered) || !list.defaults().is_empty() {
            return None;
        }
        let mut keys = vec![0];
        for (_, operand) in terms {
            let own = match self.evaluate(operand, focus) {
                Object::Nodes(nodes) => nodes
                    .iter()
                    .map(|node| {
                        node.value().map_or_else(|| text_key(&self.string_value(node)), value_key)
                    })
                    .collect(),
                Object::Number(number) => vec![text_key(&format_number(number))],
                other => vec![text_key(&self.string(&other))],
            };
            (keys.len().saturating_mul(own.len()) <= MAX_KEYS).then_some(())?;
            keys = combined(&keys, &own);
        }
        let entries = from.iter().flat_map(|from| self.tree.entries_with(*column, from, &keys));
        Some((*skipped, sorted(entries.collect())))
    }
}
