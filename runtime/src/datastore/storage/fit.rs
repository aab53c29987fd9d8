//! Makes a tree of the stored instances that fit a schema, and lists those that do not.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{
    InstanceIdentifier, Node, NodeKind, Predicate, QName, Schema, Step, Type, Value,
};

use super::encoding::Note;
use super::item::{Body, Item};
use super::modules::Modules;
use crate::base::annotations;
use crate::base::annotations::Annotations;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::stream::keys_predicate;
use crate::tree::{Branch, Child, Hop, Tree};

/// An instance that does not fit. Nothing below it has been looked at.
pub(super) struct Fault {
    /// The way down to its item.
    pub(super) indexes: Vec<usize>,
    pub(super) path: InstanceIdentifier,
    pub(super) error: Error,
    /// Set if only this annotation of it does not fit.
    pub(super) annotation: Option<QName>,
}

pub(super) fn fit(schema: &Arc<Schema>, modules: &Modules, root: &Item) -> (Tree, Vec<Fault>) {
    let mut fitter = Fitter { schema, modules, above: Vec::new(), faults: Vec::new() };
    let mut branch = Branch::default();
    fitter.fill(schema.root(), root, &mut branch);
    (Tree::from_branch(schema.clone(), branch), fitter.faults)
}

struct Fitter<'i> {
    schema: &'i Schema,
    modules: &'i Modules,
    above: Vec<(usize, &'i Step)>,
    faults: Vec<Fault>,
}

/// The values of a branch's leaf-lists, gathered because a tree copies one to add to it.
type LeafLists = HashMap<NodeId, (Vec<Value>, HashSet<Value>)>;

impl<'i> Fitter<'i> {
    fn report(&mut self, error: Error, annotation: Option<QName>) {
        let (indexes, steps): (_, Vec<_>) = self.above.iter().copied().unzip();
        let path = steps.into_iter().cloned().collect();
        self.faults.push(Fault { indexes, path, error, annotation });
    }

    fn fill(&mut self, node: Node<'_>, item: &'i Item, branch: &mut Branch) {
        let (schema, mut leaf_lists) = (node.schema(), LeafLists::default());
        branch.annotations_mut().absorb(&self.annotations(&item.notes));
        for (at, child) in item.children().iter().enumerate() {
            self.above.push((at, &child.step));
            if let Err(error) = self.child(node, child, branch, &mut leaf_lists) {
                self.report(error, None);
            }
            self.above.pop();
        }
        for (id, (values, _)) in leaf_lists {
            branch.put(id.of(schema), Child::LeafList(values.into()));
        }
    }

