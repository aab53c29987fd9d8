//! Committing the candidate, with or without confirmation (RFC 6241 sections 8.3 and 8.4).

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use async_lock::MutexGuardArc;
use futures_lite::FutureExt;

use super::session::{Author, Session, SessionId};
use super::stages::Cause;
use super::transact::{PlannedChange, Saving, WriterState};
use crate::base::error::{Error, ErrorTag, Result};
use crate::datastore::Datastores;
use crate::datastore::follow::Confirmation;
use crate::datastore::names::Datastore;
use crate::datastore::task::{sleep, uninterrupted};
use crate::tree::Tree;

type Check<'c> = Box<dyn FnOnce(&Tree, &Tree) -> Result<()> + Send + 'c>;

/// The options of a commit.
#[derive(Default)]
pub struct Commit<'c> {
    timeout: Option<Duration>,
    persist: Option<String>,
    persist_id: Option<String>,
    check: Option<Check<'c>>,
}

impl<'c> Commit<'c> {
    /// A commit that is final. It also confirms an earlier one.
    pub fn new() -> Self {
        Self::default()
    }

    /// It is rolled back unless another commit follows in this time, and also when its session
    /// ends or the device restarts.
    #[must_use]
    pub fn confirmed(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// A confirmed commit outlives its session, and any session can follow it up with this token.
    #[must_use]
    pub fn persist(self, token: impl Into<String>) -> Self {
        Self { persist: Some(token.into()), ..self }
    }

    /// It follows up the confirmed commit that has this token.
    #[must_use]
    pub fn persist_id(self, token: impl Into<String>) -> Self {
        Self { persist_id: Some(token.into()), ..self }
    }

    /// Lets `check` see `<running>` and the candidate first, and refuse.
    #[must_use]
    pub fn check(self, check: impl FnOnce(&Tree, &Tree) -> Result<()> + Send + 'c) -> Self {
        Self { check: Some(Box::new(check)), ..self }
    }
}

impl fmt::Debug for Commit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Commit").field("confirmed", &self.timeout).finish_non_exhaustive()
    }
}

/// A commit that waits to be confirmed.
pub(crate) struct Unconfirmed {
    /// `<running>` before the first commit of the series.
    pub(crate) rollback: Tree,
    /// `None` once a persistent one has outlived its session.
    pub(crate) session: Option<SessionId>,
    author: Author,
    persist: Option<String>,
    /// Dropping it stops the timer.
    _timer: async_channel::Sender<()>,
}

impl Session {
    /// A rollback would take another session's change with it, and would not reach `<startup>`.
    pub(crate) fn may_change_meanwhile(
        &self,
        writer: &WriterState,
        datastore: &Datastore,
    ) -> Result<()> {
        let is_refused = writer.unconfirmed.as_ref().is_some_and(|commit| match datastore {
            Datastore::Running => commit.session != Some(self.id()),
            other => *other == Datastore::Startup,
        });
        if is_refused {
            let message =
                format!("{datastore} cannot be changed while a commit waits to be confirmed");
            return Err(Error::new(ErrorTag::InUse, message).with_rule("RFC 6241 8.4.1"));
        }
        Ok(())
    }

    fn may_follow_up(&self, writer: &WriterState, persist_id: Option<&str>) -> Result<()> {
        let (tag, reason) = match (&writer.unconfirmed, persist_id) {
            (None, None) => return Ok(()),
            (Some(commit), Some(_)) if commit.persist.as_deref() == persist_id => return Ok(()),
            (_, Some(_)) => {
                (ErrorTag::InvalidValue, "no commit with this persist-id waits to be confirmed")
            }
            (Some(commit), None) if commit.persist.is_some() => {
                (ErrorTag::InUse, "a commit waits to be confirmed, and needs its persist-id")
            }
            (Some(commit), None) if commit.session == Some(self.id()) => return Ok(()),
            (Some(_), None) => (ErrorTag::InUse, "another session's commit waits to be confirmed"),
        };
        Err(Error::new(tag, reason).with_rule("RFC 6241 8.4.1"))
    }

