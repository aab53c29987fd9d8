//! Limits, damaged input, and the order of arguments.

mod support;

use std::path::Path;

use support::{lint_text, module};
use yang_parser::inspect::{Diagram, Linter, compare, extract};
use yang_parser::{Code, Compiler};

fn refusal(body: &str) -> String {
    let error = Compiler::new().source("a.yang", module("a", body)).compile().unwrap_err();
    let refusals = error.diagnostics().iter().filter(|fault| fault.code() == Code::LimitExceeded);
    refusals.map(|fault| fault.message()).collect()
}

fn chain(length: usize, link: impl Fn(usize) -> String) -> String {
    (1..=length).map(|at| link(at) + "\n").collect()
}

#[test]
fn statements_nest_only_so_deep() {
    let nested = |depth| "container c {".repeat(depth) + &"}".repeat(depth);
    assert!(lint_text("a.yang", module("a", &nested(120))).is_empty());
    assert_eq!(refusal(&nested(100_000)), "statements nest more than 128 deep");
}

#[test]
fn yin_nests_only_so_deep() {
    let start = r#"<module name="a" xmlns="urn:ietf:params:xml:ns:yang:yin:1">"#;
    let found = lint_text("a.yin", start.to_owned() + &r#"<container name="c">"#.repeat(100_000));
    assert_eq!(support::places(&found), [(1, "limit-exceeded")]);
}

#[test]
fn groupings_nest_only_so_deep() {
    let groupings = chain(5000, |at| format!("grouping g{at} {{ uses g{}; }}", at - 1));
    assert!(
        refusal(&format!("grouping g0; {groupings} uses g5000;")).contains("more than 200 deep")
    );
}

#[test]
#[ignore = "it expands ten million groupings, which is slow without optimisation"]
fn groupings_expand_only_so_far() {
    let groupings = chain(60, |at| format!("grouping g{at} {{ uses g{0}; uses g{0}; }}", at - 1));
    assert!(refusal(&format!("grouping g0; {groupings} uses g60;")).contains("grows past"));
}

#[test]
fn identities_unions_and_leafrefs_reach_only_so_far() {
    let identities = chain(1100, |at| format!("identity i{at} {{ base i{}; }}", at - 1));
    assert!(refusal(&format!("identity i0; {identities}")).contains("more than 1000"));
    let unions = chain(40, |at| {
        format!("typedef t{at} {{ type union {{ type t{0}; type t{0}; }} }}", at - 1)
    });
    assert!(refusal(&format!("typedef t0 {{ type int8; }} {unions}")).contains("more than 500"));
    let leaves =
        chain(600, |at| format!("leaf l{at} {{ type leafref {{ path ../l{}; }} }}", at - 1));
    assert!(refusal(&format!("leaf l0 {{ type int8; }} {leaves}")).contains("more than 500"));
}

#[test]
fn deep_expressions_are_refused() {
    let deep = "(".repeat(100_000) + "f" + &")".repeat(100_000);
    for (body, code) in [
        (format!("container c {{ must '{deep}'; }}"), "invalid-xpath"),
        (format!("feature f; container c {{ if-feature '{deep}'; }}"), "invalid-argument"),
        (format!("leaf x {{ type string {{ pattern '{deep}'; }} }}"), "invalid-pattern"),
    ] {
        assert_eq!(support::places(&lint_text("a.yang", module("a", &body))), [(2, code)]);
    }
}

#[test]
fn the_order_of_modules_makes_no_difference() {
    let augment = |name, target, node| {
        let imports = if name == "d" { "import b { prefix b; }" } else { "" };
        (
            name,
            module(
                name,
                &format!("import a {{ prefix a; }} {imports} augment {target} {{ {node} }}"),
            ),
        )
    };
    let mut modules = [
        ("a", module("a", "container top;")),
        augment("b", "/a:top", "container inner;"),
        augment("c", "/a:top", "leaf x { type int8; default 300; }"),
        augment("d", "/a:top/b:inner", "leaf y { type int8; default 400; }"),
    ];
    let mut results = std::collections::BTreeSet::new();
    for turn in 0..8 {
        if turn == 4 {
            modules.reverse()
        } else {
            modules.rotate_left(1)
        }
        let add = |compiler: Compiler, (name, text): &(_, String)| {
            compiler.source(format!("{name}.yang"), text.clone())
        };
        let compiled = modules.iter().fold(Compiler::new(), add).compile().unwrap();
        let nodes: Vec<_> = compiled.schema().nodes().map(|node| node.to_string()).collect();
        assert_eq!(nodes, ["/", "/a:top", "/a:top/b:inner", "/a:top/c:x", "/a:top/b:inner/d:y"]);
        assert_eq!(compiled.warnings().len(), 2);
        results.insert(format!("{:?}", compiled.warnings()));
    }
    assert_eq!(results.len(), 1);
}

#[test]
fn a_file_under_two_spellings_is_read_once() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    std::fs::write(folder.path().join("a.yang"), module("a", "leaf x { type int8; default 300; }"))
        .unwrap();
    let compiler = Compiler::new()
        .module(folder.path().join("a.yang"))
        .module(folder.path().join("sub/../a.yang"));
    let compiled = compiler.compile().unwrap();
    assert_eq!(compiled.inputs().iter().filter(|input| input.is_file()).count(), 1);
    assert_eq!(Linter::new(compiler).each_alone().run().len(), 1);
}

