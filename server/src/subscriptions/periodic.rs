//! Updates by the clock (RFC 8641 section 3.1).

use std::time::Duration;

use tokio::time::Instant;
use yang_runtime::Result;
use yang_runtime::datastore::Datastore;

use super::worker::{Context, Produced};
use super::{Moment, messages};

pub(super) struct Periodic {
    datastore: Datastore,
    period: Duration,
    anchor: Option<Moment>,
    pub(super) due: Instant,
    has_begun: bool,
}

impl Periodic {
    /// Without an anchor, the first update is due at once.
    pub(super) fn new(datastore: Datastore, period: Duration, anchor: Option<Moment>) -> Self {
        let wait = anchor.map(|anchor| anchor.until_multiple(period)).unwrap_or_default();
        Self { datastore, period, anchor, due: Instant::now() + wait, has_begun: false }
    }

    pub(super) fn modify(&mut self, period: Duration, anchor: Option<Moment>) {
        if (period, anchor) != (self.period, self.anchor) {
            *self = Self::new(self.datastore.clone(), period, anchor);
        }
    }

    pub(super) async fn produce(&mut self, context: &Context) -> Result<Produced> {
        let missed = self.due.elapsed().as_nanos() / self.period.as_nanos().max(1);
        self.due += self.period * u32::try_from(missed).unwrap_or(u32::MAX);
        if missed > 0 && std::mem::take(&mut self.has_begun) {
            return Ok(Produced::Gap);
        }
        (self.due, self.has_begun) = (self.due + self.period, true);
        let snapshot = context.server.datastores().snapshot();
        let policy = context.policy(&snapshot);
        let read = snapshot.read_available(&context.read(&self.datastore, &policy)).await?;
        let is_incomplete = read.missing.iter().any(|fault| policy.may_tell(fault));
        messages::contents(&context.subscription, &read.tree, is_incomplete).map(Produced::Record)
    }
}
