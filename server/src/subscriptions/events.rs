//! Reads a stream's log for one subscription.

use std::sync::atomic::Ordering;

use tokio::sync::watch;
use yang_runtime::Result;

use super::streams::{Log, Stream};
use super::subscription::Kind;
use super::worker::{Context, Produced};
use super::{Moment, messages};

pub(super) struct Events {
    log: watch::Receiver<Log>,
    /// The number of the next record.
    cursor: u64,
    /// The number of the first record that is not replayed, until that has been reached.
    replay_end: Option<u64>,
    has_begun: bool,
}

impl Events {
    pub(super) fn new(stream: &Stream, start: Option<Moment>) -> Self {
        let receiver = stream.log.subscribe();
        let log = stream.log.borrow();
        let first = start.and_then(|start| log.records.iter().position(|one| one.time >= start));
        let cursor = first.map_or(log.end(), |at| log.first + at as u64);
        Self { log: receiver, cursor, replay_end: start.map(|_| log.end()), has_begun: false }
    }

    pub(super) fn is_ready(&mut self, context: &Context) -> bool {
        let log = self.log.borrow_and_update();
        let next = self.cursor.checked_sub(log.first).map(|at| log.records.get(at as usize));
        let has_stopped =
            context.terms.stop.is_some_and(|(_, at)| at <= tokio::time::Instant::now());
        let is_in_time =
            |time| !has_stopped || context.terms.stop.is_none_or(|(stop, _)| time <= stop);
        self.replay_end.is_some()
            || next.is_none_or(|next| next.is_some_and(|one| is_in_time(one.time)))
    }

    pub(super) fn catch_up(&mut self) {
        self.cursor = self.cursor.max(self.log.borrow().first);
    }

    pub(super) async fn changed(&mut self) {
        // The terms keep the stream, and so the sender.
        _ = self.log.changed().await;
    }

    pub(super) fn produce(&mut self, context: &Context) -> Result<Produced> {
        let Context { subscription, terms, server } = context;
        if self.replay_end.take_if(|end| *end <= self.cursor).is_some() {
            return Ok(Produced::State(match subscription.kind {
                Kind::Created(_) => messages::of_replay(subscription, "replayComplete"),
                _ => messages::state(subscription, "replay-completed", None),
            }));
        }
        let log = self.log.borrow();
        // A replay of RFC 5277 starts with the earliest that there is, and promises no more.
        if !std::mem::replace(&mut self.has_begun, true)
            && matches!(subscription.kind, Kind::Created(_))
            && self.replay_end.is_some_and(|end| log.first < end)
        {
            self.cursor = self.cursor.max(log.first);
        }
        let Some(at) = self.cursor.checked_sub(log.first) else {
            self.cursor = log.first;
            return Ok(Produced::Gap);
        };
        let Some(record) = log.records.get(at as usize).cloned() else {
            return Ok(Produced::Nothing);
        };
        drop(log);
        self.cursor += 1;
        if terms.stop.is_some_and(|(stop, _)| record.time > stop) {
            return Ok(Produced::Nothing);
        }
        let query = terms.query.clone().map(|query| query.stop_on(subscription.stop.clone()));
        let passes = |query| record.tree.query(query).map(|selected| !selected.is_empty());
        if !context.policy(&server.datastores().snapshot()).may_receive(&record.tree)
            || !query.as_ref().map_or(Ok(true), passes)?
        {
            subscription.excluded.fetch_add(1, Ordering::Relaxed);
            return Ok(Produced::Nothing);
        }
        messages::event(subscription.format, record.time, &record.tree).map(Produced::Record)
    }
}
