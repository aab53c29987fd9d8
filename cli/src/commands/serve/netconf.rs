//! The NETCONF side of `serve`.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use yang_parser::ModuleText;
use yang_server::Server;
use yang_server::netconf::{HostKey, Listener};

use super::Serve;
use super::state::{State, quoted};
use super::users::Users;
use crate::outcome::Failure;

/// The listener, and the lines that say how to connect to it.
pub(super) async fn bind(
    server: &Server,
    options: &Serve,
    state: &State,
    users: &Users,
    texts: &[ModuleText],
) -> Result<(Listener, String), Failure> {
    let key = HostKey::load_or_create(state.path("host_key")).map_err(Failure::could_not_run)?;
    let address = options.netconf;
    let mut builder = Listener::builder(server.clone(), users.credentials.clone())
        .host_key(key.clone())
        .allow_weak_keys(options.logins.allow_weak_keys);
    for module in texts {
        builder = builder.module_text(module.name(), module.revision(), module.text());
    }
    let listener = builder.bind(address).await.map_err(|error| {
        Failure::could_not_run(format_args!("cannot listen on {address} (--netconf): {error}"))
    })?;

    let address = listener.local_addr();
    let host = match address {
        _ if !address.ip().is_unspecified() => address.ip(),
        SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
        SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
    };
    let port = address.port();
    let pattern = if port == 22 { host.to_string() } else { format!("[{host}]:{port}") };
    let known_hosts = state.write("known_hosts", &format!("{pattern} {}\n", key.public_key()))?;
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
    Ok((listener, advice))
}
