//! Server-sent events, in which RESTCONF carries notifications (RFC 8040 section 6.4).

use std::{fmt, mem};

use crate::netconf::FramingError;

/// Takes the body of an event stream in pieces of any size, and gives the data of its events.
pub struct EventDecoder {
    limit: usize,
    line: Vec<u8>,
    data: Vec<u8>,
    /// Whether the last byte was a carriage return, which a line feed may belong to.
    is_after_return: bool,
}

impl EventDecoder {
    /// A decoder of events of up to `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self { limit, line: Vec::new(), data: Vec::new(), is_after_return: false }
    }

    /// Takes bytes that have arrived, and calls `event` for each that they complete.
    ///
    /// # Errors
    ///
    /// If an event is too big.
    pub fn feed(
        &mut self,
        bytes: &[u8],
        mut event: impl FnMut(Vec<u8>),
    ) -> Result<(), FramingError> {
        for &byte in bytes {
            match (byte, mem::replace(&mut self.is_after_return, byte == b'\r')) {
                (b'\n', true) => {}
                (b'\n' | b'\r', _) if self.line.is_empty() => {
                    self.data.pop();
                    if !self.data.is_empty() {
                        event(mem::take(&mut self.data));
                    }
                }
                (b'\n' | b'\r', _) => {
                    let line = self.line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.line);
                    if let Some(value) = line.strip_prefix(b"data:") {
                        self.data.extend(value.strip_prefix(b" ").unwrap_or(value));
                        self.data.push(b'\n');
                    }
                    self.line.clear();
                }
                _ if self.line.len() + self.data.len() >= self.limit => {
                    return Err(FramingError::TooBig(self.limit));
                }
                _ => self.line.push(byte),
            }
        }
        Ok(())
    }
}

impl fmt::Debug for EventDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventDecoder").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_survive_any_split() {
        let input = b": ping\r\n\r\nid: 1\r\ndata: <a>\r\ndata:  </a>\r\n\r\ndata:b\n\ndata: half";
        for piece in 1..=input.len() {
            let (mut decoder, mut events) = (EventDecoder::new(20), Vec::new());
            for bytes in input.chunks(piece) {
                decoder.feed(bytes, |event| events.push(event)).unwrap();
            }
            assert_eq!(events, [&b"<a>\n </a>"[..], b"b"]);
            assert_eq!(decoder.feed(&[b'x'; 20], drop), Err(FramingError::TooBig(20)));
        }
    }
}
