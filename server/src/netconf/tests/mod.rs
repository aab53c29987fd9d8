//! A server and a client on a pipe in memory, with no SSH.

mod sessions;

use std::sync::Arc;
use std::time::Duration;

use tokio::io::DuplexStream;
use yang_parser::Compiler;
use yang_protocol::netconf::BASE_1_1;
use yang_protocol::netconf::Framing;
use yang_protocol::netconf::NAMESPACE as BASE;
use yang_runtime::datastore::Datastores;
use yang_runtime::{Schema, Tree};

use super::service::Service;
use super::texts::ModuleTexts;
use super::wire::Wire;
use crate::{Limits, Server, User};

const MODULE: &str = r#"module shop {
  yang-version 1.1; namespace "urn:shop"; prefix sh;
  identity fruit; identity apple { base fruit; }
  container shop {
    list item { key name; leaf name { type string; } leaf kind { type identityref { base fruit; } } }
    leaf size { type uint8; }
    anydata note;
    list shelf { key n; ordered-by user; leaf n { type uint8; } }
    leaf best { type instance-identifier; }
  }
  notification sold { leaf name { type string; } leaf count { type uint8; } }
}"#;
const NMDA: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";
const MONITORING: &str = super::monitoring::NAMESPACE;
const GET: &str = "<get-config><source><running/></source></get-config>";
const LOCK: &str = "<lock><target><running/></target></lock>";

fn service(limits: Limits) -> Service {
    service_on(Datastores::builder(&schema(|compiler| compiler)).open().unwrap(), limits)
}

fn schema(options: impl FnOnce(Compiler) -> Compiler) -> Arc<Schema> {
    let compiler = options(Compiler::new().source("shop.yang", MODULE));
    compiler.server_modules().compile().unwrap().into_schema()
}

fn service_on(datastores: Datastores, limits: Limits) -> Service {
    let builder = Server::builder(datastores);
    let mut texts = ModuleTexts::default();
    texts.insert("shop", None, MODULE);
    Service::new(builder.limits(limits).recovery_user("root").build().unwrap(), texts).unwrap()
}

fn pipe(service: &Service, user: &str) -> DuplexStream {
    let ((ours, theirs), service, user) =
        (tokio::io::duplex(256), service.clone(), User::new(user));
    tokio::spawn(async move {
        service.serve(theirs, user, Default::default(), std::future::pending()).await
    });
    ours
}

fn hello(base: &str) -> String {
    format!(
        "<hello xmlns='{BASE}'><capabilities><capability>{base}</capability></capabilities></hello>"
    )
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part} in {text}");
}

struct Client {
    wire: Wire<DuplexStream>,
    id: String,
}

impl Client {
    async fn greet(stream: DuplexStream, framing: Framing, hello: Option<&str>) -> Self {
        let mut wire = Wire::new(stream, usize::MAX);
        let theirs = String::from_utf8(wire.receive().await.unwrap().unwrap()).unwrap();
        if let Some(hello) = hello {
            wire.send(hello).await.unwrap();
        }
        wire.set_framing(framing);
        let id = theirs.split("<session-id>").nth(1).unwrap().split('<').next().unwrap().into();
        Self { wire, id }
    }

    async fn new(service: &Service, user: &str) -> Self {
        Self::greet(pipe(service, user), Framing::Chunked, Some(&hello(BASE_1_1))).await
    }

    async fn receive(&mut self) -> Option<String> {
        let message = tokio::time::timeout(Duration::from_secs(60), self.wire.receive()).await;
        message.unwrap().unwrap().map(|message| String::from_utf8(message).unwrap())
    }

    async fn exchange(&mut self, message: &str) -> String {
        self.wire.send(message).await.unwrap();
        self.receive().await.unwrap()
    }

    async fn call(&mut self, operation: &str) -> String {
        self.exchange(&format!("<rpc xmlns='{BASE}' message-id='1'>{operation}</rpc>")).await
    }

    async fn edit(&mut self, shop: &str) -> String {
        let config = format!("<config><shop xmlns='urn:shop'>{shop}</shop></config>");
        self.call(&format!("<edit-config><target><running/></target>{config}</edit-config>")).await
    }

    async fn subscribe(&mut self, parameters: &str) -> String {
        let start = "<create-subscription xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'>";
        self.call(&format!("{start}{parameters}</create-subscription>")).await
    }
}

async fn sell(service: &Service, name: &str, count: u8) {
    let xml = format!("<sold xmlns='urn:shop'><name>{name}</name><count>{count}</count></sold>");
    let tree = Tree::from_xml(service.server().schema(), xml).unwrap();
    service.server().notify_tree(tree).await.unwrap();
}
