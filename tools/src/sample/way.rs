//! Ways from the root to an instance.

pub(super) use yang_runtime::__private::draft::Leg;
use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema, Step, Value};

pub(super) type Way<'s> = Vec<Leg<'s>>;

pub(super) fn join<'s>(parent: &[Leg<'s>], node: Node<'s>, predicate: Predicate) -> Way<'s> {
    parent.iter().cloned().chain([(node, predicate)]).collect()
}

pub(super) fn path_of(way: &[Leg<'_>]) -> InstanceIdentifier {
    way.iter().map(|(node, predicate)| Step::new(node.qname(), predicate.clone())).collect()
}

/// The way that a path means, where `message` is the one input, output or notification there is.
pub(super) fn locate<'s>(
    schema: &'s Schema,
    message: Option<Node<'s>>,
    path: &InstanceIdentifier,
) -> Option<Way<'s>> {
    let mut parent = schema.root();
    let leg = |step: &Step| {
        let mut members = parent.members().iter().map(|id| id.of(schema));
        parent = members.find(|&node| {
            (node.kind().is_data() || Some(node) == message)
                && node.instance_name() == step.name().name()
                && Some(node.module().name()) == step.name().module()
        })?;
        Some((parent, step.predicate().clone()))
    };
    path.steps().iter().map(leg).collect()
}

/// The leaves whose values tell the instances of a node apart: a list's keys, or the node itself.
pub(super) fn naming_leaves(node: Node<'_>) -> Vec<Node<'_>> {
    if node.kind() == NodeKind::List { node.keys().collect() } else { vec![node] }
}

/// The instance of a node whose naming leaves have these values.
pub(super) fn predicate(node: Node<'_>, values: &[Value]) -> Predicate {
    match (node.kind(), values) {
        (NodeKind::List, _) => Predicate::Keys(
            node.keys().map(|key| key.name().into()).zip(values.iter().cloned()).collect(),
        ),
        (NodeKind::LeafList, [value]) => Predicate::Value(value.clone()),
        _ => Predicate::None,
    }
}

pub(super) fn naming_values(predicate: &Predicate) -> Vec<Value> {
    match predicate {
        Predicate::Keys(keys) => keys.iter().map(|(_, value)| value.clone()).collect(),
        Predicate::Value(value) => vec![value.clone()],
        _ => Vec::new(),
    }
}

/// The same items, starting further on.
pub(super) fn rotated<T>(items: impl IntoIterator<Item = T>, by: u64) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    let by = by % items.len().max(1) as u64;
    items.rotate_left(by as usize);
    items
}
