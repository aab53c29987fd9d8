//! XML, into trees and into generated structs.
#![no_main]

libfuzzer_sys::fuzz_target!(|document: &[u8]| {
    yang_fuzz::check_document(document, yang_runtime::Format::Xml);
});
