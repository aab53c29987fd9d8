//! Modules that users cannot edit: a fault is fatal only if the schema cannot be built.

mod support;

use support::{lint_text, module, places};
use yang_parser::{Class, Compilation, Compiler, Error, Level};
use yang_tools::{Diagram, LintLevel, Linter};

/// Compiles `a`, which imports `b`.
fn compile(a: &str, b: &str) -> Result<Compilation, Error> {
    let folder = tempfile::tempdir().unwrap();
    let b = if b.starts_with("module") { b.into() } else { module("b", b) };
    std::fs::write(folder.path().join("b.yang"), b).unwrap();
    let a = module("a", &format!("import b {{ prefix b; }} {a}"));
    Compiler::new().search_path(folder.path()).source("a.yang", a).compile()
}

fn codes(compiled: &Compilation) -> Vec<&'static str> {
    compiled.warnings().iter().map(|warning| warning.code().name()).collect()
}

#[test]
fn a_fault_is_fatal_only_where_something_uses_it() {
    let leaf = "leaf x { type b:t; }";
    for (code, b, user) in [
        ("unknown-type", "typedef t { type u; } typedef u { type gone; }", leaf),
        ("unknown-type", "grouping g { leaf x { type gone; } }", "uses b:g;"),
        ("unknown-type", "container c { leaf x { type gone; } }", "augment /b:c { anydata y; }"),
        ("unknown-grouping", "grouping g { uses gone; }", "uses b:g;"),
        ("unknown-identity", "identity i { base gone; }", "identity j { base b:i; }"),
        (
            "unknown-feature",
            "feature f { if-feature gone; } feature e;",
            "anydata x { if-feature 'b:f or b:e'; }",
        ),
        ("unknown-prefix", "typedef t { type gone:t; }", leaf),
        ("unknown-keyword", "grouping g { contianer c; }", "uses b:g;"),
        ("missing-statement", "grouping g { leaf x; }", "uses b:g;"),
        ("invalid-pattern", "typedef t { type string { pattern '['; } }", leaf),
        ("invalid-range", "typedef t { type int8 { range 2..1; } }", leaf),
        ("duplicate-definition", "typedef t { type int8; } typedef t { type string; }", leaf),
        ("definition-cycle", "typedef u { type t; } typedef t { type u; }", leaf),
        ("module-not-found", "import gone { prefix g; } typedef t { type g:t; }", leaf),
    ] {
        let compiled = compile("", b).unwrap();
        assert_eq!(codes(&compiled), [code], "{b}");
        let warning = &compiled.warnings()[0];
        assert_eq!((warning.class(), warning.level()), (Class::Conformance, Level::Warning));
        assert_eq!(compiled.schema().module("b").unwrap().typedefs().count(), 0, "{b}");
        let error = compile(user, b).unwrap_err();
        let fault = &error.diagnostics()[0];
        assert_eq!((fault.code().name(), fault.class()), (code, Class::Fatal), "{b}");
    }
}

#[test]
fn a_deviation_mends_a_faulty_node() {
    let b = "leaf x { type gone; }";
    let removal = "deviation /b:x { deviate not-supported; }";
    for a in [removal, "deviation /b:x { deviate replace { type int8; } }"] {
        assert_eq!(codes(&compile(a, b).unwrap()), ["unknown-type"]);
    }
    let referred = format!("{removal} leaf y {{ type leafref {{ path /b:x; }} }}");
    assert!(compile(&referred, b).is_err());
}

#[test]
fn a_fault_with_a_clear_meaning_is_a_warning() {
    for (code, a, b) in [
        (
            "duplicate-choice",
            "choice s { case p { choice w { anydata x; } } case q { choice w { anydata y; } } }",
            "",
        ),
        ("repeated-definition", "feature f; feature f { description Again.; }", ""),
        ("repeated-definition", "import b { prefix b; }", ""),
        ("nothing-to-change", "deviation /b:x { deviate not-supported; }", ""),
        ("nothing-to-change", "uses b:g { refine x { config false; } }", "grouping g;"),
        ("unknown-extension", "b:gone;", ""),
        ("unknown-prefix", "gone:note;", ""),
        (
            "import-cycle",
            "typedef t { type int8; } uses b:g;",
            "import a { prefix a; } grouping g { leaf x { type a:t; } }",
        ),
        ("invalid-unique", "list l { key k; unique gone; leaf k { type int8; } }", ""),
        ("irregular-argument", "augment b:c { anydata x; }", "container c;"),
        ("repeated-property", "leaf x { type int8; units m; units s; }", ""),
    ] {
        assert_eq!(codes(&compile(a, b).unwrap()), [code], "{a}");
    }
    let compiled = compile("list l { config false; anydata x; action y; }", "").unwrap();
    assert_eq!(codes(&compiled), ["misplaced-operation"]);
    assert_eq!(compiled.schema().find("/a:l").unwrap().children().len(), 1);
    assert!(compile("anydata x; choice x { anydata y; } choice z { anydata x; }", "").is_err());
    assert!(compile("container c { container d; } deviation /c/e { deviate not-supported; } leaf x { type leafref { path /c/d/y; } }", "").is_err());
}

