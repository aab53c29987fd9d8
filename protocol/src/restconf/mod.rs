//! RESTCONF's resources, media types and bodies (RFC 8040, RFC 8072).

pub(crate) mod answers;
pub(crate) mod document;
pub(crate) mod errors;
mod events;
mod media;
pub(crate) mod resource;

pub use answers::read_errors;
pub use errors::{status_code, write_errors, write_patch_status};
pub use events::EventDecoder;
pub use media::Media;
pub use resource::Resource;
