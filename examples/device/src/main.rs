//! A switch that speaks NETCONF and RESTCONF. Of its factory settings, one port is not fitted and
//! one MTU is too large for the hardware.

mod application;
mod hardware;

mod model {
    yang_runtime::include_model!();
}

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use tokio::signal::unix::{SignalKind, signal};
use yang_runtime::Tree;
use yang_runtime::datastore::{Datastores, RedbStorage};
use yang_server::netconf::{self, HostKey};
use yang_server::restconf::{self, Identity};
use yang_server::{Credentials, User};

const USER: &str = "admin";
const USAGE: &str =
    "usage: device STATE_FOLDER [AUTHORIZED_KEYS_FILE [NETCONF_ADDRESS RESTCONF_ADDRESS]]";

#[tokio::main]
async fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let usual = ["127.0.0.1:8830", "127.0.0.1:8443"];
    let result = match &arguments[..] {
        [state] => run(Path::new(state), None, usual).await,
        [state, keys] => run(Path::new(state), Some(keys), usual).await,
        [state, keys, netconf, restconf] => {
            run(Path::new(state), Some(keys), [netconf, restconf]).await
        }
        _ => Err(USAGE.into()),
    };
    result.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

async fn run(
    state: &Path,
    keys: Option<&str>,
    addresses: [&str; 2],
) -> Result<(), Box<dyn std::error::Error>> {
    let client = Identity::load_or_create_certificate(state.join(USER), USER)?;
    let mut admin = Credentials::new().with_certificate(User::new(USER), &client);
    if let Some(file) = keys {
        admin = std::fs::read(file)
            .and_then(|keys| admin.with_authorized_keys(User::new(USER), keys))
            .map_err(|error| format!("{file}: {error}"))?;
    }
    let admin = Arc::new(admin);
    let schema = model::Root::schema();
    let datastores = Datastores::builder(schema)
        .storage(RedbStorage::open(state.join("store.redb"))?)
        .initial(Tree::from_json(schema, include_str!("factory.json"))?)
        .open()?;
    let server = application::start(datastores).await?;

    let netconf = netconf::Listener::builder(server.clone(), admin.clone())
        .host_key(HostKey::load_or_create(state.join("host-key"))?)
        .module_texts(model::MODULE_TEXTS)
        .bind(addresses[0])
        .await?;
    let restconf =
        restconf::Listener::builder(server, admin, Identity::load_or_create(state.join("tls"))?)
            .bind(addresses[1])
            .await?;
    let (mut first, mut second) =
        (signal(SignalKind::terminate())?, signal(SignalKind::terminate())?);
    println!("NETCONF on {}\nRESTCONF on {}\nReady", netconf.local_addr(), restconf.local_addr());
    tokio::join!(netconf.run(first.recv()), restconf.run(second.recv()));
    Ok(())
}
