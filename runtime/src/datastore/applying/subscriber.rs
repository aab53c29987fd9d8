//! The application's view of changes to configuration.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use yang_schema::InstanceIdentifier;

use super::applied::{ConfigInEffect, StatusMark, TransactionNumber, is_within};
use super::status::Status;
use crate::base::error::{Error, ErrorTag, Result};
use crate::datastore::Datastores;
use crate::datastore::configuration::session::Author;
use crate::datastore::task::{Task, lock};
use crate::diff::Change;
use crate::query::{Filter, Query};
use crate::tree::{Tree, locate, path_of};
use crate::typed::{Data, Path};

/// Applies the configuration at a path, whose Rust type is `T`.
///
/// Other changes wait while it is called, so it must neither block its thread nor wait for a change
/// of its own. Slow work is reported as [`Status::Applying`], and done elsewhere.
pub trait Subscriber<T>: Send + Sync + 'static {
    /// May refuse the transaction, before anything has been stored or applied.
    fn prepare(&self, transaction: &Transaction<T>) -> impl Future<Output = Result<()>> + Send {
        let _ = transaction;
        async { Ok(()) }
    }

    /// The transaction that it has prepared will not happen.
    fn abort(&self, transaction: &Transaction<T>) -> impl Future<Output = ()> + Send {
        let _ = transaction;
        async {}
    }

    /// The transaction is committed. What it does not [report](Transaction::report) on counts as
    /// applied when it returns, or as failed if it returns an error, panics or hangs.
    fn apply(&self, transaction: &Transaction<T>) -> impl Future<Output = Result<()>> + Send;
}

#[derive(Clone, Copy)]
pub(crate) enum Phase {
    Prepare,
    Abort,
    Apply,
}

/// Whether the last step of a subscription's path is a whole list, or each entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Granularity {
    Whole,
    Instance,
}

/// Names a subscriber that has been [added](Datastores::add_subscriber).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SubscriberId(usize);

impl SubscriberId {
    /// Unique in the process, so that it removes nothing from other datastores.
    fn next() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

type Callback = dyn Fn(Phase, Arc<SubscriberChanges>) -> Task<Result<()>> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Subscription {
    pub(crate) id: SubscriberId,
    pub(crate) pattern: InstanceIdentifier,
    pub(crate) granularity: Granularity,
    pub(crate) call: Arc<Callback>,
}

impl Subscription {
    pub(crate) fn new<T: 'static>(
        pattern: InstanceIdentifier,
        path: &Path<T>,
        subscriber: impl Subscriber<T>,
    ) -> Self {
        let (subscriber, path) = (Arc::new(subscriber), path.clone());
        let granularity =
            if path.is_whole_list() { Granularity::Whole } else { Granularity::Instance };
        let call = move |phase, share| -> Task<Result<()>> {
            let (subscriber, transaction) =
                (subscriber.clone(), Transaction { share, path: path.clone() });
            Box::pin(async move {
                match phase {
                    Phase::Prepare => subscriber.prepare(&transaction).await?,
                    Phase::Abort => subscriber.abort(&transaction).await,
                    Phase::Apply => subscriber.apply(&transaction).await?,
                }
                Ok(())
            })
        };
        Self { id: SubscriberId::next(), pattern, granularity, call: Arc::new(call) }
    }
}

/// What all subscribers are told about a transaction.
pub(crate) struct TransactionContext {
    pub(crate) datastores: Datastores,
    pub(crate) serial: TransactionNumber,
    pub(crate) author: Option<Author>,
    pub(crate) before: Tree,
    pub(crate) after: Tree,
    /// What was in effect before it.
    pub(crate) effective: ConfigInEffect,
    /// Reports made while it is being prepared, which count once it is committed.
    pub(crate) early: std::sync::Mutex<Option<Vec<(InstanceIdentifier, StatusMark)>>>,
}

/// One subscriber's share of a transaction.
pub(crate) struct SubscriberChanges {
    pub(crate) context: Arc<TransactionContext>,
    pub(crate) changes: Vec<Change>,
    /// The paths of the changes, sorted.
    pub(crate) paths: Vec<InstanceIdentifier>,
    /// The changed instances of the subscription's path, in dependency order.
    pub(crate) instances: Vec<InstanceIdentifier>,
}

/// All that one transaction changes at a subscriber's path. Keep a clone to report later.
pub struct Transaction<T> {
    share: Arc<SubscriberChanges>,
    path: Path<T>,
}

/// An instance of a subscriber's path that has changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Update<T> {
    /// Its path, with all keys.
    pub path: Path<T>,
    /// What it was; `None` if it is new.
    pub before: Option<T>,
    /// What it is to be; `None` if it is deleted.
    pub after: Option<T>,
}

impl<T: Data> Update<T> {
    /// Its path, with the methods that lead to its children.
    pub fn below(&self) -> T::Path {
        self.path.clone().into()
    }
}

impl<T> Transaction<T> {
    /// Each change, in dependency order: what is referred to is created before its referrer, and
    /// deleted after it.
    pub fn changes(&self) -> &[Change] {
        &self.share.changes
    }

    /// Each instance of the subscriber's path that has changed, in dependency order.
    ///
    /// # Errors
    ///
    /// If the configuration has something there that `T` cannot hold.
    pub fn updates(&self) -> Result<Vec<Update<T>>> {
        let update = |steps: &InstanceIdentifier| {
            let path = self.path.at(steps.clone());
            Ok(Update { before: self.before().get(&path)?, after: self.after().get(&path)?, path })
        };
        self.share.instances.iter().map(update).collect()
    }

    /// All configuration that was to be applied before: `<intended>` and the dynamic datastores.
    pub fn before(&self) -> &Tree {
        &self.share.context.before
    }

