//! The limits of `docs/limits.md`. Each is met on a test's thread, which has a stack of 2 MiB.

mod support;

use support::{lint_text, module};
use yang_parser::{Code, Compiler, Level};
use yang_schema::__private::methods::*;
use yang_tools::{Diagram, compare, extract};

#[track_caller]
fn assert_refused(body: &str, reason: &str) {
    let error = Compiler::new().source("a.yang", module("a", body)).compile().unwrap_err();
    let refusals = error.diagnostics().iter().filter(|fault| fault.code() == Code::LimitExceeded);
    let messages: Vec<_> = refusals.map(|fault| fault.message()).collect();
    assert!(messages.iter().any(|message| message.contains(reason)), "{messages:?}");
}

/// Takes a module's body through all that the crate does with one.
#[track_caller]
fn assert_accepted(body: &str) {
    let found = lint_text("a.yang", module("a", body));
    assert!(found.iter().all(|fault| fault.level() == Level::Warning), "{found:?}");
    let compiler = Compiler::new().source("a.yang", module("a", body));
    let schema = compiler.compile().unwrap().into_schema();
    yang_parser::Schema::decode(&schema.encode()).unwrap();
    Diagram::new().draw(&compiler).unwrap();
    assert!(compare(&compiler, &compiler).unwrap().is_empty());
}

/// `link` with each number from 1 for `N`, and the number before it for `M`.
fn chain(length: usize, link: &str) -> String {
    let link = |at: usize| link.replace('N', &at.to_string()).replace('M', &(at - 1).to_string());
    (1..=length).map(|at| link(at) + "\n").collect()
}

fn nested(depth: usize, open: &str, inner: &str, close: &str) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

#[test]
fn statements_nest_only_so_deep() {
    for open in ["container c {", "a:e {"] {
        let body = |depth| format!("extension e; {}", nested(depth, open, "", "}"));
        assert_accepted(&body(127));
        assert_refused(&body(100_000), "statements nest more than 128 deep");
    }
}

