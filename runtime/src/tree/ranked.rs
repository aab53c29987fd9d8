//! A persistent sequence of list entries, sorted by rank.
//!
//! Entries lie in short runs, so a walk is nearly that of a slice, and the last run is kept apart,
//! so appending is nearly that of a vector.

use std::sync::Arc;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;

use super::Branch;

/// The most entries in a run. A change copies one run.
const RUN: usize = 16;

/// Orders the entries of one list. An entry keeps its rank while others come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rank(pub(crate) u64);

pub(crate) type Ranked<'b> = (Rank, &'b Branch);

type Row = (Rank, Branch);

#[derive(Clone, Default)]
pub(super) struct Sequence {
    /// Each run under the highest rank that belongs in it. None is empty.
    runs: OrdMap<Rank, Run>,
    /// The entries above all of those ranks.
    last: Vec<Row>,
    len: usize,
}

/// Equal only to itself, so that a diff of two maps does not look inside.
#[derive(Clone)]
struct Run(Arc<Vec<Row>>);

impl PartialEq for Run {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[inline]
fn ranked((rank, entry): &Row) -> Ranked<'_> {
    (*rank, entry)
}

fn search(run: &[Row], rank: Rank) -> Result<usize, usize> {
    run.binary_search_by_key(&rank, |&(found, _)| found)
}

impl Sequence {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Ranked<'_>> {
        let runs = (!self.runs.is_empty()).then(|| self.runs.values()).into_iter().flatten();
        runs.map(|run| &*run.0).chain([&self.last]).flatten().map(ranked)
    }

    /// The run that a rank belongs in, and its key unless it is the last.
    #[inline]
    fn run(&self, rank: Rank) -> (Option<Rank>, &[Row]) {
        let is_in_last = self.last.first().is_some_and(|&(first, _)| rank >= first);
        let sealed = if is_in_last { None } else { self.runs.get_next(&rank) };
        sealed.map_or((None, &self.last), |(key, run)| (Some(*key), &run.0))
    }

    fn run_mut(&mut self, key: Option<Rank>) -> &mut Vec<Row> {
        let sealed = key.and_then(|key| self.runs.get_mut(&key));
        sealed.map_or(&mut self.last, |run| Arc::make_mut(&mut run.0))
    }

    pub(super) fn get(&self, rank: Rank) -> Option<&Branch> {
        let (_, run) = self.run(rank);
        Some(&run[search(run, rank).ok()?].1)
    }

    pub(super) fn get_mut(&mut self, rank: Rank) -> Option<&mut Branch> {
        let (key, run) = self.run(rank);
        let at = search(run, rank).ok()?;
        Some(&mut self.run_mut(key)[at].1)
    }

    /// The lowest rank above `rank`.
    pub(super) fn after(&self, rank: Rank) -> Option<Rank> {
        let (key, run) = self.run(rank);
        let next = || self.run(Rank(key?.0 + 1)).1.first();
        run.iter().find(|(found, _)| *found > rank).or_else(next).map(|(found, _)| *found)
    }

    /// The highest rank below `rank`, which is not 0.
    #[inline]
    pub(super) fn before(&self, rank: Rank) -> Option<Rank> {
        let previous = || self.runs.get_prev(&Rank(rank.0 - 1))?.1.0.last();
        let own = self.run(rank).1.iter().rfind(|(found, _)| *found < rank);
        own.or_else(previous).map(|(found, _)| *found)
    }

    /// The rank must be free.
    pub(super) fn insert(&mut self, rank: Rank, entry: Branch) {
        let (key, run) = self.run(rank);
        let at = run.iter().rposition(|(found, _)| *found < rank).map_or(0, |at| at + 1);
        self.len += 1;
        let run = self.run_mut(key);
        if run.len() < RUN {
            return run.insert(at, (rank, entry));
        }
        // Appending leaves full runs behind.
        let cut = if at == RUN { RUN } else { RUN / 2 };
        let mut lower = std::mem::replace(run, Vec::with_capacity(RUN));
        run.extend(lower.drain(cut..));
        match at.checked_sub(cut) {
            Some(at) => run.insert(at, (rank, entry)),
            None => lower.insert(at, (rank, entry)),
        }
        self.runs.insert(lower[lower.len() - 1].0, Run(Arc::new(lower)));
    }

    pub(super) fn remove(&mut self, rank: Rank) -> Option<Branch> {
        let (key, run) = self.run(rank);
        let (at, is_only) = (search(run, rank).ok()?, run.len() == 1);
        let (_, entry) = self.run_mut(key).remove(at);
        if let Some(key) = key.filter(|_| is_only) {
            self.runs.remove(&key);
        }
        self.len -= 1;
        Some(entry)
    }

    /// The entries of the runs that the two do not share, in order: its own, and those of `new`.
    pub(super) fn unshared<'b>(&'b self, new: &'b Self) -> (Vec<Ranked<'b>>, Vec<Ranked<'b>>) {
        let (mut gone, mut come) = (Vec::new(), Vec::new());
        for item in self.runs.diff(&new.runs) {
            let (was, is) = match item {
                DiffItem::Add(_, run) => (None, Some(run)),
                DiffItem::Update { old, new } => (Some(old.1), Some(new.1)),
                DiffItem::Remove(_, run) => (Some(run), None),
            };
            gone.extend(was.into_iter().flat_map(|run| run.0.iter().map(ranked)));
            come.extend(is.into_iter().flat_map(|run| run.0.iter().map(ranked)));
        }
        gone.extend(self.last.iter().map(ranked));
        come.extend(new.last.iter().map(ranked));
        (gone, come)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{Branch, Rank, Sequence};

    #[test]
    fn it_behaves_as_a_sorted_set_and_knows_what_it_does_not_share() {
        let (mut sequence, mut model) = (Sequence::default(), BTreeSet::new());
        let scattered = (0..4000u64).map(|round| round * round % 1009 / 3 + 1);
        for rank in (100..300).chain(scattered).chain(1..400).chain((1..400).rev()).map(Rank) {
            let old = sequence.clone();
            if model.insert(rank) {
                sequence.insert(rank, Branch::default());
            } else {
                assert!(model.remove(&rank) && sequence.remove(rank).is_some());
            }
            assert!(sequence.iter().map(|(rank, _)| rank).eq(model.iter().copied()));
            assert_eq!(sequence.len(), model.len());
            assert_eq!(sequence.get(rank).is_some(), model.contains(&rank));
            assert_eq!(sequence.before(rank), model.range(..rank).next_back().copied());
            assert_eq!(sequence.after(rank), model.range(Rank(rank.0 + 1)..).next().copied());
            let (gone, come) = old.unshared(&sequence);
            assert!(gone.iter().chain(&come).any(|(found, _)| *found == rank));
            assert!(gone.len() + come.len() <= 4 * super::RUN + 1);
        }
    }
}
