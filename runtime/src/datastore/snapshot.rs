//! All datastores at one instant.

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use yang_schema::Schema;

use super::applying::applied::{Applied, ConfigInEffect, TransactionNumber};
use super::builder::Settings;
use super::configuration::stages::ConfigStages;
use super::merge::{Layer, merge};
use super::names::Datastore;
use super::operational::derived::{Derivation, Pushed};
use super::operational::pull::Provider;
use super::task::lock;
use crate::base::error::Result;
use crate::tree::{Branch, Tree};

#[derive(Clone)]
pub(crate) struct State {
    pub(crate) config: ConfigStages,
    /// `None` while it has no changes of its own, and so follows `<running>`.
    pub(crate) candidate: Option<Tree>,
    pub(crate) startup: Option<Tree>,
    pub(crate) applied: Applied,
    pub(crate) serial: TransactionNumber,
    /// What the application has pushed: what wins over configuration, and what yields to it.
    pub(crate) imposed: Branch,
    pub(crate) supplied: Branch,
    pub(crate) derivation: Option<Arc<Derivation>>,
    pub(crate) providers: Arc<[Provider]>,
    /// How many states came before it.
    pub(crate) number: u64,
    pub(crate) modified: imbl::HashMap<Datastore, SystemTime>,
}

impl State {
    pub(crate) fn effective(&self) -> ConfigInEffect {
        ConfigInEffect { root: self.applied.root().clone(), dynamic: self.config.dynamic.clone() }
    }

    pub(crate) fn touch(&mut self, datastore: Datastore) {
        self.modified.insert(datastore, SystemTime::now());
    }

    pub(crate) fn discard_changes(&mut self) {
        if self.candidate.take().is_some() {
            self.touch(Datastore::Candidate);
        }
    }
}

/// The last `<operational>` that was put together, from which the next is made.
#[derive(Clone, Default)]
pub(crate) struct LastOperational {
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
    pushed: OnceLock<Pushed>,
    operational: OnceLock<Branch>,
}

impl Snapshot {
    pub(crate) fn new(settings: Arc<Settings>, state: State) -> Self {
        Self(Arc::new(Inner {
            settings,
            state,
            taken: SystemTime::now(),
            pushed: OnceLock::new(),
            operational: OnceLock::new(),
        }))
    }

    pub(crate) fn state(&self) -> &State {
        &self.0.state
    }

    pub(crate) fn settings(&self) -> &Arc<Settings> {
        &self.0.settings
    }

    /// The schema of all its datastores.
    pub fn schema(&self) -> &Arc<Schema> {
        &self.0.settings.schema
    }

    pub(crate) fn tree(&self, root: &Branch) -> Tree {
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
            Datastore::System => state.config.system.as_ref().ok_or_else(missing)?.tree.clone(),
            Datastore::FactoryDefault => {
                self.settings().factory_default.clone().ok_or_else(missing)?
            }
            Datastore::Dynamic(_) => self.tree(
                &state.config.dynamic
                    [self.settings().dynamic_index(datastore).ok_or_else(missing)?],
            ),
        })
    }

    /// When a datastore last changed, or else when the datastores were opened.
    pub fn last_modified(&self, datastore: &Datastore) -> SystemTime {
        let of = |datastore| {
            self.state().modified.get(datastore).copied().unwrap_or(self.settings().opened)
        };
        match datastore {
            Datastore::Operational => self.0.taken,
            Datastore::Intended => of(&Datastore::Running).max(of(&Datastore::System)),
            Datastore::Candidate if self.state().candidate.is_none() => {
                of(datastore).max(of(&Datastore::Running))
            }
            _ => of(datastore),
        }
    }

    pub(crate) fn pushed(&self) -> &Pushed {
        self.0.pushed.get_or_init(|| Pushed::of(self))
    }

    pub(crate) fn operational(&self) -> &Branch {
        self.0.operational.get_or_init(|| {
            let (state, last) = (self.state(), lock(&self.settings().merged).clone());
            let Pushed { imposed, supplied } = self.pushed();
            let layers = [imposed, state.applied.root(), supplied].map(Branch::clone);
            let changes: Vec<_> =
                last.layers.iter().zip(&layers).map(|(old, new)| Layer::new(old, new)).collect();
            let root = merge(self.schema().root(), &changes, 1, &last.root);
            *lock(&self.settings().merged) = LastOperational { layers, root: root.clone() };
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
pub struct Watch(pub(crate) async_channel::Receiver<Snapshot>);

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
