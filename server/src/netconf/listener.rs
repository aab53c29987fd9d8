//! Accepts connections.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream, ToSocketAddrs};
use tokio::sync::{Semaphore, watch};
use tokio::task::JoinSet;
use tracing::Instrument;

use super::call_home::{CallHome, Dialer};
use super::keys::HostKey;
use super::service::Service;
use super::ssh::{self, Shared};
use super::texts::{ModuleTexts, Schemas};
use super::tls::Site;
use crate::tls::{CertToName, Identity};
use crate::{Authenticator, Credentials, Server};

/// How often a silent client is asked whether it is there.
const KEEPALIVE: Duration = Duration::from_secs(60);

/// The server's side of connections, whoever has opened them.
#[derive(Clone)]
pub(super) enum Endpoint {
    Ssh(Arc<Shared>),
    Tls(Arc<Site>, Arc<Semaphore>),
}

impl Endpoint {
    pub(super) fn service(&self) -> &Service {
        match self {
            Self::Ssh(shared) => &shared.service,
            Self::Tls(site, _) => &site.service,
        }
    }

    fn places(&self) -> Arc<Semaphore> {
        match self {
            Self::Ssh(shared) => shared.places.clone(),
            Self::Tls(_, places) => places.clone(),
        }
    }

    /// Returns whether a user has logged in.
    pub(super) async fn serve(
        &self,
        connection: (TcpStream, SocketAddr),
        stop: watch::Receiver<bool>,
    ) -> bool {
        match self {
            Self::Ssh(shared) => ssh::connection(shared.clone(), connection, stop).await,
            Self::Tls(site, _) => site.serve(connection, stop).await,
        }
    }
}

/// The settings of a [`Listener`].
#[must_use]
pub struct ListenerBuilder {
    server: Server,
    authenticator: Arc<dyn Authenticator>,
    host_key: Option<HostKey>,
    texts: ModuleTexts,
    /// Those of another listener, in the place of `texts`.
    schemas: Option<Arc<Schemas>>,
    allows_weak_keys: bool,
    tls: Option<(Identity, CertToName)>,
}

/// Has a listener share the texts of modules with one of the same schema.
pub fn with_texts_of(builder: ListenerBuilder, model: &Listener) -> ListenerBuilder {
    ListenerBuilder { schemas: Some(model.endpoint.service().schemas()), ..builder }
}

impl ListenerBuilder {
    /// The key that clients know the server by. Without one, it has a new key at each start.
    pub fn host_key(self, key: HostKey) -> Self {
        Self { host_key: Some(key), ..self }
    }

    /// The text that `get-schema` returns for a module or submodule of the schema. Those of the
    /// bundled modules need not be given.
    pub fn module_text(mut self, name: &str, revision: Option<&str>, text: &str) -> Self {
        self.texts.insert(name, revision, text);
        self
    }

    /// [`module_text`](Self::module_text) for each name, revision and text, as in the `MODULE_TEXTS`
    /// that a model has with the generator's `embed_texts`.
    pub fn module_texts(self, texts: &[(&str, Option<&str>, &str)]) -> Self {
        texts
            .iter()
            .fold(self, |all, &(name, revision, text)| all.module_text(name, revision, text))
    }

    /// Whether to let in signatures with SHA-1 (`ssh-rsa`) and RSA keys of fewer than 2,048 bits,
    /// as old clients have them. By default they are refused.
    pub fn allow_weak_keys(self, allows_weak_keys: bool) -> Self {
        Self { allows_weak_keys, ..self }
    }

    /// Opens the socket. Connections wait until [`Listener::run`].
    pub async fn bind(self, address: impl ToSocketAddrs) -> io::Result<Listener> {
        let socket = TcpListener::bind(address).await?;
        Ok(Listener { address: socket.local_addr()?, socket, endpoint: self.endpoint(KEEPALIVE)? })
    }

