//! Modules through the formatter, and any text through its reader of comments and as frames of
//! an editor.
#![no_main]

use yang_tools::__private::read_frame;
use yang_tools::{Compiler, Formatter, Linter, Syntax};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&width, content)) = input.split_first() else { return };
    let framed =
        [format!("Content-Length: {}\r\n\r\n", content.len()).as_bytes(), content].concat();
    assert!(matches!(read_frame(&mut &framed[..]), Ok(Some(_))));
    let _ = read_frame(&mut &content[..]);

    // The comment makes the linter read the file as an editor does, with or without syntax errors.
    let commented = [b"// yang-lint: allow(warning)\n", content].concat();
    Linter::new(Compiler::new().source("input.yang", commented)).run();

    let formatter = Formatter::new().width(usize::from(width / 2)).canonical_order(width % 2 == 1);
    let yang = formatter.clone().syntax(Syntax::Yang);
    let Ok(once) = yang.format("input", content) else { return };
    let twice = yang.format("input", &once).expect("what is formatted can be formatted");
    // A carriage return in a value may tip the count that decides the line ends.
    assert_eq!(twice.replace('\r', ""), once.replace('\r', ""));
    if let Ok(yin) = formatter.syntax(Syntax::Yin).format("input", once) {
        let is_writable = !yin.contains("&#13;");
        assert!(yang.format("input", yin).is_ok() || !is_writable);
    }
});
