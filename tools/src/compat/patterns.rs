//! Whether the patterns of a new revision allow every string that the old ones did.
//!
//! The automata of all patterns are run side by side, breadth first, in search of a string that
//! tells them apart.

use std::collections::VecDeque;

use foldhash::HashSet;
use regex_automata::Anchored;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::start;
use yang_schema::__private::methods::*;
use yang_schema::{Pattern, Type};

/// How many combinations of states are visited before giving up.
const MAX_STATES: usize = 50_000;

#[derive(Clone)]
pub(super) enum Verdict {
    Allows,
    /// A string that was valid.
    Refuses(String),
    Unknown,
}

struct Automaton {
    dfa: DFA,
    cache: Cache,
    is_inverted: bool,
}

impl Automaton {
    fn new(pattern: Pattern<'_>) -> Option<Self> {
        // Clearing the cache would give the states new numbers, so a full one ends the search.
        let config = DFA::config().cache_capacity(32 << 20).minimum_cache_clear_count(Some(0));
        let config = config.match_kind(regex_automata::MatchKind::All);
        let limit = regex_automata::nfa::thompson::Config::new().nfa_size_limit(Some(16 << 20));
        let dfa = DFA::builder()
            .configure(config)
            .thompson(limit)
            .build(&pattern.raw().regex.translated().ok()?)
            .ok()?;
        Some(Self { cache: dfa.create_cache(), dfa, is_inverted: pattern.is_inverted() })
    }

    fn accepts(&mut self, state: LazyStateID) -> Option<bool> {
        Some(self.dfa.next_eoi_state(&mut self.cache, state).ok()?.is_match() != self.is_inverted)
    }
}

pub(super) fn compare(old: Type<'_>, new: Type<'_>) -> Verdict {
    let is_known = |pattern: &Pattern<'_>| {
        old.patterns().any(|known| {
            known.text() == pattern.text() && known.is_inverted() == pattern.is_inverted()
        })
    };
    let added: Vec<_> = new.patterns().filter(|pattern| !is_known(pattern)).collect();
    if added.is_empty() { Verdict::Allows } else { search(old, added).unwrap_or(Verdict::Unknown) }
}

fn search<'s>(old: Type<'s>, added: Vec<Pattern<'s>>) -> Option<Verdict> {
    let count = old.patterns().count();
    let mut automata: Vec<_> =
        old.patterns().chain(added).map(Automaton::new).collect::<Option<_>>()?;
    let anchored = start::Config::new().anchored(Anchored::Yes);
    let first = automata.iter_mut().map(|a| a.dfa.start_state(&mut a.cache, &anchored).ok());
    let first: Vec<_> = first.collect::<Option<_>>()?;
    // One byte for each way that the automata can treat a byte; readable ones first.
    let mut classes = HashSet::default();
    let mut bytes: Vec<u8> =
        (b'a'..=b'z').chain(b'0'..=b'9').chain(b' '..=0xF4).chain(*b"\t\n\r").collect();
    bytes.retain(|&b| {
        classes.insert(automata.iter().map(|a| a.dfa.byte_classes().get(b)).collect::<Vec<_>>())
    });
    // The length is part of the state up to the least that the old type allows.
    let shortest =
        old.range().and_then(|length| length.parts().next()).map_or(0, |part| part.0 as usize);
    let (mut seen, mut queue) = (HashSet::default(), VecDeque::from([(first, Vec::new())]));
    let mut verdict = Verdict::Allows;
    while let Some((states, text)) = queue.pop_front() {
        let accepted =
            automata.iter_mut().zip(&states).map(|(automaton, &state)| automaton.accepts(state));
        let accepted: Vec<_> = accepted.collect::<Option<_>>()?;
        if !accepted[..count].contains(&false) && accepted[count..].contains(&false) {
            match String::from_utf8(text.clone()) {
                Ok(text) if old.parse(&text).is_ok() => return Some(Verdict::Refuses(text)),
                Ok(_) if text.len() >= shortest => verdict = Verdict::Unknown,
                _ => {}
            }
        }
        for &byte in &bytes {
            let next = automata
                .iter_mut()
                .zip(&states)
                .map(|(a, &state)| a.dfa.next_state(&mut a.cache, state, byte).ok());
            let next: Vec<_> = next.collect::<Option<_>>()?;
            let longer = [&text[..], &[byte]].concat();
            let is_text = std::str::from_utf8(&longer)
                .map_or_else(|error| error.error_len().is_none(), |_| true);
            let is_dead = automata
                .iter()
                .zip(&next)
                .take(count)
                .any(|(a, state)| state.is_dead() && !a.is_inverted);
            if is_text && !is_dead && seen.insert((next.clone(), longer.len().min(shortest))) {
                queue.push_back((next, longer));
            }
        }
        if seen.len() > MAX_STATES {
            return None;
        }
    }
    Some(verdict)
}
