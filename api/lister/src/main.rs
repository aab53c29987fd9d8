//! Prints the public API in a file of rustdoc's JSON, an item a line.

use std::collections::{BTreeSet, HashSet};
use std::error::Error;

use regex_lite::{Captures, Regex};

/// A trait that a type lacks, or a mark of the compiler's that nobody relies on.
const INCIDENTAL: &str =
    r" !\w+::|::(Freeze|\w*Unpin|\w*UnwindSafe|StructuralPartialEq|TrivialClone) for ";
/// A block of methods that has no bounds.
const PLAIN_IMPL: &str = r"^impl(<[^:]*>)? [\w:]+(<.*>)?$";

fn main() -> Result<(), Box<dyn Error>> {
    let json = std::env::args_os().nth(1).ok_or("usage: api-lister FILE.json")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    let is_trait_impl = |line: &str| line.starts_with("impl") && line.contains(" for ");
    let trait_impls: HashSet<_> =
        api.items().filter(|item| is_trait_impl(&item.to_string())).map(|item| item.id()).collect();
    let (incidental, plain_impl) = (Regex::new(INCIDENTAL)?, Regex::new(PLAIN_IMPL)?);
    let path = Regex::new(r"\b([a-z_0-9]+)((?:::[a-z_0-9]+)*)((?:::\w+)+)")?;
    let mut seen = BTreeSet::new();
    for item in api.items() {
        let line = item.to_string();
        // The trait says which methods its implementations have.
        let is_implied = item.parent_id().is_some_and(|parent| trait_impls.contains(&parent))
            && !line.starts_with("pub type ");
        let is_noise = if is_trait_impl(&line) { &incidental } else { &plain_impl }.is_match(&line);
        let line = without_private_modules(&path, &line);
        if !is_implied && !is_noise && seen.insert(line.clone()) {
            println!("{line}");
        }
    }
    Ok(())
}

/// The item keeps its public path. The types that it mentions keep only their crate and name, as
/// rustdoc gives the private modules that define them.
fn without_private_modules(path: &Regex, line: &str) -> String {
    let mut is_own = !line.starts_with("impl");
    let shorten = |found: &Captures<'_>| match (&found[1], &found[3]) {
        _ if std::mem::take(&mut is_own) => found[0].to_owned(),
        ("core" | "alloc" | "std", name) => name.trim_start_matches(':').to_owned(),
        (owner, name) => format!("{owner}{name}"),
    };
    path.replace_all(line, shorten).into_owned()
}
