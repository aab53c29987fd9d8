//! Sessions that devices open (RFC 8071).

use std::fmt;
use std::net::SocketAddr;

use tokio::net::{TcpListener, ToSocketAddrs};
use tokio::task::JoinSet;

use crate::builder::ClientBuilder;
use crate::client::Client;
use crate::error::{Error, ErrorKind, Result};

/// How many devices may be logging in at a time. Further calls wait.
const MAX_HANDSHAKES: usize = 256;

type Identify = Box<dyn Fn(SocketAddr) -> Option<String> + Send + Sync>;

/// A socket on which devices call home. Dropping it leaves the sessions that it has given open.
pub struct Calls {
    builder: ClientBuilder,
    socket: TcpListener,
    address: SocketAddr,
    identify: Identify,
    handshakes: JoinSet<(SocketAddr, Result<Client>)>,
}

impl ClientBuilder {
    /// Listens for devices that call home; the usual port is 4334 for SSH, and 4335 for TLS.
    ///
    /// For the address of a caller, `identify` gives the URL that [`connect`](Self::connect) would
    /// take for that device, or `None` to hang up. No credentials are sent until the caller has shown
    /// the host key or certificate of that URL.
    ///
    /// # Errors
    ///
    /// If the address cannot be bound.
    pub async fn listen(
        &self,
        address: impl ToSocketAddrs,
        identify: impl Fn(SocketAddr) -> Option<String> + Send + Sync + 'static,
    ) -> Result<Calls> {
        let failed = |error| Error::new(ErrorKind::Connection, format!("cannot listen: {error}"));
        let socket = TcpListener::bind(address).await.map_err(failed)?;
        Ok(Calls {
            builder: self.clone(),
            address: socket.local_addr().map_err(failed)?,
            socket,
            identify: Box::new(identify),
            handshakes: JoinSet::new(),
        })
    }
}

impl Calls {
    /// Where it listens.
    pub fn local_addr(&self) -> SocketAddr {
        self.address
    }

    /// Waits until a call has become a session, or has failed, and says where it came from. One caller
    /// that is slow holds up no other. Cancelling it loses nothing.
    pub async fn next(&mut self) -> (SocketAddr, Result<Client>) {
        loop {
            let accepted = tokio::select! {
                accepted = self.socket.accept(), if self.handshakes.len() < MAX_HANDSHAKES => accepted,
                Some(done) = self.handshakes.join_next() => match done {
                    Ok(done) => return done,
                    Err(error) => Err(std::io::Error::other(error)),
                },
            };
            let (socket, peer) = match accepted {
                Ok(accepted) => accepted,
                Err(error) => {
                    // Most likely there are no file descriptors left, which takes time to pass.
                    tokio::time::sleep(std::time::Duration::from_millis(100)).await;
                    let message = format!("cannot take a call: {error}");
                    return (self.address, Err(Error::new(ErrorKind::Connection, message)));
                }
            };
            if let Some(url) = (self.identify)(peer) {
                _ = crate::transport::prepare(&socket);
                let builder = self.builder.clone();
                self.handshakes
                    .spawn(async move { (peer, builder.connect_over(&url, socket).await) });
            }
        }
    }
}

impl fmt::Debug for Calls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Calls").field("address", &self.address).finish_non_exhaustive()
    }
}
