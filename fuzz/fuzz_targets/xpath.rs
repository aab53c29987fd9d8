//! XPath, as a filter and as a `must`.
#![no_main]

use std::sync::{Arc, LazyLock};

use yang_parser::Compiler;
use yang_runtime::{Content, ErrorTag, Filter, Query, Result, Schema, Tree, WithDefaults};
use yang_schema::__private::raw::ModuleId;
use yang_schema::__private::xpath;

const BODY: &str = r#"
    identity i; identity j { base i; }
    container c {
      leaf n { type int8; default 3; }
      leaf s { type string; }
      leaf e { type enumeration { enum a; enum b { value 7; } } }
      leaf b { type bits { bit a; bit b; } }
      leaf i { type identityref { base i; } }
      leaf p { type instance-identifier { require-instance false; } }
      leaf-list v { type decimal64 { fraction-digits 2; } }
      anydata x;
      choice h { leaf y { type empty; } container z { leaf d { type uint8; default 1; } } }
      list l {
        key k;
        leaf k { type string; }
        leaf r { type leafref { path "../../l/k"; } }
        container m { leaf u { type union { type uint8; type string; } MUST } }
      }
    }"#;
const BEFORE: &str = r#"{"a:c": {"s": "é b", "e": "b", "b": "a b", "i": "a:j", "p": "/a:c/l[k='b']",
    "v": ["1.5", "-2"], "x": {"a:c": {"n": 1}}, "y": [null],
    "l": [{"k": "a", "r": "b", "m": {"u": 1}}, {"k": "b", "m": {"u": "b"}}]}}"#;
const CHANGES: [(&str, &str); 4] =
    [("/a:c/s", "b"), ("/a:c/n", "1"), ("/a:c/l[k='b']/r", "a"), ("/a:c/l[k='c']/m/u", "2")];

fn schema(must: &str) -> Option<Arc<Schema>> {
    let body = BODY.replace("MUST", must);
    let text = format!("module a {{ yang-version 1.1; namespace urn:a; prefix a; {body} }}");
    Some(Compiler::new().source("a.yang", text).compile().ok()?.into_schema())
}

fn select(expression: &str) -> Result<String> {
    static TREE: LazyLock<Tree> =
        LazyLock::new(|| Tree::from_json(&schema("").unwrap(), BEFORE).unwrap());
    let query = Query::new().with_defaults(WithDefaults::ReportAll).max_work(20_000);
    Ok(TREE.query(&query.filter(Filter::xpath(expression)))?.to_json().expect("it can be written"))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if xpath::parse(text, &|_| Some(ModuleId::NONE)).is_err() {
        return;
    }
    if let (Ok(once), Ok(twice)) = (select(text), select(&format!("({text})[true()] | ({text})"))) {
        assert_eq!(once, twice);
    }
    let holds = select(&format!("//u[boolean({text})]"));
    if let (Ok(holds), Ok(twice)) = (&holds, select(&format!("//u[not(not({text}))]"))) {
        assert_eq!(*holds, twice);
    }
    if holds.is_err_and(|error| error.tag() == ErrorTag::ResourceDenied) {
        return;
    }
    // Whichever way the expression turns out at first, a change has to be judged as a whole tree is.
    let quoted = text.replace('\'', r#"' + "'" + '"#);
    for function in ["boolean", "not"] {
        let Some(schema) = schema(&format!("must '{function}({quoted})';")) else { return };
        let tree = Tree::from_json(&schema, BEFORE).unwrap();
        let Ok(valid) = tree.validate(Content::Config) else { continue };
        for (path, value) in CHANGES {
            let (mut changed, path) =
                (tree.clone(), path.parse::<yang_runtime::InstanceIdentifier>());
            changed.set_value(path.unwrap(), yang_runtime::Value::String(value.into())).unwrap();
            let in_full = changed.validate(Content::Config);
            assert_eq!(valid.update(&changed).is_ok(), in_full.is_ok(), "{changed:?}");
        }
    }
});
