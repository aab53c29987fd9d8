//! Each file of `tests/ok` and `tests/faulty`, against its snapshot.

mod support;

use yang_parser::{Compiler, Level};
use yang_tools::{Diagram, Linter};

#[test]
fn sound_modules_have_their_trees() {
    insta::glob!("ok/*", |path| {
        let compiler = Compiler::new().module(path);
        let found = Linter::new(compiler.clone()).run();
        assert!(found.is_empty(), "{found:?}");
        let diagram = Diagram::new().groupings(true).structures(true);
        insta::assert_snapshot!(diagram.draw(&compiler).unwrap().text());
    });
}

#[test]
fn faulty_modules_have_their_diagnostics() {
    insta::glob!("faulty/*", |path| {
        let found = Linter::new(Compiler::new().module(path)).run();
        assert!(found.iter().any(|diagnostic| diagnostic.level() == Level::Error));
        insta::assert_snapshot!(support::rendered(&found, path.parent().unwrap()));
    });
}

#[test]
fn yin_keeps_the_text_of_its_arguments() {
    let compiled = Compiler::new().source("yin.yin", include_str!("ok/yin.yin")).compile().unwrap();
    let system = compiled.schema().find("/yin:system").unwrap();
    let must = system.musts().next().unwrap();
    assert_eq!(must.xpath().text(), "mtu > 68 or name = 'lo'");
    assert_eq!(must.error_message(), Some("It's <too> small & \"odd\"."));
    assert_eq!(system.extensions().next().unwrap().argument(), Some("An argument in an element."));
    assert_eq!(compiled.schema().annotations().next().unwrap().name(), "owner");
}

#[test]
fn ranges_that_read_alike_keep_their_own_meanings() {
    let body = r#"
        container c { typedef t { type int8; } leaf x { type t { range "1..max"; } } }
        container d { typedef t { type int16; } leaf x { type t { range "1..max"; } } }
        leaf plain { type uint8 { range "1..9" { description "Prose."; } } }
        leaf worded { type uint8 { range "1..9" { error-message "Own words."; } } }
        leaf odd { type uint8 { range "01..9"; } }
        leaf odd-again { type uint8 { range "01..9"; } }"#;
    let compiled = Compiler::new().source("a.yang", support::module("a", body)).compile().unwrap();
    let parse = |path, text| compiled.schema().find(path).unwrap().ty().unwrap().parse(text);
    assert!(parse("/a:c/x", "200").is_err() && parse("/a:d/x", "200").is_ok());
    let refusal = |path| parse(path, "10").unwrap_err().to_string();
    assert_eq!(refusal("/a:plain"), "10 is outside the range 1..9");
    assert_eq!(refusal("/a:worded"), "Own words.");
    assert_eq!(compiled.warnings().len(), 2, "{:?}", compiled.warnings());
}
