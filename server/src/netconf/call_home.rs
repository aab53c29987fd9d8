//! The server dials its client (RFC 8071).

use std::time::Duration;

use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tracing::Instrument;

use super::listener::Endpoint;
use super::ssh::raised;

/// Whom a server calls, and how it keeps at it.
#[derive(Clone, Debug)]
#[must_use]
pub struct CallHome {
    addresses: Vec<String>,
    waits: (Duration, Duration),
    pub(super) keepalive: Duration,
}

impl CallHome {
    /// Calls `HOST:PORT`, whose name is looked up each time. The usual port is 4334 for SSH, and 4335
    /// for TLS.
    pub fn new(address: impl Into<String>) -> Self {
        Self {
            addresses: vec![address.into()],
            waits: (Duration::from_secs(1), Duration::from_secs(60)),
            keepalive: Duration::from_secs(30),
        }
    }

    /// Adds an address to try when no client logs in at those before it.
    pub fn or(mut self, address: impl Into<String>) -> Self {
        self.addresses.push(address.into());
        self
    }

    /// The wait before it calls again, which doubles with each round that fails: from 1 s to 60 s by
    /// default. Each is shortened by up to a quarter at random, so that devices do not call in step.
    pub fn backoff(self, first: Duration, longest: Duration) -> Self {
        let first = first.max(Duration::from_millis(1));
        Self { waits: (first, longest.max(first)), ..self }
    }

    /// How often a silent client is asked whether it is there: every 30 s by default. It is at least a
    /// second, and at most an hour.
    pub fn keepalive(self, interval: Duration) -> Self {
        Self {
            keepalive: interval.clamp(Duration::from_secs(1), Duration::from_secs(3600)),
            ..self
        }
    }
}

/// Keeps one connection to a client open, on which a [`Server`](crate::Server) speaks NETCONF.
pub struct Dialer {
    pub(super) endpoint: Endpoint,
    pub(super) plan: CallHome,
}

impl Dialer {
    /// Calls, serves and calls again until `shutdown` resolves. It returns once its sessions are closed.
    pub async fn run(self, shutdown: impl Future) {
        let (stop, stopped) = watch::channel(false);
        let signal = async {
            drop(shutdown.await);
            stop.send_replace(true);
        };
        tokio::join!(signal, self.keep_calling(stopped));
    }

    async fn keep_calling(&self, stop: watch::Receiver<bool>) {
        let ((first, longest), mut wait) = (self.plan.waits, self.plan.waits.0);
        while !*stop.borrow() {
            for address in &self.plan.addresses {
                let span = tracing::info_span!("call-home", address);
                if self.call(address, stop.clone()).instrument(span).await {
                    wait = first;
                    break;
                }
            }
            let share = f64::from(getrandom::u32().unwrap_or(0)) / f64::from(u32::MAX) / 4.0;
            tokio::select! {
                () = sleep(wait - wait.mul_f64(share)) => wait = wait.saturating_mul(2).min(longest),
                () = raised(stop.clone()) => {}
            }
        }
    }

    /// Returns whether a client has logged in.
    async fn call(&self, address: &str, stop: watch::Receiver<bool>) -> bool {
        let dial = async {
            let time = self.endpoint.service().server().limits().login_time();
            let socket = timeout(time, TcpStream::connect(address)).await??;
            socket.peer_addr().map(|peer| (socket, peer))
        };
        let dialed = tokio::select! {
            biased;
            () = raised(stop.clone()) => return false,
            dialed = dial => dialed,
        };
        match dialed {
            Ok(connection) => self.endpoint.serve(connection, stop).await,
            Err(error) => {
                tracing::info!(%error, "no answer");
                false
            }
        }
    }
}

impl std::fmt::Debug for Dialer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Dialer").field(&self.plan).finish()
    }
}
