//! Data of any schema, as a persistent tree.

mod branch;
mod builder;
mod children;
mod entries;
pub(crate) mod gnmi;
mod index;
mod keys;
mod location;
mod ranked;
pub(crate) mod url;
mod walk;

use std::sync::Arc;

pub(crate) use branch::{Branch, Child};
pub(crate) use builder::{Builder, duplicate_entry};
pub(crate) use entries::Entries;
pub(crate) use index::{Address, ColumnId, Index, Indexed, Slot};
pub(crate) use keys::{hash, hash_of};
pub(crate) use location::{
    Hop, locate, locate_below, locate_pattern, parse_value, path_of, typed_value,
};
pub(crate) use ranked::Rank;
pub use walk::{Retain, Trail};
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema, Value};

use crate::base::annotations;
use crate::base::annotations::{Annotations, NONE};
use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::stream::Source;

/// Instance data from the root down: a datastore's content, an edit, or one message.
///
/// It needs no generated code. A clone is a pointer copy, and a change copies only the nodes above
/// it. Every value in it is of its type and in canonical form.
#[derive(Clone)]
pub struct Tree {
    pub(crate) schema: Arc<Schema>,
    pub(crate) root: Branch,
    /// The valid tree that it was made from, if an edit can use the index of that.
    pub(crate) ancestor: Option<Arc<Indexed>>,
}

impl Tree {
    /// An empty tree.
    pub fn new(schema: &Arc<Schema>) -> Self {
        Self::from_branch(schema.clone(), Branch::default())
    }

    pub(crate) fn from_branch(schema: Arc<Schema>, root: Branch) -> Self {
        Self { schema, root, ancestor: None }
    }

    /// Its schema.
    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    /// Whether it has no nodes.
    pub fn is_empty(&self) -> bool {
        self.root.is_empty()
    }

