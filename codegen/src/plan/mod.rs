//! From a schema to named Rust items.

mod docs;
mod items;
mod likeness;
mod nodes;
mod options;
mod types;

use foldhash::HashMap;
pub(crate) use items::*;
use likeness::{Likeness, Likenesses};
pub(crate) use options::Options;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::{IdentityId, ModuleId, MountId, TypeId};
use yang_schema::{Module, Node, NodeKind, Schema};

use crate::Error;
use crate::names::{Claim, Name, Namespace, Words};

/// What the generator puts into the module of a YANG module.
const IN_MODULE: &[&str] = &["annotations", "identities", "Handler"];

/// The Rust module for those of mounted schemas.
const MOUNTED: &str = "mounted";

/// How many nodes may get code of their own. Those inside a type that is shared do not.
const MAX_SIZE: usize = 1_000_000;
/// A node counts once more for every so many bytes of its documentation.
const BYTES_PER_NODE: usize = 512;

struct Planner<'s> {
    plan: Plan<'s>,
    options: &'s Options,
    /// By node.
    is_typed: Vec<bool>,
    likenesses: Likenesses,
    /// The Rust module of each YANG module.
    modules: Vec<ScopeId>,
    /// What the first node of each likeness became, for the others to share.
    declared: HashMap<Likeness, nodes::Declared>,
    /// What each node's field holds. A shared struct has its fields only at its first place.
    holds: HashMap<NodeId, Holds>,
    types: types::Types<'s>,
    /// The name that each top-level typedef has, should it be needed.
    typedef_names: HashMap<TypeId, Name>,
    /// The module for the identities of each YANG module, and each identity's name there.
    identity_scopes: HashMap<ModuleId, ScopeId>,
    identity_names: HashMap<IdentityId, Name>,
    operations: Vec<(Node<'s>, ScopeId)>,
    size: usize,
}

/// All typedefs of the `named` modules are generated; of other modules, those that are used.
pub(crate) fn plan<'s>(
    schema: &'s Schema,
    named: &[ModuleId],
    options: &'s Options,
) -> Result<Plan<'s>, Error> {
    options.check(schema, named)?;
    let is_typed = options.typed_nodes(schema, named);
    let model = Scope {
        name: String::new(),
        parent: MODEL,
        docs: Docs::default(),
        items: Vec::new(),
        children: Vec::new(),
    };
    let mut planner = Planner {
        plan: Plan {
            schema,
            scopes: vec![model],
            inline: Vec::new(),
            externs: Default::default(),
            seats: Default::default(),
        },
        options,
        likenesses: Likenesses::of(schema, &is_typed),
        is_typed,
        modules: Vec::new(),
        declared: HashMap::default(),
        holds: HashMap::default(),
        types: types::Types::default(),
        typedef_names: HashMap::default(),
        identity_scopes: HashMap::default(),
        identity_names: HashMap::default(),
        operations: Vec::new(),
        size: 0,
    };
    planner.scope(MODEL, "__root", Docs::titled("The root of the data tree."));
    let top_level = planner.name_modules();
    for (scope, nodes, names) in top_level {
        nodes.into_iter().zip(names).for_each(|(node, names)| planner.declare(node, scope, &names));
    }
    if planner.size > MAX_SIZE {
        return Err(Error::request(format!(
            "the model needs code for more than {MAX_SIZE} nodes: choose a part of it with `keep` or `drop`"
        )));
    }
    planner.declare_root();
    for module in named.iter().map(|id| id.of(schema)) {
        module.typedefs().for_each(|typedef| planner.want_typedef(typedef.ty()));
    }
    for module in schema.all_modules() {
        planner.declare_annotations(module);
        planner.declare_handler(module);
    }
    planner.finish_types();
    Ok(planner.plan)
}

impl<'s> Planner<'s> {
    fn scope(&mut self, parent: ScopeId, name: &str, docs: Docs<'s>) -> ScopeId {
        let id = ScopeId(self.plan.scopes.len());
        self.plan.scopes.push(Scope {
            name: name.into(),
            parent,
            docs,
            items: Vec::new(),
            children: Vec::new(),
        });
        self.plan.scopes[parent.0].children.push(id);
        id
    }

