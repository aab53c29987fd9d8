//! Decides every Rust name. A name depends only on its owner and the owner's siblings.

mod case;

pub(crate) use case::{Words, is_keyword};
use foldhash::{HashMap, HashSet};
use yang_schema::Module;

/// Both spellings of a name that is unique in its scope.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) words: Words,
    pub(crate) snake: String,
    pub(crate) pascal: String,
}

/// Something that wants a name.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    name: &'a str,
    /// Its module, if that is not the parent's.
    foreign: Option<&'a str>,
}

impl<'a> Claim<'a> {
    pub(crate) fn plain(name: &'a str) -> Self {
        Self { name, foreign: None }
    }

    pub(crate) fn within(name: &'a str, module: Module<'a>, parents: Module<'_>) -> Self {
        Self { name, foreign: (module != parents).then(|| module.name()) }
    }
}

/// The names that are taken in one struct, enum or module.
#[derive(Clone, Default)]
pub(crate) struct Namespace {
    /// The generator's own. Whatever wants one of these gets a `_` after it.
    reserved: &'static [&'static str],
    taken: HashSet<String>,
}

impl Namespace {
    pub(crate) fn reserving(reserved: &'static [&'static str]) -> Self {
        Self { reserved, taken: HashSet::default() }
    }

    /// Names siblings. Of those that clash, one of the parent's module keeps the plain name and the
    /// others take their module's name in front. What clashes still is numbered, the name that
    /// needs the least change first.
    pub(crate) fn siblings(&mut self, claims: &[Claim<'_>]) -> Vec<Name> {
        let words: Vec<_> = claims.iter().map(|claim| Words::of(claim.name)).collect();
        let plain: Vec<_> = words.iter().map(Words::pascal).collect();
        // For each plain name, the module that wants it, or `None` if several do.
        let mut owners = HashMap::default();
        for (name, claim) in plain.iter().zip(claims) {
            let owner = owners.entry(name).or_insert(Some(claim.foreign));
            *owner = owner.filter(|&owner| owner == claim.foreign);
        }
        let prefix = |at: usize| claims[at].foreign.filter(|_| owners[&plain[at]].is_none());
        let mut order: Vec<_> = (0..claims.len()).collect();
        order.sort_by_cached_key(|&at| {
            let Claim { name, foreign } = claims[at];
            let is_regular =
                name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'));
            (prefix(at).is_some(), foreign, !is_regular, name)
        });
        let wanted = |at: usize| {
            prefix(at)
                .map_or_else(|| words[at].clone(), |module| Words::of(module).then(&words[at]))
        };
        // Every plain name is given out before a numbered one can take it.
        let mut names = vec![None; claims.len()];
        order.iter().for_each(|&at| names[at] = self.take(wanted(at)));
        for &at in &order {
            names[at].get_or_insert_with(|| self.numbered(&wanted(at)));
        }
        names.into_iter().flatten().collect()
    }

    /// Names something that yields to all that have been named: with `suffix` if it has to.
    pub(crate) fn yielding(&mut self, words: &Words, suffix: &str) -> Name {
        self.take(words.clone()).unwrap_or_else(|| self.numbered(&words.then(&Words::of(suffix))))
    }

    /// The name itself if it is free, or else with the first free number from 2 on.
    pub(crate) fn numbered(&mut self, words: &Words) -> Name {
        let (mut candidate, mut number) = (words.clone(), 1);
        loop {
            if let Some(name) = self.take(candidate) {
                return name;
            }
            number += 1;
            candidate = words.then(&Words::of(&number.to_string()));
        }
    }

    fn take(&mut self, words: Words) -> Option<Name> {
        let avoid =
            |name: String| if self.reserved.contains(&name.as_str()) { name + "_" } else { name };
        // Equal snake names have equal Pascal names, so one test covers both.
        let (snake, pascal) = (avoid(words.snake()), avoid(words.pascal()));
        self.taken.insert(pascal.clone()).then_some(Name { words, snake, pascal })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(claims: &[(&str, Option<&str>)]) -> Vec<String> {
        let claims: Vec<_> =
            claims.iter().map(|&(name, foreign)| Claim { name, foreign }).collect();
        Namespace::reserving(&["annotations"])
            .siblings(&claims)
            .into_iter()
            .map(|name| name.snake)
            .collect()
    }

    #[test]
    fn clashes() {
        assert_eq!(
            named(&[("mtu", Some("b")), ("mtu", None), ("x", Some("b"))]),
            ["b_mtu", "mtu", "x"]
        );
        assert_eq!(named(&[("mtu", Some("b")), ("mtu", Some("c"))]), ["b_mtu", "c_mtu"]);
        assert_eq!(
            named(&[("a.b", None), ("a-b", None), ("a-b-2", None)]),
            ["a_b_3", "a_b", "a_b_2"]
        );
        assert_eq!(named(&[("x", Some("b")), ("x", None), ("b-x", None)]), ["b_x_2", "x", "b_x"]);
        assert_eq!(named(&[("annotations", None)]), ["annotations_"]);
    }
}
