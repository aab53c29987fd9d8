//! From the bytes that people save to text.

use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Code, Diagnostic, Report};
use crate::source::{Source, Span};

pub fn decode(path: &Path, bytes: Vec<u8>, faults: &mut Vec<Diagnostic>) -> Arc<Source> {
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (declared_encoding(&bytes).unwrap_or(UTF_8), 0),
    });
    let (text, fault) = if encoding == UTF_8 && mark == 0 {
        match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                let text = WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0;
                (text.into_owned(), Some(Code::LegacyEncoding))
            }
        }
    } else {
        let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
        (text.into_owned(), malformed.then_some(Code::Unreadable))
    };
    let path = path.strip_prefix(".").unwrap_or(path);
    let source = Arc::new(Source::new(path.into(), unix_line_ends(text)));
    if let Some(code) = fault {
        let (is_culprit, message): (fn(char) -> bool, _) = match code {
            Code::LegacyEncoding => {
                (|c| !c.is_ascii(), "the file is not UTF-8; it is read as Windows-1252".into())
            }
            _ => (|c| c == '\u{FFFD}', format!("the file is not valid {}", encoding.name())),
        };
        let (at, culprit) = source.text.match_indices(is_culprit).next().unwrap_or_default();
        let span = Span { source: source.clone(), range: at..at + culprit.len() };
        faults.report(code, span, message).advise("save the file as UTF-8");
    }
    source
}

/// The encoding in an XML declaration.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let value = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = value.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}

/// A checkout with other line ends has to give the same schema.
fn unix_line_ends(text: String) -> String {
    match (text.contains('\r'), text.contains('\n')) {
        (false, _) => text,
        // A file that was converted twice has two carriage returns to a line.
        (true, true) => text.replace("\r\r\n", "\n").replace("\r\n", "\n"),
        (true, false) => text.replace('\r', "\n"),
    }
}
