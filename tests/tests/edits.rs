//! Edits, patches and diffs.

use yang_runtime::{DefaultOperation, ErrorInfo, ErrorTag, Format, Patch, Result, Tree};
use yang_tests::network::Root;

const START: &str = r#"{"net:net":{"order":["a","b"],"port":[{"id":1,"speed":3,"boost":[null]}],"route":[{"table":"a","number":1},{"table":"a","number":2}],"retries":2}}"#;

fn start() -> Tree {
    Tree::from_json(Root::schema(), START).unwrap()
}

/// What an edit changes.
fn edit(default: DefaultOperation, xml: &str) -> Result<String> {
    let namespaces = r#"xmlns="urn:test:net" xmlns:n="urn:test:net" xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0"
        xmlns:y="urn:ietf:params:xml:ns:yang:1" xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0""#;
    let mut tree = start();
    tree.edit(&Tree::from_xml(Root::schema(), format!("<net {namespaces}>{xml}</net>"))?, default)?;
    Ok(start().diff(&tree)?.to_string().replace("/net:net/", "").trim_end().replace('\n', "; "))
}

#[test]
fn operations() {
    for (xml, changes) in [
        ("<mode>b</mode>", r#"+ mode "b""#),
        (r#"<retries nc:operation="delete"/><strict nc:operation="remove"/>"#, "- retries 2"),
        (
            r#"<port nc:operation="replace"><id>1</id><slot>0</slot></port>"#,
            "- port[id='1']/speed 3; - port[id='1']/boost; + port[id='1']/slot 0",
        ),
        (r#"<retries wd:default="true">1</retries>"#, "- retries 2"),
        (r#"<order y:insert="first">b</order>"#, r#"> order[.='b'] first"#),
        (
            r#"<order y:insert="before" y:value="b">c</order>"#,
            r#"+ order[.='c'] "c" after order[.='a']"#,
        ),
        (
            r#"<route y:insert="before" y:key="[n:table='a'][n:number='1']"><table>a</table><number>2</number></route>"#,
            "> route[table='a'][number='2'] first",
        ),
        // The other case goes.
        ("<gateway>1</gateway>", "- retries 2; + gateway 1"),
        (r#"<retries nc:operation="delete"/><gateway>1</gateway>"#, "- retries 2; + gateway 1"),
        // A false condition takes `speed`, and that takes `boost`.
        (
            "<port><id>1</id><kind>radio</kind></port>",
            "- port[id='1']/speed 3; - port[id='1']/boost; + port[id='1']/kind net:radio",
        ),
    ] {
        assert_eq!(edit(DefaultOperation::Merge, xml).unwrap(), changes, "{xml}");
    }
    assert_eq!(
        edit(
            DefaultOperation::None,
            r#"<retries>0</retries><port><id>1</id><boost nc:operation="delete"/></port>"#
        )
        .unwrap(),
        "- port[id='1']/boost"
    );
    assert_eq!(
        edit(DefaultOperation::Replace, "<retries>2</retries>").unwrap().matches("- ").count(),
        5
    );
}

#[test]
fn refusals() {
    for (xml, tag, path) in [
        (r#"<port nc:operation="create"><id>1</id></port>"#, ErrorTag::DataExists, "port[id='1']"),
        (r#"<mode nc:operation="delete"/>"#, ErrorTag::DataMissing, "mode"),
        (r#"<order nc:operation="delete">c</order>"#, ErrorTag::DataMissing, "order[.='c']"),
        (
            r#"<port><id nc:operation="delete">1</id></port>"#,
            ErrorTag::BadAttribute,
            "port[id='1']/id",
        ),
        (
            r#"<order y:insert="after" y:value="c">a</order>"#,
            ErrorTag::BadAttribute,
            "order[.='a']",
        ),
        (r#"<order y:insert="after">a</order>"#, ErrorTag::MissingAttribute, "order[.='a']"),
        (r#"<colour y:insert="first">1</colour>"#, ErrorTag::UnknownAttribute, "colour"),
        (r#"<retries wd:default="true">2</retries>"#, ErrorTag::InvalidValue, "retries"),
        ("<port><id>2</id><boost/></port>", ErrorTag::UnknownElement, "port[id='2']/boost"),
        ("<retries>1</retries><gateway>1</gateway>", ErrorTag::BadElement, "gateway"),
        ("<port><id>1</id><up>true</up></port>", ErrorTag::InvalidValue, "port[id='1']/up"),
    ] {
        let error = edit(DefaultOperation::Merge, xml).unwrap_err();
        assert_eq!(
            (error.tag(), error.path().unwrap().to_string()),
            (tag, format!("/net:net/{path}")),
            "{error}"
        );
    }
    let missing = edit(
        DefaultOperation::None,
        r#"<port><id>2</id><slot nc:operation="merge">1</slot></port>"#,
    );
    assert_eq!(missing.unwrap_err().tag(), ErrorTag::DataMissing);
}

fn patch(edits: &str) -> Result<String> {
    let mut tree = start();
    let result = tree.patch_at(
        Root::path().net(),
        &Patch::parse(format!(
            r#"{{"ietf-yang-patch:yang-patch": {{"patch-id": "p", "edit": [{edits}]}}}}"#
        ))?,
    );
    assert!(result.is_ok() || tree.to_json().unwrap() == START);
    result.and_then(|()| Ok(start().diff(&tree)?.to_string().replace("/net:net/", "")))
}

#[test]
fn patches() {
    let edits = r#"{"edit-id": "1", "operation": "merge", "target": "/", "value": {"net:net": {"mode": "b"}}},
        {"edit-id": "2", "operation": "insert", "target": "/route=b,0", "where": "after", "point": "/route=a,1", "value": {"route": [{"table": "b", "number": 0}]}},
        {"edit-id": "3", "operation": "move", "target": "/order=a"},
        {"edit-id": "4", "operation": "remove", "target": "/port=7/slot"}"#;
    insta::assert_snapshot!(patch(edits).unwrap());
    for (edit, tag) in [
        (r#""operation": "delete", "target": "/port=7""#, ErrorTag::DataMissing),
        (
            r#""operation": "create", "target": "/retries", "value": {"net:retries": 1}"#,
            ErrorTag::DataExists,
        ),
        (
            r#""operation": "merge", "target": "/port=1", "value": {"net:port": [{"id": 2}]}"#,
            ErrorTag::InvalidValue,
        ),
        (
            r#""operation": "merge", "target": "/port=1/id", "value": {"net:id": 2}"#,
            ErrorTag::BadElement,
        ),
        (r#""operation": "delete", "target": "/port""#, ErrorTag::InvalidValue),
        (r#""operation": "move", "target": "/order=a", "where": "before""#, ErrorTag::InvalidValue),
        (r#""operation": "replace", "target": "/mode""#, ErrorTag::MissingElement),
    ] {
        let error = patch(&format!(r#"{edits}, {{"edit-id": "5", {edit}}}"#)).unwrap_err();
        assert_eq!(
            (error.tag(), error.info().last()),
            (tag, Some(&ErrorInfo::EditId("5".into()))),
            "{error}"
        );
    }
}

#[test]
fn a_diff_in_each_form() {
    let new = r#"{"net:net":{"order":["b","c"],"port":[{"id":1,"speed":2},{"id":2}],"route":[{"table":"a","number":2},{"table":"a","number":1}],"gateway":1}}"#;
    let diff = start().diff(&Tree::from_json(Root::schema(), new).unwrap()).unwrap();
    let patch = diff.to_patch("p", Format::Xml).unwrap().to_text(Format::Xml).unwrap();
    insta::assert_snapshot!(format!(
        "{diff}\n{patch}\n{}",
        diff.to_edit().unwrap().to_xml_pretty().unwrap()
    ));
}

#[test]
fn a_long_list_can_be_reordered_without_end() {
    let schema = Root::schema();
    let route = |table: &str, number: usize, insert: &str| {
        format!(r#"{{"table": "{table}", "number": {number} {insert}}}"#)
    };
    let routes = |all: Vec<String>| {
        Tree::from_json(schema, format!(r#"{{"net:net": {{"route": [{}]}}}}"#, all.join(",")))
            .unwrap()
    };
    let mut tree = routes((0..12).map(|at| route(["a", "b", "c"][at / 4], at % 4, "")).collect());
    // Each move halves the room after the first entry.
    for turn in 0..100 {
        let second = r#", "@": {"yang:insert": "after", "yang:key": "[table='a'][number='0']"}"#;
        tree.edit(&routes(vec![route("c", turn % 2, second)]), DefaultOperation::Merge).unwrap();
    }
    let order = Root::from_tree(&tree)
        .unwrap()
        .net
        .route
        .iter()
        .map(|route| format!("{}{}", route.table, route.number))
        .collect::<Vec<_>>();
    assert_eq!(order.join(" "), "a0 c1 c0 a1 a2 a3 b0 b1 b2 b3 c2 c3");
}
