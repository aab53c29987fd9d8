//! Subscriptions to streams of events (RFC 5277, RFC 8639) and to datastores (RFC 8641).
//!
//! Each has a task of its own, which fills the outbox of its receiver. Writers only append to a
//! stream's log and to the queue of `changes`, so no receiver can hold them up.

mod changes;
mod events;
mod index;
mod messages;
mod moment;
mod on_change;
mod operations;
mod outbox;
mod own_events;
mod periodic;
mod refusal;
mod state;
mod streams;
mod subscription;
mod terms;
mod worker;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use tokio::runtime::Handle;
use yang_modules::__private::SUBSCRIBED;
use yang_runtime::datastore::SessionId;
use yang_runtime::schema::Node;
use yang_runtime::{Error, ErrorTag, InstanceIdentifier, Result, Schema, Tree};

pub(crate) use self::moment::Moment;
pub(crate) use self::operations::{handles, run};
pub(crate) use self::outbox::Outbox;
#[cfg(feature = "netconf")]
pub(crate) use self::own_events::Ending;
pub(crate) use self::state::provide;
pub(crate) use self::streams::{Definition, Streams};
use self::subscription::{Id, Subscription};
use crate::Limits;
use crate::session::Transport;

const PUSH: &str = "ietf-yang-push";

/// All that a server has for its subscribers.
pub(crate) struct Publisher {
    schema: Arc<Schema>,
    limits: Limits,
    runtime: Handle,
    pub(crate) streams: Streams,
    registry: Mutex<Registry>,
    changes: Arc<changes::Queue>,
    /// How each session has come, for the events that name it.
    pub(crate) transports: Mutex<HashMap<SessionId, Transport>>,
}

#[derive(Default)]
struct Registry {
    last_id: u32,
    all: BTreeMap<Id, Arc<Subscription>>,
    index: index::Index,
}

impl Publisher {
    pub(crate) fn new(
        schema: Arc<Schema>,
        limits: Limits,
        runtime: Handle,
        streams: Streams,
    ) -> Self {
        Self {
            schema,
            limits,
            runtime,
            streams,
            registry: Mutex::default(),
            changes: Arc::default(),
            transports: Mutex::default(),
        }
    }
}

pub(crate) fn implements(schema: &Schema, module: &str) -> bool {
    schema.module(module).is_some_and(|module| module.is_implemented())
}

/// Refuses a notification that is about one subscription, and so is in no stream (RFC 8639 section
/// 2.7, RFC 8641 section 5, RFC 5277 section 3.3.2). A receiver would take it for the server's word.
pub(crate) fn require_event(notification: Node<'_>) -> Result<()> {
    let module = notification.module().name();
    if notification.mounted_in().is_none()
        && [SUBSCRIBED, PUSH, "nc-notifications"].contains(&module)
    {
        let name = notification.name();
        let message = format!("`{name}` is about one subscription, and only the server sends it");
        return Err(Error::new(ErrorTag::InvalidValue, message));
    }
    Ok(())
}

/// The module lets a client configure a subscription, of which nothing would come.
pub(crate) fn refuse_configured(configuration: &Tree) -> Result<()> {
    if !implements(configuration.schema(), SUBSCRIBED) {
        return Ok(());
    }
    let list: InstanceIdentifier =
        "/ietf-subscribed-notifications:subscriptions/subscription".parse()?;
    let message = "subscriptions cannot be configured: use `establish-subscription`";
    match configuration.contains(&list) {
        true => Err(Error::new(ErrorTag::OperationNotSupported, message).with_path(&list)),
        false => Ok(()),
    }
}
