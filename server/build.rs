//! Generates the types of the application that the tests drive.

use yang_codegen::{Builder, Error};

fn main() -> Result<(), Error> {
    // The published crate has no tests.
    if std::path::Path::new("tests/yang").is_dir() {
        let modules = ["example-bgp", "example-interfaces", "example-vault", "ietf-interfaces"];
        let builder = Builder::new().name("tests").search_path("tests/yang");
        modules.into_iter().fold(builder, Builder::module).generate()?;
    }
    Ok(())
}
