//! NETCONF over TLS, and call home.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use yang_server::netconf::{CallHome, Dialer, HostKey, Listener};
use yang_server::tls::{CertToName, Identity, MapType};

use super::Serve;
use super::devices::{Device, nth};
use super::state::State;
use super::users::{Users, certificate_folder};
use crate::modules;
use crate::outcome::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "TLS and call home")]
pub(super) struct TransportOptions {
    /// Also listen for NETCONF over TLS, whose usual port is 6513
    #[arg(long, value_name = "ADDR:PORT")]
    pub(super) netconf_tls: Option<SocketAddr>,
    /// The server's certificate with its chain, in place of the one in the state folder
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Authorities whose clients may log in over TLS, for NETCONF and RESTCONF; it repeats
    #[arg(long, value_name = "FILE", requires = "cert_to_name")]
    client_ca: Vec<PathBuf>,
    /// Whose such a certificate is: specified:NAME, san-rfc822-name, san-dns-name, san-ip-address,
    /// san-any or common-name; it repeats, and the first that gives a name counts
    #[arg(long, value_name = "[FINGERPRINT=]MAP", requires = "client_ca")]
    cert_to_name: Vec<Entry>,
    /// Keep a connection to this client open; addresses after commas are tried in turn; it repeats
    #[arg(long, value_name = "ssh|tls://HOST[:PORT]")]
    call_home: Vec<Home>,
}

/// The value of `--cert-to-name`.
#[derive(Clone)]
struct Entry(Option<String>, MapType);

impl FromStr for Entry {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let both = text.split_once('=').filter(|_| !text.starts_with("specified:"));
        let map = match both.map_or(text, |(_, map)| map) {
            "san-rfc822-name" => MapType::SanRfc822Name,
            "san-dns-name" => MapType::SanDnsName,
            "san-ip-address" => MapType::SanIpAddress,
            "san-any" => MapType::SanAny,
            "common-name" => MapType::CommonName,
            other => {
                let name = other.strip_prefix("specified:").filter(|name| !name.is_empty());
                MapType::Specified(name.ok_or("expected specified:NAME, san-rfc822-name, san-dns-name, san-ip-address, san-any or common-name")?.into())
            }
        };
        Ok(Self(both.map(|(fingerprint, _)| fingerprint.into()), map))
    }
}

/// The value of `--call-home`.
#[derive(Clone)]
struct Home {
    is_tls: bool,
    plan: CallHome,
}

impl FromStr for Home {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected ssh://HOST[:PORT] or tls://HOST[:PORT]";
        let (is_tls, usual, places) = match text.split_once("://") {
            Some(("ssh", places)) => (false, 4334, places),
            Some(("tls", places)) => (true, 4335, places),
            _ => return Err(EXPECTED),
        };
        let address = |place: &str| {
            let (host, port) = match place.rsplit_once(':').filter(|_| !place.ends_with(']')) {
                Some((host, port)) => (host, port.parse::<u16>().ok().filter(|port| *port > 0)?),
                None => (place, usual),
            };
            let is_host = !host.is_empty()
                && !host.contains(['/', '@', ' '])
                && host.contains(':') == host.starts_with('[');
            is_host.then(|| format!("{host}:{port}"))
        };
        let mut all =
            places.split(',').map(address).collect::<Option<Vec<_>>>().ok_or(EXPECTED)?.into_iter();
        let first = CallHome::new(all.next().ok_or(EXPECTED)?);
        Ok(Self { is_tls, plan: all.fold(first, CallHome::or) })
    }
}

/// What TLS needs, for both protocols.
pub(super) struct Tls {
    pub(super) identity: Identity,
    /// The file that clients can trust.
    pub(super) certificate: PathBuf,
    names: CertToName,
    has_authorities: bool,
}

/// What the options name of that. It is read before there is a store, which a fault would leave behind.
pub(super) struct TlsFiles {
    identity: Option<(Identity, PathBuf)>,
    names: CertToName,
    has_authorities: bool,
}

