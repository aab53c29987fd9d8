//! The subscriptions of a session (RFC 5277, RFC 8640).

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use yang_protocol::__private::subscription_id;
use yang_runtime::ErrorTag;

use super::exchange::{Requester, Since, lost};
use super::{Netconf, operations};
use crate::error::{Error, ErrorKind, Result};
use crate::events::EventStream;
use crate::events::queue::Receiver;

/// A subscription of RFC 8639, which is deleted when this is dropped.
pub(crate) struct Lease {
    pub(crate) id: u32,
    /// Whether the device has ended it.
    pub(crate) is_over: AtomicBool,
    requester: Requester,
}

impl Drop for Lease {
    fn drop(&mut self) {
        if !*self.is_over.get_mut() {
            drop(self.requester.send(&operations::delete_subscription(self.id)));
        }
    }
}

/// The stream of a session, by its name. There is only one, as an event does not say whose it is.
pub(super) enum Joined {
    Created(String),
    Established(String, Weak<Lease>),
}

impl Netconf {
    pub(crate) async fn establish(&self, terms: &str) -> Result<Arc<Lease>> {
        let reply = self.request(&operations::establish_subscription(terms));
        let requester = self.exchange.requester.clone();
        // In a task of its own, so that it is also deleted if the caller stops waiting.
        let task = tokio::spawn(async move {
            let id = subscription_id(&reply.await?.value).map_err(Error::protocol)?;
            Ok(Arc::new(Lease { id, is_over: false.into(), requester }))
        });
        task.await.map_err(lost)?
    }

    /// After `create-subscription` a session can follow no datastore (RFC 8640 section 3), so that
    /// is only for a device which has nothing else.
    pub(crate) async fn subscribe(
        &self,
        stream: &EventStream,
    ) -> Result<(Receiver, Option<Arc<Lease>>)> {
        let mut joined = self.stream.lock().await;
        let is_it = |name: &str| name == stream.name && stream.start.is_none();
        match &*joined {
            Some(Joined::Created(name)) if is_it(name) => return Ok((self.listen(), None)),
            Some(Joined::Established(name, lease)) => {
                match lease.upgrade().filter(|lease| !lease.is_over.load(Ordering::Relaxed)) {
                    Some(lease) if is_it(name) => return Ok((self.listen(), Some(lease))),
                    Some(_) => {
                        let message = format!(
                            "this session has the stream `{name}`: another, or a replay, needs its own"
                        );
                        return Err(Error::new(ErrorKind::Usage, message));
                    }
                    None => *joined = None,
                }
            }
            _ => {}
        }
        // Events of an earlier stream can come until its `delete-subscription` is answered.
        let (receiver, mut refusal) = (self.exchange.listen(Since::LastRequest), None);
        if joined.is_none() && self.has("yang-library:1.1") {
            match self.establish(&operations::stream_terms(stream)).await {
                Ok(lease) => {
                    let weak = Arc::downgrade(&lease);
                    *joined = Some(Joined::Established(stream.name.clone(), weak));
                    return Ok((receiver, Some(lease)));
                }
                Err(error) if error.kind() == ErrorKind::Refused => refusal = Some(error),
                Err(error) => return Err(error),
            }
        }
        if let Err(error) = self.request(&operations::create_subscription(stream)).await {
            return Err(refusal
                .filter(|_| error.is(ErrorTag::OperationNotSupported))
                .unwrap_or(error));
        }
        *joined = Some(Joined::Created(stream.name.clone()));
        Ok((receiver, None))
    }
}
