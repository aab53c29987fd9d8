//! A tool: compiles modules at run time, and lists their leaves.

use std::error::Error;

use yang_parser::Compiler;
use yang_parser::schema::{Node, NodeKind};
use yang_runtime::{Content, Tree};

fn walk(node: Node<'_>, rows: &mut Vec<String>) {
    if let Some(ty) = node.ty() {
        let access = if node.is_config() { "rw" } else { "ro" };
        let mut row = format!("{node} {access} {}", ty.name());
        row.extend(node.units().map(|units| format!(" in {units}")));
        row.extend(node.defaults().iter().map(|value| format!(" = {value}")));
        rows.push(row);
    }
    node.data_children().for_each(|child| walk(child, rows));
}

fn main() -> Result<(), Box<dyn Error>> {
    let compiler = || Compiler::new().search_path("yang").module("example-radio");
    let schema = compiler().compile()?.into_schema();
    let module = schema.module("example-radio").ok_or("no module")?;
    assert_eq!((module.namespace(), module.revision()), ("urn:example:radio", Some("2026-01-01")));

    let point = schema.find("/example-radio:access-point").ok_or("no container")?;
    assert_eq!(point.description(), Some("A wireless access point."));
    let mut rows = Vec::new();
    walk(point, &mut rows);
    assert_eq!(rows.len(), 13);
    for row in [
        "/example-radio:access-point/name rw string = ap",
        "/example-radio:access-point/radio/power rw decimal64 in dBm = 17.5",
        "/example-radio:access-point/radio/passphrase rw string",
        "/example-radio:access-point/radio/frames ro counter64",
    ] {
        assert!(rows.iter().any(|it| it == row), "{row} is not in {rows:#?}");
    }

    let find = |path: &str| schema.find(&format!("/example-radio:access-point/{path}")).unwrap();
    let radio = find("radio");
    assert_eq!(radio.kind(), NodeKind::List);
    assert_eq!(radio.keys().map(|key| key.name()).collect::<Vec<_>>(), ["id"]);
    assert_eq!(radio.max_elements(), Some(4));
    let uplink = find("mesh/uplink").ty().and_then(|ty| ty.leafref()).ok_or("no leafref")?;
    assert_eq!(uplink.target(), Some(find("radio/id")));
    let mode = find("radio/mode").ty().ok_or("no type")?;
    let enums: Vec<_> = mode.items().map(|it| (it.name(), it.value())).collect();
    assert_eq!(enums, [("serve", 0), ("listen", 7)]);

    let plain = compiler().no_features("example-radio").compile()?.into_schema();
    assert!(plain.find("/example-radio:access-point/mesh").is_none());

    let tree =
        Tree::from_json(&schema, r#"{"example-radio:access-point": {"mesh": {"uplink": 1}}}"#)?;
    assert_eq!(tree.validate(Content::Config).unwrap_err().app_tag(), Some("instance-required"));

    let broken = "module broken {\n  namespace urn:broken; prefix b;\n  leaf a { type strng; }\n}";
    let error = Compiler::new().source("broken.yang", broken).compile().unwrap_err();
    let fault = error.diagnostics().first().ok_or("no diagnostic")?;
    assert_eq!(fault.labels()[0].start(), (3, 17));
    assert!(fault.message().contains("strng"));
    Ok(())
}
