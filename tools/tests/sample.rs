//! Samples are valid, and have all that can be there.

use yang_runtime::{Reader, XPathValue};
use yang_tools::{Compilation, Compiler, Content, Sample, Sampler, Site};

fn compile(body: &str) -> Compilation {
    let text = format!("module m {{ yang-version 1.1; namespace urn:m; prefix m; {body} }}");
    Compiler::new().source("m.yang", text).compile().unwrap()
}

/// Both texts are read again, and validated in full.
fn checked(sampler: Sampler, content: Content, modules: &Compilation) -> Sample {
    let sample = sampler.content(content).sample(modules).unwrap();
    for text in [sample.tree().to_json().unwrap(), sample.tree().to_xml().unwrap()] {
        let read = Reader::new().content(content).validate(modules.schema(), &text, None);
        assert_eq!(read.unwrap().value.to_json().unwrap(), sample.tree().to_json().unwrap());
    }
    sample
}

fn holds(sample: &Sample, expression: &str) -> bool {
    sample.tree().evaluate(&format!("boolean({expression})")).unwrap() == XPathValue::Boolean(true)
}

/// Modules, and what has to be true of a sample with three entries beyond its being valid.
const CASES: &[(&str, &str)] = &[
    (
        "leaf a { type int8 { range '-9..-7 | -3'; } }
         leaf b { type decimal64 { fraction-digits 18; range '0.5..0.6'; } }
         leaf c { type uint64 { range max; } }
         leaf d { type binary { length 33; } }
         leaf e { type string { length 0; } }
         leaf f { type bits { bit x; bit y; } }
         leaf g { type empty; } anydata h; container i { presence p; }",
        "count(/*) = 9",
    ),
    (
        r"leaf a { type string { length 40; pattern '[a-f0-9]*'; pattern '.*00.*f'; } }
          leaf b { type string { pattern '[a-z]+'; pattern '[a-y].*' { modifier invert-match; } } }
          leaf c { type string { pattern '\p{IsGreek}{3}-\w{1,255}'; } }
          leaf d { type string { length '2 | 700'; pattern '...+'; } }",
        "count(/*) = 4",
    ),
    (
        "list l { key 'a b'; min-elements 4; leaf a { type boolean; } leaf b { type boolean; } }
         leaf-list n { type uint8 { range '1..100 | 150..249'; } min-elements 200; }
         leaf-list few { type string; max-elements 2; }",
        "count(/l) = 4 and count(/n) = 200 and count(/few) = 2",
    ),
    (
        "list l { key k; unique 'u c/v'; leaf k { type string; }
           leaf u { type boolean; default true; } container c { leaf v { type uint8 { range 1..2; } default 1; } } }",
        "count(/l) = 3",
    ),
    (
        "list use { key 'p s'; leaf p { type leafref { path /port/name; } }
           leaf s { type leafref { path '/port[name = current()/../p]/sub/config/id'; } } }
         list port { key name; leaf name { type string; }
           list sub { key id; leaf id { type leafref { path ../config/id; } } container config { leaf id { type uint8; } } } }",
        "count(/use) = 3 and count(/port) = 3 and count(/port/sub) = 9",
    ),
    (
        "leaf to { type instance-identifier; mandatory true; } leaf other { type uint8; }
         leaf either { type union { type leafref { path /other; } type instance-identifier; } }",
        "count(/*) = 3",
    ),
    (
        "choice c { mandatory true; case a { leaf a1 { type string; } leaf a2 { type string; } }
           case b { leaf b1 { type string; } choice d { leaf d1 { type empty; } leaf d2 { type empty; } } } }",
        "count(/*) = 2",
    ),
    (
        "identity kind; identity a { base kind; } identity b { base kind; } identity c { base kind; }
         identity d { base kind; } identity e { base d; }
         list l { key k; leaf k { type identityref { base kind; } }
           container only { when \"derived-from(../k, 'm:d')\"; leaf x { type string; mandatory true; } } }",
        "/l/only/x",
    ),
    (
        "leaf x { when '../mode = 7 and ../on'; type string; } leaf mode { type uint8; } leaf on { type empty; }",
        "/x",
    ),
    (
        "container c { must 'not(a) or b = 200'; leaf a { type empty; } leaf b { type uint8; } }",
        "/c/a and /c/b = 200",
    ),
    (
        "container c { must 'low + 500 < high and a + b = 1000'; must 'count(l) >= 5';
           leaf low { type uint16; } leaf high { type uint16; } leaf a { type uint16; } leaf b { type uint16; }
           leaf-list l { type string; } }
         leaf seven { type uint16; must '. > 900'; must '. mod 7 = 0'; }
         leaf word { type string; must \"re-match(., 'x[0-9]{4}')\"; }
         leaf long { type string; must 'string-length(.) > 30'; }",
        "/seven and /word and /long and count(/c/l) = 5",
    ),
    (
        "list l { key 'from to'; must 'from > to + 200'; leaf from { type uint16; } leaf to { type uint16; } }
         leaf-list big { type uint16; must '. > 5000'; }",
        "count(/l) = 3 and count(/big) = 3",
    ),
    (
        r"leaf-list a { type string { pattern '[0-9]{2}'; } min-elements 100; }
          leaf-list b { type string { pattern 'enabled|on|'; } }
          leaf-list c { type string { length '1 | 3'; pattern '[ab]*'; } min-elements 10; }
          leaf-list d { type string { pattern 'a*'; } }
          leaf-list e { type binary { length '0 | 1 | 3'; } min-elements 257; }
          leaf f { type string { pattern '\p{IsBasicLatin}*' { modifier invert-match; } } }",
        "count(/b) = 3 and count(/d) = 3 and /f",
    ),
    (
        "leaf a { type leafref { path ../b; } mandatory true; } leaf b { type leafref { path ../c; } }
         leaf c { type uint8; must '. = 177'; }
         leaf d { type leafref { path /l/k; } mandatory true; }
         list l { key k; leaf k { type uint8; must '. > 200'; } }",
        "/a = 177 and /d > 200",
    ),
    (
        "leaf a { type union { type leafref { path ../x; } type leafref { path ../y; } } mandatory true; }
         leaf x { type uint8; must 'false()'; status obsolete; } leaf y { type boolean; }",
        "/a = /y",
    ),
    (
        r#"leaf a { type string; must "starts-with(., 'ab') and contains(., 'zz')"; }
           leaf d { type decimal64 { fraction-digits 2; } must '. > 0.11 and . < 0.13'; }
           list l { key k; leaf k { type string; } leaf v { when "starts-with(../k, 'eth')"; type string; } }"#,
        "/a and /d and /l/v",
    ),
    (
        r#"import ietf-inet-types { prefix inet; }
           leaf a { type string { pattern '[a-z]+[0-9]+'; length 6; } must "starts-with(., 'eth')"; }
           leaf b { type inet:ip-address; must "starts-with(., '10.')"; }
           leaf c { type string { pattern '[A-Z]{2}-[0-9]{3}'; } must "re-match(., 'X.*7')"; }
           leaf d { type string { pattern '[a-z]+\.[a-z]+'; } must "contains(., 'foo') and not(contains(., 'a'))"; }
           leaf e { type string; must "substring(., 2, 3) = 'a+c' and 8 = string-length()" ; }
           leaf f { type string; must "substring-after(., '@') = 'example.com' and substring-before(., '.') = 'x'"; }
           leaf g { type string { pattern '\p{Lu}+'; pattern '[A-Z]*' { modifier invert-match; } } }
           leaf h { type string { pattern '\r'; } }"#,
        "count(/*) = 8",
    ),
    (
        r#"leaf a { type bits { bit a; bit b; bit c; bit d; bit e; bit f; bit g; bit h; }
             must "bit-is-set(., 'h') and bit-is-set(., 'a') and bit-is-set(., 'e') and not(bit-is-set(., 'b'))"; }
           leaf b { type uint32; must '. * 3 + 7 = 70000 * 6 + 1'; }
           leaf c { type uint64; must '. > 18446744073709000000'; }"#,
        "count(/*) = 3",
    ),
    (
        r#"container c { must "count(l[primary = 'true']) = 1";
             list l { key k; min-elements 5; max-elements 5; leaf k { type string; } leaf primary { type boolean; mandatory true; } } }"#,
        "count(/c/l) = 5",
    ),
    (
        "leaf-list to { type instance-identifier; min-elements 3; }
         leaf a { type int8; } leaf b { type int8; } leaf c { type int8; }",
        "count(/to) = 3",
    ),
];

