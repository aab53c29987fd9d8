//! One slip gives one error, and hides no other.

mod support;

use support::{lint_text, places};

/// Its one fault is on line 23.
const MODULE: &str = r#"module a {
  yang-version 1.1;
  namespace "urn:example:a";
  prefix a;
  container outer {
    description "The first.";
    list entry {
      key "name";
      leaf name {
        type string {
          length "1..8";
        }
        description "The key.";
      }
    }
    leaf after {
      type own;
    }
  }
  typedef own {
    type uint8;
  }
  leaf last { type nothing; }
}
"#;

/// The lines of the syntax errors of a variant, which has to show the other fault too.
fn syntax_errors(text: String) -> Vec<usize> {
    let mut found = places(&lint_text("a.yang", text.clone()));
    let other = found.iter().position(|&place| place == (23, "unknown-type"));
    found.remove(other.unwrap_or_else(|| panic!("{found:?} in\n{text}")));
    assert!(found.iter().all(|&(_, code)| code == "syntax"), "{found:?} in\n{text}");
    found.into_iter().map(|(line, _)| line).collect()
}

/// Each place of `mark` outside line 23, with its line and the module with `by` in its stead.
fn replaced(mark: &'static str, by: &'static str) -> impl Iterator<Item = (usize, String)> {
    let variant = move |(at, _)| {
        let line = MODULE[..at].matches('\n').count() + 1;
        (line, format!("{}{by}{}", &MODULE[..at], &MODULE[at + mark.len()..]))
    };
    MODULE.match_indices(mark).map(variant).filter(|(line, _)| *line != 23)
}

#[test]
fn a_missing_semicolon_opening_brace_or_closing_quote_is_reported_on_its_line() {
    let variants = replaced(";", "").chain(replaced(" {", "")).chain(replaced("\";", ";"));
    for (line, text) in variants {
        assert_eq!(syntax_errors(text.clone()), [line], "{text}");
    }
}

#[test]
fn a_missing_closing_brace_is_reported_at_its_block() {
    let opened_on: Vec<_> = replaced("}", "").flat_map(|(_, text)| syntax_errors(text)).collect();
    assert_eq!(opened_on, [10, 9, 7, 16, 5, 20, 1]);
}

#[test]
fn an_extra_closing_brace_is_reported_on_its_line() {
    for (line, text) in replaced("}", "}}") {
        assert_eq!(syntax_errors(text.clone()), [line], "{text}");
    }
}

#[test]
fn an_extra_closing_brace_may_stand_at_the_margin() {
    assert_eq!(syntax_errors(MODULE.replace("        description \"The key.\";", "}")), [13]);
}

#[test]
fn a_missing_opening_brace_is_found_in_the_last_definition_too() {
    let text =
        MODULE.replace("nothing; }\n}", "nothing; }\n  container c\n    config false;\n  }\n}");
    assert_eq!(syntax_errors(text), [24]);
}

#[test]
fn a_missing_opening_quote_is_one_error() {
    assert_eq!(
        syntax_errors(MODULE.replace("\"The first.", "The list of entries; the first.")),
        [6]
    );
}

#[test]
fn a_block_that_is_only_indented_badly_is_not_blamed() {
    let text = MODULE.replace("        }\n        desc", "  }\n        desc");
    assert_eq!(syntax_errors(text.replace("uint8;\n  }", "uint8;\n")), [20]);
}

#[test]
fn two_missing_braces_are_both_found() {
    let text = MODULE.replace("own;\n    }", "own;\n").replace("uint8;\n  }", "uint8;\n");
    assert_eq!(syntax_errors(text), [16, 20]);
}

#[test]
fn a_file_that_is_cut_short_gives_one_error() {
    let cut = &MODULE[..MODULE.find("own;").unwrap() + 4];
    assert_eq!(places(&lint_text("a.yang", cut)), [(16, "syntax")]);
}

#[test]
fn a_file_indented_with_no_break_spaces_gives_one_error_for_them() {
    let found = lint_text("a.yang", MODULE.replace("  ", "\u{a0} "));
    assert_eq!(places(&found), [(2, "pasted-character"), (23, "unknown-type")]);
    assert!(found[0].message().contains("no-break space (U+00A0)"));
}

#[test]
fn a_lone_carriage_return_is_named() {
    let found = lint_text("a.yang", MODULE.replace("prefix a;", "prefix\ra;"));
    assert_eq!(places(&found), [(4, "illegal-character"), (23, "unknown-type")]);
}

#[test]
fn the_ways_of_saving_a_file_make_no_difference() {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2], text: String| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 7] = [
        format!("\u{feff}{MODULE}").into(),
        MODULE.replace('\n', "\r\n").into(),
        MODULE.replace('\n', "\r").into(),
        MODULE.replace("  ", "\t").into(),
        utf16(u16::to_le_bytes, format!("\u{feff}{MODULE}")),
        utf16(u16::to_be_bytes, format!("\u{feff}{MODULE}")),
        utf16(u16::to_le_bytes, MODULE.into()),
    ];
    for variant in variants {
        assert_eq!(places(&lint_text("a.yang", variant)), [(23, "unknown-type")]);
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let text = support::module("a", "container c { description \"Caf# costs 2$\"; }");
    let legacy = text.bytes().map(|byte| match byte {
        b'#' => 0xE9,
        b'$' => 0x80,
        _ => byte,
    });
    let compiled = yang_parser::Compiler::new()
        .source("a.yang", legacy.collect::<Vec<_>>())
        .compile()
        .unwrap();
    assert_eq!(compiled.schema().find("/a:c").unwrap().description(), Some("Café costs 2€"));
    assert_eq!(places(compiled.warnings()), [(2, "legacy-encoding")]);
}
