//! State that is the same in every instance of a mount point.

use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node};

use crate::base::error::Result;
use crate::base::stream::step;
use crate::codec::context::Top;
use crate::codec::reader::Reader;
use crate::datastore::Datastores;
use crate::tree::{Branch, Builder, Tree, locate};
use crate::xpath::{Accessible, Instance};

/// Provides a mounted top-level node, given as JSON, in each instance of its mount point that is in
/// `<operational>`, whenever a request reaches it.
pub fn provide_in_each(datastores: &Datastores, node: Node<'_>, json: &str) -> Result<()> {
    let mut sink = Builder::default();
    Reader::new().read_into(json.as_bytes(), Top::Instance(node), &mut sink)?;
    let way = std::iter::successors(Some(node), |at| at.data_parent());
    let way: Vec<_> = way.filter(|at| at.parent().is_some()).map(step).collect();
    let (path, id, content) =
        (InstanceIdentifier::from_iter(way.into_iter().rev()), node.id(), sink.into_branch());
    datastores.provide_tree(path, move |pull| {
        std::future::ready(in_each(pull.known(), id.of(pull.known().schema()), &content))
    })?;
    Ok(())
}

/// A tree that has the `node` of `content` wherever `known` has a parent for it.
fn in_each(known: &Tree, node: Node<'_>, content: &Branch) -> Result<Tree> {
    let (schema, mut answer) = (known.schema(), Tree::new(known.schema()));
    let Some((point, child)) = node.data_parent().zip(content.get(node)) else { return Ok(answer) };
    for instance in instances(&Accessible::new(schema, &known.root), point.id().of(schema)) {
        answer.root.descend_or_create(&locate(schema, &instance.path())?)?.put(node, child.clone());
    }
    Ok(answer)
}

fn instances<'t>(tree: &Accessible<'t>, node: Node<'t>) -> Vec<Instance<'t>> {
    let Some(parent) = node.data_parent() else { return vec![tree.root.clone()] };
    let mut all = Vec::new();
    instances(tree, parent).iter().for_each(|parent| tree.each(parent, node, |one| all.push(one)));
    all
}
