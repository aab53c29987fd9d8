//! Generates the types of the simulator's rules, and of the application that the tests drive.

use yang_codegen::{Builder, Error};

fn main() -> Result<(), Error> {
    Builder::new().name("simulation").module("cargo-yang-simulation").generate()?;
    // The published crate has no tests.
    if std::path::Path::new("tests/yang").is_dir() {
        let modules = ["example-bgp", "example-interfaces", "example-vault", "ietf-interfaces"];
        let builder = Builder::new().name("tests").search_path("tests/yang");
        modules.into_iter().fold(builder, Builder::module).generate()?;
    }
    Ok(())
}
