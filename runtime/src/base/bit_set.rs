//! A set of small numbers that needs no allocation for the first 64.

#[derive(Default)]
pub(crate) struct BitSet {
    first: u64,
    others: Vec<u64>,
}

impl BitSet {
    pub(crate) fn is_empty(&self) -> bool {
        self.first == 0 && self.others.is_empty()
    }

    #[inline]
    pub(crate) fn contains(&self, position: usize) -> bool {
        let word =
            (position / 64).checked_sub(1).map_or(Some(&self.first), |at| self.others.get(at));
        word.is_some_and(|word| word & (1 << (position % 64)) != 0)
    }

    #[inline]
    pub(crate) fn insert(&mut self, position: usize) {
        let word = (position / 64).checked_sub(1).map_or(&mut self.first, |at| {
            self.others.resize(self.others.len().max(at + 1), 0);
            &mut self.others[at]
        });
        *word |= 1 << (position % 64);
    }
}
