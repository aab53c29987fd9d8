//! The paths in rules. They are held to the schema, so that a slip is not a rule that never fits.

use std::iter::successors;
use std::sync::Arc;

use yang_runtime::__private::compile_xpath;
use yang_runtime::schema::__private::methods::*;
use yang_runtime::schema::__private::raw::NodeId;
use yang_runtime::schema::__private::xpath::{self, Axis, Expr, NodeTest, Start};
use yang_runtime::schema::{Node, NodeKind, Predicate, Step};
use yang_runtime::{InstanceIdentifier, Result, Schema, Tree, Value, XPathValue};

use super::invalid;

/// Some instances of one node.
pub(super) struct Selector {
    schema: Arc<Schema>,
    text: String,
    node: NodeId,
    /// How many steps at its end have no predicate.
    plain: usize,
}

/// The nodes from the top down to this one.
pub(super) fn lineage(node: Node<'_>) -> Vec<Node<'_>> {
    let up = successors(Some(node), |node| node.data_parent());
    let mut nodes: Vec<_> = up.filter(|node| node.kind() != NodeKind::Root).collect();
    nodes.reverse();
    nodes
}

pub(super) fn step(node: Node<'_>) -> Step {
    Step::new(node.qname(), Predicate::None)
}

/// The path and those above it, without the root.
pub(super) fn up_from(path: &InstanceIdentifier) -> impl Iterator<Item = InstanceIdentifier> {
    successors(Some(path.clone()), InstanceIdentifier::parent).filter(|at| !at.steps().is_empty())
}

fn nodes(tree: &Tree, expression: &str) -> Vec<InstanceIdentifier> {
    match tree.evaluate(expression) {
        Ok(XPathValue::Nodes(paths)) => paths,
        _ => Vec::new(),
    }
}

impl Selector {
    pub(super) fn new(text: &str, schema: &Arc<Schema>) -> Result<Self> {
        let refuse = || invalid(format!("`{text}` is no path of names from the root down"));
        let is_name = |step: &xpath::Step| {
            step.axis == Axis::Child && matches!(step.test, NodeTest::Name(..))
        };
        let path = match compile_xpath(text, schema)? {
            Expr::Path(path) if path.start == Start::Root && !path.steps.is_empty() => path,
            _ => return Err(refuse()),
        };
        let is_plain = path.steps.iter().all(is_name) && text.trim_start().starts_with('/');
        let node = follow(&path, schema.root())?.filter(|_| is_plain).ok_or_else(refuse)?;
        let plain = path.steps.iter().rev().take_while(|step| step.predicates.is_empty()).count();
        Ok(Self { schema: schema.clone(), text: text.trim().into(), node: node.id(), plain })
    }

    pub(super) fn node(&self) -> Node<'_> {
        self.node.of(&self.schema)
    }

    /// Those that a tree has. Defaults count only in predicates.
    pub(super) fn instances(&self, tree: &Tree) -> impl Iterator<Item = InstanceIdentifier> {
        nodes(tree, &self.text).into_iter().filter(|path| tree.contains(path))
    }
}

/// A leaf that need not be there, in each of some instances that are.
pub(super) struct Slot {
    selector: Selector,
    /// The path to those instances; empty for the root.
    holder: String,
    /// The steps from there.
    rest: Vec<Step>,
}

impl Slot {
    pub(super) fn new(text: &str, schema: &Arc<Schema>) -> Result<Self> {
        let selector = Selector::new(text, schema)?;
        let (leaf, way) = (selector.node(), lineage(selector.node()));
        let is_data = leaf.is_config() || leaf.is_state();
        if leaf.kind() != NodeKind::Leaf || leaf.is_key() || !is_data || selector.plain == 0 {
            return Err(invalid(
                "the path has to end at a leaf that is no key, without a predicate",
            ));
        }
        if way.iter().any(|node| node.kind() == NodeKind::List && node.keys().len() == 0) {
            return Err(invalid("the path leads through a list without keys"));
        }
        let above = way.iter().rev().skip(1).take_while(|node| node.is_non_presence_container());
        let count = selector.plain.min(1 + above.count());
        let holder = selector.text.rsplitn(count + 1, '/').last().unwrap_or_default().into();
        let rest = way[way.len() - count..].iter().copied().map(step).collect();
        Ok(Self { selector, holder, rest })
    }

