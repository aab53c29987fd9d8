//! Strings that fit patterns: a walk through their automata, run side by side.

use foldhash::{HashMap, HashSet};
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};
use yang_schema::__private::lexical::{Regex, is_yang_char};

use super::values::mix;

/// The longest string or binary that is made.
pub(super) const MAX_LENGTH: usize = 65_536;
/// How many characters a walk may try beyond those of its shortest string.
const MAX_STEPS: usize = 200_000;

/// The characters of ASCII, those that read best first.
const TIERS: [&str; 4] = [
    "abcdefghijklmnopqrstuvwxyz0123456789",
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "-.:/_",
    "@+=,;*#$%!?^~|()[]{} &<>\\`'\"\t\n\r",
];

struct Automaton {
    dfa: DFA,
    cache: Cache,
    is_inverted: bool,
}

/// The strings that some patterns allow together.
pub(super) struct Language {
    automata: Vec<Automaton>,
    /// The characters beyond ASCII that they are known to take.
    others: Vec<char>,
}

/// The strings that a leaf has had, so that the next is another as long as there is one.
#[derive(Default)]
pub(super) struct Taken {
    texts: Vec<String>,
    /// The hash of each start of a text, and whether that is a whole one.
    starts: HashMap<u64, bool>,
    /// The bounds of length in which nothing more was found.
    spent: HashSet<(usize, usize)>,
}

impl Taken {
    fn add(&mut self, text: &str) {
        let hash = text.chars().fold(0, |hash, next| {
            self.starts.entry(hash).or_default();
            mix(hash, next.into())
        });
        self.starts.insert(hash, true);
        self.texts.push(text.into());
    }

    /// One that was there before, for when there are no others.
    pub(super) fn again(&self, turn: u64) -> Option<String> {
        Some(self.texts[turn.checked_rem(self.texts.len() as u64)? as usize].clone())
    }
}

/// Keeps ASCII and a few more characters of each class: over all of Unicode, `\w{1,255}` is huge.
/// `beyond` takes some also from the classes that have ASCII.
fn narrowed(hir: &Hir, others: &mut Vec<char>, beyond: bool) -> Hir {
    let mut each = |all: &[Hir]| all.iter().map(|part| narrowed(part, others, beyond)).collect();
    match hir.kind() {
        HirKind::Concat(all) => Hir::concat(each(all)),
        HirKind::Alternation(all) => Hir::alternation(each(all)),
        HirKind::Capture(group) => narrowed(&group.sub, others, beyond),
        HirKind::Repetition(all) => Hir::repetition(Repetition {
            min: all.min,
            max: all.max,
            greedy: all.greedy,
            sub: Box::new(narrowed(&all.sub, others, beyond)),
        }),
        HirKind::Literal(bytes) => {
            others.extend(String::from_utf8_lossy(&bytes.0).chars().filter(|c| !c.is_ascii()));
            hir.clone()
        }
        HirKind::Class(Class::Unicode(class)) => {
            let members = || class.iter().flat_map(|range| range.start()..=range.end());
            if members().find(|&c| is_yang_char(c)).is_some_and(|first| !first.is_ascii()) {
                others.extend(members().filter(|&c| is_yang_char(c)).take(8));
            } else if beyond {
                let letters = members().filter(|c| !c.is_ascii() && c.is_alphanumeric());
                others.extend(letters.take(2));
            }
            let singles = others.iter().map(|&c| ClassUnicodeRange::new(c, c));
            let mut kept = ClassUnicode::new(singles.chain([ClassUnicodeRange::new('\0', '\x7f')]));
            kept.intersect(class);
            Hir::class(Class::Unicode(kept))
        }
        _ => hir.clone(),
    }
}

