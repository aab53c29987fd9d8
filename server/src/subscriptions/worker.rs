//! The task of one subscription: its states (RFC 8639 section 2.4.1), whatever it is to.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until, timeout, timeout_at};
use tracing::Instrument;
use yang_runtime::datastore::{Datastore, Read, Snapshot};
use yang_runtime::{Error, ErrorTag, Result};

use super::events::Events;
use super::on_change::Following;
use super::periodic::Periodic;
use super::refusal::Reason;
use super::subscription::{End, Kind, Phase, Subscription};
use super::terms::{Target, Terms, Trigger};
use super::{Publisher, messages};
use crate::access::Policy;
use crate::offload::offload;
use crate::server::Shared;
use crate::{Server, lock};

/// How long a full outbox may hold a subscription back before that counts as a suspension, and how
/// long one rests after it has failed.
const PATIENCE: Duration = Duration::from_secs(1);

/// What a source works with.
pub(super) struct Context {
    pub(super) server: Server,
    pub(super) subscription: Arc<Subscription>,
    pub(super) terms: Arc<Terms>,
}

impl Context {
    pub(super) fn policy(&self, snapshot: &Snapshot) -> Arc<Policy> {
        Arc::new(self.server.0.access.policy(snapshot, &self.subscription.user))
    }

    /// What is subscribed to, as the gate lets the user read it.
    pub(super) fn read(&self, datastore: &Datastore, policy: &Arc<Policy>) -> Read {
        let read = Read::new(datastore.clone()).query(self.terms.query.clone().unwrap_or_default());
        crate::operations::restricted(read, policy, &self.server, self.subscription.stop.clone())
    }
}

/// What a turn of a source has brought.
pub(super) enum Produced {
    Nothing,
    Record(String),
    /// A notification of the subscription's state.
    State(String),
    /// It has fallen behind, and something is lost. The next turn goes on after that.
    Gap,
}

enum Source {
    Events(Events),
    Periodic(Periodic),
    OnChange(Box<Following>),
}

struct Worker {
    context: Context,
    source: Source,
    suspended_since: Option<Instant>,
    /// Whether the receiver has yet to be told of new terms. That too waits for room.
    owes_terms: bool,
}

/// Ends the subscription, also if its task panics or its runtime stops.
struct Guard(Arc<Publisher>, Arc<Subscription>);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.end(&self.1, End::Terminated(Reason::NoSuchSubscription));
    }
}

pub(super) fn start(server: &Server, subscription: Arc<Subscription>) {
    let guard = Guard(server.0.publisher.clone(), subscription.clone());
    let span = tracing::info_span!("subscription", id = subscription.id.0);
    // What happens after the reply has to be seen, so the source starts before it.
    let worker = subscription.session().map(|_| Worker::new(server.clone(), subscription.clone()));
    let shared = Arc::downgrade(&server.0);
    let task = async move {
        let Guard(publisher, subscription) = &guard;
        let work = async {
            match worker {
                Some(worker) => worker.run().await,
                None => run_once_fetched(shared, publisher, subscription).await,
            }
        };
        tokio::select! {
            biased;
            () = subscription.reaches(Phase::Over) => {}
            end = work => publisher.end(subscription, end),
        }
    };
    server.0.publisher.runtime.spawn(offload(task).instrument(span));
}

async fn run_once_fetched(
    shared: Weak<Shared>,
    publisher: &Publisher,
    subscription: &Arc<Subscription>,
) -> End {
    let (terms, time) = (subscription.terms(), publisher.limits.suspension_time());
    let events = match &terms.target {
        Target::Stream(stream, start) => Some(Events::new(stream, *start)),
        Target::Datastore(..) => None,
    };
    let is_fetched = timeout(time, subscription.reaches(Phase::Running)).await.is_ok();
    let Some(server) = shared.upgrade().filter(|_| is_fetched) else { return End::Withdrawn };
    let mut worker = Worker::new(Server(server), subscription.clone());
    if let Some(events) = events {
        worker.source = Source::Events(events);
    }
    worker.run().await
}

