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
    /// When the first update was due, which is the anchor if none is given (section 4.2).
    first: Option<Instant>,
    pub(super) due: Instant,
    has_begun: bool,
}

impl Periodic {
    /// Without an anchor, the first update is due at once.
    pub(super) fn new(datastore: Datastore, period: Duration, anchor: Option<Moment>) -> Self {
        let wait = anchor.map(|anchor| anchor.until_multiple(period)).unwrap_or_default();
        Self {
            datastore,
            period,
            anchor,
            first: None,
            due: Instant::now() + wait,
            has_begun: false,
        }
    }

    pub(super) fn modify(&mut self, period: Duration, anchor: Option<Moment>) {
        if (period, anchor) == (self.period, self.anchor) {
            return;
        }
        *self = Self { first: self.first, ..Self::new(self.datastore.clone(), period, anchor) };
        if let (None, Some(first)) = (anchor, self.first) {
            let past = first.elapsed().as_nanos() % period.as_nanos().max(1);
            self.due += period.saturating_sub(Duration::from_nanos(past as u64));
        }
    }

    pub(super) fn catch_up(&mut self) {
        self.has_begun = false;
    }

    pub(super) async fn produce(&mut self, context: &Context) -> Result<Produced> {
        let missed = self.due.elapsed().as_nanos() / self.period.as_nanos().max(1);
        self.due += self.period * u32::try_from(missed).unwrap_or(u32::MAX);
        if missed > 0 && std::mem::take(&mut self.has_begun) {
            return Ok(Produced::Gap);
        }
        self.first.get_or_insert(self.due);
        context.subscription.first_update.get_or_init(Moment::now);
        (self.due, self.has_begun) = (self.due + self.period, true);
        let snapshot = context.server.datastores().snapshot();
        let policy = context.policy(&snapshot);
        let read = snapshot.read_available(&context.read(&self.datastore, &policy)).await?;
        let is_incomplete = read.missing.iter().any(|fault| policy.may_tell(fault));
        messages::contents(&context.subscription, &read.tree, is_incomplete).map(Produced::Record)
    }
}
