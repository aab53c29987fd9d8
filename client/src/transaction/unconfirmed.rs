//! A confirmed commit that waits for its confirmation (RFC 6241 section 8.4).

use tokio::time::Instant;

use super::locks::Locks;
use crate::error::{Error, ErrorKind, Result};
use crate::reply::Reply;

/// A commit that is in effect, and that the device will undo. It keeps the transaction's locks.
///
/// Dropping it cancels the commit, or on a device with only `:confirmed-commit:1.0` lets it lapse.
#[must_use = "the commit is undone unless it is confirmed"]
pub struct Unconfirmed {
    locks: Locks,
    deadline: Instant,
    remarks: Reply,
}

impl Unconfirmed {
    pub(super) fn new(locks: Locks, deadline: Instant, remarks: Reply) -> Self {
        Self { locks, deadline, remarks }
    }

    /// Makes the commit last, and unlocks.
    ///
    /// # Errors
    ///
    /// If its time is over, or the device refuses or does not answer.
    pub async fn confirm(self) -> Result<Reply> {
        // By then a `commit` would succeed, and confirm nothing.
        if Instant::now() >= self.deadline {
            self.locks.release().await;
            let message = "the time to confirm the commit is over, and the device has undone it";
            return Err(Error::new(ErrorKind::Timeout, message));
        }
        self.end("<commit/>").await
    }

    /// Undoes the commit now, and unlocks.
    ///
    /// # Errors
    ///
    /// If the device refuses, as it does once the time is over, or does not answer.
    pub async fn cancel(mut self) -> Result<Reply> {
        self.locks.has_changes = true;
        self.end("<cancel-commit/>").await
    }

    async fn end(mut self, operation: &str) -> Result<Reply> {
        let client = self.locks.client.clone();
        let reply = client.timed(client.netconf("a confirmed commit")?.request(operation)).await?;
        self.locks.is_unconfirmed = false;
        self.locks.release().await;
        self.remarks.absorb(reply);
        Ok(self.remarks)
    }
}

impl std::fmt::Debug for Unconfirmed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Unconfirmed").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}
