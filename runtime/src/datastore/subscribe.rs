//! The application's view of changes to configuration.

use std::fmt;
use std::sync::Arc;

use yang_schema::InstanceIdentifier;

use super::applied::{Held, Mark, Serial, is_within};
use super::task::Task;
use super::{Datastores, Status};
use crate::tree::{locate, path_of};
use crate::{Change, Data, Error, ErrorTag, Path, Result, Tree};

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
pub(super) enum Phase {
    Prepare,
    Abort,
    Apply,
}

/// Whether the last step of a subscription's path is a whole list, or each entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grain {
    Whole,
    Instance,
}

type Callback = dyn Fn(Phase, Arc<Share>) -> Task<Result<()>> + Send + Sync;

#[derive(Clone)]
pub(super) struct Subscription {
    pub(super) pattern: InstanceIdentifier,
    pub(super) grain: Grain,
    pub(super) call: Arc<Callback>,
}

impl Subscription {
    pub(super) fn new<T: 'static>(
        pattern: InstanceIdentifier,
        path: &Path<T>,
        subscriber: impl Subscriber<T>,
    ) -> Self {
        let (subscriber, path) = (Arc::new(subscriber), path.clone());
        let grain = if path.is_whole_list() { Grain::Whole } else { Grain::Instance };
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
        Self { pattern, grain, call: Arc::new(call) }
    }
}

/// What all subscribers are told about a transaction.
pub(super) struct Common {
    pub(super) datastores: Datastores,
    pub(super) serial: Serial,
    pub(super) before: Tree,
    pub(super) after: Tree,
    /// What was in effect before it.
    pub(super) held: Held,
    /// Reports made while it is being prepared, which count once it is committed.
    pub(super) early: std::sync::Mutex<Option<Vec<(InstanceIdentifier, Mark)>>>,
}

/// One subscriber's share of a transaction.
pub(super) struct Share {
    pub(super) common: Arc<Common>,
    pub(super) changes: Vec<Change>,
    /// The paths of the changes, sorted.
    pub(super) paths: Vec<InstanceIdentifier>,
    /// The changed instances of the subscription's path, in dependency order.
    pub(super) instances: Vec<InstanceIdentifier>,
}

/// All that one transaction changes at a subscriber's path. Keep a clone to report later.
pub struct Transaction<T> {
    share: Arc<Share>,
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
        &self.share.common.before
    }

    /// All configuration that is to be applied now.
    pub fn after(&self) -> &Tree {
        &self.share.common.after
    }

    /// The datastores, to push state to.
    pub fn datastores(&self) -> &Datastores {
        &self.share.common.datastores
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
        let held = match status {
            Status::Applying | Status::Failed(_) => Some(self.share.common.held.clone()),
            Status::Blocked(_) => Some(Held::default()),
            Status::Applied | Status::AppliedDeviation => None,
        };
        self.share.report(path.as_ref(), status, held)
    }

    /// Reports [`Status::AppliedDeviation`], with the value that is in effect.
    ///
    /// # Errors
    ///
    /// If the path or the value does not fit the schema.
    pub fn deviate<V>(&self, path: &Path<V>, in_effect: &V) -> Result<()> {
        let mut tree = Tree::new(self.after().schema());
        tree.set(path, in_effect)?;
        let held = Held {
            root: tree.root,
            dynamic: self.datastores().snapshot().state().config.dynamic.clone(),
        };
        self.share.report(path.as_ref(), Status::AppliedDeviation, Some(held))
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

impl Share {
    pub(super) fn report(
        &self,
        path: &InstanceIdentifier,
        status: Status,
        held: Option<Held>,
    ) -> Result<()> {
        let Common { datastores, serial, before, after, early, .. } = &*self.common;
        let is_about_changes = matches!(status, Status::Applying | Status::Failed(_));
        let (mark, snapshot, mut marks) = (
            Mark {
                status,
                held,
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
        if let Some(early) = &mut *super::task::lock(early) {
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
    pub(super) fn has_same(&self, other: &Tree, path: &InstanceIdentifier) -> bool {
        let part = |tree: &Tree| tree.query(&crate::Query::new().filter(crate::Filter::path(path)));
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
            let held = match status {
                Status::Applying => Some(state.held()),
                Status::Blocked(_) | Status::Failed(_) => Some(Held::default()),
                Status::Applied | Status::AppliedDeviation => None,
            };
            let (serial, stated_at) = (state.serial, path.as_ref().steps().len());
            let mark = Mark { status, held, serial, is_pending: false, stated_at };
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
