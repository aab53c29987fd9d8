//! Evaluates an expression on the schema tree, to find the nodes whose instances it can read.

use super::{Axis, Expr, Function, NodeTest, Path, Start, Step};
use crate::__private::methods::*;
use crate::raw::ModuleId;
use crate::{Builtin, Must, Node, Type, When, XPath};

/// How many `deref()` calls are followed inside one another.
const MAX_DEREFS: usize = 8;
/// How many are followed in all, as each may lead to several more.
const MAX_ALL_DEREFS: usize = 4096;

/// An expression on a node, with the context that RFC 7950 section 6.4.1 gives it there.
#[derive(Clone, Copy)]
pub struct Site<'s> {
    pub xpath: XPath<'s>,
    /// The node that has the constraint.
    pub node: Node<'s>,
    /// The initial context node, which `current()` returns.
    pub context: Node<'s>,
}

/// A node that a path can lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reached<'s> {
    pub node: Node<'s>,
    /// The highest node on the way. What is read lies below the context's instance of this node.
    pub top: Node<'s>,
}

pub enum Event<'e, 's> {
    /// A step was taken. Nothing is reported for the rest of a path that has led nowhere.
    Step { step: &'e Step, from: &'e [Reached<'s>], to: &'e [Reached<'s>] },
    /// The string-values of the nodes are taken, which hold those of their descendants.
    Values(&'e [Reached<'s>]),
    /// Nodes are tested for being equal, or unequal, to a literal.
    Compared { nodes: &'e [Reached<'s>], literal: &'e str },
    /// A function is called; `nodes` is its first argument, if that is a node-set.
    Called { function: Function, nodes: &'e [Reached<'s>], arguments: &'e [Expr] },
    /// Something is read that only the data can tell, such as an instance-identifier's target.
    Unknown,
    /// Data of the parent schema is read. The reads of the parent references follow.
    Borrowed,
}

impl<'s> Site<'s> {
    pub fn of_must(node: Node<'s>, must: Must<'s>) -> Self {
        Self { xpath: must.xpath(), node, context: node }
    }

    pub fn of_when(node: Node<'s>, when: When<'s>) -> Self {
        let context = node.data_parent().filter(|_| when.is_on_parent()).unwrap_or(node);
        Self { xpath: when.xpath(), node, context }
    }

    /// The child of `parent` that a name in the expression means.
    ///
    /// For a name without a prefix in the `when` of an augment, RFC 7950 can be read to mean the
    /// augmenting module or the augmented one, and modules of both kinds are published.
    #[inline]
    pub fn child(self, parent: Node<'s>, module: Option<ModuleId>, name: &str) -> Option<Node<'s>> {
        let named = |module: ModuleId| {
            let child = parent.accessible_child(module.of(parent.schema()), name, self.node);
            child.filter(|&child| self.sees(parent, child))
        };
        let (own, contexts) = (self.node.raw().module, self.context.raw().module);
        match module {
            Some(module) => named(module),
            None => named(own).or_else(|| named(Some(contexts).filter(|&other| other != own)?)),
        }
    }

    /// Whether an instance of `node` passes a node test.
    pub fn passes(self, node: Node<'s>, test: &NodeTest) -> bool {
        let own = node.raw().module;
        match test {
            NodeTest::Node => true,
            _ if node == self.root() => false,
            NodeTest::Any(module) => module.is_none_or(|module| module == own),
            NodeTest::Name(Some(module), name) => *module == own && name == node.instance_name(),
            NodeTest::Name(None, name) => {
                name == node.instance_name()
                    && [self.node, self.context].iter().any(|n| n.raw().module == own)
            }
            NodeTest::Text | NodeTest::Never => false,
        }
    }

    /// Reports all that the expression can read, and returns the nodes that it can yield.
    pub fn reach(self, report: &mut dyn FnMut(Event<'_, 's>)) -> Vec<Reached<'s>> {
        let current = Reached { node: self.context, top: self.context };
        let mut walk = Walk { site: self, current, derefs: 0, all_derefs: 0, report };
        walk.nodes(&self.xpath.raw().expr, &[current])
    }
}

struct Walk<'w, 's> {
    site: Site<'s>,
    current: Reached<'s>,
    derefs: usize,
    all_derefs: usize,
    report: &'w mut dyn FnMut(Event<'_, 's>),
}

impl<'s> Walk<'_, 's> {
    /// The nodes that `expr` can yield; none if it is not a node-set.
    fn nodes(&mut self, expr: &Expr, context: &[Reached<'s>]) -> Vec<Reached<'s>> {
        match expr {
            Expr::Path(path) => return self.path(path, context),
            Expr::Union(all) => {
                return distinct(all.iter().flat_map(|e| self.nodes(e, context)).collect());
            }
            Expr::Call(function, arguments) => return self.call(*function, arguments, context),
            Expr::Or(all) | Expr::And(all) => all.iter().for_each(|e| drop(self.nodes(e, context))),
            Expr::Compare(comparison, both) => {
                use super::Comparison::{Equal, NotEqual};
                for (one, other) in [(&both[0], &both[1]), (&both[1], &both[0])] {
                    let nodes = self.values(one, context);
                    if let (Equal | NotEqual, Expr::Literal(literal), false) =
                        (comparison, other, nodes.is_empty())
                    {
                        (self.report)(Event::Compared { nodes: &nodes, literal });
                    }
                }
            }
            Expr::Arithmetic(_, both) => both.iter().for_each(|e| drop(self.values(e, context))),
            Expr::Negate(inner) => drop(self.values(inner, context)),
            Expr::Literal(_) | Expr::Number(_) => {}
        }
        Vec::new()
    }

    fn values(&mut self, expr: &Expr, context: &[Reached<'s>]) -> Vec<Reached<'s>> {
        let nodes = self.nodes(expr, context);
        (self.report)(Event::Values(&nodes));
        nodes
    }

    fn call(
        &mut self,
        function: Function,
        arguments: &[Expr],
        context: &[Reached<'s>],
    ) -> Vec<Reached<'s>> {
        use Function::*;
        let needs_values =
            !matches!(function, Count | Boolean | Not | LocalName | Name | NamespaceUri);
        let mut each = arguments
            .iter()
            .map(|e| if needs_values { self.values(e, context) } else { self.nodes(e, context) });
        let nodes = each.next().unwrap_or_default();
        each.for_each(drop);
        (self.report)(Event::Called { function, nodes: &nodes, arguments });
        let mut result = Vec::new();
        match function {
            Current => result.push(self.current),
            Deref => nodes.iter().filter_map(|&from| Some((from, from.node.ty()?))).for_each(
                |(from, ty)| {
                    self.deref(from, ty, &mut result);
                },
            ),
            String | StringLength | NormalizeSpace | Number if arguments.is_empty() => {
                (self.report)(Event::Values(context));
            }
            _ => {}
        }
        distinct(result)
    }

    fn deref(&mut self, from: Reached<'s>, ty: Type<'s>, targets: &mut Vec<Reached<'s>>) {
        ty.members().for_each(|member| self.deref(from, member, targets));
        match ty.leafref() {
            Some(leafref) if self.derefs < MAX_DEREFS && self.all_derefs < MAX_ALL_DEREFS => {
                let site = Site { xpath: leafref.path(), node: from.node, context: from.node };
                let (derefs, all_derefs) = (self.derefs + 1, self.all_derefs + 1);
                let mut walk =
                    Walk { site, current: from, derefs, all_derefs, report: self.report };
                targets.extend(walk.values(&site.xpath.raw().expr, &[from]));
                self.all_derefs = walk.all_derefs;
            }
            None if ty.builtin() != Builtin::InstanceIdentifier => {}
            _ => (self.report)(Event::Unknown),
        }
    }

    fn path(&mut self, path: &Path, context: &[Reached<'s>]) -> Vec<Reached<'s>> {
        let root = self.site.root();
        let mut at = match &path.start {
            Start::Root => vec![Reached { node: root, top: root }],
            Start::Context => context.to_vec(),
            Start::Filter(primary, predicates) => {
                let nodes = self.nodes(primary, context);
                predicates.iter().for_each(|predicate| drop(self.nodes(predicate, &nodes)));
                nodes
            }
        };
        for (index, step) in path.steps.iter().enumerate() {
            if at.is_empty() {
                break;
            }
            if leaves_text(step, path.steps.get(index + 1), &at) {
                (self.report)(Event::Unknown);
            }
            let mut to = Vec::new();
            // From many nodes these axes lead to the same ones, which would take quadratic time.
            let is_alike = |a: &Reached<'_>, b: &Reached<'_>| match step.axis {
                Axis::Following | Axis::Preceding => true,
                Axis::FollowingSibling | Axis::PrecedingSibling => {
                    let top = |at: &Reached<'_>| (at.top != at.node).then(|| at.top.id());
                    a.node.data_parent() == b.node.data_parent() && top(a) == top(b)
                }
                _ => false,
            };
            at.chunk_by(is_alike).for_each(|alike| self.step(alike[0], step, &mut to));
            let to = distinct(to);
            if to.iter().any(|at| self.site.borrowed(root).any(|top| top == at.node)) {
                self.parent_references();
            }
            (self.report)(Event::Step { step, from: &at, to: &to });
            step.predicates.iter().for_each(|predicate| drop(self.nodes(predicate, &to)));
            at = to;
        }
        at
    }

    fn parent_references(&mut self) {
        let Some(mount) = self.site.borrower() else { return };
        (self.report)(Event::Borrowed);
        for xpath in mount.parent_references() {
            self.all_derefs += 1;
            if self.all_derefs > MAX_ALL_DEREFS {
                return (self.report)(Event::Unknown);
            }
            let (point, report) = (mount.point(), &mut *self.report);
            let site = Site::of_parent_reference(point, xpath);
            let current = Reached { node: point, top: point };
            let mut walk = Walk { site, current, derefs: 0, all_derefs: self.all_derefs, report };
            walk.nodes(&xpath.raw().expr, &[current]);
            self.all_derefs = walk.all_derefs;
        }
    }

    fn step(&mut self, from: Reached<'s>, step: &Step, to: &mut Vec<Reached<'s>>) {
        let (site, start) = (self.site, to.len());
        let above = |at: &Reached<'s>| {
            let node = site.parent(at.node)?;
            Some(Reached { node, top: if at.top == at.node { node } else { at.top } })
        };
        let ancestors = std::iter::successors(above(&from), above);
        let below = |at: Reached<'s>, node: Node<'s>| {
            let is_own = node.raw().mount == site.node.raw().mount;
            Reached { node, top: if is_own { at.top } else { node.schema().root() } }
        };
        let children = |at: Reached<'s>| site.children(at.node).map(move |node| below(at, node));
        match (step.axis, &step.test) {
            (Axis::Child, NodeTest::Name(module, name)) => {
                let borrowed = site.borrowed(from.node).filter(|&top| site.passes(top, &step.test));
                let all = site.child(from.node, *module, name).into_iter().chain(borrowed);
                return to.extend(all.map(|node| below(from, node)));
            }
            // A leaf stands in for its text.
            (Axis::Child, NodeTest::Text) => return to.extend(from.node.ty().map(|_| from)),
            (Axis::Child, _) => to.extend(children(from)),
            (Axis::Itself, _) => to.push(from),
            (Axis::Parent, _) => to.extend(above(&from)),
            (Axis::Ancestor, _) => to.extend(ancestors),
            (Axis::AncestorOrSelf, _) => to.extend(ancestors.chain([from])),
            (Axis::FollowingSibling | Axis::PrecedingSibling, _) => {
                to.extend(above(&from).into_iter().flat_map(children))
            }
            (Axis::Attribute | Axis::Namespace, _) => (self.report)(Event::Unknown),
            (Axis::Descendant | Axis::DescendantOrSelf | Axis::Following | Axis::Preceding, _) => {
                if site.borrower().is_some() {
                    (self.report)(Event::Unknown);
                }
                let is_below = matches!(step.axis, Axis::Descendant | Axis::DescendantOrSelf);
                to.extend(children(if is_below { from } else { ancestors.last().unwrap_or(from) }));
                let mut next = start;
                while let Some(&parent) = to.get(next) {
                    to.extend(children(parent));
                    next += 1;
                }
                to.extend((step.axis == Axis::DescendantOrSelf).then_some(from));
            }
        }
        let passes = |at: &Reached<'s>| {
            site.passes(at.node, &step.test)
                || (step.test == NodeTest::Text && at.node.ty().is_some())
        };
        let passing: Vec<_> = to.drain(start..).filter(passes).collect();
        to.extend(passing);
    }
}

/// Whether a path can go on from a text node to other nodes. The schema has no node for text, so
/// it cannot tell where that leads.
fn leaves_text(step: &Step, next: Option<&Step>, from: &[Reached<'_>]) -> bool {
    let finds_text = matches!(step.test, NodeTest::Text | NodeTest::Node)
        && match step.axis {
            Axis::Child => from.iter().any(|at| at.node.ty().is_some()),
            axis => matches!(axis, Axis::Descendant | Axis::DescendantOrSelf),
        };
    let leads_out =
        |step: &Step| !matches!(step.axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf);
    finds_text && (!step.predicates.is_empty() || next.is_some_and(leads_out))
}

/// Keeps each node once, with its highest top: a parent's id is less than its children's.
fn distinct(mut nodes: Vec<Reached<'_>>) -> Vec<Reached<'_>> {
    nodes.sort_unstable_by_key(|at| (at.node.id(), at.top.id()));
    nodes.dedup_by_key(|at| at.node.id());
    nodes
}
