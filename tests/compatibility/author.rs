//! An author's checks: lints with house rules, draws a tree, and compares two revisions.

use std::error::Error;

use yang_tools::{
    Code, Compiler, Diagram, Findings, Level, LintLevel, Linter, Modules, ParsedFile, compare,
    explain, extract,
};

const FILE: &str = "yang/example-radio.yang";

fn lists_are_short(modules: Modules<'_>, findings: &mut Findings) {
    for (node, statement) in modules.nodes() {
        if let Some(most) = node.max_elements().filter(|&most| most > 2 && node.name() == "radio") {
            let finding = findings.report(statement.span(), format!("{most} radios are too many"));
            if let Some(limit) = statement.find("max-elements") {
                finding.label(limit.span(), "the limit").advise("allow two");
            }
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let compiler = Compiler::new().module(FILE);
    let linter = || Linter::new(compiler.clone()).rule("house-radios", lists_are_short);
    let found = linter().level("house-radios", LintLevel::Deny)?.run();
    let ours = found.iter().find(|it| it.code() == Code::Custom).ok_or("no finding")?;
    assert_eq!((ours.name(), ours.level()), ("house-radios", Level::Error));
    assert_eq!((ours.message(), ours.help()), ("4 radios are too many", Some("allow two")));
    assert_eq!(ours.span().ok_or("no place")?.text(), "radio");
    assert!(linter().level("warnings", LintLevel::Allow)?.run().is_empty());
    assert!(linter().level("house-radio", LintLevel::Deny).is_err());
    assert!(linter().ietf().run().iter().any(|it| it.name() == "ietf-header"));
    assert!(explain("ietf-header")?.contains("RFC 8407"));

    let text = std::fs::read_to_string(FILE)?;
    let file = ParsedFile::new(FILE, text.clone());
    let root = file.root().ok_or("no module")?;
    assert_eq!((root.keyword(), root.argument()), ("module", Some("example-radio")));
    let limit = root.descendants().find(|it| it.keyword() == "max-elements").ok_or("no limit")?;
    assert!(limit.parent().is_some_and(|list| list.children().any(|it| it == limit)));

    let drawing = Diagram::new().path("/access-point/radio").depth(1).draw(&compiler)?;
    assert!(drawing.text().contains("+--rw radio* [id]") && !drawing.text().contains("mesh"));

    let next = text.replace("max-elements 4", "max-elements 2").replace("2026-01-01", "2026-02-01");
    let changes = compare(&compiler, &Compiler::new().source("example-radio.yang", next))?;
    assert!(changes.iter().any(|it| it.level() == Level::Error && it.message().contains("max")));

    let found =
        extract("draft.txt", format!("1. The module\n\n<CODE BEGINS>\n{text}<CODE ENDS>\n"));
    assert_eq!(found.modules[0].file_name, "example-radio@2026-01-01.yang");
    Ok(())
}
