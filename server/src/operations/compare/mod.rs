//! `compare`, of RFC 9144 and of its first draft.

mod dampening;
mod handlers;

use std::iter::successors;
use std::time::Duration;

use yang_runtime::__private::for_reply;
use yang_runtime::datastore::{Datastore, Origin, Read, Snapshot};
use yang_runtime::{
    Change, Diff, Filter, InstanceIdentifier, Query, Result, Trail, Tree, WithDefaults,
};

use super::Caller;

struct Comparison {
    source: Datastore,
    target: Datastore,
    filter: Option<Filter>,
    /// Whether state data counts even if only one side can have any.
    all: bool,
    report_origin: bool,
    dampening: Duration,
}

/// The changes that turn the source into the target.
struct Differences {
    diff: Diff,
    /// Those of the diff's that have lasted.
    changes: Vec<Change>,
}

impl Comparison {
    fn patch_id(&self) -> String {
        format!("{} to {}", self.source.identity().name(), self.target.identity().name())
    }

    async fn run(&self, caller: &Caller) -> Result<Differences> {
        caller.session.server().0.comparisons.admit(caller.session.user())?;
        if !self.dampening.is_zero() {
            return self.dampened(caller).await;
        }
        let diff = self.diff(caller, &caller.datastores().snapshot()).await?;
        Ok(Differences { changes: diff.changes().to_vec(), diff })
    }

    fn read(&self, datastore: &Datastore) -> Read {
        let mut query = self.filter.clone().into_iter().fold(Query::new(), Query::filter);
        if (self.source == Datastore::Operational) != (self.target == Datastore::Operational) {
            // <operational> has the defaults in use, and each would be a difference.
            query = query.with_defaults(WithDefaults::ReportAll);
            query = if self.all { query } else { query.config(true) };
        }
        let read = Read::new(datastore.clone()).query(query);
        if self.report_origin && *datastore == Datastore::Operational {
            read.with_origin()
        } else {
            read
        }
    }

    async fn diff(&self, caller: &Caller, snapshot: &Snapshot) -> Result<Diff> {
        let [source, target] =
            [&self.source, &self.target].map(|side| caller.restricted(self.read(side)));
        let (mut source, mut target) = match self.source == self.target {
            // Providers are asked once a request.
            true => snapshot.read(&source).await.map(|tree| (tree.clone(), tree))?,
            false => snapshot.read_both(&source, &target).await?,
        };
        [source, target] = [source, target].map(|tree| for_reply(&tree, caller.format));
        let diff = source.diff(&target)?;
        if !self.report_origin {
            return Ok(diff);
        }
        for change in diff.changes() {
            spell_origin(&mut source, change.path())?;
            spell_origin(&mut target, change.path())?;
        }
        source.diff(&target)
    }
}

/// A value in a patch has no parent to inherit its origin from.
fn spell_origin(tree: &mut Tree, path: &InstanceIdentifier) -> Result<()> {
    let is_config = Trail::new(tree.schema(), path)?.node().is_some_and(|node| node.is_config());
    let mut lineage = successors(Some(path.clone()), InstanceIdentifier::parent);
    match lineage.find_map(|path| tree.annotations(path).get::<Origin>()) {
        Some(origin) if is_config && tree.contains(path) => {
            tree.annotate(path, |annotations| annotations.set::<Origin>(origin))
        }
        _ => Ok(()),
    }
}