    pub(super) fn leaf(&self) -> Node<'_> {
        self.selector.node()
    }

    /// The node whose instances have the leaf; `None` for the root.
    pub(super) fn holder(&self) -> Option<Node<'_>> {
        lineage(self.leaf()).into_iter().rev().nth(self.rest.len())
    }

    /// Each holder in a tree, with the path of its leaf.
    pub(super) fn places(&self, tree: &Tree) -> Vec<(InstanceIdentifier, InstanceIdentifier)> {
        let is_root = self.holder.is_empty();
        let holders = if is_root { vec![Default::default()] } else { nodes(tree, &self.holder) };
        let leaf = |at: &InstanceIdentifier| at.steps().iter().chain(&self.rest).cloned().collect();
        holders.iter().map(|holder| (holder.clone(), leaf(holder))).collect()
    }
}

/// The way from an instance to a leaf.
pub(super) struct Reference(String);

impl Reference {
    pub(super) fn new(text: &str, from: Node<'_>) -> Result<Self> {
        let target = match compile_xpath(text, from.schema())? {
            Expr::Path(path) if !text.trim_start().starts_with('(') => follow(&path, from)?,
            _ => None,
        };
        match target.filter(|node| node.ty().is_some() && node.is_config()) {
            Some(_) => Ok(Self(text.trim().into())),
            None => Err(invalid(format!("`{text}` is no path to a leaf of configuration"))),
        }
    }

    /// Its value or default, for an instance that need not be there itself.
    pub(super) fn value(&self, tree: &Tree, from: &InstanceIdentifier) -> Option<Value> {
        let (mut start, mut rest) = (from.clone(), self.0.as_str());
        while let Some(after) = rest.strip_prefix("../") {
            (start, rest) = (start.parent()?, after);
        }
        let expression = match start.steps() {
            _ if rest.starts_with('/') => rest.into(),
            [] => format!("/{rest}"),
            _ => format!("{start}/{rest}"),
        };
        let leaf = nodes(tree, &expression).into_iter().next()?;
        tree.value(&leaf).ok()?.or_else(|| {
            let node = yang_runtime::Trail::new(tree.schema(), &leaf).ok()?.node()?;
            node.defaults().first().cloned()
        })
    }
}

/// The node that a path ends at; `None` if its steps do not tell.
fn follow<'s>(path: &xpath::Path, context: Node<'s>) -> Result<Option<Node<'s>>> {
    let mut node = match path.start {
        Start::Root => context.schema().root(),
        Start::Context => context,
        Start::Filter(..) => return Ok(None),
    };
    for step in &path.steps {
        node = match (step.axis, &step.test) {
            (Axis::Itself, _) => node,
            (Axis::Parent, _) => {
                node.data_parent().ok_or_else(|| invalid("the root has no parent"))?
            }
            (Axis::Child, NodeTest::Name(module, name)) => {
                let members = node.members().iter().map(|id| id.of(node.schema()));
                let named = members.filter(|child| {
                    child.instance_name() == name.as_str()
                        && child.kind() != NodeKind::Output
                        && module.is_none_or(|module| child.raw().module == module)
                });
                let best = named.min_by_key(|child| child.raw().module != node.raw().module);
                best.ok_or_else(|| invalid(format!("{node} has no child `{name}`")))?
            }
            _ => return Ok(None),
        };
        step.predicates.iter().try_for_each(|predicate| check(predicate, node))?;
    }
    Ok(Some(node))
}

fn check(expr: &Expr, context: Node<'_>) -> Result<()> {
    let parts = match expr {
        Expr::Or(all) | Expr::And(all) | Expr::Union(all) | Expr::Call(_, all) => &all[..],
        Expr::Compare(_, both) | Expr::Arithmetic(_, both) => &both[..],
        Expr::Negate(inner) => std::slice::from_ref(&**inner),
        Expr::Path(path) => return follow(path, context).map(drop),
        Expr::Literal(_) | Expr::Number(_) => &[],
    };
    parts.iter().try_for_each(|part| check(part, context))
}