fn at(path: &Path) -> impl Fn(std::io::Error) -> Failure {
    move |error| Failure::could_not_run(format_args!("`{}`: {error}", path.display()))
}

impl TlsFiles {
    pub(super) fn read(
        options: &TransportOptions,
        state: &State,
        users: &Users,
    ) -> Result<Self, Failure> {
        let identity = match options.tls_cert.as_ref().zip(options.tls_key.as_ref()) {
            Some((chain, key)) => {
                let identity = Identity::from_pem(
                    &modules::read_document(chain)?,
                    &modules::read_document(key)?,
                );
                Some((identity.map_err(at(chain))?, chain.clone()))
            }
            None => None,
        };
        let has_authorities = !options.client_ca.is_empty();
        let is_needed = has_authorities
            || options.netconf_tls.is_some()
            || options.call_home.iter().any(|home| home.is_tls);
        let mut names = CertToName::new();
        for user in users.names.iter().filter(|_| is_needed) {
            let file = certificate_folder(user, state).join(Identity::CERTIFICATE_FILE);
            names = yang_server::__private::with_own_certificate(
                names,
                &modules::read_document(&file)?,
                user,
            )
            .map_err(at(&file))?;
        }
        for file in &options.client_ca {
            names = names.with_authorities(modules::read_document(file)?).map_err(at(file))?;
        }
        for Entry(fingerprint, map) in options.cert_to_name.iter().cloned() {
            names = match fingerprint {
                Some(fingerprint) => names.with_entry(&fingerprint, map).map_err(|error| {
                    Failure::could_not_run(format_args!("--cert-to-name: {error}"))
                })?,
                None => names.with_entry_for_all(map),
            };
        }
        Ok(Self { identity, names, has_authorities })
    }

    /// Takes the identity in the state folder, unless another is given.
    pub(super) fn with_identity(self, state: &State) -> Result<Tls, Failure> {
        let (Self { identity, names, has_authorities }, own) = (self, state.path("restconf"));
        let (identity, certificate) = match identity {
            Some(given) => given,
            None => (
                Identity::load_or_create(&own).map_err(Failure::could_not_run)?,
                own.join(Identity::CERTIFICATE_FILE),
            ),
        };
        Ok(Tls { identity, certificate, names, has_authorities })
    }
}

impl Tls {
    /// Without authorities, RESTCONF compares whole certificates.
    pub(super) fn names_for_restconf(&self) -> Option<CertToName> {
        self.has_authorities.then(|| self.names.clone())
    }
}

/// The listeners for TLS, one for each device or none, and all that call home.
pub(super) async fn open(
    devices: &[Device],
    options: &Serve,
    (tls, key): (&Tls, &HostKey),
    users: &Users,
) -> Result<(Vec<Listener>, Vec<Dialer>), Failure> {
    let (mut listeners, mut dialers) = (Vec::new(), Vec::new());
    for (index, Device { server, .. }) in devices.iter().enumerate() {
        let over_tls =
            || Listener::tls_builder(server.clone(), tls.identity.clone(), tls.names.clone());
        if let Some(address) = options.transports.netconf_tls.map(|first| nth(first, index)) {
            listeners.push(over_tls().bind(address).await.map_err(|error| {
                Failure::could_not_run(format_args!(
                    "cannot listen on {address} (--netconf-tls): {error}"
                ))
            })?);
        }
        for Home { is_tls, plan } in &options.transports.call_home {
            let builder = match is_tls {
                true => over_tls(),
                false => Listener::builder(server.clone(), users.credentials.clone())
                    .host_key(key.clone())
                    .allow_weak_keys(options.logins.allow_weak_keys),
            };
            dialers.push(builder.call_home(plan.clone()).map_err(Failure::could_not_run)?);
        }
    }
    Ok((listeners, dialers))
}
