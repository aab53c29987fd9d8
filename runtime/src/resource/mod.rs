//! What the RESTCONF server of `yang-server` needs: resources, and their representations.
//!
//! It changes from version to version.

mod fingerprint;
mod read;
mod write;

use std::sync::Arc;

pub use fingerprint::Fingerprint;
pub use write::{json_string, xml_path, xml_text};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema};

use crate::tree::{Child, Hop, locate, path_of};
pub use crate::url::decode as percent_decode;
use crate::{Error, ErrorTag, Result, Tree, url};

/// A datastore, data or operation resource (RFC 8040 section 3). The node of an operation is its input.
#[derive(Clone)]
pub struct Resource {
    schema: Arc<Schema>,
    node: NodeId,
    path: InstanceIdentifier,
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorTag::InvalidValue, message)
}

/// The data node or operation that an `api-identifier` names below `parent`.
pub fn child<'s>(parent: Node<'s>, identifier: &str) -> Option<Node<'s>> {
    let schema = parent.schema();
    let (module, name) = match identifier.split_once(':') {
        Some((module, name)) => (schema.module(module)?, name),
        None if parent.kind() == NodeKind::Root => return None,
        None => (parent.module(), identifier),
    };
    let mut members = parent.members().iter().map(|id| id.of(schema));
    parent.data_child(module, name).or_else(|| {
        members.find(|node| {
            node.kind() == NodeKind::Input
                && node.module() == module
                && node.instance_name() == name
        })
    })
}

impl Resource {
    /// Reads the part of a URL that follows the datastore.
    ///
    /// # Errors
    ///
    /// `unknown-element` if the schema has no such node, or else `invalid-value`.
    pub fn parse(schema: &Arc<Schema>, url: &str) -> Result<Self> {
        let (mut hops, mut parent) = (Vec::new(), schema.root());
        for segment in url.split('/').filter(|segment| !segment.is_empty()) {
            let name = segment.split_once('=').map_or(segment, |(name, _)| name);
            let decoded = url::decode(name).ok_or_else(|| invalid("a `%` escape is malformed"))?;
            let node = child(parent, &decoded).filter(|_| parent.kind() != NodeKind::Input);
            let node = node.ok_or_else(|| {
                let message = match parent.kind() {
                    NodeKind::Root => format!("no top-level `module:name` is {decoded:?}"),
                    _ => format!("{parent} has no child {decoded:?}"),
                };
                Error::new(ErrorTag::UnknownElement, message)
            })?;
            if name == segment {
                hops.push(Hop { node, predicate: Predicate::None });
            } else {
                hops.extend(url::parse(parent, segment)?);
            }
            parent = node;
        }
        let resource = Self::of(schema, &hops);
        locate(schema, &resource.path).map_err(|error| invalid(error.message()))?;
        Ok(resource)
    }

    fn of(schema: &Arc<Schema>, hops: &[Hop<'_>]) -> Self {
        let node = hops.last().map_or(schema.root(), |hop| hop.node).id();
        Self { schema: schema.clone(), node, path: path_of(hops) }
    }

    fn hops(&self) -> Result<Vec<Hop<'_>>> {
        locate(&self.schema, &self.path)
    }

    /// Its schema node.
    pub fn node(&self) -> Node<'_> {
        self.node.of(&self.schema)
    }

    /// Its path.
    pub fn path(&self) -> &InstanceIdentifier {
        &self.path
    }

    /// The resource that it lies in.
    pub fn parent(&self) -> Option<Self> {
        let (node, path) = (self.node().data_parent()?.id(), self.path.parent()?);
        Some(Self { schema: self.schema.clone(), node, path })
    }

    /// Its URL below that of a datastore.
    pub fn url(&self, datastore: &str) -> String {
        url::restconf_url(datastore, &self.path)
    }

    /// Whether it stands for all entries of a list or leaf-list.
    pub fn is_collection(&self) -> bool {
        matches!(self.node().kind(), NodeKind::List | NodeKind::LeafList)
            && self.path.steps().last().is_some_and(|step| *step.predicate() == Predicate::None)
    }

    /// How many instances a tree has of it.
    pub fn count(&self, tree: &Tree) -> usize {
        match tree.select(&self.path) {
            Ok(Some((_, Child::List(entries)))) => entries.len(),
            Ok(Some((_, Child::LeafList(values)))) => values.len(),
            Ok(Some(_)) => 1,
            _ => 0,
        }
    }
}
