//! A hash of what a reader sees of a resource, which is brought up to date at the cost of the change.
//!
//! It is a sum with a term for each instance, so a change takes some terms away and adds others.

use std::fmt::{Display, Write};
use std::num::Wrapping;

use twox_hash::XxHash64;
use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, Predicate};

use crate::base::annotations::{Annotations, NONE};
use crate::base::error::Result;
use crate::base::stream::Source;
use crate::tree::{Branch, Child, Entries, Hop, Retain, Trail, Tree, locate};
use crate::xpath::{Accessible, Judge, Veil};

/// Equal for equal data, in any run of any server.
#[derive(Clone)]
pub struct Fingerprint {
    root: Branch,
    sum: Wrapping<u64>,
    /// How many terms have gone into it, which is about what making it anew costs.
    work: u64,
}

impl Fingerprint {
    /// The hash.
    pub fn value(&self) -> u64 {
        self.sum.0
    }

    /// Whether making it took long enough to keep it for the next time.
    pub fn is_worth_keeping(&self) -> bool {
        self.work > 1000
    }
}

/// The fingerprint of what is at a path. `earlier` has to be of the same path and the same judge.
pub fn fingerprint(
    tree: &Tree,
    path: &InstanceIdentifier,
    judge: &Judge,
    earlier: Option<&Fingerprint>,
) -> Result<Fingerprint> {
    let (old, sum, work) = earlier
        .map_or((None, Wrapping(0), 0), |earlier| (Some(&earlier.root), earlier.sum, earlier.work));
    let (way, trail, text) = (&locate(&tree.schema, path)?, Trail::default(), String::new());
    let mut summing = Summing { way, judge, trail, text, sum, work };
    summing.children(tree.schema.root(), [old, Some(&tree.root)], Place(0), Retain::Part);
    Ok(Fingerprint { root: tree.root.clone(), sum: summing.sum, work: summing.work })
}

/// Whether a reader sees an instance at a path.
pub fn is_shown(tree: &Tree, path: &InstanceIdentifier, judge: &Judge) -> bool {
    let accessible = || {
        let mut accessible = Accessible::new(&tree.schema, &tree.root);
        accessible.has_defaults = false;
        accessible
    };
    let mut seen = accessible();
    seen.veil = Some(Box::new(Veil::new(accessible(), judge, &[])));
    locate(&tree.schema, path).is_ok_and(|hops| seen.descend(&hops).is_some())
}

/// The hash of an instance's path.
#[derive(Clone, Copy)]
struct Place(u64);

/// What the old tree has, and what the new one has.
type Sides<'b, T> = [Option<&'b T>; 2];

struct Summing<'w, 's> {
    /// The steps to the resource.
    way: &'w [Hop<'s>],
    judge: &'w Judge,
    trail: Trail<'s>,
    text: String,
    sum: Wrapping<u64>,
    work: u64,
}

