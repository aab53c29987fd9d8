//! What both ends of a NETCONF or RESTCONF connection share, without any I/O.
//!
//! - [`netconf`] cuts bytes into messages, and reads and writes those.
//! - [`restconf`] has the resources that URLs name, their bodies, and errors with their status.
//! - [`standard`] has the types of the standard operations.
//!
//! ```
//! use yang_protocol::netconf::{BASE_1_1, Decoder, Framing, Hello};
//!
//! let bytes = Framing::EndOfMessage.encode(&Hello::new([BASE_1_1]).write());
//! let mut decoder = Decoder::new(1 << 20);
//! decoder.feed(&bytes);
//! let message = decoder.next_message()?.ok_or("more has to come")?;
//! assert_eq!(Hello::read(&message, 128)?.framing()?, Framing::Chunked);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod netconf;
pub mod restconf;
mod rpc_error;

pub use rpc_error::RpcError;

/// The generated types of the modules that a server implements: the operations of NETCONF and NMDA,
/// `compare`, access control and the YANG library.
pub mod standard {
    yang_runtime::include_model!();
}

/// What `yang-server` and `yang-client` need and users do not. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    pub use crate::netconf::hello::capabilities as capabilities_element;
    pub use crate::netconf::push::{
        PushEdit, PushUpdate, Pushed, subscription_id, subscription_uri,
    };
    pub use crate::netconf::xml::{leaf, printable, push_text};
    pub use crate::restconf::answers::{event_time, read_host_meta, schema_text};
    pub use crate::restconf::document::{Content, Item, Module, RESTCONF};
    pub use crate::restconf::resource::child;

    /// The revision of `ietf-nmda-compare` that its Internet-Draft has.
    pub mod draft {
        yang_runtime::include_model!("draft");
    }
}
