//! The rules of RFC 7950 and RFC 6020, a case each, in `tests/rules`.
//!
//! A case expects `ok`, or exactly one error (or else one warning) of a code, on the line that
//! ends in `// <-` if there is one. Its text is the body of the module `a`, which is linted. A
//! section `--- NAME` is the body of another module, unless `submodule`, `1.0` or `whole` follows.
//!
//! In `tests/guidelines`, a case expects one finding of a code, or `no` and the code, whatever other
//! warnings there are. If it has no text of its own, its first section is linted.

mod support;

use std::path::{Path, PathBuf};

use support::Case;
use yang_parser::{Compiler, Diagnostic, Level};
use yang_tools::Linter;

fn file(heading: &str, body: &str) -> (String, String) {
    let words: Vec<_> = heading.split(' ').collect();
    let name = words[0].split('@').next().unwrap();
    let version = if words.contains(&"1.0") { "1" } else { "1.1" };
    let text = if words.contains(&"whole") {
        body.into()
    } else if words.contains(&"submodule") {
        format!(
            "submodule {name} {{ yang-version {version}; belongs-to a {{ prefix a; }}\n{body}}}\n"
        )
    } else {
        support::module(name, body).replacen("1.1", version, 1)
    };
    (format!("{}.yang", words[0]), text)
}

/// Returns the place that is marked.
fn write(case: &Case<'_>, folder: &Path) -> Option<(PathBuf, usize)> {
    let mut mark = None;
    for (name, text) in
        [("a", case.body)].iter().chain(&case.sections).map(|(h, body)| file(h, body))
    {
        let line = text.lines().position(|line| line.ends_with("// <-"));
        mark = line.map(|line| (folder.join(&name), line + 1)).or(mark);
        std::fs::write(folder.join(name), text).unwrap();
    }
    mark
}

fn place(diagnostic: &Diagnostic) -> Option<(PathBuf, usize)> {
    diagnostic.labels().first().map(|label| (label.file().to_owned(), label.start().0))
}

fn check(case: &Case<'_>) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let mark = write(case, folder.path());
    let mut found = Linter::new(Compiler::new().module(folder.path().join("a.yang"))).run();
    if found.iter().any(|diagnostic| diagnostic.level() == Level::Error) {
        found.retain(|diagnostic| diagnostic.level() == Level::Error);
    }
    let is_right = match &found[..] {
        [] => case.expected == "ok",
        [only] => only.code().name() == case.expected && (mark.is_none() || mark == place(only)),
        _ => false,
    };
    if is_right { Ok(()) } else { Err(format!("{found:?}")) }
}

#[test]
fn each_rule_is_enforced_once_and_in_its_place() {
    support::check_cases("tests/rules", check);
}

#[test]
fn each_guideline_tells_like_cases_apart() {
    support::check_cases("tests/guidelines", |case| {
        let folder = tempfile::tempdir().unwrap();
        support::write_versioning(folder.path());
        let mark = write(case, folder.path());
        let name =
            if case.body.is_empty() { file(case.sections[0].0, "").0 } else { "a.yang".into() };
        let mut found = Linter::new(Compiler::new().module(folder.path().join(name))).ietf().run();
        let code = case.expected.trim_start_matches("no ");
        found.retain(|one| one.name() == code || one.level() == Level::Error);
        let is_right = match &found[..] {
            [] => code != case.expected,
            [only] => only.name() == case.expected && (mark.is_none() || mark == place(only)),
            _ => false,
        };
        if is_right { Ok(()) } else { Err(format!("{found:?}")) }
    });
}
