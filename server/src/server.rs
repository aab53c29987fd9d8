//! What all sessions share.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::SystemTime;

use tokio::runtime::Handle;
use tokio::sync::broadcast;
use yang_runtime::__private::follow::observe;
use yang_runtime::datastore::{Datastores, SessionId};
use yang_runtime::schema::NodeKind;
use yang_runtime::{
    Content, Data, Dispatcher, Error, ErrorTag, Filter, Reader, Result, Schema, Trail, Tree,
};

use crate::access::Control;
use crate::notifications::{Event, Notifications};
use crate::offload::offload;
use crate::operations::{self, Rate};
use crate::simulation::Simulator;
use crate::subscriptions::{self, Definition, Publisher, Streams};
use crate::{Limits, User, capabilities, library, session};

/// How many notifications a subscriber may fall behind before it loses some.
const BACKLOG: usize = 4096;

/// The operations on a set of datastores, free of any transport. Clones are the same server.
#[derive(Clone)]
pub struct Server(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    datastores: Datastores,
    limits: Limits,
    content_id: String,
    /// What the server has put into `<operational>` about its schema.
    library: Tree,
    /// Its backlog takes memory, so it is made for the first subscriber.
    events: OnceLock<broadcast::Sender<Arc<Event>>>,
    pub(crate) simulator: OnceLock<Arc<Simulator>>,
    pub(crate) publisher: Arc<Publisher>,
    pub(crate) standard: Dispatcher,
    pub(crate) handlers: Dispatcher,
    pub(crate) access: Arc<Control>,
    pub(crate) comparisons: Rate,
    #[cfg_attr(not(feature = "netconf"), allow(dead_code))]
    pub(crate) has_partial_reads: bool,
    #[cfg(feature = "restconf")]
    pub(crate) fingerprints: operations::Fingerprints,
    /// What its NETCONF listeners share, once it has one.
    #[cfg(feature = "netconf")]
    pub(crate) netconf: OnceLock<crate::netconf::Common>,
    /// Whether it has a RESTCONF listener.
    #[cfg(feature = "restconf")]
    pub(crate) has_restconf: std::sync::atomic::AtomicBool,
    pub(crate) sessions: Mutex<HashMap<SessionId, Weak<session::State>>>,
}

/// The options of a [`Server`].
#[derive(Debug)]
#[must_use]
pub struct ServerBuilder {
    datastores: Datastores,
    handlers: Dispatcher,
    limits: Limits,
    recovery_users: Vec<String>,
    all_may_write: bool,
    has_partial_reads: bool,
    streams: Vec<Definition>,
    model: Option<Server>,
}

/// Has a server share all that follows from the schema with one that has the same schema and the
/// same kinds of datastore.
pub fn modelled_on(builder: ServerBuilder, model: &Server) -> ServerBuilder {
    ServerBuilder { model: Some(model.clone()), ..builder }
}

/// Whether access control, by the rules of now, lets a user write nothing at all.
pub fn is_read_only(server: &Server, user: &User) -> bool {
    server.0.access.policy(&server.datastores().snapshot(), user).is_read_only()
}

