//! The RESTCONF side of `serve`.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use yang_server::restconf::{Identity, Listener, ListenerBuilder};

use super::devices::{Device, nth};
use super::state::{State, quoted};
use super::transports::Tls;
use super::users::{Users, certificate_folder};
use crate::outcome::Failure;

const LOOPBACK: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);
const DEFAULT_PORT: u16 = 8443;

/// A listener for each device, and the lines that say how to connect to the first.
pub(super) async fn bind(
    devices: &[Device],
    address: Option<SocketAddr>,
    (state, tls): (&State, &Tls),
    users: &Users,
) -> Result<(Vec<Listener>, String), Failure> {
    let port = if devices.len() == 1 { DEFAULT_PORT } else { 0 };
    let (first, mut listeners) = (address.unwrap_or((LOOPBACK, port).into()), Vec::new());
    for (index, Device { server, .. }) in devices.iter().enumerate() {
        let bind = |at| {
            let builder =
                Listener::builder(server.clone(), users.credentials.clone(), tls.identity.clone());
            tls.names_for_restconf()
                .into_iter()
                .fold(builder, ListenerBuilder::cert_to_name)
                .bind(at)
        };
        let wanted = nth(first, index);
        let listener = match bind(wanted).await {
            // A port that no one asked for is no reason to fail.
            Err(error) if address.is_none() && error.kind() == io::ErrorKind::AddrInUse => {
                bind((LOOPBACK, 0).into()).await
            }
            bound => bound,
        };
        listeners.push(listener.map_err(|error| {
            Failure::could_not_run(format_args!("cannot listen on {wanted} (--restconf): {error}"))
        })?);
    }

    let address = listeners.first().map_or(first, Listener::local_addr);
    let client = certificate_folder(users.first(), state);
    let advice = format!(
        "RESTCONF on {address}\n  curl --cacert {} --cert {} --key {} {}\n",
        quoted(tls.certificate.display()),
        // To curl, a colon starts the key's password.
        quoted(client.join(Identity::CERTIFICATE_FILE).display().to_string().replace(':', r"\:")),
        quoted(client.join(Identity::KEY_FILE).display()),
        destination(address),
    );
    Ok((listeners, advice))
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
