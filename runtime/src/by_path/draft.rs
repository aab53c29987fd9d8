//! Builds a tree an instance at a time, and looks at it as a constraint does.
//!
//! A way has nodes where a path has names, so it can tell an operation's output from its input.

use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{Expr, Site};
use yang_schema::{Node, Predicate, Schema, Value};

use crate::base::anydata::AnyData;
use crate::base::error::Result;
use crate::base::kinds::Content;
use crate::document::path;
use crate::tree::{Branch, Child, Hop, Tree};
use crate::xpath::{Accessible, Evaluation, Instance, Object};

/// One step from the root to an instance.
pub type Leg<'s> = (Node<'s>, Predicate);

/// What an expression yields.
#[derive(Default)]
pub struct Yield<'s> {
    /// Its value as a boolean.
    pub is_true: bool,
    /// The way to each node of a node-set.
    pub nodes: Vec<Vec<Leg<'s>>>,
    /// The values of those that have one, or the string or number as a string.
    pub values: Vec<Value>,
}

fn hops<'s>(way: &[Leg<'s>]) -> Vec<Hop<'s>> {
    way.iter().map(|(node, predicate)| Hop { node: *node, predicate: predicate.clone() }).collect()
}

/// Reads a path in any form that `Reader::at` takes. A list without keys has position 1.
pub fn parse<'s>(schema: &'s Schema, text: &str) -> Result<(Vec<Leg<'s>>, Option<Content>)> {
    let (hops, content) = path::parse(schema, text)?;
    Ok((hops.into_iter().map(|hop| (hop.node, hop.predicate)).collect(), content))
}

/// Makes an instance and those above it. Nodes of other cases stay.
pub fn put(tree: &mut Tree, way: &[Leg<'_>], value: Option<Value>) -> Result<()> {
    let hops = hops(way);
    let Some((last, above)) = hops.split_last() else { return Ok(()) };
    let mut root = tree.root.clone();
    let parent = above.iter().try_fold(&mut root, Branch::enter_or_add)?;
    match value {
        Some(value) => parent.add(last, Child::Leaf(value))?,
        None if last.node.kind().holds_data() => _ = parent.enter_or_add(last)?,
        None => parent.add(last, Child::Any(AnyData::default()))?,
    }
    tree.root = root;
    Ok(())
}

/// The instances of a node that are stored in one of its parent.
pub fn instances(tree: &Tree, parent: &[Leg<'_>], node: Node<'_>) -> Vec<Predicate> {
    let mut accessible = Accessible::new(&tree.schema, &tree.root);
    accessible.has_defaults = false;
    let mut all = Vec::new();
    if let Some(branch) = tree.root.descend(&hops(parent)) {
        let holder = Instance::root(node.data_parent().unwrap_or(node), branch);
        accessible.each(&holder, node, |instance| all.push(instance.predicate()));
    }
    all
}

/// A tree with one container, entry or message, and only the keys above it.
pub fn only(tree: &Tree, way: &[Leg<'_>]) -> Result<Tree> {
    let (hops, mut part) = (hops(way), Tree::new(&tree.schema));
    *part.root.descend_or_create(&hops)? = tree.root.descend(&hops).cloned().unwrap_or_default();
    Ok(part)
}

/// Evaluates a part of a constraint at `context`. It yields nothing if an instance is missing.
pub fn evaluate<'s>(
    tree: &Tree,
    site: Site<'s>,
    current: &[Leg<'s>],
    context: &[Leg<'s>],
    expr: &Expr,
) -> Yield<'s> {
    let (schema, accessible) = (site.node.schema(), Accessible::new(&tree.schema, &tree.root));
    let (Some(current), Some(context)) =
        (accessible.descend(&hops(current)), accessible.descend(&hops(context)))
    else {
        return Yield::default();
    };
    let object = Evaluation::of_site(&accessible, site, current).run_at(expr, &context);
    let mut found = Yield { is_true: object.is_true(), ..Yield::default() };
    match object {
        Object::Nodes(nodes) => {
            for instance in &nodes {
                let lineage =
                    instance.lineage().filter(|at| at.parent.is_some() && at.is_element());
                let mut way: Vec<Leg<'s>> =
                    lineage.map(|at| (at.node.id().of(schema), at.predicate())).collect();
                way.reverse();
                found.nodes.push(way);
                found.values.extend(instance.value().cloned());
            }
        }
        Object::String(text) => found.values.push(Value::String(text.into_owned().into())),
        Object::Number(number) => found.values.push(Value::String(number.to_string().into())),
        Object::Boolean(_) => {}
    }
    found
}
