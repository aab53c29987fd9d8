//! One subscription, as requests and its task share it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use tokio::sync::{Notify, watch};
use yang_runtime::datastore::{SessionId, Snapshot};
use yang_runtime::{Format, InstanceIdentifier, Result, Stop};

use super::changes::BACKLOG;
use super::refusal::Reason;
use super::terms::{Target, Terms, Trigger};
use super::{Moment, Outbox, Publisher, Registry, messages};
use crate::session::Transport;
use crate::{User, lock};

/// The `subscription-id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Id(pub(super) u32);

/// How it came about, which decides who may change it and what its receiver can be told.
#[derive(PartialEq)]
pub(super) enum Kind {
    /// By `create-subscription`. It has no id for the client, and no notifications of its state.
    Created(SessionId),
    /// By a session, which receives it.
    Established(SessionId),
    /// Over RESTCONF. It begins with a GET of this URI, which ends in the token.
    Posted { uri: String, token: String },
}

pub(super) struct Subscription {
    pub(super) id: Id,
    pub(super) kind: Kind,
    pub(super) user: User,
    pub(super) format: Format,
    pub(super) is_on_change: bool,
    pub(super) outbox: Arc<Outbox>,
    pub(super) stop: Stop,
    pub(super) terms: Mutex<Arc<Terms>>,
    /// When its first periodic update was made: the anchor, unless it has been given one.
    pub(super) first_update: OnceLock<Moment>,
    pub(super) mail: Mutex<Mail>,
    pub(super) wakeup: Notify,
    pub(super) phase: watch::Sender<Phase>,
    pub(super) is_suspended: AtomicBool,
    pub(super) sent: AtomicU64,
    pub(super) excluded: AtomicU64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Unfetched,
    Running,
    Over,
}

/// What its task has not seen yet.
#[derive(Default)]
pub(super) struct Mail {
    pub(super) steps: std::collections::VecDeque<Step>,
    /// The datastores when its URI was fetched.
    pub(super) first: Option<Snapshot>,
    pub(super) has_lost_steps: bool,
    pub(super) has_new_terms: bool,
    pub(super) has_new_filters: bool,
    pub(super) wants_sync: bool,
}

/// One change of the datastores, with those of its regions that the subscription may see.
pub(super) struct Step {
    pub(super) snapshot: Snapshot,
    pub(super) regions: Vec<InstanceIdentifier>,
}

impl Mail {
    pub(super) fn add(&mut self, step: Step) {
        if self.steps.len() >= BACKLOG {
            self.lose_steps();
        }
        self.steps.extend((!self.has_lost_steps).then_some(step));
    }

    pub(super) fn lose_steps(&mut self) {
        self.steps.clear();
        self.has_lost_steps = true;
    }
}

impl Subscription {
    pub(super) fn terms(&self) -> Arc<Terms> {
        lock(&self.terms).clone()
    }

    pub(super) fn post(&self, change: impl FnOnce(&mut Mail)) {
        change(&mut lock(&self.mail));
        self.wakeup.notify_one();
    }

    pub(super) fn session(&self) -> Option<SessionId> {
        match self.kind {
            Kind::Created(id) | Kind::Established(id) => Some(id),
            Kind::Posted { .. } => None,
        }
    }

    /// Waits until its task has new terms to look at.
    pub(super) async fn new_terms(&self) {
        let has_some = |mail: &Mail| mail.has_new_terms || mail.has_new_filters;
        while !has_some(&lock(&self.mail)) {
            self.wakeup.notified().await;
        }
    }

    /// Queues a message, unless the subscription is over.
    pub(super) fn send(&self, message: String) {
        // Under the lock of the phase, so that none follows the end.
        let phase = self.phase.borrow();
        if *phase != Phase::Over {
            self.outbox.push(self.id, message);
        }
    }

    pub(super) async fn reaches(&self, wanted: Phase) {
        _ = self.phase.subscribe().wait_for(|phase| *phase == wanted).await.map(drop);
    }
}

/// What the receiver learns of the end of a subscription.
#[derive(Clone, Copy)]
pub(super) enum End {
    /// It gets nothing more, not even what is queued.
    Withdrawn,
    Expired,
    Terminated(Reason),
}

impl Registry {
    fn list(&mut self, id: Id, terms: &Terms, is_wanted: bool) {
        let Target::Datastore(datastore, Trigger::OnChange(_)) = &terms.target else { return };
        for pattern in terms.scope.patterns() {
            match is_wanted {
                true => self.index.insert(datastore, pattern, id),
                false => self.index.remove(datastore, pattern, id),
            }
        }
    }
}

