//! The YANG library, and the capabilities.

use serde_json::{Value, json};
use yang_parser::Compiler;
use yang_runtime::datastore::{Datastore, Read};
use yang_runtime::{Content, ErrorTag};
use yang_server::Server;

use crate::rig::{self, Client, start};

async fn operational(client: &Client) -> Value {
    let tree = client.session.read(Read::new(Datastore::Operational)).await.unwrap();
    let checked = tree.validate(Content::Operational).unwrap();
    assert!(
        checked.warnings().iter().all(|fault| !fault.to_string().contains("ietf-yang-library"))
    );
    serde_json::from_str(&tree.to_json().unwrap()).unwrap()
}

fn named<'v>(list: &'v Value, name: &str) -> &'v Value {
    list.as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap_or(&Value::Null)
}

fn has(server: &Server, capability: &str) -> bool {
    server.capabilities().contains(&format!("urn:ietf:params:netconf:capability:{capability}"))
}

#[tokio::test]
async fn the_library_lists_modules_and_datastores() {
    let (server, root) = start();
    let data = operational(&root).await;
    let (library, legacy) =
        (&data["ietf-yang-library:yang-library"], &data["ietf-yang-library:modules-state"]);
    let (set, id) = (&library["module-set"][0], server.content_id());
    assert_eq!(named(&set["module"], "example-vault")["namespace"], "urn:example:vault");
    assert_eq!(
        named(&set["module"], "ietf-netconf-nmda")["feature"],
        json!(["origin", "with-defaults"])
    );
    assert_eq!(named(&set["import-only-module"], "ietf-yang-types")["revision"], "2013-07-15");
    assert_eq!(named(&legacy["module"], "ietf-yang-types")["conformance-type"], "import");
    assert_eq!(library["datastore"].as_array().unwrap().len(), 6);
    assert_eq!(named(&library["datastore"], "example-vault:ephemeral")["schema"], "complete");
    assert_eq!([&library["content-id"], &legacy["module-set-id"]], [id, id]);
    assert!(has(
        &server,
        &format!("yang-library:1.1?revision=2019-01-04&content-id={id}&checksum={id}")
    ));
}

#[tokio::test]
async fn the_content_id_changes_with_the_schema() {
    let id = |leaf: &str| {
        let text =
            format!("module m {{ namespace urn:m; prefix m; leaf {leaf} {{ type string; }} }}");
        let schema =
            rig::compile(Compiler::new().source("m.yang", text).module("ietf-yang-library"));
        rig::start_on(&schema).0.content_id().to_owned()
    };
    assert_eq!(id("a"), id("a"));
    assert_ne!(id("a"), id("b"));
}

#[tokio::test]
async fn what_does_not_work_is_not_advertised() {
    // All features are on, and there is no <startup>.
    let schema = rig::compile(Compiler::new().module("ietf-netconf").module("ietf-yang-library"));
    let (server, root) = rig::start_on(&schema);
    assert!(has(&server, "candidate:1.0") && has(&server, "confirmed-commit:1.1"));
    let text = server.capabilities().concat()
        + &operational(&root).await["ietf-yang-library:yang-library"].to_string();
    for word in ["url", "startup", "with-defaults", "with-applied-cfg-metadata"] {
        assert!(!text.contains(word), "{word} in {text}");
    }
    let delete = "<delete-config><target><url>file:///x</url></target></delete-config>";
    assert_eq!(root.refusal(delete).await, ErrorTag::UnknownElement);
    assert!(
        rig::SCHEMA
            .module("ietf-netconf")
            .unwrap()
            .features()
            .any(|feature| feature == ("url", false))
    );
}

#[tokio::test]
async fn the_capability_of_cfg_status_names_datastores_and_modes() {
    let capability = "with-applied-cfg-metadata:1.0\
        ?supported-datastores=persistent,running,intended,opstate,ephemeral\
        &supported-modes=selectively-annotate,annotate-all,annotated-diff";
    let (server, _) = start();
    assert!(has(&server, capability) && has(&server, "startup:1.0"));
    assert!(
        server.capabilities().iter().any(|uri| uri.contains("?module=ietf-yang-opstate-metadata&"))
    );
}
