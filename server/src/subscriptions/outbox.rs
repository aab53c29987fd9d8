//! The messages that wait for one receiver.

use std::collections::VecDeque;

use tokio::sync::watch;
use yang_runtime::{Error, Result};

use super::subscription::Id;

/// What a message takes beside its bytes.
const OVERHEAD: usize = 64;

pub(crate) struct Outbox {
    queue: watch::Sender<Queue>,
    limit: usize,
    /// Its subscriptions work in turn, so that one receiver keeps one thread busy at most.
    pub(super) turn: tokio::sync::Mutex<()>,
}

#[derive(Default)]
struct Queue {
    messages: VecDeque<(Id, String)>,
    bytes: usize,
    /// Why nothing follows the messages.
    end: Option<Error>,
}

impl Outbox {
    pub(crate) fn new(limit: usize) -> Self {
        Self { queue: watch::Sender::default(), limit, turn: tokio::sync::Mutex::default() }
    }

    /// Adds a message, whether or not there is room.
    pub(super) fn push(&self, id: Id, message: String) {
        self.queue.send_modify(|queue| {
            if queue.end.is_none() {
                queue.bytes += message.len() + OVERHEAD;
                queue.messages.push_back((id, message));
            }
        });
    }

    /// Takes back what a subscription has not had sent yet.
    pub(super) fn withdraw(&self, id: Id) {
        self.queue.send_modify(|queue| {
            queue.messages.retain(|(own, _)| *own != id);
            queue.bytes = queue.messages.iter().map(|(_, text)| text.len() + OVERHEAD).sum();
        });
    }

    pub(crate) fn end(&self, reason: Error) {
        self.queue.send_modify(|queue| _ = queue.end.get_or_insert(reason));
    }

    async fn until(&self, condition: impl FnMut(&Queue) -> bool) {
        // The sender lives as long as `self`.
        _ = self.queue.subscribe().wait_for(condition).await.map(drop);
    }

    pub(super) fn has_room(&self) -> bool {
        self.queue.borrow().bytes <= self.limit
    }

    /// Waits until at least half of it is free.
    pub(super) async fn room(&self) {
        self.until(|queue| queue.bytes <= self.limit / 2).await;
    }

    /// The next message, or why there is none. Cancelling it loses nothing.
    pub(crate) async fn next(&self) -> Result<String> {
        loop {
            self.until(|queue| !queue.messages.is_empty() || queue.end.is_some()).await;
            let mut next = None;
            self.queue.send_modify(|queue| {
                let message = queue.messages.pop_front().map(|(_, message)| message);
                queue.bytes -= message.as_ref().map_or(0, |message| message.len() + OVERHEAD);
                next = message.map(Ok).or_else(|| queue.end.clone().map(Err));
            });
            if let Some(next) = next {
                return next;
            }
        }
    }
}