    /// Makes the candidate `<running>`.
    ///
    /// # Errors
    ///
    /// As [`update`](Self::update), and if a commit that this one may not follow up waits to be
    /// confirmed. The candidate keeps its changes then.
    pub async fn commit(&self, commit: Commit<'_>) -> Result<()> {
        let Commit { timeout, persist, persist_id, check } = commit;
        let mut writer = self.turn(&[Datastore::Running, Datastore::Candidate]).await?;
        self.may_follow_up(&writer, persist_id.as_deref())?;
        let (datastores, snapshot, session) =
            (self.datastores.clone(), self.datastores.snapshot(), Some(self.id()));
        let (old, candidate) = (&snapshot.state().config, snapshot.get(&Datastore::Candidate)?);
        check.map_or(Ok(()), |check| check(&old.running.tree, &candidate))?;
        let config = old.with_running(snapshot.settings(), candidate, Cause::Request)?;
        let rollback =
            timeout.map(|_| writer.rollback().unwrap_or_else(|| old.running.tree.clone()));
        self.may_roll_back.fetch_or(timeout.is_some(), Ordering::SeqCst);
        let plan = PlannedChange {
            config,
            source: Datastore::Candidate,
            saving: Saving::None,
            rollback: rollback.clone(),
            cause: Cause::Request,
            author: Some(self.author()),
        };
        let author = self.author();
        let task = async move {
            datastores.transact(&mut writer, plan).await?;
            let step = match (timeout, writer.unconfirmed.is_some()) {
                (Some(timeout), false) => Some(Confirmation::Start(timeout)),
                (Some(timeout), true) => Some(Confirmation::Extend(timeout)),
                (None, was_awaited) => was_awaited.then_some(Confirmation::Complete),
            };
            if let Some(step) = step {
                datastores.tell(|observer| observer.confirmation(step, Some(&author)));
            }
            writer.unconfirmed = rollback.zip(timeout).map(|(rollback, timeout)| Unconfirmed {
                rollback,
                session,
                author,
                persist: persist.or(persist_id),
                _timer: datastores.roll_back_after(timeout),
            });
            Ok(())
        };
        uninterrupted(self.datastores.spawner(), Box::pin(task)).await
    }

    /// Rolls back the commit that waits to be confirmed.
    ///
    /// # Errors
    ///
    /// If there is none, or it is another session's and `persist_id` is not its token.
    pub async fn cancel_commit(&self, persist_id: Option<&str>) -> Result<()> {
        let (mut writer, datastores) =
            (self.turn(&[Datastore::Running]).await?, self.datastores.clone());
        self.may_follow_up(&writer, persist_id)?;
        if writer.unconfirmed.is_none() {
            return Err(Error::new(ErrorTag::OperationFailed, "no commit waits to be confirmed")
                .with_rule("RFC 6241 8.4.4.1"));
        }
        let author = Some(self.author());
        uninterrupted(
            self.datastores.spawner(),
            Box::pin(async move { datastores.roll_back(&mut writer, author).await }),
        )
        .await
    }
}

impl Datastores {
    fn roll_back_after(&self, timeout: Duration) -> async_channel::Sender<()> {
        let ((timer, stopped), shared) = (async_channel::bounded(1), Arc::downgrade(&self.0));
        self.spawner()(Box::pin(async move {
            sleep(timeout).or(async { _ = stopped.recv().await }).await;
            let Some(datastores) = shared.upgrade().filter(|_| !stopped.is_closed()).map(Self)
            else {
                return;
            };
            let mut writer = datastores.writer().await;
            if !stopped.is_closed() {
                // Nobody is there to tell, and a restart rolls back too.
                let _ = datastores.roll_back(&mut writer, None).await;
            }
        }));
        timer
    }

    /// A session has ended.
    pub(crate) async fn abandon(&self, mut writer: MutexGuardArc<WriterState>, session: SessionId) {
        match writer.unconfirmed.as_mut().filter(|commit| commit.session == Some(session)) {
            Some(commit) if commit.persist.is_some() => commit.session = None,
            Some(commit) => {
                let author = Some(commit.author.clone());
                _ = self.roll_back(&mut writer, author).await;
            }
            None => {}
        }
    }

    /// `author` has cancelled the commit, or has left. Without one, the time is over.
    async fn roll_back(&self, writer: &mut WriterState, author: Option<Author>) -> Result<()> {
        let (Some(running), snapshot) = (writer.rollback(), self.snapshot()) else { return Ok(()) };
        let config =
            snapshot.state().config.with_running(snapshot.settings(), running, Cause::Restoration);
        let config = config.map_err(|error| error.with_tag(ErrorTag::RollbackFailed))?;
        writer.unconfirmed = None;
        let step = if author.is_some() { Confirmation::Cancel } else { Confirmation::Timeout };
        self.tell(|observer| observer.confirmation(step, author.as_ref()));
        self.transact(
            writer,
            PlannedChange {
                config,
                source: Datastore::Running,
                saving: Saving::None,
                rollback: None,
                cause: Cause::Restoration,
                author: None,
            },
        )
        .await
    }
}
