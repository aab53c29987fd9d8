//! All datastores at one instant.

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use yang_schema::Schema;

use super::applied::{Applied, Held, Serial};
use super::config::Config;
use super::merge::{Layer, merge};
use super::pull::Provider;
use super::task::lock;
use super::{Datastore, Settings};
use crate::tree::Branch;
use crate::{Result, Tree};

#[derive(Clone)]
pub(super) struct State {
    pub(super) config: Config,
    /// `None` while it has no changes of its own, and so follows `<running>`.
    pub(super) candidate: Option<Tree>,
    pub(super) startup: Option<Tree>,
    pub(super) applied: Applied,
    pub(super) serial: Serial,
    /// What the application has pushed: what wins over configuration, and what yields to it.
    pub(super) imposed: Branch,
    pub(super) supplied: Branch,
    pub(super) providers: Arc<[Provider]>,
    pub(super) modified: imbl::HashMap<Datastore, SystemTime>,
}

impl State {
    pub(super) fn held(&self) -> Held {
        Held { root: self.applied.root().clone(), dynamic: self.config.dynamic.clone() }
    }

    pub(super) fn touch(&mut self, datastore: Datastore) {
        self.modified.insert(datastore, SystemTime::now());
    }

    pub(super) fn discard_changes(&mut self) {
        if self.candidate.take().is_some() {
            self.touch(Datastore::Candidate);
        }
    }
}

/// The last `<operational>` that was put together, from which the next is made.
#[derive(Clone, Default)]
pub(super) struct Merged {
    layers: [Branch; 3],
    root: Branch,
}

/// All datastores at one instant. It is a pointer copy, and later changes do not show in it.
#[derive(Clone)]
pub struct Snapshot(Arc<Inner>);

struct Inner {
    settings: Arc<Settings>,
    state: State,
    taken: SystemTime,
    operational: OnceLock<Branch>,
}

impl Snapshot {
    pub(super) fn new(settings: Arc<Settings>, state: State) -> Self {
        Self(Arc::new(Inner {
            settings,
            state,
            taken: SystemTime::now(),
            operational: OnceLock::new(),
        }))
    }

    pub(super) fn state(&self) -> &State {
        &self.0.state
    }

    pub(super) fn settings(&self) -> &Arc<Settings> {
        &self.0.settings
    }

    /// The schema of all its datastores.
    pub fn schema(&self) -> &Arc<Schema> {
        &self.0.settings.schema
    }

    pub(super) fn tree(&self, root: &Branch) -> Tree {
        Tree::from_branch(self.schema().clone(), root.clone())
    }

    /// The content of a datastore. For `<operational>` that is what is applied and pushed, without
    /// defaults and without asking providers; [`read`](Self::read) has those.
    ///
    /// # Errors
    ///
    /// If there is no such datastore.
    pub fn get(&self, datastore: &Datastore) -> Result<Tree> {
        let (state, missing) = (self.state(), || super::no_such(datastore));
        let running = &state.config.running.tree;
        Ok(match datastore {
            Datastore::Running => running.clone(),
            Datastore::Candidate => state.candidate.as_ref().unwrap_or(running).clone(),
            Datastore::Startup => {
                state.startup.clone().filter(|_| self.settings().has_startup).ok_or_else(missing)?
            }
            Datastore::Intended => state.config.intended.tree.clone(),
            Datastore::Operational => self.tree(self.operational()),
            Datastore::Dynamic(_) => self.tree(
                &state.config.dynamic
                    [self.settings().dynamic_index(datastore).ok_or_else(missing)?],
            ),
        })
    }

    /// When a datastore last changed, or else when the datastores were opened.
    #[doc(hidden)]
    pub fn last_modified(&self, datastore: &Datastore) -> SystemTime {
        let of = |datastore| {
            self.state().modified.get(datastore).copied().unwrap_or(self.settings().opened)
        };
        match datastore {
            Datastore::Operational => self.0.taken,
            Datastore::Intended => of(&Datastore::Running),
            Datastore::Candidate if self.state().candidate.is_none() => {
                of(datastore).max(of(&Datastore::Running))
            }
            _ => of(datastore),
        }
    }

    pub(super) fn operational(&self) -> &Branch {
        self.0.operational.get_or_init(|| {
            let (state, last) = (self.state(), lock(&self.settings().merged).clone());
            let layers = [&state.imposed, state.applied.root(), &state.supplied].map(Branch::clone);
            let changes: Vec<_> =
                last.layers.iter().zip(&layers).map(|(old, new)| Layer::new(old, new)).collect();
            let root = merge(self.schema().root(), &changes, 1, &last.root);
            *lock(&self.settings().merged) = Merged { layers, root: root.clone() };
            root
        })
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("taken", &self.0.taken).finish_non_exhaustive()
    }
}

/// Every snapshot from some time on. Those that have not been taken from it stay in memory.
#[derive(Debug)]
#[doc(hidden)]
pub struct Watch(pub(super) async_channel::Receiver<Snapshot>);

impl Watch {
    /// The datastores after their next change.
    pub async fn next(&mut self) -> Snapshot {
        match self.0.recv().await {
            Ok(snapshot) => snapshot,
            // The datastores are gone, so nothing will change again.
            Err(_) => std::future::pending().await,
        }
    }
}