    /// All configuration that is to be applied now.
    pub fn after(&self) -> &Tree {
        &self.share.context.after
    }

    /// Who has made it: for the candidate's changes, who committed them. `None` for a subscriber's
    /// first transaction, and for a rollback.
    pub fn author(&self) -> Option<&Author> {
        self.share.context.author.as_ref()
    }

    /// The datastores, to push state to.
    pub fn datastores(&self) -> &Datastores {
        &self.share.context.datastores
    }

    /// Says what became of the changes at a path, at once or later.
    ///
    /// It does not count for descendants with a report of their own, nor for what a later
    /// transaction has changed.
    ///
    /// # Errors
    ///
    /// If the path names no configuration of the schema.
    pub fn report(&self, path: impl AsRef<InstanceIdentifier>, status: Status) -> Result<()> {
        let effective = match status {
            Status::Applying | Status::Failed(_) => Some(self.share.context.effective.clone()),
            Status::Blocked(_) => Some(ConfigInEffect::default()),
            Status::Applied | Status::AppliedDeviation => None,
        };
        self.share.report(path.as_ref(), status, effective)
    }

    /// Reports [`Status::AppliedDeviation`], with the value that is in effect.
    ///
    /// # Errors
    ///
    /// If the path or the value does not fit the schema.
    pub fn deviate<V>(&self, path: &Path<V>, in_effect: &V) -> Result<()> {
        let mut tree = Tree::new(self.after().schema());
        tree.set(path, in_effect)?;
        let effective = ConfigInEffect {
            root: tree.root,
            dynamic: self.datastores().snapshot().state().config.dynamic.clone(),
        };
        self.share.report(path.as_ref(), Status::AppliedDeviation, Some(effective))
    }
}

/// The instances that a report on `path` is about.
fn reported(path: &InstanceIdentifier, trees: [&Tree; 2]) -> Result<Vec<InstanceIdentifier>> {
    let hops = locate(&trees[0].schema, path)?;
    if hops.last().is_some_and(|hop| !hop.node.is_config()) {
        return Err(
            Error::new(ErrorTag::InvalidValue, "only configuration has a status").with_path(path)
        );
    }
    let path = path_of(&hops);
    let mut all = [trees[0].instances(&path)?, trees[1].instances(&path)?].concat();
    all.sort();
    all.dedup();
    Ok(all)
}

impl SubscriberChanges {
    pub(crate) fn report(
        &self,
        path: &InstanceIdentifier,
        status: Status,
        effective: Option<ConfigInEffect>,
    ) -> Result<()> {
        let TransactionContext { datastores, serial, before, after, early, .. } = &*self.context;
        let is_about_changes = matches!(status, Status::Applying | Status::Failed(_));
        let (mark, snapshot, mut marks) = (
            StatusMark {
                status,
                effective,
                serial: *serial,
                is_pending: false,
                stated_at: path.steps().len(),
            },
            datastores.snapshot(),
            Vec::new(),
        );
        for path in reported(path, [before, after])? {
            // The rest of a node that has changed in part is still in effect.
            let from = self.paths.partition_point(|changed| *changed < path);
            let mut changed = self.paths[from..]
                .iter()
                .take_while(|changed| is_within(changed, &path))
                .peekable();
            if is_about_changes
                && changed.peek().is_some()
                && snapshot.state().applied.mark(&path).is_none()
            {
                marks.extend(changed.map(|changed| (changed.clone(), mark.clone())));
            } else {
                marks.push((path, mark.clone()));
            }
        }
        if let Some(early) = &mut *lock(early) {
            early.extend(marks);
            return Ok(());
        }
        datastores.publish(|state| {
            for (path, mark) in marks {
                let is_current = state.serial == *serial
                    || mark.status == Status::Applied
                    || after.has_same(state.applied.wanted(), &path);
                if is_current || state.applied.mark(&path).is_some_and(|own| own.serial == *serial)
                {
                    state.applied.report(&path, mark);
                }
            }
        });
        Ok(())
    }
}

impl Tree {
    pub(crate) fn has_same(&self, other: &Tree, path: &InstanceIdentifier) -> bool {
        let part = |tree: &Tree| tree.query(&Query::new().filter(Filter::path(path)));
        part(self).and_then(|own| own.diff(&part(other)?)).is_ok_and(|diff| diff.is_empty())
    }
}

impl Datastores {
    /// Reports a status that no transaction has caused, as when a card is pulled or put back.
    /// A node that is blocked or has failed leaves `<operational>`.
    ///
    /// # Errors
    ///
    /// If the path names no configuration of the schema.
    pub fn report(&self, path: impl AsRef<InstanceIdentifier>, status: Status) -> Result<()> {
        self.try_publish(|state| {
            let effective = match status {
                Status::Applying => Some(state.effective()),
                Status::Blocked(_) | Status::Failed(_) => Some(ConfigInEffect::default()),
                Status::Applied | Status::AppliedDeviation => None,
            };
            let (serial, stated_at) = (state.serial, path.as_ref().steps().len());
            let mark = StatusMark { status, effective, serial, is_pending: false, stated_at };
            let in_effect = Tree::from_branch(self.schema().clone(), state.applied.root().clone());
            for path in reported(path.as_ref(), [state.applied.wanted(), &in_effect])? {
                state.applied.report(&path, mark.clone());
            }
            Ok(())
        })
    }
}

impl<T> Clone for Transaction<T> {
    fn clone(&self) -> Self {
        Self { share: self.share.clone(), path: self.path.clone() }
    }
}

impl<T> fmt::Debug for Transaction<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Transaction").field(&self.share.changes).finish()
    }
}
