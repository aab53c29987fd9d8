//! Paths whose names have been looked up in a schema, and getting and setting at them.

use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema, Step, Type, Value};

use super::{Branch, Child, Entries, Rank};
use crate::base::annotations;
use crate::base::annotations::Annotations;
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};
use crate::base::stream::{Source, keys_predicate};

/// A step with its node. A predicate has every key, in order and of the right type.
#[derive(Clone)]
pub(crate) struct Hop<'s> {
    pub(crate) node: Node<'s>,
    pub(crate) predicate: Predicate,
}

/// Only the last step may stand for all entries of a list or leaf-list.
pub(crate) fn locate<'s>(schema: &'s Schema, path: &InstanceIdentifier) -> Result<Vec<Hop<'s>>> {
    locate_below(schema.root(), path)
}

/// As [`locate`], for a path that starts at a mount point.
pub(crate) fn locate_below<'s>(root: Node<'s>, path: &InstanceIdentifier) -> Result<Vec<Hop<'s>>> {
    let hops = pattern_below(root, path)?;
    let is_open =
        |hop: &&Hop<'_>| hop.node.kind() == NodeKind::List && hop.predicate == Predicate::None;
    match hops.iter().rev().skip(1).find(is_open) {
        Some(hop) => Err(Error::new(
            ErrorTag::MissingElement,
            format!("the path names no entry of `{}`", hop.node.name()),
        )
        .with_path(path)),
        None => Ok(hops),
    }
}

/// Any step may stand for all entries.
pub(crate) fn locate_pattern<'s>(
    schema: &'s Schema,
    path: &InstanceIdentifier,
) -> Result<Vec<Hop<'s>>> {
    pattern_below(schema.root(), path)
}

fn pattern_below<'s>(mut parent: Node<'s>, path: &InstanceIdentifier) -> Result<Vec<Hop<'s>>> {
    let schema = parent.schema();
    let hop = |step: &Step| {
        let (module, name) = (schema.module_of(step.name()), step.name().name());
        let mut members = parent.members().iter().map(|id| id.of(schema));
        parent = members
            .find(|node| Some(node.module()) == module && node.instance_name() == name)
            .ok_or_else(|| {
                Error::new(
                    ErrorTag::UnknownElement,
                    format!("{parent} has no child `{}`", step.name()),
                )
                .with_info(ErrorInfo::BadElement(name.into()))
            })?;
        Ok(Hop { node: parent, predicate: typed_predicate(parent, step.predicate())? })
    };
    path.steps().iter().map(hop).collect::<Result<_>>().map_err(|error| error.with_path(path))
}

/// A value for a leaf. A string stands for the value that it spells, as a parsed path has only those.
pub(crate) fn typed_value(leaf: Node<'_>, value: &Value) -> Result<Value> {
    match (type_of(leaf)?.check(value), value) {
        (Err(_), Value::String(text)) => parse_value(leaf, text),
        (checked, _) => Ok(checked?),
    }
}

pub(crate) fn parse_value(leaf: Node<'_>, text: &str) -> Result<Value> {
    Ok(type_of(leaf)?.parse(text)?)
}

fn type_of(leaf: Node<'_>) -> Result<Type<'_>> {
    leaf.ty().ok_or_else(|| {
        Error::new(
            ErrorTag::InvalidValue,
            format!("the {} `{}` has no value", leaf.kind(), leaf.name()),
        )
    })
}

fn typed_predicate(node: Node<'_>, predicate: &Predicate) -> Result<Predicate> {
    let refuse = || {
        Error::new(
            ErrorTag::BadElement,
            format!("the predicate does not fit the {} `{}`", node.kind(), node.name()),
        )
    };
    match (predicate, node.kind()) {
        (Predicate::None, _) | (Predicate::Position(_), NodeKind::List | NodeKind::LeafList) => {
            Ok(predicate.clone())
        }
        (Predicate::Value(value), NodeKind::LeafList) => {
            typed_value(node, value).map(Predicate::Value)
        }
        (Predicate::Keys(given), NodeKind::List) if given.len() == node.keys().len() => {
            let value = |key: Node<'_>| {
                typed_value(
                    key,
                    &given.iter().find(|(name, _)| **name == *key.name()).ok_or_else(refuse)?.1,
                )
            };
            Ok(keys_predicate(
                node,
                node.keys().map(value).collect::<Result<Vec<_>>>()?.into_iter(),
            ))
        }
        _ => Err(refuse()),
    }
}

