//! Receiving notifications in process.

use std::sync::Arc;
use std::time::SystemTime;

use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;
use yang_runtime::{Data, Error, ErrorTag, InstanceIdentifier, Result, Tree};

/// A notification that the application has published.
#[derive(Debug)]
#[non_exhaustive]
pub struct Event {
    /// When it was published.
    pub time: SystemTime,
    /// The notification, with the nodes above it.
    pub tree: Tree,
}

/// The notifications of a [`Server`](crate::Server), in the order of their publication.
#[derive(Debug)]
pub struct Notifications(pub(crate) Receiver<Arc<Event>>);

impl Notifications {
    /// Waits for the next one. Cancelling it loses nothing.
    ///
    /// # Errors
    ///
    /// `resource-denied` if more than 4,096 were waiting: the oldest are lost, and the next call goes
    /// on with the rest. `operation-failed` once the server is gone.
    pub async fn next(&mut self) -> Result<Arc<Event>> {
        self.0.recv().await.map_err(|error| match error {
            RecvError::Closed => Error::new(ErrorTag::OperationFailed, "the server is gone"),
            RecvError::Lagged(count) => {
                let message = format!("the receiver is too slow, and missed {count} notifications");
                Error::new(ErrorTag::ResourceDenied, message)
            }
        })
    }

    /// Waits for the next one of a generated type, and passes over all others. Its path has the keys
    /// of the entries that it belongs to.
    ///
    /// # Errors
    ///
    /// As [`next`](Self::next), and if `T` cannot hold its content.
    pub async fn next_of<T: Data>(&mut self) -> Result<(InstanceIdentifier, T)> {
        loop {
            if let Some(found) = self.next().await?.tree.message()? {
                return Ok(found);
            }
        }
    }
}