#[test]
fn a_hexadecimal_range_has_its_plain_meaning() {
    let compiled = compile("leaf x { type int16 { range '-0x10..0xfF | 300'; } }", "").unwrap();
    assert_eq!(codes(&compiled), ["irregular-argument"]);
    let ty = compiled.schema().find("/a:x").unwrap().ty().unwrap();
    let fits = ["-17", "-16", "255", "256", "300"].map(|text| ty.parse(text).is_ok());
    assert_eq!(fits, [false, true, true, false, true]);
    for range in ["0x", "0x-1", "-0x80000000000000000000000000000000"] {
        assert!(compile(&format!("leaf x {{ type int8 {{ range {range}; }} }}"), "").is_err());
    }
}

#[test]
fn lint_fails_on_an_unused_fault_as_on_any_of_conformance() {
    let linter =
        || Linter::new(Compiler::new().source("a.yang", module("a", "grouping g { uses gone; }")));
    let levels =
        |linter: Linter| linter.run().iter().map(|fault| fault.level()).collect::<Vec<_>>();
    assert_eq!(levels(linter()), [Level::Error]);
    assert_eq!(levels(linter().level("conformance", LintLevel::Warn).unwrap()), [Level::Warning]);
}

#[test]
fn the_path_of_a_yang_1_0_typedef_falls_back_on_its_own_module() {
    let b = "module b { namespace urn:b; prefix b;
        typedef r { type leafref { path '/l[k = current()/../key]/v'; } }
        list l { key k; leaf k { type int8; } leaf v { type boolean; } } }";
    let user = "leaf key { type int8; } leaf x { type b:r; }";
    let own =
        format!("{user} list l {{ key k; leaf k {{ type int8; }} leaf v {{ type string; }} }}");
    for (a, target, warnings) in [(user, "/b:l/v", &["ambiguous-path"][..]), (&own, "/a:l/v", &[])]
    {
        let compiled = compile(a, b).unwrap();
        let leafref = compiled.schema().find("/a:x").unwrap().ty().unwrap().leafref().unwrap();
        assert_eq!(leafref.target().unwrap().to_string(), target);
        assert_eq!(codes(&compiled), warnings);
    }
}

#[test]
fn every_mandatory_node_of_a_default_case_is_reported() {
    let body = "choice h { default c; case c { anydata x { mandatory true; }
        container d { anydata y { mandatory true; }
        anydata z { mandatory true; } } } }";
    let expected = [2, 3, 4].map(|line| (line, "mandatory-in-default-case"));
    assert_eq!(places(&lint_text("a.yang", module("a", body))), expected);
}

#[test]
fn an_extension_in_yin_has_its_argument_as_defined() {
    for (used, is_right) in [
        ("<a:e><a:t>x</a:t></a:e><a:f t='x'/>", true),
        ("<a:e><a:t/></a:e>", true),
        ("<a:e t='x'/>", false),
        ("<a:e><a:u>x</a:u></a:e>", false),
        ("<a:f u='x'/>", false),
        ("<a:f><a:t>x</a:t></a:f>", false),
    ] {
        let text = format!(
            "<module name='a' xmlns='urn:ietf:params:xml:ns:yang:yin:1' xmlns:a='urn:a'>
            <namespace uri='urn:a'/><prefix value='a'/>
            <extension name='e'><argument name='t'><yin-element value='true'/></argument></extension>
            <extension name='f'><argument name='t'/></extension>
            {used}</module>"
        );
        let expected = Vec::from_iter((!is_right).then_some((5, "invalid-extension")));
        assert_eq!(places(&lint_text("a.yin", text)), expected, "{used}");
    }
}

#[test]
fn the_nodes_of_a_template_have_no_flags() {
    let body = "import ietf-yang-structure-ext { prefix sx; } import ietf-restconf { prefix rc; }
        sx:structure s { container c { config false; } }
        rc:yang-data d { container e { config false; } }";
    let diagram = Diagram::new().structures(true);
    let drawing = diagram.draw(&Compiler::new().source("a.yang", module("a", body))).unwrap();
    let text = drawing.text();
    assert!(text.contains("+-- c\n") && text.contains("+-- e\n"), "{text}");
}

#[test]
fn a_revision_that_fails_at_another_step_would_not_do() {
    let folder = tempfile::tempdir().unwrap();
    for (date, body) in [("2019-01-01", "container c { container d; }"), ("2022-01-01", "")] {
        let text = module("b", &format!("revision {date}; {body}"));
        std::fs::write(folder.path().join(format!("b@{date}.yang")), text).unwrap();
    }
    let would_do = |body: &str| {
        let a = module("a", &format!("import b {{ prefix b; }} {body}"));
        let compiler = Compiler::new().search_path(folder.path()).source("a.yang", a);
        compiler.compile().unwrap_err().diagnostics()[0].message().contains("would do")
    };
    assert!(would_do("augment /b:c/b:d { anydata x; }"));
    assert!(!would_do("augment /b:c/b:gone { anydata x; }"));
    assert!(!would_do("leaf x { type leafref { path /b:c/b:gone; } }"));
}
