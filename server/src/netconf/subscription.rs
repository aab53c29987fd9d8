//! Event notifications (RFC 5277), without replay.

use std::pin::Pin;

use yang_protocol::__private::leaf;
use yang_protocol::netconf::write_notification;
use yang_runtime::{Error, ErrorInfo, ErrorTag, Filter, InstanceIdentifier, Query, Result, Tree};

use super::monitoring::date_and_time;
use super::service::parameter;
use crate::notifications::{Event, Notifications};
use crate::offload::offload;
use crate::{Server, Session};

pub(super) const MODULE: &str = "notifications";
pub(super) const STREAMS_MODULE: &str = "nc-notifications";
pub(super) const RPC: &str = "notifications:create-subscription";
pub(super) const CAPABILITIES: [&str; 2] = [
    "urn:ietf:params:netconf:capability:notification:1.0",
    "urn:ietf:params:netconf:capability:interleave:1.0",
];

const STREAM: &str = "NETCONF";

/// The state data of RFC 5277 section 3.2.5.
pub(super) fn streams() -> String {
    let stream = leaf("name", STREAM)
        + &leaf("description", "Every notification of this server.")
        + &leaf("replaySupport", false);
    format!(
        "<netconf xmlns=\"urn:ietf:params:xml:ns:netmod:notification\">\
         <streams><stream>{stream}</stream></streams></netconf>"
    )
}

pub(super) struct Subscription {
    events: Notifications,
    query: Option<Query>,
    /// The event that is being judged and written.
    pending: Option<Pending>,
}

type Pending = Pin<Box<dyn Future<Output = Result<Option<String>>> + Send>>;

impl Subscription {
    pub(super) fn create(server: &Server, request: &Tree) -> Result<Self> {
        let refuse = |tag, element: &str, message: &str| {
            Err(Error::new(tag, message).with_info(ErrorInfo::BadElement(element.into())))
        };
        let get = |name| parameter(request, RPC, name);
        if get("stream")?.is_some_and(|stream| stream.as_str() != Some(STREAM)) {
            return refuse(ErrorTag::InvalidValue, "stream", "the only stream is NETCONF");
        }
        if get("startTime")?.is_some() {
            return refuse(ErrorTag::OperationFailed, "startTime", "the stream has no replay");
        }
        if get("stopTime")?.is_some() {
            return refuse(ErrorTag::MissingElement, "startTime", "a stopTime needs a startTime");
        }
        let work = server.limits().xpath_work();
        let filter = request.anydata(format!("/{RPC}/filter").parse::<InstanceIdentifier>()?)?;
        let filter = filter.map(Filter::of_element).transpose()?.map(Filter::into_condition);
        let query = filter.map(|filter| Query::new().filter(filter).max_work(work));
        // A faulty filter is refused now, and not when the first event comes.
        query.as_ref().map(|query| Tree::new(server.schema()).query(query)).transpose()?;
        Ok(Self { events: server.notifications(), query, pending: None })
    }

    /// The next notification for this session. Cancelling it loses nothing.
    ///
    /// RFC 5277 has no way to tell a client of a gap, so an error has to end the session.
    pub(super) async fn next(&mut self, session: &Session) -> Result<String> {
        loop {
            if let Some(pending) = &mut self.pending {
                let message = pending.await;
                self.pending = None;
                if let Some(message) = message? {
                    return Ok(message);
                }
            }
            let event = self.events.next().await?;
            let (session, query) =
                (session.clone(), self.query.clone().map(|query| query.stop_on(session.stop())));
            let write = async move { message(&event, &session, query.as_ref()) };
            self.pending = Some(Box::pin(offload(write)));
        }
    }
}

/// `None` if the event is not for this session.
fn message(event: &Event, session: &Session, query: Option<&Query>) -> Result<Option<String>> {
    let passes = |query| event.tree.query(query).map(|selected| !selected.is_empty());
    if !session.may_receive(&event.tree) || !query.map_or(Ok(true), passes)? {
        return Ok(None);
    }
    write_notification(&date_and_time(event.time).to_string(), &event.tree).map(Some)
}
