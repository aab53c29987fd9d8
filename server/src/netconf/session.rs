//! One session, from the hello to the end of the stream.

use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::time::{sleep, timeout};
use tracing::Instrument;
use yang_protocol::netconf::{Envelope, FramingError, Hello, Operation, Request, Stage};
use yang_runtime::{Error, ErrorTag, QName, Result};

use super::incoming;
use super::monitoring::{Listed, Source};
use super::service::Service;
use super::wire::{Wire, WireError};
use crate::Session;
use crate::offload::offload;
use crate::simulation::Disturbance;
use crate::subscriptions::{self, Ending};

/// How long a session that has been closed gets to send the reply that it is working on.
const GRACE: Duration = Duration::from_secs(1);

/// Why a session ended, other than by `close-session` or `kill-session`.
#[derive(Debug, thiserror::Error)]
enum Dropped {
    #[error("the client closed the stream")]
    Gone,
    #[error("no hello came in the time to log in")]
    NoHello,
    #[error("{0}")]
    BadHello(Error),
    #[error(transparent)]
    Wire(#[from] WireError),
    #[error("a rule of the simulation says so")]
    Simulated,
    /// Only the tag is shown: the message may quote data.
    #[error("a notification could not be delivered ({})", .0.tag())]
    Subscription(Error),
}

struct Engine<'a, S> {
    service: &'a Service,
    session: &'a Session,
    wire: Wire<S>,
    listed: Listed<'a>,
}

pub(super) async fn serve(
    service: &Service,
    stream: impl AsyncRead + AsyncWrite,
    session: Session,
    source: Source,
    stop: impl Future<Output = ()>,
) -> bool {
    let (id, user, monitor) = (session.id(), session.user().name(), service.monitor());
    let span = tracing::info_span!("session", %id, user);
    let wire = Wire::new(stream, service.server().limits().message_size());
    let listed = monitor.list(id, user, source);
    let engine = Engine { service, session: &session, wire, listed };
    let publisher = &service.server().0.publisher;
    publisher.session_started(id, user);
    let mut is_stopped = false;
    // Closing may roll back a commit, which is a whole transaction.
    let close = || {
        let session = session.clone();
        offload(async move { session.close().await })
    };
    let cut_off = async {
        tokio::select! {
            () = stop => {
                is_stopped = true;
                close().await;
            }
            () = session.closed() => {}
        }
        sleep(GRACE).await;
    };
    let result = tokio::select! {
        biased;
        () = cut_off => Ok(()),
        result = engine.run().instrument(span.clone()) => result,
    };
    close().await;
    let ending = match (&result, session.killed_by()) {
        (_, Some(killer)) => Ending::Killed(killer),
        (Ok(()), _) if !is_stopped => Ending::Closed,
        (Err(Dropped::NoHello), _) => Ending::Timeout,
        (Err(Dropped::BadHello(_)), _) => Ending::BadHello,
        (Err(Dropped::Subscription(_)), _) => Ending::Other,
        _ => Ending::Dropped,
    };
    publisher.session_ended(id, user, ending);
    match &result {
        Ok(()) if !is_stopped => {}
        Err(Dropped::BadHello(_)) => monitor.in_bad_hellos.increment(),
        _ => monitor.dropped_sessions.increment(),
    }
    let Err(reason) = result else {
        tracing::info!(parent: &span, "closed");
        return true;
    };
    tracing::info!(parent: &span, %reason, "dropped");
    matches!(reason, Dropped::Gone)
}

/// RFC 5277 gives its own errors the `error-type` of a request that cannot be read (sections 2.1.1
/// and 6.5).
fn stage_of(rpc: Option<&QName>, error: &Error) -> Stage {
    match (rpc.map(|rpc| rpc.as_str()), error.tag()) {
        (
            Some("notifications:create-subscription"),
            ErrorTag::MissingElement | ErrorTag::BadElement | ErrorTag::OperationFailed,
        ) => Stage::Reading,
        _ => Stage::Running,
    }
}

/// A session that is closed has no more, but may still have a reply to send.
async fn next_event(session: &Session) -> Result<String> {
    match session.next_notification().await {
        Err(_) if session.require_open().is_err() => std::future::pending().await,
        next => next,
    }
}

