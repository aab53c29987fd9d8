//! NETCONF's framing (RFC 6242) and messages (RFC 6241, RFC 5277).

mod framing;
pub(crate) mod hello;
mod incoming;
mod notification;
pub(crate) mod push;
mod repair;
mod reply;
mod request;
pub(crate) mod xml;

pub use framing::{Decoder, Framing, FramingError};
pub use hello::{BASE_1_0, BASE_1_1, Hello};
pub use incoming::{Incoming, Reply};
pub use notification::write_notification;
pub use reply::{Envelope, Stage};
pub use request::{Operation, Request, write_rpc};
pub use xml::BASE as NAMESPACE;
