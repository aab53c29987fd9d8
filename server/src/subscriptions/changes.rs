//! Takes each change of the datastores to the subscriptions that it concerns.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, Weak};

use tokio::sync::Notify;
use yang_runtime::__private::follow::Regions;
use yang_runtime::InstanceIdentifier;
use yang_runtime::datastore::{Datastore, Snapshot};

use super::subscription::{Id, Step};
use super::{Publisher, SUBSCRIBED};
use crate::lock;
use crate::offload::offload;

/// How many changes may wait to be looked at, here and for each subscription.
pub(super) const BACKLOG: usize = 4096;

#[derive(Default)]
pub(super) struct Queue {
    /// Whether there is any subscription.
    pub(super) is_wanted: AtomicBool,
    waiting: Mutex<Waiting>,
    wakeup: Notify,
    started: Started,
}

struct Started(Once);

impl Default for Started {
    fn default() -> Self {
        Self(Once::new())
    }
}

#[derive(Default)]
struct Waiting {
    pairs: Vec<(Snapshot, Snapshot)>,
    has_lost_some: bool,
}

impl Queue {
    /// This is all that a writer does for subscribers.
    pub(super) fn push(&self, old: &Snapshot, new: &Snapshot) {
        if !self.is_wanted.load(Ordering::SeqCst) {
            return;
        }
        let mut waiting = lock(&self.waiting);
        match waiting.pairs.len() {
            BACKLOG.. => waiting.has_lost_some = true,
            _ => waiting.pairs.push((old.clone(), new.clone())),
        }
        if waiting.pairs.len() == 1 {
            drop(waiting);
            self.wakeup.notify_one();
        }
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.changes.wakeup.notify_one();
    }
}

impl Publisher {
    pub(super) fn start_to_distribute(self: &Arc<Self>) {
        self.changes.started.0.call_once(|| {
            self.runtime.spawn(offload(distribute(Arc::downgrade(self), self.changes.clone())));
        });
    }

    fn deliver(&self, finder: &Regions, (old, new): (Snapshot, Snapshot)) {
        let between = |datastore: &Datastore| {
            let everything = |_| vec![InstanceIdentifier::default()];
            finder.between((&old, &new), datastore).unwrap_or_else(everything)
        };
        let datastores = lock(&self.registry).index.datastores();
        let changed: Vec<_> = datastores.iter().map(|one| (one, between(one))).collect();
        let intended = between(&Datastore::Intended);
        let touches = |module| {
            let top =
                |path: &InstanceIdentifier| path.steps().first().map(|top| top.name().clone());
            intended.iter().any(|path| top(path).is_none_or(|top| top.module() == Some(module)))
        };
        let (has_new_rules, has_new_filters) = (touches("ietf-netconf-acm"), touches(SUBSCRIBED));

        let (registry, mut concerned) = (lock(&self.registry), BTreeMap::<Id, Vec<_>>::new());
        if has_new_rules {
            concerned.extend(registry.all.keys().map(|&id| (id, Vec::new())));
        }
        // New rules may hide a filter.
        if has_new_filters || has_new_rules {
            registry.all.values().for_each(|one| one.post(|mail| mail.has_new_filters = true));
        }
        for (datastore, regions) in &changed {
            for region in regions {
                for id in registry.index.find(datastore, region) {
                    concerned.entry(id).or_default().push(region.clone());
                }
            }
        }
        for (id, regions) in concerned {
            let step = Step { snapshot: new.clone(), regions };
            if let Some(subscription) = registry.all.get(&id).filter(|one| one.is_on_change) {
                subscription.post(|mail| mail.add(step));
            }
        }
    }
}

async fn distribute(publisher: Weak<Publisher>, queue: Arc<Queue>) {
    let finder = Regions::default();
    loop {
        queue.wakeup.notified().await;
        let Some(publisher) = publisher.upgrade() else { return };
        let Waiting { pairs, has_lost_some } = std::mem::take(&mut *lock(&queue.waiting));
        if !has_lost_some {
            pairs.into_iter().for_each(|pair| publisher.deliver(&finder, pair));
            continue;
        }
        for subscription in lock(&publisher.registry).all.values() {
            subscription.post(|mail| {
                mail.has_new_filters = true;
                mail.has_lost_steps = subscription.is_on_change;
            });
        }
    }
}
