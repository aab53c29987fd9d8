//! YANG library documents, and the headers of instance data files.
#![no_main]

use std::sync::{Arc, LazyLock};

use yang_parser::{Compiler, LibrarySource, Schema, YangLibrary};
use yang_runtime::{Format, Reader};

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    let compiler = Compiler::new().module("ietf-netconf-acm");
    compiler.compile().expect("it is bundled").into_schema()
});

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    if let Err(error) = LibrarySource::of_instance_data("input", content) {
        assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'));
    }
    if let Ok(read) = Reader::new().infer(true).read_tree(&SCHEMA, content)
        && let Some(header) = read.instance_data
    {
        let text = header.to_text(&read.value, Format::Json).expect("it has no anydata");
        let again = Reader::new().infer(true).read_tree(&SCHEMA, text).expect("it is read back");
        assert_eq!(again.instance_data, Some(header));
    }
    let Ok(library) = YangLibrary::parse("input", content) else { return };
    let again = YangLibrary::parse("output", library.to_json()).expect("it is read back");
    let names = |library: &YangLibrary| {
        Vec::from_iter(library.modules().iter().map(|m| (m.to_string(), m.is_implemented())))
    };
    assert_eq!(names(&again), names(&library));
    let _ = Compiler::new().library(library).compile();
});
