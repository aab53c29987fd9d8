//! Leaves out the differences that do not last a whole period.

use std::collections::HashSet;

use tokio::time::{Instant, sleep_until};
use yang_runtime::{Change, ChangeKind, Diff, Error, ErrorTag, InstanceIdentifier, Result};

use super::{Comparison, Differences};
use crate::operations::Caller;

impl Comparison {
    /// Compares after every change of the period. Comparing only at its two ends would report a
    /// difference that went away and came back.
    pub(super) async fn dampened(&self, caller: &Caller) -> Result<Differences> {
        let limit = caller.session.server().limits().dampening();
        if self.dampening > limit {
            let message = format!("the longest dampening period is {} s", limit.as_secs_f64());
            return Err(Error::new(ErrorTag::ResourceDenied, message));
        }
        let (datastores, end) = (caller.datastores(), Instant::now() + self.dampening);
        let mut watch = datastores.watch();
        let mut diff = self.diff(caller, &datastores.snapshot()).await?;
        let (mut lasting, mut is_over) = (all_instances(&diff)?, false);
        while !lasting.is_empty() && !is_over {
            let snapshot = tokio::select! {
                biased;
                () = caller.session.closed() => return Err(crate::session::closed()),
                snapshot = watch.next(), if Instant::now() < end => snapshot,
                () = sleep_until(end) => {
                    is_over = true;
                    datastores.snapshot()
                }
            };
            diff = self.diff(caller, &snapshot).await?;
            let now = all_instances(&diff)?;
            lasting.retain(|path| now.contains(path));
            // Changes that come faster than they are compared must not keep the thread.
            tokio::task::yield_now().await;
        }
        let mut changes = Vec::new();
        for change in diff.changes() {
            if instances(&diff, change)?.iter().any(|path| lasting.contains(path)) {
                changes.push(change.clone());
            }
        }
        Ok(Differences { diff, changes })
    }
}

fn all_instances(diff: &Diff) -> Result<HashSet<InstanceIdentifier>> {
    let each = diff.changes().iter().map(|change| instances(diff, change));
    Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// The instances that differ in a change. A leaf differs all along if at first its whole entry is
/// missing, and then only its value is wrong.
fn instances(diff: &Diff, change: &Change) -> Result<Vec<InstanceIdentifier>> {
    let tree = match change.kind() {
        ChangeKind::Create => diff.after(),
        ChangeKind::Delete => diff.before(),
        _ => return Ok(vec![change.path().clone()]),
    };
    let mut found = Vec::new();
    tree.walk(change.path(), |trail| {
        if trail.node().is_some_and(|node| !node.is_non_presence_container()) {
            found.push(trail.path());
        }
    })?;
    Ok(found)
}
