//! One connection of NETCONF over TLS (RFC 7589).

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use super::monitoring::Source;
use super::service::Service;
use super::ssh::{FAREWELL, raised};
use crate::tls::{self, CertToName, Identity};

/// ncclient reads this much of a record, and waits for the socket before it reads the rest.
const RECORD_SIZE: usize = 4096;

pub(super) struct Site {
    pub(super) service: Service,
    acceptor: TlsAcceptor,
    names: Arc<CertToName>,
    keepalive: Duration,
}

impl Site {
    pub(super) fn new(
        service: Service,
        (identity, names): (Identity, CertToName),
        keepalive: Duration,
    ) -> io::Result<Self> {
        let names = Arc::new(names);
        let mut config = tls::config(identity, Some(names.clone()))?;
        config.max_fragment_size = Some(RECORD_SIZE);
        Ok(Self { service, acceptor: Arc::new(config).into(), names, keepalive })
    }

    /// Serves a connection until it ends, or until `stop` is set. Returns whether a user got in.
    pub(super) async fn serve(
        &self,
        (socket, peer): (TcpStream, SocketAddr),
        stop: watch::Receiver<bool>,
    ) -> bool {
        let handshake = async {
            socket.set_nodelay(true)?;
            // rustls has no heartbeats (RFC 6520), so TCP finds out whether the peer is gone.
            let probes =
                TcpKeepalive::new().with_time(self.keepalive).with_interval(self.keepalive);
            SockRef::from(&socket).set_tcp_keepalive(&probes)?;
            timeout(self.service.server().limits().login_time(), self.acceptor.accept(socket))
                .await?
        };
        let shaken = tokio::select! {
            shaken = handshake => shaken,
            () = raised(stop.clone()) => return false,
        };
        let login = shaken.and_then(|stream| {
            let chain = stream.get_ref().1.peer_certificates().unwrap_or_default();
            Ok((self.names.user(chain).map_err(io::Error::other)?, stream))
        });
        let Ok((user, mut stream)) =
            login.inspect_err(|error| tracing::warn!(%error, "login refused"))
        else {
            return false;
        };
        tracing::info!(user = user.name(), "logged in with a certificate");
        let source = Source { host: Some(peer.ip()), is_tls: true };
        self.service.serve(&mut stream, user, source, raised(stop)).await;
        _ = timeout(FAREWELL, stream.shutdown()).await;
        true
    }
}
