//! Annotations that a server reports, and that are therefore no part of any configuration.
//!
//! A client that copies a reply into an edit takes them along. If they were kept, they would come
//! back unasked, and from datastores that have none (RFC 8526 section 3.1.1.1).

use yang_schema::{Node, QName};

use crate::base::annotations::{Annotation, Annotations};
use crate::base::stream::Source;
use crate::datastore::applying::status::{CfgStatus, CfgStatusReason};
use crate::datastore::names::Origin;
use crate::tree::{Branch, Child, Entries, Tree};

const REPORTED: [QName; 3] = [Origin::NAME, CfgStatus::NAME, CfgStatusReason::NAME];

impl Tree {
    /// Takes them out of all that this tree does not share with `clean`.
    pub(crate) fn drop_reported(&mut self, clean: &Branch) {
        if let Some(root) = cleaned(self.schema.root(), clean, &self.root) {
            self.root = root;
        }
    }
}

fn has_any(annotations: &Annotations) -> bool {
    annotations.iter().any(|(name, _)| REPORTED.contains(name))
}

fn without(annotations: &Annotations) -> Annotations {
    let mut rest = annotations.clone();
    REPORTED.iter().for_each(|name| drop(rest.remove_value(name)));
    rest
}

/// `None` if it has none.
fn cleaned(parent: Node<'_>, old: &Branch, new: &Branch) -> Option<Branch> {
    let (mut result, annotations) = (None::<Branch>, new.annotations());
    if has_any(annotations) || annotations.children().any(|(_, child)| has_any(child)) {
        let mut rest = without(annotations);
        annotations.children().for_each(|(child, own)| rest.put_child(child.clone(), without(own)));
        *result.insert(new.clone()).annotations_mut() = rest;
    }
    for (node, child) in new.iter(parent) {
        let child = match (old.get(node), child) {
            (was, Child::Container(inner)) => {
                let was = was.and_then(Child::as_branch).unwrap_or(Branch::empty());
                Some(inner)
                    .filter(|inner| !inner.is(was))
                    .and_then(|inner| cleaned(node, was, inner))
                    .map(Child::Container)
            }
            (was, Child::List(entries)) => {
                cleaned_entries(node, was.and_then(Child::as_entries), entries).map(Child::List)
            }
            _ => None,
        };
        if let Some(child) = child {
            result.get_or_insert_with(|| new.clone()).put(node, child);
        }
    }
    result
}

fn cleaned_entries(list: Node<'_>, old: Option<&Entries>, new: &Entries) -> Option<Entries> {
    let mut result = None::<Entries>;
    for (was, is) in Entries::differences(old, Some(new)) {
        let was = was.map_or(Branch::empty(), |(_, entry)| entry);
        if let Some((rank, entry)) = is
            && let Some(entry) = cleaned(list, was, entry)
            && let Some(place) = result.get_or_insert_with(|| new.clone()).get_mut(rank)
        {
            *place = entry;
        }
    }
    result
}