pub(crate) fn path_of(hops: &[Hop<'_>]) -> InstanceIdentifier {
    hops.iter().map(|hop| Step::new(hop.node.qname(), hop.predicate.clone())).collect()
}

impl Entries {
    pub(crate) fn select(&self, predicate: &Predicate) -> Option<(Rank, &Branch)> {
        match predicate {
            Predicate::Keys(keys) => self.find(keys.iter().map(|(_, value)| value)),
            Predicate::Position(position) => self.iter().nth((*position as usize).checked_sub(1)?),
            _ => None,
        }
    }
}

pub(crate) fn select_value(values: &[Value], predicate: &Predicate) -> Option<usize> {
    match predicate {
        Predicate::Value(wanted) => values.iter().position(|value| value == wanted),
        Predicate::Position(position) => {
            (*position as usize).checked_sub(1).filter(|&at| at < values.len())
        }
        _ => None,
    }
}

impl Branch {
    /// A list entry that has only its keys.
    pub(crate) fn with_keys(keys: impl Iterator<Item = Value>) -> Self {
        Self::new((0..).zip(keys.map(Child::Leaf)).collect(), Annotations::default())
    }

    pub(crate) fn enter(&self, hop: &Hop<'_>) -> Option<&Branch> {
        match self.get(hop.node)? {
            Child::Container(branch) => Some(branch),
            Child::List(entries) => Some(entries.select(&hop.predicate)?.1),
            _ => None,
        }
    }

    pub(crate) fn descend(&self, hops: &[Hop<'_>]) -> Option<&Branch> {
        hops.iter().try_fold(self, Branch::enter)
    }

    /// What a last step selects. An entry comes as a container, or as a leaf.
    pub(crate) fn select(&self, hop: &Hop<'_>) -> Option<Child> {
        match (self.get(hop.node)?, &hop.predicate) {
            (child, Predicate::None) => Some(child.clone()),
            (Child::LeafList(values), predicate) => {
                Some(Child::Leaf(values[select_value(values, predicate)?].clone()))
            }
            _ => self.enter(hop).cloned().map(Child::Container),
        }
    }

    /// Removes the nodes of the other cases of each choice that `node` lies in (RFC 7950 7.9).
    pub(crate) fn choose(&mut self, node: Node<'_>) {
        let Some(parent) = node.data_parent().filter(|_| node.cases().next().is_some()) else {
            return;
        };
        let excludes = |other: &Node<'_>| {
            node.cases()
                .any(|own| other.cases().any(|case| case.parent() == own.parent() && case != own))
        };
        let rivals: Vec<_> = self.iter(parent).map(|(other, _)| other).filter(excludes).collect();
        rivals.into_iter().for_each(|rival| drop(self.remove(rival)));
    }

    /// The container or list entry at a step, made if it is missing.
    pub(crate) fn enter_or_create(&mut self, hop: &Hop<'_>) -> Result<&mut Branch> {
        self.choose(hop.node);
        self.enter_or_add(hop)
    }

    /// As [`enter_or_create`](Self::enter_or_create), but other cases stay, as they may in an edit.
    pub(crate) fn enter_or_add(&mut self, hop: &Hop<'_>) -> Result<&mut Branch> {
        if self.get(hop.node).is_none() {
            let is_list = hop.node.kind() == NodeKind::List;
            self.put(
                hop.node,
                if is_list {
                    Child::List(Entries::new(hop.node.keys().len()))
                } else {
                    Child::Container(Self::default())
                },
            );
        }
        let found = match self.get_mut(hop.node) {
            Some(Child::Container(branch)) => Some(branch),
            Some(Child::List(entries)) => match (entries.select(&hop.predicate), &hop.predicate) {
                (Some((rank, _)), _) => entries.get_mut(rank),
                (None, Predicate::Keys(keys)) => {
                    let rank = entries
                        .insert(Self::with_keys(keys.iter().map(|(_, value)| value.clone())), None);
                    entries.get_mut(rank)
                }
                (None, Predicate::Position(position))
                    if *position as usize == entries.len() + 1 && hop.node.keys().len() == 0 =>
                {
                    let rank = entries.insert(Self::default(), None);
                    entries.get_mut(rank)
                }
                _ => None,
            },
            _ => None,
        };
        found.ok_or_else(|| {
            Error::new(ErrorTag::DataMissing, format!("`{}` has no such entry", hop.node.name()))
        })
    }

    pub(crate) fn descend_or_create(&mut self, hops: &[Hop<'_>]) -> Result<&mut Branch> {
        hops.iter().try_fold(self, Branch::enter_or_create)
    }

    /// Replaces what a last step selects, given as [`select`](Self::select) gives it.
    pub(crate) fn replace(&mut self, hop: &Hop<'_>, child: Child) -> Result<()> {
        self.choose(hop.node);
        self.add(hop, child)
    }

    /// Adds annotations to what a last step selects. A container or entry is made if it is missing.
    pub(crate) fn annotate(&mut self, hop: &Hop<'_>, annotations: &Annotations) -> Result<()> {
        let entry = if let Predicate::Value(value) = &hop.predicate {
            Some((value.clone(), 0))
        } else {
            None
        };
        match hop.node.kind().holds_data() {
            true => self.enter_or_add(hop)?.annotations_mut().absorb(annotations),
            false => self
                .annotations_mut()
                .child_mut(annotations::Child::of(hop.node, entry))
                .absorb(annotations),
        }
        Ok(())
    }

    /// As [`replace`](Self::replace), but other cases stay.
    pub(crate) fn add(&mut self, hop: &Hop<'_>, child: Child) -> Result<()> {
        let (node, changes_key) = (hop.node, || {
            Error::new(ErrorTag::BadElement, "the keys of an entry cannot change")
                .with_rule("RFC 7950 7.8.2")
        });
        match (child, self.get(node)) {
            (Child::Container(entry), _) if node.kind() == NodeKind::List => {
                let place = self.enter_or_add(hop)?;
                if (&*place).predicate(node) != entry.predicate(node) {
                    return Err(changes_key());
                }
                *place = entry;
            }
            (Child::Leaf(value), old) if node.kind() == NodeKind::LeafList => {
                let mut values = if let Some(Child::LeafList(values)) = old {
                    values.to_vec()
                } else {
                    Vec::new()
                };
                let known = values.iter().position(|old| node.is_config() && *old == value);
                match select_value(&values, &hop.predicate) {
                    Some(at) if known.is_some_and(|known| known != at) => _ = values.remove(at),
                    Some(at) => values[at] = value,
                    None if known.is_some() => {}
                    None => values.push(value),
                }
                self.put(node, Child::LeafList(values.into()));
            }
            (Child::Leaf(new), Some(Child::Leaf(old))) if node.is_key() && new != *old => {
                return Err(changes_key());
            }
            (Child::LeafList(values), _)
                if node.is_config()
                    && values.iter().collect::<foldhash::HashSet<_>>().len() < values.len() =>
            {
                return Err(Error::new(ErrorTag::BadElement, "a value is in the leaf-list twice")
                    .with_rule("RFC 7950 7.7"));
            }
            (child, _) => self.put(node, child),
        }
        Ok(())
    }

    /// Removes what a last step selects. Returns whether there was anything.
    pub(crate) fn delete(&mut self, hop: &Hop<'_>) -> bool {
        let node = hop.node;
        match (self.get(node), &hop.predicate) {
            (Some(Child::List(entries)), Predicate::Keys(_) | Predicate::Position(_)) => {
                let Some((rank, _)) = entries.select(&hop.predicate) else { return false };
                if entries.len() > 1
                    && let Some(Child::List(entries)) = self.get_mut(node)
                {
                    return entries.remove(rank).is_some();
                }
            }
            (Some(Child::LeafList(values)), Predicate::Value(_) | Predicate::Position(_)) => {
                let Some(at) = select_value(values, &hop.predicate) else { return false };
                if values.len() > 1 {
                    let mut values = values.to_vec();
                    let entry = annotations::Child::of(node, Some((values.remove(at), 0)));
                    self.annotations_mut().put_child(entry, Annotations::default());
                    self.put(node, Child::LeafList(values.into()));
                    return true;
                }
            }
            _ => {}
        }
        self.remove(node).is_some()
    }

    /// Removes what a path selects, and the non-presence containers that this leaves empty.
    pub(crate) fn delete_at(&mut self, hops: &[Hop<'_>]) -> bool {
        let [first, rest @ ..] = hops else { return !std::mem::take(self).is_empty() };
        if rest.is_empty() {
            return self.delete(first);
        }
        if self.enter(first).is_none() {
            return false;
        }
        let Ok(inner) = self.enter_or_create(first) else { return false };
        let was_there = inner.delete_at(rest);
        if inner.is_empty() && first.node.is_non_presence_container() {
            self.remove(first.node);
        }
        was_there
    }
}
