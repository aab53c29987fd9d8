//! A client of the datastores: its locks and its changes.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use async_lock::MutexGuardArc;

use super::stages::Cause;
use super::transact::{PlannedChange, Saving, WriterState};
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};
use crate::datastore::Datastores;
use crate::datastore::guards::combiner;
use crate::datastore::names::Datastore;
use crate::datastore::storage::Stored;
use crate::datastore::task::{lock, uninterrupted};
use crate::edit::DefaultOperation;
use crate::tree::Tree;

/// Tells sessions apart. The first is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SessionId(u32);

impl SessionId {
    /// The id with this number.
    pub fn new(number: u32) -> Self {
        Self(number)
    }

    /// Its number.
    pub fn get(self) -> u32 {
        self.0
    }
}

impl fmt::Display for SessionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Who has made a transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Author {
    session: SessionId,
    user: Option<Arc<str>>,
}

impl Author {
    /// The session.
    pub fn session(&self) -> SessionId {
        self.session
    }

    /// The name of its user, if it was started [for one](Datastores::session_for).
    pub fn user(&self) -> Option<&str> {
        self.user.as_deref()
    }
}

/// A client that changes configuration. Dropping it [closes](Self::close) it.
#[derive(Debug)]
pub struct Session {
    pub(crate) datastores: Datastores,
    id: SessionId,
    user: Option<Arc<str>>,
    is_closed: AtomicBool,
    /// Whether closing it may have to roll back a confirmed commit.
    pub(crate) may_roll_back: AtomicBool,
}

impl Datastores {
    /// Starts a session.
    pub fn session(&self) -> Session {
        let next = || self.0.sessions.fetch_add(1, Ordering::Relaxed);
        let id = SessionId(Some(next()).filter(|&number| number != 0).unwrap_or_else(next));
        Session {
            datastores: self.clone(),
            id,
            user: None,
            is_closed: false.into(),
            may_roll_back: false.into(),
        }
    }

    /// Starts a session whose transactions name this user as their [`Author`].
    pub fn session_for(&self, user: &str) -> Session {
        let mut session = self.session();
        session.user = Some(user.into());
        session
    }

    /// Who has locked a datastore, and since when.
    pub fn lock_holder(&self, datastore: &Datastore) -> Option<(SessionId, SystemTime)> {
        lock(&self.0.locks).get(datastore).copied()
    }
}

impl Session {
    /// Its id.
    pub fn id(&self) -> SessionId {
        self.id
    }

    pub(crate) fn author(&self) -> Author {
        Author { session: self.id, user: self.user.clone() }
    }

    /// Waits for its turn to change these datastores.
    pub(crate) async fn turn(
        &self,
        datastores: &[Datastore],
    ) -> Result<MutexGuardArc<WriterState>> {
        let writer = self.datastores.writer().await;
        if self.is_closed.load(Ordering::SeqCst) {
            return Err(Error::new(ErrorTag::OperationFailed, "the session is closed"));
        }
        for datastore in datastores {
            self.datastores.require_writable(datastore)?;
            if let Some((holder, _)) =
                self.datastores.lock_holder(datastore).filter(|(holder, _)| *holder != self.id)
            {
                return Err(Error::new(
                    ErrorTag::InUse,
                    format!("{datastore} is locked by session {holder}"),
                ));
            }
        }
        Ok(writer)
    }

