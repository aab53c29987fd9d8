//! Our server, with both listeners on loopback.

use std::fs;
use std::future::pending;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;
use yang_client::{Client, ClientBuilder, Datastore};
use yang_parser::Compiler;
use yang_runtime::datastore::Datastores;
use yang_runtime::{Call, Result};
use yang_server::netconf::{self, HostKey};
use yang_server::restconf::{self, Identity};
use yang_server::{Credentials, Server, User};

use crate::model::Root;
use crate::model::plant::plant::port::blink;
use crate::model::plant::{self, Plant, echo};

struct Handlers;

impl plant::Handler for Handlers {
    async fn echo(&self, _: &Call, input: echo::Input) -> Result<echo::Output> {
        Ok(echo::Output { text: input.text, ..Default::default() })
    }

    async fn blink(
        &self,
        _: &Call,
        keys: blink::Keys,
        input: blink::Input,
    ) -> Result<blink::Output> {
        Ok(blink::Output {
            text: input.times.map(|times| format!("{} {times}", keys.port)),
            ..Default::default()
        })
    }
}

pub(crate) struct Rig {
    pub(crate) server: Server,
    pub(crate) login: ClientBuilder,
    pub(crate) netconf: String,
    pub(crate) restconf: String,
    folder: TempDir,
}

impl Rig {
    pub(crate) async fn start() -> Self {
        Self::with(Compiler::new().server_modules()).await
    }

    /// A server of RFC 6241 with nothing but a writable `<running>`.
    pub(crate) async fn plain() -> Self {
        let compiler = Compiler::new().module("ietf-netconf");
        Self::with(compiler.features("ietf-netconf", ["writable-running"])).await
    }

    pub(crate) async fn with(compiler: Compiler) -> Self {
        let compiler = compiler.search_path("tests/yang").module("plant").module("vendor");
        let compiled = compiler.compile().unwrap();
        let server = Server::builder(Datastores::builder(compiled.schema()).open().unwrap());
        let server =
            server.handlers(plant::dispatcher(Handlers)).recovery_user("ann").build().unwrap();

        let (folder, ann) = (tempfile::tempdir().unwrap(), || User::new("ann"));
        let path = |name: &str| folder.path().join(name);
        let (key, host) =
            (HostKey::load_or_create(path("key")).unwrap(), HostKey::generate().unwrap());
        let certificate = Identity::load_or_create_certificate(path("ann"), "ann").unwrap();
        let users = Credentials::new().with_certificate(ann(), &certificate);
        let users = Arc::new(users.with_authorized_keys(ann(), key.public_key()).unwrap());
        let ssh = netconf::Listener::builder(server.clone(), users.clone()).host_key(host.clone());
        let ssh = compiled
            .texts()
            .iter()
            .fold(ssh, |ssh, text| ssh.module_text(text.name(), text.revision(), text.text()));
        let ssh = ssh.bind("127.0.0.1:0").await.unwrap();
        let identity = Identity::load_or_create(path("tls")).unwrap();
        let https = restconf::Listener::builder(server.clone(), users, identity)
            .bind("127.0.0.1:0")
            .await
            .unwrap();

        let line = format!("[127.0.0.1]:{} {}", ssh.local_addr().port(), host.public_key());
        fs::write(path("known_hosts"), line).unwrap();
        let login = (Client::builder().key_file(path("key")).known_hosts(path("known_hosts")))
            .ca_file(path("tls/certificate.pem"))
            .certificate(path("ann/certificate.pem"), path("ann/key.pem"));
        let netconf = format!("netconf://ann@{}", ssh.local_addr());
        let restconf = format!("https://{}", https.local_addr());
        tokio::spawn(ssh.run(pending::<()>()));
        tokio::spawn(https.run(pending::<()>()));
        Self { server, login, netconf, restconf, folder }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) async fn ssh(&self) -> Client {
        self.login.connect(&self.netconf).await.unwrap()
    }

    pub(crate) async fn both(&self) -> [Client; 2] {
        [self.ssh().await, self.login.connect(&self.restconf).await.unwrap()]
    }
}

pub(crate) async fn running(client: &Client) -> Plant {
    client.get(Datastore::Running, &Root::path().plant()).await.unwrap().value.unwrap_or_default()
}
