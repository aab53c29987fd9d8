//! The two ways in which redb gets at the file.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use redb::StorageBackend;

const BLOCK: u64 = 4096;

/// The file itself. redb's own backend would give up the lock whenever a database is closed.
#[derive(Clone, Debug)]
pub(super) struct Direct(pub(super) Arc<Mutex<File>>);

impl Direct {
    pub(super) fn lock(&self) -> MutexGuard<'_, File> {
        crate::datastore::task::lock(&self.0)
    }

    fn at(&self, offset: u64) -> io::Result<MutexGuard<'_, File>> {
        let mut file = self.lock();
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }
}

impl StorageBackend for Direct {
    fn len(&self) -> io::Result<u64> {
        Ok(self.lock().metadata()?.len())
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.at(offset)?.read_exact(out)
    }

    fn set_len(&self, length: u64) -> io::Result<()> {
        self.lock().set_len(length)
    }

    fn sync_data(&self) -> io::Result<()> {
        self.lock().sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> io::Result<()> {
        self.at(offset)?.write_all(data)
    }
}

/// A view of the file that keeps what is written to it in memory.
#[derive(Debug)]
pub(super) struct Overlay {
    file: Direct,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    length: u64,
    /// How much of the file shows. Beyond that are zeros.
    visible: u64,
    written: BTreeMap<u64, Vec<u8>>,
}

impl Overlay {
    pub(super) fn new(file: Direct) -> io::Result<Self> {
        let length = file.len()?;
        let state = State { length, visible: length, written: BTreeMap::new() };
        Ok(Self { file, state: Mutex::new(state) })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        crate::datastore::task::lock(&self.state)
    }

    fn read_file(&self, visible: u64, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let shown = visible.saturating_sub(offset).min(out.len() as u64);
        let (shown, beyond) = out.split_at_mut(shown as usize);
        beyond.fill(0);
        self.file.read(offset, shown)
    }
}

/// Each block that a span touches: its offset, and the shared part in the block and in the span.
fn blocks(offset: u64, length: usize) -> impl Iterator<Item = (u64, Range<usize>, Range<usize>)> {
    let end = offset.saturating_add(length as u64);
    (offset - offset % BLOCK..end).step_by(BLOCK as usize).map(move |block| {
        let (from, to) = (block.max(offset), end.min(block.saturating_add(BLOCK)));
        let within = |start| (from - start) as usize..(to - start) as usize;
        (block, within(block), within(offset))
    })
}

impl StorageBackend for Overlay {
    fn len(&self) -> io::Result<u64> {
        Ok(self.state().length)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let state = self.state();
        if offset.saturating_add(out.len() as u64) > state.length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.read_file(state.visible, offset, out)?;
        for (block, in_block, in_span) in blocks(offset, out.len()) {
            if let Some(bytes) = state.written.get(&block) {
                out[in_span].copy_from_slice(&bytes[in_block]);
            }
        }
        Ok(())
    }

    /// redb's lengths are whole blocks.
    fn set_len(&self, length: u64) -> io::Result<()> {
        let mut state = self.state();
        (state.length, state.visible) = (length, state.visible.min(length));
        state.written.retain(|&block, _| block < length);
        Ok(())
    }

    fn sync_data(&self) -> io::Result<()> {
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> io::Result<()> {
        let State { visible, written, .. } = &mut *self.state();
        for (block, in_block, in_span) in blocks(offset, data.len()) {
            let bytes = match written.entry(block) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let mut bytes = vec![0; BLOCK as usize];
                    self.read_file(*visible, block, &mut bytes)?;
                    entry.insert(bytes)
                }
            };
            bytes[in_block].copy_from_slice(&data[in_span]);
        }
        Ok(())
    }
}
