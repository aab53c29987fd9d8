//! The limits on data in `docs/limits.md`, each met on a test's thread with its stack of 2 MiB.

use std::sync::Arc;

use yang_parser::Compiler;
use yang_runtime::{AnyData, Content, ErrorTag, Filter, Query, Reader, Schema, Tree, WithDefaults};

fn schema(body: &str) -> Arc<Schema> {
    let text = format!("module a {{ yang-version 1.1; namespace urn:a; prefix a; {body} }}");
    Compiler::new().source("a.yang", text).compile().unwrap().into_schema()
}

fn nested(depth: usize, open: &str, inner: &str, close: &str) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

fn read(schema: &Arc<Schema>, document: &str) -> yang_runtime::Result<Tree> {
    Ok(Reader::new().read_tree(schema, document)?.value)
}

#[test]
fn content_without_a_schema_nests_only_so_deep() {
    let schema = schema("anydata x;");
    let xml = |depth| format!("<x xmlns='urn:a'>{}</x>", nested(depth, "<b>", "", "</b>"));
    let json = |depth| format!(r#"{{"a:x":{}}}"#, nested(depth, r#"{"b":"#, "1", "}"));
    for (deepest, too_deep) in [(xml(511), xml(512)), (json(256), json(258))] {
        let tree = read(&schema, &deepest).unwrap();
        assert!(tree.to_xml().is_ok() || tree.to_json().is_ok());
        assert_eq!(read(&schema, &too_deep).unwrap_err().tag(), ErrorTag::TooBig);
    }
    // What is skipped has the same bound.
    for unknown in [xml(100_000), json(100_000)] {
        let lenient = Reader::new().lenient(true).read_tree(&schema, unknown.replacen('x', "y", 1));
        assert_eq!(lenient.unwrap_err().tag(), ErrorTag::TooBig);
    }
}

#[test]
fn the_deepest_schema_holds_data() {
    let lists = |inner| nested(99, "list c { key k; leaf k { type int8; }", inner, "}");
    let must = nested(63, "boolean(", ".", ")");
    let leaf = format!("leaf x {{ type int8; must '{must}'; }}");
    let schema = schema(&format!("grouping g {{ {} }} {}", lists(&leaf), lists("uses g;")));
    let tree = |x| {
        let xml = nested(198, "<c xmlns='urn:a'><k>1</k>", &format!("<x>{x}</x>"), "</c>");
        read(&schema, &xml).unwrap()
    };
    let (old, new) = (tree(1), tree(2));
    assert_eq!(read(&schema, &old.to_json().unwrap()).unwrap().to_xml(), old.to_xml());
    old.validate(Content::Config).unwrap().update(&new).unwrap();
    assert_eq!(old.diff(&new).unwrap().changes().len(), 1);
    assert!(!old.query(&Query::new().filter(Filter::xpath("//x"))).unwrap().is_empty());
}

#[test]
fn elements_have_only_so_many_attributes_and_no_entities() {
    let schema = schema("anyxml x;");
    let element = |count| {
        let attributes: String = (0..count).map(|at| format!(" a{at}=''")).collect();
        format!("<x xmlns='urn:a'><b{attributes}/></x>")
    };
    read(&schema, &element(1000)).unwrap();
    assert!(read(&schema, &element(1025)).unwrap_err().message().contains("more than 1024"));
    let entity = "<!DOCTYPE x [<!ENTITY e 'e'>]><x xmlns='urn:a'>&e;</x>";
    assert_eq!(read(&schema, entity).unwrap_err().tag(), ErrorTag::MalformedMessage);
}

#[test]
fn strict_reading_stops_after_so_many_faults() {
    let document = "<x xmlns='urn:a'>no</x>".repeat(5000);
    let error = read(&schema("leaf-list x { type int8; }"), &document).unwrap_err();
    assert!((100..=101).contains(&error.all().count()));
}

#[test]
fn filters_nest_and_work_only_so_much() {
    let tree = read(&schema("leaf-list x { type int8; }"), r#"{"a:x":[1,2,3]}"#).unwrap();
    let select = |depth| {
        let filter = Filter::xpath(nested(depth, "self::node()[", "1", "]"));
        tree.query(&Query::new().filter(filter).max_work(10_000))
    };
    assert!(select(64).unwrap_err().message().contains("nests more than 64 deep"));
    let costly = Filter::xpath(nested(20, "../x[count(", "../x", ") > 0]").replacen("..", "", 1));
    let costly = tree.query(&Query::new().filter(costly).max_work(10_000));
    assert_eq!(costly.unwrap_err().tag(), ErrorTag::ResourceDenied);
    assert!(!select(63).unwrap().is_empty());
}

#[test]
fn every_kind_of_filter_and_function_counts_as_work() {
    let schema = schema("list x { key k; leaf k { type uint16; } leaf v { type string; } }");
    let entry = |k| format!("<x xmlns='urn:a'><k>{k}</k><v>{}</v></x>", "ab".repeat(20));
    let tree = read(&schema, &(0..300).map(entry).collect::<String>()).unwrap();
    let run = |filter| tree.query(&Query::new().filter(filter).max_work(50_000));
    let subtree = |text: &str| Filter::subtree(AnyData::from_xml(text).unwrap());
    let long = "c".repeat(10_000);
    for predicate in [
        format!("contains('{long}', v)"),
        format!("translate(v, '{}', '') = ''", &long[..2000]),
        format!("v = concat({})", ["v"; 200].join(",")),
        ["1 = 2"; 100].join(" or "),
        ["."; 300].join("/"),
        "re-match(v, concat('(a|b){200}', k))".into(),
    ] {
        let error = run(Filter::xpath(format!("/x[{predicate}]"))).unwrap_err();
        assert_eq!(error.tag(), ErrorTag::ResourceDenied, "{predicate}");
    }
    let many = "<x xmlns='urn:a'><v>no</v></x>".repeat(200);
    assert_eq!(run(subtree(&many)).unwrap_err().tag(), ErrorTag::ResourceDenied);
    assert!(
        !run(Filter::xpath("/x[re-match(v, '(ab)+')][translate(k, '12', '3') = 3]"))
            .unwrap()
            .is_empty()
    );
    assert!(!run(subtree("<x xmlns='urn:a'><v/></x>")).unwrap().is_empty());

    let stop = yang_runtime::Stop::default();
    let query = Query::new().max_depth(2).stop_on(stop.clone());
    assert!(tree.query(&query).is_ok());
    stop.raise();
    assert_eq!(tree.query(&query).unwrap_err().tag(), ErrorTag::OperationFailed);
}

#[test]
fn a_subtree_filter_finds_an_entry_by_its_key_even_in_a_union() {
    let schema = schema("list x { key k; leaf k { type union { type uint16; type string; } } }");
    let entries: Vec<_> = (0..500).map(|k| format!(r#"{{"k":{k}}}"#)).collect();
    let tree =
        read(&schema, &format!(r#"{{"a:x":[{}, {{"k":"n"}}]}}"#, entries.join(","))).unwrap();
    for (key, json) in [("7", "7"), ("n", "\"n\"")] {
        let filter = AnyData::from_xml(&format!("<x xmlns='urn:a'><k>{key}</k></x>")).unwrap();
        let found = tree.query(&Query::new().filter(Filter::subtree(filter)).max_work(100));
        assert_eq!(found.unwrap().to_json().unwrap(), format!(r#"{{"a:x":[{{"k":{json}}}]}}"#));
    }
}

#[test]
fn defaults_depend_on_only_so_many_others() {
    let link = |at| format!("leaf l{at} {{ when ../l{}; type int8; default 1; }}", at - 1);
    let leaves: String = (1..=1000).map(link).collect();
    let tree = Tree::new(&schema(&format!("leaf l0 {{ type int8; default 1; }} {leaves}")));
    let is_in_use = |name: &str| {
        let query = Query::new().with_defaults(WithDefaults::ReportAll).filter(Filter::xpath(name));
        !tree.query(&query).unwrap().is_empty()
    };
    assert!(is_in_use("/a:l99") && !is_in_use("/a:l1000"));
}
