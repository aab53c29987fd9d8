//! gNMI paths, into typed paths.
#![no_main]

use yang_fuzz::model::Root;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let pattern = Root::path().shop().shelf().each().holds();
    if let Ok(path) = pattern.parse_gnmi(text) {
        let written = path.to_gnmi().expect("what was read can be written");
        assert_eq!(pattern.parse_gnmi(&written), Ok(path));
    }
});
