//! Edits that take effect together or not at all.

mod locks;
mod single;
mod unconfirmed;

use std::time::Duration;

use yang_runtime::__private::remote;
use yang_runtime::datastore::Datastore;
use yang_runtime::{Diff, InstanceIdentifier, Path, Schema, Tree};

use self::locks::Locks;
pub use self::unconfirmed::Unconfirmed;
use crate::client::{Client, Link};
use crate::edit::{Edit, common_start};
use crate::error::{Error, ErrorKind, Result};
use crate::netconf::operations;
use crate::read::Selection;
use crate::reply::Reply;
use crate::restconf::Version;

/// Edits that take effect together, at [`commit`](Self::commit).
///
/// It holds the locks of `<running>` and of the candidate. Any error of the device ends it, as does
/// dropping it: its edits are discarded and its locks released.
///
/// Without a candidate, and over RESTCONF, the edits are held here and sent as one. RESTCONF has no
/// locks: there the commit fails if the datastore has changed since the transaction first read it.
#[must_use = "it is discarded when it is dropped"]
pub struct Transaction {
    client: Client,
    /// Where the edits go.
    target: Datastore,
    /// `None` once it has ended.
    locks: Option<Locks>,
    held: Vec<Edit>,
    version: Version,
    /// What the replies so far have had beside their data.
    remarks: Reply,
}

impl Client {
    /// Begins a transaction on the running configuration. Those of one session take turns.
    ///
    /// # Errors
    ///
    /// If a lock is denied, as it is while the candidate has somebody else's changes.
    pub async fn transaction(&self) -> Result<Transaction> {
        let has_candidate = self.netconf("").is_ok_and(|netconf| netconf.has("candidate"));
        let target = if has_candidate { Datastore::Candidate } else { Datastore::Running };
        let mut remarks = Reply::default();
        let locks = Some(remarks.absorb(Locks::take(self, has_candidate).await?));
        let (held, version) = (Vec::new(), Version::default());
        Ok(Transaction { client: self.clone(), target, locks, held, version, remarks })
    }
}

fn ended() -> Error {
    Error::new(ErrorKind::Usage, "the transaction has ended with an earlier error")
}

impl Transaction {
    /// What is at a typed path, with the edits so far.
    ///
    /// # Errors
    ///
    /// As [`Client::get`].
    pub async fn get<T>(&mut self, path: &Path<T>) -> Result<Reply<Option<T>>> {
        let reply = self.get_tree(remote::schema_of_path(path), path.as_ref()).await?;
        reply.try_map(|tree| tree.get(path))
    }

    /// The same as a tree of any schema. The default path is that of the root.
    ///
    /// # Errors
    ///
    /// As [`Client::get_tree`].
    pub async fn get_tree(
        &mut self,
        schema: &std::sync::Arc<Schema>,
        path: impl AsRef<InstanceIdentifier>,
    ) -> Result<Reply<Tree>> {
        let (locks, path) = (self.locks.take().ok_or_else(ended)?, path.as_ref());
        let read = self.preview(schema, Some(path)).await;
        self.go_on(locks, read).await?.try_map(|(_, after)| {
            after.query(&yang_runtime::Query::new().filter(yang_runtime::Filter::path(path)))
        })
    }

    /// Adds an edit.
    ///
    /// # Errors
    ///
    /// If the device refuses it. Where edits are held, that shows at the commit.
    pub async fn edit(&mut self, edit: Edit) -> Result<()> {
        // If this future is dropped, the locks go with it, as the edit may be half made.
        let locks = self.locks.take().ok_or_else(ended)?;
        self.held.extend((!edit.is_empty()).then_some(edit));
        let sent = if self.target == Datastore::Candidate { self.send().await } else { Ok(()) };
        self.go_on(locks, sent).await
    }

    /// Adds [`Edit::merge`].
    pub async fn merge<T>(&mut self, path: &Path<T>, value: &T) -> Result<()> {
        self.add(Edit::merge(path, value)).await
    }

    /// Adds [`Edit::replace`].
    pub async fn replace<T>(&mut self, path: &Path<T>, value: &T) -> Result<()> {
        self.add(Edit::replace(path, value)).await
    }

    /// Adds [`Edit::delete`].
    pub async fn delete<T>(&mut self, path: &Path<T>) -> Result<()> {
        self.add(Edit::delete(path)).await
    }

    /// Adds [`Edit::apply`].
    pub async fn apply(&mut self, diff: &Diff) -> Result<()> {
        self.add(Edit::apply(diff)).await
    }

    async fn add(&mut self, edit: yang_runtime::Result<Edit>) -> Result<()> {
        let locks = self.locks.take().ok_or_else(ended)?;
        let edit = self.go_on(locks, edit.map_err(Error::from)).await?;
        self.edit(edit).await
    }