    fn add(&mut self, scope: ScopeId, name: &str, docs: Docs<'s>, kind: ItemKind<'s>) -> Named {
        self.plan.scopes[scope.0].items.push(Item { name: name.into(), docs, kind });
        Named { scope, name: name.into() }
    }

    fn has_room_for(&mut self, node: Node<'_>) -> bool {
        let texts = [node.description(), node.reference(), node.presence(), node.units()];
        self.size +=
            1 + texts.iter().flatten().map(|text| text.len()).sum::<usize>() / BYTES_PER_NODE;
        self.size <= MAX_SIZE
    }

    fn module_scope(&self, module: Module<'_>) -> ScopeId {
        self.modules[module.raw_id().index() - 1]
    }

    /// Names all that stands at the top of a module. Returns the top-level nodes with their names.
    fn name_modules(&mut self) -> Vec<(ScopeId, Vec<Node<'s>>, Vec<nodes::Names>)> {
        let schema = self.plan.schema;
        let reserved: &[_] =
            if schema.mounts().next().is_some() { &["mod", MOUNTED] } else { &["mod"] };
        let mut top_level = self.name_modules_of(MountId::TOP, MODEL, reserved);
        let mounts = (1..=schema.tables().mounts.len()).map(|at| MountId(at as u16));
        let docs = Docs::titled(
            "The typedefs, identities and handlers of each mounted schema (RFC 8528).",
        );
        let all = (!schema.tables().mounts.is_empty()).then(|| self.scope(MODEL, MOUNTED, docs));
        let mut namespace = Namespace::default();
        for (id, all) in mounts.filter_map(|id| Some((id, all?))) {
            let point = id.root(schema);
            let label = point.mount_label().unwrap_or("left-out");
            let is_ambiguous = |other: Node<'_>| {
                other.mount_label() == Some(label) && other.module() != point.module()
            };
            let name = match schema.mounts().any(|other| is_ambiguous(other.point())) {
                true => format!("{}-{label}", point.module().name()),
                false => label.into(),
            };
            let docs = Docs::titled(format!("The modules that are mounted at `{point}`."));
            let scope = self.scope(all, &namespace.numbered(&Words::of(&name)).snake, docs);
            top_level.append(&mut self.name_modules_of(id, scope, &[]));
        }
        top_level
    }

    /// The types of mounted nodes are inside those of their mount point, as an augment's are.
    fn name_modules_of(
        &mut self,
        mount: MountId,
        parent: ScopeId,
        reserved: &'static [&'static str],
    ) -> Vec<(ScopeId, Vec<Node<'s>>, Vec<nodes::Names>)> {
        let schema = self.plan.schema;
        let label = |module: Module<'_>| {
            if module.raw().superseded {
                module.to_string().replace('@', "-")
            } else {
                module.name().into()
            }
        };
        let labels: Vec<String> = mount.modules(schema).map(label).collect();
        // `mod.rs` is the model's own file.
        let names = Namespace::reserving(reserved)
            .siblings(&labels.iter().map(|label| Claim::plain(label)).collect::<Vec<_>>());
        let mut by_module = HashMap::<_, Vec<_>>::default();
        schema
            .root()
            .children()
            .for_each(|node| by_module.entry(node.raw().module).or_default().push(node));
        let mut top_level = Vec::new();
        for (module, name) in mount.modules(schema).zip(names) {
            let scope = self.scope(parent, &name.snake, Docs::of_module(module));
            self.modules.push(scope);
            let source = self.options.externs.get(module.name()).filter(|_| parent == MODEL);
            self.plan.externs.extend(source.map(|path| (scope, path.clone())));
            let (nodes, mut namespace) = (
                by_module.remove(&module.raw_id()).unwrap_or_default(),
                Namespace::reserving(IN_MODULE),
            );
            let node_names = namespace
                .siblings(&nodes.iter().map(|node| Claim::plain(node.name())).collect::<Vec<_>>());
            let among_typedefs = Namespace::default()
                .siblings(&module.typedefs().map(|t| Claim::plain(t.name())).collect::<Vec<_>>());
            for (typedef, name) in module.typedefs().zip(among_typedefs) {
                self.typedef_names
                    .insert(typedef.ty().raw_id(), namespace.yielding(&name.words, "type"));
            }
            let node_names = nodes::Names::complete(&nodes, node_names, &mut namespace);
            top_level.push((scope, nodes, node_names));
            self.declare_identities(module, scope);
        }
        top_level
    }

    fn declare_identities(&mut self, module: Module<'s>, parent: ScopeId) {
        let docs = Docs::titled(
            "A constant for each identity, and an enum for each that is the base of an identityref.",
        );
        let scope = self.scope(parent, "identities", docs);
        self.identity_scopes.insert(module.raw_id(), scope);
        let all: Vec<_> = module.raw().identities.iter().map(|id| id.of(module.schema())).collect();
        let names = Namespace::default().siblings(
            &all.iter().map(|identity| Claim::plain(identity.name())).collect::<Vec<_>>(),
        );
        for (identity, name) in all.into_iter().zip(names) {
            if identity.raw().enabled {
                self.add(
                    scope,
                    &name.words.screaming(),
                    Docs::of_identity(identity),
                    ItemKind::Identity(identity),
                );
            }
            self.identity_names.insert(identity.raw_id(), name);
        }
    }

    fn declare_annotations(&mut self, module: Module<'s>) {
        let all: Vec<_> = module
            .schema()
            .annotations()
            .filter(|annotation| annotation.module() == module)
            .collect();
        let scope = self.scope(
            self.module_scope(module),
            "annotations",
            Docs::titled("The module's annotations (RFC 7952)."),
        );
        let mut namespace = Namespace::default();
        let names = namespace.siblings(
            &all.iter().map(|annotation| Claim::plain(annotation.name())).collect::<Vec<_>>(),
        );
        for (annotation, name) in all.into_iter().zip(names) {
            let value_name = namespace.numbered(&name.words.then(&Words::of("value")));
            let value = self.unmapped(annotation.ty(), scope, &value_name);
            self.add(
                scope,
                &name.pascal,
                Docs::of_annotation(annotation),
                ItemKind::Annotation(annotation, value),
            );
        }
    }

    fn declare_handler(&mut self, module: Module<'s>) {
        let own: Vec<_> = self
            .operations
            .iter()
            .copied()
            .filter(|(node, _)| node.raw().mount.module(node.module()) == Some(module))
            .collect();
        // An action whose name another operation has goes by its whole path.
        let label = |&(node, _): &(Node<'s>, ScopeId)| match own
            .iter()
            .filter(|(other, _)| other.name() == node.name())
            .count()
        {
            1 => node.name().to_owned(),
            _ => lineage(node)
                .iter()
                .map(|step| step.name())
                .chain([node.name()])
                .collect::<Vec<_>>()
                .join("-"),
        };
        let labels: Vec<_> = own.iter().map(label).collect();
        let methods = Namespace::default()
            .siblings(&labels.iter().map(|label| Claim::plain(label)).collect::<Vec<_>>());
        let operations: Vec<_> = own
            .into_iter()
            .zip(methods)
            .map(|((node, scope), name)| self.operation(node, scope, name))
            .collect();
        if !operations.is_empty() {
            let docs = Docs::titled(
                "The RPCs and actions of the module. One that is not implemented is `operation-not-supported`.",
            );
            self.add(self.module_scope(module), "Handler", docs, ItemKind::Handler(operations));
        }
    }

    fn operation(&mut self, node: Node<'s>, scope: ScopeId, method: Name) -> Operation<'s> {
        let mut namespace = Namespace::default();
        let list = |(at, step): (usize, Node<'s>)| match self.holds.get(&step.id()) {
            Some(Holds::List(entry)) => {
                Some((namespace.numbered(&Words::of(step.name())).snake, at, entry.clone()))
            }
            _ => None,
        };
        let lists: Vec<_> = lineage(node).into_iter().enumerate().filter_map(list).collect();
        if !lists.is_empty() {
            let keys = lists
                .iter()
                .map(|(field, _, entry)| (field.clone(), KeyType::Of(entry.clone())))
                .collect();
            self.add(
                scope,
                "Keys",
                Docs::titled("The keys of the entries that the action is called on."),
                ItemKind::Keys(keys),
            );
        }
        Operation { method: method.snake, docs: Docs::of_node(node), scope, lists }
    }
}

/// The containers and lists above a node, from the top down.
fn lineage(node: Node<'_>) -> Vec<Node<'_>> {
    let mut above: Vec<_> = node
        .ancestors()
        .filter(|above| matches!(above.kind(), NodeKind::Container | NodeKind::List))
        .collect();
    above.reverse();
    above
}
