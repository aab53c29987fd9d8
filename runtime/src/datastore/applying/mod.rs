//! Applying configuration: subscribers, the order of their calls, and the statuses that they report.

pub(super) mod applied;
pub(super) mod divide;
pub(super) mod order;
pub(super) mod retry;
pub(super) mod status;
pub(super) mod subscriber;
