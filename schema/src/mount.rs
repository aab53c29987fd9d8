//! Schemas that are mounted in another (RFC 8528).
//!
//! A mounted schema is grafted into the tables of its parent: its top-level nodes are children of the
//! mount point. Nodes and expressions name a module by the first row that has its name, so a name
//! means the same namespace everywhere. Revisions, features and identities are each schema's own.

use std::fmt;

use crate::__private::methods::*;
use crate::raw::{ModuleId, MountId, MountRow, NodeId};
use crate::{Identity, Module, Node, NodeKind, Schema, Value, When, XPath};

/// A schema that is mounted at a mount point. Prints as `module:label`.
#[derive(Clone, Copy)]
pub struct Mount<'s> {
    schema: &'s Schema,
    id: MountId,
}

impl MountId {
    /// Its handle in a schema; `None` for the top-level schema.
    #[inline]
    pub fn of(self, schema: &Schema) -> Option<Mount<'_>> {
        (self != Self::TOP).then_some(Mount { schema, id: self })
    }

    /// The node that stands for the root in this schema.
    #[inline]
    pub fn root(self, schema: &Schema) -> Node<'_> {
        self.of(schema).map_or(schema.root(), Mount::point)
    }

    /// This schema's own revision of a module, if it has one.
    #[inline]
    pub fn module(self, module: Module<'_>) -> Option<Module<'_>> {
        if module.raw().mount == self {
            return Some(module);
        }
        Some(module.schema.mounted.get(&(self, module.id))?.of(module.schema))
    }

    /// This schema's identity of a module.
    pub fn identity<'s>(self, module: Module<'s>, name: &str) -> Option<Identity<'s>> {
        self.module(module)?.identity(name)
    }

    /// This schema's modules.
    pub fn modules(self, schema: &Schema) -> impl Iterator<Item = Module<'_>> {
        schema.all_modules().filter(move |module| module.raw().mount == self)
    }
}

impl<'s> Handle<'s> for Mount<'s> {
    type Id = MountId;
    type Row = MountRow;

    fn raw_id(self) -> MountId {
        self.id
    }

    #[inline]
    fn raw(self) -> &'s MountRow {
        &self.schema.tables.mounts[usize::from(self.id.0) - 1]
    }
}

impl<'s> Mount<'s> {
    /// The container or list that it is mounted at.
    #[inline]
    pub fn point(self) -> Node<'s> {
        self.raw().point.of(self.schema)
    }

    /// The label of the mount point.
    pub fn label(self) -> &'s str {
        self.point().mount_label().unwrap_or_default()
    }

    /// Whether it was mounted with `config true`. If not, all of its nodes are state data.
    pub fn is_config(self) -> bool {
        self.raw().config
    }

    /// Whether it is a `shared-schema`, and not `inline`.
    pub fn is_shared(self) -> bool {
        self.raw().shared
    }

    /// The expressions that select what its constraints see of the parent's data. Their prefixes are
    /// the names of modules.
    pub fn parent_references(self) -> impl ExactSizeIterator<Item = XPath<'s>> {
        self.raw().references.iter().map(|id| id.of(self.schema))
    }

    /// The top-level nodes outside it that its parent references can lead into.
    pub fn referenced_nodes(self) -> impl Iterator<Item = Node<'s>> {
        self.raw().referenced.iter().map(|id| id.of(self.schema))
    }

    /// Its top-level nodes. An RPC is an action of the mount point (RFC 8528 section 5).
    pub fn nodes(self) -> impl Iterator<Item = Node<'s>> {
        self.point().children().filter(move |node| node.raw().mount == self.id)
    }

    /// Its modules, with the revisions and features that they have here.
    pub fn modules(self) -> impl Iterator<Item = Module<'s>> {
        self.id.modules(self.schema)
    }

    /// Its module of this name.
    pub fn module(self, name: &str) -> Option<Module<'s>> {
        self.id.module(self.schema.module(name)?)
    }
}

impl PartialEq for Mount<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.schema, other.schema)
    }
}

impl Eq for Mount<'_> {}

impl fmt::Display for Mount<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.point().module().name(), self.label())
    }
}

impl fmt::Debug for Mount<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mount({self})")
    }
}

impl Schema {
    /// Each schema that is mounted in this one, at any depth, parents first.
    pub fn mounts(&self) -> impl Iterator<Item = Mount<'_>> {
        let all = (1..=self.tables.mounts.len()).filter_map(|at| MountId(at as u16).of(self));
        all.filter(|mount| mount.raw().point != NodeId::ROOT)
    }
}

/// Schema mount.
impl<'s> Node<'s> {
    /// The label that makes it a mount point. With the name of its module, that names the point.
    pub fn mount_label(self) -> Option<&'s str> {
        let mut points = self.extensions().filter(|extension| {
            extension.keyword() == "mount-point"
                && extension.module().is_some_and(|own| own.name() == "ietf-yang-schema-mount")
        });
        let may_be_one = matches!(self.kind(), NodeKind::Container | NodeKind::List);
        points.next().filter(|_| may_be_one)?.argument()
    }

    /// The schema that is mounted at this node.
    pub fn mounted(self) -> Option<Mount<'s>> {
        self.schema.mounts().find(|mount| mount.raw().point == self.id)
    }

    /// The mounted schema that defines this node; `None` if the top-level schema does.
    #[inline]
    pub fn mounted_in(self) -> Option<Mount<'s>> {
        self.raw().mount.of(self.schema)
    }
}

impl<'s> Module<'s> {
    /// The mounted schema that it belongs to; `None` if it belongs to the top-level schema.
    pub fn mounted_in(self) -> Option<Mount<'s>> {
        self.raw().mount.of(self.schema)
    }
}

/// The modules of all schemas.
#[allow(missing_docs)]
pub trait AllModules {
    /// Those of the top-level schema, and then those of each mounted one.
    fn all_modules(&self) -> impl Iterator<Item = Module<'_>>;

    /// For each name, the module that it stands for.
    fn named_modules(&self) -> impl Iterator<Item = Module<'_>>;
}

impl AllModules for Schema {
    fn all_modules(&self) -> impl Iterator<Item = Module<'_>> {
        (1..self.tables.modules.len()).map(|at| ModuleId::new(at).of(self))
    }

    fn named_modules(&self) -> impl Iterator<Item = Module<'_>> {
        self.all_modules().filter(|&module| match module.raw().mount {
            MountId::TOP => !module.raw().superseded,
            _ => self.module(module.name()) == Some(module),
        })
    }
}

/// Instances of an inline mount point may differ in their schemas.
#[allow(missing_docs)]
pub trait InstanceCondition<'s> {
    /// If this condition stands for that, the instances of the mount point that lack the node: for
    /// each, the keys from the top down. They are sorted.
    fn lacking(self) -> Option<&'s [Vec<Value>]>;
}

impl<'s> InstanceCondition<'s> for When<'s> {
    #[inline]
    fn lacking(self) -> Option<&'s [Vec<Value>]> {
        self.schema.tables.lacking.get(&self.row.xpath).map(Vec::as_slice)
    }
}
