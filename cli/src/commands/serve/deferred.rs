//! A store that is made only once a client changes its device.
//!
//! Making one waits for the disk a dozen times, which a thousand devices must not do at the start.

use std::collections::BTreeMap;
use std::path::PathBuf;

use yang_runtime::Result;
use yang_runtime::datastore::{RedbStorage, Storage};

pub(super) struct Deferred {
    path: PathBuf,
    file: Option<RedbStorage>,
    /// The records of the configuration that it started with. Nothing is lost with them, since
    /// they come from files.
    held: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
}

impl Deferred {
    /// For a file that is not there.
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, file: None, held: BTreeMap::new() }
    }
}

impl Storage for Deferred {
    fn read(&mut self, visit: &mut dyn FnMut(&[u8], &[u8])) -> Result<()> {
        self.file.as_mut().map_or(Ok(()), |file| file.read(visit))
    }

    fn write(&mut self, batch: &[(&[u8], Option<&[u8]>)]) -> Result<()> {
        if self.file.is_none() && self.held.is_empty() {
            self.held.extend(batch.iter().map(|&(key, value)| (key.into(), value.map(Into::into))));
            return Ok(());
        }
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(RedbStorage::open(&self.path)?),
        };
        let held = self.held.iter().map(|(key, value)| (&key[..], value.as_deref()));
        let all: BTreeMap<_, _> = held.chain(batch.iter().copied()).collect();
        file.write(&Vec::from_iter(all))?;
        self.held.clear();
        Ok(())
    }
}
