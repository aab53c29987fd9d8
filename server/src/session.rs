//! One client's use of the server.

use std::fmt;
use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

use tokio::sync::watch;
use yang_runtime::__private::Proposal;
use yang_runtime::datastore::{self, Datastore, Read, SessionId};
use yang_runtime::{
    Content, Data, DefaultOperation, Error, ErrorTag, Format, Input, Path, Result, Stop, Tree,
};

use crate::access::{Equivalent, Policy};
use crate::subscriptions::Outbox;
use crate::{Server, User, lock};

/// One client's use of the server, under access control. Clones are the same session, and dropping
/// the last one [closes](Self::close) it.
#[derive(Clone)]
pub struct Session(Arc<State>);

pub(crate) struct State {
    server: Server,
    user: User,
    store: datastore::Session,
    is_closed: watch::Sender<bool>,
    stop: Stop,
    outbox: Arc<Outbox>,
    killed_by: OnceLock<SessionId>,
}

/// How a client has come, with its address.
#[derive(Clone)]
#[cfg_attr(not(all(feature = "netconf", feature = "restconf")), allow(dead_code))]
pub(crate) enum Transport {
    InProcess,
    Netconf(Option<IpAddr>),
    /// `base` is the scheme and the authority by which the client knows the server.
    Restconf {
        host: Option<IpAddr>,
        base: Arc<str>,
    },
}

impl Server {
    /// Starts a session for a user whom a transport has authenticated.
    pub fn session(&self, user: User) -> Session {
        self.session_over(Transport::InProcess, user)
    }

    pub(crate) fn session_over(&self, transport: Transport, user: User) -> Session {
        let (store, is_closed) =
            (self.datastores().session_for(user.name()), watch::Sender::new(false));
        lock(&self.0.publisher.transports).insert(store.id(), transport);
        let state = Arc::new(State {
            server: self.clone(),
            user,
            store,
            is_closed,
            stop: Stop::default(),
            outbox: Arc::new(Outbox::new(self.limits().receiver_queue())),
            killed_by: OnceLock::new(),
        });
        lock(&self.0.sessions).insert(state.store.id(), Arc::downgrade(&state));
        Session(state)
    }

    pub(crate) fn find_session(&self, id: SessionId) -> Option<Session> {
        let found = lock(&self.0.sessions).get(&id).cloned()?;
        found.upgrade().map(Session).filter(|session| !*session.0.is_closed.borrow())
    }
}

impl Drop for State {
    fn drop(&mut self) {
        lock(&self.server.0.sessions).remove(&self.store.id());
        lock(&self.server.0.publisher.transports).remove(&self.store.id());
        self.server.0.publisher.end_all_for(&self.outbox);
    }
}

impl Session {
    /// Its `session-id`.
    pub fn id(&self) -> SessionId {
        self.0.store.id()
    }

    /// Whose it is.
    pub fn user(&self) -> &User {
        &self.0.user
    }

    pub(crate) fn server(&self) -> &Server {
        &self.0.server
    }

    pub(crate) fn store(&self) -> &datastore::Session {
        &self.0.store
    }

    pub(crate) fn transport(&self) -> Transport {
        let known = lock(&self.server().0.publisher.transports).get(&self.id()).cloned();
        known.unwrap_or(Transport::InProcess)
    }

    pub(crate) fn outbox(&self) -> &Arc<Outbox> {
        &self.0.outbox
    }

    /// What ends its reads when it ends.
    pub(crate) fn stop(&self) -> Stop {
        self.0.stop.clone()
    }

    /// The rules in effect now. They hold for a whole request (RFC 8341 section 3.4).
    pub(crate) fn policy(&self) -> Arc<Policy> {
        Arc::new(self.server().0.access.policy(&self.server().datastores().snapshot(), self.user()))
    }

    pub(crate) fn require_open(&self) -> Result<()> {
        if *self.0.is_closed.borrow() { Err(closed()) } else { Ok(()) }
    }

    /// Runs the RPC or action whose input a tree consists of, and returns the tree of its output.
    /// The anydata in that is XML.
    ///
    /// # Errors
    ///
    /// If the user may not run it, its input or output is invalid, or it fails.
    pub async fn call(&self, request: Tree) -> Result<Tree> {
        self.call_as(request, Format::Xml).await
    }

    /// As [`call`](Self::call), for an output that will be written in this format.
    ///
    /// # Errors
    ///
    /// As [`call`](Self::call).
    pub async fn call_as(&self, request: Tree, format: Format) -> Result<Tree> {
        self.run(self.server().rebound(request, Content::Rpc)?, format).await
    }