impl Publisher {
    pub(super) fn register(
        self: &Arc<Self>,
        (kind, user): (Kind, User),
        (format, outbox): (Format, Arc<Outbox>),
        terms: Terms,
    ) -> Result<Arc<Subscription>> {
        let (mut registry, most) = (lock(&self.registry), self.limits.subscriptions());
        if registry.all.len() >= most {
            let message = format!("the server has its limit of {most} subscriptions");
            return Err(Reason::InsufficientResources.error(message));
        }
        let id = loop {
            // The lower half is left to configured subscriptions (RFC 8639 section 6).
            registry.last_id = registry.last_id.wrapping_add(1).max(1 << 31);
            if !registry.all.contains_key(&Id(registry.last_id)) {
                break Id(registry.last_id);
            }
        };
        registry.list(id, &terms, true);
        let is_posted = matches!(kind, Kind::Posted { .. });
        let is_on_change = matches!(terms.target, Target::Datastore(_, Trigger::OnChange(_)));
        let mail = Mail {
            // It holds no snapshots while it waits to be fetched.
            has_lost_steps: is_posted && is_on_change,
            // The filter that it names may have changed since that was read.
            has_new_filters: true,
            ..Mail::default()
        };
        let subscription = Arc::new(Subscription {
            id,
            kind,
            user,
            format,
            is_on_change,
            outbox,
            stop: Stop::default(),
            terms: Mutex::new(Arc::new(terms)),
            first_update: OnceLock::new(),
            mail: Mutex::new(mail),
            wakeup: Notify::new(),
            phase: watch::Sender::new(if is_posted { Phase::Unfetched } else { Phase::Running }),
            is_suspended: AtomicBool::new(false),
            sent: AtomicU64::new(0),
            excluded: AtomicU64::new(0),
        });
        registry.all.insert(id, subscription.clone());
        self.changes.is_wanted.store(true, Ordering::SeqCst);
        self.start_to_distribute();
        Ok(subscription)
    }

    /// With `old`, it does nothing if those have been replaced meanwhile.
    pub(super) fn set_terms(
        &self,
        subscription: &Subscription,
        old: Option<&Arc<Terms>>,
        terms: Terms,
    ) {
        let mut registry = lock(&self.registry);
        if registry.all.contains_key(&subscription.id)
            && old.is_none_or(|old| Arc::ptr_eq(old, &subscription.terms()))
        {
            registry.list(subscription.id, &subscription.terms(), false);
            registry.list(subscription.id, &terms, true);
            *lock(&subscription.terms) = Arc::new(terms);
        }
    }

    pub(super) fn end(&self, subscription: &Subscription, end: End) {
        let mut registry = lock(&self.registry);
        if registry.all.remove(&subscription.id).is_none() {
            return;
        }
        registry.list(subscription.id, &subscription.terms(), false);
        self.changes.is_wanted.store(!registry.all.is_empty(), Ordering::SeqCst);
        drop(registry);
        subscription.phase.send_replace(Phase::Over);
        subscription.stop.raise();
        let Subscription { id, outbox, .. } = subscription;
        match end {
            End::Withdrawn => outbox.withdraw(*id),
            // Only now, as the client may answer it with another `create-subscription`.
            End::Expired if matches!(subscription.kind, Kind::Created(_)) => {
                outbox.push(*id, messages::of_replay(subscription, "notificationComplete"));
            }
            End::Expired => {}
            End::Terminated(reason) => {
                outbox.push(
                    *id,
                    messages::state(subscription, "subscription-terminated", Some(reason)),
                );
            }
        }
        // A request of RESTCONF is there for nothing else.
        let is_request =
            |id| matches!(lock(&self.transports).get(&id), Some(Transport::Restconf { .. }));
        if subscription.session().is_none_or(is_request) {
            outbox.end(crate::session::closed());
        }
    }

    pub(super) fn all(&self, is_wanted: impl Fn(&Subscription) -> bool) -> Vec<Arc<Subscription>> {
        lock(&self.registry).all.values().filter(|one| is_wanted(one)).cloned().collect()
    }

    /// Ends the subscriptions that fill an outbox, whose receiver is gone.
    pub(crate) fn end_all_for(&self, outbox: &Arc<Outbox>) {
        outbox.end(crate::session::closed());
        // Most sessions have none, and then share their outbox with nobody.
        if Arc::strong_count(outbox) > 1 {
            let own = self.all(|one| Arc::ptr_eq(&one.outbox, outbox));
            own.iter().for_each(|one| self.end(one, End::Withdrawn));
        }
    }

    /// Starts a user's subscription at a URI. `Err` says whether there is one that has begun already.
    #[cfg(feature = "restconf")]
    pub(crate) fn fetch(
        &self,
        session: &crate::Session,
        token: &str,
        starts: bool,
    ) -> Result<Arc<Outbox>, bool> {
        let is_it = |one: &Subscription| {
            one.user.name() == session.user().name()
                && matches!(&one.kind, Kind::Posted { token: own, .. } if own == token)
        };
        let (found, mut is_free) = (self.all(is_it).pop().ok_or(false)?, false);
        found.phase.send_modify(|phase| {
            is_free = *phase == Phase::Unfetched;
            if is_free && starts {
                *phase = Phase::Running;
                // What changes after the response has to be seen, however late its task runs.
                let mut mail = lock(&found.mail);
                mail.has_lost_steps = false;
                mail.first = found.is_on_change.then(|| session.server().datastores().snapshot());
            }
        });
        if is_free { Ok(found.outbox.clone()) } else { Err(true) }
    }
}
