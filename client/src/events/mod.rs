//! Streams of notifications (RFC 5277, RFC 8040 section 6), and of a datastore's updates.

mod push;
pub(crate) mod queue;
mod stream;

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::{Context, Poll, ready};

use yang_protocol::__private::{PushUpdate, Pushed, event_time};
use yang_runtime::__private::remote;
use yang_runtime::{Content, Data, Finding, InstanceIdentifier, Schema, Trail, Tree};

pub use self::push::Trigger;
use self::queue::Receiver;
pub use self::stream::EventStream;
use crate::client::{Client, Link};
use crate::error::{Error, ErrorKind, Result};
use crate::netconf::Lease;

/// A notification, or the new value of what is followed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event<T> {
    /// The `eventTime`, as the device wrote it.
    pub time: String,
    /// Where it is, with the keys of the entries that a nested notification belongs to.
    pub path: InstanceIdentifier,
    /// What it says.
    pub value: T,
    /// What did not fit the schema, and was skipped or repaired.
    pub findings: Vec<Finding>,
}

/// Makes a value of a notification, with its path, unless that is another notification.
type Convert<T> = fn(Tree) -> yang_runtime::Result<Option<(InstanceIdentifier, T)>>;

/// Makes an event of a message, unless that is for somebody else.
type Decode<T> = Box<dyn FnMut(&[u8]) -> Result<Option<Event<T>>> + Send + Sync>;

/// Events as they come. It is also a `Stream`, and keeps its session open.
///
/// No event is lost in silence. After an error of the kind `Data`, for one event, it goes on; after
/// any other it ends.
#[must_use = "events are lost unless they are read"]
pub struct Subscription<T> {
    /// Over RESTCONF there is none: it ends with its stream. It is dropped before the session.
    lease: Option<Arc<Lease>>,
    client: Client,
    /// `None` once it has ended.
    messages: Option<Receiver>,
    decode: Decode<T>,
}

impl<T> Subscription<T> {
    /// Waits for the next event. Cancelling it loses nothing.
    pub async fn next(&mut self) -> Option<Result<Event<T>>> {
        std::future::poll_fn(|context| self.poll(context)).await
    }

    fn poll(&mut self, context: &mut Context<'_>) -> Poll<Option<Result<Event<T>>>> {
        while let Some(messages) = &mut self.messages {
            let Some(message) = ready!(messages.poll(context)) else { break };
            match message.and_then(|message| (self.decode)(&message)).transpose() {
                None => {}
                Some(Err(error)) if error.kind() != ErrorKind::Data => {
                    (self.messages, self.lease) = (None, None);
                    return Poll::Ready(Some(Err(error)));
                }
                event => return Poll::Ready(event),
            }
        }
        Poll::Ready(None)
    }
}

impl<T> futures_util::Stream for Subscription<T> {
    type Item = Result<Event<T>>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.get_mut().poll(context)
    }
}

impl<T> std::fmt::Debug for Subscription<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Subscription").field("client", &self.client).finish_non_exhaustive()
    }
}

impl Client {
    /// The notifications of one generated type in a stream, such as `NETCONF`.
    ///
    /// # Errors
    ///
    /// If the device has no such stream. A NETCONF session can have one stream, and any number of
    /// subscriptions to it, of which only the first can have a replay. It can
    /// [`follow`](Self::follow) beside that.
    pub async fn notifications<N: Data>(
        &self,
        stream: impl Into<EventStream>,
    ) -> Result<Subscription<N>> {
        self.subscribe(&stream.into(), remote::schema_of::<N>(), |tree| tree.message()).await
    }

    /// All notifications in a stream, each as a tree. That is empty for one that the schema lacks,
    /// which is among the findings.
    ///
    /// # Errors
    ///
    /// As [`notifications`](Self::notifications).
    pub async fn notification_trees(
        &self,
        stream: impl Into<EventStream>,
        schema: &Arc<Schema>,
    ) -> Result<Subscription<Tree>> {
        let whole = |tree: Tree| {
            Ok(Some((Trail::of_message(&tree).unwrap_or_default().path(), tree.clone())))
        };
        self.subscribe(&stream.into(), schema, whole).await
    }

    async fn subscribe<T: 'static>(
        &self,
        stream: &EventStream,
        schema: &Arc<Schema>,
        convert: Convert<T>,
    ) -> Result<Subscription<T>> {
        let (messages, id, lease) = match self.link() {
            Link::Netconf(netconf) => {
                let (messages, lease) = self.timed(netconf.subscribe(stream)).await?;
                (messages, lease.as_ref().map(|lease| lease.id), lease)
            }
            Link::Restconf(restconf) => {
                let (messages, id) = self.timed(restconf.subscribe(stream)).await?;
                (messages, id, None)
            }
        };
        let own = lease.as_ref().map(Arc::downgrade).unwrap_or_default();
        let (schema, root) = (schema.clone(), InstanceIdentifier::default());
        let decode = Box::new(move |message: &[u8]| {
            if let Ok(Some(update)) = PushUpdate::read(message)
                && !is_event(update, id, own.upgrade())?
            {
                return Ok(None);
            }
            let read = remote::read_below(&schema, &root, Content::Notification, message)?;
            let (time, findings) = (event_time(message).unwrap_or_default(), read.findings);
            Ok::<_, Error>(convert(read.value)?.map(|(path, value)| Event {
                time,
                path,
                value,
                findings,
            }))
        });
        Ok(Subscription { lease, client: self.clone(), messages: Some(messages), decode })
    }
}

/// Whether a notification about a subscription is one of the events of the stream with this id.
fn is_event(update: PushUpdate, id: Option<u32>, lease: Option<Arc<Lease>>) -> Result<bool> {
    let is_own = id.is_some() && update.id == id;
    let (Pushed::State(name, reason), true) = (update.content, is_own) else { return Ok(false) };
    let deed = match name.as_str() {
        "subscription-terminated" => {
            lease.iter().for_each(|lease| lease.is_over.store(true, Ordering::Relaxed));
            "ended"
        }
        // It need not send what happens until it resumes (RFC 8639 section 2.7.4).
        "subscription-suspended" => "suspended",
        other => return Ok(other == "replay-completed"),
    };
    let message = format!("the device has {deed} the subscription: {reason}");
    Err(Error::new(ErrorKind::Interrupted, message))
}
