//! Structs for containers and list entries, and enums for choices.

use yang_schema::__private::methods::*;
use yang_schema::{Builtin, Module, Node, NodeKind};

use super::likeness::is_required;
use super::{Docs, Field, Holds, ItemKind, KeyType, Named, Planner, ROOT, ScopeId, Seat, Struct};
use crate::names::{Claim, Name, Namespace, Words};

/// What a getter or a step of a path would hide, or collide with.
const METHODS: &[&str] = &[
    "new",
    "default",
    "clone",
    "eq",
    "ne",
    "fmt",
    "from",
    "into",
    "to_string",
    "to_owned",
    "validate",
    "diff",
];
const ROOT_METHODS: &[&str] = &["path", "schema"];

/// The names that a node takes in its parent's module.
pub(super) struct Names {
    own: Name,
    path: Option<String>,
    key: Option<String>,
}

/// What a node with children has become.
#[derive(Clone)]
pub(super) struct Declared {
    node: yang_schema::__private::raw::NodeId,
    holds: Holds,
    ty: Named,
    path: Option<Named>,
    key: Option<Named>,
    inner: ScopeId,
}

impl Names {
    /// The structs for paths and keys yield to the nodes' own names.
    pub(super) fn complete(
        nodes: &[Node<'_>],
        own: Vec<Name>,
        namespace: &mut Namespace,
    ) -> Vec<Self> {
        let mut names: Vec<_> =
            own.into_iter().map(|own| Self { own, path: None, key: None }).collect();
        let mut order: Vec<_> = (0..nodes.len()).collect();
        order.sort_by(|&a, &b| names[a].own.pascal.cmp(&names[b].own.pascal));
        for at in order {
            let mut with =
                |suffix| namespace.numbered(&names[at].own.words.then(&Words::of(suffix))).pascal;
            let (path, key) = (
                nodes[at].kind().holds_data().then(|| with("path")),
                (nodes[at].keys().len() > 1).then(|| with("key")),
            );
            (names[at].path, names[at].key) = (path, key);
        }
        names
    }

    fn of(nodes: &[Node<'_>], parents: Module<'_>) -> Vec<Self> {
        let mut namespace = Namespace::default();
        let own = namespace.siblings(&claims(nodes, parents));
        Self::complete(nodes, own, &mut namespace)
    }
}

fn claims<'s>(nodes: &[Node<'s>], parents: Module<'_>) -> Vec<Claim<'s>> {
    nodes.iter().map(|node| Claim::within(node.name(), node.module(), parents)).collect()
}

/// Whether a node is, or has in it, something that data can hold.
fn has_field(node: Node<'_>) -> bool {
    node.kind().is_data()
        || (matches!(node.kind(), NodeKind::Choice | NodeKind::Case)
            && node.children().any(has_field))
}

/// Keys come first.
fn field_names(parent: Node<'_>) -> (Vec<Node<'_>>, Vec<Name>) {
    let others = parent.children().filter(|&child| has_field(child) && !child.is_key());
    let nodes: Vec<_> = parent.keys().chain(others).collect();
    let names = Namespace::reserving(&["annotations"]).siblings(&claims(&nodes, parent.module()));
    (nodes, names)
}

/// The plain containers and the leaf that a key refers to in its own entry, as `config/name`.
pub(super) fn way_to_target(key: Node<'_>) -> Option<Vec<Node<'_>>> {
    let (list, leafref) = (key.parent()?, key.ty()?.leafref()?);
    let target =
        leafref.target().filter(|target| target.kind() == NodeKind::Leaf && !target.is_key())?;
    let mut way: Vec<_> =
        target.ancestors().take_while(|above| above.is_non_presence_container()).collect();
    let is_own = way.last().unwrap_or(&target).parent() == Some(list)
        && leafref.path().text().matches("..").count() == 1;
    way.reverse();
    way.push(target);
    (is_own && key.ty()?.resolved().builtin() != Builtin::Empty).then_some(way)
}

/// A case with one data node is a variant that holds that node, with no struct between.
fn content(case: Node<'_>) -> Node<'_> {
    let mut children = case.children().filter(|&child| has_field(child));
    children
        .next()
        .filter(|only| only.kind().is_data() && children.next().is_none())
        .unwrap_or(case)
}

fn method(name: &str, parent: Node<'_>) -> String {
    let is_conversion = ["from_", "to_"].iter().any(|start| name.starts_with(start));
    let is_roots =
        parent.kind() == NodeKind::Root && (ROOT_METHODS.contains(&name) || is_conversion);
    if is_roots || METHODS.contains(&name) { format!("{name}_") } else { name.into() }
}

impl<'s> Planner<'s> {
    /// Declares the types of a node in `scope`, and notes what its field holds.
    pub(super) fn declare(&mut self, node: Node<'s>, scope: ScopeId, names: &Names) {
        if !self.is_typed[node.id().index()] || !self.has_room_for(node) {
            return;
        }
        let holds = match (node.kind(), node.ty()) {
            (NodeKind::Leaf, Some(ty)) if ty.resolved().builtin() == Builtin::Empty => Holds::Empty,
            (NodeKind::Leaf, Some(ty)) => Holds::Leaf(self.rust_type(ty, scope, &names.own)),
            (NodeKind::LeafList, Some(ty)) => {
                Holds::LeafList(self.rust_type(ty, scope, &names.own))
            }
            (NodeKind::Anydata | NodeKind::Anyxml, _) => Holds::Any,
            (NodeKind::Rpc | NodeKind::Action | NodeKind::YangData, _) => {
                return self.declare_group(node, scope, names);
            }
            (NodeKind::Choice, _) if !has_field(node) || !self.has_typed_field(node) => return,
            _ => match self.declared.get(&self.likenesses.get(node)).cloned() {
                Some(first) => {
                    self.seat(node, &first, scope, names);
                    self.share(node, first, scope, names)
                }
                None => {
                    let declared = self.declare_first(node, scope, names);
                    self.seat(node, &declared, scope, names);
                    self.declared.entry(self.likenesses.get(node)).or_insert(declared).holds.clone()
                }
            },
        };
        self.holds.insert(node.id(), holds);
    }

    fn seat(&mut self, node: Node<'s>, first: &Declared, scope: ScopeId, names: &Names) {
        let seat = Seat { scope, name: names.own.clone(), first: first.node, inner: first.inner };
        self.plan.seats.insert(node.id(), seat);
    }

    fn has_typed_field(&self, node: Node<'s>) -> bool {
        let is_group = matches!(node.kind(), NodeKind::Choice | NodeKind::Case);
        self.is_typed[node.id().index()]
            && (node.kind().is_data()
                || is_group && node.children().any(|child| self.has_typed_field(child)))
    }

    fn declare_all(&mut self, nodes: &[Node<'s>], parent: Node<'s>, scope: ScopeId) {
        nodes
            .iter()
            .zip(Names::of(nodes, parent.module()))
            .for_each(|(&node, names)| self.declare(node, scope, &names));
    }

    /// An operation or a template is a module of the structs inside it.
    fn declare_group(&mut self, node: Node<'s>, scope: ScopeId, names: &Names) {
        fn containers<'s>(node: Node<'s>, all: &mut Vec<Node<'s>>) {
            for child in node.children() {
                if child.kind().holds_data() { all.push(child) } else { containers(child, all) }
            }
        }
        let (inner, mut structs) =
            (self.scope(scope, &names.own.snake, Docs::of_node(node)), Vec::new());
        containers(node, &mut structs);
        self.declare_all(&structs, node, inner);
        if node.kind() != NodeKind::YangData {
            self.operations.push((node, inner));
        }
    }

    fn share(&mut self, node: Node<'s>, first: Declared, scope: ScopeId, names: &Names) -> Holds {
        let companions = [
            first.path.zip(names.path.as_ref()).filter(|_| !self.options.omits_paths),
            first.key.zip(names.key.as_ref()),
        ];
        for (declared, name) in
            std::iter::once((first.ty, &names.own.pascal)).chain(companions.into_iter().flatten())
        {
            self.add(scope, name, Docs::default(), ItemKind::Reexport(declared));
        }
        self.add(scope, &names.own.snake, Docs::default(), ItemKind::ReexportScope(first.inner));
        self.share_through_choices(node, first.node.of(node.schema()));
        first.holds
    }

    /// A path has a step for each node in a choice, so those of a shared choice are needed too.
    fn share_through_choices(&mut self, node: Node<'s>, first: Node<'s>) {
        if matches!(node.kind(), NodeKind::Choice | NodeKind::Case) {
            for (child, original) in node.children().zip(first.children()) {
                self.holds.extend(
                    self.holds.get(&original.id()).cloned().map(|holds| (child.id(), holds)),
                );
                self.share_through_choices(child, original);
            }
        }
    }

    fn declare_first(&mut self, node: Node<'s>, scope: ScopeId, names: &Names) -> Declared {
        let title = format!("The types inside the {} `{}`.", node.kind(), node.instance_name());
        let (inner, named) =
            (self.scope(scope, &names.own.snake, Docs::titled(title)), |name: &String| Named {
                scope,
                name: name.clone(),
            });
        let (ty, path, key) = (
            named(&names.own.pascal),
            names.path.as_ref().map(named),
            names.key.as_ref().map(named),
        );
        let (kind, holds) = if node.kind() == NodeKind::Choice {
            let variants = self.variants(node, inner);
            let default = node.default_case().map(content).filter(|content| {
                content.kind() == NodeKind::Case
                    || content.is_non_presence_container()
                    || content.kind() == NodeKind::Leaf && !content.defaults().is_empty()
            });
            let default = variants
                .iter()
                .find(|variant| Some(variant.node) == default)
                .map(|variant| (variant.name.clone(), variant.node.id()));
            (ItemKind::Choice(variants), Holds::Choice(ty.clone(), default))
        } else {
            self.declare_all(&node.children().collect::<Vec<_>>(), node, inner);
            match &path {
                None => (ItemKind::Case(self.fields(node)), Holds::Case(ty.clone())),
                Some(path) => {
                    let holds = match (node.kind(), node.keys().len()) {
                        (NodeKind::List, 0) => Holds::Keyless(ty.clone()),
                        (NodeKind::List, _) => Holds::List(ty.clone()),
                        _ => Holds::Container(ty.clone(), path.clone()),
                    };
                    (ItemKind::Struct(self.structure(node, &path.name, names.key.clone())), holds)
                }
            }
        };
        let keys = match (&kind, &key) {
            (ItemKind::Struct(entry), Some(key)) => Some((key, key_fields(entry))),
            _ => None,
        };
        self.add(scope, &ty.name, Docs::of_node(node), kind);
        if let Some((key, fields)) = keys {
            self.add(
                scope,
                &key.name,
                Docs::titled(format!("The keys of the list `{}`.", node.name())),
                ItemKind::Keys(fields),
            );
        }
        Declared { node: node.id(), holds, ty, path, key, inner }
    }

    pub(super) fn declare_root(&mut self) {
        let root = self.structure(self.plan.schema.root(), "RootPath", None);
        self.add(
            ROOT,
            "Root",
            Docs::titled("The top-level data nodes of all modules."),
            ItemKind::Struct(root),
        );
    }

    fn structure(
        &self,
        node: Node<'s>,
        path_struct: &str,
        key_struct: Option<String>,
    ) -> Struct<'s> {
        let nested = node.children().filter(|child| {
            child.kind() == NodeKind::Notification && node.kind() != NodeKind::Root
        });
        let inputs = node
            .children()
            .filter(|child| child.kind() == NodeKind::Action)
            .filter_map(|action| action.children().next());
        let children: Vec<_> = node.data_children().chain(nested).chain(inputs).collect();
        let claims: Vec<_> = children
            .iter()
            .map(|child| Claim::within(child.instance_name(), child.module(), node.module()))
            .collect();
        let names = Namespace::reserving(METHODS).siblings(&claims);
        let steps = children.into_iter().zip(names).filter_map(|(child, name)| {
            Some((name.snake, child, self.holds.get(&child.id())?.clone()))
        });
        Struct {
            node,
            is_shared: self.likenesses.is_shared(node),
            fields: self.fields(node),
            key_struct,
            key_targets: self.key_targets(node),
            path_struct: (!self.options.omits_paths).then(|| path_struct.into()),
            steps: steps.collect(),
        }
    }

    fn key_targets(&self, list: Node<'s>) -> Vec<(usize, Vec<String>)> {
        let name = |node: Node<'s>| {
            let (nodes, names) = field_names(node.parent()?);
            nodes
                .into_iter()
                .zip(names)
                .find(|(found, _)| *found == node)
                .map(|(_, name)| name.snake)
        };
        let keys = list.keys().enumerate().filter(|_| self.options.is_openconfig);
        keys.filter_map(|(at, key)| {
            Some((at, way_to_target(key)?.into_iter().map(name).collect::<Option<_>>()?))
        })
        .collect()
    }

    fn fields(&self, parent: Node<'s>) -> Vec<Field<'s>> {
        let (nodes, names) = field_names(parent);
        let field = |(node, name): (Node<'s>, Name)| {
            let holds = self.holds.get(&node.id())?.clone();
            let has_default =
                !node.defaults().is_empty() || matches!(holds, Holds::Choice(_, Some(_)));
            let getter = has_default.then(|| method(&name.snake, parent));
            Some(Field {
                name: name.snake,
                node,
                docs: Docs::of_field(node),
                holds,
                is_required: is_required(node),
                getter,
            })
        };
        nodes.into_iter().zip(names).filter_map(field).collect()
    }

    fn variants(&mut self, choice: Node<'s>, scope: ScopeId) -> Vec<Field<'s>> {
        let cases: Vec<_> = choice.children().filter(|&case| has_field(case)).collect();
        let contents: Vec<_> = cases.iter().copied().map(content).collect();
        self.declare_all(&contents, choice, scope);
        let names = Namespace::default().siblings(&claims(&cases, choice.module()));
        let variant = |(node, name): (Node<'s>, Name)| {
            let holds = self.holds.get(&node.id())?.clone();
            Some(Field {
                name: name.pascal,
                node,
                docs: Docs::of_field(node),
                holds,
                is_required: true,
                getter: None,
            })
        };
        contents.into_iter().zip(names).filter_map(variant).collect()
    }
}

fn key_fields(entry: &Struct<'_>) -> Vec<(String, KeyType)> {
    let key = |field: &Field<'_>| match &field.holds {
        Holds::Leaf(ty) => (field.name.clone(), KeyType::Leaf(ty.clone())),
        _ => (field.name.clone(), KeyType::Leaf(super::RustType::Unit)),
    };
    entry.fields.iter().take(entry.node.keys().len()).map(key).collect()
}
