//! Messages on a byte stream.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::time::{Instant, sleep_until};
use yang_protocol::netconf::{Decoder, Framing, FramingError};

/// However small messages have to be, this many bytes of requests may wait for their turn.
const MIN_BACKLOG: usize = 16 << 20;
/// How long a full backlog may hold back what follows it, which may be the end of the channel.
const MAX_STALL: Duration = Duration::from_secs(2);

#[derive(Debug, thiserror::Error)]
pub(super) enum WireError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Framing(#[from] FramingError),
    #[error("too many of the client's requests wait for an answer")]
    Backlog,
}

pub(super) struct Wire<S> {
    reader: ReadHalf<S>,
    writer: WriteHalf<S>,
    buffer: Vec<u8>,
    decoder: Decoder,
    framing: Framing,
    max_backlog: usize,
    /// Since when the backlog has been full while one request runs.
    full_since: Option<Instant>,
    is_at_end: bool,
}

impl<S: AsyncRead + AsyncWrite> Wire<S> {
    pub(super) fn new(stream: S, message_size: usize) -> Self {
        let (reader, writer) = tokio::io::split(stream);
        Self {
            reader,
            writer,
            buffer: vec![0; 32 << 10],
            decoder: Decoder::new(message_size),
            framing: Framing::EndOfMessage,
            max_backlog: message_size.max(MIN_BACKLOG),
            full_since: None,
            is_at_end: false,
        }
    }

    pub(super) fn framing(&self) -> Framing {
        self.framing
    }

    pub(super) fn set_framing(&mut self, framing: Framing) {
        self.framing = framing;
        self.decoder.set_framing(framing);
    }

    /// The next message; `None` at the end of the stream. Cancelling it loses nothing.
    pub(super) async fn receive(&mut self) -> Result<Option<Vec<u8>>, WireError> {
        self.full_since = None;
        loop {
            let message = self.decoder.next_message()?;
            if message.is_some() || self.is_at_end {
                return Ok(message);
            }
            let length = self.reader.read(&mut self.buffer).await?;
            self.accept(length);
        }
    }

    /// Takes in what comes while a request runs, so that the end of the channel is not stuck behind
    /// it. It resolves only if reading fails or the backlog stays full. Cancelling it loses nothing.
    pub(super) async fn read_ahead(&mut self) -> WireError {
        while !self.is_at_end {
            if self.decoder.backlog() > self.max_backlog {
                sleep_until(*self.full_since.get_or_insert_with(Instant::now) + MAX_STALL).await;
                return WireError::Backlog;
            }
            match self.reader.read(&mut self.buffer).await {
                Ok(length) => self.accept(length),
                Err(error) => return error.into(),
            }
        }
        std::future::pending().await
    }

    pub(super) async fn send(&mut self, message: &str) -> Result<(), WireError> {
        self.send_framed(&self.framing.encode(message)).await
    }

    /// It reads while it writes. Otherwise the requests of a client that pipelines would fill the
    /// queues of SSH, and hold up the window adjustments that the write waits for.
    pub(super) async fn send_framed(&mut self, mut rest: &[u8]) -> Result<(), WireError> {
        while !rest.is_empty() {
            tokio::select! {
                biased;
                written = self.writer.write(rest) => match written? {
                    0 => return Err(io::Error::from(io::ErrorKind::WriteZero).into()),
                    length => rest = &rest[length..],
                },
                length = self.reader.read(&mut self.buffer), if !self.is_at_end => {
                    self.accept(length?);
                    if self.decoder.backlog() > self.max_backlog {
                        return Err(WireError::Backlog);
                    }
                }
            }
        }
        Ok(self.writer.flush().await?)
    }

    fn accept(&mut self, length: usize) {
        self.is_at_end = length == 0;
        self.decoder.feed(&self.buffer[..length]);
    }
}
