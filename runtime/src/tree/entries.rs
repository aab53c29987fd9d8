//! The entries of a list: in order, found by key, and sharing structure with earlier versions.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

use imbl::ordmap::DiffItem;
use imbl::{OrdMap, OrdSet};
use yang_schema::Value;

use super::Branch;

/// Up to this many entries are searched one by one.
const FEW: usize = 8;
/// The distance between the ranks of appended entries, which leaves room to insert between them.
const GAP: u64 = 1 << 28;

/// Orders the entries of one list. An entry keeps its rank while others come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rank(pub(crate) u64);

pub(crate) type Ranked<'b> = (Rank, &'b Branch);

#[derive(Clone)]
pub(crate) struct Entries {
    key_count: u32,
    store: Arc<Store>,
}

#[derive(Clone)]
enum Store {
    Few(Vec<(Rank, Branch)>),
    /// The index has the hash of each entry's keys.
    Many {
        order: OrdMap<Rank, Shared>,
        index: OrdSet<(u64, Rank)>,
    },
}

/// Equal only to itself, so that a diff of two maps does not look inside entries.
#[derive(Clone)]
struct Shared(Branch);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        self.0.is(&other.0)
    }
}

pub(crate) fn hash<'v>(keys: impl Iterator<Item = &'v Value>) -> u64 {
    static STATE: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);
    let mut hasher = STATE.build_hasher();
    keys.for_each(|key| key.hash(&mut hasher));
    hasher.finish()
}

