//! Takes requests to the device, and each of its messages to whoever waits for it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::sync::{mpsc, oneshot};
use yang_protocol::netconf::{Decoder, Framing, Incoming, write_rpc};

use crate::error::{Error, ErrorKind, Result};
use crate::events::queue::{self, Receiver, Sender};
use crate::lock;
use crate::reply::as_utf8;
use crate::transport::Stream;

pub(super) const CLOSE: &str = "<close-session/>";
/// How long a device gets for the last requests of a client that has been dropped.
const FAREWELL: Duration = Duration::from_secs(10);
/// An idle session has only the small buffer.
const READ_SIZES: [usize; 2] = [2 << 10, 64 << 10];

/// Sends requests, and does not keep the session open.
#[derive(Clone)]
pub(super) struct Requester {
    state: Arc<Mutex<State>>,
    requests: mpsc::UnboundedSender<String>,
}

pub(super) struct Exchange {
    pub(super) requester: Requester,
    limit: usize,
    /// The task sees it go, even while it is stuck in a write.
    _presence: oneshot::Sender<()>,
}

/// From when on a listener gets notifications.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Since {
    Now,
    /// From the reply to the last request so far.
    LastRequest,
}

#[derive(Default)]
struct State {
    last_id: u64,
    /// Also those that nobody waits for any more, so that their replies go to nobody else.
    waiting: BTreeMap<u64, oneshot::Sender<Result<Vec<u8>>>>,
    /// The latest request that has been answered.
    answered: u64,
    /// Each with the request whose reply it starts after.
    listeners: Vec<(u64, Sender)>,
    /// Why no more requests are taken.
    end: Option<Error>,
}

/// In TLS 1.3, a device refuses the client's certificate only after the handshake.
fn broken(error: std::io::Error) -> Error {
    crate::transport::tls::refusal(&error).unwrap_or_else(|| lost(error))
}

pub(super) fn lost(reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Connection, format_args!("the session has ended: {reason}"))
}

/// The next message.
pub(super) async fn receive(
    reader: &mut ReadHalf<Stream>,
    decoder: &mut Decoder,
) -> Result<Vec<u8>> {
    let mut buffer = Vec::with_capacity(READ_SIZES[0]);
    loop {
        if let Some(message) = decoder.next_message().map_err(Error::protocol)? {
            return Ok(as_utf8(message));
        }
        if reader.read_buf(&mut buffer).await.map_err(broken)? == 0 {
            return Err(lost("the device has closed the connection"));
        }
        decoder.feed(&buffer);
        let is_full = buffer.len() == buffer.capacity();
        buffer.clear();
        buffer.reserve(READ_SIZES[usize::from(is_full)]);
    }
}

impl Exchange {
    pub(super) fn start(
        (mut reader, mut decoder): (ReadHalf<Stream>, Decoder),
        (mut writer, framing): (WriteHalf<Stream>, Framing),
        limit: usize,
    ) -> Self {
        let (state, (requests, mut queue)) =
            (Arc::<Mutex<State>>::default(), mpsc::unbounded_channel::<String>());
        let (shared, (presence, absence)) = (state.clone(), oneshot::channel());
        tokio::spawn(async move {
            let read = async {
                loop {
                    let message = receive(&mut reader, &mut decoder).await?;
                    let kind = Incoming::of(&message).map_err(Error::protocol)?;
                    lock(&shared).deliver(kind, message)?;
                }
            };
            let write = async {
                while let Some(request) = queue.recv().await {
                    writer.write_all(&framing.encode(&request)).await?;
                    writer.flush().await?;
                }
                std::future::pending().await
            };
            let farewell = async {
                _ = absence.await;
                tokio::time::sleep(FAREWELL).await;
            };
            let end = tokio::select! {
                biased;
                Err::<(), Error>(error) = read => error,
                Err::<(), std::io::Error>(error) = write => lost(error),
                () = farewell => closed(),
            };
            lock(&shared).finish(end);
            _ = tokio::time::timeout(FAREWELL, writer.shutdown()).await;
        });
        Self { requester: Requester { state, requests }, limit, _presence: presence }
    }

    pub(super) fn refuse_more(&self) {
        lock(&self.requester.state).end.get_or_insert_with(closed);
    }

    pub(super) fn listen(&self, since: Since) -> Receiver {
        let ((sender, receiver), mut state) =
            (queue::channel(self.limit), lock(&self.requester.state));
        state.listeners.retain(|(_, listener)| listener.is_wanted());
        let start = if since == Since::LastRequest { state.last_id } else { 0 };
        match state.end.clone() {
            Some(error) => sender.fail(error),
            None => state.listeners.push((start, sender)),
        }
        receiver
    }
}

impl Requester {
    /// Queues a request, and gives its reply.
    pub(super) fn send(&self, operation: &str) -> impl Future<Output = Result<Vec<u8>>> + use<> {
        let ((sender, reply), mut state) = (oneshot::channel(), lock(&self.state));
        match state.end.clone() {
            Some(error) => _ = sender.send(Err(error)),
            None => {
                // Under the lock, so that requests go out in the order of their numbers.
                state.last_id += 1;
                let id = state.last_id;
                if self.requests.send(write_rpc(id, operation)).is_ok() {
                    state.waiting.insert(id, sender);
                }
            }
        }
        async { reply.await.unwrap_or_else(|_| Err(lost("its runtime has stopped"))) }
    }
}

fn closed() -> Error {
    lost("it was closed")
}

impl Drop for Exchange {
    fn drop(&mut self) {
        drop(self.requester.send(CLOSE));
    }
}

impl State {
    fn deliver(&mut self, kind: Incoming, message: Vec<u8>) -> Result<()> {
        let Incoming::Reply(id) = kind else {
            let message = Arc::new(message);
            let answered = self.answered;
            self.listeners.retain(|(start, own)| *start > answered || own.send(message.clone()));
            return Ok(());
        };
        let waiter = match id.as_deref() {
            // Requests are answered in order (RFC 6241 section 4.5).
            None | Some("") => self.waiting.pop_first(),
            Some(id) => id.parse().ok().and_then(|id| self.waiting.remove_entry(&id)),
        };
        let stray = || Error::protocol(format_args!("a reply to no request, with the id {id:?}"));
        let (number, waiter) = waiter.ok_or_else(stray)?;
        self.answered = self.answered.max(number);
        _ = waiter.send(Ok(message));
        Ok(())
    }

    fn finish(&mut self, error: Error) {
        for waiter in std::mem::take(&mut self.waiting).into_values() {
            _ = waiter.send(Err(error.clone()));
        }
        let error = self.end.get_or_insert(error);
        self.listeners.drain(..).for_each(|(_, listener)| listener.fail(error.clone()));
    }
}
