//! What a URL names below a datastore, and its representations (RFC 8040 section 3).

use std::fmt;
use std::sync::Arc;

use yang_runtime::__private as runtime;
use yang_runtime::schema::__private::methods::*;
use yang_runtime::schema::__private::raw::NodeId;
use yang_runtime::schema::{Node, NodeKind, Predicate, Step};
use yang_runtime::{
    Content, Error, ErrorInfo, ErrorTag, Format, Insert, InsertKey, InsertValue,
    InstanceIdentifier, Reader, Result, Schema, Tree,
};

use super::document::{Module, RESTCONF};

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
        let (mut steps, mut parent) = (Vec::new(), schema.root());
        for segment in url.split('/').filter(|segment| !segment.is_empty()) {
            let name = segment.split_once('=').map_or(segment, |(name, _)| name);
            let decoded = runtime::percent_decode(name)
                .ok_or_else(|| invalid("a `%` escape is malformed"))?;
            let node = child(parent, &decoded).filter(|_| parent.kind() != NodeKind::Input);
            let node = node.ok_or_else(|| {
                let message = match parent.kind() {
                    NodeKind::Root => format!("no top-level `module:name` is {decoded:?}"),
                    _ => format!("{parent} has no child {decoded:?}"),
                };
                Error::new(ErrorTag::UnknownElement, message)
            })?;
            if name == segment {
                steps.push(Step::new(node.qname(), Predicate::None));
            } else {
                steps.extend_from_slice(runtime::path_from_url(parent, segment)?.steps());
            }
            parent = node;
        }
        let path = steps.into_iter().collect();
        runtime::check_path(schema, &path).map_err(|error| invalid(error.message()))?;
        Ok(Self { schema: schema.clone(), node: parent.id(), path })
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
        runtime::path_to_url(datastore, &self.path)
    }

    /// Whether it stands for all entries of a list or leaf-list.
    pub fn is_collection(&self) -> bool {
        matches!(self.node().kind(), NodeKind::List | NodeKind::LeafList)
            && self.path.steps().last().is_some_and(|step| *step.predicate() == Predicate::None)
    }

    /// How many instances a tree has of it.
    pub fn count(&self, tree: &Tree) -> usize {
        runtime::count_instances(tree, &self.path)
    }

    /// The path of each instance that a tree has of it, but for the entries of a list without keys.
    pub fn instances(&self, tree: &Tree) -> Vec<InstanceIdentifier> {
        runtime::instance_paths(tree, &self.path)
    }

    /// Reads a body that represents it, as a tree from the root down: configuration, or the input of
    /// an operation, which may be empty.
    ///
    /// # Errors
    ///
    /// If it does not fit the schema, or is another instance.
    pub fn read(&self, body: &str, format: Format) -> Result<Tree> {
        match self.node().kind() {
            NodeKind::Root => {
                let reader = Reader::new().format(format).content(Content::Config);
                Ok(reader.read_tree(&self.schema, body)?.value)
            }
            NodeKind::Input if body.is_empty() => runtime::empty_input(&self.schema, &self.path),
            _ => Ok(runtime::read_instance(&self.schema, &self.path, true, body, format)?.1),
        }
    }

    /// Reads a body that represents one of its children, and says which.
    ///
    /// # Errors
    ///
    /// If it is not one instance of a child that is configuration.
    pub fn read_child(&self, body: &str, format: Format) -> Result<(Self, Tree)> {
        let name = runtime::first_name(self.node(), body, format)?;
        let node = child(self.node(), &name).filter(|node| node.is_config()).ok_or_else(|| {
            let message = format!("{name:?} is no configuration that the target can hold");
            Error::new(ErrorTag::UnknownElement, message).with_info(ErrorInfo::BadElement(name))
        })?;
        let any = self.path.join(Step::new(node.qname(), Predicate::None));
        let (path, tree) = runtime::read_instance(&self.schema, &any, false, body, format)?;
        Ok((Self { schema: self.schema.clone(), node: node.id(), path }, tree))
    }

    /// Its representation, from a tree that has no other entry of its list.
    ///
    /// # Errors
    ///
    /// If the data cannot be written in this format.
    pub fn write(&self, tree: &Tree, format: Format) -> Result<String> {
        let (text, Module(module, namespace)) =
            (runtime::write_instance(tree, &self.path, format)?, RESTCONF);
        Ok(match format {
            _ if self.node().kind() != NodeKind::Root => text,
            Format::Xml => format!(r#"<data xmlns="{namespace}">{text}</data>"#),
            _ => format!(r#"{{"{module}:data":{text}}}"#),
        })
    }

    /// The output of this operation (RFC 8040 section 3.6.2), unless it is empty.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn write_output(&self, reply: &Tree, format: Format) -> Result<Option<String>> {
        let namespace = runtime::xml_text(self.node().module().namespace());
        Ok(runtime::write_output(reply, format)?.map(|text| match format {
            Format::Xml => format!(r#"<output xmlns="{namespace}">{text}</output>"#),
            _ => text,
        }))
    }

    /// The edit that deletes it.
    ///
    /// # Errors
    ///
    /// If it is the datastore.
    pub fn deletion(&self) -> Result<Tree> {
        runtime::deletion(&self.schema, &self.path)
    }

    /// Says in an edit where this entry is to go (RFC 8040 sections 4.8.5 and 4.8.6).
    ///
    /// # Errors
    ///
    /// If the user does not order its list, or the point is not in that list.
    pub fn place(&self, edit: &mut Tree, insert: Insert, point: Option<&Self>) -> Result<()> {
        if !self.node().is_ordered_by_user() {
            return Err(invalid("`insert` is only for an entry that the user orders"));
        }
        edit.annotate(&self.path, |annotations| annotations.set::<Insert>(insert))?;
        let Some(point) = point else { return Ok(()) };
        let is_sibling = point.node == self.node && point.path.parent() == self.path.parent();
        let step = point.path.steps().last().filter(|_| is_sibling && !point.is_collection());
        let step = step.ok_or_else(|| invalid("`point` is not an entry of the target's list"))?;
        edit.annotate(&self.path, |annotations| match step.predicate() {
            Predicate::Value(value) => annotations.set::<InsertValue>(value.to_string()),
            keys => annotations.set::<InsertKey>(runtime::key_attribute(self.node(), keys)),
        })
    }
}

impl fmt::Debug for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Resource").field(&self.path).finish()
    }
}