    /// The path to the input, output, notification or template that the tree consists of.
    pub(crate) fn message_hops(&self) -> Option<Vec<Hop<'_>>> {
        let (mut hops, mut node, mut branch) = (Vec::new(), self.schema.root(), &self.root);
        while node.kind() == NodeKind::Root || node.is_config() || node.is_state() {
            let mut children = branch.iter(node).filter(|(child, _)| !child.is_key());
            (node, branch) = match children.next().filter(|_| children.next().is_none())? {
                (child, Child::Container(inner)) => (child, inner),
                (child, Child::List(entries)) if entries.len() == 1 => {
                    (child, entries.iter().next()?.1)
                }
                _ => return None,
            };
            hops.push(Hop { node, predicate: branch.predicate(node) });
        }
        Some(hops)
    }

    /// What a path selects, with its node.
    pub(crate) fn select(&self, path: &InstanceIdentifier) -> Result<Option<(Node<'_>, Child)>> {
        let hops = locate(&self.schema, path)?;
        let Some((last, above)) = hops.split_last() else {
            return Ok(Some((self.schema.root(), Child::Container(self.root.clone()))));
        };
        Ok(self
            .root
            .descend(above)
            .and_then(|parent| parent.select(last))
            .map(|child| (last.node, child)))
    }

    /// Runs `change` on the parent of what a path selects, making that parent if need be.
    /// The tree stays as it was if that fails.
    pub(crate) fn change(
        &mut self,
        path: &InstanceIdentifier,
        change: impl FnOnce(&mut Branch, &Hop<'_>) -> Result<()>,
    ) -> Result<()> {
        let (hops, mut root) = (locate(&self.schema, path)?, self.root.clone());
        let Some((last, above)) = hops.split_last() else {
            return Err(Error::new(ErrorTag::InvalidValue, "the path names the root, not a node"));
        };
        let placed =
            |error: Error| if error.path().is_some() { error } else { error.with_path(path) };
        root.descend_or_create(above).and_then(|parent| change(parent, last)).map_err(placed)?;
        self.root = root;
        Ok(())
    }

    /// Whether there is an instance at a path.
    pub fn contains(&self, path: impl AsRef<InstanceIdentifier>) -> bool {
        matches!(self.select(path.as_ref()), Ok(Some(_)))
    }

    /// The value of the leaf or leaf-list entry at a path. Defaults do not count.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema.
    pub fn value(&self, path: impl AsRef<InstanceIdentifier>) -> Result<Option<Value>> {
        match self.select(path.as_ref())? {
            Some((_, Child::Leaf(value))) => Ok(Some(value)),
            Some(_) => Err(Error::new(ErrorTag::InvalidValue, "the path names no single value")
                .with_path(path)),
            None => Ok(None),
        }
    }

    /// Sets a leaf or adds an entry to a leaf-list, with the nodes above it. Nodes of other cases
    /// are removed. A string stands for the value of the leaf's type that it spells.
    ///
    /// # Errors
    ///
    /// If the path or the value does not fit the schema. The tree is then unchanged.
    pub fn set_value(&mut self, path: impl AsRef<InstanceIdentifier>, value: Value) -> Result<()> {
        self.change(path.as_ref(), |parent, hop| {
            let value = typed_value(hop.node, &value)?;
            let is_entry =
                hop.node.kind() == NodeKind::LeafList && hop.predicate == Predicate::None;
            let predicate =
                if is_entry { Predicate::Value(value.clone()) } else { hop.predicate.clone() };
            parent.replace(&Hop { node: hop.node, predicate }, Child::Leaf(value))
        })
    }

    /// The content of the anydata or anyxml at a path, if there is one.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema.
    pub fn anydata(&self, path: impl AsRef<InstanceIdentifier>) -> Result<Option<AnyData>> {
        Ok(match self.select(path.as_ref())? {
            Some((_, Child::Any(content))) => Some(content),
            _ => None,
        })
    }

    /// Removes what is at a path. Returns whether there was anything.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema, or names a key.
    pub fn remove(&mut self, path: impl AsRef<InstanceIdentifier>) -> Result<bool> {
        let hops = locate(&self.schema, path.as_ref())?;
        if hops.last().is_some_and(|hop| hop.node.is_key()) {
            return Err(Error::new(ErrorTag::BadElement, "a key is removed only with its entry")
                .with_path(path));
        }
        Ok(self.root.delete_at(&hops))
    }

    /// The annotations of the instance at a path; empty if there is none.
    pub fn annotations(&self, path: impl AsRef<InstanceIdentifier>) -> &Annotations {
        let found = || {
            let hops = locate(&self.schema, path.as_ref()).ok()?;
            let (last, above) = hops.split_last()?;
            let parent = self.root.descend(above)?;
            Some(match parent.enter(last) {
                Some(branch) => branch.annotations(),
                None => parent.annotations().child(&annotated_child(parent, last)?),
            })
        };
        found().unwrap_or(&NONE)
    }

    /// Changes the annotations of the instance at a path.
    ///
    /// # Errors
    ///
    /// If there is no such instance.
    pub fn annotate(
        &mut self,
        path: impl AsRef<InstanceIdentifier>,
        change: impl FnOnce(&mut Annotations),
    ) -> Result<()> {
        self.change(path.as_ref(), |parent, hop| {
            match (parent.enter(hop).is_some(), annotated_child(parent, hop)) {
                (true, _) => change(parent.enter_or_create(hop)?.annotations_mut()),
                (false, Some(child)) => change(parent.annotations_mut().child_mut(child)),
                (false, None) => {
                    return Err(Error::new(
                        ErrorTag::DataMissing,
                        "there is no such instance to annotate",
                    ));
                }
            }
            Ok(())
        })
    }
}

/// How its parent's annotations know the leaf, anydata or leaf-list entry at a step.
fn annotated_child(parent: &Branch, hop: &Hop<'_>) -> Option<annotations::Child> {
    match parent.get(hop.node)? {
        Child::Leaf(_) | Child::Any(_) => Some(annotations::Child::of(hop.node, None)),
        Child::LeafList(values) => annotations::Child::entries(hop.node, values)
            .into_iter()
            .nth(location::select_value(values, &hop.predicate)?),
        Child::Container(_) | Child::List(_) => None,
    }
}
