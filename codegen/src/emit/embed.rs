//! The schema as a byte string, so that the generated files are all text.

use yang_schema::Schema;

const LINE_LENGTH: usize = 120;

pub(super) fn schema(schema: &Schema) -> String {
    // A space is escaped too, because one at the start of a continued line would be dropped.
    let spell = |byte: u8| match byte {
        b'!'..=b'~' if byte != b'"' && byte != b'\\' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    };
    let spellings: Vec<_> = (0..=u8::MAX).map(spell).collect();
    let (mut text, mut line) = (String::from("b\"\\\n"), 0);
    for byte in schema.encode() {
        let spelling = &spellings[usize::from(byte)];
        text.push_str(spelling);
        line += spelling.len();
        if line >= LINE_LENGTH {
            text.push_str("\\\n");
            line = 0;
        }
    }
    text + "\"\n"
}
