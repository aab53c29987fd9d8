//! Where values, faults and instances are said to be.

use yang_runtime::{Content, Data, DefaultOperation, ErrorTag, Tree};
use yang_tests::bundled::ietf_netconf_nmda::get_data;
use yang_tests::nmda::Root;

#[test]
fn a_shared_type_names_no_place_that_it_may_not_be_in() {
    let mut old = yang_tests::constructs::Root::default();
    old.shop.backup.endpoint.address = Some("::1".parse().unwrap());
    let (mut new, path) =
        (old.clone(), yang_tests::constructs::Root::path().shop().backup().endpoint());
    new.shop.backup.endpoint.port = Some(1.try_into().unwrap());
    let (old, new) = (&old.shop.backup.endpoint, &new.shop.backup.endpoint);
    let alone = old.diff(new).unwrap();
    assert_eq!(alone.to_string(), "+ /shop:endpoint/port 1\n");
    assert!(alone.to_edit().unwrap_err().message().contains("`diff` of its path"));
    assert_eq!(path.diff(old, new).unwrap().to_string(), "+ /shop:shop/backup/endpoint/port 1\n");
}

#[test]
fn a_diff_below_an_entry_becomes_an_edit_by_its_path() {
    let mut root = Root::default();
    let old = root.system.interface.get_or_insert("eth0").auto_negotiation.clone();
    let (mut new, path) =
        (old.clone(), Root::path().system().interface().entry("eth0").auto_negotiation());
    new.enabled = Some(false);
    assert!(old.diff(&new).unwrap().to_patch("p", yang_runtime::Format::Json).is_err());
    let mut tree = root.to_tree().unwrap();
    tree.edit(&path.diff(&old, &new).unwrap().to_edit().unwrap(), DefaultOperation::Merge).unwrap();
    assert_eq!(tree.get(&path.enabled()).unwrap(), Some(false));
}

#[test]
fn a_walk_takes_each_entry() {
    let (mut root, ports) = (Root::default(), Root::path().interfaces().interface());
    root.interfaces.interface.get_or_insert("a").mtu = Some(1);
    root.interfaces.interface.get_or_insert("b");
    root.interfaces.interface.get_or_insert("c").mtu = Some(3);
    let mut seen = Vec::new();
    root.to_tree().unwrap().walk(ports.each().mtu(), |trail| seen.push(trail.path())).unwrap();
    assert_eq!(seen, ["a", "c"].map(|name| ports.entry(name).mtu().into()));
}

#[test]
fn each_fault_of_an_error_prints_alone() {
    let error = Root::from_json(r#"{"example-system:system": {"one": 1, "two": 2}}"#).unwrap_err();
    let lines: Vec<_> = error.all().map(|fault| fault.to_string()).collect();
    assert_eq!((lines.len(), lines.join("\n")), (2, error.to_string()));
    assert!(error.all().all(|fault| fault.all().count() == 1));
}

#[test]
fn a_placeholder_is_not_written() {
    let input = get_data::Input::default();
    for error in [input.to_xml().unwrap_err(), input.to_json().unwrap_err()] {
        assert_eq!(
            (error.tag(), error.message()),
            (ErrorTag::MissingElement, "`datastore` has not been set")
        );
    }
}

/// RFC 8791 section 4.
#[test]
fn a_structure_is_a_document_of_its_own() {
    let module = "module m { yang-version 1.1; namespace urn:m; prefix m;
        import ietf-yang-structure-ext { prefix sx; }
        leaf outside { type uint8; }
        sx:structure note {
          leaf-list id { type uint8; } leaf ref { type leafref { path /note/id; } }
          leaf at { type instance-identifier; } leaf more { when '/m:note/m:id = 1'; type uint8; }
          leaf far { type leafref { path /outside; } } } }";
    let schema =
        yang_parser::Compiler::new().source("m.yang", module).compile().unwrap().into_schema();
    let is_valid = |rest: &str| {
        let tree = Tree::from_json(&schema, format!(r#"{{"m:note": {{"id": [2], {rest}}}}}"#));
        tree.unwrap().validate(Content::Data).is_ok()
    };
    for (rest, verdict) in [
        (r#""ref": 2"#, true),
        (r#""ref": 1"#, false),
        (r#""more": 1"#, false),
        (r#""at": "/m:note/id[.='2']""#, true),
        (r#""at": "/m:note/id[.='1']""#, false),
        (r#""far": 1"#, true),
    ] {
        assert_eq!(is_valid(rest), verdict, "{rest}");
    }
}
