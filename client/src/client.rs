//! One session with a device.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::error::{Error, ErrorKind, Result};
use crate::netconf::Netconf;
use crate::restconf::Restconf;

/// A session with a device. Clones are the same session, and their requests are pipelined. Dropping
/// the last one closes it.
#[derive(Clone)]
pub struct Client {
    shared: Arc<Shared>,
    timeout: Duration,
}

struct Shared {
    link: Link,
    /// The host and the port.
    name: String,
    /// Locks and the candidate belong to the session, so its transactions take turns.
    turn: Arc<tokio::sync::Mutex<()>>,
}

pub(crate) enum Link {
    Netconf(Netconf),
    Restconf(Restconf),
}

impl Client {
    pub(crate) fn new(link: Link, name: String, timeout: Duration) -> Self {
        Self { shared: Arc::new(Shared { link, name, turn: Arc::default() }), timeout }
    }

    pub(crate) fn link(&self) -> &Link {
        &self.shared.link
    }

    pub(crate) fn name(&self) -> &str {
        &self.shared.name
    }

    /// `what` is the feature that needs NETCONF.
    pub(crate) fn netconf(&self, what: &str) -> Result<&Netconf> {
        match self.link() {
            Link::Netconf(netconf) => Ok(netconf),
            Link::Restconf(_) => Err(Error::unsupported(format_args!("{what} needs NETCONF"))),
        }
    }

    /// Gives a request its time.
    pub(crate) async fn timed<T>(&self, request: impl Future<Output = Result<T>>) -> Result<T> {
        tokio::time::timeout(self.timeout, request).await.unwrap_or_else(|_| {
            let message = format!("{} has not answered within {:?}", self.name(), self.timeout);
            Err(Error::new(ErrorKind::Timeout, message))
        })
    }

    pub(crate) async fn take_turn(&self) -> Result<tokio::sync::OwnedMutexGuard<()>> {
        let turn = tokio::time::timeout(self.timeout, self.shared.turn.clone().lock_owned()).await;
        let message = "another transaction of this session is still open";
        turn.map_err(|_| Error::new(ErrorKind::Usage, message))
    }

    /// The same session, with another time for each request.
    #[must_use]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { shared: self.shared.clone(), timeout }
    }

    /// The URIs of the device's capabilities.
    pub fn capabilities(&self) -> &[String] {
        match self.link() {
            Link::Netconf(netconf) => netconf.hello().capabilities(),
            Link::Restconf(restconf) => restconf.capabilities(),
        }
    }

    /// The `session-id`, over NETCONF.
    pub fn session_id(&self) -> Option<u32> {
        self.netconf("").ok()?.hello().session_id()
    }

    /// Ends a NETCONF session, for its clones too, once the device has answered all before it.
    ///
    /// # Errors
    ///
    /// If the device refuses, or does not answer.
    pub async fn close(self) -> Result<()> {
        let Link::Netconf(netconf) = self.link() else { return Ok(()) };
        match self.timed(netconf.close()).await {
            // Some devices hang up before their answer is out.
            Err(error) if error.kind() != ErrorKind::Connection => Err(error),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("device", &self.name()).finish_non_exhaustive()
    }
}
