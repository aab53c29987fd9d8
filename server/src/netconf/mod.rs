//! NETCONF (RFC 6241) over SSH (RFC 6242), with notifications (RFC 5277) and monitoring (RFC 6022).

mod incoming;
mod keys;
pub(crate) mod listener;
mod monitoring;
mod service;
mod session;
mod ssh;
mod subscription;
#[cfg(test)]
mod tests;
pub(crate) mod texts;
mod wire;

pub use keys::HostKey;
pub(crate) use keys::authorized_keys;
pub use listener::{Listener, ListenerBuilder};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/server.md")]
mod manual {}
