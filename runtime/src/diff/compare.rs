//! Finds the changes.

use foldhash::{HashMap, HashSet};
use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Step, Value};

use super::{Change, ChangeKind, Placement};
use crate::base::stream::Source;
use crate::tree::{Branch, Child, Entries, Rank};

#[derive(Default)]
struct Comparison<'t> {
    /// The way down to the instances at hand. Steps are made only for a change.
    above: Vec<(Node<'t>, &'t Branch)>,
    changes: Vec<Change>,
}

pub(super) fn changes<'t>(node: Node<'t>, old: &'t Branch, new: &'t Branch) -> Vec<Change> {
    let mut comparison = Comparison::default();
    comparison.branch(node, old, new);
    comparison.changes
}

impl<'t> Comparison<'t> {
    fn path(&self, last: Step) -> InstanceIdentifier {
        self.above
            .iter()
            .map(|&(node, branch)| Step::new(node.qname(), branch.predicate(node)))
            .chain([last])
            .collect()
    }

    fn add(
        &mut self,
        node: Node<'t>,
        predicate: Predicate,
        before: Option<Child>,
        after: Option<Child>,
    ) -> &mut Change {
        let kind = match (&before, &after) {
            (None, _) => ChangeKind::Create,
            (_, None) => ChangeKind::Delete,
            _ => ChangeKind::Replace,
        };
        let at = self.changes.len();
        let path = self.path(Step::new(node.qname(), predicate));
        self.changes.push(Change { kind, node: node.id(), path, placement: None, before, after });
        &mut self.changes[at]
    }

    /// Adds an entry that is new or has moved. `previous` is the one before it in the new list.
    fn place(
        &mut self,
        node: Node<'t>,
        (predicate, previous): (Predicate, Option<Predicate>),
        before: Option<Child>,
        after: Child,
    ) {
        let placement = previous.map_or(Placement::First, |previous| {
            Placement::After(self.path(Step::new(node.qname(), previous)))
        });
        let change = self.add(node, predicate, before, Some(after));
        change.placement = is_ordered(node).then_some(placement);
        if change.kind == ChangeKind::Replace {
            change.kind = ChangeKind::Move;
        }
    }

    fn branch(&mut self, node: Node<'t>, old: &'t Branch, new: &'t Branch) {
        if old.is(new) {
            return;
        }
        let mut differences = old.differences(new, node);
        differences.sort_by_key(|&(child, _, is)| is.is_some_and(|is| is.exists(child)));
        differences.into_iter().for_each(|(child, was, is)| self.child(child, was, is));
    }

    fn inside(&mut self, node: Node<'t>, old: &'t Branch, new: &'t Branch) {
        self.above.push((node, new));
        self.branch(node, old, new);
        self.above.pop();
    }

    fn child(&mut self, node: Node<'t>, was: Option<&'t Child>, is: Option<&'t Child>) {
        let (old, new) = (was.and_then(Child::as_branch), is.and_then(Child::as_branch));
        let values = |child: Option<&'t Child>| child.map_or(&[][..], Child::values);
        let has_repeats = |values: &[Value]| {
            !node.is_config() && values.iter().collect::<HashSet<_>>().len() < values.len()
        };
        let exists = |child: Option<&Child>| child.is_some_and(|child| child.exists(node));
        match node.kind() {
            // An edit that only passed through it would name two cases of its choice.
            NodeKind::Container if exists(was) && !exists(is) && node.cases().next().is_some() => {
                self.add(node, Predicate::None, was.cloned(), None);
            }
            _ if node.is_non_presence_container() || (old.is_some() && new.is_some()) => {
                self.inside(node, old.unwrap_or(Branch::empty()), new.unwrap_or(Branch::empty()));
            }
            NodeKind::List if node.keys().len() > 0 => {
                self.entries(node, was.and_then(Child::as_entries), is.and_then(Child::as_entries))
            }
            NodeKind::LeafList if !has_repeats(values(was)) && !has_repeats(values(is)) => {
                self.values(node, values(was), values(is))
            }
            _ if was.zip(is).is_some_and(|(was, is)| are_equal(node, was, is)) => {}
            _ => _ = self.add(node, Predicate::None, was.cloned(), is.cloned()),
        }
    }

