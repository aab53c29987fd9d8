//! Dependency order: what is referred to comes before its referrer, and goes after it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;
use yang_schema::Step;

use crate::diff::{Change, ChangeKind};
use crate::tree::{Tree, locate};
use crate::xpath::{Accessible, Instance};

/// Says that the first of two items has to come before the second.
pub(crate) type Edge = (usize, usize);

/// The order that leafrefs and instance-identifiers demand of changes.
pub(crate) fn dependencies(changes: &[&Change], before: &Tree, after: &Tree) -> Vec<Edge> {
    let mut by_path = HashMap::<&[Step], Vec<usize>>::default();
    let real =
        || changes.iter().enumerate().filter(|(_, change)| change.kind() != ChangeKind::Move);
    real().for_each(|(at, change)| by_path.entry(change.path().steps()).or_default().push(at));
    let mut edges = Vec::new();
    for (tree, absent) in [(after, ChangeKind::Delete), (before, ChangeKind::Create)] {
        let accessible = Accessible::new(&tree.schema, &tree.root);
        for (referrer, change) in
            real().filter(|(_, change)| change.kind() != absent && changes.len() > 1)
        {
            let Some(top) =
                locate(&tree.schema, change.path()).ok().and_then(|hops| accessible.descend(&hops))
            else {
                continue;
            };
            targets(&accessible, &top, &mut |target| {
                let path = target.path();
                for &other in (1..=path.steps().len())
                    .filter_map(|end| by_path.get(&path.steps()[..end]))
                    .flatten()
                {
                    edges.push(if absent == ChangeKind::Delete {
                        (other, referrer)
                    } else {
                        (referrer, other)
                    });
                }
            });
        }
    }
    edges
}

fn targets<'t>(
    tree: &Accessible<'t>,
    instance: &Instance<'t>,
    found: &mut dyn FnMut(Instance<'t>),
) {
    match instance.value().zip(instance.node.ty()) {
        Some((value, ty)) => tree.deref(instance, ty, value).into_iter().for_each(found),
        None => tree.children(instance, false, &mut |child| targets(tree, &child, found)),
    }
}

/// The numbers below `count` in an order that the edges allow, and otherwise ascending. A cycle is
/// broken at one of its own members, so what only depends on it still follows it.
pub(crate) fn sorted(count: usize, edges: impl IntoIterator<Item = Edge>) -> Vec<usize> {
    let (mut earlier, mut later) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (first, second) in edges.into_iter().filter(|(first, second)| first != second) {
        earlier[second].push(first);
        later[first].push(second);
    }
    let mut waiting: Vec<_> = earlier.iter().map(Vec::len).collect();
    let mut ready: BinaryHeap<_> = (0..count).filter(|&at| waiting[at] == 0).map(Reverse).collect();
    let (mut order, mut is_done, mut unfinished) = (Vec::new(), vec![false; count], 0);
    while order.len() < count {
        let next = ready.pop().map_or_else(
            || {
                unfinished += is_done[unfinished..].iter().take_while(|&&is_done| is_done).count();
                let (mut at, mut seen) = (unfinished, foldhash::HashSet::default());
                while seen.insert(at) {
                    at = earlier[at].iter().copied().find(|&first| !is_done[first]).unwrap_or(at);
                }
                at
            },
            |Reverse(at)| at,
        );
        if std::mem::replace(&mut is_done[next], true) {
            continue;
        }
        order.push(next);
        for &second in &later[next] {
            waiting[second] -= 1;
            ready.extend((waiting[second] == 0).then_some(Reverse(second)));
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::sorted;

    #[test]
    fn keeps_the_order_where_nothing_demands_another() {
        assert_eq!(sorted(4, [(2, 1)]), [0, 2, 1, 3]);
    }

    #[test]
    fn what_depends_on_a_cycle_follows_it() {
        assert_eq!(sorted(3, [(1, 2), (2, 1), (2, 0)]), [2, 0, 1]);
    }
}
