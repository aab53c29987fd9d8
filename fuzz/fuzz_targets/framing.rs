//! NETCONF framing: the same messages however the bytes arrive, and none past the limit.
#![no_main]

// The file alone, as it is private to the server and needs none of its dependencies.
#[path = "../../server/src/netconf/framing.rs"]
mod framing;

use framing::{Decoder, Framing, FramingError};

fn decode(input: &[u8], piece: usize, limit: usize) -> (Vec<Vec<u8>>, Option<FramingError>) {
    let (mut decoder, mut messages) = (Decoder::new(limit), Vec::new());
    for bytes in input.chunks(piece) {
        decoder.feed(bytes);
        loop {
            match decoder.next() {
                Ok(Some(message)) => messages.push(message),
                Ok(None) => break,
                Err(error) => return (messages, Some(error)),
            }
        }
    }
    (messages, None)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [piece, limit, input @ ..] = data else { return };
    let (piece, limit) = (usize::from(*piece) + 1, usize::from(*limit) * 4);
    let whole = decode(input, usize::MAX, limit);
    assert_eq!(decode(input, piece, limit), whole);
    assert!(whole.0.iter().all(|message| message.len() <= limit));

    let message = format!("<a>{}</a>", String::from_utf8_lossy(input));
    for framing in [Framing::Chunked, Framing::EndOfMessage] {
        let (messages, error) = decode(&framing.encode(&message).repeat(2), piece, usize::MAX);
        assert_eq!((messages.len(), error), (2, None), "{framing:?}");
        // The marker is written with an entity, which means the same.
        let plain = |text: &[u8]| String::from_utf8_lossy(text).replace("&gt;", ">");
        assert!(messages.iter().all(|decoded| plain(decoded) == plain(message.as_bytes())));
    }
});
