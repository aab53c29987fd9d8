#[path = "src/builders.rs"]
mod builders;

fn main() -> Result<(), yang_codegen::Error> {
    println!("cargo::rerun-if-changed=yang");
    builders::all().iter().try_for_each(|(_, builder)| builder.generate())?;
    readme().generate()?;
    let bundled = [
        "ietf-netconf-nmda",
        "ietf-netconf-datastores",
        "ietf-nmda-compare",
        "ietf-netconf-ds-diff",
        "ietf-yang-opstate-metadata",
    ];
    bundled
        .iter()
        .fold(yang_codegen::Builder::new().name("bundled"), yang_codegen::Builder::module)
        .generate()
}

/// The module of the README, whose program is a doctest.
fn readme() -> yang_codegen::Builder {
    let mut blocks = include_str!("../README.md").split("```");
    let module = blocks.find_map(|block| block.strip_prefix("yang\n")).unwrap();
    let file = std::path::Path::new(&std::env::var_os("OUT_DIR").unwrap()).join("lab.yang");
    std::fs::write(&file, module).unwrap();
    // A file that is newer than this run would have Cargo run it again.
    let written = std::fs::File::options().write(true).open(&file).unwrap();
    written.set_modified(std::time::UNIX_EPOCH).unwrap();
    yang_codegen::Builder::new().module(file)
}
