//! Generates the types of the two data sets.

use std::path::Path;

use yang_codegen::Builder;

include!("src/interface_modules.rs");

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let shared = Path::new("../../shared");
    let set = |name| {
        std::fs::read_to_string(shared.join(format!("bench/sets/{name}.txt")))
            .map_err(|error| format!("the benchmark needs the modules in ../shared: {error}"))
    };
    let file = |line| shared.join("corpus").join(line);
    let (router, openconfig) = (set("router")?, set("openconfig")?);
    router
        .lines()
        .map(file)
        .fold(Builder::new().module("ietf-origin"), Builder::module)
        .generate()?;
    let builder = Builder::new().name("openconfig").named_only(true).paths(false).openconfig(true);
    let files = interface_modules(&openconfig).map(file);
    Ok(files.fold(builder, Builder::module).generate()?)
}
