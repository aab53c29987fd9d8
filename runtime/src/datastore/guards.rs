//! What a server's access control and limits need of the datastores. None of it is public API.

use std::sync::Arc;

use super::Datastores;
use super::names::Datastore;
use super::read::Read;
use crate::base::error::{Error, ErrorTag, Result};
use crate::query::Reach;
use crate::tree::{Retain, Trail, Tree};
use crate::xpath::{Judge, Stop};

/// Holds a [`Read`] to what its reader may do.
pub trait GuardedRead {
    /// Limits the work of the query that it has, and gives up once `stop` is raised.
    #[must_use]
    fn limited(self, work: u64, stop: Stop) -> Self;

    /// Hides what a reader may not see: from the filter, and from the result.
    #[must_use]
    fn restrict(self, judge: impl Fn(&Trail<'_>) -> Retain + Send + Sync + 'static) -> Self;
}

impl GuardedRead for Read {
    fn limited(mut self, work: u64, stop: Stop) -> Self {
        self.query = self.query.max_work(work).stop_on(stop);
        self
    }

    fn restrict(mut self, judge: impl Fn(&Trail<'_>) -> Retain + Send + Sync + 'static) -> Self {
        self.judge = Some(Arc::new(judge));
        self
    }
}

/// For [`Proposal::apply`](crate::edit::Proposal::apply): merges content for a datastore with all
/// that it is validated with.
pub fn combiner(datastores: &Datastores, datastore: &Datastore) -> impl Fn(&Tree) -> Tree {
    let snapshot = datastores.snapshot();
    move |tree| snapshot.state().config.combined(snapshot.settings(), datastore, tree)
}

/// Checks of [`Datastores`] as one reader sees them.
pub trait GuardedDatastores {
    /// Checks that what a message refers to exists for a reader. Otherwise validating it would
    /// tell whether hidden instances exist.
    fn validate_references(
        &self,
        message: &Tree,
        judge: &Judge,
    ) -> impl Future<Output = Result<()>> + Send;
}

impl GuardedDatastores for Datastores {
    async fn validate_references(&self, message: &Tree, judge: &Judge) -> Result<()> {
        let snapshot = self.snapshot();
        let providers = snapshot.providers_in(&Reach::of_message(message));
        let checked = message.validate_message_for(&snapshot.pull(providers).await?.0, Some(judge));
        let faults = checked.err().into_iter().flat_map(Error::split);
        Error::gather(faults.filter(|fault| fault.tag() == ErrorTag::DataMissing))
    }
}
