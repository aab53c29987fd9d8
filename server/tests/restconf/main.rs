//! RESTCONF, as clients on the loopback interface see it.
#![cfg(feature = "restconf")]

mod access;
mod actions;
mod anydata;
mod client;
mod gate;
mod limits;
mod machine;
mod reading;
mod writing;

#[allow(unreachable_pub)]
mod model {
    yang_runtime::include_model!("tests");
}

use std::sync::{Arc, LazyLock};

use client::Client;
use fastrand::Rng;
use tempfile::TempDir;
use tokio::runtime::Runtime;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use yang_runtime::datastore::Datastores;
use yang_runtime::{Content, Reader, Result, Schema, Tree};
use yang_server::restconf::{Identity, Listener};
use yang_server::{Credentials, Limits, Server, ServerBuilder, Session, User};

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    let compiler = yang_parser::Compiler::new().source("rack.yang", include_str!("rack.yang"));
    compiler.server_modules().compile().unwrap().into_schema()
});

/// The password `sesame`, hashed by Python's `hashlib` with few rounds.
const HASH: &str = "$pbkdf2-sha256$i=100$c2FsdHNhbHQ$4olxOYQXt1410qCaxiMw0YEGamf7WCFbVSnKHVO23/U";

const CONFIGURATION: &str = r#"{"rack:rack": {
    "label": "one",
    "dns": ["a", "b"],
    "port": [{"name": "eth0", "mtu": 9000, "shaper": {"rate": 5, "burst": 6}}, {"name": "eth1"}],
    "secret": [{"name": "radius", "value": "hunter2"}]
}}"#;

/// `YANG_SEEDS` asks for another number of runs.
fn seeds(default: u64) -> impl Iterator<Item = (u64, Rng)> {
    let count = std::env::var("YANG_SEEDS").map_or(default, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Rng::with_seed(seed)))
}

/// A server with the users `admin`, who is the recovery user, and `guest`.
struct Device {
    server: Server,
    admin: Client,
    guest: Client,
    anonymous: Client,
    folder: TempDir,
    stop: oneshot::Sender<()>,
    running: JoinHandle<()>,
    runtime: Runtime,
}

impl Device {
    fn new() -> Self {
        Self::with(Limits::default())
    }

    fn with(limits: Limits) -> Self {
        let initial = Tree::from_json(&SCHEMA, CONFIGURATION).unwrap();
        let datastores =
            Datastores::builder(&SCHEMA).startup(true).initial(initial).open().unwrap();
        let state = r#"{"rack:rack": {"port": [{"name": "eth0", "up": true}]}}"#;
        datastores.push(|push| push.merge(&Tree::from_json(&SCHEMA, state)?)).unwrap();
        Self::of(Server::builder(datastores).limits(limits))
    }

    /// As the NETCONF listener runs a request that it has read.
    fn call(&self, session: &Session, operation: &str) -> Result<String> {
        let rpc = format!(
            "<rpc xmlns='urn:ietf:params:xml:ns:netconf:base:1.0' \
             xmlns:ds='urn:ietf:params:xml:ns:yang:ietf-datastores'>{operation}</rpc>"
        );
        let request =
            Reader::new().content(Content::Rpc).read_tree(self.server.schema(), rpc)?.value;
        self.runtime.block_on(session.call(request))?.output_to_xml()
    }

    fn of(server: ServerBuilder) -> Self {
        let (runtime, folder) = (Runtime::new().unwrap(), tempfile::tempdir().unwrap());
        let _inside = runtime.enter();
        let server = server.recovery_user("admin").build().unwrap();

        let path = |name| folder.path().join(name);
        let own = |name| Identity::load_or_create_for(path(name), name, &[]).unwrap();
        let credentials = Credentials::new()
            .with_certificate(User::new("admin"), own("admin").certificate())
            .with_certificate(User::new("guest"), own("guest").certificate())
            .with_password(User::new("guest"), HASH.parse().unwrap());
        let identity = Identity::load_or_create(path("server")).unwrap();
        let listener = Listener::builder(server.clone(), Arc::new(credentials), identity);
        let listener = runtime.block_on(listener.bind("127.0.0.1:0")).unwrap();

        let (address, (stop, stopped)) = (listener.local_addr(), oneshot::channel());
        let running = runtime.spawn(listener.run(stopped));
        let client = |name| Client::new(address, &path("server"), Some((&path(name), &path(name))));
        let (admin, guest) = (client("admin"), client("guest"));
        let anonymous = Client::new(address, &path("server"), None);
        Self { server, admin, guest, anonymous, folder, stop, running, runtime }
    }
}
