//! Subscriptions, on a paused clock: it moves only when the server has nothing left to do.

mod events;
mod property;
mod push;

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use yang_parser::Compiler;
use yang_runtime::datastore::{Datastore, Datastores, Read};
use yang_runtime::{
    Content, Filter, InstanceIdentifier, Query, Reader, Result, Schema, Tree, Value,
};
use yang_server::{Limits, Server, ServerBuilder, Session, User};

const MODULE: &str = r#"module net {
  yang-version 1.1; namespace "urn:net"; prefix n;
  leaf mode { type uint8; default 0; }
  container net {
    leaf name { type string; }
    leaf-list dns { type uint8; ordered-by user; }
    container turbo { when "/mode = 1"; leaf level { type uint8; default 3; } }
    list port {
      key id;
      leaf id { type uint8; }
      leaf kind { type uint8; }
      leaf mtu { type uint8; default 2; }
      leaf vlan { when "../kind = 1"; type uint8; default 1; }
      leaf pause { when "../vlan = 1"; type uint8; default 1; }
      leaf up { type uint8; config false; }
      leaf octets { type uint8; config false; }
      container shaper { presence "on"; leaf rate { type uint8; default 1; } }
      choice speed {
        default auto;
        case auto { leaf retries { type uint8; default 2; } }
        case fixed { container fixed { leaf rate { type uint8; } } leaf duplex { type uint8; default 1; } }
      }
      list peer { key id; leaf id { type uint8; } leaf cost { type uint8; } }
      list log { config false; leaf line { type uint8; } }
    }
    list rule { key "id"; ordered-by user; leaf id { type uint8; } leaf action { type uint8; } }
  }
  container notes { list note { key text; leaf text { type string; } } }
  notification alarm { leaf level { type uint8; } }
}"#;

const IETF: &str = "urn:ietf:params:xml:ns:yang:ietf-";

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    let compiled =
        Compiler::new().source("net.yang", MODULE).server_subscriptions().compile().unwrap();
    assert!(compiled.warnings().is_empty(), "{:?}", compiled.warnings());
    compiled.into_schema()
});

fn builder(limits: Limits) -> ServerBuilder {
    let datastores = Datastores::builder(&SCHEMA).open().unwrap();
    Server::builder(datastores).limits(limits).recovery_user("root")
}

fn start(limits: Limits) -> (Server, Session) {
    let server = builder(limits).build().unwrap();
    let session = server.session(User::new("root"));
    (server, session)
}

fn path(text: &str) -> InstanceIdentifier {
    text.parse().unwrap()
}

fn put(tree: &mut Tree, at: &str, value: impl ToString) -> Result<()> {
    tree.set_value(path(at), Value::String(value.to_string().into()))
}

async fn set(session: &Session, at: &str, value: impl ToString) {
    session.update(&Datastore::Running, |tree| put(tree, at, value)).await.unwrap();
}

async fn call(session: &Session, xml: &str) -> Result<String> {
    let request = Reader::new().content(Content::Rpc).read_tree(&SCHEMA, xml).unwrap().value;
    session.call(request).await?.output_to_xml()
}

/// An operation of RFC 8639, in which `y` is the prefix of RFC 8641.
async fn operate(session: &Session, name: &str, parameters: &str) -> Result<String> {
    let prefixes = format!("xmlns:y='{IETF}yang-push' xmlns:ds='{IETF}datastores'");
    let xml =
        format!("<{name} xmlns='{IETF}subscribed-notifications' {prefixes}>{parameters}</{name}>");
    call(session, &xml).await
}

/// Returns the `id` as an element.
async fn establish(session: &Session, parameters: &str) -> String {
    let output = operate(session, "establish-subscription", parameters).await.unwrap();
    format!("<id>{}</id>", texts(&output, "id")[0])
}

fn target(datastore: &str, xpath: &str) -> String {
    format!(
        "<y:datastore>ds:{datastore}</y:datastore><y:datastore-xpath-filter>{xpath}</y:datastore-xpath-filter>"
    )
}

/// The texts of the elements of a name.
fn texts(xml: &str, name: &str) -> Vec<String> {
    let wrapped = format!("<all>{xml}</all>");
    let document = roxmltree::Document::parse(&wrapped).unwrap();
    let named = document.descendants().filter(|node| node.has_tag_name(name));
    named.map(|node| node.text().unwrap_or_default().into()).collect()
}

/// `/subscriptions`, in XML.
async fn listed(session: &Session) -> String {
    let list = Query::new().filter(Filter::xpath("/sn:subscriptions"));
    session.read(Read::new(Datastore::Operational).query(list)).await.unwrap().to_xml().unwrap()
}

/// The messages that come until nothing has for a millisecond.
async fn drain(session: &Session) -> Vec<String> {
    let mut all = Vec::new();
    while let Ok(next) =
        tokio::time::timeout(Duration::from_millis(1), session.next_notification()).await
    {
        all.push(next.unwrap());
    }
    all
}

/// The name of a notification, and the texts of its leaves but for the subscription's id.
fn gist(message: &str) -> String {
    let document = roxmltree::Document::parse(message).unwrap();
    let top = document.root_element().last_element_child().unwrap();
    let is_dull = |node: &roxmltree::Node<'_, '_>| {
        node.has_tag_name("edit-id") || node.has_tag_name("id") && node.parent() == Some(top)
    };
    let leaves = top.descendants().filter(|node| node.is_element() && !is_dull(node));
    let words =
        leaves.filter_map(|node| Some(node.text()?.replace("ietf-subscribed-notifications:", "")));
    Vec::from_iter([top.tag_name().name().to_owned()].into_iter().chain(words)).join(" ")
}

async fn gists(session: &Session) -> Vec<String> {
    drain(session).await.iter().map(|message| gist(message)).collect()
}

#[test]
fn the_modules_of_subscriptions_bring_no_interfaces() {
    for name in ["ietf-interfaces", "ietf-ip", "ietf-network-instance"] {
        assert!(!SCHEMA.module(name).unwrap().is_implemented(), "{name}");
    }
}
