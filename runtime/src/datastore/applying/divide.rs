//! Divides the changes of a transaction among its subscribers.

use std::sync::Arc;

use foldhash::HashMap;
use yang_schema::{InstanceIdentifier, Predicate, Step};

use super::applied::agree;
use super::order::{Edge, dependencies, sorted};
use super::subscriber::{Granularity, SubscriberChanges, Subscription, TransactionContext};
use crate::diff::{Change, ChangeKind, Diff};
use crate::query::Resolved;
use crate::tree::locate_pattern;
use crate::xpath::Accessible;

/// The subscriptions that a transaction concerns, in dependency order, each with its share.
pub(crate) fn divide(
    context: &Arc<TransactionContext>,
    diff: &Diff,
    subscriptions: &[Subscription],
) -> Vec<(Subscription, Arc<SubscriberChanges>)> {
    let mut pieces: Vec<(usize, Change)> = Vec::new();
    for (owner, subscription) in subscriptions.iter().enumerate() {
        for change in diff
            .changes()
            .iter()
            .filter(|change| agree(subscription.pattern.steps(), change.path().steps()))
        {
            pieces.extend(
                narrowed(diff, change, &subscription.pattern)
                    .into_iter()
                    .map(|piece| (owner, piece)),
            );
        }
    }
    let changes: Vec<_> = pieces.iter().map(|(_, change)| change).collect();
    let edges = dependencies(&changes, diff.before(), diff.after());
    let order = sorted(pieces.len(), edges.iter().copied());
    let share = |owner: usize| {
        let subscription = &subscriptions[owner];
        let own: Vec<_> = order.iter().copied().filter(|&at| pieces[at].0 == owner).collect();
        let changes: Vec<_> = own.iter().map(|&at| changes[at].clone()).collect();
        let mut paths: Vec<_> = changes.iter().map(|change| change.path().clone()).collect();
        paths.sort();
        let instances = groups(&own, &edges, |at| instance(subscription, pieces[at].1.path()));
        (
            subscription.clone(),
            Arc::new(SubscriberChanges { context: context.clone(), changes, paths, instances }),
        )
    };
    groups(&order, &edges, |at| pieces[at].0).into_iter().map(share).collect()
}

/// The groups that some items belong to, in the order that the edges between the items demand.
fn groups<G: Clone + Eq + std::hash::Hash>(
    items: &[usize],
    edges: &[Edge],
    group_of: impl Fn(usize) -> G,
) -> Vec<G> {
    let (mut groups, mut numbers, mut of_item) =
        (Vec::new(), HashMap::default(), HashMap::default());
    for &item in items {
        let number = numbers.entry(group_of(item)).or_insert_with_key(|group| {
            groups.push(group.clone());
            groups.len() - 1
        });
        of_item.insert(item, *number);
    }
    let edges = edges
        .iter()
        .filter_map(|(first, second)| Some((*of_item.get(first)?, *of_item.get(second)?)));
    sorted(groups.len(), edges).into_iter().map(|number| groups[number].clone()).collect()
}

/// The instance of a subscription's path that a change lies in.
fn instance(subscription: &Subscription, changed: &InstanceIdentifier) -> InstanceIdentifier {
    let depth = subscription.pattern.steps().len();
    let step = |(at, step): (usize, &Step)| match subscription.granularity {
        Granularity::Whole if at + 1 == depth => Step::new(step.name().clone(), Predicate::None),
        _ => step.clone(),
    };
    changed.steps().iter().take(depth).enumerate().map(step).collect()
}

/// A change, or if it lies above the pattern, what it does to each instance of that.
fn narrowed(diff: &Diff, change: &Change, pattern: &InstanceIdentifier) -> Vec<Change> {
    let steps = change.path().steps();
    let rest = pattern.steps().get(steps.len()..).unwrap_or_default();
    let tree = match change.kind() {
        _ if rest.is_empty() => return vec![change.clone()],
        ChangeKind::Create => diff.after(),
        ChangeKind::Delete => diff.before(),
        ChangeKind::Replace | ChangeKind::Move => return Vec::new(),
    };
    let Ok(hops) = locate_pattern(&tree.schema, &steps.iter().chain(rest).cloned().collect())
    else {
        return Vec::new();
    };
    let (filter, mut accessible) =
        (Resolved::Paths(vec![hops]), Accessible::new(&tree.schema, &tree.root));
    accessible.has_defaults = false;
    filter.select(&accessible).iter().map(|found| change.part(tree, found.path())).collect()
}
