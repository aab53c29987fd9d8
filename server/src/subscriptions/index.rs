//! Finds the on-change subscriptions that a change may concern, without a look at the others.

use std::collections::{BTreeSet, HashMap};

use yang_runtime::datastore::Datastore;
use yang_runtime::schema::{Predicate, Step};
use yang_runtime::{InstanceIdentifier, QName};

use super::subscription::Id;

#[derive(Default)]
pub(super) struct Index(HashMap<Datastore, Trie>);

#[derive(Default)]
struct Trie {
    /// Those whose pattern ends here.
    ids: BTreeSet<Id>,
    children: HashMap<QName, HashMap<Predicate, Trie>>,
}

impl Index {
    pub(super) fn insert(&mut self, datastore: &Datastore, pattern: &InstanceIdentifier, id: Id) {
        let mut trie = self.0.entry(datastore.clone()).or_default();
        for step in pattern.steps() {
            let named = trie.children.entry(step.name().clone()).or_default();
            trie = named.entry(step.predicate().clone()).or_default();
        }
        trie.ids.insert(id);
    }

    pub(super) fn remove(&mut self, datastore: &Datastore, pattern: &InstanceIdentifier, id: Id) {
        if self.0.get_mut(datastore).is_some_and(|trie| trie.remove(pattern.steps(), id)) {
            self.0.remove(datastore);
        }
    }

    pub(super) fn datastores(&self) -> Vec<Datastore> {
        self.0.keys().cloned().collect()
    }

    /// Those with a pattern at, above or below a region.
    pub(super) fn find(&self, datastore: &Datastore, region: &InstanceIdentifier) -> BTreeSet<Id> {
        let mut found = BTreeSet::new();
        self.0.get(datastore).into_iter().for_each(|trie| trie.find(region.steps(), &mut found));
        found
    }
}

impl Trie {
    /// Returns whether that leaves it empty.
    fn remove(&mut self, steps: &[Step], id: Id) -> bool {
        if let Some((step, rest)) = steps.split_first() {
            let Some(named) = self.children.get_mut(step.name()) else { return false };
            if named.get_mut(step.predicate()).is_some_and(|inner| inner.remove(rest, id)) {
                named.remove(step.predicate());
            }
            if named.is_empty() {
                self.children.remove(step.name());
            }
        } else {
            self.ids.remove(&id);
        }
        self.ids.is_empty() && self.children.is_empty()
    }

    fn find(&self, steps: &[Step], found: &mut BTreeSet<Id>) {
        found.extend(&self.ids);
        let Some((step, rest)) = steps.split_first() else {
            let all = self.children.values().flat_map(HashMap::values);
            return all.for_each(|inner| inner.find(&[], found));
        };
        let Some(named) = self.children.get(step.name()) else { return };
        match step.predicate() {
            Predicate::None => named.values().for_each(|inner| inner.find(rest, found)),
            keys => {
                let both = [keys, &Predicate::None].into_iter().filter_map(|one| named.get(one));
                both.for_each(|inner| inner.find(rest, found));
            }
        }
    }
}
