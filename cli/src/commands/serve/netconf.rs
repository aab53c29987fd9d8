//! The NETCONF side of `serve`.

use std::net::{Ipv4Addr, SocketAddr};

use yang_parser::ModuleText;
use yang_server::__private::with_texts_of;
use yang_server::netconf::{HostKey, Listener};

use super::Serve;
use super::devices::{Device, nth};
use super::ready::reachable;
use super::state::{State, quoted};
use super::users::Users;
use crate::outcome::Failure;

const DEFAULT_PORT: u16 = 8830;

/// A listener for each device, and the lines that say how to connect to the first.
pub(super) async fn bind(
    devices: &[Device],
    options: &Serve,
    (state, users): (&State, &Users),
    key: &HostKey,
    texts: &[ModuleText],
) -> Result<(Vec<Listener>, String), Failure> {
    let port = if devices.len() == 1 { DEFAULT_PORT } else { 0 };
    let first = options.netconf.unwrap_or((Ipv4Addr::LOCALHOST, port).into());
    let (mut listeners, mut known_hosts) = (Vec::new(), String::new());
    for (index, device) in devices.iter().enumerate() {
        let builder = Listener::builder(device.server.clone(), users.credentials.clone())
            .host_key(key.clone())
            .allow_weak_keys(options.logins.allow_weak_keys);
        let builder = match listeners.first() {
            Some(first) => with_texts_of(builder, first),
            None => texts.iter().fold(builder, |builder, module| {
                builder.module_text(module.name(), module.revision(), module.text())
            }),
        };
        let address = nth(first, index);
        let listener = builder.bind(address).await.map_err(|error| {
            Failure::could_not_run(format_args!("cannot listen on {address} (--netconf): {error}"))
        })?;
        known_hosts +=
            &format!("{} {}\n", pattern(reachable(listener.local_addr())), key.public_key());
        listeners.push(listener);
    }

    let address = listeners.first().map_or(first, Listener::local_addr);
    let (host, port) = (reachable(address).ip(), address.port());
    let known_hosts = state.write("known_hosts", &known_hosts)?;
    // To ssh, a space in this option parts two files.
    let known_hosts = match known_hosts.display().to_string() {
        path if path.contains(' ') => format!("\"{path}\""),
        path => path,
    };
    let identity = users.client_key.as_ref().map(|path| format!(" -i {}", quoted(path.display())));
    let advice = format!(
        "NETCONF on {address}, host key {}\n  ssh -p {port}{} -o {} {} -s netconf\n",
        key.fingerprint(),
        identity.unwrap_or_default(),
        quoted(format_args!("UserKnownHostsFile={known_hosts}")),
        quoted(format_args!("{}@{host}", users.first())),
    );
    Ok((listeners, advice))
}

/// As `known_hosts` names an address.
fn pattern(address: SocketAddr) -> String {
    let (host, port) = (address.ip(), address.port());
    if port == 22 { host.to_string() } else { format!("[{host}]:{port}") }
}
