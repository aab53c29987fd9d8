//! A transaction from start to end: prepare, store, publish, apply.

use std::sync::{Arc, Mutex};

use super::applied::{Held, Mark, Serial};
use super::config::{Config, Force};
use super::confirm::Unconfirmed;
use super::retry;
use super::share::divide;
use super::snapshot::State;
use super::storage::{Store, Stored};
use super::subscribe::{Common, Phase, Share, Subscription};
use super::task::{guarded, lock, uninterrupted};
use super::{Datastore, Datastores, Status, Subscriber};
use crate::tree::{locate_pattern, path_of};
use crate::{ChangeKind, Diff, Error, ErrorTag, Path, Result, Tree};

/// What only the one who is changing configuration may touch.
pub(super) struct Writer {
    pub(super) store: Option<Store>,
    pub(super) subscriptions: Vec<Subscription>,
    pub(super) unconfirmed: Option<Unconfirmed>,
}

impl Writer {
    pub(super) fn save(&mut self, stored: &Stored) -> Result<()> {
        self.store.as_mut().map_or(Ok(()), |store| store.save(stored))
    }

    pub(super) fn rollback(&self) -> Option<Tree> {
        self.unconfirmed.as_ref().map(|unconfirmed| unconfirmed.rollback.clone())
    }
}

/// Whether a new `<running>` becomes `<startup>` too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Saving {
    None,
    ToStartup,
}

/// New configuration, validated.
pub(super) struct Plan {
    pub(super) config: Config,
    /// Where it comes from. The candidate's goes to `<running>`.
    pub(super) source: Datastore,
    pub(super) saving: Saving,
    /// What `<running>` is to go back to after a restart.
    pub(super) rollback: Option<Tree>,
    pub(super) force: Force,
}

/// The subscribers of one transaction, each with its reason if it could not prepare.
struct Round {
    common: Arc<Common>,
    diff: Diff,
    shares: Vec<(Subscription, Arc<Share>, Result<()>)>,
}

impl Datastores {
    /// Has `subscriber` apply the configuration at `path`, in which a list without keys stands for
    /// each of its entries. Its first transaction, before this returns, creates all that is there.
    /// It cannot refuse that one, nor a rollback: the changes count as failed then.
    ///
    /// # Errors
    ///
    /// If the path names no configuration of the schema.
    pub async fn subscribe<T: 'static>(
        &self,
        path: &Path<T>,
        subscriber: impl Subscriber<T>,
    ) -> Result<()> {
        let hops = locate_pattern(self.schema(), path.as_ref())?;
        if hops.last().is_some_and(|hop| !hop.node.is_config()) {
            return Err(Error::new(
                ErrorTag::InvalidValue,
                "only configuration can be subscribed to",
            )
            .with_path(path));
        }
        let subscription = Subscription::new(path_of(&hops), path, subscriber);
        let (mut writer, datastores) = (self.writer().await, self.clone());
        let task = async move {
            let snapshot = datastores.snapshot();
            let diff = Tree::new(datastores.schema()).diff(snapshot.state().applied.wanted())?;
            let mut round = Round::new(
                &datastores,
                snapshot.state(),
                diff,
                Held::default(),
                std::slice::from_ref(&subscription),
            );
            writer.subscriptions.push(subscription);
            round.prepare(Force::Forced).await?;
            datastores.publish(|state| round.begin(state));
            round.apply().await;
            Ok(())
        };
        uninterrupted(self.spawner(), Box::pin(task)).await
    }

    pub(super) async fn transact(&self, writer: &mut Writer, plan: Plan) -> Result<()> {
        let Plan { config, source, saving, rollback, force } = plan;
        let snapshot = self.snapshot();
        let old = snapshot.state();
        // Nobody needs to know the changes if nobody applies them and nothing has a status.
        let is_observed = !writer.subscriptions.is_empty() || old.applied.has_marks();
        let before = match (is_observed, force) {
            (false, _) => config.wanted.tree.clone(),
            (true, Force::Forced) => old.applied.wanted().clone(),
            (true, Force::Refusable) => retry::start(old, &config, &source, &writer.subscriptions),
        };
        let diff = before.diff(&config.wanted.tree)?;
        let mut round = Round::new(self, old, diff, old.held(), &writer.subscriptions);
        round.prepare(force).await?;
        // A rollback is on disk already, as the point to go back to.
        let running = config.running.tree.clone();
        let startup =
            if saving == Saving::ToStartup { Some(running.clone()) } else { old.startup.clone() };
        let stored = Stored { running, startup, rollback };
        if let (Err(error), Force::Refusable) = (writer.save(&stored), force) {
            round.abort(round.shares.len()).await;
            return Err(error);
        }
        self.publish(|state| {
            if source == Datastore::Candidate {
                state.discard_changes();
            }
            if saving == Saving::ToStartup {
                state.startup = stored.startup;
                state.touch(Datastore::Startup);
            }
            state.touch(if source == Datastore::Candidate { Datastore::Running } else { source });
            state.applied.want(config.wanted.tree.clone());
            state.config = config;
            for change in
                round.diff.changes().iter().filter(|change| change.kind() != ChangeKind::Move)
            {
                state.applied.clear(change.path(), |_, _| true);
            }
            round.begin(state);
        });
        round.apply().await;
        Ok(())
    }
}