    /// Validates the edits, makes them take effect, and unlocks. The reply has the warnings of all
    /// steps.
    ///
    /// # Errors
    ///
    /// If the device refuses, in which case nothing has changed, or does not answer.
    pub async fn commit(mut self) -> Result<Reply> {
        self.finish("<commit/>").await?.release().await;
        Ok(self.remarks)
    }

    /// As [`commit`](Self::commit), but the device goes back to what it had unless the commit is
    /// confirmed within this time, and on this session (RFC 6241 section 8.4).
    ///
    /// # Errors
    ///
    /// Also if the device has no confirmed commits.
    pub async fn commit_confirmed(mut self, time: Duration) -> Result<Unconfirmed> {
        let is_able = self.client.netconf("").is_ok_and(|netconf| netconf.has("confirmed-commit"));
        if !is_able || self.target != Datastore::Candidate {
            self.discard().await;
            return Err(Error::unsupported(
                "a confirmed commit needs NETCONF, and a device that has them",
            ));
        }
        let seconds = time.as_secs_f64().ceil().clamp(1.0, u32::MAX.into()) as u32;
        let timeout = format!("<confirm-timeout>{seconds}</confirm-timeout>");
        let deadline = tokio::time::Instant::now() + Duration::from_secs(seconds.into());
        self.locks.iter_mut().for_each(|locks| locks.is_unconfirmed = true);
        let locks = self.finish(&format!("<commit><confirmed/>{timeout}</commit>")).await?;
        Ok(Unconfirmed::new(locks, deadline, self.remarks))
    }

    /// Ends it as dropping it does, and waits until the device has answered.
    pub async fn discard(self) {
        if let Some(locks) = self.locks {
            locks.release().await;
        }
    }

    /// Keeps the locks after a success, and releases them after an error.
    async fn go_on<T>(&mut self, locks: Locks, result: Result<T>) -> Result<T> {
        match &result {
            Ok(_) => self.locks = Some(locks),
            // The device gets to it when it can.
            Err(error) if error.kind() == ErrorKind::Timeout => drop(locks),
            Err(_) => locks.release().await,
        }
        result
    }

    async fn finish(&mut self, commit: &str) -> Result<Locks> {
        let mut locks = self.locks.take().ok_or_else(ended)?;
        let result = async {
            self.send().await?;
            if let (Link::Netconf(netconf), Datastore::Candidate) =
                (self.client.link(), &self.target)
            {
                let validate = "<validate><source><candidate/></source></validate>";
                for step in
                    netconf.validates_safely().then_some(validate).into_iter().chain([commit])
                {
                    self.remarks.absorb(self.client.timed(netconf.request(step)).await?);
                }
            }
            locks.has_changes = false;
            Ok(())
        };
        let result = result.await;
        self.go_on(locks, result).await?;
        self.locks.take().ok_or_else(ended)
    }

    /// What the device has where the held edits and `path` are, and what the edits make of that.
    async fn preview(
        &mut self,
        schema: &std::sync::Arc<Schema>,
        path: Option<&InstanceIdentifier>,
    ) -> Result<Reply<(Tree, Tree)>> {
        if let Link::Restconf(restconf) = self.client.link() {
            self.client.timed(restconf.note_version(&mut self.version)).await?;
        }
        let scope = common_start(self.held.iter().map(|edit| &edit.path).chain(path).cloned());
        let selection = Selection::Path(scope.clone());
        let read = self.client.read(&self.target.clone().into(), schema, &selection).await?;
        read.try_map(|read| {
            let mut before = read.clone();
            if !self.held.is_empty() && yang_runtime::__private::check_path(schema, &scope).is_ok()
            {
                // The entries above may exist though nothing was read, so they must not be created.
                before = Tree::new(schema);
                remote::graft(&mut before, &scope, &read)?;
            }
            let mut after = before.clone();
            self.held.iter().try_for_each(|edit| edit.make(&mut after))?;
            Ok((before, after))
        })
    }

    /// Sends the held edits as one.
    async fn send(&mut self) -> Result<()> {
        let edit = match &self.held[..] {
            [] => return Ok(()),
            [only] if only.is_direct() => only.clone(),
            [first, ..] => {
                let preview = self.preview(&first.tree.schema().clone(), None).await?;
                let (before, after) = self.remarks.absorb(preview);
                Edit::apply(&before.diff(&after)?)?
            }
        };
        self.held.clear();
        if edit.is_empty() {
            return Ok(());
        }
        let write = async {
            match self.client.link() {
                Link::Netconf(netconf) => {
                    let request =
                        operations::edit(netconf, &self.target, &edit.to_config()?).await?;
                    netconf.request(&request).await.map(|reply| reply.with(()))
                }
                Link::Restconf(restconf) => restconf.edit(&edit, &self.version).await,
            }
        };
        let reply = self.client.timed(write).await?;
        self.remarks.absorb(reply);
        Ok(())
    }
}

impl std::fmt::Debug for Transaction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transaction").field("target", &self.target).finish_non_exhaustive()
    }
}