impl Language {
    /// Each pattern comes with whether it is inverted.
    pub(super) fn new<'p>(patterns: impl Iterator<Item = (&'p Regex, bool)>) -> Option<Self> {
        let (mut parsed, mut others) = (Vec::new(), Vec::new());
        let patterns: Vec<_> = patterns.collect();
        // An inverted pattern may forbid all of ASCII.
        let beyond = patterns.iter().any(|&(_, is_inverted)| is_inverted);
        others.extend(beyond.then_some('é'));
        for (regex, is_inverted) in patterns {
            let mut parser = regex_syntax::ParserBuilder::new().nest_limit(1000).build();
            let hir = parser.parse(&regex.translated().ok()?).ok()?;
            // All patterns have to know a character that one of them needs.
            narrowed(&hir, &mut others, beyond);
            parsed.push((hir, is_inverted));
        }
        others.sort_unstable();
        others.dedup();
        let automaton = |(hir, is_inverted): &(Hir, bool)| {
            let config = thompson::Config::new().nfa_size_limit(Some(16 << 20));
            let nfa = (thompson::Compiler::new().configure(config))
                .build_from_hir(&narrowed(hir, &mut others.clone(), false))
                .ok()?;
            // Clearing the cache would give the states new numbers, so a full one ends the walk.
            let config = DFA::config().cache_capacity(32 << 20).minimum_cache_clear_count(Some(0));
            let dfa = DFA::builder()
                .configure(config.match_kind(MatchKind::All))
                .build_from_nfa(nfa)
                .ok()?;
            Some(Automaton { cache: dfa.create_cache(), dfa, is_inverted: *is_inverted })
        };
        let automata = parsed.iter().map(automaton).collect::<Option<_>>()?;
        Some(Self { automata, others })
    }

    /// A new string with a length in these bounds, of a few characters if there is such a one.
    pub(super) fn string(
        &mut self,
        (least, most): (usize, usize),
        seed: u64,
        taken: &mut Taken,
    ) -> Option<String> {
        let windows = [(6, 12), (1, 80), (0, MAX_LENGTH)].map(|(fewest, more)| {
            (least.max(fewest.min(most)), most.min(least.saturating_add(more)).min(MAX_LENGTH))
        });
        let mut open = windows.into_iter().filter(|(least, most)| least <= most);
        let text = open.find_map(|window| {
            let found = (!taken.spent.contains(&window)).then(|| self.walk(window, seed, taken))?;
            taken.spent.extend(found.is_none().then_some(window));
            found
        })?;
        taken.add(&text);
        Some(text)
    }

    /// The characters to try at one place, the first last.
    fn choices(&self, seed: u64) -> Vec<char> {
        let tiers = TIERS.map(|tier| super::way::rotated(tier.chars(), seed));
        tiers.into_iter().flatten().chain(self.others.iter().copied()).rev().collect()
    }

    fn walk(&mut self, (least, most): (usize, usize), seed: u64, taken: &Taken) -> Option<String> {
        let anchored = start::Config::new().anchored(Anchored::Yes);
        let start = |one: &mut Automaton| one.dfa.start_state(&mut one.cache, &anchored).ok();
        let start: Vec<_> = self.automata.iter_mut().map(start).collect::<Option<_>>()?;
        if least == 0 && taken.starts.get(&0) != Some(&true) && self.accepts(&start)? {
            return Some(String::new());
        }
        let (mut text, mut seen) = (String::new(), HashSet::default());
        let mut trail = vec![(start, 0, self.choices(mix(seed, 0)))];
        for step in 1..MAX_STEPS + least * 128 {
            let length = trail.len();
            let (states, hash, choices) = trail.last_mut()?;
            let Some(next) = choices.pop().filter(|_| length <= most) else {
                trail.pop();
                text.pop();
                continue;
            };
            let Some(states) = self.after(states, next) else { continue };
            let hash = mix(*hash, next.into());
            let known = taken.starts.get(&hash);
            // Past the least length, a state that comes again has nothing new to offer, unless what it
            // offered was taken.
            let is_long_enough = length >= least;
            let place = if most == MAX_LENGTH { length.min(least) } else { length };
            if known.is_none() && !seen.insert((states.clone(), place)) {
                continue;
            }
            text.push(next);
            if is_long_enough && known != Some(&true) && self.accepts(&states)? {
                return Some(text);
            }
            trail.push((states, hash, self.choices(mix(seed, step as u64))));
        }
        None
    }

    /// `None` if no string goes on so.
    fn after(&mut self, states: &[LazyStateID], next: char) -> Option<Vec<LazyStateID>> {
        let mut buffer = [0; 4];
        let bytes = next.encode_utf8(&mut buffer).as_bytes();
        let advance = |(one, &state): (&mut Automaton, &LazyStateID)| {
            let step = |state, &byte| one.dfa.next_state(&mut one.cache, state, byte).ok();
            let state = bytes.iter().try_fold(state, step)?;
            (one.is_inverted || !state.is_dead()).then_some(state)
        };
        self.automata.iter_mut().zip(states).map(advance).collect()
    }

    fn accepts(&mut self, states: &[LazyStateID]) -> Option<bool> {
        let mut all = true;
        for (one, &state) in self.automata.iter_mut().zip(states) {
            all &=
                one.dfa.next_eoi_state(&mut one.cache, state).ok()?.is_match() != one.is_inverted;
        }
        Some(all)
    }
}
