//! The application's RPCs and actions.

use yang_runtime::datastore::Datastores;
use yang_runtime::{Call, Result};
use yang_server::{Server, User};

use crate::Device;
use crate::client::ACCEPT_XML;
use crate::model::example_vault::vault::r#box::shake;
use crate::model::example_vault::{self, wipe};

struct Vault;

impl example_vault::Handler for Vault {
    async fn shake(
        &self,
        call: &Call,
        keys: shake::Keys,
        _: shake::Input,
    ) -> Result<shake::Output> {
        let sound = format!("{} rattles {}", call.get::<User>().unwrap().name(), keys.r#box);
        Ok(shake::Output { sound, ..Default::default() })
    }

    async fn wipe(&self, _: &Call, _: wipe::Input) -> Result<wipe::Output> {
        Ok(Default::default())
    }
}

#[test]
fn a_handler_gets_the_user_and_the_keys() {
    let compiler = yang_parser::Compiler::new().module("tests/yang/example-vault.yang");
    let schema = compiler.server_modules().compile().unwrap().into_schema();
    let server = Server::builder(Datastores::builder(&schema).open().unwrap());
    let Device { admin, guest, .. } =
        &Device::of(server.handlers(example_vault::dispatcher(Vault)));
    admin.json("POST data", r#"{"example-vault:vault":{"box":[{"name":"a/b"}]}}"#).is(201);
    let shake = |base| format!("POST {base}/example-vault:vault/box=a%2Fb/shake");
    guest
        .send(&shake("data"), &[], "")
        .gives(r#"{"example-vault:output":{"sound":"guest rattles a/b"}}"#);
    admin
        .send(&shake("ds/ietf-datastores:operational"), &[ACCEPT_XML], "")
        .has(r#"<output xmlns="urn:example:vault">"#)
        .has(">admin rattles a/b</sound></output>");
    admin.json(&shake("data"), r#"{"example-vault:input":{}}"#).is(200);
    admin.json(&shake("data"), r#"{"example-vault:input":{"x":1}}"#).is(400);
    admin.send(&shake("ds/ietf-datastores:running"), &[], "").is(405);
    admin.send("POST data/example-vault:vault/box=c/shake", &[], "").is(404);
    admin.send("POST operations/example-vault:wipe", &[], "").is(204);
    guest.send("POST operations/example-vault:wipe", &[], "").is(403);
}
