//! Between generated types and trees, of the types' own schema or of any that has their nodes.

use std::sync::Arc;

use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Schema};

use super::fields::{Field, FieldMut};
use super::model::{Model, Place};
use super::sink::{FieldSink, StructSink};
use super::source::{View, visit_field};
use super::table::{Record, RecordMut};
use crate::flow::{Instances, Sink, Source, copy, copy_child};
use crate::tree::{Branch, Builder, Child, Hop, path_of};
use crate::{Annotations, Data, Diff, Error, ErrorTag, Path, Result, Tree};

/// Fills a field from what a path selects.
pub(crate) fn fill(
    field: FieldMut<'_>,
    model: &Model,
    schema: &Arc<Schema>,
    node: Node<'_>,
    child: &Child,
) -> Result<()> {
    let bindings = model.bindings_for(schema);
    match (field, child) {
        (FieldMut::Container(fields), Child::Container(branch)) => {
            copy(branch, node, &mut StructSink::new(fields, node, &bindings))
        }
        (field, _) => child.visit(|instances| {
            copy_child(
                node,
                instances,
                &Annotations::default(),
                &mut FieldSink::new(field, &bindings),
            )
        }),
    }
}

/// What a field holds, as [`Branch::select`] would give it.
pub(crate) fn child_of(
    field: Field<'_>,
    model: &Model,
    schema: &Arc<Schema>,
    node: Node<'_>,
) -> Result<Option<Child>> {
    let (bindings, mut child) = (model.bindings_for(schema), None);
    visit_field(field, node, &bindings, |instances: Instances<'_, View<'_>>| {
        let mut builder = Builder::default();
        child = match instances {
            Instances::Leaf(value) => Some(Child::Leaf(value.clone())),
            Instances::Container(view) => copy(view, node, &mut builder)
                .map(|()| Some(Child::Container(builder.into_branch())))?,
            others => {
                copy_child(node, others, &Annotations::default(), &mut builder as &mut dyn Sink)
                    .map(|()| builder.into_branch().remove(node))?
            }
        };
        Ok(())
    })?;
    Ok(child)
}

pub(super) fn to_branch(fields: Record<'_>) -> Result<Branch> {
    let (place, mut builder) = (fields.shape().place, Builder::default());
    copy(View { fields, bindings: place.model().bindings() }, place.node(), &mut builder)
        .map(|()| builder.into_branch())
}

pub(super) fn diff(old: Record<'_>, new: Record<'_>) -> Result<Diff> {
    let (place, diff) = (old.shape().place, to_tree(old)?.diff(&to_tree(new)?)?);
    let above = || std::iter::successors(place.node().data_parent(), |node| node.data_parent());
    Ok(match place.is_shared {
        true => diff.unplaced(above().count().saturating_sub(1)),
        false if above().any(|node| node.kind() == NodeKind::List) => diff.unplaced(0),
        false => diff,
    })
}

/// A tree with the value at its place, only to be compared: a list above it is a mere container.
fn to_tree(fields: Record<'_>) -> Result<Tree> {
    let place = fields.shape().place;
    let (mut node, mut branch) = (place.node(), to_branch(fields)?);
    while let Some(parent) = node.data_parent() {
        let child = if node == place.node() {
            Child::of_branch(node, branch)
        } else {
            Child::Container(branch)
        };
        (branch, node) =
            (Branch::new(vec![(node.position() as u32, child)], Annotations::default()), parent);
    }
    Ok(Tree::from_branch(place.model().schema().clone(), branch))
}

/// Errors from below the last step of a path have only that step.
fn under(path: &InstanceIdentifier) -> impl Fn(Error) -> Error {
    |mut error| {
        error.prepend(path.steps().split_last().map_or(&[], |(_, above)| above));
        error
    }
}

impl Tree {
    /// What is at a typed path. Defaults do not count.
    ///
    /// # Errors
    ///
    /// If the tree's schema lacks the path, or the tree has something there that `T` cannot hold.
    pub fn get<T>(&self, path: &Path<T>) -> Result<Option<T>> {
        let Some((node, child)) = self.select(path.as_ref())? else { return Ok(None) };
        let mut value = (path.access.blank)();
        fill((path.access.field_mut)(&mut value), path.model, &self.schema, node, &child)
            .map_err(under(path.as_ref()))?;
        Ok(Some(value))
    }

    /// Replaces what is at a typed path, and makes the nodes above it. Nodes of other cases are
    /// removed.
    ///
    /// # Errors
    ///
    /// If the value does not fit the tree's schema. The tree is then unchanged.
    pub fn set<T>(&mut self, path: &Path<T>, value: &T) -> Result<()> {
        self.set_field(path.as_ref(), path.model, (path.access.field)(value))
    }

    fn set_field(
        &mut self,
        path: &InstanceIdentifier,
        model: &Model,
        field: Field<'_>,
    ) -> Result<()> {
        let schema = self.schema.clone();
        let node = crate::tree::locate(&schema, path)?.last().map_or(schema.root(), |hop| hop.node);
        match child_of(field, model, &schema, node).map_err(under(path))? {
            Some(Child::Container(root)) if node.kind() == NodeKind::Root => self.root = root,
            Some(Child::Container(branch))
                if node.is_non_presence_container() && branch.is_blank() =>
            {
                _ = self.remove(path)?
            }
            Some(child) => self.change(path, |parent, hop| parent.replace(hop, child))?,
            None => _ = self.remove(path)?,
        }
        Ok(())
    }

    /// The input, output or notification that the tree consists of, if it is a `T`, with its path.
    /// That has the keys of the entries that an action or a nested notification belongs to.
    ///
    /// # Errors
    ///
    /// If the message has something that `T` cannot hold.
    pub fn message<T: Data>(&self) -> Result<Option<(InstanceIdentifier, T)>> {
        let mut value = T::default();
        Ok(self
            .fill_message(T::SHAPE.place, FieldMut::Container(RecordMut::of(&mut value)))?
            .map(|path| (path, value)))
    }

    fn fill_message(
        &self,
        place: Place,
        field: FieldMut<'_>,
    ) -> Result<Option<InstanceIdentifier>> {
        let hops = self.message_hops().unwrap_or_default();
        let Some((last, branch)) = hops.last().zip(self.root.descend(&hops)) else {
            return Ok(None);
        };
        if last.node.to_string() != place.node().to_string() {
            return Ok(None);
        }
        let path = path_of(&hops);
        fill(field, place.model(), &self.schema, last.node, &Child::Container(branch.clone()))
            .map_err(under(&path))?;
        Ok(Some(path))
    }

    /// The tree of the output that answers this tree's input.
    pub(crate) fn reply<T: Data>(&self, output: &T) -> Result<Tree> {
        let mut hops = self.message_hops().unwrap_or_default();
        let sibling = |hop: Hop<'_>| {
            hop.node.parent().and_then(|operation| operation.children().next_back()).map(Node::id)
        };
        let node = hops
            .pop()
            .and_then(sibling)
            .ok_or_else(|| Error::new(ErrorTag::OperationFailed, "the tree holds no operation"))?;
        let (node, mut root) = (node.of(&self.schema), Branch::default());
        if let Some(child) = child_of(
            Field::Container(Record::of(output)),
            T::SHAPE.place.model(),
            &self.schema,
            node,
        )? {
            root.descend_or_create(&hops)?.put(node, child);
        }
        Ok(Tree::from_branch(self.schema.clone(), root))
    }
}
