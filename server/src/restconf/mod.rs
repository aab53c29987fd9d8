//! RESTCONF over TLS (RFC 8040), with YANG Patch (RFC 8072) and datastores (RFC 8527).
//!
//! A [`Listener`] serves a [`Server`](crate::Server) under an [`Identity`].

mod api;
mod body;
mod change;
mod conditions;
mod connection;
mod disturbed;
mod exchange;
mod failure;
mod fields;
mod impatient;
mod listener;
mod media;
mod operation;
mod parameters;
mod peer;
mod read;
mod routes;
mod streams;
mod target;
mod write;

pub use listener::{Listener, ListenerBuilder};

pub use crate::password::PasswordHash;
pub use crate::tls::Identity;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/restconf.md")]
mod manual {}
