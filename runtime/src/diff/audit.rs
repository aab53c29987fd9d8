//! What a server asks of a diff beside its changes.

use yang_schema::{InstanceIdentifier, Node, Predicate};

use super::{Change, Diff, Placement};
use crate::base::stream::Source;
use crate::tree::url::restconf_url;
use crate::tree::{Branch, Child, Entries, Hop, locate, path_of};

impl Change {
    /// Its path as the `target` of an edit of a YANG Patch.
    pub fn target(&self) -> String {
        restconf_url("", &self.path)
    }
}

impl Placement {
    /// The `point` of an edit of a YANG Patch, if it has one.
    pub fn point(&self) -> Option<String> {
        if let Self::After(previous) = self { Some(restconf_url("", previous)) } else { None }
    }
}

impl Diff {
    /// The instances that both trees have, with other annotations.
    pub fn reannotated(&self) -> Vec<InstanceIdentifier> {
        let mut found = Vec::new();
        let both = (&self.before.root, &self.after.root);
        reannotated(self.after.schema.root(), both, &mut Vec::new(), &mut found);
        found
    }

    fn has_no_room(&self, hops: &[Hop<'_>]) -> Option<bool> {
        let (last, above) = hops.split_last()?;
        let parent = self.after.root.descend(above);
        if parent.is_some_and(|parent| parent.select(last).is_some()) {
            return None;
        }
        if let Some(parent) = parent {
            let mut chosen = parent.clone();
            chosen.choose(last.node);
            let holder = last.node.data_parent()?;
            let is_rival = |(node, _): (Node<'_>, _)| {
                chosen.get(node).is_none() && parent.existing(node).is_some()
            };
            if parent.iter(holder).any(is_rival) {
                return Some(true);
            }
        }
        let (old, mut restored) =
            (self.before.root.descend(above)?.select(last)?, self.after.clone());
        restored.root.descend_or_create(above).ok()?.add(last, old).ok()?;
        let whole = Hop { node: last.node, predicate: Predicate::None };
        let path = path_of(&[above, &[whole]].concat());
        Some(crate::validate::unwanted(&self.after, &restored).iter().any(|node| node.path == path))
    }
}

/// Whether a deleted instance had to go: because the second tree has another case of its choice, or
/// makes its `when` false (RFC 7950 section 8.2). The same goes for its ancestors.
pub fn is_displaced(diff: &Diff, path: &InstanceIdentifier) -> bool {
    let Ok(hops) = locate(&diff.after.schema, path) else { return false };
    (1..=hops.len()).any(|depth| diff.has_no_room(&hops[..depth]).unwrap_or(false))
}

fn reannotated<'s>(
    parent: Node<'s>,
    (old, new): (&Branch, &Branch),
    hops: &mut Vec<Hop<'s>>,
    found: &mut Vec<InstanceIdentifier>,
) {
    let (was, is) = (old.annotations(), new.annotations());
    if was.own() != is.own() {
        found.push(path_of(hops));
    }
    for (node, child) in new.iter(parent).filter(|_| was.has_children() || is.has_children()) {
        let mut note =
            |predicate| found.push(path_of(&[hops, &[Hop { node, predicate }][..]].concat()));
        match (old.get(node), child) {
            (Some(Child::LeafList(had)), Child::LeafList(values)) => {
                for (value, entry) in
                    values.iter().zip(crate::base::annotations::Child::entries(node, values))
                {
                    if was.child(&entry) != is.child(&entry) && had.contains(value) {
                        note(Predicate::Value(value.clone()));
                    }
                }
            }
            (Some(_), _) if was.of(node) != is.of(node) => note(Predicate::None),
            _ => {}
        }
    }
    for (node, old, new) in old.differences(new, parent) {
        let mut enter = |old: &Branch, new: &Branch| {
            hops.push(Hop { node, predicate: new.predicate(node) });
            reannotated(node, (old, new), hops, found);
            hops.pop();
        };
        match (old, new) {
            (Some(Child::Container(old)), Some(Child::Container(new))) => enter(old, new),
            (Some(Child::List(old)), Some(Child::List(new))) => {
                for pair in Entries::differences(Some(old), Some(new)) {
                    if let (Some((_, old)), Some((_, new))) = pair {
                        enter(old, new);
                    }
                }
            }
            _ => {}
        }
    }
}
