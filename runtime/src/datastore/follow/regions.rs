//! Where a read of two snapshots can differ. It costs what they do not share.

use std::sync::OnceLock;

use yang_schema::{InstanceIdentifier, Node, Predicate};

use super::conditions::Conditions;
use crate::base::error::Result;
use crate::base::stream::Source;
use crate::datastore::names::Datastore;
use crate::datastore::snapshot::Snapshot;
use crate::tree::{Branch, Child, Entries, Hop, path_of};

/// A list in which more entries than this differ is one region.
const MAX_ENTRIES: usize = 1024;

/// Finds regions in the datastores of one schema.
#[derive(Default)]
pub struct Regions(OnceLock<Conditions>);

impl Regions {
    /// The instances and whole lists outside which an unfiltered read gives the same for both.
    pub fn between(
        &self,
        (old, new): (&Snapshot, &Snapshot),
        datastore: &Datastore,
    ) -> Result<Vec<InstanceIdentifier>> {
        let (schema, has_defaults) = (new.schema(), *datastore == Datastore::Operational);
        let mut walk = Walk { has_defaults, way: Vec::new(), found: Vec::new() };
        walk.branch(schema.root(), &old.get(datastore)?.root, &new.get(datastore)?.root);
        if has_defaults {
            // A default is in use only in what is applied.
            walk.branch(schema.root(), old.state().applied.root(), new.state().applied.root());
            self.0.get_or_init(|| Conditions::of(schema)).spread(schema, &mut walk.found);
        }
        let mut paths: Vec<_> = walk.found.iter().map(|hops| path_of(hops)).collect();
        paths.sort();
        paths.dedup();
        Ok(paths)
    }
}

struct Walk<'s> {
    has_defaults: bool,
    way: Vec<Hop<'s>>,
    found: Vec<Vec<Hop<'s>>>,
}

impl<'s> Walk<'s> {
    fn branch(&mut self, parent: Node<'s>, old: &Branch, new: &Branch) {
        if old.is(new) {
            return;
        }
        let differences = old.differences(new, parent);
        let is_another_case = |node: Node<'_>| {
            node.cases().next().is_some()
                && old.existing(node).is_some() != new.existing(node).is_some()
        };
        if self.has_defaults && differences.iter().any(|(node, ..)| is_another_case(*node)) {
            return self.found.push(self.way.clone());
        }
        for (node, was, is) in differences {
            match (was, is) {
                (Some(Child::Container(was)), Some(Child::Container(is))) => {
                    self.enter(Hop { node, predicate: Predicate::None }, was, is);
                }
                (Some(Child::List(was)), Some(Child::List(is))) if node.keys().len() > 0 => {
                    self.entries(node, was, is);
                }
                _ => self.add(node, Predicate::None),
            }
        }
    }

    fn entries(&mut self, node: Node<'s>, old: &Entries, new: &Entries) {
        let differences = Entries::differences(Some(old), Some(new));
        let is_reordered = node.is_ordered_by_user()
            && differences.iter().any(|(was, is)| was.zip(*is).is_some_and(|(a, b)| a.0 != b.0));
        if is_reordered || differences.len() > MAX_ENTRIES {
            return self.add(node, Predicate::None);
        }
        for pair in differences {
            match pair {
                (Some((_, was)), Some((_, is))) => {
                    self.enter(Hop { node, predicate: is.predicate(node) }, was, is);
                }
                (Some((_, entry)), None) | (None, Some((_, entry))) => {
                    self.add(node, entry.predicate(node));
                }
                (None, None) => {}
            }
        }
    }

    fn enter(&mut self, hop: Hop<'s>, old: &Branch, new: &Branch) {
        let node = hop.node;
        self.way.push(hop);
        self.branch(node, old, new);
        self.way.pop();
    }

    fn add(&mut self, node: Node<'s>, predicate: Predicate) {
        self.found.push([&self.way[..], &[Hop { node, predicate }]].concat());
    }
}
