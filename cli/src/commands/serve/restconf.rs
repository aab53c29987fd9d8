//! The RESTCONF side of `serve`.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use yang_server::Server;
use yang_server::restconf::{Identity, Listener};

use super::state::{State, quoted};
use super::users::{Users, certificate_folder};
use crate::outcome::Failure;

const LOOPBACK: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);
const DEFAULT_PORT: u16 = 8443;

/// The listener, and the lines that say how to connect to it.
pub(super) async fn bind(
    server: &Server,
    address: Option<SocketAddr>,
    state: &State,
    users: &Users,
) -> Result<(Listener, String), Failure> {
    let own = state.path("restconf");
    let identity = Identity::load_or_create(&own).map_err(Failure::could_not_run)?;
    let bind = |at| {
        Listener::builder(server.clone(), users.credentials.clone(), identity.clone()).bind(at)
    };
    let wanted = address.unwrap_or((LOOPBACK, DEFAULT_PORT).into());
    let listener = match bind(wanted).await {
        // A port that no one asked for is no reason to fail.
        Err(error) if address.is_none() && error.kind() == io::ErrorKind::AddrInUse => {
            bind((LOOPBACK, 0).into()).await
        }
        bound => bound,
    };
    let listener = listener.map_err(|error| {
        Failure::could_not_run(format_args!("cannot listen on {wanted} (--restconf): {error}"))
    })?;

    let (address, client) = (listener.local_addr(), certificate_folder(users.first(), state));
    let advice = format!(
        "RESTCONF on {address}\n  curl --cacert {} --cert {} --key {} {}\n",
        quoted(own.join(Identity::CERTIFICATE_FILE).display()),
        // To curl, a colon starts the key's password.
        quoted(client.join(Identity::CERTIFICATE_FILE).display().to_string().replace(':', r"\:")),
        quoted(client.join(Identity::KEY_FILE).display()),
        destination(address),
    );
    Ok((listener, advice))
}

/// curl's arguments for the data. The certificate names only the loopback interface.
fn destination(mut address: SocketAddr) -> String {
    let loopback = if address.is_ipv4() { LOOPBACK } else { Ipv6Addr::LOCALHOST.into() };
    if address.ip().is_unspecified() || address.ip() == loopback {
        address.set_ip(loopback);
        return quoted(format_args!("https://{address}/restconf/data"));
    }
    format!("--connect-to {} https://localhost/restconf/data", quoted(format_args!("::{address}")))
}
