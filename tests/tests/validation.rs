//! Validation: its errors, its kinds of content, and its cost after a change.

use yang_runtime::{Content, Data, DefaultOperation, ErrorInfo, Reader, Tree, Value};
use yang_tests::network::Root;
use yang_tests::network::net::net::Port;

fn tree(json: &str) -> Tree {
    Tree::from_json(Root::schema(), json).unwrap()
}

#[test]
fn every_broken_constraint_is_reported_with_its_place() {
    let document = r#"{"net:net": {
        "order": ["a", "b", "c"],
        "limits": {"most": 1},
        "port": [
            {"id": 1, "slot": 1},
            {"id": 2, "slot": 1, "kind": "radio", "speed": 0}],
        "route": [{"table": "a", "number": 0,
            "port": 9,
            "via": {}}],
        "server": ["a"]}}"#;
    let error = Reader::new().validate(Root::schema(), document, None).unwrap_err();
    let lines = error.all().map(|fault| {
        let (line, path) = (fault.position().unwrap().line, fault.path().unwrap());
        format!(
            "{line} {} {} {path}: {} {:?}\n",
            fault.tag(),
            fault.app_tag().unwrap_or("-"),
            fault.message(),
            fault.info()
        )
    });
    insta::assert_snapshot!(lines.collect::<String>());
}

