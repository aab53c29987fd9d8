//! Generates the types and the handler traits of the standard operations.

use yang_codegen::{Builder, Error};

fn main() -> Result<(), Error> {
    Builder::new().server_modules().generate()?;
    // The application that the tests drive. The published crate does not have it.
    if std::path::Path::new("tests/yang").is_dir() {
        let modules = ["example-bgp", "example-interfaces", "example-vault", "ietf-interfaces"];
        let builder = Builder::new().name("tests").search_path("tests/yang");
        modules.into_iter().fold(builder, Builder::module).generate()?;
    }
    // It shares its name and namespace with RFC 9144, so it needs a schema of its own.
    Builder::new().name("draft").module("ietf-nmda-compare@2017-10-30").generate()
}