impl Round {
    fn new(
        datastores: &Datastores,
        state: &State,
        diff: Diff,
        held: Held,
        subscriptions: &[Subscription],
    ) -> Self {
        let common = Arc::new(Common {
            datastores: datastores.clone(),
            serial: Serial(state.serial.0 + 1),
            before: diff.before().clone(),
            after: diff.after().clone(),
            held,
            early: Mutex::new(Some(Vec::new())),
        });
        let shares = divide(&common, &diff, subscriptions)
            .into_iter()
            .map(|(subscription, share)| (subscription, share, Ok(())))
            .collect();
        Self { common, diff, shares }
    }

    async fn call(&self, at: usize, phase: Phase) -> Result<()> {
        let (subscription, share, _) = &self.shares[at];
        let who = format!("the subscriber of {}", subscription.pattern);
        guarded(&who, self.common.datastores.settings().timeout, || {
            (subscription.call)(phase, share.clone())
        })
        .await
    }

    async fn prepare(&mut self, force: Force) -> Result<()> {
        for at in 0..self.shares.len() {
            match self.call(at, Phase::Prepare).await {
                Err(veto) if force == Force::Refusable => {
                    self.abort(at).await;
                    return Err(veto);
                }
                answer => self.shares[at].2 = answer,
            }
        }
        Ok(())
    }

    async fn abort(&self, prepared: usize) {
        for at in (0..prepared).rev() {
            // The client is told why the transaction failed, not what else went wrong after that.
            let _ = self.call(at, Phase::Abort).await;
        }
    }

    /// Marks what subscribers are about to apply.
    fn begin(&self, state: &mut State) {
        let Common { serial, held, early, .. } = &*self.common;
        let pending = Mark {
            status: Status::Applying,
            held: Some(held.clone()),
            serial: *serial,
            is_pending: true,
            stated_at: usize::MAX,
        };
        state.serial = *serial;
        for (subscription, share, _) in &self.shares {
            for change in share.changes.iter().filter(|change| change.kind() != ChangeKind::Move) {
                // A change inside a node that has failed is a new attempt at all of it.
                let failed = state.applied.marks_above(change.path()).filter(|(at, mark)| {
                    matches!(mark.status, Status::Failed(_))
                        && at.steps().len() >= subscription.pattern.steps().len()
                });
                let paths: Vec<_> =
                    failed.map(|(at, _)| at).chain([change.path()]).cloned().collect();
                paths.into_iter().for_each(|path| state.applied.set(path, pending.clone()));
            }
        }
        lock(early)
            .take()
            .into_iter()
            .flatten()
            .for_each(|(path, mark)| state.applied.report(&path, mark));
    }

    async fn apply(&self) {
        let datastores = &self.common.datastores;
        for (at, (subscription, share, prepared)) in self.shares.iter().enumerate() {
            let answer =
                if prepared.is_ok() { self.call(at, Phase::Apply).await } else { prepared.clone() };
            let Err(error) = answer else { continue };
            datastores.publish(|state| {
                for path in pending(state, share) {
                    let (status, held) =
                        (Status::Failed(error.message().into()), Some(self.common.held.clone()));
                    let (serial, stated_at) =
                        (self.common.serial, subscription.pattern.steps().len());
                    state
                        .applied
                        .set(path, Mark { status, held, serial, is_pending: false, stated_at });
                }
            });
        }
        if !self.shares.is_empty() {
            datastores.publish(|state| {
                let mut paths: Vec<_> =
                    self.shares.iter().flat_map(|(_, share, _)| pending(state, share)).collect();
                paths.sort();
                paths.iter().for_each(|path| state.applied.settle(path));
            });
        }
    }
}

/// What a subscriber has left without a report.
fn pending(state: &State, share: &Share) -> Vec<yang_schema::InstanceIdentifier> {
    let marks = share.paths.iter().flat_map(|path| state.applied.marks_above(path));
    marks.filter(|(_, mark)| mark.is_pending).map(|(path, _)| path.clone()).collect()
}
