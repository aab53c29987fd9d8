//! The formatter: its style, and that it loses nothing.

use proptest::prelude::*;
use yang_tools::{Code, Compat, Compiler, Diagram, Formatter, ParsedFile, Syntax, extract_marked};

fn body(formatter: &Formatter, text: &str) -> String {
    let whole = formatter.format("a.yang", format!("module a {{\n{text}\n}}")).unwrap();
    let lines: Vec<_> = whole.lines().map(|line| line.strip_prefix("  ").unwrap_or(line)).collect();
    lines[1..lines.len() - 1].join("\n")
}

#[test]
fn statements_are_laid_out_in_one_style() {
    for (text, expected) in [
        ("leaf 'x'{type \"int8\"{}default 5;}", "leaf x {\n  type int8;\n  default \"5\";\n}"),
        ("uses g{refine x{}}", "uses g {\n  refine \"x\" {\n  }\n}"),
        ("description 'a\nb';", "description\n  \"a\n   b\";"),
        ("description 'a \nb';", "description\n  \"a \\n\"\n+ \"b\";"),
        ("pattern \"\\\\d\" + 'x'\n+ 'y';", "pattern '\\dx'\n      + 'y';"),
        (
            r"pattern '\p{IsBasicLatin}\p{IsBasicLatin}\d';",
            "pattern '\\p{IsBasicLatin}'\n      + '\\p{IsBasicLatin}\\d';",
        ),
        ("anydata a;\n\n\n\nanydata b;anydata c;", "anydata a;\n\nanydata b;\nanydata c;"),
        ("prefix a; import b; feature f;", "prefix a;\n\nimport b;\n\nfeature f;"),
        ("rpc /*1*/ r /*2*/ { //3\n//4\n} //5", "/*1*/\nrpc r { /*2*/ //3\n  //4\n} //5"),
        ("\t/* a\n\t * b */ anydata a;", "/* a\n * b */\nanydata a;"),
        (
            "must 'a-first-name = 1 or a-second-name = 2';",
            "must \"a-first-name = 1 or \"\n   + \"a-second-name = 2\";",
        ),
        (
            "augment /a:first-step/a:second-step/a:third;",
            "augment \"/a:first-step/a:second-step\"\n      + \"/a:third\";",
        ),
    ] {
        assert_eq!(body(&Formatter::new().width(40), text), expected, "{text}");
    }
}

#[test]
fn canonical_order_takes_comments_and_extensions_along_and_leaves_nodes() {
    let text = "list l { action go; anydata b;\n// Why.\nconfig false; a:mark; key k; anydata a; }";
    let expected = "list l {\n  key \"k\";\n  // Why.\n  config false;\n  a:mark;\n  action go;\n  \
                    anydata b;\n  anydata a;\n}";
    assert_eq!(body(&Formatter::new().canonical_order(true), text), expected);
}

#[test]
fn what_is_not_certain_is_refused() {
    let yin = "xmlns='urn:ietf:params:xml:ns:yang:yin:1'";
    for (formatter, content, code) in [
        (Formatter::new(), b"module a { prefix a }".to_vec(), Code::Syntax),
        (Formatter::new(), b"module a { prefx a; }".to_vec(), Code::UnknownKeyword),
        (Formatter::new(), b"module a { contact J\xF6rg; }".to_vec(), Code::LegacyEncoding),
        (Formatter::new(), format!("<?style x?><module name='a' {yin}/>").into(), Code::InvalidYin),
        (
            Formatter::new().syntax(Syntax::Yin),
            b"module a { import nowhere { prefix n; } }".to_vec(),
            Code::ModuleNotFound,
        ),
        (
            Formatter::new().syntax(Syntax::Yin),
            b"module a { namespace urn:a; prefix xml; }".to_vec(),
            Code::InvalidYin,
        ),
        (
            Formatter::new().syntax(Syntax::Yang),
            format!("<module name='a' {yin}><e xmlns='urn:other'/></module>").into(),
            Code::UnknownPrefix,
        ),
    ] {
        let error = formatter.format("a.yang", content).unwrap_err();
        assert_eq!(error.diagnostics()[0].code(), code);
    }
}

#[test]
fn line_ends_stay() {
    let text = "module a {\r\n  contact\r\n    \"b\r\n     c\";\r\n}\r\n";
    assert_eq!(Formatter::new().format("a.yang", text).unwrap(), text);
}

#[test]
fn yin_keeps_comments_blank_lines_and_the_arguments_of_extensions() {
    let text = r#"// Before.
module a { // Opening.
  namespace "urn:a";
  prefix a;

  /* Two
     lines. */
  extension e {
    argument text {
      yin-element true; // Trailing.
    }
  }

  a:e "<&>";
  a:e "";
  // Closing.
} // Beside.
// After.
"#;
    let yin = Formatter::new().syntax(Syntax::Yin).format("a.yang", text).unwrap();
    assert!(yin.contains("<a:e>\n    <a:text>&lt;&amp;&gt;</a:text>"), "{yin}");
    assert_eq!(Formatter::new().format("a.yin", &yin).unwrap(), yin);
    assert!(yin.ends_with("</module>\n"), "{yin}");
    let moved = text.replace("} // Beside.\n// After.", "  // Beside.\n  // After.\n}");
    assert_eq!(Formatter::new().syntax(Syntax::Yang).format("a.yin", yin).unwrap(), moved);
}

