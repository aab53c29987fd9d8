//! The datastores of RFC 8342.

#[allow(dead_code, unused_imports)]
mod storage;

#[cfg(feature = "redb")]
pub use storage::RedbStorage;
pub use storage::{MemoryStorage, Migration, Misfit, Storage};
