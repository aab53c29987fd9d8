//! A transaction from start to end: prepare, store, publish, apply.

use std::sync::{Arc, Mutex};

use super::commit::Unconfirmed;
use super::session::Author;
use super::stages::{Cause, ConfigStages};
use crate::base::error::{Error, ErrorTag, Result};
use crate::datastore::Datastores;
use crate::datastore::applying::applied::{ConfigInEffect, StatusMark, TransactionNumber};
use crate::datastore::applying::divide::divide;
use crate::datastore::applying::retry;
use crate::datastore::applying::status::Status;
use crate::datastore::applying::subscriber::{
    Phase, Subscriber, SubscriberChanges, SubscriberId, Subscription, TransactionContext,
};
use crate::datastore::names::Datastore;
use crate::datastore::snapshot::State;
use crate::datastore::storage::{Store, Stored};
use crate::datastore::task::{guarded, lock, uninterrupted};
use crate::diff::{ChangeKind, Diff};
use crate::tree::{Tree, locate_pattern, path_of};
use crate::typed::Path;

/// What only the one who is changing configuration may touch.
pub(crate) struct WriterState {
    pub(crate) store: Option<Store>,
    pub(crate) subscriptions: Vec<Subscription>,
    pub(crate) unconfirmed: Option<Unconfirmed>,
}

impl WriterState {
    pub(crate) fn save(&mut self, stored: &Stored) -> Result<()> {
        self.store.as_mut().map_or(Ok(()), |store| store.save(stored))
    }

    pub(crate) fn rollback(&self) -> Option<Tree> {
        self.unconfirmed.as_ref().map(|unconfirmed| unconfirmed.rollback.clone())
    }
}

/// Whether a new `<running>` becomes `<startup>` too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Saving {
    None,
    ToStartup,
}

/// New configuration, validated.
pub(crate) struct PlannedChange {
    pub(crate) config: ConfigStages,
    /// Where it comes from. The candidate's goes to `<running>`.
    pub(crate) source: Datastore,
    pub(crate) saving: Saving,
    /// What `<running>` is to go back to after a restart.
    pub(crate) rollback: Option<Tree>,
    pub(crate) cause: Cause,
    pub(crate) author: Option<Author>,
}

/// The subscribers of one transaction, each with its reason if it could not prepare.
struct SubscriberCalls {
    context: Arc<TransactionContext>,
    diff: Diff,
    shares: Vec<(Subscription, Arc<SubscriberChanges>, Result<()>)>,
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
        self.add_subscriber(path, subscriber).await.map(drop)
    }

    /// Stops calling a subscriber, once the current transaction is over, and says whether it was
    /// there. The statuses that it has reported stay. No subscriber may wait for this.
    pub async fn remove_subscriber(&self, id: SubscriberId) -> bool {
        let mut writer = self.writer().await;
        let at = writer.subscriptions.iter().position(|subscription| subscription.id == id);
        at.map(|at| writer.subscriptions.remove(at)).is_some()
    }

    /// As [`subscribe`](Self::subscribe), with an id to [remove](Self::remove_subscriber) it by.
    ///
    /// # Errors
    ///
    /// As [`subscribe`](Self::subscribe).
    pub async fn add_subscriber<T: 'static>(
        &self,
        path: &Path<T>,
        subscriber: impl Subscriber<T>,
    ) -> Result<SubscriberId> {
        let hops = locate_pattern(self.schema(), path.as_ref())?;
        if hops.last().is_some_and(|hop| !hop.node.is_config()) {
            return Err(Error::new(
                ErrorTag::InvalidValue,
                "only configuration can be subscribed to",
            )
            .with_path(path));
        }
        let subscription = Subscription::new(path_of(&hops), path, subscriber);
        let (mut writer, datastores, id) = (self.writer().await, self.clone(), subscription.id);
        let task = async move {
            let snapshot = datastores.snapshot();
            let diff = Tree::new(datastores.schema()).diff(snapshot.state().applied.wanted())?;
            let mut calls = SubscriberCalls::new(
                &datastores,
                snapshot.state(),
                diff,
                ConfigInEffect::default(),
                None,
                std::slice::from_ref(&subscription),
            );
            writer.subscriptions.push(subscription);
            calls.prepare(Cause::Restoration).await?;
            datastores.publish(|state| calls.begin(state));
            calls.apply().await;
            Ok(id)
        };
        uninterrupted(self.spawner(), Box::pin(task)).await
    }

    pub(crate) async fn transact(
        &self,
        writer: &mut WriterState,
        plan: PlannedChange,
    ) -> Result<()> {
        let PlannedChange { config, source, saving, rollback, cause, author } = plan;
        let snapshot = self.snapshot();
        let old = snapshot.state();
        // Nobody needs to know the changes if nobody applies them and nothing has a status.
        let is_observed = !writer.subscriptions.is_empty() || old.applied.has_marks();
        let before = match (is_observed, cause) {
            (false, _) => config.wanted.tree.clone(),
            (true, Cause::Restoration) => old.applied.wanted().clone(),
            (true, Cause::Request) => retry::start(old, &config, &source, &writer.subscriptions),
        };
        let diff = before.diff(&config.wanted.tree)?;
        let mut calls = SubscriberCalls::new(
            self,
            old,
            diff,
            old.effective(),
            author.clone(),
            &writer.subscriptions,
        );
        calls.prepare(cause).await?;
        // A rollback is on disk already, as the point to go back to.
        let running = config.running.tree.clone();
        let startup =
            if saving == Saving::ToStartup { Some(running.clone()) } else { old.startup.clone() };
        let stored = Stored { running, startup, rollback };
        if let (Err(error), Cause::Request) = (writer.save(&stored), cause) {
            calls.abort(calls.shares.len()).await;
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
                calls.diff.changes().iter().filter(|change| change.kind() != ChangeKind::Move)
            {
                state.applied.clear(change.path(), |_, _| true);
            }
            calls.begin(state);
        });
        self.tell_of_change(&snapshot, author.as_ref());
        calls.apply().await;
        Ok(())
    }
}

