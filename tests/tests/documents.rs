//! Rules of XML, JSON, XPath and RFC 7950 that only odd documents and modules come up against.

use std::sync::Arc;

use yang_runtime::{Content, DefaultOperation, Reader, Schema, Tree};

/// A module `m` whose container `t` has this body.
fn schema(body: &str) -> Arc<Schema> {
    let folder = tempfile::tempdir().unwrap();
    let module = format!(
        "module m {{ yang-version 1.1; namespace urn:m; prefix p;
           import ietf-yang-metadata {{ prefix md; }} md:annotation a {{ type string; }}
           identity base; identity one {{ base base; }}
           container t {{ {body} }} }}"
    );
    let file = folder.path().join("m.yang");
    std::fs::write(&file, module).unwrap();
    yang_parser::Compiler::new().module(file).compile().unwrap().into_schema()
}

/// The document whose `t` has these elements or members.
fn document(content: &str) -> String {
    match content.starts_with('<') {
        true => format!("<t xmlns='urn:m' xmlns:p='urn:m'>{content}</t>"),
        false => format!(r#"{{"m:t":{{{content}}}}}"#),
    }
}

/// The document in JSON if it is valid, or what is wrong with it.
fn validated(schema: &Arc<Schema>, content: &str) -> Result<String, String> {
    let valid = Reader::new().validate(schema, document(content), None);
    valid.and_then(|valid| valid.value.to_json()).map_err(|error| error.to_string())
}

const PLAIN: &str = "leaf s { type string; } leaf i { type identityref { base base; } }
    leaf-list l { type string; } anydata d; anyxml x;";

#[test]
fn faulty_documents_are_refused_with_the_cause() {
    let schema = schema(PLAIN);
    for (content, cause) in [
        ("<s>a]]>b</s>", "text cannot hold `]]>`"),
        ("<s p:a='<'/>", "`p:a` cannot hold `<`"),
        ("<s xmlns:q='urn:m'q:a=''/>", "no white space comes before `q:a`"),
        ("<s xmlns:q=''/>", "`xmlns:q` cannot declare"),
        ("<s xmlns:xml='urn:m'/>", "`xmlns:xml` cannot declare"),
        ("<s xmlns:q='urn:&#4;'/>", "U+0004"),
        ("<s xmlns='urn:\u{4}'/>", "U+0004"),
        ("<s xmlns:q\u{4}='urn:m'/>", "cannot declare"),
        ("<s xmlns:1='urn:m'/>", "`xmlns:1` cannot declare"),
        ("<?xml version='1.0'?>", "declaration stands inside an element"),
        ("<:s/>", "\":s\" is not a name"),
        ("<i>:one</i>", "no identity \":one\""),
        ("<x><:é/></x>", "\":é\" is not a name"),
        ("<x><a><1b/></a></x>", "\"1b\" is not a name"),
        ("<x>&#1;</x>", "U+0001"),
        ("<x><a b='&#2;'/></x>", "U+0002"),
        ("<x><a xmlns:q='urn:m' p:b='' q:b=''/></x>", "`b` is given twice"),
        ("<d><a/>text</d>", "elements, not text"),
        (r#""@":{},"@":{}"#, "`@` is given twice"),
        (r#""d":{"@":{},"@":{}}"#, "`@` is given twice"),
        (r#""l":[],"l":["a"]"#, "`l` is given twice"),
        (r#""d":{"a":[1,2,1]}"#, "an array repeats 1"),
        (r#""d":{"a":{"b":1,"b":2}}"#, "\"b\" is given twice"),
        (r#""x":[{"b":1,"b":2}]"#, "\"b\" is given twice"),
        (r#""x":"\uffff""#, "U+FFFF"),
    ] {
        let error = validated(&schema, content).expect_err(content);
        assert!(error.contains(cause), "{content}: {error}");
    }
}

#[test]
fn content_without_a_schema_loses_nothing() {
    let schema = schema(PLAIN);
    assert_eq!(validated(&schema, "<x>\u{a0}</x>"), Ok(document("\"x\":\"\u{a0}\"")));
    let wrapped = "<d><data xmlns='urn:ietf:params:xml:ns:yang:ietf-restconf'><t xmlns='urn:m'><s>a</s></t></data></d>";
    let json = document(r#""d":{"ietf-restconf:data":{"m:t":{"s":"a"}}}"#);
    assert_eq!(validated(&schema, wrapped), Ok(json.clone()));
    assert!(Tree::from_json(&schema, json).unwrap().to_xml().unwrap().contains("<d><data "));
}

#[test]
fn content_without_a_schema_takes_along_only_the_prefixes_that_it_uses() {
    let declared = "xmlns:s='urn:s' xmlns:n='urn:n' xmlns:u='urn:u'";
    let given = document(&format!("<x {declared}><a xmlns:v='urn:v'>1-u:b</a></x>"));
    let written = Tree::from_xml(&schema(PLAIN), given).unwrap().to_xml().unwrap();
    let kept = ["xmlns:s", "xmlns:n", "xmlns:u"].map(|name| written.contains(name));
    assert_eq!(kept, [false, false, true], "{written}");
}

#[test]
fn lenient_reading_keeps_faulty_anydata_as_it_came() {
    let given = document(r#""d":{"a{b":3}"#);
    let read = Reader::new().lenient(true).read_tree(&schema(PLAIN), &given).unwrap();
    let rules: Vec<_> = read.findings.iter().map(|finding| finding.error().rule()).collect();
    assert_eq!((rules, read.value.to_json()), (vec![Some("RFC 7951 5.5")], Ok(given)));
}

#[test]
fn a_json_number_with_an_exponent_is_an_integer_if_it_is_whole() {
    let schema = schema("leaf-list n { type int16; }");
    let read = validated(&schema, r#""n":[1e2,-1.5E+1,300e-2]"#);
    assert_eq!(read, Ok(document(r#""n":[100,-15,3]"#)));
    for number in ["1.55e1", "1e-1", "1e5", "1e127", "1e-128", "1e999", "7.0"] {
        let error = validated(&schema, &format!(r#""n":[{number}]"#)).expect_err(number);
        assert!(error.contains("RFC 7950 9.2"), "{error}");
    }
    let read =
        Reader::new().lenient(true).read_tree(&schema, document(r#""n":[7.0,8.5]"#)).unwrap();
    assert_eq!(read.value.to_json().unwrap(), document(r#""n":[7]"#));
}

#[test]
fn a_missing_namespace_is_one_finding() {
    let schema = schema("list e { key k; leaf k { type identityref { base base; } } }");
    let read = Reader::new().lenient(true).read_tree(&schema, "<t><e><k>one</k></e></t>").unwrap();
    assert_eq!(read.value.to_json().unwrap(), document(r#""e":[{"k":"m:one"}]"#));
    assert_eq!(read.findings.len(), 1);
}

#[test]
fn a_reference_without_a_target_is_of_the_next_member() {
    let schema = schema(
        "typedef label { type union { type leafref { path /t/port; } type string; } }
         leaf-list port { type uint8; } leaf-list label { type label; }
         leaf path { type union { type instance-identifier; type string; } }
         list e { key k; leaf k { type leafref { path ../c/k; } } container c { leaf k { type label; } } }",
    );
    for (content, json) in [
        (
            "<port>7</port><label>08</label><label p:a='x'>9</label><label>07</label>",
            r#""port":[7],"label":["08","9",7],"@label":[null,{"m:a":"x"}]"#,
        ),
        ("<path>/p:t/p:port[.='1']</path>", r#""path":"/p:t/p:port[.='1']""#),
        ("<e><k>7</k><c><k>7</k></c></e>", r#""e":[{"k":"7","c":{"k":"7"}}]"#),
        (r#""port":[7],"label":["7"]"#, r#""port":[7],"label":["7"]"#),
    ] {
        assert_eq!(validated(&schema, content), Ok(document(json)));
    }
    // In JSON, a number is not a string.
    assert!(validated(&schema, r#""label":[7]"#).unwrap_err().contains("there is no \"7\""));

    // The target of an edit's value may be in the datastore.
    let mut tree = Tree::from_xml(&schema, document("<port>7</port>")).unwrap();
    let edit =
        Reader::new().content(Content::Edit).read_tree(&schema, document("<label>7</label>"));
    tree.edit(&edit.unwrap().value, DefaultOperation::Merge).unwrap();
    assert_eq!(tree.to_json().unwrap(), document(r#""port":[7],"label":[7]"#));
}

#[test]
fn references_find_their_entries_in_a_long_leaf_list() {
    let schema = schema(
        "leaf-list port { type uint8; }
         leaf path { type instance-identifier; must 'deref(.)/following-sibling::port[1] = 31'; }
         leaf-list via { type union { type leafref { path ../port; } type boolean; } }",
    );
    let ports: Vec<u8> = (0..50).collect();
    let with = |more: &str| validated(&schema, &format!(r#""port":{ports:?},{more}"#));
    assert!(with(r#""path":"/m:t/port[.='30']","via":[0,49,true]"#).is_ok());
    assert!(with(r#""path":"/m:t/port[.='50']""#).unwrap_err().contains("there is no instance"));
    assert!(with(r#""via":[0,50]"#).unwrap_err().contains("there is no \"50\""));
}

#[test]
fn conditions_of_defaults_chain_and_are_evaluated_once() {
    let link = |n| {
        format!("leaf l{} {{ when '../l{n} = 0 or ../l{n} = 1'; type uint8; default 1; }}", n + 1)
    };
    let chain: String = (0..90).map(link).collect();
    let schema = schema(&format!("must l90; leaf l0 {{ type uint8; }} {chain}"));
    assert!(validated(&schema, r#""l0":1"#).is_ok());
    assert!(validated(&schema, r#""l0":2"#).unwrap_err().contains("false: l90"));
}

#[test]
fn a_value_in_the_place_of_a_node_set_is_the_empty_one() {
    let schema = schema(
        r#"leaf s { type string; must "count('x') = 0 and not(1 | 2) and count(. | 3) = 1 and not('a'/b)"; }"#,
    );
    assert_eq!(validated(&schema, "<s>a</s>"), Ok(document(r#""s":"a""#)));
}

#[test]
fn an_update_follows_a_path_through_text() {
    for path in ["text()/../../b", "node()/../../b", "text()[../../b]"] {
        let schema =
            schema(&format!("leaf a {{ type string; must '{path}'; }} leaf b {{ type string; }}"));
        let tree = |content| Tree::from_json(&schema, document(content)).unwrap();
        let valid = tree(r#""a":"x","b":"y""#).validate(Content::Config).unwrap();
        let error = valid.update(&tree(r#""a":"x""#)).expect_err(path);
        assert_eq!(error.app_tag(), Some("must-violation"));
    }
}

#[test]
fn only_a_reader_that_infers_takes_parts_and_foreign_wrappers() {
    let schema = schema(PLAIN);
    for text in [r#"{"m:s":"a"}"#, "<config xmlns='urn:v'><t xmlns='urn:m'><s>a</s></t></config>"] {
        assert!(Reader::new().read_tree(&schema, text).is_err(), "{text}");
        let read = Reader::new().infer(true).read_tree(&schema, text).unwrap();
        assert_eq!(read.value.to_json().unwrap(), document(r#""s":"a""#));
    }
}

#[test]
fn a_request_whose_operation_the_schema_lacks_is_read_for_its_payload() {
    let request =
        format!("<rpc><edit-config><config>{}</config></edit-config></rpc>", document("<s>a</s>"));
    let read = Reader::new().infer(true).read_tree(&schema(PLAIN), request).unwrap();
    assert_eq!(
        (read.content, read.value.to_json().unwrap()),
        (Content::Edit, document(r#""s":"a""#))
    );
    assert!(read.findings[0].to_string().starts_with("warning: only the `config`"));
}

/// Stores are checked with the types alone, so they open whatever such values they hold.
#[test]
fn a_type_takes_values_that_its_description_does_not() {
    let module = "module m { namespace urn:m; prefix m; import ietf-yang-types { prefix y; }
        leaf d { type y:date-and-time; } leaf x { type y:xpath1.0; } }";
    let schema =
        yang_parser::Compiler::new().source("m.yang", module).compile().unwrap().into_schema();
    let json = r#"{"m:d":"0000-00-00T00:00:00Z","m:x":"]["}"#;
    let valid = Tree::from_json(&schema, json).unwrap().validate(Content::Config).unwrap();
    assert_eq!(valid.to_json().unwrap(), json);
    assert!(Reader::new().validate(&schema, json, None).is_err());
    let findings = Reader::new().lenient(true).validate(&schema, json, None).unwrap().findings;
    assert_eq!(findings.iter().filter(|finding| finding.is_warning()).count(), 2);
}
