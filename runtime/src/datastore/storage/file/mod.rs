//! Storage in one file, as a redb database.

mod backend;
mod inspect;

use std::fs::{File, TryLockError};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fmt, io};

use backend::{Direct, Overlay};
use redb::{Database, ReadableDatabase, ReadableTable, StorageBackend, TableDefinition};

use super::Storage;
use crate::base::error::{Error, ErrorTag, Result};

const TABLE: TableDefinition<&[u8], &[u8]> = TableDefinition::new("yang-datastore");
/// The datastores are in memory anyway, so the cache only has to serve a commit.
const CACHE_SIZE: usize = 8 << 20;

/// Storage in one file, which only its owner can read and only one process can have open.
///
/// Not a byte of the file changes before the first commit.
pub struct RedbStorage {
    path: PathBuf,
    /// Opened by a write, and closed by one that fails, after which redb would refuse all others.
    database: Option<Database>,
    /// Locked for as long as it is open.
    file: Direct,
}

impl RedbStorage {
    /// Opens the file, or creates it. Its folder must exist.
    ///
    /// # Errors
    ///
    /// With the tag `in-use` if it is open already, here or in another process. Damage is found when
    /// the datastores are opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let open = || File::options().read(true).write(true).open(path);
        let file = match open() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                guarded(|| create(path)).map_err(|why| fault(path, "cannot be created", why))?;
                open()
            }
            opened => opened,
        };
        let file = file.map_err(|error| fault(path, "cannot be opened", error))?;
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                fault(path, "is in use", "another process has it open, or this one does already")
                    .with_tag(ErrorTag::InUse)
            }
            TryLockError::Error(error) => fault(path, "cannot be locked", error),
        })?;
        Ok(Self { path: path.into(), database: None, file: Direct(Arc::new(Mutex::new(file))) })
    }

    fn close(&mut self) {
        let database = self.database.take();
        // What was committed is on disk; a close that fails only makes the next start slower.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(database)));
    }
}

impl Storage for RedbStorage {
    fn read(&mut self, visit: &mut dyn FnMut(&[u8], &[u8])) -> Result<()> {
        self.close();
        let read = guarded(|| {
            // redb writes to any file that it opens, so it gets a view that keeps that in memory.
            let view = Overlay::new(self.file.clone())?;
            inspect::demand_full_check(&view)?;
            let database = database(view)?;
            for record in database.begin_read()?.open_table(TABLE)?.iter()? {
                let (key, value) = record?;
                visit(key.value(), value.value());
            }
            Ok(())
        });
        let is_damage = |error: &io::Error| {
            matches!(error.kind(), io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof)
        };
        let damaged = |why: &dyn fmt::Display| {
            fault(&self.path, "is damaged or is no store, and was left as it is", why)
        };
        read.map_err(|error| match error {
            redb::Error::Io(error) if is_damage(&error) => damaged(&error),
            redb::Error::Io(error) => fault(&self.path, "cannot be read", error),
            redb::Error::Corrupted(why) => damaged(&why),
            error => damaged(&error),
        })
    }

    fn write(&mut self, batch: &[(&[u8], Option<&[u8]>)]) -> Result<()> {
        let written = guarded(|| {
            let open = self.database.take().map_or_else(|| database(self.file.clone()), Ok)?;
            commit(&open, batch)?;
            self.database = Some(open);
            Ok(())
        });
        written.map_err(|why| fault(&self.path, "cannot be written", why))
    }
}

impl Drop for RedbStorage {
    fn drop(&mut self) {
        self.close();
        // Closing is not enough while a child process, not yet started, shares the descriptor.
        let _ = self.file.lock().unlock();
    }
}

impl fmt::Debug for RedbStorage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RedbStorage").field(&self.path).finish()
    }
}

fn fault(path: &Path, what: &str, why: impl fmt::Display) -> Error {
    super::failure(format!("the store {} {what}: {why}", path.display()))
}

/// redb panics on some kinds of damage.
fn guarded(work: impl FnOnce() -> Result<(), redb::Error>) -> Result<(), redb::Error> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(redb::Error::Corrupted("its pages are inconsistent".into())))
}

fn database(backend: impl StorageBackend) -> Result<Database, redb::Error> {
    Ok(Database::builder().set_cache_size(CACHE_SIZE).create_with_backend(backend)?)
}

fn commit(database: &Database, batch: &[(&[u8], Option<&[u8]>)]) -> Result<(), redb::Error> {
    let mut transaction = database.begin_write()?;
    // With one phase, damage to the last commit looks like a crash during it, and is rolled back.
    transaction.set_two_phase_commit(true);
    let mut table = transaction.open_table(TABLE)?;
    for &(key, value) in batch {
        match value {
            Some(value) => table.insert(key, value)?,
            None => table.remove(key)?,
        };
    }
    drop(table);
    Ok(transaction.commit()?)
}

/// The file gets its name only when it is whole, so a crash leaves nothing that looks like damage.
fn create(path: &Path) -> Result<(), redb::Error> {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    // A temporary file is for its owner only.
    let (file, name) = tempfile::NamedTempFile::new_in(folder)?.into_parts();
    let file = Direct(Arc::new(Mutex::new(file)));
    commit(&database(file.clone())?, &[])?;
    file.sync_data()?;
    match name.persist_noclobber(path).map_err(|refusal| refusal.error) {
        // If another process was faster, the lock decides.
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error.into()),
        _ if cfg!(unix) => Ok(File::open(folder)?.sync_all()?),
        _ => Ok(()),
    }
}
