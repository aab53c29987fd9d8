//! The rules that users write.

mod support;

use support::module;
use yang_tools::{Compiler, Findings, Level, LintLevel, Linter, Modules};

fn every_node(modules: Modules<'_>, findings: &mut Findings) {
    for (node, statement) in modules.nodes() {
        findings.report(statement.span(), node.name());
    }
}

#[test]
fn a_rule_sees_each_written_node_of_the_linted_module_whatever_its_faults() {
    let body = "import ietf-netconf-acm { prefix n; } grouping g { leaf x { type nope; } }
        container c { uses g; } container d { uses g; choice e { anydata f; } } rpc r;
        augment /n:nacm { anydata h; }";
    let linter = Linter::new(Compiler::new().source("a.yang", module("a", body)));
    let found = linter.rule("nodes", every_node).run();
    let names: Vec<_> =
        found.iter().filter(|it| it.name() == "nodes").map(|it| it.message()).collect();
    assert_eq!(names, ["x", "c", "d", "e", "f", "r", "h"]);
}

#[test]
fn a_rule_follows_its_class_unless_it_has_a_level() {
    let linter = Linter::new(Compiler::new().source("a.yang", module("a", "anydata x;")));
    let table = [("one".into(), LintLevel::Warn), ("warning".into(), LintLevel::Deny)].into();
    let found =
        linter.rule("one", every_node).rule("two", every_node).levels(&table).unwrap().run();
    let levels: Vec<_> = found.iter().map(|it| (it.name(), it.level())).collect();
    assert_eq!(levels, [("one", Level::Warning), ("two", Level::Error)]);
}

#[test]
fn a_finding_in_yin_points_into_the_xml() {
    let text = include_str!("ok/yin.yin");
    let found =
        Linter::new(Compiler::new().source("yin.yin", text)).rule("nodes", every_node).run();
    let span = found.iter().find(|it| it.message() == "system").unwrap().span().unwrap();
    assert!(text.lines().nth(span.start().0 - 1).unwrap().contains(r#"name="system""#));
}
