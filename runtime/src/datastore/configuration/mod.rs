//! Changing configuration: sessions, commits, and the way from `<running>` to `<intended>`.

pub(super) mod commit;
pub(super) mod reported;
pub(super) mod session;
pub(super) mod stages;
pub(super) mod transact;
pub(super) mod transform;
