//! Matching that reports its work, for patterns that come from a client.
//!
//! A search can take the length of the value times the size of the pattern. A lazy automaton pays
//! that only for each transition that is new to it, and those can be counted.

use std::collections::BTreeSet;

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};

use super::translate::{Alphabet, translate};

/// The most memory for the automaton of one pattern.
const SIZE_LIMIT: usize = 2 << 20;
/// The work of one byte of a pattern, which may be part of a class of hundreds of ranges.
const WORK_PER_BYTE: usize = 256;
/// How many states of the pattern are passed for one unit of work.
const STATES_PER_UNIT: usize = 4;

/// An XSD regular expression. One that is faulty matches nothing.
pub struct Metered {
    text: String,
    /// For values in ASCII, and for the others.
    automata: [Option<Option<(DFA, Cache)>>; 2],
}

impl Metered {
    /// Nothing is compiled until it is matched.
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), automata: [None, None] }
    }

    /// The expression in XSD's syntax.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether all of `value` matches. It gives up when `charge` refuses some units of work.
    pub fn matches(&mut self, value: &str, charge: &dyn Fn(usize) -> bool) -> bool {
        let Self { text, automata } = self;
        let automaton = automata[usize::from(!value.is_ascii())]
            .get_or_insert_with(|| compile(text, value.is_ascii(), charge));
        automaton.as_mut().and_then(|(dfa, cache)| run(dfa, cache, value, charge)) == Some(true)
    }
}

fn compile(text: &str, is_ascii: bool, charge: &dyn Fn(usize) -> bool) -> Option<(DFA, Cache)> {
    charge(text.len().saturating_mul(WORK_PER_BYTE)).then_some(())?;
    let none = BTreeSet::new();
    let alphabet = if is_ascii { Alphabet::AsciiAnd(&none) } else { Alphabet::Unicode };
    let built = DFA::builder()
        .configure(DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true))
        .syntax(syntax::Config::new().nest_limit(1000))
        .thompson(thompson::Config::new().nfa_size_limit(Some(SIZE_LIMIT)))
        .build(&translate(text, alphabet).ok()?.0);
    // To say that a pattern which is too large does not match would be a wrong answer.
    charge(built.as_ref().map_or(usize::MAX, |dfa| dfa.get_nfa().memory_usage()));
    built.ok().map(|dfa| (dfa.create_cache(), dfa)).map(|(cache, dfa)| (dfa, cache))
}

fn run(dfa: &DFA, cache: &mut Cache, value: &str, charge: &dyn Fn(usize) -> bool) -> Option<bool> {
    let cost = 1 + dfa.get_nfa().states().len() / STATES_PER_UNIT;
    let mut state = dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).ok()?;
    for byte in value.bytes() {
        if state.is_dead() {
            return Some(false);
        }
        if state.is_tagged() || dfa.next_state_untagged(cache, state, byte).is_unknown() {
            charge(cost).then_some(())?;
        }
        state = dfa.next_state(cache, state, byte).ok()?;
    }
    Some(dfa.next_eoi_state(cache, state).ok()?.is_match())
}