impl SubscriberCalls {
    fn new(
        datastores: &Datastores,
        state: &State,
        diff: Diff,
        effective: ConfigInEffect,
        author: Option<Author>,
        subscriptions: &[Subscription],
    ) -> Self {
        let context = Arc::new(TransactionContext {
            datastores: datastores.clone(),
            serial: TransactionNumber(state.serial.0 + 1),
            before: diff.before().clone(),
            after: diff.after().clone(),
            effective,
            author,
            early: Mutex::new(Some(Vec::new())),
        });
        let shares = divide(&context, &diff, subscriptions)
            .into_iter()
            .map(|(subscription, share)| (subscription, share, Ok(())))
            .collect();
        Self { context, diff, shares }
    }

    async fn call(&self, at: usize, phase: Phase) -> Result<()> {
        let (subscription, share, _) = &self.shares[at];
        let who = format!("the subscriber of {}", subscription.pattern);
        guarded(&who, self.context.datastores.settings().timeout, || {
            (subscription.call)(phase, share.clone())
        })
        .await
    }

    async fn prepare(&mut self, cause: Cause) -> Result<()> {
        for at in 0..self.shares.len() {
            match self.call(at, Phase::Prepare).await {
                Err(veto) if cause == Cause::Request => {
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
        let TransactionContext { serial, effective, early, .. } = &*self.context;
        let pending = StatusMark {
            status: Status::Applying,
            effective: Some(effective.clone()),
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
        let datastores = &self.context.datastores;
        for (at, (subscription, share, prepared)) in self.shares.iter().enumerate() {
            let answer =
                if prepared.is_ok() { self.call(at, Phase::Apply).await } else { prepared.clone() };
            let Err(error) = answer else { continue };
            datastores.publish(|state| {
                for path in pending(state, share) {
                    let (status, effective) = (
                        Status::Failed(error.message().into()),
                        Some(self.context.effective.clone()),
                    );
                    let (serial, stated_at) =
                        (self.context.serial, subscription.pattern.steps().len());
                    state.applied.set(
                        path,
                        StatusMark { status, effective, serial, is_pending: false, stated_at },
                    );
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
fn pending(state: &State, share: &SubscriberChanges) -> Vec<yang_schema::InstanceIdentifier> {
    let marks = share.paths.iter().flat_map(|path| state.applied.marks_above(path));
    marks.filter(|(_, mark)| mark.is_pending).map(|(path, _)| path.clone()).collect()
}
