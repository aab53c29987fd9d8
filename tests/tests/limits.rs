//! The limits on data in `docs/limits.md`, each met on a test's thread with its stack of 2 MiB.

use std::sync::Arc;

use yang_parser::Compiler;
use yang_runtime::{Content, ErrorTag, Filter, Query, Reader, Schema, Tree, WithDefaults};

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
