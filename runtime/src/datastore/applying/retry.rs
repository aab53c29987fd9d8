//! A value that has failed, and is sent again, is a new attempt.

use super::applied::agree;
use super::status::Status;
use super::subscriber::Subscription;
use crate::datastore::configuration::stages::ConfigStages;
use crate::datastore::names::Datastore;
use crate::datastore::snapshot::State;
use crate::tree::{Branch, Hop, Tree, locate};

/// What subscribers are told was there before `new`: what was wanted, but with what is in effect in
/// the place of each failed node that has been written again as it was.
pub(crate) fn start(
    old: &State,
    new: &ConfigStages,
    source: &Datastore,
    subscriptions: &[Subscription],
) -> Tree {
    let mut start = old.applied.wanted().clone();
    let schema = new.running.tree.schema();
    let written = std::iter::once((&old.config.running.tree.root, &new.running.tree.root))
        .chain(old.config.dynamic.iter().zip(&*new.dynamic));
    // A candidate without changes shares all with <running>, and its commit sends all of it.
    let sends_all = *source == Datastore::Candidate && old.candidate.is_none();
    for (path, _) in
        old.applied.marks().filter(|(_, mark)| matches!(mark.status, Status::Failed(_)))
    {
        let Ok(hops) = locate(schema, path) else { continue };
        let Some((last, above)) = hops.split_last() else { continue };
        let is_sent = sends_all || written.clone().any(|(old, new)| is_written(old, new, &hops));
        if !is_sent
            || !subscriptions.iter().any(|own| agree(own.pattern.steps(), path.steps()))
            || !old.applied.wanted().has_same(&new.wanted.tree, path)
        {
            continue;
        }
        match old.applied.root().descend(above).and_then(|parent| parent.select(last)) {
            // It came from a tree, so it fits.
            Some(child) => {
                _ = start.root.descend_or_create(above).and_then(|at| at.replace(last, child))
            }
            None => _ = start.root.delete_at(&hops),
        }
    }
    start
}

/// Writing unshares a branch, whatever is written. A leaf is known only by the branch that has it.
fn is_written(old: &Branch, new: &Branch, hops: &[Hop<'_>]) -> bool {
    let both = |depth| old.descend(&hops[..depth]).zip(new.descend(&hops[..depth]));
    let nearest = both(hops.len()).or_else(|| both(hops.len() - 1));
    nearest.is_some_and(|(old, new)| !old.is(new))
}
