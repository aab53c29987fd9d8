//! The update rules of RFC 7950 section 11, a case each, in `tests/compat`.
//!
//! A case has the body of the old module and then, under `--- new`, that of the new one. It
//! expects `ok`, or exactly one change of a code.

mod support;

use yang_parser::Compiler;
use yang_tools::compare;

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

#[test]
fn every_place_that_loses_a_node_is_named() {
    let old = "grouping g { anydata x; } container p { uses g; } container q { uses g; }";
    for grouping in ["grouping g;", "grouping g { anydata x; }"] {
        let new = format!("revision 2024-01-01; {grouping} container p; container q;");
        let found = changes(support::module("a", old), support::module("a", &new));
        let messages: Vec<_> = found.iter().map(|change| change.message()).collect();
        assert_eq!(messages, ["the anydata `/a:p/x` is gone", "the anydata `/a:q/x` is gone"]);
    }
}

#[test]
fn what_a_module_newly_does_to_another_is_judged() {
    let base = support::module("a", "container c { leaf x { type int8; } }");
    let side = |other: Option<&str>| {
        let compiler = Compiler::new().source("a.yang", base.clone());
        other.into_iter().fold(compiler, |c, body| c.source("b.yang", support::module("b", body)))
    };
    for (body, expected) in [
        ("deviation /a:c/a:x { deviate not-supported; }", &["removed-definition"][..]),
        ("deviation /a:c/a:x { deviate replace { type boolean; } }", &["changed-type"]),
        ("deviation /a:c { deviate add { must x; } }", &["added-constraint"]),
        ("augment /a:c { anydata y { mandatory true; } }", &["added-constraint"]),
        ("augment /a:c { anydata y; }", &[]),
    ] {
        let new = side(Some(&format!("import a {{ prefix a; }} revision 2024-01-01; {body}")));
        for old in [None, Some("")] {
            let found = compare(&side(old), &new).unwrap();
            let codes: Vec<_> = found.iter().map(|change| change.code().name()).collect();
            assert_eq!(codes, expected, "{body} after {old:?}");
        }
        assert!(compare(&new, &new).unwrap().is_empty());
    }
}
