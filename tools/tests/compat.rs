//! The update rules of RFC 7950 section 11, a case each, in `tests/compat`.
//!
//! A case has the body of the old module and then, under `--- new`, that of the new one. It
//! expects `ok`, or exactly one change of a code.

mod support;

use std::collections::BTreeSet;

use yang_parser::Compiler;
use yang_tools::{Changes, Compat, Level, compare};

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

/// The head of a file, with a revision for each version, oldest first. `!` marks one as breaking, `?`
/// stands for no version, and `-` for a revision that has been taken out.
fn history(versions: &str) -> String {
    let revision = |(year, version): (usize, &str)| {
        let mark = if version.ends_with('!') { "rev:non-backwards-compatible;" } else { "" };
        match version.trim_end_matches('!') {
            "-" => String::new(),
            "?" => format!("revision 202{year}-01-01 {{ {mark} }}"),
            version => format!("revision 202{year}-01-01 {{ v:version {version}; {mark} }}"),
        }
    };
    let all: Vec<_> = versions.split(' ').enumerate().map(revision).collect();
    let imports =
        "import ietf-yang-semver { prefix v; } import ietf-yang-revisions { prefix rev; }";
    imports.to_owned() + &all.into_iter().rev().collect::<String>()
}

/// Each side has the name and the body of each file. `a` is compared; `s` and `t` are its submodules.
fn versioned(compat: &Compat, sides: [&[(&str, String)]; 2]) -> Changes {
    let folders = sides.map(|files| {
        let folder = tempfile::tempdir().unwrap();
        support::write_versioning(folder.path());
        for (name, body) in files {
            let text = match *name {
                "s" | "t" => format!(
                    "submodule {name} {{ yang-version 1.1; belongs-to a {{ prefix a; }} {body} }}"
                ),
                _ => support::module(name, body),
            };
            std::fs::write(folder.path().join(format!("{name}.yang")), text).unwrap();
        }
        folder
    });
    let [old, new] = folders.each_ref().map(|f| Compiler::new().module(f.path().join("a.yang")));
    compat.between(&old, &new).unwrap()
}

/// The impact of each update, and the code of each error.
fn verdict(changes: &Changes) -> String {
    let impacts = changes.updates().iter().map(|update| format!("{:?}", update.impact()));
    let errors = changes.findings().iter().filter(|finding| finding.level() == Level::Error);
    impacts.chain(errors.map(|error| error.name().into())).collect::<Vec<_>>().join(" ")
}

fn by_drafts(old: &[(&str, String)], new: &[(&str, String)]) -> String {
    verdict(&versioned(&Compat::new().versioning(true), [old, new]))
}

#[test]
fn a_history_keeps_its_versions_unique_and_its_marks() {
    for (old, new, expected) in [
        ("2.0.0-a.3", "- 1.1.0-a.4", "Compatible"),
        ("2.0.0-a.3", "- 2.0.0", "Compatible"),
        ("2.0.0-a.3", "- 1.1.0", "Compatible wrong-version"),
        ("2.0.0-01", "- 2.0.0-01", "Compatible wrong-version"),
        ("?", "1.0.0 1.1.0", "Compatible"),
        ("?", "1.0.0 1.0.1", "Compatible wrong-version"),
        ("? ?! ?", "? - ? ?", "Compatible unmarked-revision"),
        ("? ?! ?!", "? - ?! ?", "Compatible"),
        ("? ?! ?", "- - ? ?", "Compatible"),
        ("? ? ?!", "? - ?! ?", "Compatible"),
        ("1.0.0 2.0.0-01!", "1.0.0 - 1.1.0-02", "Compatible"),
    ] {
        let (before, after) = (history(old), history(new) + "anydata x;");
        assert_eq!(by_drafts(&[("a", before)], &[("a", after)]), expected, "{old} to {new}");
    }
}

#[test]
fn an_enum_breaks_when_it_becomes_obsolete_and_not_when_it_goes() {
    let side = |versions, second: &str| {
        let ty = format!("type union {{ type enumeration {{ enum a; {second} }} type int8; }}");
        [("a", format!("{} leaf x {{ {ty} }}", history(versions)))]
    };
    let obsolete = "enum b { status obsolete; }";
    for (old, new, versions, drafts, section_11) in [
        ("enum b;", obsolete, "1.0.0 2.0.0!", "Breaking", "Breaking"),
        (
            "enum b;",
            obsolete,
            "1.0.0 1.1.0!",
            "Breaking wrong-version changed-property",
            "Breaking",
        ),
        (obsolete, "", "1.0.0 1.1.0", "Compatible", "Compatible changed-type"),
    ] {
        let (old, new) = (side("1.0.0", old), side(versions, new));
        assert_eq!(by_drafts(&old, &new), drafts);
        assert_eq!(verdict(&versioned(&Compat::new(), [&old, &new])), section_11);
    }
}

