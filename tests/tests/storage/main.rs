//! Datastores across restarts, crashes, damage and module updates.

mod commits;
mod common;
mod crashes;
mod damage;
mod format;
mod updates;
