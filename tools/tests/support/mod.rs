//! What the test files share.
#![allow(dead_code)]

use std::path::Path;

use yang_parser::{Compiler, Diagnostic};
use yang_tools::Linter;

/// A YANG 1.1 module of this name round a body, whose first line is line 2.
pub(crate) fn module(name: &str, body: &str) -> String {
    format!(
        "module {name} {{ yang-version 1.1; namespace \"urn:example:{name}\"; prefix {name};\n{body}\n}}\n"
    )
}

/// Puts the extensions of the drafts on versioning into a folder.
pub(crate) fn write_versioning(folder: &Path) {
    for (name, body) in [
        (
            "ietf-yang-revisions",
            "extension non-backwards-compatible; extension recommended-min-date { argument d; }",
        ),
        (
            "ietf-yang-semver",
            "extension version { argument v; } extension recommended-min-version { argument v; }",
        ),
    ] {
        std::fs::write(folder.join(format!("{name}.yang")), module(name, body)).unwrap();
    }
}

pub(crate) fn lint_text(file_name: &str, text: impl Into<Vec<u8>>) -> Vec<Diagnostic> {
    Linter::new(Compiler::new().source(file_name, text)).run()
}

/// The line and the code of each diagnostic.
pub(crate) fn places(diagnostics: &[Diagnostic]) -> Vec<(usize, &'static str)> {
    let line =
        |diagnostic: &Diagnostic| diagnostic.labels().first().map_or(0, |label| label.start().0);
    diagnostics.iter().map(|diagnostic| (line(diagnostic), diagnostic.code().name())).collect()
}

/// Diagnostics as a person sees them, with paths relative to `folder`.
pub(crate) fn rendered(diagnostics: &[Diagnostic], folder: &Path) -> String {
    let text: String = diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n\n")).collect();
    text.replace(&format!("{}{}", folder.display(), std::path::MAIN_SEPARATOR), "")
}

/// One case of a `.cases` file: `=== TITLE -> EXPECTED`, and sections that start with `--- `.
pub(crate) struct Case<'a> {
    pub(crate) expected: &'a str,
    /// What comes before the first section.
    pub(crate) body: &'a str,
    /// The heading and the text of each.
    pub(crate) sections: Vec<(&'a str, &'a str)>,
}

/// Runs `check` on each case of each file in a folder, and fails with all that it objects to.
pub(crate) fn check_cases(folder: &str, check: impl Fn(&Case<'_>) -> Result<(), String>) {
    let (mut count, mut failures) = (0, Vec::new());
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap().replace('\r', "");
        for case in text.split("=== ").skip(1) {
            let (heading, rest) = case.split_once('\n').unwrap();
            let (_, expected) = heading.split_once(" -> ").unwrap();
            let mut parts = rest.split("--- ");
            let body = parts.next().unwrap();
            let sections = parts.map(|part| part.split_once('\n').unwrap()).collect();
            let outcome = check(&Case { expected, body, sections });
            failures.extend(outcome.err().map(|failure| format!("{heading}\n    {failure}")));
            count += 1;
        }
    }
    assert!(count > 0, "{folder} has no cases");
    assert!(
        failures.is_empty(),
        "{} of {count} cases fail:\n{}",
        failures.len(),
        failures.join("\n")
    );
}
