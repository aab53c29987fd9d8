//! Schema mount (RFC 8528). `properties.rs`, beside this, is part of the test `properties`.

mod schemas;

use pollster::block_on;
use yang_runtime::datastore::{Datastore, Datastores, RedbStorage};
use yang_runtime::{Call, Content, DefaultOperation, Result, Tree};
use yang_tests::mounting::Root;
use yang_tests::mounting::host::tenant::root::{Flushed, flush};
use yang_tests::mounting::mounted::root::guest;

const DATA: &str = r#"{
  "host:links": {"link": [{"name": "up", "tenant": "a"}, {"name": "down", "tenant": "b"}]},
  "host:tenant": [
    {"name": "a", "root": {"guest:routes": {"route": [{"prefix": "p", "protocol": "static", "link": "up"}]}}},
    {"name": "b"}
  ]
}"#;

fn tree() -> Tree {
    Tree::from_json(Root::schema(), DATA).unwrap()
}

#[test]
fn typed_values_and_paths_go_through_the_mount_point() {
    let mut root = Root::from_json(DATA).unwrap();
    let route = root.tenant.get_mut("a").unwrap().root.routes.route.get_mut("p").unwrap();
    assert_eq!(route.protocol, Some(guest::identities::Protocol::Static));
    assert_eq!(route.metric(), guest::Distance::try_from(10).unwrap());
    route.link = Some("down".into());
    let link = Root::path().tenant().entry("a").root().routes().route().entry("p").link();
    assert_eq!(link.to_string(), "/host:tenant[name='a']/root/guest:routes/route[prefix='p']/link");
    assert_eq!(root.validate().unwrap_err().path(), Some(link.as_ref()));
    assert_eq!(tree().get(&link).unwrap().as_deref(), Some("up"));
    assert_eq!(Root::from_xml(root.to_xml().unwrap()).unwrap(), root);
}

#[test]
fn an_rpc_is_an_action_of_the_mount_point() {
    struct Device;
    impl guest::Handler for Device {
        async fn flush(
            &self,
            _: &Call,
            keys: flush::Keys,
            _: flush::Input,
        ) -> Result<flush::Output> {
            Ok(flush::Output { count: Some(keys.tenant.len() as u32), ..Default::default() })
        }
    }
    let request = |tenant| {
        format!(
            r#"{{"host:tenant":[{{"name":"{tenant}","root":{{"guest:flush":{{"prefix":"p"}}}}}}]}}"#
        )
    };
    let reply = block_on(guest::dispatcher(Device).dispatch_json(Call::new(), request("four")));
    assert!(reply.unwrap().contains(r#""count":4"#));
    let verdict = |tenant| {
        Tree::from_json(Root::schema(), request(tenant)).unwrap().validate_message(&tree())
    };
    verdict("a").unwrap();
    assert_eq!(verdict("b").unwrap_err().app_tag(), Some("instance-required"));
}

#[test]
fn a_notification_is_tied_to_the_mount_point() {
    let event = |tenant| {
        let (mut event, path) =
            (Tree::new(Root::schema()), Root::path().tenant().entry(tenant).root().flushed());
        event.set(&path, &Flushed { prefix: Some("p".into()), ..Default::default() }).unwrap();
        event
    };
    event("a").validate_message(&tree()).unwrap();
    event("b").validate_message(&tree()).unwrap_err();
    let xml = event("a").to_xml().unwrap();
    assert!(xml.contains(r#"<root><flushed xmlns="urn:test:guest">"#), "{xml}");
}

#[test]
fn mounted_data_is_stored_and_a_store_from_before_the_mount_opens() {
    let folder = tempfile::tempdir().unwrap();
    let open = |schema| {
        let storage = RedbStorage::open(folder.path().join("store")).unwrap();
        Datastores::builder(schema).storage(storage).open()
    };
    let commit = |stores: Datastores, edit: &Tree| {
        block_on(stores.session().edit(&Datastore::Running, edit, DefaultOperation::Merge))
            .unwrap();
    };
    let plain = yang_parser::Compiler::new().module("yang/mounting/host.yang").compile().unwrap();
    let before = Tree::from_json(plain.schema(), r#"{"host:tenant":[{"name":"a"}]}"#).unwrap();
    commit(open(plain.schema()).unwrap(), &before);
    commit(open(Root::schema()).unwrap(), &tree());
    let running = open(Root::schema()).unwrap().snapshot().get(&Datastore::Running).unwrap();
    assert!(running.diff(&tree()).unwrap().is_empty());
    running.validate(Content::Config).unwrap();
    let lost = open(plain.schema()).expect_err("the mounted data has no place").to_string();
    assert!(lost.contains("guest:routes"), "{lost}");
}
