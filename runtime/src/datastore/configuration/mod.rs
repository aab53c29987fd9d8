//! Changing configuration: sessions, commits, and the way from `<running>` to `<intended>`.

pub(super) mod commit;
mod factory;
pub(super) mod reported;
pub(super) mod session;
pub(super) mod stages;
mod system;
pub(super) mod transact;
pub(super) mod transform;