    /// Keeps all other sessions from changing a datastore (RFC 6241 section 7.5).
    ///
    /// # Errors
    ///
    /// `lock-denied` if it is locked, if the candidate has changes, or if another session's commit
    /// waits to be confirmed.
    pub async fn lock(&self, datastore: &Datastore) -> Result<()> {
        let writer = self.turn(&[]).await?;
        self.datastores.require_writable(datastore)?;
        let deny = |holder: Option<SessionId>, reason: String| {
            let error = Error::new(ErrorTag::LockDenied, reason).with_rule("RFC 6241 7.5");
            Err(error.with_info(ErrorInfo::SessionId(holder.map_or(0, SessionId::get))))
        };
        match (self.datastores.lock_holder(datastore), datastore, &writer.unconfirmed) {
            (Some((holder, _)), ..) => {
                deny(Some(holder), format!("{datastore} is locked by session {holder}"))
            }
            (_, Datastore::Candidate, _)
                if self.datastores.snapshot().state().candidate.is_some() =>
            {
                deny(
                    None,
                    "the candidate has changes that are neither committed nor discarded".into(),
                )
            }
            // A persistent one that has outlived its session would be rolled back under the lock.
            (_, Datastore::Running, Some(commit)) if commit.session != Some(self.id) => {
                deny(commit.session, "another session's commit waits to be confirmed".into())
            }
            _ => {
                lock(&self.datastores.0.locks)
                    .insert(datastore.clone(), (self.id, SystemTime::now()));
                Ok(())
            }
        }
    }

    /// Releases a lock. The candidate loses its changes with it (RFC 6241 section 8.3.5.2).
    ///
    /// # Errors
    ///
    /// If this session does not hold the lock.
    pub async fn unlock(&self, datastore: &Datastore) -> Result<()> {
        let _writer = self.turn(&[]).await?;
        self.datastores.require_writable(datastore)?;
        let reason = match self.datastores.lock_holder(datastore) {
            Some((holder, _)) if holder == self.id => {
                self.release(|locked| locked == datastore);
                return Ok(());
            }
            Some((holder, _)) => {
                format!("{datastore} is locked by session {holder}, not by this one")
            }
            None => format!("{datastore} is not locked"),
        };
        Err(Error::new(ErrorTag::OperationFailed, reason).with_rule("RFC 6241 7.6"))
    }

    fn release(&self, is_meant: impl Fn(&Datastore) -> bool) {
        let holds_candidate = self
            .datastores
            .lock_holder(&Datastore::Candidate)
            .is_some_and(|(holder, _)| holder == self.id);
        if holds_candidate && is_meant(&Datastore::Candidate) {
            self.datastores.publish(|state| state.discard_changes());
        }
        lock(&self.datastores.0.locks)
            .retain(|datastore, (holder, _)| *holder != self.id || !is_meant(datastore));
    }

    /// Changes a datastore in one transaction. No other change comes between reading and writing.
    ///
    /// When it returns, the change is stored and the subscribers have been told. The candidate is
    /// validated only when it is committed.
    ///
    /// # Errors
    ///
    /// That of `change`; or if the datastore is locked, the result is invalid, a subscriber refuses
    /// it or it cannot be stored. While a commit waits to be confirmed, `<startup>` is `in-use`, and
    /// so is `<running>` for other sessions. Nothing has changed then.
    pub async fn update<R>(
        &self,
        datastore: &Datastore,
        change: impl FnOnce(&mut Tree) -> Result<R>,
    ) -> Result<R> {
        self.change(datastore, Saving::None, change).await
    }

    /// As [`update`](Self::update) of `<running>`. If that alters it and there is a `<startup>`, the
    /// same transaction saves it there (RFC 8040 section 1.4).
    ///
    /// # Errors
    ///
    /// As for a change of either.
    pub async fn update_and_save<R>(
        &self,
        change: impl FnOnce(&mut Tree) -> Result<R>,
    ) -> Result<R> {
        let has_startup = self.datastores.settings().has_startup;
        let saving = if has_startup { Saving::ToStartup } else { Saving::None };
        self.change(&Datastore::Running, saving, change).await
    }