impl ServerBuilder {
    /// Adds handlers of the application's RPCs and actions.
    pub fn handlers(self, handlers: Dispatcher) -> Self {
        Self { handlers: self.handlers.merge(handlers), ..self }
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Exempts a user from access control (RFC 8341 section 3.3.3). Until there are rules, no other
    /// user may write.
    pub fn recovery_user(mut self, name: impl Into<String>) -> Self {
        self.recovery_users.push(name.into());
        self
    }

    /// Whether `/nacm/write-default` is `permit` for as long as it is not configured. Rules, and the
    /// nodes that a module marks as guarded, hold as ever.
    pub fn all_may_write(self, all_may_write: bool) -> Self {
        Self { all_may_write, ..self }
    }

    /// Whether a NETCONF read in which a provider fails returns the rest of the data, with a warning
    /// for each such provider. By default it fails. RESTCONF has no way to send both, so it fails.
    pub fn partial_reads(self, has_partial_reads: bool) -> Self {
        Self { has_partial_reads, ..self }
    }

    /// Adds a stream of the notifications that a filter selects, or for which
    /// it is true. They are in the stream `NETCONF` too, as all others.
    pub fn stream(
        mut self,
        name: impl Into<String>,
        description: impl Into<String>,
        filter: Filter,
    ) -> Self {
        self.streams.push(Definition {
            name: name.into(),
            description: description.into(),
            filter,
        });
        self
    }

    /// Makes the server, and puts its YANG library into `<operational>`.
    ///
    /// # Errors
    ///
    /// Outside a Tokio runtime, or if the schema's standard modules are not the standards', or if
    /// a stream has a faulty name or filter.
    pub fn build(self) -> Result<Server> {
        let Self {
            datastores,
            handlers,
            limits,
            recovery_users,
            all_may_write,
            has_partial_reads,
            streams,
            model,
        } = self;
        let runtime = Handle::try_current().map_err(|_| {
            Error::new(ErrorTag::OperationFailed, "a server has to be built inside a Tokio runtime")
        })?;
        let streams = Streams::new(streams, datastores.schema(), &limits)?;
        let publisher =
            Publisher::new(datastores.schema().clone(), limits.clone(), runtime.clone(), streams);
        let publisher = Arc::new(publisher);
        observe(&datastores, Arc::<Publisher>::downgrade(&publisher));
        datastores.run_on(move |task| drop(runtime.spawn(offload(task))));
        let model = model.as_ref().map(|model| &model.0);
        let content_id = match model {
            Some(model) => {
                datastores.push(|state| state.merge(&model.library))?;
                crate::mounts::publish(&datastores, &model.content_id)?;
                model.content_id.clone()
            }
            None => library::publish(&datastores)?,
        };
        let server = Server(Arc::new(Shared {
            publisher,
            content_id,
            library: yang_runtime::__private::supplied(&datastores),
            simulator: OnceLock::new(),
            access: Control::start(
                &datastores,
                recovery_users,
                all_may_write,
                model.map(|model| &*model.access),
            )?,
            standard: operations::dispatcher(datastores.schema()),
            comparisons: Rate::new(limits.compare_rate()),
            events: OnceLock::new(),
            #[cfg(feature = "restconf")]
            fingerprints: Default::default(),
            #[cfg(feature = "netconf")]
            netconf: OnceLock::new(),
            #[cfg(feature = "restconf")]
            has_restconf: false.into(),
            sessions: Mutex::default(),
            datastores,
            handlers,
            limits,
            has_partial_reads,
        }));
        subscriptions::provide(&server).map(|()| server)
    }
}

impl Server {
    /// Starts to describe a server of these datastores.
    pub fn builder(datastores: Datastores) -> ServerBuilder {
        let (handlers, limits) = (Dispatcher::new(), Limits::default());
        ServerBuilder {
            datastores,
            handlers,
            limits,
            recovery_users: Vec::new(),
            all_may_write: false,
            has_partial_reads: false,
            streams: Vec::new(),
            model: None,
        }
    }

    /// Its datastores, without access control.
    pub fn datastores(&self) -> &Datastores {
        &self.0.datastores
    }

    /// The schema of its datastores and messages.
    pub fn schema(&self) -> &Arc<Schema> {
        self.0.datastores.schema()
    }

    /// Its limits.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// The `content-id` of its YANG library.
    pub fn content_id(&self) -> &str {
        &self.0.content_id
    }

    /// The NETCONF capabilities of its operations, and those of its YANG 1 modules.
    pub fn capabilities(&self) -> Vec<String> {
        capabilities::of(&self.0.datastores, self.content_id())
    }

    /// Publishes a top-level notification. One inside a data node needs the keys above it, and so
    /// goes by [`notify_tree`](Self::notify_tree).
    ///
    /// # Errors
    ///
    /// If it is no notification of the schema, is one that the server sends about a subscription,
    /// such as `push-update`, or is not valid against `<operational>`.
    pub async fn notify(&self, notification: &impl Data) -> Result<()> {
        let reader = Reader::new().content(Content::Notification);
        self.notify_tree(reader.read_tree(self.schema(), notification.to_xml()?)?.value).await
    }

    /// Publishes the notification that a tree consists of, such as `path.to_tree(&value)` makes.
    ///
    /// # Errors
    ///
    /// As [`notify`](Self::notify).
    pub async fn notify_tree(&self, tree: Tree) -> Result<()> {
        let tree = self.rebound(tree, Content::Notification)?;
        let node = Trail::of_message(&tree).and_then(|trail| trail.node());
        let Some(node) = node.filter(|node| node.kind() == NodeKind::Notification) else {
            return Err(Error::new(ErrorTag::InvalidValue, "the data is not one notification"));
        };
        subscriptions::require_event(node)?;
        self.datastores().validate_message(&tree).await?;
        self.0.publisher.streams.publish(tree.clone());
        // It fails only if no one listens.
        let event = Arc::new(Event { time: SystemTime::now(), tree });
        let _ = self.0.events.get().map(|events| events.send(event));
        Ok(())
    }

    /// Receives each of the application's notifications from now on, without access control. Before
    /// one is passed to a user, ask [`Session::may_receive`](crate::Session::may_receive).
    pub fn notifications(&self) -> Notifications {
        Notifications(self.0.events.get_or_init(|| broadcast::Sender::new(BACKLOG)).subscribe())
    }

    /// A message in the server's schema, though generated types may have made it in their own.
    pub(crate) fn rebound(&self, message: Tree, content: Content) -> Result<Tree> {
        if Arc::ptr_eq(message.schema(), self.schema()) {
            return Ok(message);
        }
        Ok(Reader::new().content(content).read_tree(self.schema(), message.to_xml()?)?.value)
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("content_id", &self.content_id()).finish_non_exhaustive()
    }
}
