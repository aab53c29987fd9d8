//! The entries of a list: in order, found by key, and sharing structure with earlier versions.

use triomphe::Arc;
use yang_schema::Value;

use super::keys::KeyIndex;
use super::ranked::{Ranked, Sequence};
use super::{Branch, Rank, hash};

/// Up to this many entries are searched one by one.
const FEW: usize = 8;
/// The rank of the entry that starts a list.
const FIRST: Rank = Rank(1 << 62);
/// The distance between the ranks of appended entries, which leaves room to insert between them.
const GAP: u64 = 1 << 28;

#[derive(Clone)]
pub(crate) struct Entries(Store);

#[derive(Clone)]
enum Store {
    /// Most nested lists have one key and one entry, which need no allocation. Its rank is `FIRST`.
    One(Branch),
    Any(Arc<List>),
}

#[derive(Clone, Default)]
struct List {
    key_count: usize,
    sequence: Sequence,
    index: Option<Box<KeyIndex>>,
}

impl Entries {
    pub(crate) fn new(key_count: usize) -> Self {
        Self(Store::Any(Arc::new(List { key_count, ..List::default() })))
    }

    #[inline(always)]
    pub(crate) fn of_one(key_count: usize, entry: Branch) -> Self {
        match key_count {
            1 => Self(Store::One(entry)),
            _ => Self(Store::Any(Arc::new(List::of_one(key_count, entry)))),
        }
    }

    #[inline]
    fn key_count(&self) -> usize {
        if let Store::Any(list) = &self.0 { list.key_count } else { 1 }
    }

    #[inline]
    fn list_mut(&mut self) -> &mut List {
        if let Store::One(entry) = &self.0 {
            self.0 = Store::Any(Arc::new(List::of_one(1, entry.clone())));
        }
        match &mut self.0 {
            Store::Any(list) => Arc::make_mut(list),
            Store::One(_) => unreachable!("the list has just been made"),
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        if let Store::Any(list) = &self.0 { list.sequence.len() } else { 1 }
    }

    /// The entry, if the list is known to have just one. It is quicker than [`iter`](Self::iter).
    #[inline]
    pub(crate) fn only(&self) -> Option<Ranked<'_>> {
        if let Store::One(entry) = &self.0 { Some((FIRST, entry)) } else { None }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Ranked<'_>> {
        let any = if let Store::Any(list) = &self.0 { Some(list.sequence.iter()) } else { None };
        self.only().into_iter().chain(any.into_iter().flatten())
    }

    pub(crate) fn keys_of<'b>(
        &self,
        entry: &'b Branch,
    ) -> impl Iterator<Item = &'b Value> + Clone + use<'b> {
        entry.keys(self.key_count())
    }

    /// The entry with these keys. A list without keys has none.
    pub(crate) fn find<'v>(
        &self,
        keys: impl Iterator<Item = &'v Value> + Clone,
    ) -> Option<Ranked<'_>> {
        match &self.0 {
            Store::One(entry) => entry.keys(1).eq(keys).then_some((FIRST, entry)),
            Store::Any(list) => list.find(hash(keys.clone()), keys),
        }
    }

    pub(crate) fn get(&self, rank: Rank) -> Option<&Branch> {
        match &self.0 {
            Store::One(entry) => (rank == FIRST).then_some(entry),
            Store::Any(list) => list.sequence.get(rank),
        }
    }

    /// The entry's keys must stay as they are.
    pub(crate) fn get_mut(&mut self, rank: Rank) -> Option<&mut Branch> {
        match &mut self.0 {
            Store::One(entry) => (rank == FIRST).then_some(entry),
            Store::Any(list) => Arc::make_mut(list).sequence.get_mut(rank),
        }
    }

    /// The entries that are not the very same, at the same rank, in both lists; each with its
    /// counterpart, if it has one. The work is that of the differences if the lists share structure.
    pub(crate) fn differences<'b>(
        old: Option<&'b Self>,
        new: Option<&'b Self>,
    ) -> Vec<(Option<Ranked<'b>>, Option<Ranked<'b>>)> {
        let all = |list: Option<&'b Self>| list.into_iter().flat_map(Self::iter).collect();
        let (before, after) = match (old.map(|old| &old.0), new.map(|new| &new.0)) {
            (Some(Store::Any(old)), Some(Store::Any(new))) => old.sequence.unshared(&new.sequence),
            _ => (all(old), all(new)),
        };
        let counterpart = |list: Option<&'b Self>, (rank, entry): Ranked<'b>| {
            let list = list?;
            match list.key_count() {
                0 => list.get(rank).map(|other| (rank, other)),
                _ => list.find(list.keys_of(entry)),
            }
        };
        let gone = without(&before, &after).filter(|&entry| counterpart(new, entry).is_none());
        let come = without(&after, &before).map(|entry| (counterpart(old, entry), Some(entry)));
        gone.map(|entry| (Some(entry), None)).chain(come).collect()
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Store::One(own), Store::One(others)) => own.is(others),
            (Store::Any(own), Store::Any(others)) => Arc::ptr_eq(own, others),
            _ => false,
        }
    }

    /// The rank of the first entry after `rank`.
    pub(crate) fn after(&self, rank: Rank) -> Option<Rank> {
        match &self.0 {
            Store::One(_) => (rank < FIRST).then_some(FIRST),
            Store::Any(list) => list.sequence.after(rank),
        }
    }

    /// The rank of the last entry before `rank`, or of the very last.
    pub(crate) fn before(&self, rank: Option<Rank>) -> Option<Rank> {
        match &self.0 {
            Store::One(_) => rank.is_none_or(|rank| rank > FIRST).then_some(FIRST),
            Store::Any(list) => list.before(rank),
        }
    }

    /// Adds an entry whose keys are new, before the entry `next` or else last.
    pub(crate) fn insert(&mut self, entry: Branch, next: Option<Rank>) -> Rank {
        if self.len() == 0 {
            *self = Self::of_one(self.key_count(), entry);
            return FIRST;
        }
        let hash = hash(self.keys_of(&entry));
        self.list_mut().insert(hash, entry, next)
    }

    /// Adds an entry last, or gives it back if its keys are taken.
    #[inline]
    pub(crate) fn append(&mut self, entry: Branch) -> Result<(), Branch> {
        let list = self.list_mut();
        let hash = hash(entry.keys(list.key_count));
        if list.find(hash, entry.keys(list.key_count)).is_some() {
            return Err(entry);
        }
        list.insert(hash, entry, None);
        Ok(())
    }

    pub(crate) fn remove(&mut self, rank: Rank) -> Option<Branch> {
        let list = self.list_mut();
        let entry = list.sequence.remove(rank)?;
        if let Some(index) = &mut list.index {
            index.remove(hash(entry.keys(list.key_count)), rank);
        }
        Some(entry)
    }
}

