//! The RESTCONF side of `serve`.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use yang_server::restconf::{Credentials, Identity, Listener};
use yang_server::{Server, User};

use super::state::{State, quoted};
use super::users::Users;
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
    let mut credentials = Credentials::new();
    for name in users.names() {
        let client = Identity::load_or_create_for(folder_of(name, state), name, &[]);
        let client = client.map_err(Failure::could_not_run)?;
        credentials = credentials.with_certificate(User::new(name), client.certificate());
    }
    let credentials = Arc::new(credentials);
    let bind =
        |at| Listener::builder(server.clone(), credentials.clone(), identity.clone()).bind(at);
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

    let (address, client) = (listener.local_addr(), folder_of(users.first(), state));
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

/// Where a user's certificate is. No name leads out of the state folder.
fn folder_of(user: &str, state: &State) -> PathBuf {
    let escape = |byte: u8| match byte {
        b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    state.path("restconf").join("users").join(user.bytes().map(escape).collect::<String>())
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