impl Worker {
    fn new(server: Server, subscription: Arc<Subscription>) -> Self {
        let context = Context { server, terms: subscription.terms(), subscription };
        let source = match &context.terms.target {
            Target::Stream(stream, start) => Source::Events(Events::new(stream, *start)),
            Target::Datastore(datastore, Trigger::Periodic { period, anchor }) => {
                Source::Periodic(Periodic::new(datastore.clone(), *period, *anchor))
            }
            Target::Datastore(datastore, Trigger::OnChange(terms)) => Source::OnChange(Box::new(
                Following::new(&context, datastore.clone(), terms.clone()),
            )),
        };
        Self { context, source, suspended_since: None, owes_terms: false }
    }

    async fn run(mut self) -> End {
        loop {
            if let Err(end) = self.step().await {
                return end;
            }
        }
    }

    fn has_state(&self) -> bool {
        !matches!(self.context.subscription.kind, Kind::Created(_))
    }

    async fn step(&mut self) -> Result<(), End> {
        self.take_new_terms()?;
        let subscription = self.context.subscription.clone();
        let stop = self.context.terms.stop.map(|(_, instant)| instant);
        let due = match &mut self.source {
            _ if self.owes_terms => Some(Instant::now()),
            // It resumes whether or not another event comes.
            Source::Events(events) => (events.is_ready(&self.context)
                || self.suspended_since.is_some())
            .then(Instant::now),
            Source::Periodic(periodic) => Some(periodic.due),
            Source::OnChange(following) => following.due(&self.context),
        };
        let (now, is_stream) = (Instant::now(), matches!(self.source, Source::Events(_)));
        let is_due = due.is_some_and(|due| due <= now);
        // A stream still has the events from before its stop time to send.
        if stop.is_some_and(|stop| stop <= now) && !(is_stream && is_due) {
            return Err(End::Expired);
        }
        if !is_due {
            let alarm = due.into_iter().chain(stop).min();
            let event = async {
                match &mut self.source {
                    Source::Events(events) => events.changed().await,
                    _ => std::future::pending().await,
                }
            };
            tokio::select! {
                () = subscription.wakeup.notified() => {}
                () = event => {}
                () = sleep_until(alarm.unwrap_or(now)), if alarm.is_some() => {}
            }
            return Ok(());
        }
        if !subscription.outbox.has_room() {
            return self.wait_for_room().await;
        }
        if std::mem::take(&mut self.owes_terms) {
            let message = messages::modified(self.context.server.schema(), &subscription);
            subscription.send(message.or(Err(End::Terminated(Reason::FilterUnavailable)))?);
            // This also says that it has resumed (RFC 8639 section 2.7.2).
            if self.activate() {
                self.source.catch_up();
            }
            return Ok(());
        }
        let turn = subscription.outbox.turn.lock().await;
        let produced = match &mut self.source {
            Source::Events(events) => events.produce(&self.context),
            Source::Periodic(periodic) => periodic.produce(&self.context).await,
            Source::OnChange(following) => following.produce(&self.context),
        };
        drop(turn);
        self.deliver(produced).await
    }

    async fn deliver(&mut self, produced: Result<Produced>) -> Result<(), End> {
        let subscription = self.context.subscription.clone();
        match produced {
            Ok(Produced::Nothing) => self.resume(),
            Ok(Produced::State(message)) => {
                self.resume();
                subscription.send(message);
            }
            Ok(Produced::Record(message)) => {
                self.resume();
                subscription.sent.fetch_add(1, Ordering::Relaxed);
                subscription.send(message);
            }
            Ok(Produced::Gap) if self.has_state() => {
                _ = self.suspend(Reason::InsufficientResources)
            }
            Err(error) if self.has_state() => {
                tracing::debug!(tag = %error.tag(), "an update could not be made");
                if self.suspend(Reason::InsufficientResources) <= Instant::now() {
                    return Err(End::Terminated(Reason::SuspensionTimeout));
                }
                self.source.drop_backlog(&subscription);
                sleep(PATIENCE).await;
            }
            // RFC 5277 has no way to tell of a gap, so the session has to end.
            Ok(Produced::Gap) | Err(_) => {
                let slow =
                    || Error::new(ErrorTag::ResourceDenied, "the receiver has missed events");
                subscription.outbox.end(produced.err().unwrap_or_else(slow));
                return Err(End::Expired);
            }
        }
        Ok(())
    }