/// Damages a text at random, by the word or by the character.
struct Mutator(u64);

impl Mutator {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn mutate(&mut self, text: &str) -> String {
        const ODD: [&str; 18] = [
            "{", "}", ";", "\"", "'", "+", "/*", "\\", ":", "/", "..", "<", "&", "\n", "\r", "“",
            "\u{a0}", "é",
        ];
        let separators: &[char] =
            if self.below(2) == 0 { &[' ', '\n'] } else { &['"', '/', ':', ';', 'e', '>'] };
        let mut pieces: Vec<_> =
            text.split_inclusive(separators).filter(|piece| *piece != " ").collect();
        for _ in 0..=self.below(3) {
            let (at, other) = (self.below(pieces.len()), self.below(pieces.len()));
            match self.below(4) {
                0 => _ = pieces.remove(at),
                1 => pieces.swap(at, other),
                2 => pieces[at] = pieces[other],
                _ => pieces.insert(at, ODD[other % ODD.len()]),
            }
        }
        pieces.concat()
    }
}

#[test]
fn damaged_input_gives_diagnostics_and_no_panic() {
    let yang = include_str!("ok/constructs.yang");
    let samples = [
        ("a.yang", yang.to_owned()),
        ("a.yang", include_str!("faulty/cycles.yang").into()),
        ("a.yang", include_str!("faulty/through-uses.yang").into()),
        ("a.yang", include_str!("faulty/pasted.yang").into()),
        ("a.yin", include_str!("ok/yin.yin").into()),
        ("a.txt", format!("<CODE BEGINS> file \"a.yang\"\n{yang}<CODE ENDS>\n")),
        ("a.xml", format!("<rfc><artwork name=\"a.yang\">{yang}</artwork></rfc>")),
    ];
    let rounds = std::env::var("YANG_MUTATIONS").map_or(700, |rounds| rounds.parse().unwrap());
    let (mut mutator, mut refused) = (Mutator(1), 0);
    for (name, sample) in samples.iter().cycle().take(rounds) {
        let text = mutator.mutate(sample);
        let outcome = std::panic::catch_unwind(|| {
            let compiler = Compiler::new().source(name, text.clone());
            let found = Linter::new(compiler.clone()).ietf().run();
            assert!(
                found.iter().take(8).all(|fault| fault.to_string().contains(fault.code().name()))
            );
            drop(extract(Path::new(name), text.clone().into()));
            drop(Diagram::default().draw(&compiler));
            drop(compare(&Compiler::new().source(name, sample.clone()), &compiler));
            compiler.compile().is_err()
        });
        refused += usize::from(outcome.unwrap_or_else(|_| panic!("on this {name}:\n{text}")));
    }
    assert!((rounds / 2..rounds).contains(&refused), "{refused} of {rounds} were refused");
}
