//! NETCONF (RFC 6241) over SSH (RFC 6242) and TLS (RFC 7589), with call home (RFC 8071) and
//! monitoring (RFC 6022).

mod call_home;
mod incoming;
mod keys;
pub(crate) mod listener;
mod monitoring;
mod service;
mod session;
mod ssh;
#[cfg(test)]
mod tests;
pub(crate) mod texts;
mod tls;
mod wire;

pub use call_home::{CallHome, Dialer};
pub use keys::HostKey;
pub(crate) use keys::authorized_keys;
pub use listener::{Listener, ListenerBuilder};
pub(crate) use service::Common;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/server.md")]
mod manual {}
