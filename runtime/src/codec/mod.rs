//! XML (RFC 7950) and JSON (RFC 7951), with annotations (RFC 7952).
//!
//! [`reader`] has the options of reading, [`context`] the state of one reading, and [`frame`] that
//! of one instance in it. The folder of each format decodes and encodes. [`read`] and [`write`]
//! choose between them.

mod any;
mod chunks;
pub(crate) mod context;
mod definition;
pub(crate) mod escape;
mod expression;
mod frame;
pub(crate) mod head;
pub(crate) mod instance_data;
pub(crate) mod json;
mod meaning;
pub(crate) mod missing;
mod opaque;
mod outline;
pub(crate) mod places;
mod read;
pub(crate) mod reader;
mod scan;
pub(crate) mod spool;
pub(crate) mod start;
pub(crate) mod text;
pub(crate) mod unions;
pub(crate) mod write;
pub(crate) mod xml;
