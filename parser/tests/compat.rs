//! The update rules of RFC 7950 section 11, a case each, in `tests/compat`.
//!
//! A case has the body of the old module and then, under `--- new`, that of the new one. It
//! expects `ok`, or exactly one change of a code.

mod support;

use yang_parser::Compiler;
use yang_parser::inspect::compare;

fn changes(old: String, new: String) -> Vec<yang_parser::Diagnostic> {
    compare(&Compiler::new().source("old.yang", old), &Compiler::new().source("new.yang", new))
        .unwrap()
}

#[test]
fn each_change_is_judged_once() {
    support::check_cases("tests/compat", |case| {
        let new = format!("{} revision 2024-01-01;", case.sections[0].1);
        let found = changes(support::module("a", case.body), support::module("a", &new));
        let codes: Vec<_> = found.iter().map(|change| change.code().name()).collect();
        let is_right = codes == [case.expected] || codes.is_empty() && case.expected == "ok";
        if is_right { Ok(()) } else { Err(format!("{found:?}")) }
    });
}

#[test]
fn the_name_and_the_namespace_stay_but_the_prefix_may_change() {
    let old = support::module("a", "leaf x { type int8; must '../a:x'; }");
    let new =
        |from, to| old.replace("prefix a;", "prefix a; revision 2024-01-01;").replace(from, to);
    let messages =
        |new| changes(old.clone(), new).iter().map(|c| c.message().to_owned()).collect::<String>();
    assert_eq!(messages(new("module a", "module b")), "module `a`: its name is now `b`");
    assert_eq!(messages(new("example:a", "example:b")), "module `a`: its namespace has changed");
    assert_eq!(messages(new("prefix a", "prefix b").replace("a:x", "b:x")), "");
}