#[test]
fn a_version_does_not_answer_for_what_an_import_has_broken() {
    let side = |wish: &str, versions, body: &str, grouping: &str| {
        let own = format!("import b {{ prefix b; {wish} }} {} {body}", history(versions));
        [("a", own), ("b", format!("grouping g {{ {grouping} }} grouping h {{ anydata x; }}"))]
    };
    let old = side("", "1.0.0", "uses b:g;", "anydata x; anydata y; anydata z;");
    for (wish, body, expected) in [
        ("", "uses b:g;", "Editorial"),
        ("", "uses b:g; anydata more;", "Compatible"),
        ("rev:recommended-min-date 2020-01-01;", "uses b:g;", "Compatible"),
        ("", "uses b:h;", "Breaking unmarked-revision wrong-version removed-definition"),
    ] {
        let found = by_drafts(&old, &side(wish, "1.0.0 1.1.0", body, "anydata x; anydata y;"));
        let sorted = |text: &str| text.split(' ').map(String::from).collect::<BTreeSet<_>>();
        assert_eq!(sorted(&found), sorted(expected), "{body}");
    }
}

#[test]
fn a_submodule_has_a_revision_and_a_version_of_its_own() {
    let side = |[module, first, second]: [&str; 3], [in_first, in_second]: [&str; 2]| {
        [
            ("a", format!("include s; include t; {}", history(module))),
            ("s", history(first) + in_first),
            ("t", history(second) + in_second),
        ]
    };
    let old = side(["1.0.0"; 3], ["anydata x;", ""]);
    let moved = |first| side(["1.0.0 1.0.1", first, "1.0.0 1.1.0"], ["", "anydata x;"]);
    assert_eq!(by_drafts(&old, &moved("1.0.0 2.0.0!")), "Editorial Breaking Compatible");
    assert_eq!(
        by_drafts(&old, &moved("1.0.0 1.0.1")),
        "Editorial Breaking Compatible unmarked-revision wrong-version"
    );

    let old = side(["?"; 3], ["", ""]);
    for (revisions, drafts, section_11) in [
        (["?", "?", "?"], "Compatible changed-module", "Compatible changed-module"),
        (["?", "? ?", "?"], "Compatible changed-module", "Compatible"),
        (["? ?", "? ?", "?"], "Compatible", "Compatible"),
    ] {
        let new = side(revisions, ["anydata x;", ""]);
        assert_eq!(by_drafts(&old, &new), drafts);
        assert_eq!(verdict(&versioned(&Compat::new(), [&old, &new])), section_11);
    }
}

#[test]
fn the_canonical_order_is_no_change() {
    let side = |leaf: &str| {
        [("a", format!("include s; {}", history("1.0.0"))), ("s", format!("leaf x {{ {leaf} }}"))]
    };
    let old = side("description d; type int8;");
    assert_eq!(by_drafts(&old, &side("type int8; description d;")), "");
    assert!(by_drafts(&old, &side("type int8; description e;")).contains("changed-module"));
}

#[test]
#[ignore = "needs git"]
fn a_file_is_found_in_its_commit_at_any_depth() {
    for path in ["a.yang", "yang/a.yang"] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(path);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(&file, support::module("a", "anydata x;")).unwrap();
        for words in ["init -q", "add .", "-c user.name=T -c user.email=t@example.com commit -qm S"]
        {
            let mut git = std::process::Command::new("git");
            assert!(git.current_dir(&folder).args(words.split(' ')).status().unwrap().success());
        }
        std::fs::write(&file, support::module("a", "revision 2024-01-01;")).unwrap();
        for revision in ["HEAD", "HEAD@{0}"] {
            let changes = Compat::new().since(revision, &Compiler::new().module(&file)).unwrap();
            assert_eq!(verdict(&changes), "Breaking removed-definition", "{revision}:{path}");
        }
    }
}
