//! A message that was saved with the chunked framing of NETCONF (RFC 6242 section 4.2).

use crate::base::error::{Error, ErrorTag, Result};

/// The size that a chunk's header gives, and what follows the header.
fn header(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let rest = bytes.strip_prefix(b"#")?;
    let (digits, rest) = rest.split_at(rest.iter().position(|byte| !byte.is_ascii_digit())?);
    Some((str::from_utf8(digits).ok()?.parse().ok()?, after_break(rest)?))
}

fn after_break(bytes: &[u8]) -> Option<&[u8]> {
    bytes.strip_prefix(b"\n").or_else(|| bytes.strip_prefix(b"\r\n"))
}

/// The message without its framing. `None` if it has none.
pub(super) fn join(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    let framed = bytes.trim_ascii_start();
    let Some((_, first)) = header(framed).filter(|(_, xml)| xml.trim_ascii().starts_with(b"<"))
    else {
        return Ok(None);
    };
    // An editor changes the sizes with the line breaks.
    let with_line_feeds = || {
        let is_return = |at: usize| framed[at..].starts_with(b"\r\n");
        by_sizes(
            &(0..framed.len())
                .filter(|&at| !is_return(at))
                .map(|at| framed[at])
                .collect::<Vec<_>>(),
        )
    };
    let Some(message) = by_sizes(framed).or_else(with_line_feeds).or_else(|| lone_chunk(first))
    else {
        let message = "the chunks do not make one message of the sizes that they state: \
            save one message as it was sent, or without its framing";
        return Err(Error::new(ErrorTag::MalformedMessage, message).with_rule("RFC 6242 4.2"));
    };
    // The lines of the first chunk keep their numbers.
    let breaks = bytes[..bytes.len() - first.len()].iter().copied().filter(|&byte| byte == b'\n');
    Ok(Some(breaks.chain(message).collect()))
}

fn by_sizes(mut framed: &[u8]) -> Option<Vec<u8>> {
    let mut message = Vec::with_capacity(framed.len());
    loop {
        let (size, rest) = header(framed)?;
        let (chunk, rest) = rest.split_at_checked(size)?;
        message.extend_from_slice(chunk);
        if matches!(rest.trim_ascii(), b"" | b"##") {
            return Some(message);
        }
        framed = after_break(rest)?;
    }
}

/// One chunk needs no size, so it may have been edited.
fn lone_chunk(chunk: &[u8]) -> Option<Vec<u8>> {
    let chunk = chunk.trim_ascii_end();
    let chunk = chunk.strip_suffix(b"##").unwrap_or(chunk);
    let mut lines = chunk.split_inclusive(|&byte| byte == b'\n');
    lines.all(|line| header(line).is_none()).then(|| chunk.to_vec())
}
