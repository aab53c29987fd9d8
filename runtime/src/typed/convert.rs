//! Between generated types and trees, of the types' own schema or of any that has their nodes.

use std::sync::Arc;

use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Schema};

use super::fields::{Field, FieldMut};
use super::model::{Model, Place};
use super::sink::{FieldSink, StructSink};
use super::source::{View, visit_field};
use super::table::{Record, RecordMut};
use super::{Data, Path};
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::stream::{Instances, Sink, Source, copy, copy_child, step};
use crate::codec::reader::Reader;
use crate::diff::Diff;
use crate::tree::{Branch, Builder, Child, Hop, Tree, locate, locate_pattern, path_of};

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

    /// Each instance at a path with [`each`](Path::each) in it, in the order of the tree. Its own
    /// path has the [keys](Path::key) of the entries above it.
    ///
    /// # Errors
    ///
    /// As [`get`](Self::get).
    pub fn get_each<T>(&self, pattern: &Path<T>) -> Result<Vec<(Path<T>, T)>> {
        let (hops, mut paths) = (locate_pattern(&self.schema, pattern.as_ref())?, Vec::new());
        let takes_entries = hops.last().is_some_and(|hop| hop.node.kind() == NodeKind::List)
            && !pattern.is_whole_list();
        let (above, last) =
            hops.split_at(if takes_entries { hops.len() } else { hops.len().saturating_sub(1) });
        self.root.each_at(above, &mut Vec::new(), &mut |way, _| {
            paths.push(pattern.at(path_of(&[way, last].concat())))
        });
        paths
            .into_iter()
            .filter_map(|path| self.get(&path).map(|value| Some((path, value?))).transpose())
            .collect()
    }

    /// The tree of an input, output or notification that belongs to no list entry. For one that
    /// does, [`set`](Self::set) it at its path.
    ///
    /// # Errors
    ///
    /// If a value is not of its type, the schema lacks the node, or that needs keys.
    pub fn from_message<T: Data>(schema: &Arc<Schema>, message: &T) -> Result<Self> {
        let place = T::SHAPE.place;
        let mut way: Vec<_> =
            std::iter::successors(Some(place.node()), |node| node.data_parent()).collect();
        way.pop();
        let path: InstanceIdentifier = way.into_iter().rev().map(step).collect();
        let (mut hops, mut root) = (locate(schema, &path)?, Branch::default());
        let sibling = |hop: Hop<'_>| match place.node().kind() {
            NodeKind::Output => hop.node.parent()?.children().next_back().map(Node::id),
            _ => Some(hop.node.id()),
        };
        let node = hops.pop().and_then(sibling).map_or(schema.root(), |node| node.of(schema));
        match child_of(Field::Container(Record::of(message)), place.model(), schema, node)? {
            Some(Child::Container(branch)) if node.kind() == NodeKind::Root => root = branch,
            Some(Child::Container(branch)) => {
                root.descend_or_create(&hops)?.put(node, Child::of_branch(node, branch))
            }
            _ => {}
        }
        Ok(Self::from_branch(schema.clone(), root))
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
        let node = locate(&schema, path)?.last().map_or(schema.root(), |hop| hop.node);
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

impl AnyData {
    /// Content that is a generated value, such as the `config` of an edit. The root is written only
    /// when its text is needed.
    ///
    /// # Errors
    ///
    /// If a value in it is not of its type.
    pub fn from_data<T: Data>(value: &T) -> Result<Self> {
        match T::SHAPE.place.node().kind() {
            NodeKind::Root => Ok(Self::from_tree(&to_tree(Record::of(value))?)),
            _ => Self::of_written(value.to_xml()?, crate::base::kinds::Format::Xml),
        }
    }

    /// The content as a generated type, such as the root for the `data` of a reply. What a server
    /// in this process has returned is never made text for that.
    ///
    /// # Errors
    ///
    /// If `T` cannot hold it.
    pub fn to_data<T: Data>(&self) -> Result<T> {
        let (place, mut value) = (T::SHAPE.place, T::default());
        let Some(tree) = self.tree().filter(|_| place.node().kind() == NodeKind::Root) else {
            return Ok(Reader::new().read(self.text().as_bytes())?.value);
        };
        let (field, root) =
            (FieldMut::Container(RecordMut::of(&mut value)), Child::Container(tree.root.clone()));
        fill(field, place.model(), &tree.schema, tree.schema.root(), &root).map(|()| value)
    }
}
