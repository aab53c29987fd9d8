//! The records in which two trees differ, at a cost that follows the difference.
//!
//! An entry's record names the entry before it. So an insertion changes two records and a move
//! three, however long the list is and whatever happens to the ranks in memory.

use std::collections::BTreeMap;

use foldhash::HashMap;
use yang_schema::{Node, NodeKind, Predicate, QName, Value};

use super::encoding::{Encoder, Kind};
use super::failure;
use super::header::Section;
use crate::base::annotations::{Annotations, NONE};
use crate::base::anydata::AnyData;
use crate::base::error::Result;
use crate::base::stream::Source;
use crate::tree::{Branch, Child, Entries, Rank, Tree};

/// What was, and what is.
type Both<T> = [Option<T>; 2];

/// The old and new value of each record that differs, by its key.
pub(super) type Changes = BTreeMap<Vec<u8>, Both<Vec<u8>>>;

/// Adds the records of a section in which the trees differ.
pub(super) fn compare(section: Section, trees: Both<&Tree>, changes: &mut Changes) -> Result<()> {
    let Some(tree) = trees[1].or(trees[0]) else { return Ok(()) };
    let mut comparison = Comparison { key: Encoder(vec![section as u8]), changes };
    let roots = trees.map(|tree| Some((&tree?.root, Predicate::None)));
    comparison.branch(tree.schema.root(), roots)
}

struct Comparison<'c> {
    /// That of the instance at hand.
    key: Encoder,
    changes: &'c mut Changes,
}

impl Comparison<'_> {
    fn add(&mut self, records: Both<Vec<u8>>) {
        if records[0] != records[1] {
            self.changes.insert(self.key.0.clone(), records);
        }
    }

    fn below<T>(
        &mut self,
        node: Node<'_>,
        predicate: &Predicate,
        visit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let length = self.key.0.len();
        self.key.name(&node.qname(), node.data_parent().and_then(name_of).as_ref());
        self.key.predicate(predicate);
        let result = visit(self);
        self.key.0.truncate(length);
        result
    }

    /// Each branch comes with the predicate of the entry before it.
    fn branch(&mut self, node: Node<'_>, placed: Both<(&Branch, Predicate)>) -> Result<()> {
        let [old, new] =
            placed.each_ref().map(|one| one.as_ref().map_or(Branch::empty(), |one| one.0));
        if matches!(&placed, [Some((_, was)), Some((_, is))] if old.is(new) && was == is) {
            return Ok(());
        }
        self.add(placed.map(|one| one.map(|(branch, after)| branch_record(node, branch, &after))));
        if old.is(new) {
            return Ok(());
        }
        let gone = old.iter(node).filter(|(child, _)| new.get(*child).is_none());
        gone.chain(new.iter(node)).try_for_each(|(child, _)| self.child(child, [old, new]))
    }

    fn child(&mut self, node: Node<'_>, parents: [&Branch; 2]) -> Result<()> {
        if !node.is_config() {
            return Err(failure(format!("{node} is not configuration, and cannot be stored")));
        }
        let children = parents.map(|parent| parent.get(node));
        match node.kind() {
            NodeKind::Leaf => Ok(()),
            NodeKind::LeafList => self.values(node, parents),
            NodeKind::List => self.entries(node, children.map(|child| child?.as_entries())),
            NodeKind::Container => self.below(node, &Predicate::None, |this| {
                this.branch(node, children.map(|one| Some((one?.as_branch()?, Predicate::None))))
            }),
            _ => {
                let contents = parents.map(|parent| match parent.get(node)? {
                    Child::Any(content) => Some((content, parent.annotations().of(node))),
                    _ => None,
                });
                if contents[0] != contents[1] {
                    let records = contents.map(|one| Some(any_record(node, one?)));
                    self.below(node, &Predicate::None, |this| this.add(records));
                }
                Ok(())
            }
        }
    }

    fn entries(&mut self, node: Node<'_>, lists: Both<&Entries>) -> Result<()> {
        if matches!(lists, [Some(old), Some(new)] if old.is(new)) {
            return Ok(());
        }
        for (was, is) in Entries::differences(lists[0], lists[1]) {
            self.entry(node, lists, [was, is])?;
            let [Some(old), Some(new)] = lists else { continue };
            if was.map(|(rank, _)| rank) == is.map(|(rank, _)| rank) {
                continue;
            }
            // An entry that is itself the same now follows another.
            for next in [was.and_then(|was| old.after(was.0)), is.and_then(|is| new.after(is.0))] {
                if let Some(rank) = next
                    && let Some((was, is)) = old.get(rank).zip(new.get(rank))
                    && was.is(is)
                {
                    self.entry(node, lists, [Some((rank, was)), Some((rank, is))])?;
                }
            }
        }
        Ok(())
    }

    fn entry(
        &mut self,
        node: Node<'_>,
        lists: Both<&Entries>,
        entries: Both<(Rank, &Branch)>,
    ) -> Result<()> {
        let Some((_, either)) = entries[1].or(entries[0]) else { return Ok(()) };
        let placed = [0, 1].map(|side| {
            let (list, (rank, entry)) = lists[side].zip(entries[side])?;
            let previous = list.before(Some(rank)).and_then(|rank| list.get(rank));
            Some((entry, previous.map_or(Predicate::None, |previous| previous.predicate(node))))
        });
        self.below(node, &either.predicate(node), |this| this.branch(node, placed))
    }

    fn values(&mut self, node: Node<'_>, parents: [&Branch; 2]) -> Result<()> {
        let values = parents.map(|parent| parent.get(node).map_or(&[][..], Child::values));
        if values[0] == values[1] && parents[0].annotations() == parents[1].annotations() {
            return Ok(());
        }
        let mut all = HashMap::<&Value, Both<(Option<&Value>, &Annotations)>>::default();
        for side in [0, 1] {
            let annotations = parents[side].annotations().of_entries(node, values[side]);
            for (at, value) in values[side].iter().enumerate() {
                let entry = (values[side][..at].last(), annotations.get(at).map_or(&NONE, |a| *a));
                if all.entry(value).or_default()[side].replace(entry).is_some() {
                    return Err(failure(format!("{node} has a value twice, and cannot be stored")));
                }
            }
        }
        let predicate = |value: &Value| Predicate::Value(value.clone());
        for (value, entries) in all.into_iter().filter(|(_, [was, is])| was != is) {
            let records = entries.map(|entry| {
                let (previous, annotations) = entry?;
                let previous = previous.map_or(Predicate::None, predicate);
                Some(record(Kind::Value, node, &previous, annotations).0)
            });
            self.below(node, &predicate(value), |this| this.add(records));
        }
        Ok(())
    }
}

