//! The schema as a whole, and look-ups by name.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use smol_str::SmolStr;

use crate::__private::methods::*;
use crate::raw::{AnnotationId, IdentityId, ModuleId, MountId, Name, NodeId, Prose, Tables};
use crate::{Annotation, Identity, Module, Node, QName};

/// A set of modules compiled together, with groupings expanded and augments, deviations and
/// features applied.
#[derive(Clone)]
pub struct Schema {
    pub(crate) tables: Tables,
    by_name: HashMap<SmolStr, ModuleId>,
    by_namespace: HashMap<SmolStr, ModuleId>,
    /// A mounted schema's own revision of the module that a name stands for.
    pub(crate) mounted: HashMap<(MountId, ModuleId), ModuleId>,
    /// For each module, its identities by name.
    pub(crate) identities: Vec<HashMap<SmolStr, IdentityId>>,
    companions: Companions,
}

/// A list that only grows, with at most one value of each type.
#[derive(Clone, Default)]
struct Companions(OnceLock<Arc<(Box<dyn Any + Send + Sync>, Companions)>>);

impl Schema {
    pub(crate) fn prose(&self, prose: Option<Prose>) -> Option<&str> {
        self.tables.prose.get(prose?.index())
    }

    /// The node above the top-level nodes of all modules.
    pub fn root(&self) -> Node<'_> {
        NodeId::ROOT.of(self)
    }

    /// Every node, the root included, parents before their children.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator {
        (0..self.tables.nodes.len()).map(|at| NodeId::new(at).of(self))
    }

    /// The node at a path such as `/ietf-interfaces:interfaces/interface/ietf-ip:ipv4`.
    ///
    /// A step without a module's name is in the module of the step before. Choices and cases may
    /// be named or left out.
    pub fn find(&self, path: &str) -> Option<Node<'_>> {
        let steps = path.strip_prefix('/')?.split('/').filter(|_| path != "/");
        steps.into_iter().try_fold(self.root(), |node, step| {
            let (module, name) = match step.split_once(':') {
                Some((module, name)) => (self.module(module)?, name),
                None => (node.module(), step),
            };
            node.data_child(module, name).or_else(|| node.child(module, name))
        })
    }

    /// Every module, implemented or only imported, by name and then newest first. Those of a mounted
    /// schema are in [`Mount::modules`](crate::Mount::modules).
    pub fn modules(&self) -> impl Iterator<Item = Module<'_>> {
        self.all_modules().take_while(|module| module.raw().mount == MountId::TOP)
    }

    /// The module of this name. Of several revisions, the implemented one, or else the newest.
    /// If only mounted schemas have such a module, it is that of the first.
    pub fn module(&self, name: &str) -> Option<Module<'_>> {
        Some(self.by_name.get(name)?.of(self))
    }

    /// The module with this XML namespace.
    pub fn module_by_namespace(&self, namespace: &str) -> Option<Module<'_>> {
        Some(self.by_namespace.get(namespace)?.of(self))
    }

    /// The module that qualifies a name.
    pub fn module_of(&self, name: &QName) -> Option<Module<'_>> {
        match name.module() {
            Some(module) => self.module(module),
            None => self.module_by_namespace(name.namespace()?),
        }
    }

    /// Every identity whose features are enabled. Each mounted schema has its own.
    pub fn identities(&self) -> impl Iterator<Item = Identity<'_>> {
        let all = (0..self.tables.identities.len()).map(|at| IdentityId::new(at).of(self));
        all.filter(|identity| identity.raw().enabled)
    }

    /// The identity of this name, in the top-level schema or else in the first mounted one that has it.
    pub fn identity(&self, name: &QName) -> Option<Identity<'_>> {
        let (module, name) = (self.module_of(name)?, name.name());
        let mounted = || self.mounts().find_map(|mount| mount.raw_id().identity(module, name));
        module.identity(name).or_else(mounted)
    }

    /// Every annotation (RFC 7952).
    pub fn annotations(&self) -> impl Iterator<Item = Annotation<'_>> {
        (0..self.tables.annotations.len()).map(|at| AnnotationId::new(at).of(self))
    }
}

/// The tables of a schema, and what is kept beside them.
#[allow(missing_docs)]
pub trait SchemaTables {
    fn new(tables: Tables) -> Self;

    fn tables(&self) -> &Tables;

    /// What the runtime works out about the schema: one value of each type, made when it is first needed.
    fn companion<T: Any + Send + Sync>(&self, make: impl Fn() -> T) -> &T;

    /// Modules and identities must stay as they are: they are indexed.
    fn tables_mut(&mut self) -> &mut Tables;

    fn text(&self, name: Name) -> &str;

    /// The node with this id, if the schema is large enough to have one.
    fn node(&self, id: NodeId) -> Option<Node<'_>>;
}

impl SchemaTables for Schema {
    fn new(tables: Tables) -> Self {
        let current = || tables.modules.iter().enumerate().skip(1).filter(|(_, m)| !m.superseded);
        let mut identities = vec![HashMap::default(); tables.modules.len()];
        for (at, identity) in tables.identities.iter().enumerate() {
            identities[identity.module.index()]
                .insert(identity.name.name().into(), IdentityId::new(at));
        }
        // The first of a name wins.
        let by_name: HashMap<_, _> =
            current().rev().map(|(at, m)| (m.name.clone(), ModuleId::new(at))).collect();
        let mounted = current().filter(|(_, m)| m.mount != MountId::TOP);
        Self {
            mounted: mounted
                .map(|(at, m)| ((m.mount, by_name[&m.name]), ModuleId::new(at)))
                .collect(),
            by_name,
            by_namespace: (current().rev().map(|(at, m)| (m.namespace.clone(), ModuleId::new(at))))
                .collect(),
            identities,
            tables,
            companions: Companions::default(),
        }
    }

    fn tables(&self) -> &Tables {
        &self.tables
    }

    fn companion<T: Any + Send + Sync>(&self, make: impl Fn() -> T) -> &T {
        let mut list = &self.companions;
        loop {
            let (value, rest) =
                &**list.0.get_or_init(|| Arc::new((Box::new(make()), Companions::default())));
            match value.downcast_ref() {
                Some(value) => return value,
                None => list = rest,
            }
        }
    }

    fn tables_mut(&mut self) -> &mut Tables {
        &mut self.tables
    }

    #[inline]
    fn text(&self, name: Name) -> &str {
        self.tables.names.get(name.index()).unwrap_or_default()
    }

    fn node(&self, id: NodeId) -> Option<Node<'_>> {
        (id.index() < self.tables.nodes.len()).then(|| id.of(self))
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Schema ")?;
        f.debug_list().entries(self.modules().filter(|m| m.is_implemented())).finish()
    }
}
