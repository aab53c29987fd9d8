//! Lays trees over each other, at a cost that follows what has changed in them.

use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Value};

use crate::base::annotations::Annotations;
use crate::base::stream::Source;
use crate::tree::{Branch, Child, Entries};

/// What one layer had when the previous result was made, and what it has now.
pub(crate) struct Layer<'b, T> {
    old: Option<&'b T>,
    new: Option<&'b T>,
}

impl<'b> Layer<'b, Branch> {
    pub(crate) fn new(old: &'b Branch, new: &'b Branch) -> Self {
        let unless_empty = |root: &'b Branch| Some(root).filter(|root| !root.is_empty());
        Self { old: unless_empty(old), new: unless_empty(new) }
    }
}

fn inside<'b, T, U>(
    layers: &[Layer<'b, T>],
    get: impl Fn(&'b T) -> Option<&'b U>,
) -> Vec<Layer<'b, U>> {
    layers
        .iter()
        .map(|layer| Layer { old: layer.old.and_then(&get), new: layer.new.and_then(&get) })
        .collect()
}

/// The union of the layers, of which an earlier one wins a leaf or a choice. Entries are in the
/// order of the layer `leading`, and others follow. `previous` is the union of the old layers.
pub(crate) fn merge(
    root: Node<'_>,
    layers: &[Layer<'_, Branch>],
    leading: usize,
    previous: &Branch,
) -> Branch {
    Merge { leading }.branch(root, layers, Some(previous)).unwrap_or_default()
}

/// `base` with what it lacks of `more`, at the cost of `more`.
pub(crate) fn fill_in(root: Node<'_>, base: &Branch, more: &Branch) -> Branch {
    merge(root, &[Layer::new(base, base), Layer::new(Branch::empty(), more)], 0, base)
}

/// `base` with all of `more`, at the cost of `more`.
pub(crate) fn lay_over(root: Node<'_>, base: &Branch, more: &Branch) -> Branch {
    merge(root, &[Layer::new(Branch::empty(), more), Layer::new(base, base)], 1, base)
}

struct Merge {
    leading: usize,
}

impl Merge {
    fn in_order<'l, 'b, T>(&self, layers: &'l [Layer<'b, T>]) -> impl Iterator<Item = &'b T> + 'l {
        let leading = self.leading;
        let others =
            layers.iter().enumerate().filter(move |(at, _)| *at != leading).map(|(_, layer)| layer);
        layers.get(leading).into_iter().chain(others).filter_map(|layer| layer.new)
    }

    fn branch(
        &self,
        node: Node<'_>,
        layers: &[Layer<'_, Branch>],
        previous: Option<&Branch>,
    ) -> Option<Branch> {
        let present = || layers.iter().filter_map(|layer| layer.new);
        if present().nth(1).is_none() {
            return present().next().cloned();
        }
        let mut children = Vec::new();
        for layer in layers {
            let [old, new] = [layer.old, layer.new].map(|branch| branch.unwrap_or(Branch::empty()));
            children.extend(old.differences(new, node).into_iter().map(|(child, ..)| child));
            // One that lost to another case may win now.
            children.extend(
                new.iter(node)
                    .map(|(child, _)| child)
                    .filter(|child| child.cases().next().is_some()),
            );
        }
        children.sort_by_key(|child| child.position());
        children.dedup();
        let mut merged = previous.cloned().unwrap_or_default();
        for child in children {
            let (was, mut layers) = (
                previous.and_then(|branch| branch.get(child)),
                inside(layers, |branch| branch.get(child)),
            );
            if was.is_none() {
                layers.iter_mut().for_each(|layer| layer.old = None);
            }
            merged.set(child, self.child(child, &layers, was));
        }
        if present().chain(previous).any(|branch| !branch.annotations().is_empty()) {
            *merged.annotations_mut() = annotations(present());
        }
        for (child, _) in present().flat_map(|branch| branch.iter(node)) {
            if child.cases().next().is_some() && merged.existing(child).is_some() {
                merged.choose(child);
            }
        }
        Some(merged)
    }

    fn child(
        &self,
        node: Node<'_>,
        layers: &[Layer<'_, Child>],
        previous: Option<&Child>,
    ) -> Option<Child> {
        let mut present = layers.iter().filter_map(|layer| layer.new);
        let first = present.next()?;
        Some(match node.kind() {
            _ if present.next().is_none() => first.clone(),
            NodeKind::Container => Child::Container(self.branch(
                node,
                &inside(layers, Child::as_branch),
                previous.and_then(Child::as_branch),
            )?),
            NodeKind::List if node.keys().len() > 0 => Child::List(self.entries(
                node,
                &inside(layers, Child::as_entries),
                previous.and_then(Child::as_entries),
            )),
            NodeKind::LeafList if node.is_config() => {
                let mut seen = foldhash::HashSet::<&Value>::default();
                Child::LeafList(
                    self.in_order(layers)
                        .flat_map(Child::values)
                        .filter(|value| seen.insert(value))
                        .cloned()
                        .collect(),
                )
            }
            _ => first.clone(),
        })
    }

    fn entries(
        &self,
        list: Node<'_>,
        layers: &[Layer<'_, Entries>],
        previous: Option<&Entries>,
    ) -> Entries {
        let mut merged = previous.cloned().unwrap_or_else(|| Entries::new(list.keys().len()));
        let mut is_reordered = false;
        for (was, is) in layers.iter().flat_map(|layer| Entries::differences(layer.old, layer.new))
        {
            is_reordered |= was.map(|(rank, _)| rank) != is.map(|(rank, _)| rank);
            let Some((_, changed)) = is.or(was) else { continue };
            let keys = merged.keys_of(changed);
            let layers = inside(layers, |entries| Some(entries.find(keys.clone())?.1));
            let was =
                previous.and_then(|entries| entries.find(keys.clone())).map(|(_, entry)| entry);
            match (merged.find(keys).map(|(rank, _)| rank), self.branch(list, &layers, was)) {
                (Some(rank), Some(entry)) => {
                    merged.get_mut(rank).into_iter().for_each(|place| *place = entry.clone())
                }
                (Some(rank), None) => drop(merged.remove(rank)),
                (None, Some(entry)) => _ = merged.insert(entry, None),
                (None, None) => {}
            }
        }
        if !is_reordered || !list.is_ordered_by_user() {
            return merged;
        }
        let mut ordered = Entries::new(list.keys().len());
        for (_, entry) in self.in_order(layers).flat_map(Entries::iter) {
            let keys = merged.keys_of(entry);
            if let (None, Some((_, entry))) = (ordered.find(keys.clone()), merged.find(keys)) {
                ordered.insert(entry.clone(), None);
            }
        }
        ordered
    }
}

fn annotations<'b>(branches: impl DoubleEndedIterator<Item = &'b Branch>) -> Annotations {
    let mut merged = Annotations::default();
    for own in branches.rev().map(Source::annotations) {
        merged.absorb(own);
        own.children().for_each(|(child, own)| merged.child_mut(child.clone()).absorb(own));
    }
    merged
}
