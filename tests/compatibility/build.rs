use yang_codegen::{Builder, Error};

fn main() -> Result<(), Error> {
    let radio = || Builder::new().search_path("yang").module("example-radio").module("ietf-origin");
    radio().name("client").generate()?;
    radio().name("device").server_modules().generate()
}