    fn entries(&mut self, list: Node<'t>, old: Option<&'t Entries>, new: Option<&'t Entries>) {
        let (mut differences, mut moved) = (Entries::differences(old, new), HashSet::default());
        let is_reordered =
            differences.iter().any(|(was, is)| was.zip(*is).is_some_and(|(was, is)| was.0 != is.0));
        if let (Some(old), Some(new), true) = (old, new, is_reordered && is_ordered(list)) {
            differences.retain(|(_, is)| is.is_none());
            differences.extend(new.iter().map(|is| (old.find(new.keys_of(is.1)), Some(is))));
            moved = out_of_order(
                differences
                    .iter()
                    .filter_map(|(was, is)| was.filter(|_| is.is_some()).map(|(rank, _)| rank))
                    .collect(),
            );
        }
        for (was, is) in differences {
            let before = was.map(|(_, entry)| Child::Container(entry.clone()));
            let Some(((rank, entry), new)) = is.zip(new) else {
                if let Some((_, entry)) = was {
                    self.add(list, entry.predicate(list), before, None);
                }
                continue;
            };
            if was.is_none_or(|(rank, _)| moved.contains(&rank)) {
                let previous = new
                    .before(Some(rank))
                    .filter(|_| is_ordered(list))
                    .and_then(|rank| new.get(rank));
                self.place(
                    list,
                    (entry.predicate(list), previous.map(|entry| entry.predicate(list))),
                    before,
                    Child::Container(entry.clone()),
                );
            }
            was.into_iter().for_each(|(_, old)| self.inside(list, old, entry));
        }
    }

    fn values(&mut self, node: Node<'t>, old: &[Value], new: &[Value]) {
        let (ranks, kept): (HashMap<_, _>, HashSet<_>) =
            (old.iter().zip((0..).map(Rank)).collect(), new.iter().collect());
        let (predicate, leaf) = (
            |value: &Value| Predicate::Value(value.clone()),
            |value: &Value| Child::Leaf(value.clone()),
        );
        for gone in old.iter().filter(|value| !kept.contains(value)) {
            self.add(node, predicate(gone), Some(leaf(gone)), None);
        }
        let moved = out_of_order(
            new.iter()
                .filter(|_| is_ordered(node))
                .filter_map(|value| ranks.get(value).copied())
                .collect(),
        );
        for (at, value) in new
            .iter()
            .enumerate()
            .filter(|(_, value)| ranks.get(value).is_none_or(|rank| moved.contains(rank)))
        {
            self.place(
                node,
                (predicate(value), new[..at].last().map(predicate)),
                ranks.contains_key(value).then(|| leaf(value)),
                leaf(value),
            );
        }
    }
}

/// `ordered-by` means nothing outside configuration and input (RFC 7950 section 7.7.7).
fn is_ordered(node: Node<'_>) -> bool {
    node.is_ordered_by_user() && !node.is_state()
}

/// For what is compared as a whole.
fn are_equal(node: Node<'_>, old: &Child, new: &Child) -> bool {
    match (old, new) {
        (Child::List(old), Child::List(new)) => {
            old.len() == new.len()
                && old
                    .iter()
                    .zip(new.iter())
                    .all(|((_, old), (_, new))| changes(node, old, new).is_empty())
        }
        (Child::Any(old), Child::Any(new)) => {
            old == new
                || old
                    .to_json_value(node)
                    .is_ok_and(|old| new.to_json_value(node).is_ok_and(|new| old == new))
        }
        _ => old.values() == new.values(),
    }
}

/// The fewest ranks to move so that the rest ascend: all but a longest increasing subsequence.
fn out_of_order(ranks: Vec<Rank>) -> HashSet<Rank> {
    // For each length, where the subsequence with the least last rank ends; and each one's previous.
    let (mut ends, mut previous) = (Vec::<usize>::new(), Vec::new());
    for (at, rank) in ranks.iter().enumerate() {
        let length = ends.partition_point(|&end| ranks[end] < *rank);
        previous.push(ends[..length].last().copied());
        if length == ends.len() { ends.push(at) } else { ends[length] = at }
    }
    let mut moved: HashSet<_> = ranks.iter().copied().collect();
    std::iter::successors(ends.last().copied(), |&at| previous[at])
        .for_each(|at| _ = moved.remove(&ranks[at]));
    moved
}
