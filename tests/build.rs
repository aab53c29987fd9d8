#[path = "src/builders.rs"]
mod builders;

fn main() -> Result<(), yang_codegen::Error> {
    println!("cargo::rerun-if-changed=yang");
    builders::all().iter().try_for_each(|(_, builder)| builder.generate())?;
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
