//! A pattern over ASCII as a table of transitions, for those that check thousands of short values.
//!
//! For an address, most of a search by `regex` goes to setting it up.

use foldhash::HashMap;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

/// A pattern that needs more has no table.
const MEMORY_LIMIT: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(super) struct Table {
    /// The column of each character. Column 0 says whether a state accepts.
    columns: [u8; 128],
    /// A row for each state, which is known by where its row starts. The first is the start.
    cells: Box<[u16]>,
}

impl Table {
    /// `expression` is in the syntax of `regex`.
    pub(super) fn new(expression: &str) -> Option<Self> {
        // Clearing the cache would give the states new numbers.
        let config = DFA::config().cache_capacity(MEMORY_LIMIT).minimum_cache_clear_count(Some(0));
        let dfa = DFA::builder()
            .configure(config.match_kind(MatchKind::All))
            .thompson(thompson::Config::new().nfa_size_limit(Some(MEMORY_LIMIT)))
            .build(expression)
            .ok()?;
        let columns = std::array::from_fn(|byte| dfa.byte_classes().get(byte as u8) + 1);
        let mut samples: Vec<u8> = (0..128).collect();
        samples.dedup_by_key(|byte| columns[usize::from(*byte)]);

        let mut cache = dfa.create_cache();
        let start =
            dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes)).ok()?;
        let (mut states, mut rows, mut cells) = (vec![start], HashMap::default(), Vec::new());
        rows.insert(start, 0);
        while let Some(&state) = states.get(cells.len() / (samples.len() + 1)) {
            cells.push(dfa.next_eoi_state(&mut cache, state).ok()?.is_match().into());
            for &byte in &samples {
                let next = dfa.next_state(&mut cache, state, byte).ok()?;
                let row = *rows.entry(next).or_insert_with(|| {
                    states.push(next);
                    states.len() - 1
                });
                cells.push((row * (samples.len() + 1)).try_into().ok()?);
            }
        }
        Some(Self { columns, cells: cells.into() })
    }

    /// `value` is ASCII.
    #[inline]
    pub(super) fn matches(&self, value: &str) -> bool {
        let step = |row: usize, byte: u8| {
            usize::from(self.cells[row + usize::from(self.columns[usize::from(byte & 0x7F)])])
        };
        self.cells[value.bytes().fold(0, step)] != 0
    }
}

#[cfg(test)]
mod tests {
    use super::super::Regex;
    use super::Table;

    #[test]
    fn a_table_gives_the_verdicts_of_its_pattern() {
        let alphabet = ["a", "b", "1", "-", "\n", "\u{7f}"];
        for pattern in ["", "a|ab|b*", "(a?){2}1+", "[^a]*a.{2}", r"\d(-\w{1,2})*", "é|[a-z-[b]]+"]
        {
            let (regex, mut accepted) = (Regex::new(pattern).unwrap().0, 0);
            let expression = regex.translated().unwrap();
            let (table, plain) =
                (Table::new(&expression).unwrap(), regex::Regex::new(&expression).unwrap());
            for (length, number) in (0..5).flat_map(|n| (0..6usize.pow(n)).map(move |i| (n, i))) {
                let value: String =
                    (0..length).map(|at| alphabet[number / 6usize.pow(at) % 6]).collect();
                let verdicts = (table.matches(&value), regex.matches(&value).unwrap());
                assert_eq!(
                    verdicts,
                    (plain.is_match(&value), plain.is_match(&value)),
                    "{pattern} {value:?}"
                );
                accepted += usize::from(verdicts.0);
            }
            assert!(accepted > 0, "{pattern}");
        }
    }

    #[test]
    fn a_pattern_with_too_many_states_has_none() {
        assert!(Table::new("^[ab]*a[ab]{20}$").is_none());
    }
}
