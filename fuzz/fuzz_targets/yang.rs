//! Modules in YANG or YIN, and documents that hold them, through all that takes a module.
#![no_main]

use std::path::Path;

use yang_codegen::__private::builder;
use yang_parser::__private::Settings;
use yang_parser::{Compiler, Level, Schema};
use yang_schema::__private::methods::*;
use yang_tools::{Diagram, Linter, compare, extract};

fn assert_plain(text: &str) {
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
}

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    // Without an extension, the content decides what the file is.
    let compiler = Compiler::new().source("input", content);
    for fault in Linter::new(compiler.clone()).ietf().run().iter().take(3) {
        assert_plain(&fault.to_string());
        assert!(!fault.to_short().contains(char::is_control));
    }
    for module in extract("input", content).modules {
        assert_eq!(Path::new(&module.file_name).file_name(), Some(module.file_name.as_ref()));
    }
    let Ok(compiled) = compiler.compile() else { return };
    let encoded = compiled.schema().encode();
    assert_eq!(Schema::decode(&encoded).expect("a schema can be decoded").encode(), encoded);

    let diagram = Diagram::new().groupings(true).structures(true);
    if let Ok(drawing) = diagram.draw(&compiler) {
        assert_plain(drawing.text());
    }
    let changes = compare(&compiler, &compiler).unwrap_or_default();
    assert!(changes.iter().all(|change| change.level() != Level::Error), "{changes:?}");

    let output = builder(compiler, &Settings::default()).render();
    for (name, code) in output.expect("what compiles has Rust code").files() {
        assert_plain(code);
        if name != "__schema.rs" {
            syn::parse_file(code).expect("generated code is Rust");
        }
    }
});
