//! Instances of an inline mount point whose libraries differ (RFC 8528 section 3.3).
//!
//! What is mounted is the union of their schemas. Each node of that gets a condition, which is false
//! in the instances whose own schema lacks the node.

use std::sync::Arc;

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{MountId, NodeId, restrict};
use yang_schema::{Node, Schema, Value};

/// The schema that some instances have, and their keys.
pub(super) type Variant = (Arc<Schema>, Vec<Vec<Value>>);

pub(super) fn apply(schema: &mut Schema, mount: MountId, variants: &[Variant]) {
    let mut found = Vec::new();
    let roots: Vec<_> = variants.iter().map(|(own, keys)| (own.root(), &keys[..])).collect();
    compare(mount.root(schema), mount, &roots, &mut found);
    found.into_iter().for_each(|(node, lacking)| restrict(schema, node, lacking));
}

/// `others` are the counterparts of `parent` in the variants that have one.
fn compare(
    parent: Node<'_>,
    mount: MountId,
    others: &[(Node<'_>, &[Vec<Value>])],
    found: &mut Vec<(NodeId, Vec<Vec<Value>>)>,
) {
    for node in parent.children().filter(|node| node.raw().mount == mount && !others.is_empty()) {
        let (mut having, mut lacking) = (Vec::new(), Vec::new());
        for &(other, keys) in others {
            let module = other.schema().module(node.module().name());
            match module.and_then(|module| other.child(module, node.name())) {
                Some(child) => having.push((child, keys)),
                None => lacking.extend_from_slice(keys),
            }
        }
        if !lacking.is_empty() {
            found.push((node.id(), lacking));
        }
        compare(node, mount, &having, found);
    }
}