#[test]
fn yin_nests_only_so_deep() {
    let start = r#"<module name="a" xmlns="urn:ietf:params:xml:ns:yang:yin:1">"#;
    let found = lint_text("a.yin", start.to_owned() + &r#"<container name="c">"#.repeat(100_000));
    assert_eq!(support::places(&found), [(1, "limit-exceeded")]);
}

#[test]
fn groupings_nest_only_so_deep() {
    let body = |n| format!("grouping g0; {} uses g{n};", chain(n, "grouping gN { uses gM; }"));
    assert_accepted(&body(199));
    assert_refused(&body(5000), "more than 200 deep");
    let choices = nested(100, "choice c {", "container c { uses g; }", "}");
    let choices =
        (0..100).fold(choices, |text, at| text.replacen("choice c ", &format!("choice c{at} "), 1));
    assert_accepted(&format!(
        "grouping g {{ {} }} {choices}",
        nested(98, "container c {", "", "}")
    ));
}

#[test]
fn groupings_expand_only_so_far() {
    let forks = "grouping gN { container a { uses gM; } container b { uses gM; } }";
    for link in [forks, "grouping gN { uses gM; uses gM; }"] {
        for user in ["uses g90;", "container c; augment /c { uses g90; }"] {
            assert_refused(&format!("grouping g0; {} {user}", chain(90, link)), "grows past");
        }
        let unused = lint_text("a.yang", module("a", &format!("grouping g0; {}", chain(90, link))));
        assert_eq!(support::places(&unused), [(91, "limit-exceeded")]);
    }
    // Few nodes, with much to do for each.
    let heavy = format!("grouping g0 {{ container c {{ {} }} }}", "must 1;".repeat(5000));
    assert_refused(&format!("{heavy} {} uses g12;", chain(12, forks)), "grows past");
}

#[test]
fn definitions_build_on_only_so_many_others() {
    let identities = |n| format!("identity i0; {}", chain(n, "identity iN { base iM; }"));
    assert_accepted(&identities(1000));
    assert_refused(&identities(1001), "more than 1000 others");
    let typedefs = |n, link| {
        format!("typedef t0 {{ type int8; }} {} leaf x {{ type t{n}; default 1; }}", chain(n, link))
    };
    assert_accepted(&typedefs(1000, "typedef tN { type tM; }"));
    assert_refused(&typedefs(1001, "typedef tN { type tM; }"), "more than 1000 typedefs");
    assert_accepted(&typedefs(500, "typedef tN { type union { type tM; } }"));
    assert_refused(&typedefs(40, "typedef tN { type union { type tM; type tM; } }"), "than 500");
    let link = "leaf lN { type leafref { path ../lM; } default 1; }";
    assert_accepted(&format!("leaf l0 {{ type int8; }} {}", chain(500, link)));
    assert_refused(&format!("leaf l0 {{ type int8; }} {}", chain(501, link)), "more than 500");
}

#[test]
fn features_and_imports_form_chains_of_any_length() {
    assert_accepted(&format!("feature f0; {}", chain(2000, "feature fN { if-feature fM; }")));
    let add = |compiler: Compiler, at: usize| {
        let import =
            if at == 0 { String::new() } else { format!("import m{} {{ prefix p; }}", at - 1) };
        compiler.source(format!("m{at}.yang"), module(&format!("m{at}"), &import))
    };
    assert_eq!((0..3000).fold(Compiler::new(), add).compile().unwrap().texts().len(), 3000);
}

#[test]
fn types_are_copied_only_so_often() {
    let base = format!("typedef t {{ type enumeration {{ {} }} }}", chain(2000, "enum eN;"));
    assert_refused(&(base + &chain(2000, "typedef tN { type t; }")), "repeat more than");
}

#[test]
fn expressions_nest_only_so_deep() {
    for (form, open, close, most) in [
        ("container c { must 'X'; }", "not(", ")", 63),
        ("container f { when 'X'; }", "f[", "]", 63),
        ("feature f; container c { if-feature 'X'; }", "(", ")", 32),
        ("leaf x { type string { pattern 'X'; } default f; }", "(", ")*", 100),
    ] {
        assert_accepted(&form.replace('X', &nested(most, open, "f", close)));
        for depth in [most + 1, 4000] {
            assert_refused(&form.replace('X', &nested(depth, open, "f", close)), "nest");
        }
    }
}

#[test]
fn expressions_reach_only_so_many_nodes() {
    let leaves = chain(3000, "leaf lN { type int8; when '/*/following::*/./././.'; }");
    assert_refused(&leaves, "reach more than");
}

#[test]
fn derefs_that_lead_to_more_derefs_come_to_an_end() {
    let path = format!("../l{}/k", "[k = deref(current()/../r)/.]".repeat(30));
    let body = format!(
        "list l {{ key k; leaf k {{ type int8; }} }}
         leaf r {{ type leafref {{ path '{path}'; }} }}
         container c {{ when 'deref(../r)'; }}"
    );
    assert!(lint_text("a.yang", module("a", &body)).iter().any(|f| f.level() == Level::Error));
}

#[test]
fn patterns_are_only_so_large() {
    let leaf = |pattern: &str, default: &str| {
        format!("leaf x {{ type string {{ pattern '{pattern}'; }} default '{default}'; }}")
    };
    assert_accepted(&leaf("(-[0-9a-fA-F]{2}){1,1983}", &"-0f".repeat(1983)));
    assert_accepted(&leaf(".{0,65535}", "é"));
    assert_refused(&leaf("((a{1000}){1000}){1000}", "a"), "more than 100000 parts");
    assert_refused(&leaf("(){4294967295}", "a"), "more than 100000 parts");
    assert_refused(&leaf(&r"\w".repeat(10_000), "a"), "longer than 16384 bytes");
}

#[test]
fn names_and_files_are_only_so_long() {
    assert_accepted(&format!("container {};", "c".repeat(1024)));
    assert_refused(&format!("container {};", "c".repeat(1025)), "longer than 1024 bytes");
    assert_refused(&"input;".repeat(2_000_000), "more than 2000000 statements");
    let huge = vec![0; (64 << 20) + 1];
    assert!(extract("a.txt", huge.clone()).faults[0].message().contains("exceeds 64 MiB"));
    let error = Compiler::new().source("a.yang", huge).compile().unwrap_err();
    assert!(error.to_string().contains("exceeds 64 MiB"));
}

#[test]
fn faults_are_only_so_many() {
    let unknown = chain(12_000, "leaf lN { type u; }");
    let found = lint_text("a.yang", module("a", &unknown));
    assert!(found[0].message().contains("more than 10000 faults") && found.len() < 10_010);
    // One fault at each of many uses is still one.
    let forks = chain(12, "grouping gN { container a { uses gM; } container b { uses gM; } }");
    let body =
        format!("grouping g0 {{ leaf x {{ type leafref {{ path /y; }} }} }} {forks} uses g12;");
    assert_eq!(support::places(&lint_text("a.yang", module("a", &body))), [(2, "invalid-leafref")]);
}

#[cfg(unix)]
#[test]
fn endless_files_and_folders_come_to_an_end() {
    use std::os::unix::fs::symlink;
    let error = Compiler::new().module("/dev/zero").compile().unwrap_err();
    assert!(error.to_string().contains("cannot read `/dev/zero`: it exceeds 64 MiB"));

    let top = tempfile::tempdir().unwrap();
    let folder = |at: usize| top.path().join(at.to_string());
    for at in 0..30 {
        std::fs::create_dir(folder(at)).unwrap();
        for (name, target) in [("left", at + 1), ("right", at + 1), ("back", 0)] {
            symlink(folder(target), folder(at).join(name)).unwrap();
        }
    }
    std::fs::write(folder(29).join("a.yang"), module("a", "")).unwrap();
    symlink("/dev/zero", folder(0).join("a.yang")).unwrap();
    Compiler::new().search_path(folder(0)).module("a").compile().unwrap();
}
