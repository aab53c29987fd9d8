//! Tells of each change as it happens.

use std::sync::Weak;
use std::time::Duration;

use crate::datastore::Datastores;
use crate::datastore::configuration::session::Author;
use crate::datastore::names::Datastore;
use crate::datastore::snapshot::Snapshot;
use crate::datastore::task::lock;
use crate::tree::Tree;

/// A step of a confirmed commit (RFC 6470 section 2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confirmation {
    /// The first commit, with the time to confirm it in.
    Start(Duration),
    /// A further one that has to be confirmed.
    Extend(Duration),
    /// It is confirmed.
    Complete,
    /// Its session has cancelled it, or has ended.
    Cancel,
    /// Its time is over.
    Timeout,
}

/// Hears of changes in their order. Writers wait for it, and it must not call the datastores.
pub trait Observer: Send + Sync {
    /// One snapshot has followed another.
    fn published(&self, old: &Snapshot, new: &Snapshot);

    /// `<running>` or `<startup>` has been written. Without an author, no client has done it.
    fn changed(&self, datastore: &Datastore, old: &Tree, new: &Tree, author: Option<&Author>);

    /// A confirmed commit has taken a step.
    fn confirmation(&self, step: Confirmation, author: Option<&Author>);
}

/// Calls an observer for as long as it lives.
pub fn observe(datastores: &Datastores, observer: Weak<dyn Observer>) {
    let mut all = lock(&datastores.0.observers);
    all.retain(|other| other.strong_count() > 0);
    all.push(observer);
}

impl Datastores {
    pub(crate) fn tell(&self, tell: impl Fn(&dyn Observer)) {
        let all: Vec<_> = lock(&self.0.observers).iter().filter_map(Weak::upgrade).collect();
        all.iter().for_each(|observer| tell(&**observer));
    }

    /// For the writer, who has just published what follows `old`.
    pub(crate) fn tell_of_change(&self, old: &Snapshot, author: Option<&Author>) {
        self.tell(|observer| {
            let new = self.snapshot();
            for datastore in [Datastore::Running, Datastore::Startup] {
                if datastore == Datastore::Startup && !self.settings().has_startup {
                    continue;
                }
                if let (Ok(old), Ok(new)) = (old.get(&datastore), new.get(&datastore))
                    && !old.root.is(&new.root)
                {
                    observer.changed(&datastore, &old, &new, author);
                }
            }
        });
    }
}