#[test]
fn constraints_are_met_whatever_the_seed() {
    for (body, expected) in CASES {
        let modules = compile(body);
        for seed in 0..8 {
            let sample = checked(Sampler::new().entries(3).seed(seed), Content::Config, &modules);
            assert!(
                holds(&sample, expected) && sample.warnings().is_empty(),
                "{body}\n{seed}: {sample:?}"
            );
        }
    }
}

#[test]
fn the_seed_decides() {
    let text = |seed| {
        let sample = Sampler::new().seed(seed).sample(&compile(CASES[6].0)).unwrap();
        sample.tree().to_json().unwrap()
    };
    let all: Vec<_> = (0..16).map(text).collect();
    assert_eq!(all, (0..16).map(text).collect::<Vec<_>>());
    assert!(["a1", "d1", "d2"].iter().all(|case| all.iter().any(|text| text.contains(case))));
}

#[test]
fn what_cannot_be_met_is_named() {
    let modules = compile("leaf a { type uint8; must '. > 300'; } leaf-list b { type boolean; }");
    let sample = checked(Sampler::new().entries(3), Content::Config, &modules);
    assert_eq!(
        sample.warnings(),
        [
            "/m:a is left out: at /m:a, this condition is false: . > 300",
            "/m:b has fewer entries than were asked for: no more values were found for /m:b",
        ]
    );
    let error = Sampler::new().path("/a").sample(&modules).unwrap_err();
    assert!(!error.is_bad_request() && error.to_string().ends_with(". > 300"), "{error}");
    let modules = compile("leaf-list a { type string; min-elements 20000; }");
    let error = Sampler::new().sample(&modules).unwrap_err();
    assert!(error.to_string().ends_with("a sample has at most 10000"), "{error}");
    let modules = compile("leaf a { type string { pattern a; pattern b; } mandatory true; }");
    let error = Sampler::new().sample(&modules).unwrap_err();
    assert!(
        !error.is_bad_request() && error.to_string().ends_with("for the type of /m:a"),
        "{error}"
    );
}

