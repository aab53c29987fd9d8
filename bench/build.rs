//! Generates the types of the `router` set.

use std::path::Path;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let shared = Path::new("../../shared");
    let set = std::fs::read_to_string(shared.join("bench/sets/router.txt"))
        .map_err(|error| format!("the benchmark needs the modules in ../shared: {error}"))?;
    let files = set.lines().map(|line| shared.join("corpus").join(line));
    Ok(files
        .fold(yang_codegen::Builder::new().module("ietf-origin"), yang_codegen::Builder::module)
        .generate()?)
}