    async fn change<R>(
        &self,
        datastore: &Datastore,
        mut saving: Saving,
        change: impl FnOnce(&mut Tree) -> Result<R>,
    ) -> Result<R> {
        let saved = (saving == Saving::ToStartup).then_some(Datastore::Startup);
        let affected: Vec<_> = saved.into_iter().chain([datastore.clone()]).collect();
        let mut writer = self.turn(&affected).await?;
        affected.iter().try_for_each(|datastore| self.may_change_meanwhile(&writer, datastore))?;
        let (datastores, snapshot) = (self.datastores.clone(), self.datastores.snapshot());
        let (old, mut tree) = (&snapshot.state().config, snapshot.get(datastore)?);
        let result = change(&mut tree)?;
        old.running.tree.same_schema(&tree)?;
        tree.drop_reported(&snapshot.get(datastore)?.root);
        let config = match (datastore, snapshot.settings().dynamic_index(datastore)) {
            (Datastore::Candidate, _) => {
                let is_same = old.running.tree.root.equals(&tree.root, tree.schema.root());
                datastores.publish(|state| {
                    state.candidate = (!is_same).then_some(tree);
                    state.touch(Datastore::Candidate);
                });
                return Ok(result);
            }
            (Datastore::Startup, _) => {
                snapshot.settings().check_bootable(&tree)?;
                save_startup(&mut writer, &old.running.tree, &tree)?;
                datastores.publish(|state| {
                    state.startup = Some(tree);
                    state.touch(Datastore::Startup);
                });
                datastores.tell_of_change(&snapshot, Some(&self.author()));
                return Ok(result);
            }
            (_, Some(at)) => old.with_dynamic(at, tree)?,
            (_, None) => old.with_running(snapshot.settings(), tree, Cause::Request)?,
        };
        let root = snapshot.schema().root();
        if saving == Saving::ToStartup
            && old.running.tree.root.equals(&config.running.tree.root, root)
        {
            saving = Saving::None;
        }
        let plan = PlannedChange {
            config,
            saving,
            source: datastore.clone(),
            rollback: writer.rollback(),
            cause: Cause::Request,
            author: Some(self.author()),
        };
        let task = async move { datastores.transact(&mut writer, plan).await };
        uninterrupted(self.datastores.spawner(), Box::pin(task)).await.map(|()| result)
    }

    /// Applies an edit, as [`Tree::edit`] does, but a `when` also sees `<system>`. For a dynamic
    /// datastore, it sees `<intended>` and the other dynamic ones.
    ///
    /// # Errors
    ///
    /// As [`update`](Self::update).
    pub async fn edit(
        &self,
        datastore: &Datastore,
        edit: &Tree,
        default: DefaultOperation,
    ) -> Result<()> {
        let change = |tree: &mut Tree| {
            tree.settle(tree.edited(edit, default)?, &combiner(&self.datastores, datastore))
        };
        self.update(datastore, change).await
    }

    /// Makes the candidate the same as `<running>` again.
    ///
    /// # Errors
    ///
    /// If another session has locked it.
    pub async fn discard_changes(&self) -> Result<()> {
        let _writer = self.turn(&[Datastore::Candidate]).await?;
        self.datastores.publish(|state| state.discard_changes());
        Ok(())
    }

    /// Releases its locks, and rolls back its confirmed commit unless that persists. After this,
    /// all that it is asked to do fails.
    pub async fn close(&self) {
        self.is_closed.store(true, Ordering::SeqCst);
        let (writer, datastores, id) =
            (self.datastores.writer().await, self.datastores.clone(), self.id);
        self.release(|_| true);
        self.may_roll_back.store(false, Ordering::SeqCst);
        uninterrupted(
            self.datastores.spawner(),
            Box::pin(async move { datastores.abandon(writer, id).await }),
        )
        .await;
    }
}

fn save_startup(writer: &mut WriterState, running: &Tree, startup: &Tree) -> Result<()> {
    writer.save(&Stored {
        running: running.clone(),
        startup: Some(startup.clone()),
        rollback: writer.rollback(),
    })
}

impl Drop for Session {
    fn drop(&mut self) {
        self.release(|_| true);
        if *self.may_roll_back.get_mut() {
            let (datastores, id) = (self.datastores.clone(), self.id);
            self.datastores.spawner()(Box::pin(async move {
                datastores.abandon(datastores.writer().await, id).await
            }));
        }
    }
}
