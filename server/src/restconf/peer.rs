//! Who is at the other end of a connection (RFC 8040 section 2.5).

use std::net::SocketAddr;
use std::sync::{Arc, OnceLock};

use axum::http::HeaderMap;
use axum::http::header::{AUTHORIZATION, HOST};
use axum::http::uri::Authority;
use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use ring::digest::{Digest, SHA256, digest};
use tokio::sync::watch;
use tokio_rustls::rustls::pki_types::CertificateDer;

use super::connection::Site;
use crate::session::Transport;
use crate::{Authenticator, Server, User};

pub(super) struct Peer {
    pub(super) server: Server,
    authenticator: Arc<dyn Authenticator>,
    /// One that is for the authenticator to judge.
    certificate: Option<Vec<u8>>,
    /// The user that cert-to-name has found.
    named: Option<User>,
    /// The server's and the client's.
    addresses: (SocketAddr, SocketAddr),
    /// Its sender is dropped when the listener shuts down.
    pub(super) stop: watch::Receiver<()>,
    /// The first user who logged in, with the hash of the `Authorization` header that did it, as a
    /// password is too slow to check for each request.
    login: OnceLock<(Digest, User)>,
}

impl Peer {
    pub(super) fn new(
        site: &Site,
        chain: &[CertificateDer<'_>],
        addresses: (SocketAddr, SocketAddr),
        stop: watch::Receiver<()>,
    ) -> Self {
        let (server, authenticator) = (site.server.clone(), site.authenticator.clone());
        let certificate = chain.first().filter(|_| site.names.is_none()).map(|der| der.to_vec());
        let named = site.names.as_ref().filter(|_| !chain.is_empty()).and_then(|names| {
            names
                .user(chain)
                .inspect_err(|error| tracing::warn!(%error, "certificate refused"))
                .ok()
        });
        Self { server, authenticator, certificate, named, addresses, stop, login: OnceLock::new() }
    }

    /// The start of the URLs that lead this client to the server.
    pub(super) fn base(&self, headers: &HeaderMap) -> Arc<str> {
        let host = headers.get(HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
        let host = host.map_or_else(|| self.addresses.0.to_string(), |host| host.to_string());
        format!("https://{host}").into()
    }

    pub(super) fn transport(&self, base: Arc<str>) -> Transport {
        Transport::Restconf { host: Some(self.addresses.1.ip()), base }
    }

    pub(super) fn has_logged_in(&self) -> bool {
        self.login.get().is_some()
    }

    /// The user of a request. A certificate that is known goes before a password.
    pub(super) async fn authenticate(&self, headers: &HeaderMap) -> Option<User> {
        let header = headers.get(AUTHORIZATION).and_then(|header| header.to_str().ok());
        let hash = digest(&SHA256, header.unwrap_or_default().as_bytes());
        if let Some((_, user)) =
            self.login.get().filter(|(known, _)| known.as_ref() == hash.as_ref())
        {
            return Some(user.clone());
        }
        let mut user = self.named.clone();
        if let Some(certificate) = &self.certificate {
            user = self.authenticator.certificate(certificate).await;
        }
        if let (None, Some((name, password))) = (&user, header.and_then(basic)) {
            user = self.authenticator.password(&name, &password).await;
        }
        user.inspect(|user| _ = self.login.set((hash, user.clone())))
    }
}

/// The name and the password of RFC 7617.
fn basic(header: &str) -> Option<(String, String)> {
    let (_, token) =
        header.split_once(' ').filter(|(name, _)| name.eq_ignore_ascii_case("basic"))?;
    let text = String::from_utf8(BASE64.decode(token.trim()).ok()?).ok()?;
    text.split_once(':').map(|(name, password)| (name.into(), password.into()))
}
