//! The messages that wait for one subscriber. One that does not read holds up nobody else.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll};

use tokio::sync::mpsc;

use crate::error::{Error, ErrorKind, Result};

type Message = Arc<Vec<u8>>;

/// What a message takes beside its bytes.
const OVERHEAD: usize = 64;

pub(crate) struct Sender {
    messages: mpsc::UnboundedSender<Result<Message>>,
    bytes: Arc<AtomicUsize>,
    limit: usize,
}

pub(crate) struct Receiver {
    messages: mpsc::UnboundedReceiver<Result<Message>>,
    bytes: Arc<AtomicUsize>,
}

/// A queue of up to `limit` bytes, which always has room for one message.
pub(crate) fn channel(limit: usize) -> (Sender, Receiver) {
    let ((sender, receiver), bytes) = (mpsc::unbounded_channel(), Arc::<AtomicUsize>::default());
    (
        Sender { messages: sender, bytes: bytes.clone(), limit },
        Receiver { messages: receiver, bytes },
    )
}

impl Sender {
    /// Returns whether to go on.
    pub(crate) fn send(&self, message: Message) -> bool {
        let before = self.bytes.fetch_add(message.len() + OVERHEAD, Ordering::Relaxed);
        if before > 0 && before + message.len() > self.limit {
            let reason = format!("events were lost: more than {} bytes of them waited", self.limit);
            self.fail(Error::new(ErrorKind::Interrupted, reason));
            return false;
        }
        self.messages.send(Ok(message)).is_ok()
    }

    pub(crate) fn fail(&self, error: Error) {
        _ = self.messages.send(Err(error));
    }

    pub(crate) fn is_wanted(&self) -> bool {
        !self.messages.is_closed()
    }

    pub(crate) async fn unwanted(&self) {
        self.messages.closed().await;
    }
}

impl Receiver {
    pub(crate) fn poll(&mut self, context: &mut Context<'_>) -> Poll<Option<Result<Message>>> {
        let polled = self.messages.poll_recv(context);
        if let Poll::Ready(Some(Ok(message))) = &polled {
            self.bytes.fetch_sub(message.len() + OVERHEAD, Ordering::Relaxed);
        }
        polled
    }
}