#[test]
fn a_draft_s_module_is_taken_out_formatted_drawn_and_compared() -> Result<(), yang_tools::Error> {
    let draft = "<CODE BEGINS>\nmodule a { prefix a; namespace urn:a; leaf x { type int8; } }\n<CODE ENDS>\n";
    let module = &extract_marked("draft.txt", draft).modules[0];
    let formatter = Formatter::new().width(69).canonical_order(true);
    let tidy = formatter.format(&module.file_name, &module.text)?;
    assert_eq!(formatter.format(&module.file_name, &tidy)?, tidy);
    let [old, new] =
        [&module.text, &tidy].map(|text| Compiler::new().source("a.yang", text.as_str()));
    assert_eq!(Diagram::new().flat(true).draw(&new)?.text(), "/a:x\tleaf\trw\tint8\tint8\n");
    let changes = Compat::new().versioning(true).between(&old, &new)?;
    assert!(changes.findings().is_empty() && changes.updates().is_empty());
    Ok(())
}

/// What may stand between two tokens. `#` is for the number of a comment.
fn gap() -> impl Strategy<Value = String> {
    let pieces = [" ", " ", "\n", "\n\n", "\t", " //#\n", " /*#*/", " /*#\n     * more */"];
    prop::collection::vec(prop::sample::select(pieces.to_vec()), 1..3).prop_map(|all| all.concat())
}

fn argument() -> impl Strategy<Value = String> {
    let part = ("[a-c]{1,30}|([a-cé]{1,9}|[ \n\t\"'\\\\/|;{*]){0,24}", any::<bool>(), gap());
    let quoted = part.prop_map(|(text, is_single, gap)| match is_single && !text.contains('\'') {
        true => format!("'{text}'{gap}"),
        false => format!("\"{}\"{gap}", text.replace('\\', "\\\\").replace('"', "\\\"")),
    });
    prop::collection::vec(quoted, 1..3).prop_map(|parts| parts.join("+"))
}

fn statements() -> impl Strategy<Value = String> {
    let head = || {
        let keywords = vec!["description", "pattern", "must", "error-message", "leaf", "units"];
        (gap(), prop::sample::select(keywords), gap(), argument()).prop_map(
            |(before, keyword, gap, argument)| [&before, keyword, &gap, &argument].concat(),
        )
    };
    let plain = head().prop_map(|head| head + ";");
    plain.prop_recursive(4, 24, 4, move |inner| {
        (head(), prop::collection::vec(inner, 0..4), gap())
            .prop_map(|(head, inside, gap)| format!("{head}{{{}{gap}}}", inside.concat()))
    })
}

fn values(text: &str) -> Vec<(String, Option<String>)> {
    let file = ParsedFile::new("a.yang", text);
    let all = file.root().unwrap().descendants();
    all.map(|s| (s.keyword().into(), s.argument().map(Into::into))).collect()
}

fn comments(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|number| !number.is_empty()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(128) })]

    #[test]
    fn values_and_comments_stay_and_a_second_run_changes_nothing(
        body in prop::collection::vec(statements(), 1..4),
        width in 20..80usize,
    ) {
        let text = format!("module a {{{}}}", body.concat());
        let numbered = text.split('#').enumerate().map(|(at, rest)| format!("{at}{rest}"));
        let text = numbered.collect::<String>().split_off(1);
        let formatter = Formatter::new().width(width);
        let once = formatter.format("a.yang", &text).unwrap();
        prop_assert_eq!(values(&once), values(&text));
        prop_assert_eq!(comments(&once), comments(&text));
        prop_assert_eq!(&formatter.format("a.yang", &once).unwrap(), &once);
        if width >= 40 {
            let mut code = once.lines().filter(|line| comments(line).is_empty() && !line.contains("* more"));
            prop_assert!(code.all(|line| line.chars().count() <= width), "{}", once);
        }

        let sorter = formatter.clone().canonical_order(true);
        let sorted = sorter.format("a.yang", &text).unwrap();
        prop_assert_eq!(&sorter.format("a.yang", &sorted).unwrap(), &sorted);

        let yin = Formatter::new().syntax(Syntax::Yin).format("a.yang", &text).unwrap();
        let back = formatter.syntax(Syntax::Yang).format("a.yin", yin).unwrap();
        prop_assert_eq!(values(&back), values(&text));
        prop_assert_eq!(comments(&back), comments(&text));
    }
}
