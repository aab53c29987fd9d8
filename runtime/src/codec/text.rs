//! From the bytes that people save to text, and from offsets to lines and columns.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::base::error::{Error, ErrorTag, Position, Result};

/// Follows a byte-order mark or an XML declaration, and drops NETCONF's framing.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    // A chunk may end inside a character, but a file that was saved in UTF-16 is decoded first.
    if let Some(message) = super::chunks::join(bytes)? {
        return characters(&message).map(|text| text.into_owned().into());
    }
    let text = characters(bytes)?;
    Ok(match super::chunks::join(text.as_bytes())? {
        Some(message) => String::from_utf8_lossy(&message).into_owned().into(),
        None => text,
    })
}

fn characters(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = match (Encoding::for_bom(bytes), bytes) {
        (Some(marked), _) => marked,
        (None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, _) => (declared(bytes)?, 0),
    };
    let bytes = &bytes[mark..];
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) else {
        let (text, _) = encoding.decode_without_bom_handling(bytes);
        let message = format!("the document is not valid {}: save it as UTF-8", encoding.name());
        let mut error = Error::new(ErrorTag::MalformedMessage, message);
        error.set_position(Positions::new(&text).of(text.find('\u{FFFD}').unwrap_or(0)));
        return Err(error);
    };
    Ok(match (text.trim_end().strip_suffix("]]>]]>").map(str::len), text) {
        (Some(end), Cow::Borrowed(text)) => Cow::Borrowed(&text[..end]),
        (Some(end), Cow::Owned(text)) => Cow::Owned(text[..end].into()),
        (None, text) => text,
    })
}

fn declared(bytes: &[u8]) -> Result<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let label = || {
        let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
        declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
    };
    let Some(label) = label() else { return Ok(UTF_8) };
    // Text that can be read this far as ASCII is not UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding).ok_or_else(
        || {
            Error::new(
                ErrorTag::MalformedMessage,
                format!("the document declares the unknown encoding {label:?}"),
            )
        },
    )
}

/// Turns offsets into positions, in one pass over the text if they ascend.
pub(crate) struct Positions<'t> {
    text: &'t [u8],
    offset: usize,
    position: Position,
}

impl<'t> Positions<'t> {
    pub(crate) fn new(text: &'t str) -> Self {
        Self { text: text.as_bytes(), offset: 0, position: Position { line: 1, column: 1 } }
    }

    pub(crate) fn of(&mut self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        if offset < self.offset {
            (self.offset, self.position) = (0, Position { line: 1, column: 1 });
        }
        for at in self.offset..offset {
            match self.text[at] {
                b'\r' if self.text.get(at + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => {
                    self.position = Position { line: self.position.line + 1, column: 1 }
                }
                0x80..0xC0 => {}
                _ => self.position.column += 1,
            }
        }
        self.offset = offset;
        self.position
    }
}

/// A fault in the text itself, at an offset.
pub(crate) type Malformed = (Error, usize);

pub(crate) fn placed(text: &str) -> impl Fn(Malformed) -> Error {
    |(mut error, offset)| {
        error.set_position(Positions::new(text).of(offset));
        error
    }
}

pub(crate) fn read_all(mut input: impl std::io::Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let failed = |error| {
        Error::new(ErrorTag::OperationFailed, format!("the document cannot be read: {error}"))
    };
    input.read_to_end(&mut bytes).map_err(failed).map(|_| bytes)
}
