//! The two ways of marking where a message ends (RFC 6242 section 4).

use std::{fmt, mem};

const END_OF_MESSAGE: &str = "]]>]]>";
const END_OF_CHUNKS: &[u8] = b"\n##\n";
/// `\n#4294967295\n`
const LONGEST_HEADER: usize = 13;
/// Some clients copy all that they have of a chunk each time more of it arrives.
const CHUNK_SIZE: usize = 64 << 10;

/// How the end of a message is marked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// That of base:1.0, and of every hello.
    EndOfMessage,
    /// That of base:1.1.
    Chunked,
}

impl Framing {
    /// A message as it goes on the wire.
    pub fn encode(self, message: &str) -> Vec<u8> {
        if self == Self::EndOfMessage {
            // The marker can stand in an attribute or a comment inside anydata.
            return (message.replace(END_OF_MESSAGE, "]]>]]&gt;") + END_OF_MESSAGE).into_bytes();
        }
        let (mut out, mut rest) = (Vec::with_capacity(message.len() + 32), message);
        while !rest.is_empty() {
            // Some clients decode each chunk on its own.
            let fits = (1..=CHUNK_SIZE.min(rest.len())).rfind(|&at| rest.is_char_boundary(at));
            let (chunk, after) = rest.split_at(fits.unwrap_or(rest.len()));
            out.extend_from_slice(format!("\n#{}\n", chunk.len()).as_bytes());
            out.extend_from_slice(chunk.as_bytes());
            rest = after;
        }
        out.extend_from_slice(END_OF_CHUNKS);
        out
    }
}

/// Why bytes are no message. After it, there is no telling where the next message starts.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FramingError {
    /// The message is over this limit, in bytes.
    #[error("the message is larger than the limit of {0} bytes")]
    TooBig(usize),
    /// The chunked framing is broken.
    #[error("expected a chunk header or the end of the chunks (RFC 6242 section 4.2)")]
    BadChunk,
}

/// Takes bytes in pieces of any size, and gives messages.
pub struct Decoder {
    /// `None` until the first message shows how it is framed: some clients send a chunked hello.
    framing: Option<Framing>,
    limit: usize,
    input: Vec<u8>,
    /// How much of `input` has been used.
    taken: usize,
    message: Vec<u8>,
    /// How much of the current chunk is still to come.
    chunk_left: usize,
}

impl Decoder {
    /// A decoder of messages of up to `limit` bytes. The first message shows it the framing.
    pub fn new(limit: usize) -> Self {
        let (input, message) = (Vec::new(), Vec::new());
        Self { framing: None, limit, input, taken: 0, message, chunk_left: 0 }
    }

    /// Expects this framing from the next message on, as after the hellos.
    pub fn set_framing(&mut self, framing: Framing) {
        self.framing = Some(framing);
    }

    /// Takes bytes that have arrived. They wait in the [backlog](Self::backlog), which has no limit.
    pub fn feed(&mut self, bytes: &[u8]) {
        if self.taken >= self.backlog() {
            self.input.drain(..mem::take(&mut self.taken));
            self.input.shrink_to(2 * self.input.len().max(CHUNK_SIZE));
        }
        self.input.extend_from_slice(bytes);
    }

    /// How many bytes wait to be decoded.
    pub fn backlog(&self) -> usize {
        self.input.len() - self.taken
    }

    fn rest(&self) -> &[u8] {
        &self.input[self.taken..]
    }

    /// The next message, if all of it has come.
    ///
    /// # Errors
    ///
    /// If the message is too big or badly framed.
    pub fn next_message(&mut self) -> Result<Option<Vec<u8>>, FramingError> {
        if self.message.is_empty() && self.chunk_left == 0 {
            // White space between messages, such as a terminal adds, means nothing.
            self.taken += self.backlog() - self.rest().trim_ascii_start().len();
            let Some(&first) = self.rest().first() else { return Ok(None) };
            let shown = if first == b'#' { Framing::Chunked } else { Framing::EndOfMessage };
            self.framing.get_or_insert(shown);
        }
        let is_complete = match self.framing {
            Some(Framing::Chunked) => self.take_chunks()?,
            _ => self.take_until_marker()?,
        };
        Ok(is_complete.then(|| mem::take(&mut self.message)))
    }

