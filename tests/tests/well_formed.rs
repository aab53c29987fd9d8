//! The XML reader is ours. It has to accept the same documents as one that is not.

use fastrand::Rng;
use yang_parser::Compiler;
use yang_runtime::{Format, Tree};

const NAMES: [&str; 16] = [
    "a", "a", "b.1", "é語", "p:a", "q:a", "_", "a\u{B7}", "×", "a\u{A0}b", "a²", "1", "-a", "r:a",
    "p:q:a", "p:",
];
const ATTRIBUTES: [&str; 20] = [
    " a='1'",
    " b=\"'\"",
    " p:a='&lt;'",
    " q:a = '>'",
    " xml:lang='en'",
    " xmlns='urn:d'",
    " xmlns=''",
    " xmlns:q='urn:p'",
    " xmlns:r='urn:r'",
    "\n",
    "c='1'",
    " a",
    " a=1",
    " a='<'",
    " a='&'",
    " ×='1'",
    " a='&#1;'",
    " xmlns:xml='urn:p'",
    " xmlns:r='http://www.w3.org/2000/xmlns/'",
    " xmlns='http://www.w3.org/XML/1998/namespace'",
];
const TEXTS: [&str; 26] = [
    "x",
    " ",
    "\r\n",
    "&amp;",
    "&#x41;",
    "]]",
    ">",
    "<![CDATA[<&]]>",
    "<!-- - -->",
    "<?a b?>",
    "<?xml-x?>",
    "\u{10FFFF}",
    "&",
    "&e;",
    "&#0;",
    "&#xFFFE;",
    "&#x;",
    "\u{1}",
    "\u{FFFF}",
    "]]>",
    "<",
    "<!-- -- -->",
    "<!--\u{1}-->",
    "<? a?>",
    "<?xml version='1.0'?>",
    "<!DOCTYPE a>",
];

/// The earlier ones are well-formed, and are picked more often.
fn pick(rng: &mut Rng, all: &[&'static str]) -> &'static str {
    let count = if rng.u8(..6) == 0 { all.len() } else { all.len() * 9 / 20 };
    all[rng.usize(..count)]
}

fn content(rng: &mut Rng, depth: u32) -> String {
    let piece = |rng: &mut Rng| {
        if depth == 0 || rng.bool() {
            return pick(rng, &TEXTS).to_owned();
        }
        let name = pick(rng, &NAMES);
        let attributes: String = (0..rng.u8(..3)).map(|_| pick(rng, &ATTRIBUTES)).collect();
        match rng.u8(..40) {
            0 => format!("<{name}{attributes}>"),
            1 => format!("<{name}{attributes}/ >"),
            2 => format!("<{name}></{name}{attributes}>"),
            3..15 => format!("<{name}{attributes}/>"),
            _ => format!("<{name}{attributes}>{}</{name} >", content(rng, depth - 1)),
        }
    };
    (0..rng.u8(..4)).map(|_| piece(rng)).collect()
}

/// What a parser has found, whatever the prefixes and the spelling.
fn outline(node: roxmltree::Node<'_, '_>) -> String {
    let attributes: Vec<_> =
        node.attributes().map(|a| (a.namespace(), a.name(), a.value())).collect();
    let inner: String = node
        .children()
        .map(|child| match child.is_element() {
            true => outline(child),
            false => child
                .text()
                .filter(|_| child.is_text())
                .unwrap_or_default()
                .split_whitespace()
                .collect(),
        })
        .collect();
    format!("({:?} {attributes:?} {inner})", node.tag_name())
}

#[test]
fn both_parsers_accept_the_same_documents_and_find_the_same_in_them() {
    let module = "module m { namespace urn:m; prefix m; anyxml x; }";
    let schema = Compiler::new().source("m.yang", module).compile().unwrap().into_schema();
    let runs = std::env::var("YANG_SEEDS").map_or(20_000, |count| count.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..runs {
        let content = content(&mut Rng::with_seed(seed), 3);
        let document = format!("<x xmlns='urn:m' xmlns:p='urn:p' xmlns:q='urn:q'>{content}</x>");
        let (ours, theirs) =
            (Tree::from_xml(&schema, &document), roxmltree::Document::parse(&document));
        assert_eq!(
            ours.is_ok(),
            theirs.is_ok(),
            "seed {seed}: {document:?}\n{ours:?}\n{:?}",
            theirs.err()
        );
        if let (Ok(ours), Ok(theirs)) = (ours, theirs) {
            let written = ours.to_xml().unwrap();
            let again = roxmltree::Document::parse(&written).unwrap();
            assert_eq!(
                outline(again.root_element()),
                outline(theirs.root_element()),
                "seed {seed}: {document:?}"
            );
            let json = yang_runtime::__private::for_reply(&ours, Format::Json).to_json().unwrap();
            Tree::from_json(&schema, &json)
                .unwrap_or_else(|error| panic!("seed {seed}: {json}: {error}"));
            accepted += 1;
        }
    }
    assert!((runs / 4..runs * 7 / 8).contains(&accepted), "{accepted} of {runs} are well-formed");
}

/// roxmltree takes these, and libxml2 does not.
#[test]
fn what_only_stricter_parsers_refuse_is_refused() {
    for content in [
        "<a><?XML x?></a>",
        "<a><?p:q x?></a>",
        "<a xmlns:p=''/>",
        "<:a/>",
        "<a xmlns:xmlns='urn:a'/>",
    ] {
        assert!(yang_runtime::AnyData::from_xml(content).is_err(), "{content}");
    }
}