    async fn wait_for_room(&mut self) -> Result<(), End> {
        let subscription = self.context.subscription.clone();
        if timeout(PATIENCE, subscription.outbox.room()).await.is_ok() || !self.has_state() {
            return Ok(());
        }
        let deadline = self.suspend(Reason::UnsupportableVolume);
        self.source.drop_backlog(&subscription);
        let stop = self.context.terms.stop.map(|(_, instant)| instant);
        let stop = stop.filter(|stop| *stop < deadline && *stop > Instant::now());
        let relief = async {
            tokio::select! {
                () = subscription.outbox.room() => {}
                () = subscription.new_terms() => {}
            }
        };
        match timeout_at(stop.unwrap_or(deadline), relief).await {
            Err(_) if stop.is_none() => Err(End::Terminated(Reason::SuspensionTimeout)),
            _ => Ok(()),
        }
    }

    /// Returns when the suspension will have lasted too long.
    fn suspend(&mut self, reason: Reason) -> Instant {
        let Context { subscription, server, .. } = &self.context;
        let since = self.suspended_since.get_or_insert_with(|| {
            tracing::info!(reason = reason.identity().1, "suspended");
            subscription.is_suspended.store(true, Ordering::Relaxed);
            subscription.send(messages::state(
                subscription,
                "subscription-suspended",
                Some(reason),
            ));
            Instant::now()
        });
        *since + server.limits().suspension_time().min(Duration::from_secs(u32::MAX.into()))
    }

    /// Returns whether it was suspended.
    fn activate(&mut self) -> bool {
        self.context.subscription.is_suspended.store(false, Ordering::Relaxed);
        self.suspended_since.take().is_some()
    }

    fn resume(&mut self) {
        if self.activate() {
            let subscription = &self.context.subscription;
            subscription.send(messages::state(subscription, "subscription-resumed", None));
        }
    }

    /// Those of `modify-subscription`, or of a change to the configured filter that it names.
    fn take_new_terms(&mut self) -> Result<(), End> {
        let Context { server, subscription, .. } = &self.context;
        let (is_modified, has_new_filters) = {
            let mut mail = lock(&subscription.mail);
            (std::mem::take(&mut mail.has_new_terms), std::mem::take(&mut mail.has_new_filters))
        };
        let (mut has_new_filter, gone) = (false, End::Terminated(Reason::FilterUnavailable));
        let terms = subscription.terms();
        if let Some(name) = terms.filter_name.as_ref().filter(|_| has_new_filters) {
            let mut draft = terms.draft();
            let found = terms.target.configured_filter(server, &subscription.user, name);
            draft.selection = found.ok_or(gone)?;
            has_new_filter = draft.selection != terms.selection;
            if has_new_filter {
                let new = draft.check(server, true).or(Err(gone))?;
                server.0.publisher.set_terms(subscription, Some(&terms), new);
            }
        }
        if !is_modified && !has_new_filter {
            return Ok(());
        }
        // RFC 8639 section 2.7.2, and RFC 8650 section 3.4.
        self.owes_terms |= has_new_filter || subscription.session().is_none();
        // The reply may overtake `subscription-suspended`, so it cannot be what lifts that, and
        // `subscription-resumed` is for unmodified terms (RFC 8639 sections 2.4.3 and 2.7.5).
        if let Some(since) = self.suspended_since.as_mut().filter(|_| is_modified) {
            (*since, self.owes_terms) = (Instant::now(), true);
        }
        let new = subscription.terms();
        let old = std::mem::replace(&mut self.context.terms, new.clone());
        match (&mut self.source, &new.target) {
            (Source::Periodic(own), Target::Datastore(_, Trigger::Periodic { period, anchor })) => {
                own.modify(*period, *anchor);
            }
            (Source::OnChange(own), Target::Datastore(_, Trigger::OnChange(terms))) => {
                own.modify(terms.clone(), old.selection != new.selection);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Source {
    /// Goes on without telling of what is lost so far, as the suspension has said that.
    fn catch_up(&mut self) {
        match self {
            Self::Events(events) => events.catch_up(),
            Self::Periodic(periodic) => periodic.catch_up(),
            Self::OnChange(following) => following.catch_up(),
        }
    }

    /// A subscription that rests holds on to no past states.
    fn drop_backlog(&self, subscription: &Subscription) {
        if let Self::OnChange(_) = self {
            lock(&subscription.mail).lose_steps();
        }
    }
}
