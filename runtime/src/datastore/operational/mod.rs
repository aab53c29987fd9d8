//! What `<operational>` has beyond applied configuration: pushed and pulled state, and origins.

pub(crate) mod derived;
pub(crate) mod mounted;
pub(super) mod provenance;
pub(super) mod pull;
pub(super) mod push;
pub(super) mod with_state;
