//! Keeps configuration across restarts. `docs/storage.md` describes the format.
//!
//! A tree is a set of records that depends on its content alone. `changes` finds the records in
//! which two trees differ, `item` reads records without a schema, and `fit` makes a tree of that.

mod changes;
mod encoding;
#[cfg(feature = "redb")]
mod file;
mod fit;
mod header;
mod item;
mod migration;
mod modules;
mod store;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard};

#[cfg(feature = "redb")]
pub use file::RedbStorage;
pub(crate) use migration::Hook;
pub use migration::{Migration, Misfit};
pub(crate) use store::{Store, Stored};

use crate::base::error::{Error, ErrorTag, Result};

/// Values by their keys.
type Records = BTreeMap<Vec<u8>, Vec<u8>>;

/// Where datastores keep their records: keys and values of bytes, changed in atomic batches.
///
/// The format, with its version and its checksum, is no concern of an implementation.
pub trait Storage: Send + 'static {
    /// Gives `visit` the key and value of every record, in any order. It must change nothing.
    fn read(&mut self, visit: &mut dyn FnMut(&[u8], &[u8])) -> Result<()>;

    /// Sets each key to its value, or removes it if it has none. No key comes twice.
    ///
    /// All of the batch must take effect or none, whatever fails, and `Ok` means that it outlasts
    /// a loss of power. A batch that fails may have taken effect: the next one undoes it.
    fn write(&mut self, batch: &[(&[u8], Option<&[u8]>)]) -> Result<()>;
}

/// Storage that lasts as long as the process. Clones share the content, so a test can "restart".
#[derive(Clone, Default)]
pub struct MemoryStorage(Arc<Mutex<Records>>);

impl MemoryStorage {
    /// Empty storage.
    pub fn new() -> Self {
        Self::default()
    }

    fn records(&self) -> MutexGuard<'_, Records> {
        super::task::lock(&self.0)
    }
}

impl Storage for MemoryStorage {
    fn read(&mut self, visit: &mut dyn FnMut(&[u8], &[u8])) -> Result<()> {
        self.records().iter().for_each(|(key, value)| visit(key, value));
        Ok(())
    }

    fn write(&mut self, batch: &[(&[u8], Option<&[u8]>)]) -> Result<()> {
        let mut records = self.records();
        for &(key, value) in batch {
            match value {
                Some(value) => records.insert(key.into(), value.into()),
                None => records.remove(key),
            };
        }
        Ok(())
    }
}

impl fmt::Debug for MemoryStorage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "MemoryStorage({} records)", self.records().len())
    }
}

fn failure(message: impl Into<String>) -> Error {
    Error::new(ErrorTag::OperationFailed, message)
}

fn damaged(reason: impl fmt::Display) -> Error {
    failure(format!("the store is damaged, and was left as it is: {reason}"))
}