impl Entries {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { key_count: key_count as u32, store: Arc::new(Store::Few(Vec::new())) }
    }

    pub(crate) fn len(&self) -> usize {
        match &*self.store {
            Store::Few(entries) => entries.len(),
            Store::Many { order, .. } => order.len(),
        }
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (Rank, &Branch)> {
        let (few, many) = match &*self.store {
            Store::Few(entries) => (&entries[..], None),
            Store::Many { order, .. } => (&[][..], Some(order.iter())),
        };
        let many = many.into_iter().flatten().map(|(rank, entry)| (*rank, &entry.0));
        few.iter().map(|(rank, entry)| (*rank, entry)).chain(many)
    }

    pub(crate) fn keys_of<'b>(
        &self,
        entry: &'b Branch,
    ) -> impl Iterator<Item = &'b Value> + Clone + use<'b> {
        entry.keys(self.key_count as usize)
    }

    /// The entry with these keys. A list without keys has none.
    pub(crate) fn find<'v>(
        &self,
        keys: impl Iterator<Item = &'v Value> + Clone,
    ) -> Option<(Rank, &Branch)> {
        let has_them = |(_, entry): &(Rank, &Branch)| {
            self.key_count > 0 && self.keys_of(entry).eq(keys.clone())
        };
        match &*self.store {
            Store::Few(entries) => {
                entries.iter().map(|(rank, entry)| (*rank, entry)).find(has_them)
            }
            Store::Many { order, index } => {
                let hash = hash(keys.clone());
                let ranks = index.range((hash, Rank(0))..=(hash, Rank(u64::MAX)));
                ranks.filter_map(|(_, rank)| Some((*rank, &order.get(rank)?.0))).find(has_them)
            }
        }
    }

    pub(crate) fn get(&self, rank: Rank) -> Option<&Branch> {
        match &*self.store {
            Store::Few(entries) => {
                entries.iter().find(|(found, _)| *found == rank).map(|(_, entry)| entry)
            }
            Store::Many { order, .. } => order.get(&rank).map(|entry| &entry.0),
        }
    }

    /// The entries that are not the very same, at the same rank, in both lists; each with its
    /// counterpart, if it has one. The work is that of the differences if the lists share structure.
    pub(crate) fn differences<'b>(
        old: Option<&'b Self>,
        new: Option<&'b Self>,
    ) -> Vec<(Option<Ranked<'b>>, Option<Ranked<'b>>)> {
        let (Some(old), Some(new)) = (old, new) else {
            let gone = old.into_iter().flat_map(Self::iter).map(|entry| (Some(entry), None));
            return gone
                .chain(new.into_iter().flat_map(Self::iter).map(|entry| (None, Some(entry))))
                .collect();
        };
        let (mut gone, mut come) = (Vec::new(), Vec::new());
        if let (Store::Many { order: before, .. }, Store::Many { order: after, .. }) =
            (&*old.store, &*new.store)
        {
            for item in before.diff(after) {
                let (was, is) = match item {
                    DiffItem::Add(rank, entry) => (None, Some((rank, entry))),
                    DiffItem::Update { old, new } => (Some(old), Some(new)),
                    DiffItem::Remove(rank, entry) => (Some((rank, entry)), None),
                };
                gone.extend(was.map(|(rank, entry)| (*rank, &entry.0)));
                come.extend(is.map(|(rank, entry)| (*rank, &entry.0)));
            }
        } else {
            let is_in = |list: &Self, &(rank, entry): &Ranked<'_>| {
                list.get(rank).is_some_and(|other| other.is(entry))
            };
            gone.extend(old.iter().filter(|entry| !is_in(new, entry)));
            come.extend(new.iter().filter(|entry| !is_in(old, entry)));
        }
        let counterpart = |list: &'b Self, (rank, entry): Ranked<'b>| match list.key_count {
            0 => list.get(rank).map(|other| (rank, other)),
            _ => list.find(list.keys_of(entry)),
        };
        let gone = gone
            .into_iter()
            .filter(|&entry| counterpart(new, entry).is_none())
            .map(|entry| (Some(entry), None));
        gone.chain(come.into_iter().map(|entry| (counterpart(old, entry), Some(entry)))).collect()
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.store, &other.store)
    }

    /// The rank of the first entry after `rank`.
    pub(crate) fn after(&self, rank: Rank) -> Option<Rank> {
        match &*self.store {
            Store::Few(entries) => {
                entries.iter().map(|(found, _)| *found).find(|found| *found > rank)
            }
            Store::Many { order, .. } => order.get_next(&Rank(rank.0 + 1)).map(|(found, _)| *found),
        }
    }

    /// The entry's keys must stay as they are.
    pub(crate) fn get_mut(&mut self, rank: Rank) -> Option<&mut Branch> {
        match Arc::make_mut(&mut self.store) {
            Store::Few(entries) => {
                entries.iter_mut().find(|(found, _)| *found == rank).map(|(_, entry)| entry)
            }
            Store::Many { order, .. } => order.get_mut(&rank).map(|entry| &mut entry.0),
        }
    }

    /// The rank of the last entry before `rank`, or of the very last.
    pub(crate) fn before(&self, rank: Option<Rank>) -> Option<Rank> {
        let end = rank.unwrap_or(Rank(u64::MAX));
        match &*self.store {
            Store::Few(entries) => entries.iter().map(|(rank, _)| *rank).rfind(|rank| *rank < end),
            Store::Many { order, .. } => order.get_prev(&Rank(end.0 - 1)).map(|(rank, _)| *rank),
        }
    }

    /// Adds an entry whose keys are new, before the entry `next` or else last.
    pub(crate) fn insert(&mut self, entry: Branch, next: Option<Rank>) -> Rank {
        let rank = match (self.before(next), next) {
            (None, None) => Some(1 << 62),
            (Some(low), None) => low.0.checked_add(GAP).filter(|&rank| rank < u64::MAX),
            (None, Some(high)) => high.0.checked_sub(GAP).filter(|&rank| rank > 0),
            (Some(low), Some(high)) => Some(low.0.midpoint(high.0)).filter(|&rank| rank > low.0),
        };
        let Some(rank) = rank.map(Rank) else {
            let next = self.spread(next);
            return self.insert(entry, next);
        };
        let key_count = self.key_count as usize;
        let add =
            |order: &mut OrdMap<_, _>, index: &mut OrdSet<_>, (rank, entry): (Rank, Branch)| {
                index.extend((key_count > 0).then(|| (hash(entry.keys(key_count)), rank)));
                order.insert(rank, Shared(entry));
            };
        let store = Arc::make_mut(&mut self.store);
        match store {
            Store::Few(entries) if entries.len() < FEW => {
                entries.reserve_exact(1);
                entries.insert(entries.partition_point(|(found, _)| *found < rank), (rank, entry));
            }
            Store::Few(entries) => {
                let (mut order, mut index) = (OrdMap::new(), OrdSet::new());
                entries
                    .drain(..)
                    .chain([(rank, entry)])
                    .for_each(|each| add(&mut order, &mut index, each));
                *store = Store::Many { order, index };
            }
            Store::Many { order, index } => add(order, index, (rank, entry)),
        }
        rank
    }

    /// Gives all entries new ranks with room between them. Returns what became of `kept`.
    fn spread(&mut self, kept: Option<Rank>) -> Option<Rank> {
        let (old, mut moved) = (std::mem::replace(self, Self::new(self.key_count as usize)), None);
        for (rank, entry) in old.iter() {
            let new = self.insert(entry.clone(), None);
            moved = moved.or((Some(rank) == kept).then_some(new));
        }
        moved
    }

    pub(crate) fn remove(&mut self, rank: Rank) -> Option<Branch> {
        match Arc::make_mut(&mut self.store) {
            Store::Few(entries) => {
                Some(entries.remove(entries.iter().position(|(found, _)| *found == rank)?).1)
            }
            Store::Many { order, index } => {
                let entry = order.remove(&rank)?.0;
                index.remove(&(hash(entry.keys(self.key_count as usize)), rank));
                Some(entry)
            }
        }
    }
}
