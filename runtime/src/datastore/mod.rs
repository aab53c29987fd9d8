//! The datastores of the Network Management Datastore Architecture (RFC 8342), free of any protocol.
//!
//! - Clients change configuration through a [`Session`], and [`Read`] from a [`Snapshot`].
//! - The application applies configuration as a [`Subscriber`], and [pushes](Datastores::push) or
//!   [provides](Datastores::provide) the rest of `<operational>`.
//! - A [`Transformation`] makes `<intended>`; a [`Storage`] keeps configuration across restarts.
//!
//! The async methods run on any executor.

mod applying;
pub(crate) mod builder;
mod configuration;
#[doc(hidden)]
pub mod follow;
pub(crate) mod guards;
mod merge;
mod names;
pub(crate) mod operational;
mod read;
mod snapshot;
mod storage;
mod task;

use std::fmt;
use std::pin::Pin;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

pub use applying::status::{CfgStatus, CfgStatusReason, Status, StatusMode};
pub use applying::subscriber::{Subscriber, SubscriberId, Transaction, Update};
pub use builder::Builder;
use builder::Settings;
pub use configuration::commit::Commit;
pub use configuration::session::{Author, Session, SessionId};
use configuration::stages::Cause;
use configuration::transact::WriterState;
pub use configuration::transform::{Inactive, Templates, Transformation};
pub use names::{Datastore, Origin};
pub use operational::pull::Pull;
pub use operational::push::Push;
pub use read::{Available, Read};
pub use snapshot::Snapshot;
use snapshot::State;
pub use snapshot::Watch;
#[cfg(feature = "redb")]
pub use storage::RedbStorage;
pub use storage::{MemoryStorage, Migration, Misfit, Storage};
use task::{Spawner, lock};
use yang_schema::Schema;

use crate::base::error::{Error, ErrorTag, Result};
use crate::tree::Tree;

/// The datastores of one device. A clone is a handle to the same datastores.
#[derive(Clone)]
pub struct Datastores(Arc<Shared>);

struct Shared {
    settings: Arc<Settings>,
    /// Held only to copy or replace the pointer, so that readers never wait for a writer.
    current: Mutex<Snapshot>,
    /// Held while the next snapshot is made.
    watchers: Mutex<Vec<async_channel::Sender<Snapshot>>>,
    observers: Mutex<Vec<std::sync::Weak<dyn follow::Observer>>>,
    /// Held for a whole transaction.
    writer: Arc<async_lock::Mutex<WriterState>>,
    locks: Mutex<foldhash::HashMap<Datastore, (SessionId, SystemTime)>>,
    sessions: AtomicU32,
    spawner: Mutex<Spawner>,
}

fn no_such(datastore: &Datastore) -> Error {
    Error::new(ErrorTag::InvalidValue, format!("there is no datastore {datastore}"))
}

impl Datastores {
    /// The schema of all of them.
    pub fn schema(&self) -> &Arc<Schema> {
        &self.0.settings.schema
    }

    /// Those that there are.
    pub fn datastores(&self) -> Vec<Datastore> {
        let settings = self.settings();
        [Datastore::Running, Datastore::Candidate]
            .into_iter()
            .chain(settings.has_startup.then_some(Datastore::Startup))
            .chain([Datastore::Intended, Datastore::Operational])
            .chain(settings.system.as_ref().map(|_| Datastore::System))
            .chain(settings.factory_default.as_ref().map(|_| Datastore::FactoryDefault))
            .chain(settings.dynamic.iter().map(|(datastore, _)| datastore.clone()))
            .collect()
    }

    /// Says where to run what nobody awaits: a rollback after a timeout or a dropped session, and
    /// the rest of a transaction whose caller went away. Without it, each gets a thread.
    pub fn run_on(
        &self,
        spawn: impl Fn(Pin<Box<dyn Future<Output = ()> + Send>>) + Send + Sync + 'static,
    ) {
        *lock(&self.0.spawner) = Arc::new(spawn);
    }

    /// All datastores as they are now. It never waits for a transaction.
    pub fn snapshot(&self) -> Snapshot {
        lock(&self.0.current).clone()
    }

    /// Follows every change from now on.
    pub fn watch(&self) -> Watch {
        let (sender, receiver) = async_channel::unbounded();
        lock(&self.0.watchers).push(sender);
        Watch(receiver)
    }

    /// Checks that a tree could be `<running>`: that it is valid, and so is its `<intended>`.
    ///
    /// # Errors
    ///
    /// With every constraint that is broken.
    pub fn validate(&self, configuration: &Tree) -> Result<()> {
        self.snapshot()
            .state()
            .config
            .with_running(self.settings(), configuration.clone(), Cause::Request)
            .map(drop)
    }

    fn settings(&self) -> &Arc<Settings> {
        &self.0.settings
    }

    fn spawner(&self) -> Spawner {
        lock(&self.0.spawner).clone()
    }

    async fn writer(&self) -> async_lock::MutexGuardArc<WriterState> {
        self.0.writer.lock_arc().await
    }

    fn require_writable(&self, datastore: &Datastore) -> Result<()> {
        match (self.datastores().contains(datastore), datastore.is_writable()) {
            (false, _) => Err(no_such(datastore)),
            (_, false) => {
                Err(Error::new(ErrorTag::InvalidValue, format!("{datastore} is read-only")))
            }
            _ => Ok(()),
        }
    }

    /// Makes the next snapshot, unless `change` fails.
    fn try_publish<R, E>(&self, change: impl FnOnce(&mut State) -> Result<R, E>) -> Result<R, E> {
        let mut watchers = lock(&self.0.watchers);
        // The last pointer to a large tree is not to be dropped while readers are kept out.
        let old = self.snapshot();
        let mut state = old.state().clone();
        let result = change(&mut state)?;
        state.number += 1;
        let new = Snapshot::new(self.settings().clone(), state);
        *lock(&self.0.current) = new.clone();
        watchers.retain(|watcher| watcher.try_send(new.clone()).is_ok());
        self.tell(|observer| observer.published(&old, &new));
        Ok(result)
    }

    fn publish(&self, change: impl FnOnce(&mut State)) {
        let Ok(()) = self.try_publish::<(), std::convert::Infallible>(|state| {
            change(state);
            Ok(())
        });
    }
}

impl fmt::Debug for Datastores {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Datastores").field(&self.datastores()).finish()
    }
}
