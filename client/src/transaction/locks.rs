//! What a transaction holds on a device, and gives back however it ends.

use tokio::sync::OwnedMutexGuard;
use yang_runtime::ErrorTag;

use crate::client::{Client, Link};
use crate::error::{ErrorKind, Result};
use crate::reply::Reply;

pub(super) struct Locks {
    pub(super) client: Client,
    /// The datastores that are locked, or may be.
    locked: Vec<&'static str>,
    /// Whether the candidate is ours, and may differ from `<running>`.
    pub(super) has_changes: bool,
    pub(super) is_unconfirmed: bool,
    /// It is given up after the last requests are queued, so the next transaction's follow them.
    _turn: OwnedMutexGuard<()>,
}

fn on_target(operation: &str, datastore: &str) -> String {
    format!("<{operation}><target><{datastore}/></target></{operation}>")
}

impl Locks {
    pub(super) async fn take(client: &Client, has_candidate: bool) -> Result<Reply<Self>> {
        let (_turn, locked, mut reply) = (client.take_turn().await?, Vec::new(), Reply::of(()));
        let mut locks = Self {
            client: client.clone(),
            locked,
            has_changes: false,
            is_unconfirmed: false,
            _turn,
        };
        let Link::Netconf(netconf) = client.link() else { return Ok(reply.with(locks)) };
        for datastore in ["running"].into_iter().chain(has_candidate.then_some("candidate")) {
            locks.locked.push(datastore);
            match client.timed(netconf.request(&on_target("lock", datastore))).await {
                Ok(granted) => _ = reply.absorb(granted),
                Err(error) if error.kind() == ErrorKind::Refused => {
                    locks.locked.pop();
                    // Some devices with a candidate have no lock of `<running>`.
                    let is_lacking = error.is(ErrorTag::OperationNotSupported)
                        || error.is(ErrorTag::InvalidValue);
                    if !(is_lacking && has_candidate && datastore == "running") {
                        locks.release().await;
                        return Err(error);
                    }
                }
                Err(error) => return Err(error),
            }
        }
        // A candidate need not follow direct edits of `<running>`, which a commit would then undo.
        if has_candidate && netconf.has("writable-running") {
            reply.absorb(client.timed(netconf.request("<discard-changes/>")).await?);
        }
        locks.has_changes = has_candidate;
        Ok(reply.with(locks))
    }

    /// Queues the requests that give all back, and returns the answer to the last.
    fn queue_release(&mut self) -> Option<impl Future<Output = Result<Reply<Vec<u8>>>> + use<>> {
        let Link::Netconf(netconf) = self.client.link() else { return None };
        let cancels =
            std::mem::take(&mut self.is_unconfirmed) && netconf.has("confirmed-commit:1.1");
        let discards = std::mem::take(&mut self.has_changes) || cancels;
        let undo = [(cancels, "<cancel-commit/>"), (discards, "<discard-changes/>")];
        let undo = undo.into_iter().filter(|(is_due, _)| *is_due).map(|(_, step)| step.to_owned());
        let unlock = self.locked.drain(..).rev().map(|datastore| on_target("unlock", datastore));
        undo.chain(unlock).fold(None, |_, step| Some(netconf.request(&step)))
    }

    /// If it fails, the session is gone, and its locks with it.
    pub(super) async fn release(mut self) {
        if let Some(last) = self.queue_release() {
            _ = self.client.timed(last).await;
        }
    }
}

impl Drop for Locks {
    fn drop(&mut self) {
        drop(self.queue_release());
    }
}