    fn take(&mut self, length: usize) {
        self.message.extend_from_slice(&self.input[self.taken..][..length]);
        self.taken += length;
    }

    fn make_room(&self, length: usize) -> Result<(), FramingError> {
        if length > self.limit.saturating_sub(self.message.len()) {
            return Err(FramingError::TooBig(self.limit));
        }
        Ok(())
    }

    fn take_until_marker(&mut self) -> Result<bool, FramingError> {
        let end = memchr::memmem::find(self.rest(), END_OF_MESSAGE.as_bytes());
        // The last bytes may be the start of the marker.
        let length = end.unwrap_or(self.backlog().saturating_sub(END_OF_MESSAGE.len() - 1));
        self.make_room(length)?;
        self.take(length);
        self.taken += end.map_or(0, |_| END_OF_MESSAGE.len());
        Ok(end.is_some())
    }

    fn take_chunks(&mut self) -> Result<bool, FramingError> {
        loop {
            let length = self.chunk_left.min(self.backlog());
            self.take(length);
            self.chunk_left -= length;
            // The line feed before the first header went with the white space.
            let start: &[u8] = if self.message.is_empty() { b"#" } else { b"\n#" };
            let Some(header) = self.rest().strip_prefix(start) else {
                let may_become = start.starts_with(self.rest());
                return if may_become { Ok(false) } else { Err(FramingError::BadChunk) };
            };
            let Some(end) = header.iter().take(LONGEST_HEADER).position(|&byte| byte == b'\n')
            else {
                let may_become = header.len() < LONGEST_HEADER;
                return if may_become { Ok(false) } else { Err(FramingError::BadChunk) };
            };
            let size = match &header[..end] {
                b"#" if !self.message.is_empty() => None,
                digits => Some(chunk_size(digits).ok_or(FramingError::BadChunk)?),
            };
            self.taken += start.len() + end + 1;
            let Some(size) = size else { return Ok(true) };
            self.make_room(size)?;
            self.chunk_left = size;
        }
    }
}

/// It shows no bytes, since they may hold secrets.
impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("framing", &self.framing).finish_non_exhaustive()
    }
}

fn chunk_size(digits: &[u8]) -> Option<usize> {
    digits.first().filter(|first| matches!(first, b'1'..=b'9'))?;
    str::from_utf8(digits).ok()?.parse::<u32>().ok()?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(input: &[u8], piece: usize, limit: usize) -> Result<Vec<String>, FramingError> {
        let (mut decoder, mut messages) = (Decoder::new(limit), Vec::new());
        for bytes in input.chunks(piece) {
            decoder.feed(bytes);
            while let Some(message) = decoder.next_message()? {
                messages.push(String::from_utf8(message).unwrap());
            }
        }
        Ok(messages)
    }

    #[test]
    fn messages_survive_any_split() {
        let messages = ["<a>]]> ]]</a>", "<b>\n##\n\n#3\n é</b>"];
        for framing in [Framing::EndOfMessage, Framing::Chunked] {
            let input = messages.map(|message| framing.encode(message)).join(&b'\n');
            for piece in 1..=input.len() {
                assert_eq!(decode(&input, piece, 100).unwrap(), messages, "{framing:?} {piece}");
            }
        }
        assert_eq!(decode(b"\n#2\n<a\n#1\n \n#2\n/>\n##\n", 1, 5).unwrap(), ["<a />"]);
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let message = "€".repeat(CHUNK_SIZE);
        let encoded = Framing::Chunked.encode(&message);
        assert!(str::from_utf8(&encoded).is_ok());
        assert_eq!(decode(&encoded, 1000, usize::MAX).unwrap(), [message]);
    }

    #[test]
    fn bad_chunks_are_refused() {
        let headers =
            ["#0\n", "#01\n", "#+1\n", "##\n", "#4294967296\n", "#1\nab", "#11111111111111"];
        for input in headers {
            assert_eq!(decode(input.as_bytes(), 1, 100), Err(FramingError::BadChunk), "{input}");
        }
    }

    #[test]
    fn a_message_is_refused_before_its_end() {
        for input in ["\n#11\n", "\n#6\n123456\n#5\n", "<aaaaaaaaaaaaaaaaaaa"] {
            assert_eq!(decode(input.as_bytes(), 3, 10), Err(FramingError::TooBig(10)), "{input}");
        }
    }
}
