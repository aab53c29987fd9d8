//! Damaged input, and the order of arguments.

mod support;

use support::module;
use yang_parser::Compiler;
use yang_tools::{Diagram, Linter, compare, extract};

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
            drop(extract(name, text.clone()));
            drop(yang_tools::ParsedFile::new(name, text.clone()));
            drop(Diagram::new().draw(&compiler));
            drop(compare(&Compiler::new().source(name, sample.clone()), &compiler));
            compiler.compile().is_err()
        });
        refused += usize::from(outcome.unwrap_or_else(|_| panic!("on this {name}:\n{text}")));
    }
    assert!((rounds / 2..rounds).contains(&refused), "{refused} of {rounds} were refused");
}