impl<S: AsyncRead + AsyncWrite> Engine<'_, S> {
    async fn run(mut self) -> Result<(), Dropped> {
        let time = self.service.server().limits().login_time();
        timeout(time, self.greet()).await.map_err(|_| Dropped::NoHello)??;
        loop {
            // Requests and events take turns, so that a flood of one does not starve the other.
            let wire = &mut self.wire;
            let next = async {
                tokio::select! {
                    message = wire.receive() => Ok(message),
                    event = next_event(self.session) => Err(event),
                }
            };
            let next = tokio::select! {
                biased;
                () = self.session.closed() => return Ok(()),
                next = next => next,
            };
            match next {
                Ok(Ok(Some(message))) => self.answer(message).await?,
                Ok(Ok(None)) => return Err(Dropped::Gone),
                Ok(Err(error)) => return Err(self.give_up(error).await),
                Err(event) => self.notify(event).await?,
            }
        }
    }

    async fn greet(&mut self) -> Result<(), Dropped> {
        let hello =
            Hello::new(self.service.capabilities()).with_session_id(self.session.id().get());
        self.wire.send(&hello.write()).await?;
        let message = self.wire.receive().await?.ok_or(Dropped::Gone)?;
        let nesting = self.service.server().limits().nesting();
        let framing = offload(async move { incoming::hello(&message, nesting) }).await;
        self.wire.set_framing(framing.map_err(Dropped::BadHello)?);
        Ok(())
    }

    /// Tells the client why its stream cannot be read any further.
    async fn give_up(&mut self, error: WireError) -> Dropped {
        if let WireError::Framing(fault) = &error {
            let tag = match fault {
                FramingError::TooBig(_) => ErrorTag::TooBig,
                _ => ErrorTag::MalformedMessage,
            };
            self.listed.count(|counters| &counters.in_bad_rpcs);
            let error = Error::new(tag, fault.to_string());
            let reply = self.refusal(error, Stage::Reading, Envelope::default()).await;
            let _ = timeout(GRACE, self.wire.send_framed(&reply)).await;
        }
        error.into()
    }

    async fn notify(&mut self, event: Result<String>) -> Result<(), Dropped> {
        self.wire.send(&event.map_err(Dropped::Subscription)?).await?;
        self.listed.count(|counters| &counters.out_notifications);
        Ok(())
    }

    async fn answer(&mut self, message: Vec<u8>) -> Result<(), Dropped> {
        let server = self.service.server().clone();
        let read =
            async move { incoming::request(&message, server.schema(), server.limits().nesting()) };
        let Request { envelope, operation, .. } = offload(read).await;
        let (result, stage) = match operation {
            Ok(operation) => {
                self.listed.count(|counters| &counters.in_rpcs);
                tracing::debug!(rpc = operation.rpc.as_ref().map_or("action", |rpc| rpc.as_str()));
                let rpc = operation.rpc.clone();
                let result = self.execute_disturbed(operation, envelope.clone()).await?;
                let stage = result.as_ref().err().map(|error| stage_of(rpc.as_ref(), error));
                (result, stage.unwrap_or(Stage::Running))
            }
            Err(error) => {
                self.listed.count(|counters| &counters.in_bad_rpcs);
                (Err(error), Stage::Reading)
            }
        };
        let reply = match result {
            Ok(reply) => reply,
            Err(error) => self.refusal(error, stage, envelope).await,
        };
        Ok(self.wire.send_framed(&reply).await?)
    }

    fn refusal(
        &self,
        error: Error,
        stage: Stage,
        envelope: Envelope,
    ) -> impl Future<Output = Vec<u8>> + use<S> {
        // The message is not logged, since it may quote a secret that the client sent.
        tracing::debug!(tag = %error.tag(), "rpc-error");
        self.listed.count(|counters| &counters.out_rpc_errors);
        let (framing, schema) = (self.wire.framing(), self.service.server().schema().clone());
        offload(async move { framing.encode(&envelope.refusal(&error, stage, framing, &schema)) })
    }

    /// As [`execute`](Self::execute), with the faults of a simulation.
    async fn execute_disturbed(
        &mut self,
        operation: Operation,
        envelope: Envelope,
    ) -> Result<Result<Vec<u8>>, Dropped> {
        match self.session.disturb(&operation.input).await {
            Ok(Disturbance::None) => self.execute(operation, envelope).await,
            Ok(Disturbance::DropRequest) => Err(Dropped::Simulated),
            Ok(Disturbance::DropReply) => {
                self.execute(operation, envelope).await.and(Err(Dropped::Simulated))
            }
            Err(error) => Ok(Err(error)),
        }
    }

    /// The framed reply, unless the operation fails. Notifications go on while it runs.
    async fn execute(
        &mut self,
        operation: Operation,
        envelope: Envelope,
    ) -> Result<Result<Vec<u8>>, Dropped> {
        let framing = self.wire.framing();
        let (service, session, input) =
            (self.service.clone(), self.session.clone(), operation.input);
        let rpc = operation.rpc.as_ref().map(|rpc| rpc.as_str());
        // The reply to these has to come before what they bring about (RFC 8639 section 2.6).
        let node = yang_runtime::Trail::of_message(&input).and_then(|trail| trail.node());
        let is_about_subscription = node.is_some_and(subscriptions::handles);
        let is_get_schema = rpc == Some("ietf-netconf-monitoring:get-schema");
        let mut call = Box::pin(offload(async move {
            let reply = if is_get_schema {
                session.may_execute(&input)?;
                envelope.reply(&service.get_schema(&input)?)
            } else {
                let (output, missing) = session.run_partly(input).await?;
                envelope.reply_with_warnings(
                    output.output_to_xml()?,
                    &missing,
                    framing,
                    output.schema(),
                )
            };
            Ok(framing.encode(&reply))
        }));
        loop {
            tokio::select! {
                biased;
                reply = &mut call => return Ok(reply),
                error = self.wire.read_ahead() => return Err(error.into()),
                event = next_event(self.session), if !is_about_subscription => {
                    // The call must not wait for the client: it may hold the lock of all writers.
                    let mut sending = std::pin::pin!(self.notify(event));
                    tokio::select! {
                        sent = &mut sending => sent?,
                        reply = &mut call => return sending.await.map(|()| reply),
                    }
                }
            }
        }
    }
}
