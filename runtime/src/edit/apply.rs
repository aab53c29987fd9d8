//! The elements of procedure for each kind of node (RFC 7950 sections 7.5.8 to 7.11.3).
//!
//! An operation of `None` is the default operation `none`.

use foldhash::HashSet;
use yang_schema::{Node, Predicate, Step, Value};

use super::order;
use super::order::Anchor;
use crate::base::annotations;
use crate::base::annotations::{Annotations, NONE};
use crate::base::attributes::{Attribute, IsDefault, Operation};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::stream::{Source, out_of, step};
use crate::tree::{Branch, Child, Entries};
use crate::validate::cases::{operation_of, sets};

/// What is to become of one instance.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Left,
    Removed,
    Set,
}

fn fate(operation: Option<Operation>, exists: bool) -> Result<Fate> {
    let refuse = |tag, message: &str| Err(Error::new(tag, message).with_rule("RFC 6241 7.2"));
    match (operation, exists) {
        (Some(Operation::Create), true) => {
            refuse(ErrorTag::DataExists, "it cannot be created: it exists already")
        }
        (Some(Operation::Delete), false) => {
            refuse(ErrorTag::DataMissing, "it cannot be deleted: it does not exist")
        }
        (None, false) => {
            refuse(ErrorTag::DataMissing, "it does not exist, and the default operation is none")
        }
        (None, true) => Ok(Fate::Left),
        (Some(Operation::Delete | Operation::Remove), _) => Ok(Fate::Removed),
        (Some(_), _) => Ok(Fate::Set),
    }
}

/// The annotations of an instance after an edit: the edit's, less those that steer the edit.
fn annotated(old: &Annotations, edit: &Annotations, operation: Option<Operation>) -> Annotations {
    let mut new = old.clone();
    if operation == Some(Operation::Replace) {
        old.iter().for_each(|(name, _)| drop(new.remove_value(name)));
    }
    let lasting = edit
        .iter()
        .filter(|(name, _)| operation.is_some() && Attribute::named(name.as_str()).is_none());
    lasting.for_each(|(name, value)| new.set_value(name.clone(), value.clone()));
    new
}

fn annotate_child(
    target: &mut Branch,
    child: annotations::Child,
    edit: &Annotations,
    operation: Option<Operation>,
) {
    let old = target.annotations().child(&child);
    let new = annotated(old, edit, operation);
    if new != *old {
        target.annotations_mut().put_child(child, new);
    }
}

/// Applies the children of `edit`, an instance of `node`, to those of `target`.
pub(super) fn children(
    target: &mut Branch,
    edit: &Branch,
    node: Node<'_>,
    inherited: Option<Operation>,
) -> Result<()> {
    if inherited == Some(Operation::Replace) {
        let unmentioned: Vec<_> = target
            .iter(node)
            .map(|(child, _)| child)
            .filter(|&child| edit.get(child).is_none())
            .collect();
        unmentioned.into_iter().for_each(|child| drop(target.remove(child)));
    }
    let mut chosen = Vec::new();
    for (child, instances) in edit.iter(node) {
        if !child.is_config() {
            let error = Error::new(
                ErrorTag::InvalidValue,
                format!("`{}` is not configuration, so it cannot be edited", child.name()),
            );
            return Err(error.with_rule("RFC 7950 7.21.1").below(step(child)));
        }
        match instances {
            Child::Container(inner) => container(target, inner, child, inherited)?,
            Child::List(entries) => list(target, entries, child, inherited)?,
            Child::LeafList(values) => {
                leaf_list(target, (values, edit.annotations()), child, inherited)?
            }
            _ => leaf(target, (instances, edit.annotations().of(child)), child, inherited)
                .map_err(|error| error.below(step(child)))?,
        }
        let is_in_case = child.cases().next().is_some();
        chosen.extend(
            (is_in_case
                && sets(edit, child, instances, inherited)
                && target.existing(child).is_some())
            .then_some(child),
        );
    }
    // Other cases go last, so that the edit may also delete them itself.
    chosen.into_iter().for_each(|child| target.choose(child));
    Ok(())
}

fn leaf(
    target: &mut Branch,
    (new, annotations): (&Child, &Annotations),
    node: Node<'_>,
    inherited: Option<Operation>,
) -> Result<()> {
    let operation = operation_of(annotations, inherited);
    if node.is_key() && annotations.is_removal() {
        return Err(Error::new(ErrorTag::BadAttribute, "a key is removed only with its entry")
            .with_rule("RFC 7950 7.8.6"));
    }
    let fate = if node.is_key() { Fate::Set } else { fate(operation, target.get(node).is_some())? };
    match (fate, annotations.get::<IsDefault>() == Some(true)) {
        (Fate::Set, true) if new.values() == node.defaults() && !node.defaults().is_empty() => {
            drop(target.remove(node))
        }
        (_, true) => {
            let error = Error::new(
                ErrorTag::InvalidValue,
                "a node that is marked as default has to be set, and to its default",
            );
            return Err(error.with_rule("RFC 6243 4.5.2"));
        }
        (Fate::Left, _) => {}
        (Fate::Removed, _) => drop(target.remove(node)),
        (Fate::Set, _) => {
            if let (Child::Leaf(value @ Value::Empty), Some(ty)) = (new, node.ty()) {
                ty.check(value)?;
            }
            target.put(node, new.clone());
            annotate_child(target, annotations::Child::of(node, None), annotations, operation);
        }
    }
    Ok(())
}