impl<'s> Summing<'_, 's> {
    fn hash(&mut self, seed: Place, part: impl Display) -> Place {
        self.text.clear();
        _ = write!(self.text, "{part}");
        Place(XxHash64::oneshot(seed.0, self.text.as_bytes()))
    }

    fn place(&mut self, parent: Place, hop: &Hop<'_>) -> Place {
        let named = self.hash(parent, hop.node.qname());
        match &hop.predicate {
            Predicate::Keys(keys) => keys.iter().fold(named, |at, (_, key)| self.hash(at, key)),
            Predicate::Value(value) => self.hash(named, value),
            _ => named,
        }
    }

    fn count(&mut self, side: usize, term: Place) {
        self.sum += if side == 0 { -Wrapping(term.0) } else { Wrapping(term.0) };
        self.work += 1;
    }

    fn annotations(&mut self, side: usize, place: Place, annotations: &Annotations) {
        for (name, value) in annotations.iter() {
            let term = self.hash(place, format_args!("@{name}={value}"));
            self.count(side, term);
        }
    }

    /// `above` is the verdict on the parent.
    fn verdict(&mut self, hop: &Hop<'s>, above: Retain) -> Retain {
        if above == Retain::All {
            return above;
        }
        self.trail.0.push(hop.clone());
        let is_hidden = |key| (self.judge)(&self.trail.child(key)) == Retain::Nothing;
        let verdict = match (self.judge)(&self.trail) {
            Retain::Part if hop.node.keys().any(is_hidden) => Retain::Nothing,
            verdict => verdict,
        };
        self.trail.0.pop();
        verdict
    }

    fn children(&mut self, parent: Node<'s>, sides: Sides<'_, Branch>, place: Place, seen: Retain) {
        let next = self.way.get(self.trail.0.len()).cloned();
        let present = sides.into_iter().flatten().flat_map(|branch| branch.iter(parent));
        let mut nodes: Vec<_> = present.map(|(node, _)| node).collect();
        nodes.retain(|node| next.as_ref().is_none_or(|next| next.node == *node));
        nodes.sort_by_key(|node| node.position());
        nodes.dedup();
        let only = next.map(|next| next.predicate).filter(|only| *only != Predicate::None);
        for node in nodes {
            let children = sides.map(|branch| branch?.get(node));
            let lists = children.map(|child| child?.as_entries());
            if let Some(only) = only.as_ref().filter(|_| node.kind().holds_data()) {
                let entries = lists.map(|list| Some(list?.select(only)?.1));
                self.branch(Hop { node, predicate: only.clone() }, entries, place, seen);
            } else if lists.iter().any(Option::is_some) {
                self.entries(node, lists, place, seen);
            } else if node.kind().holds_data() {
                let containers = children.map(|child| child?.as_branch());
                self.branch(Hop { node, predicate: Predicate::None }, containers, place, seen);
            } else {
                for (side, branch) in sides.into_iter().enumerate() {
                    branch.into_iter().for_each(|b| self.values(side, node, b, &only, place, seen));
                }
            }
        }
    }

    fn branch(&mut self, hop: Hop<'s>, sides: Sides<'_, Branch>, parent: Place, above: Retain) {
        let seen = match sides {
            [Some(old), Some(new)] if old.is(new) => return,
            _ => self.verdict(&hop, above),
        };
        if seen == Retain::Nothing {
            return;
        }
        let (node, place) = (hop.node, self.place(parent, &hop));
        self.trail.0.push(hop);
        for (side, branch) in sides.into_iter().enumerate() {
            let Some(branch) = branch.filter(|_| self.trail.0.len() >= self.way.len()) else {
                continue;
            };
            if !node.is_non_presence_container() {
                self.count(side, place);
            }
            self.annotations(side, place, branch.annotations());
        }
        self.children(node, sides, place, seen);
        self.trail.0.pop();
    }

    fn entries(&mut self, node: Node<'s>, sides: Sides<'_, Entries>, place: Place, seen: Retain) {
        let mut is_reordered = false;
        for (was, is) in Entries::differences(sides[0], sides[1]) {
            is_reordered |= was.map(|(rank, _)| rank) != is.map(|(rank, _)| rank);
            let Some((_, entry)) = is.or(was) else { continue };
            let entries = [was, is].map(|ranked| ranked.map(|(_, entry)| entry));
            self.branch(Hop { node, predicate: entry.predicate(node) }, entries, place, seen);
        }
        for (side, list) in sides.into_iter().enumerate() {
            let list = list.filter(|_| is_reordered && node.is_ordered_by_user());
            let mut order = None;
            for (_, entry) in list.into_iter().flat_map(Entries::iter) {
                let hop = Hop { node, predicate: entry.predicate(node) };
                if self.verdict(&hop, seen) != Retain::Nothing {
                    order = Some(self.place(order.unwrap_or(place), &hop));
                }
            }
            order.into_iter().for_each(|order| self.count(side, order));
        }
    }

    /// A leaf, leaf-list or anydata. Each entry's term includes those before it, and so their order.
    fn values(
        &mut self,
        side: usize,
        node: Node<'s>,
        parent: &Branch,
        only: &Option<Predicate>,
        mut place: Place,
        seen: Retain,
    ) {
        let Some(child) = parent.get(node) else { return };
        if let Child::LeafList(values) = child {
            let each = parent.annotations().of_entries(node, values);
            for (at, value) in values.iter().enumerate() {
                let hop = Hop { node, predicate: Predicate::Value(value.clone()) };
                if only.as_ref().is_none_or(|only| *only == hop.predicate)
                    && self.verdict(&hop, seen) != Retain::Nothing
                {
                    place = self.place(place, &hop);
                    self.count(side, place);
                    self.annotations(side, place, each.get(at).copied().unwrap_or(&NONE));
                }
            }
            return;
        }
        let hop = Hop { node, predicate: Predicate::None };
        if self.verdict(&hop, seen) != Retain::Nothing {
            let place = self.place(place, &hop);
            let term = match child {
                Child::Any(content) => self.hash(place, content.text()),
                _ => child.values().iter().fold(place, |at, value| self.hash(at, value)),
            };
            self.count(side, term);
            self.annotations(side, place, parent.annotations().of(node));
        }
    }
}