    /// Runs an RPC, or an action that belongs to no list entry, with generated types.
    ///
    /// # Errors
    ///
    /// As [`call`](Self::call).
    pub async fn invoke<I: Input>(&self, input: &I) -> Result<I::Output> {
        self.output_of(Tree::from_message(self.server().schema(), input)?).await
    }

    /// Runs the action at a path, which has the keys of the entries that it belongs to.
    ///
    /// # Errors
    ///
    /// As [`call`](Self::call).
    pub async fn invoke_at<I: Input>(&self, action: &Path<I>, input: &I) -> Result<I::Output> {
        let mut request = Tree::new(self.server().schema());
        request.set(action, input)?;
        self.output_of(request).await
    }

    async fn output_of<O: Data>(&self, request: Tree) -> Result<O> {
        Ok(self.call(request).await?.message()?.map(|(_, output)| output).unwrap_or_default())
    }

    /// Reads what the user may read of a datastore. It takes the right to run `get-config`, or for
    /// `<operational>` `get`.
    ///
    /// # Errors
    ///
    /// `access-denied`, as [`Snapshot::read`](datastore::Snapshot::read), and past the limit on the
    /// work of a filter.
    pub async fn read(&self, read: Read) -> Result<Tree> {
        let operation = if read.has_state() { Equivalent::Get } else { Equivalent::GetConfig };
        self.admit(operation, read.datastore())?.read(read).await
    }

    /// Changes a datastore in one transaction, if the user may run `edit-config` and make the
    /// difference.
    ///
    /// `change` sees all data. If a client's edit steers it, ask [`may_edit`](Self::may_edit) first.
    ///
    /// # Errors
    ///
    /// `access-denied`, or as [`datastore::Session::update`]. No error names what the user may not
    /// read.
    pub async fn update<R>(
        &self,
        datastore: &Datastore,
        change: impl FnOnce(&mut Tree) -> Result<R>,
    ) -> Result<R> {
        self.admit(Equivalent::EditConfig, datastore)?.update(datastore, change).await
    }

    /// Checks that the user may write what an edit of `target` names and the user may not read,
    /// even where that would change nothing. Otherwise success would confirm a guess.
    ///
    /// # Errors
    ///
    /// `access-denied`.
    pub fn may_edit(&self, target: &Tree, edit: &Tree) -> Result<()> {
        let (policy, edit) = (self.policy(), Proposal::Edit(edit.clone(), DefaultOperation::Merge));
        policy.check_proposal(target, &edit).map_err(|error| policy.conceal(error))
    }

    /// Checks that the user may run an operation that a transport implements itself.
    ///
    /// # Errors
    ///
    /// `access-denied`.
    #[cfg(feature = "netconf")]
    pub(crate) fn may_execute(&self, request: &Tree) -> Result<()> {
        let policy = self.policy();
        policy.check_operation(request).map_err(|error| policy.conceal(error))
    }

    /// Whether a notification may be sent to the user. A refusal is counted.
    pub fn may_receive(&self, notification: &Tree) -> bool {
        self.policy().may_receive(notification)
    }

    /// Waits for the next notification message of the subscriptions that it has made with
    /// [`call`](Self::call), as a transport sends it. Cancelling it loses nothing.
    ///
    /// # Errors
    ///
    /// Once it is closed, or has missed an event of `create-subscription`.
    pub async fn next_notification(&self) -> Result<String> {
        self.0.outbox.next().await
    }

    pub(crate) async fn kill(&self, killer: SessionId) {
        self.0.killed_by.get_or_init(|| killer);
        self.close().await;
    }

    #[cfg(feature = "netconf")]
    pub(crate) fn killed_by(&self) -> Option<SessionId> {
        self.0.killed_by.get().copied()
    }

    /// Releases its locks, rolls back its confirmed commit and ends its subscriptions. After this,
    /// every request fails.
    pub async fn close(&self) {
        self.0.stop.raise();
        self.0.store.close().await;
        self.0.is_closed.send_replace(true);
        self.server().0.publisher.end_all_for(&self.0.outbox);
    }

    /// Stops its requests, for a client that is gone. A transaction that has begun is finished.
    #[cfg(feature = "restconf")]
    pub(crate) fn abandon(&self) {
        self.0.stop.raise();
        self.0.is_closed.send_replace(true);
    }

    /// Waits until it is closed, as by `close-session` or another session's `kill-session`.
    pub async fn closed(&self) {
        // The sender lives as long as `self`.
        let _ = self.0.is_closed.subscribe().wait_for(|is_closed| *is_closed).await;
    }
}

pub(crate) fn closed() -> Error {
    Error::new(ErrorTag::OperationFailed, "the session is closed")
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("id", &self.id()).field("user", self.user()).finish()
    }
}
