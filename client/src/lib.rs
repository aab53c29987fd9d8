//! Sessions with a device, over NETCONF or RESTCONF, in the types that `yang-codegen` generates.
//!
//! A [`ClientBuilder`] knows how to log in, and connects to a URL. The [`Client`] then reads typed
//! paths, makes [`Edit`]s alone or in a [`Transaction`], calls operations, and opens
//! [`Subscription`]s. Each of these has a twin for a [`Tree`](yang_runtime::Tree) of any schema.

mod builder;
mod call;
mod call_home;
mod client;
mod compare;
mod edit;
mod error;
mod events;
#[cfg(feature = "fetch")]
mod fetch;
mod netconf;
mod read;
mod reply;
mod restconf;
mod transaction;
mod transport;

pub use builder::ClientBuilder;
pub use call_home::Calls;
pub use client::Client;
pub use edit::Edit;
pub use error::{Error, ErrorKind, Result};
pub use events::{Event, EventStream, Subscription, Trigger};
#[cfg(feature = "fetch")]
pub use fetch::Fetched;
pub use read::{Selection, Source};
pub use reply::Reply;
pub use transaction::{Transaction, Unconfirmed};
pub use yang_protocol::RpcError;
pub use yang_runtime::datastore::Datastore;

/// Locks a mutex whose data is whole at every moment, so that a panic cannot have spoilt it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

#[cfg(all(doctest, feature = "fetch"))]
#[doc = include_str!("../../docs/client.md")]
mod manual {}