#[test]
fn the_content_decides_what_applies() {
    let state = tree(r#"{"net:net": {"event": [{}, {"port": 1}]}}"#);
    assert_eq!(state.validate(Content::Config).unwrap_err().rule(), Some("RFC 7950 7.21.1"));
    assert_eq!(
        state.validate(Content::Data).unwrap_err().path().unwrap().to_string(),
        "/net:net/event[2]/port"
    );
    assert_eq!(state.validate(Content::Operational).unwrap().warnings().len(), 1);

    let operational =
        |json| Reader::new().content(Content::Operational).validate(Root::schema(), json, None);
    assert_eq!(
        operational(r#"{"net:net": {"port": [{"id": 1}, {"id": 1}]}}"#).unwrap().findings.len(),
        1
    );
    assert!(operational(r#"{"net:net": {"port": [{"id": 99}]}}"#).is_err());
}

#[test]
fn a_message_is_checked_alone_or_against_the_state() {
    let probe = tree(r#"{"net:probe": {"port": 1}}"#);
    assert!(probe.validate(Content::Rpc).is_ok());
    assert_eq!(
        probe.validate_message(&tree("{}")).unwrap_err().app_tag(),
        Some("instance-required")
    );
    assert!(probe.validate_message(&tree(r#"{"net:net": {"port": [{"id": 1}]}}"#)).is_ok());
    assert_eq!(
        tree(r#"{"net:probe": {"count": 0}}"#).validate(Content::Rpc).unwrap_err().app_tag(),
        Some("must-violation")
    );
    let reply = Reader::new().content(Content::Reply).validate(
        Root::schema(),
        r#"{"net:probe": {}}"#,
        None,
    );
    assert_eq!(reply.unwrap_err().info(), [ErrorInfo::BadElement("lost".into())]);
}

#[test]
fn generated_types_validate_and_diff_themselves() {
    let mut root = Root::default();
    root.net.port.get_or_insert(1).speed = Some(3.try_into().unwrap());
    root.validate().unwrap();
    let before = root.clone();
    root.net.limits.most = Some(2.try_into().unwrap());
    assert_eq!(root.validate().unwrap_err().app_tag(), Some("too-fast"));
    assert_eq!(before.diff(&root).unwrap().to_string(), "+ /net:net/limits/most 2\n");

    // An entry alone cannot know the limit, but it knows its own speed.
    root.net.port[&1].validate().unwrap();
    let boosted = Port { boost: true, ..Port::new(1) };
    assert_eq!(
        boosted.validate().unwrap_err().path().unwrap().to_string(),
        "/net:net/port[id='1']/boost"
    );
    assert_eq!(Port::new(1).diff(&boosted).unwrap().to_string(), "+ /net:net/port[id='1']/boost\n");
}

#[test]
fn an_entry_costs_the_same_in_any_list() {
    let module = r#"module m { yang-version 1.1; namespace urn:m; prefix m;
        list port { key id; unique serial; leaf id { type uint32; } leaf serial { type uint32; must ". > 0"; } }
        list route { key id; leaf id { type uint32; } leaf port { type leafref { path "/port/id"; } } } }"#;
    let schema =
        yang_parser::Compiler::new().source("m.yang", module).compile().unwrap().into_schema();
    let costs = |size: u32| {
        let (mut tree, path) = (Tree::new(&schema), |text: String| {
            text.parse::<yang_runtime::InstanceIdentifier>().unwrap()
        });
        for id in 0..size {
            tree.set_value(path(format!("/m:port[id='{id}']/serial")), Value::Uint32(id + 1))
                .unwrap();
            tree.set_value(path(format!("/m:route[id='{id}']/port")), Value::Uint32(id)).unwrap();
        }
        let edits = [
            r#"<port xmlns="urn:m"><id>5</id><serial>99999</serial></port>"#,
            r#"<port xmlns="urn:m"><id>5</id><serial>1</serial></port>"#,
            r#"<route xmlns="urn:m"><id>99999</id><port>3</port></route>"#,
            r#"<port xmlns="urn:m" xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="delete"><id>5</id></port>"#,
        ];
        count(&tree, &edits)
    };
    assert_eq!(costs(20), [(true, 2), (false, 3), (true, 1), (false, 1)]);
    assert_eq!(costs(2000), costs(20));
}

/// For each edit of a valid tree: whether the result is valid, and how many constraints that took.
fn count(tree: &Tree, edits: &[&str]) -> Vec<(bool, u64)> {
    let valid = tree.validate(Content::Config).unwrap();
    let each = |edit: &&str| {
        let mut new = tree.clone();
        new.edit(
            &Reader::new().read_tree(tree.schema(), edit).unwrap().value,
            DefaultOperation::Merge,
        )
        .unwrap();
        let (result, evaluated) = yang_runtime::__private::update_counted(&valid, &new);
        (result.is_ok(), evaluated)
    };
    edits.iter().map(each).collect()
}

#[test]
#[ignore = "needs ../shared and Python"]
fn a_routers_edits_cost_the_same_at_any_size() {
    let listed = std::fs::read_to_string("../../shared/bench/sets/router.txt").unwrap();
    let compiler = listed.lines().fold(yang_parser::Compiler::new(), |all, file| {
        all.module(format!("../../shared/corpus/{file}"))
    });
    let schema = compiler.compile().unwrap().into_schema();
    let costs = |size: &str| {
        let json = std::process::Command::new("python3")
            .args(["../../shared/bench/router.py", size])
            .output()
            .unwrap()
            .stdout;
        let edits = [
            r#"{"ietf-interfaces:interfaces": {"interface": [{"name": "eth500", "ietf-ip:ipv4": {"mtu": 1400}}]}}"#,
            r#"{"ietf-routing:routing": {"control-plane-protocols": {"control-plane-protocol": [{"type": "static", "name": "main", "static-routes":
                {"ietf-ipv4-unicast-routing:ipv4": {"route": [{"destination-prefix": "9.9.9.0/24", "next-hop": {"outgoing-interface": "eth7"}}]}}}]}}}"#,
            r#"{"ietf-interfaces:interfaces": {"interface": [{"name": "eth700", "@": {"ietf-netconf:operation": "delete"}}]}}"#,
        ];
        count(&Tree::from_json(&schema, json).unwrap(), &edits)
    };
    let small = costs("1000");
    assert_eq!(
        small.iter().map(|(is_valid, _)| *is_valid).collect::<Vec<_>>(),
        [true, true, false]
    );
    assert_eq!(costs("10000"), small);
    println!("{small:?}");
}

#[test]
fn a_template_asks_nothing_of_a_datastore() {
    let compiled = yang_parser::Compiler::new().module("ietf-yang-patch").compile().unwrap();
    assert!(Tree::new(compiled.schema()).validate(Content::Config).is_ok());
}