fn name_of(node: Node<'_>) -> Option<QName> {
    (node.kind() != NodeKind::Root).then(|| node.qname())
}

/// What all records start with.
fn record(kind: Kind, node: Node<'_>, previous: &Predicate, annotations: &Annotations) -> Encoder {
    let mut record = Encoder::default();
    record.number(kind as usize);
    record.predicate(previous);
    record.annotations(node.schema(), annotations);
    record
}

fn branch_record(node: Node<'_>, branch: &Branch, previous: &Predicate) -> Vec<u8> {
    let mut record = record(Kind::Branch, node, previous, branch.annotations());
    let mut leaves: Vec<_> = (branch.iter(node))
        .filter_map(|(leaf, child)| match child {
            Child::Leaf(value) => Some((leaf.qname(), leaf, value)),
            _ => None,
        })
        .collect();
    // Not in the schema's order, which an update may change.
    leaves.sort_by(|a, b| a.0.cmp(&b.0));
    record.number(leaves.len());
    let parent = name_of(node);
    for (name, leaf, value) in leaves {
        record.name(&name, parent.as_ref());
        record.value(value);
        record.annotations(node.schema(), branch.annotations().of(leaf));
    }
    record.0
}

fn any_record(node: Node<'_>, (content, annotations): (&AnyData, &Annotations)) -> Vec<u8> {
    let kind = if content.fragment().is_some() { Kind::Xml } else { Kind::Json };
    let mut record = record(kind, node, &Predicate::None, annotations);
    match content.fragment() {
        Some(fragment) => record.fragment(fragment),
        None => record.text(&content.text()),
    }
    record.0
}
