//! NETCONF (RFC 6241) over SSH (RFC 6242), with notifications (RFC 5277) and monitoring (RFC 6022).

mod framing;
mod hello;
mod keys;
mod listener;
mod monitoring;
mod repair;
mod reply;
mod request;
mod service;
mod session;
mod ssh;
mod subscription;
#[cfg(test)]
mod tests;
mod texts;
mod wire;
mod xml;

pub use keys::HostKey;
pub(crate) use keys::authorized_keys;
pub use listener::{Listener, ListenerBuilder};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/server.md")]
mod manual {}
