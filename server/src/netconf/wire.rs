//! Messages on a byte stream.

use std::io;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadHalf, WriteHalf};

use super::framing::{Decoder, Framing, FramingError};

/// However small messages have to be, this many bytes of requests may wait for their turn.
const MIN_BACKLOG: usize = 16 << 20;

#[derive(Debug, thiserror::Error)]
pub(super) enum WireError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Framing(#[from] FramingError),
    #[error("the client sends requests and does not read the replies")]
    Backlog,
}

pub(super) struct Wire<S> {
    reader: ReadHalf<S>,
    writer: WriteHalf<S>,
    buffer: Vec<u8>,
    decoder: Decoder,
    framing: Framing,
    max_backlog: usize,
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
            is_at_end: false,
        }
    }

    pub(super) fn framing(&self) -> Framing {
        self.framing
    }

    pub(super) fn set_framing(&mut self, framing: Framing) {
        (self.framing, self.decoder.framing) = (framing, Some(framing));
    }

    /// The next message; `None` at the end of the stream. Cancelling it loses nothing.
    pub(super) async fn receive(&mut self) -> Result<Option<Vec<u8>>, WireError> {
        loop {
            let message = self.decoder.next()?;
            if message.is_some() || self.is_at_end {
                return Ok(message);
            }
            let length = self.reader.read(&mut self.buffer).await?;
            self.accept(length);
        }
    }

    /// Takes in what comes while a request runs, so that the end of the channel is not stuck behind
    /// it. It resolves only if reading fails. Cancelling it loses nothing.
    pub(super) async fn read_ahead(&mut self) -> WireError {
        while !self.is_at_end && self.decoder.backlog() < self.max_backlog {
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
