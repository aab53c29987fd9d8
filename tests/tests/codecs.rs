//! XML and JSON, into generated types and into trees.

use yang_runtime::{AnyData, Content, Data, ErrorTag, Insert, InsertKey, Operation, Reader, Tree};
use yang_tests::constructs::Root;
use yang_tests::constructs::shop::annotations::{Grade, GradeValue, Note};
use yang_tests::constructs::shop::shop::{Item, ShelfKey};

const EVERYTHING: &str = include_str!("everything.json");

fn parsed(json: &str) -> serde_json::Value {
    serde_json::from_str(json).unwrap()
}

fn shop(xml: &str) -> String {
    format!(r#"<shop xmlns="urn:test:shop">{xml}</shop>"#)
}

#[test]
fn everything_survives_both_formats() {
    let root = Root::from_json(EVERYTHING).unwrap();
    insta::assert_snapshot!("pretty-xml", root.to_xml_pretty().unwrap());
    insta::assert_snapshot!("pretty-json", root.to_json_pretty().unwrap());
    for xml in [root.to_xml().unwrap(), root.to_xml_pretty().unwrap()] {
        assert_eq!(parsed(&Root::from_xml(&xml).unwrap().to_json().unwrap()), parsed(EVERYTHING));
        assert_eq!(Tree::from_xml(Root::schema(), &xml).unwrap().to_json(), root.to_json());
    }
    assert_eq!(root.shop.annotations.leaf("name").get::<Grade>(), Some(GradeValue::Good));
    assert_eq!(
        root.shop.annotations.entry("tag", &"a".to_owned()).get::<Note>().as_deref(),
        Some("second")
    );
    assert_eq!(Root::from_tree(&root.to_tree().unwrap()).unwrap(), root);
}

#[test]
fn values_are_written_in_canonical_form() {
    let xml = "<takings> +007 </takings><days>weekend\n weekday</days><network>2001:DB8:0::1/32</network>";
    let json =
        r#"{"shop:shop":{"takings":"7","days":"weekday weekend","network":"2001:db8::/32"}}"#;
    assert_eq!(Root::from_xml(shop(xml)).unwrap().to_json().unwrap(), json);
}

#[test]
fn a_subtree_is_a_document() {
    let xml = r#"<item xmlns="urn:test:shop"><sku>A-1</sku></item>"#;
    let json = Item::from_xml(xml).unwrap().to_json().unwrap();
    assert_eq!(json, r#"{"shop:item":[{"sku":"A-1"}]}"#);
    assert_eq!(Item::from_json(json).unwrap().to_xml().unwrap(), xml);
    for bad in [
        "",
        "{}",
        r#"{"shop:item":[{"sku":"A-1"},{"sku":"A-2"}]}"#,
        r#"{"shop:item":[{}]}"#,
        r#"{"shop:item":[]}"#,
        &shop(""),
    ] {
        assert!(Reader::new().read::<Item>(bad).is_err(), "{bad}");
    }
}

#[test]
fn envelopes_are_understood() {
    let (inner, nc) =
        (shop("<cash>1</cash>"), r#"xmlns="urn:ietf:params:xml:ns:netconf:base:1.0""#);
    let wanted = Root::from_xml(&inner).unwrap();
    for document in [
        format!(
            r#"<?xml version="1.0"?><rpc-reply {nc} message-id="1"><data>{inner}</data></rpc-reply>]]>]]>"#
        ),
        format!(
            r#"<rpc-reply {nc}><data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda">{inner}</data></rpc-reply>"#
        ),
        format!("\u{feff}<data>{inner}</data>"),
        format!("<config {nc}>{inner}</config>"),
        r#"{"ietf-restconf:data":{"shop:shop":{"cash":1}}}"#.into(),
    ] {
        assert_eq!(Reader::new().read::<Root>(&document).unwrap().value, wanted, "{document}");
    }
    let refusal = format!(
        "<rpc-reply {nc}><rpc-error><error-tag>access-denied</error-tag><error-message>no</error-message></rpc-error></rpc-reply>"
    );
    let error = Reader::new().lenient(true).read::<Root>(refusal).unwrap_err();
    assert_eq!(
        (error.tag(), error.message()),
        (ErrorTag::AccessDenied, "the reply is an rpc-error (access-denied): no")
    );
}

#[test]
fn errors_name_the_path_the_line_and_the_rule() {
    let json = "{\"shop:shop\": {\n  \"item\": [{\"price\": \"-1\",\n    \"sku\": \"A-1\"}],\n  \"cash\": 1, \"free\": [null], \"nope\": 1}}";
    insta::assert_snapshot!("errors-json", Root::from_json(json).unwrap_err());
    let xml = shop(
        "\n<shelf><level>1</level><aisle>a</aisle></shelf>\n<item><sku>A-1</sku></item><item><sku>A-1</sku></item>\n<item/>é<size>huge</size>",
    );
    insta::assert_snapshot!("errors-xml", Root::from_xml(xml).unwrap_err());
}

#[test]
fn lenient_reading_lists_what_it_skips_and_repairs() {
    let read = |document: &str| {
        assert!(Reader::new().read::<Root>(document).is_err());
        let read = Reader::new().lenient(true).read::<Root>(document).unwrap();
        let tree = Reader::new().lenient(true).read_tree(Root::schema(), document).unwrap();
        assert_eq!(tree.value.to_json(), read.value.to_json());
        read.findings.iter().map(|finding| format!("{finding}\n")).collect::<String>()
            + &read.value.to_json().unwrap()
    };
    insta::assert_snapshot!(
        "lenient-json",
        read(
            r#"{"s:shop": {"takings": 12, "discount": 200, "open": "true", "homegrown": "s:russet", "vendor:thing": {"a": [1]},
        "garden": {"trees": 1, "@trees": {"vendor:mark": 1}}, "tag": "one", "closed-today": null, "item": [{"sku": "bad"}, {"sku": "A-1"}]}}"#
        )
    );
    insta::assert_snapshot!(
        "lenient-xml",
        read(
            r#"<shop colour="red"><gateway> 192.0.2.1 </gateway><homegrown>russet</homegrown><logo>AQ
        ID</logo><garden><trees>1</trees></garden><thing><a/></thing><takings operation="remove"/><cash>1</cash><free/></shop>"#
        )
    );
}

#[test]
fn an_edit_has_operations_and_removes_a_leaf_without_a_value() {
    let mut root = Root::default();
    root.shop.annotations.leaf_mut("takings").set::<Operation>(Operation::Delete);
    root.shop.primary.annotations.set::<Operation>(Operation::Remove);
    let shelf = root.shop.shelf.get_or_insert(ShelfKey { aisle: "a".into(), level: 2 });
    shelf.annotations.set::<Insert>(Insert::After);
    shelf.annotations.set::<InsertKey>("[aisle='a'][level='1']".into());
    insta::assert_snapshot!("edit", root.to_xml_pretty().unwrap());
    for text in [root.to_xml().unwrap(), root.to_json().unwrap()] {
        let read = Reader::new().read::<Root>(&text).unwrap();
        assert_eq!((&read.value, read.content), (&root, Content::Edit));
        assert_eq!(
            Reader::new()
                .content(Content::Config)
                .read::<Root>(&text)
                .unwrap_err()
                .all()
                .filter(|e| e.tag() == ErrorTag::UnknownAttribute)
                .count(),
            4
        );
    }
}

#[test]
fn identities_of_other_modules_are_kept() {
    let item = |namespace: &str| {
        Item::from_xml(format!(r#"<item xmlns="urn:test:shop"><sku>A-1</sku><kind xmlns:o="{namespace}">o:pear</kind></item>"#)).unwrap()
    };
    let standard = item("urn:ietf:params:xml:ns:yang:iana-fruit");
    assert!(standard.to_json().unwrap().contains(r#""iana-fruit:pear""#));
    assert_eq!(Item::from_xml(standard.to_xml().unwrap()).unwrap(), standard);
    // JSON needs the module's name, which nothing tells.
    let private = item("urn:orchard");
    assert_eq!(Item::from_xml(private.to_xml().unwrap()).unwrap(), private);
    assert_eq!(private.to_json().unwrap_err().tag(), ErrorTag::UnknownNamespace);
    assert!(
        Tree::from_json(Root::schema(), r#"{"shop:shop":{"homegrown":"orchard:pear"}}"#).is_err()
    );
}

#[test]
fn content_without_a_schema_loses_nothing() {
    let xml = r#"<s:shop xmlns:s="urn:test:shop" xmlns:p="urn:p" xmlns:unused="urn:u"><s:markup select="/p:a">x <b k="p:v"><!--c--></b></s:markup></s:shop>"#;
    let root = Root::from_xml(xml).unwrap();
    let written = shop(
        r#"<markup xmlns:p="urn:p" select="/p:a">x <b xmlns:p="urn:p" xmlns="" k="p:v"><!--c--></b></markup>"#,
    );
    assert_eq!(root.to_xml().unwrap(), written);
    assert!(root.to_json().unwrap_err().message().contains("no place for the attribute `select`"));

    let mut root = Root::default();
    root.shop.markup = Some(AnyData::from_json("[1.000000000000000000001, null]").unwrap());
    assert_eq!(
        root.to_json().unwrap(),
        r#"{"shop:shop":{"markup":[1.000000000000000000001,null]}}"#
    );
    root.shop.markup = Some(AnyData::from_json(r#"{"a":{"b":[1,2]}}"#).unwrap());
    let xml = root.to_xml().unwrap();
    assert_eq!(xml, shop(r#"<markup><a xmlns="urn:test:shop"><b>1</b><b>2</b></a></markup>"#));
    assert_eq!(
        Root::from_xml(xml).unwrap().to_json().unwrap(),
        r#"{"shop:shop":{"markup":{"a":{"b":["1","2"]}}}}"#
    );
}

#[test]
fn documents_as_people_save_them() {
    let (xml, utf16) = (shop("<name>é</name>"), |text: &str| {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
    });
    let latin1 = format!(r#"<?xml version="1.0" encoding="ISO-8859-1"?>{xml}"#)
        .chars()
        .map(|c| c as u8)
        .collect();
    for bytes in [utf16(&format!("\u{feff}{xml}")), utf16(r#"{"shop:shop":{"name":"é"}}"#), latin1]
    {
        assert_eq!(Reader::new().read::<Root>(bytes).unwrap().value.shop.name(), "é");
    }
    let error = Root::from_json(b"{\n\"shop:shop\":{\"name\":\"\xe9\"}}").unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 2, column 22: the document is not valid UTF-8: save it as UTF-8"
    );
}

#[test]
fn hostile_documents_are_refused() {
    for (document, tag) in [
        (shop(&format!("<markup>{}", "<a>".repeat(100_000))), ErrorTag::TooBig),
        (format!(r#"{{"shop:shop":{{"markup":{}"#, "[".repeat(100_000)), ErrorTag::TooBig),
        ("<data>".repeat(100_000), ErrorTag::TooBig),
        (
            format!(r#"<!DOCTYPE a [<!ENTITY e SYSTEM "file:e">]>{}"#, shop("<name>&e;</name>")),
            ErrorTag::MalformedMessage,
        ),
    ] {
        assert_eq!(Reader::new().lenient(true).read::<Root>(document).unwrap_err().tag(), tag);
    }
}

proptest::proptest! {
    /// A damaged document is read or refused, and what lenient reading keeps can be written.
    #[test]
    fn damage_never_panics(as_xml: bool, cuts in proptest::collection::vec((0..3000usize, 0..12usize, "[ -~é]{0,2}"), 1..4)) {
        let root = Root::from_json(EVERYTHING).unwrap();
        let mut bytes = if as_xml { root.to_xml() } else { root.to_json() }.unwrap().into_bytes();
        for (at, length, text) in cuts {
            let at = at % bytes.len();
            bytes.splice(at..(at + length).min(bytes.len()), text.bytes());
        }
        let strict = Reader::new().read::<Root>(&bytes);
        match Reader::new().lenient(true).read::<Root>(&bytes) {
            Ok(read) => {
                assert_eq!(strict.is_ok(), read.findings.is_empty());
                if as_xml { read.value.to_xml() } else { read.value.to_json() }.unwrap();
            }
            Err(_) => assert!(strict.is_err()),
        }
    }
}
