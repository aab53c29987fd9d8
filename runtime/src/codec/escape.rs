//! Text and attributes as XML has them.

use super::scan::plain_length;

/// Appends text. A carriage return, and in an attribute any line break, would not survive reading.
#[inline]
pub(crate) fn escape(out: &mut String, mut text: &str, is_attribute: bool) {
    loop {
        let at = plain_length(text.as_bytes(), [b'&', b'<', b'>', b'"']);
        out.push_str(&text[..at]);
        let Some(byte) = text.as_bytes().get(at) else { return };
        out.push_str(match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'\r' => "&#13;",
            b'"' if is_attribute => "&quot;",
            b'\n' if is_attribute => "&#10;",
            b'\t' if is_attribute => "&#9;",
            _ => &text[at..=at],
        });
        text = &text[at + 1..];
    }
}

pub(crate) fn attribute(out: &mut String, name: &[&str], value: &str) {
    out.push(' ');
    name.iter().for_each(|part| out.push_str(part));
    out.push_str("=\"");
    escape(out, value, true);
    out.push('"');
}
