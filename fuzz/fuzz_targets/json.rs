//! JSON, into trees and into generated structs.
#![no_main]

libfuzzer_sys::fuzz_target!(|document: &[u8]| {
    let is_accepted = yang_fuzz::check_document(document, yang_runtime::Format::Json);
    // The reader also takes UTF-16, a byte-order mark and an empty file, which serde_json does not.
    if is_accepted && document.starts_with(b"{") && !document.contains(&0) {
        serde_json::from_slice::<serde::de::IgnoredAny>(document).expect("it is JSON");
    }
});
