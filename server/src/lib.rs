//! Serves [`Datastores`](yang_runtime::datastore::Datastores) to clients.
//!
//! A [`Server`] has the standard operations, the application's handlers and access control. Each
//! client has a [`Session`] on it, whichever transport it came by.

mod access;
mod capabilities;
#[cfg(any(feature = "netconf", feature = "restconf"))]
mod credentials;
mod crypt_hash;
#[cfg(any(feature = "netconf", feature = "restconf"))]
mod key_files;
mod library;
mod limits;
mod mounts;
#[cfg(feature = "netconf")]
pub mod netconf;
mod notifications;
mod offload;
mod operations;
#[cfg(any(feature = "netconf", feature = "restconf"))]
mod password;
#[cfg(feature = "restconf")]
pub mod restconf;
mod server;
mod session;
mod simulation;
mod subscriptions;
#[cfg(any(feature = "netconf", feature = "restconf"))]
pub mod tls;
mod user;

#[cfg(any(feature = "netconf", feature = "restconf"))]
pub use credentials::Credentials;
pub use crypt_hash::hash_passwords;
pub use limits::Limits;
pub use notifications::{Event, Notifications};
#[cfg(any(feature = "netconf", feature = "restconf"))]
pub use password::PasswordHash;
pub use server::{Server, ServerBuilder};
pub use session::Session;
pub use user::{Authenticator, User, Verdict};

/// What `cargo yang serve` needs and users do not. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "netconf")]
    pub use crate::netconf::listener::with_texts_of;
    pub use crate::server::{is_read_only, modelled_on};
    pub use crate::simulation::{Described, MODULE as SIMULATION, Simulator, with_rules};
    #[cfg(any(feature = "netconf", feature = "restconf"))]
    pub use crate::tls::cert_to_name::with_own_certificate;
}

/// Locks a mutex whose data is whole at every moment, so that a panic cannot have spoilt it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// The value of another type that has the same text, such as an enum of another module.
fn convert<T>(value: impl std::fmt::Display) -> yang_runtime::Result<T>
where
    T: std::str::FromStr<Err: std::fmt::Display>,
{
    value.to_string().parse().map_err(|error| {
        yang_runtime::Error::new(
            yang_runtime::ErrorTag::InvalidValue,
            format!("`{value}`: {error}"),
        )
    })
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/operations.md")]
#[doc = include_str!("../../docs/access-control.md")]
#[doc = include_str!("../../docs/subscriptions.md")]
mod manual {}
