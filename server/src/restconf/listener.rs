//! Accepts connections.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, ToSocketAddrs};
use tokio::sync::{Semaphore, watch};
use tokio::task::JoinSet;
use tracing::Instrument;

use super::connection::Site;
use super::{Identity, api, routes, streams};
use crate::tls::{self, CertToName};
use crate::{Authenticator, Server};

/// How many clients past the limit are told so at a time. Any more are just disconnected.
const REFUSALS: usize = 16;
/// How long the requests in progress get to finish after a shutdown.
const GRACE: Duration = Duration::from_secs(5);

/// The settings of a [`Listener`].
#[must_use]
pub struct ListenerBuilder {
    server: Server,
    authenticator: Arc<dyn Authenticator>,
    identity: Identity,
    names: Option<Arc<CertToName>>,
}

/// A socket on which a server speaks RESTCONF.
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    site: Site,
}

impl ListenerBuilder {
    /// Verifies the certificates of clients against authorities, and names their users so. The
    /// authenticator is then asked only about passwords.
    pub fn cert_to_name(self, names: CertToName) -> Self {
        Self { names: Some(Arc::new(names)), ..self }
    }

    /// Starts to listen, and puts RESTCONF's capabilities into the operational state.
    ///
    /// # Errors
    ///
    /// If the address cannot be bound.
    pub async fn bind(self, address: impl ToSocketAddrs) -> io::Result<Listener> {
        let (mut config, socket) =
            (tls::config(self.identity, None)?, TcpListener::bind(address).await?);
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        let (acceptor, address) = (Arc::new(config).into(), socket.local_addr()?);
        streams::provide(&self.server, address).map_err(io::Error::other)?;
        api::publish_capabilities(&self.server).map_err(io::Error::other)?;
        let Self { server, authenticator, names, .. } = self;
        let site = Site { server, authenticator, names, acceptor, router: routes::router() };
        Ok(Listener { address, socket, site })
    }
}

impl Listener {
    /// A listener that shows `identity` to clients, and serves those that the authenticator knows.
    pub fn builder(
        server: Server,
        authenticator: Arc<dyn Authenticator>,
        identity: Identity,
    ) -> ListenerBuilder {
        ListenerBuilder { server, authenticator, identity, names: None }
    }

    /// Where it listens.
    pub fn local_addr(&self) -> SocketAddr {
        self.address
    }

    /// Serves until `shutdown` resolves. Requests in progress then get five seconds to finish.
    pub async fn run(self, shutdown: impl Future) {
        let (Self { socket, site, .. }, mut tasks) = (self, JoinSet::new());
        let places = site.server.limits().connections().min(Semaphore::MAX_PERMITS);
        let (places, refusals) = (Semaphore::new(places), Semaphore::new(REFUSALS));
        let (site, places, refusals) = (Arc::new(site), Arc::new(places), Arc::new(refusals));
        let (stop, stopped) = watch::channel(());
        let mut shutdown = std::pin::pin!(async { drop(shutdown.await) });
        loop {
            let accepted = tokio::select! {
                () = &mut shutdown => break,
                Some(_) = tasks.join_next() => continue,
                accepted = socket.accept() => accepted,
            };
            let (stream, peer) = match accepted {
                Ok(accepted) => accepted,
                Err(error) => {
                    // Most likely there are no file descriptors left, which takes time to pass.
                    tracing::warn!(%error, "cannot accept a RESTCONF connection");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    continue;
                }
            };
            let (site, span) = (site.clone(), tracing::info_span!("restconf", %peer));
            if let Ok(place) = places.clone().try_acquire_owned() {
                tasks.spawn(site.serve(stream, place, stopped.clone()).instrument(span));
                continue;
            }
            tracing::warn!(%peer, "refused a RESTCONF connection: there are too many");
            if let Ok(place) = refusals.clone().try_acquire_owned() {
                tasks.spawn(site.refuse(stream, place));
            }
        }
        drop((socket, stop));
        _ = tokio::time::timeout(GRACE, async { while tasks.join_next().await.is_some() {} }).await;
    }
}

impl std::fmt::Debug for Listener {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Listener").field("address", &self.address).finish_non_exhaustive()
    }
}