/// Those of `these` that are not the very same in `those`. Both are sorted by rank.
fn without<'b>(these: &[Ranked<'b>], those: &[Ranked<'b>]) -> impl Iterator<Item = Ranked<'b>> {
    let mut those = those.iter().peekable();
    these.iter().copied().filter(move |&(rank, entry)| {
        while those.next_if(|(other, _)| *other < rank).is_some() {}
        !those.peek().is_some_and(|(other, same)| *other == rank && same.is(entry))
    })
}

impl List {
    fn of_one(key_count: usize, entry: Branch) -> Self {
        let mut list = Self { key_count, ..Self::default() };
        list.sequence.insert(FIRST, entry);
        list
    }

    #[inline]
    fn find<'v>(
        &self,
        hash: u64,
        keys: impl Iterator<Item = &'v Value> + Clone,
    ) -> Option<Ranked<'_>> {
        let has_them = |(_, entry): &Ranked<'_>| entry.keys(self.key_count).eq(keys.clone());
        match &self.index {
            _ if self.key_count == 0 => None,
            Some(index) => {
                index.find(hash, |rank| Some((rank, self.sequence.get(rank)?)).filter(has_them))
            }
            None => self.sequence.iter().find(has_them),
        }
    }

    #[inline]
    fn before(&self, rank: Option<Rank>) -> Option<Rank> {
        self.sequence.before(rank.unwrap_or(Rank(u64::MAX)))
    }

    /// `own` is the hash of the entry's keys.
    fn insert(&mut self, own: u64, entry: Branch, next: Option<Rank>) -> Rank {
        let rank = match (self.before(next), next) {
            (None, None) => Some(FIRST.0),
            (Some(low), None) => low.0.checked_add(GAP).filter(|&rank| rank < u64::MAX),
            (None, Some(high)) => high.0.checked_sub(GAP).filter(|&rank| rank > 0),
            (Some(low), Some(high)) => Some(low.0.midpoint(high.0)).filter(|&rank| rank > low.0),
        };
        let Some(rank) = rank.map(Rank) else {
            let next = self.spread(next);
            return self.insert(own, entry, next);
        };
        self.sequence.insert(rank, entry);
        if let Some(index) = &mut self.index {
            index.insert(own, rank);
        } else if self.key_count > 0 && self.sequence.len() > FEW {
            let index = self.index.insert(Box::default());
            for (rank, entry) in self.sequence.iter() {
                index.insert(hash(entry.keys(self.key_count)), rank);
            }
        }
        rank
    }

    /// Gives all entries new ranks with room between them. Returns what became of `kept`.
    fn spread(&mut self, kept: Option<Rank>) -> Option<Rank> {
        let empty = Self { key_count: self.key_count, ..Self::default() };
        let (old, mut moved) = (std::mem::replace(self, empty), None);
        for (rank, entry) in old.sequence.iter() {
            let new = self.insert(hash(entry.keys(old.key_count)), entry.clone(), None);
            moved = moved.or((Some(rank) == kept).then_some(new));
        }
        moved
    }
}
