//! The rules of RFC 7950 and RFC 6020, a case each, in `tests/rules`.
//!
//! A case expects `ok`, or exactly one error (or else one warning) of a code, on the line that
//! ends in `// <-` if there is one. Its text is the body of the module `a`, which is linted. A
//! section `--- NAME` is the body of another module, unless `submodule`, `1.0` or `whole` follows.

mod support;

use support::Case;
use yang_parser::{Compiler, Level};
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

fn check(case: &Case<'_>) -> Result<(), String> {
    let (folder, mut mark) = (tempfile::tempdir().unwrap(), None);
    for (name, text) in
        [("a", case.body)].iter().chain(&case.sections).map(|(h, body)| file(h, body))
    {
        let line = text.lines().position(|line| line.ends_with("// <-"));
        mark = line.map(|line| (folder.path().join(&name), line + 1)).or(mark);
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut found = Linter::new(Compiler::new().module(folder.path().join("a.yang"))).run();
    if found.iter().any(|diagnostic| diagnostic.level() == Level::Error) {
        found.retain(|diagnostic| diagnostic.level() == Level::Error);
    }
    let is_right = match &found[..] {
        [] => case.expected == "ok",
        [only] => {
            let place =
                only.labels().first().map(|label| (label.file().to_owned(), label.start().0));
            only.code().name() == case.expected && (mark.is_none() || mark == place)
        }
        _ => false,
    };
    if is_right { Ok(()) } else { Err(format!("{found:?}")) }
}

#[test]
fn each_rule_is_enforced_once_and_in_its_place() {
    support::check_cases("tests/rules", check);
}