    /// In the place of listening, has the server call its client. That begins with [`Dialer::run`].
    ///
    /// # Errors
    ///
    /// If no host key can be made.
    pub fn call_home(self, plan: CallHome) -> io::Result<Dialer> {
        Ok(Dialer { endpoint: self.endpoint(plan.keepalive)?, plan })
    }

    fn endpoint(self, keepalive: Duration) -> io::Result<Endpoint> {
        let places = self.server.limits().connections().min(Semaphore::MAX_PERMITS);
        let service = match self.schemas {
            Some(schemas) => Service::with_schemas(self.server, schemas),
            None => Service::new(self.server, self.texts),
        };
        let (service, places) =
            (service.map_err(io::Error::other)?, Arc::new(Semaphore::new(places)));
        if let Some(tls) = self.tls {
            return Ok(Endpoint::Tls(Arc::new(Site::new(service, tls, keepalive)?), places));
        }
        let host_key = self.host_key.map_or_else(HostKey::generate, Ok)?;
        let has_passwords = self.authenticator.offers_ssh_passwords();
        let config =
            Arc::new(ssh::config(host_key, self.allows_weak_keys, has_passwords, keepalive));
        let shared = Shared {
            service,
            authenticator: self.authenticator,
            config,
            allows_weak_keys: self.allows_weak_keys,
            places,
        };
        Ok(Endpoint::Ssh(Arc::new(shared)))
    }
}

/// A socket on which a [`Server`] speaks NETCONF over SSH or TLS. A server can have several.
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    endpoint: Endpoint,
}

impl Listener {
    /// Only those get in whose public key or password the authenticator accepts.
    pub fn builder(server: Server, authenticator: Arc<dyn Authenticator>) -> ListenerBuilder {
        ListenerBuilder {
            server,
            authenticator,
            host_key: None,
            texts: ModuleTexts::default(),
            schemas: None,
            allows_weak_keys: false,
            tls: None,
        }
    }

    /// A listener for TLS, whose usual port is 6513. It shows `identity` to clients, and only those
    /// get in to whose certificate `names` gives a user. The settings of SSH have no effect on it.
    pub fn tls_builder(server: Server, identity: Identity, names: CertToName) -> ListenerBuilder {
        let builder = Self::builder(server, Arc::new(Credentials::new()));
        ListenerBuilder { tls: Some((identity, names)), ..builder }
    }

    /// The address that it is bound to.
    pub fn local_addr(&self) -> SocketAddr {
        self.address
    }

    /// Serves clients until `shutdown` resolves. It returns once their sessions are closed.
    pub async fn run(self, shutdown: impl Future) {
        let (mut connections, (stop, stopped)) = (JoinSet::new(), watch::channel(false));
        let mut shutdown = std::pin::pin!(async { drop(shutdown.await) });
        loop {
            let accepted = tokio::select! {
                accepted = self.socket.accept() => accepted,
                Some(_) = connections.join_next() => continue,
                () = &mut shutdown => break,
            };
            match (accepted, self.endpoint.places().try_acquire_owned()) {
                (Ok((socket, peer)), Ok(place)) => {
                    let (endpoint, stopped) = (self.endpoint.clone(), stopped.clone());
                    let work = async move {
                        endpoint.serve((socket, peer), stopped).await;
                        drop(place);
                    };
                    connections.spawn(work.instrument(tracing::info_span!("netconf", %peer)));
                }
                (Ok((socket, peer)), Err(_)) => refuse(socket, peer),
                (Err(error), _) => {
                    // It is most likely out of file descriptors, which takes time to change.
                    tracing::error!(%error, "cannot accept a NETCONF connection");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
        drop(self.socket);
        stop.send_replace(true);
        while connections.join_next().await.is_some() {}
    }
}

/// SSH allows lines of text before the version (RFC 4253 section 4.2).
fn refuse(socket: TcpStream, peer: SocketAddr) {
    tracing::warn!(%peer, "NETCONF connection refused: the limit on connections is reached");
    let _ = socket.into_std().and_then(|mut socket| socket.write(b"Too many connections\r\n"));
}
