//! Which nodes can share a Rust type: those made from one statement that have ended up alike.

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::{ModuleId, MountId, Origin, TypeId, XPathId};
use yang_schema::{Node, NodeKind, Schema, Status, Type, Value};

/// Equal for nodes that are alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Likeness(usize);

/// Equal for types that are alike. A union with a leafref is copied for each leaf that has it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum TypeLikeness {
    Same(TypeId),
    Union(Option<Origin>, MountId, Vec<TypeLikeness>),
}

impl TypeLikeness {
    pub(super) fn of(ty: Type<'_>) -> Self {
        let ty = ty.resolved();
        match ty.members().len() {
            0 => Self::Same(ty.raw_id()),
            _ => Self::Union(ty.raw().origin, ty.raw().mount, ty.members().map(Self::of).collect()),
        }
    }
}

/// All that a generated type, or a document of it, depends on.
#[derive(PartialEq, Eq, Hash)]
struct Traits<'s> {
    origin: Option<Origin>,
    /// Each schema counts its statements anew.
    mount: MountId,
    /// A struct that writes itself has to know its namespace.
    module: ModuleId,
    is_typed: bool,
    kind: NodeKind,
    status: Status,
    has_presence: bool,
    is_required: bool,
    ty: Option<TypeLikeness>,
    defaults: &'s [Value],
    default_case: Option<&'s str>,
    children: Vec<Likeness>,
    /// What `validate` checks. A node's own `when` is judged from its parent.
    constraints: (bool, u32, Option<u32>, usize, Vec<XPathId>),
    /// Configuration cannot repeat a value in a leaf-list, and state data can.
    has_unique_values: bool,
    /// An operation or a notification is tied to its place, and so is all that is above it.
    place: Option<NodeId>,
}

pub(super) struct Likenesses {
    by_node: Vec<Likeness>,
    /// How many nodes have each.
    counts: Vec<u32>,
}

impl Likenesses {
    pub(super) fn of(schema: &Schema, is_typed: &[bool]) -> Self {
        let (mut all, mut known) = (vec![Likeness(0); schema.nodes().len()], HashMap::default());
        for node in schema.nodes().rev() {
            let traits = Traits {
                origin: node.definition().origin,
                mount: node.raw().mount,
                module: node.raw().module,
                is_typed: is_typed[node.id().index()],
                kind: node.kind(),
                status: node.status(),
                has_presence: node.presence().is_some(),
                is_required: is_required(node),
                ty: node.ty().map(TypeLikeness::of),
                defaults: node.defaults(),
                default_case: node.default_case().map(Node::name),
                children: node.children().map(|child| all[child.id().index()]).collect(),
                constraints: (
                    node.is_mandatory(),
                    node.min_elements(),
                    node.max_elements(),
                    node.uniques().count(),
                    conditions(node),
                ),
                has_unique_values: node.kind() == NodeKind::LeafList && node.is_config(),
                place: (node.kind().starts_message()
                    || matches!(node.kind(), NodeKind::Input | NodeKind::Output))
                .then(|| node.id()),
            };
            let next = Likeness(known.len());
            all[node.id().index()] = *known.entry(traits).or_insert(next);
        }
        let mut counts = vec![0; known.len()];
        all.iter().for_each(|likeness| counts[likeness.0] += 1);
        Self { by_node: all, counts }
    }

    pub(super) fn is_shared(&self, node: Node<'_>) -> bool {
        self.counts[self.get(node).0] > 1
    }

    pub(super) fn get(&self, node: Node<'_>) -> Likeness {
        self.by_node[node.id().index()]
    }
}

fn conditions(node: Node<'_>) -> Vec<XPathId> {
    let whens = node.children().flat_map(Node::whens).map(|when| when.xpath().raw_id());
    node.musts().map(|must| must.xpath().raw_id()).chain(whens).collect()
}

/// Whether a node's field is its plain type: every instance of its parent has it.
pub(super) fn is_required(node: Node<'_>) -> bool {
    let in_message = node.parent().is_some_and(|p| {
        matches!(p.kind(), NodeKind::Input | NodeKind::Output | NodeKind::Notification)
    });
    let is_mandatory = node.is_mandatory()
        && node.whens().len() == 0
        && matches!(node.kind(), NodeKind::Leaf | NodeKind::Choice);
    node.is_key() || (in_message && is_mandatory)
}
