//! The schema and the modules as string literals, so that the generated files are all text.

use yang_parser::ModuleText;
use yang_schema::__private::methods::*;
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

pub(super) fn texts(modules: &[ModuleText]) -> String {
    let row = |module: &ModuleText| {
        let lines: Vec<_> = module
            .text()
            .split_inclusive('\n')
            .map(|line| line.escape_default().to_string())
            .collect();
        // The white space after a continued line is dropped, so the first of it is escaped.
        let text = lines.join("\\\n").replace("\\\n ", "\\\n\\x20");
        format!("    ({:?}, {:?}, \"{text}\"),\n", module.name(), module.revision())
    };
    format!("&[\n{}]\n", modules.iter().map(row).collect::<String>())
}
