//! From the keys of a list's entries to their ranks.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

use hashbrown::HashTable;
use imbl::OrdSet;
use yang_schema::Value;

use super::Rank;

static STATE: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);

#[inline]
pub(crate) fn hash_of(value: impl Hash) -> u64 {
    STATE.hash_one(value)
}

#[inline]
pub(crate) fn hash<'v>(keys: impl Iterator<Item = &'v Value>) -> u64 {
    let mut hasher = STATE.build_hasher();
    keys.for_each(|key| key.hash(&mut hasher));
    hasher.finish()
}

/// It may name ranks that are gone, so each has to be checked against its entry.
#[derive(Clone, Default)]
pub(super) struct KeyIndex {
    /// A plain table is the quickest to fill. It changes only until it is shared.
    first: Arc<HashTable<(u64, Rank)>>,
    later: OrdSet<(u64, Rank)>,
}

impl KeyIndex {
    #[inline]
    pub(super) fn find<T>(&self, hash: u64, check: impl Fn(Rank) -> Option<T>) -> Option<T> {
        let check = |&(found, rank): &(u64, Rank)| if found == hash { check(rank) } else { None };
        self.first.iter_hash(hash).find_map(check).or_else(|| {
            let later = Some(&self.later).filter(|later| !later.is_empty())?;
            later.range((hash, Rank(0))..=(hash, Rank(u64::MAX))).find_map(check)
        })
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u64, rank: Rank) {
        match Arc::get_mut(&mut self.first) {
            Some(first) => _ = first.insert_unique(hash, (hash, rank), |&(hash, _)| hash),
            None => _ = self.later.insert((hash, rank)),
        }
    }

    pub(super) fn remove(&mut self, hash: u64, rank: Rank) {
        if self.later.remove(&(hash, rank)).is_none()
            && let Some(first) = Arc::get_mut(&mut self.first)
            && let Ok(found) = first.find_entry(hash, |&row| row == (hash, rank))
        {
            found.remove();
        }
    }
}