/// Applies an edit's container or entry to the one that it names.
fn branch(
    target: &mut Branch,
    edit: &Branch,
    node: Node<'_>,
    operation: Option<Operation>,
) -> Result<()> {
    let new = annotated(target.annotations(), edit.annotations(), operation);
    if new.own() != target.annotations().own() {
        *target.annotations_mut() = new;
    }
    children(target, edit, node, operation)
}

fn container(
    target: &mut Branch,
    edit: &Branch,
    node: Node<'_>,
    inherited: Option<Operation>,
) -> Result<()> {
    let operation = operation_of(edit.annotations(), inherited);
    let exists = target.existing(node).is_some()
        || (operation.is_none() && node.is_non_presence_container());
    let mut apply = || {
        let mut inner = target.get(node).and_then(Child::as_branch).cloned().unwrap_or_default();
        let stays = fate(operation, exists)? != Fate::Removed && {
            branch(&mut inner, edit, node, operation)?;
            !inner.is_empty() || !node.is_non_presence_container()
        };
        target.set(node, stays.then_some(Child::Container(inner)));
        Ok(())
    };
    apply().map_err(out_of(edit, node))
}

fn list(
    target: &mut Branch,
    edit: &Entries,
    node: Node<'_>,
    inherited: Option<Operation>,
) -> Result<()> {
    let mut entries = target
        .get(node)
        .and_then(Child::as_entries)
        .cloned()
        .unwrap_or_else(|| Entries::new(node.keys().len()));
    if inherited == Some(Operation::Replace) {
        let unmentioned =
            entries.iter().filter(|(_, entry)| edit.find(edit.keys_of(entry)).is_none());
        unmentioned
            .map(|(rank, _)| rank)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|rank| drop(entries.remove(rank)));
    }
    let mut previous = None;
    for (_, given) in edit.iter() {
        let operation = operation_of(given.annotations(), inherited);
        let found = entries.find(entries.keys_of(given)).map(|(rank, _)| rank);
        let mut apply = || {
            if fate(operation, found.is_some())? == Fate::Removed {
                found.and_then(|rank| entries.remove(rank));
                return Ok(());
            }
            let mut rank = found.unwrap_or_else(|| {
                entries.insert(Branch::with_keys(edit.keys_of(given).cloned()), None)
            });
            // Where the whole list is replaced, its order is the edit's.
            let is_behind = inherited == Some(Operation::Replace)
                && node.is_ordered_by_user()
                && previous.is_some_and(|before| rank < before);
            if let Some(anchor) =
                Anchor::of(given.annotations(), node)?.or(is_behind.then_some(Anchor::Last))
            {
                rank = order::move_entry(&mut entries, rank, &anchor)?;
            }
            previous = Some(rank);
            entries.get_mut(rank).map_or(Ok(()), |entry| branch(entry, given, node, operation))
        };
        apply().map_err(out_of(given, node))?;
    }
    target.set(node, (entries.len() > 0).then_some(Child::List(entries)));
    Ok(())
}

fn leaf_list(
    target: &mut Branch,
    (given, annotations): (&[Value], &Annotations),
    node: Node<'_>,
    inherited: Option<Operation>,
) -> Result<()> {
    let old = target.get(node).cloned();
    let old = old.as_ref().map_or(&[][..], Child::values);
    let (existing, each) =
        (old.iter().collect::<HashSet<_>>(), annotations.of_entries(node, given));
    let is_whole = inherited == Some(Operation::Replace);
    let (mut values, mut removed) =
        (if is_whole { Vec::new() } else { old.to_vec() }, HashSet::default());
    for (at, value) in given.iter().enumerate() {
        let annotations = each.get(at).copied().unwrap_or(&NONE);
        let operation = operation_of(annotations, inherited);
        let mut apply = || {
            match fate(operation, existing.contains(value))? {
                Fate::Set if annotations.get::<IsDefault>() != Some(true) => {}
                Fate::Left => return Ok(()),
                _ => {
                    removed.insert(value);
                    return Ok(());
                }
            }
            values.extend((is_whole || !existing.contains(value)).then(|| value.clone()));
            annotate_child(
                target,
                annotations::Child::of(node, Some((value.clone(), 0))),
                annotations,
                operation,
            );
            Anchor::of(annotations, node)?
                .map_or(Ok(()), |anchor| order::move_value(&mut values, value, &anchor, &removed))
        };
        apply().map_err(|error: Error| {
            error.below(Step::new(node.qname(), Predicate::Value(value.clone())))
        })?;
    }
    values.retain(|value| !removed.contains(value));
    if target.annotations().has_children() {
        let kept: HashSet<_> = values.iter().collect();
        for gone in old.iter().filter(|value| !kept.contains(value)) {
            target.annotations_mut().put_child(
                annotations::Child::of(node, Some((gone.clone(), 0))),
                Annotations::default(),
            );
        }
    }
    target.set(node, (!values.is_empty()).then(|| Child::LeafList(values.into())));
    Ok(())
}