    fn child(
        &mut self,
        parent: Node<'_>,
        item: &'i Item,
        branch: &mut Branch,
        leaf_lists: &mut LeafLists,
    ) -> Result<()> {
        if matches!(item.body, Body::Gone) {
            return Ok(());
        }
        let (schema, name) = (parent.schema(), item.step.name());
        let node = (schema.module_of(name).and_then(|own| parent.data_child(own, name.name())))
            .ok_or_else(|| Error::new(ErrorTag::UnknownElement, "the schema has no such node"))?;
        if !node.is_config() {
            return Err(Error::new(ErrorTag::BadElement, "the node is not configuration"));
        }
        let taken = || Error::new(ErrorTag::DataExists, "another instance has its place");
        let mut entry = None;
        match (&item.body, node.kind(), node.ty()) {
            (Body::Branch(_) | Body::Above(_), NodeKind::Container | NodeKind::List, _) => {
                let hop = Hop { node, predicate: self.fit_predicate(node, item.step.predicate())? };
                let is_new_entry =
                    node.kind() == NodeKind::List && matches!(item.body, Body::Branch(_));
                if is_new_entry && branch.enter(&hop).is_some() {
                    return Err(taken());
                }
                self.fill(node, item, branch.enter_or_add(&hop)?);
                return Ok(());
            }
            // The entry has its keys from its predicate, which a migration may have changed.
            (Body::Value(_), NodeKind::Leaf, _) if node.is_key() => {}
            (Body::Value(value), NodeKind::LeafList, Some(ty)) => {
                let value = self.fit_value(ty, value)?;
                let (values, seen) = leaf_lists.entry(node.id()).or_insert_with(|| {
                    let values = branch.get(node).map_or(&[][..], Child::values);
                    (values.to_vec(), values.iter().cloned().collect())
                });
                if !seen.insert(value.clone()) {
                    return Err(taken());
                }
                values.push(value.clone());
                entry = Some((value, 0));
            }
            (Body::Value(_) | Body::Any(_), ..) if branch.get(node).is_some() => {
                return Err(taken());
            }
            (Body::Value(value), NodeKind::Leaf, Some(ty)) => {
                branch.put(node, Child::Leaf(self.fit_value(ty, value)?));
            }
            (Body::Any(content), kind, None) if !kind.holds_data() => {
                branch.put(node, Child::Any(content.clone()));
            }
            (_, kind, _) => {
                let message = format!("what is stored cannot be an instance of this {kind}");
                return Err(Error::new(ErrorTag::BadElement, message));
            }
        }
        if !item.notes.is_empty() {
            let annotations = self.annotations(&item.notes);
            branch.annotations_mut().put_child(annotations::Child::of(node, entry), annotations);
        }
        Ok(())
    }

    fn annotations(&mut self, notes: &[Note]) -> Annotations {
        let (schema, mut annotations) = (self.schema, Annotations::default());
        for Note { name, value, was_defined } in notes {
            let fitted = match schema.module_of(name).and_then(|own| own.annotation(name.name())) {
                _ if !was_defined => Ok(value.clone()),
                Some(definition) => self.fit_value(definition.ty(), value).map_err(|error| {
                    let message = format!("the annotation `{name}`: {}", error.message());
                    Error::new(ErrorTag::BadAttribute, message)
                }),
                None => Err(Error::new(
                    ErrorTag::UnknownAttribute,
                    format!("the schema has no annotation `{name}`"),
                )),
            };
            match fitted {
                Ok(value) => annotations.set_value(name.clone(), value),
                Err(error) => self.report(error, Some(name.clone())),
            }
        }
        annotations
    }

    /// The stored type picks the member of a union. If the type has changed, the text decides.
    fn fit_value(&self, ty: Type<'_>, value: &Value) -> Result<Value> {
        if let Some(name) = self.modules.orphan(self.schema, value) {
            let message = format!("the module of `{name}` is no longer in the schema");
            return Err(Error::new(ErrorTag::InvalidValue, message));
        }
        Ok(ty.check(value).or_else(|_| ty.parse(&value.to_string()))?)
    }

    fn fit_predicate(&self, node: Node<'_>, predicate: &Predicate) -> Result<Predicate> {
        let refuse = || {
            let keys: Vec<_> = node.keys().map(Node::name).collect();
            let message = match keys.is_empty() {
                true => "a list entry is stored, but the node is a container".into(),
                false => format!("the node is a list with the keys `{}`", keys.join(" ")),
            };
            Error::new(ErrorTag::BadElement, message)
        };
        match predicate {
            Predicate::None if node.kind() == NodeKind::Container => Ok(Predicate::None),
            Predicate::Keys(stored) if stored.len() == node.keys().len() => {
                let value = |key: Node<'_>| {
                    let found = stored.iter().find(|(name, _)| **name == *key.name());
                    let (ty, (_, value)) = key.ty().zip(found).ok_or_else(refuse)?;
                    self.fit_value(ty, value)
                };
                let values = node.keys().map(value).collect::<Result<Vec<_>>>()?;
                Ok(keys_predicate(node, values.into_iter()))
            }
            _ => Err(refuse()),
        }
    }
}
