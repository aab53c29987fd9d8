//! The schema as a byte string, so that the generated files are all text.

use std::fmt::Write;

use yang_schema::Schema;

use crate::output::MARK;

const LINE_LENGTH: usize = 120;

pub(super) fn schema(schema: &Schema) -> String {
    let (mut text, mut line) = (format!("{MARK}. Do not edit.\nb\"\\\n"), 0);
    for byte in schema.encode() {
        let start = text.len();
        // A space is escaped too, because one at the start of a continued line would be dropped.
        let _ = match byte {
            b'!'..=b'~' if byte != b'"' && byte != b'\\' => text.write_char(byte.into()),
            _ => write!(text, "\\x{byte:02x}"),
        };
        line += text.len() - start;
        if line >= LINE_LENGTH {
            text.push_str("\\\n");
            line = 0;
        }
    }
    text + "\"\n"
}