#[test]
fn state_messages_and_paths() {
    let modules = compile(
        "list port { key name; leaf name { type string; } leaf mtu { type uint16; }
           list event { config false; leaf at { type string; } }
           action reset { input { leaf i { type leafref { path /port/name; } mandatory true; } }
             output { leaf o { type uint8; must '. = 200'; } } }
           notification down { leaf why { type string; } } }
         leaf other { type string; } rpc ping;",
    );
    let json = |path, content| {
        checked(Sampler::new().path(path), content, &modules).tree().to_json().unwrap()
    };
    let port = |inside: &str| format!(r#"{{"m:port":[{{"name":"p",{inside}}}]}}"#);
    assert_eq!(json("/m:port=p/event", Content::Data), port(r#""event":[{"at":"at-1"}]"#));
    assert_eq!(json("/m:port=p/reset", Content::Reply), port(r#""reset":{"o":200}"#));
    assert_eq!(
        json("/port[name=p]/down", Content::Notification),
        port(r#""down":{"why":"why-1"}"#)
    );
    assert_eq!(json("/ping", Content::Rpc), r#"{"m:ping":{}}"#);
    assert!(!holds(&checked(Sampler::new(), Content::Config, &modules), "//event"));
    let data = checked(Sampler::new(), Content::Data, &modules);
    checked(Sampler::new(), Content::Rpc, &modules).tree().validate_message(data.tree()).unwrap();
    for bad in [
        Sampler::new().path("/nothing"),
        Sampler::new().path("/other").content(Content::Rpc),
        Sampler::new().content(Content::Edit),
        Sampler::new().content(Content::Data).entries(2000),
    ] {
        assert!(bad.sample(&modules).unwrap_err().is_bad_request(), "{bad:?}");
    }
}

#[test]
fn a_program_publishes_a_site_with_an_example() -> Result<(), Box<dyn std::error::Error>> {
    let modules = compile("list port { key name; leaf name { type string; } }");
    let folder = tempfile::tempdir()?;
    let example = Sampler::new().path("/m:port=eth0").sample(&modules)?.into_tree();
    std::fs::write(folder.path().join("example.json"), example.to_json()?)?;
    let site = Site::new(&modules);
    site.write_to(&folder)?;
    let read = |name| std::fs::read_to_string(folder.path().join(name));
    for (name, text) in site.files() {
        assert_eq!(read(name)?, text);
    }
    assert_eq!(read("example.json")?, r#"{"m:port":[{"name":"eth0"}]}"#);
    Ok(())
}

#[test]
fn a_choice_among_templates_asks_nothing_of_a_datastore() {
    let modules = compile(
        "import ietf-restconf { prefix rc; } leaf a { type string; }
         rc:yang-data d { choice c { mandatory true; container x; container y; } }",
    );
    assert!(holds(&checked(Sampler::new(), Content::Config, &modules), "/a"));
}
