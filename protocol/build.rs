//! Generates the types and the handler traits of the standard operations.

use yang_codegen::{Builder, Error};

fn main() -> Result<(), Error> {
    Builder::new().server_modules().generate()?;
    // It shares its name and namespace with RFC 9144, so it needs a schema of its own.
    Builder::new().name("draft").module("ietf-nmda-compare@2017-10-30").generate()
}
