//! Each floor of the runtime uses only those before it, and names the module that defines a name.

use std::fs;
use std::path::{Path, PathBuf};

const FLOORS: [&str; 12] = [
    "base",
    "tree",
    "xpath",
    "codec",
    "validate",
    "edit",
    "document",
    "diff",
    "query",
    "typed",
    "datastore",
    "by_path",
];

/// The same inside the codec.
const CODEC: [&str; 23] = [
    "scan",
    "escape",
    "spool",
    "chunks",
    "text",
    "missing",
    "meaning",
    "expression",
    "unions",
    "outline",
    "definition",
    "reader",
    "head",
    "context",
    "instance_data",
    "start",
    "frame",
    "json",
    "xml",
    "places",
    "decode",
    "write",
    "any",
];

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// The start of each path from the crate's root in the code of a module, with `super` resolved.
fn uses(module: &[String], text: &str) -> Vec<Vec<String>> {
    let code = text
        .split("#[cfg(test)]")
        .next()
        .unwrap()
        .lines()
        .map(|line| line.split("//").next().unwrap());
    let code = code.collect::<Vec<_>>().join(" ");
    let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
    let starts = starts
        .filter(|(at, _)| !code[..*at].ends_with(['$', ':']) && !code[..*at].ends_with("(in "));
    let mut all = Vec::new();
    for (at, _) in starts {
        let rest = &code[at..];
        let (written, after) =
            rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap());
        let mut path = module.to_vec();
        for step in written.split("::").filter(|step| !step.is_empty()) {
            match step {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                _ => path.push(step.into()),
            }
        }
        match after.strip_prefix('{').filter(|_| written.ends_with("::")) {
            Some(group) => {
                let names = group
                    .split('}')
                    .next()
                    .unwrap()
                    .split(',')
                    .map(|name| name.trim().split("::").next().unwrap());
                all.extend(
                    names
                        .filter(|name| !name.is_empty())
                        .map(|name| [&path[..], &[name.into()]].concat()),
                );
            }
            None => all.push(path),
        }
    }
    // The macros that `base` exports are at the root.
    all.retain(|path| !path.first().is_some_and(|first| first.starts_with("__")));
    all
}

fn faults(module: &[String], text: &str) -> Vec<String> {
    let rank = |order: &[&str], name: Option<&String>| {
        order.iter().position(|known| Some(*known) == name.map(String::as_str))
    };
    let is_allowed =
        |path: &Vec<String>| match (rank(&FLOORS, path.first()), rank(&FLOORS, module.first())) {
            (Some(3), Some(3)) => rank(&CODEC, path.get(1))
                .is_some_and(|used| rank(&CODEC, module.get(1)).is_none_or(|own| used <= own)),
            (used, own) => used.is_some() && used <= own,
        };
    let wrong = uses(module, text).into_iter().filter(|path| !is_allowed(path));
    wrong.map(|path| format!("{} uses {}", module.join("::"), path.join("::"))).collect()
}

#[test]
fn no_floor_uses_a_later_one_or_the_root() {
    let mut found = Vec::new();
    for file in files(Path::new("src")) {
        let name = file.strip_prefix("src").unwrap().with_extension("");
        let module: Vec<String> = name
            .iter()
            .map(|step| step.to_str().unwrap().into())
            .filter(|step| step != "mod")
            .collect();
        if !matches!(module[0].as_str(), "lib" | "private") {
            assert!(FLOORS.contains(&module[0].as_str()), "{file:?} is on no floor");
            found.extend(faults(&module, &fs::read_to_string(&file).unwrap()));
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn each_way_upwards_is_found() {
    let count = |module: [&str; 2], code| faults(&module.map(String::from), code).len();
    assert_eq!(
        count(["tree", "walk"], "use crate::base::error::Error; use super::Branch; // crate::diff"),
        0
    );
    assert_eq!(
        count(
            ["tree", "walk"],
            "use crate::{Tree, base::x}; use super::super::edit::Patch; crate::diff::f();"
        ),
        3
    );
    assert_eq!(count(["codec", "frame"], "use super::{context, xml};"), 1);
}
