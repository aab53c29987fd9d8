//! Whatever a document says of mounts is compiled or refused, and the document can then be validated.
#![no_main]

use yang_parser::{Compiler, MountData};
use yang_runtime::{Content, Tree};

const HOST: &str = include_str!("../../tests/yang/mounting/host.yang");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(data) = MountData::parse("data", bytes).ok().filter(|data| !data.is_empty()) else {
        return;
    };
    let Ok(compiled) = Compiler::new().source("host.yang", HOST).mount_data(data).compile() else {
        return;
    };
    let tree = Tree::from_json(compiled.schema(), bytes)
        .or_else(|_| Tree::from_xml(compiled.schema(), bytes));
    drop(tree.and_then(|tree| tree.validate(Content::Data)));
});
