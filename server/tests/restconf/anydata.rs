//! Whatever an anydata or anyxml holds, its ancestors can be read in both formats, and what is
//! read can be written back.

use yang_runtime::datastore::{Datastore, Datastores};
use yang_server::{Server, User};

use crate::Device;
use crate::client::{ACCEPT_XML, JSON, XML};

const MODULE: &str = "module box { yang-version 1.1; namespace urn:box; prefix b;
    container c { list l { key k; leaf k { type uint8; } anydata d; anyxml x; } } }";

#[test]
fn any_content_is_read_in_both_formats_and_can_be_written_back() {
    let compiler = yang_parser::Compiler::new().source("box.yang", MODULE).server_modules();
    let schema = compiler.compile().unwrap().into_schema();
    let device = Device::of(Server::builder(Datastores::builder(&schema).open().unwrap()));
    let session = device.server.session(User::new("admin"));
    let deep = format!("<d>{}{}</d>", "<a><a/>".repeat(120), "</a>".repeat(120));
    let contents = [
        r#""d": {"other:x": 1}"#,
        r#""d": {"box:y": [1, 2], "@box:y": [{"other:note": "n"}]}"#,
        r#""x": null"#,
        r#""x": [[1], {"a b": "\u0001"}]"#,
        "<d><z xmlns='urn:other'>1</z></d>",
        "<d><y>1</y><y>1</y></d>",
        "<d><é/></d>",
        "<d><y xmlns=''/></d>",
        "<x a='1' xmlns:p='urn:p' b='p:q'>one<y/>two</x>",
        "<x><y xmlns:p='not a URI' p:a='1' xml:id='1'/></x>",
        &deep,
    ];
    for content in contents {
        let (media, body) = match content.starts_with('<') {
            true => (XML, format!("<c xmlns='urn:box'><l><k>1</k>{content}</l></c>")),
            false => (JSON, format!(r#"{{"box:c": {{"l": [{{"k": 1, {content}}}]}}}}"#)),
        };
        assert!(device.admin.send("PUT data/box:c", &[media], &body).status < 300, "{content}");
        let stored = || device.server.datastores().snapshot().get(&Datastore::Running).unwrap();
        let before = stored();

        let reply = device.call(&session, "<get-config><source><running/></source></get-config>");
        let (reply, json) = (reply.unwrap(), device.admin.get("data/box:c").is(200).body);
        let xml = device.admin.send("GET data/box:c", &[ACCEPT_XML], "").is(200).body;
        assert!(!reply.contains("<y xmlns:p"), "libxml2 would refuse {reply}");
        roxmltree::Document::parse(&reply).unwrap();
        let compare = r#"{"ietf-nmda-compare:input": {"source": "ietf-datastores:operational",
            "target": "ietf-datastores:running", "all": [null]}}"#;
        device.admin.json("POST operations/ietf-nmda-compare:compare", compare).is(200);

        for (media, body) in [(XML, xml), (JSON, json)] {
            device.admin.send("PUT data/box:c", &[media], &body).is(204);
            assert!(before.diff(&stored()).unwrap().is_empty(), "{content} came back as {body}");
        }
    }
}
