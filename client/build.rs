//! Generates the types that the tests and the manual use.

fn main() -> Result<(), yang_codegen::Error> {
    // The published crate has no tests.
    if std::path::Path::new("tests/yang").is_dir() {
        let builder = yang_codegen::Builder::new().search_path("tests/yang");
        builder.module("plant").module("ietf-origin").generate()?;
    }
    Ok(())
}
