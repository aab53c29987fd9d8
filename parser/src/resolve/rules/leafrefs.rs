//! Finds the target of each leafref, for each leaf that has one (RFC 7950 section 9.9).

use foldhash::HashMap;
use yang_schema::raw::{NodeId, TypeId};
use yang_schema::xpath::{Axis, Expr, Function, NodeTest, Start, Step};
use yang_schema::{Node, NodeKind, Type};

use super::{Absence, Resolved, Sources, Stmt};
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::graph::Dependencies;
use crate::resolve::types::{MAX_COPIED, MAX_WEIGHT, ROW_SIZE};
use crate::syntax::Keyword;

/// How many `deref()` calls one path may lead through.
const MAX_DEREFS: usize = 16;

/// The target of each leafref type inside the type of a leaf.
type Targets = HashMap<(NodeId, TypeId), NodeId>;

impl<'a> Resolved<'a> {
    pub(super) fn resolve_leafrefs(&mut self) {
        let (mut targets, mut dependencies) = (Targets::default(), Dependencies::new());
        let has_leafref = |ty: &Type<'_>| self.types.facts[ty.raw_id().index()].has_leafref;
        for leaf in self.schema.nodes() {
            let Some(ty) = leaf.ty().filter(has_leafref) else { continue };
            // An unused grouping gives a path no context.
            if self.sources.absence(leaf) == Some(Absence::Unused) {
                continue;
            }
            dependencies.add(leaf.id());
            if targets.len() > MAX_COPIED / ROW_SIZE {
                // There is no room to bind as many, which is reported then.
                break;
            }
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop() {
                pending.extend(ty.members().filter(has_leafref));
                let Some(xpath) = ty.leafref().map(|leafref| leafref.path().raw()) else {
                    continue;
                };
                let Some(path) = xpath.origin.map(|origin| self.sources.linked.statement(origin))
                else {
                    continue;
                };
                let mut walker =
                    Walker { sources: &self.sources, faults: self.faults, leaf, path, derefs: 0 };
                if let Some(target) = walker.target(&xpath.expr) {
                    walker.check_target(target, ty);
                    targets.insert((leaf.id(), ty.raw_id()), target.id());
                    dependencies.depend(leaf.id(), target.id(), path);
                }
            }
        }
        let name = |node: NodeId| format!("`{}`", node.of(&self.schema).name());
        let sorted = dependencies.sort(Code::LeafrefCycle, name, self.faults);
        for leaf in sorted.order {
            let ty = leaf.of(&self.schema).definition().ty;
            let Some(ty) = ty.filter(|ty| self.types.facts[ty.index()].has_leafref) else {
                continue;
            };
            let bound = self.bind(leaf, ty, &targets);
            self.set_apart(leaf).ty = Some(bound);
        }
    }

    /// A copy of a type whose leafrefs have the targets that they have from `leaf`.
    fn bind(&mut self, leaf: NodeId, ty: TypeId, targets: &Targets) -> TypeId {
        let mut facts = self.types.facts[ty.index()];
        if !facts.has_leafref {
            return ty;
        }
        let row = &self.schema.tables().types[ty.index()];
        let place = self.sources.statement(leaf.of(&self.schema));
        if !place.is_some_and(|place| self.types.afford_copy(row, place, self.faults)) {
            self.types.facts[ty.index()].is_faulty = true;
            return ty;
        }
        let mut row = row.clone();
        row.members.iter_mut().for_each(|member| *member = self.bind(leaf, *member, targets));
        let mut inner = row.members.clone();
        if let Some(leafref) = &mut row.leafref {
            leafref.target = targets.get(&(leaf, ty)).copied();
            leafref.target_type =
                leafref.target.and_then(|target| target.of(&self.schema).definition().ty);
            facts.is_faulty |= leafref.target_type.is_none();
            inner.extend(leafref.target_type);
        }
        facts.weight = 0;
        for inner in inner.iter().map(|inner| self.types.facts[inner.index()]) {
            facts.weight += 1 + inner.weight;
            facts.is_faulty |= inner.is_faulty;
        }
        if facts.weight > MAX_WEIGHT {
            let message = format!(
                "this type leads through more than {MAX_WEIGHT} leafrefs and union members"
            );
            self.sources.report(
                self.faults,
                Code::LimitExceeded,
                leaf.of(&self.schema),
                None,
                message,
            );
            (row.members, row.leafref, facts.weight, facts.is_faulty) = (Vec::new(), None, 0, true);
        }
        facts.has_leafref = false;
        self.schema.tables_mut().types.push(row);
        self.types.facts.push(facts);
        TypeId::new(self.types.facts.len() - 1)
    }
}

struct Walker<'w, 'a, 's> {
    sources: &'w Sources<'a>,
    faults: &'w mut Vec<Diagnostic>,
    leaf: Node<'s>,
    path: Stmt<'a>,
    /// How many `deref()` calls have been followed.
    derefs: usize,
}

impl<'s> Walker<'_, '_, 's> {
    fn report(&mut self, code: Code, message: String) -> &mut Diagnostic {
        let fault = self.sources.report(self.faults, code, self.leaf, Some(self.path), message);
        let ty = self.sources.property(self.leaf, Keyword::Type);
        if let Some(ty) = ty.filter(|ty| !self.path.ancestors().any(|outer| outer == *ty)) {
            fault.label(ty.span(), "the path starts from this leaf");
        }
        fault
    }

    /// The path of a node that a deviation removes need not lead anywhere.
    fn fail(&mut self, message: String) -> Option<&mut Diagnostic> {
        self.sources.is_possible(self.leaf).then(|| self.report(Code::InvalidLeafref, message))
    }

    fn target(&mut self, expr: &Expr) -> Option<Node<'s>> {
        let target = self.follow(expr)?;
        if target.ty().is_none() && !matches!(target.kind(), NodeKind::Leaf | NodeKind::LeafList) {
            self.fail(format!(
                "the path leads to the {} `{}`, not to a leaf or leaf-list",
                target.kind(),
                target.name()
            ));
            return None;
        }
        Some(target)
    }

    fn follow(&mut self, expr: &Expr) -> Option<Node<'s>> {
        match expr {
            Expr::Call(Function::Current, _) => Some(self.leaf),
            // Not in the grammar, which has said so, but vendors write it.
            Expr::Call(Function::Deref, arguments) if self.derefs < MAX_DEREFS => {
                self.derefs += 1;
                let reference = self.follow(arguments.first()?)?;
                let Some(leafref) = reference.ty().and_then(Type::leafref) else {
                    self.fail(format!("`{}` is not a leafref", reference.name()));
                    return None;
                };
                let own = std::mem::replace(&mut self.leaf, reference);
                let target = self.follow(&leafref.path().raw().expr);
                self.leaf = own;
                target
            }
            Expr::Path(path) => {
                let start = match &path.start {
                    Start::Root => self.leaf.schema().root(),
                    Start::Context => self.leaf,
                    Start::Filter(primary, _) => self.follow(primary)?,
                };
                path.steps.iter().try_fold(start, |at, step| self.step(at, step))
            }
            _ => {
                self.fail("this is not a path to a node".into());
                None
            }
        }
    }

    fn step(&mut self, at: Node<'s>, step: &Step) -> Option<Node<'s>> {
        let next = match (step.axis, &step.test) {
            (Axis::Itself, _) => Some(at),
            (Axis::Parent, _) if at.kind() != NodeKind::Root => at.data_parent(),
            (Axis::Child, NodeTest::Name(module, name)) => {
                let module = module.map_or(self.leaf.module(), |module| module.of(at.schema()));
                let child = at.accessible_child(module, name, self.leaf);
                if child.is_none() && !self.sources.is_incomplete(at) {
                    let place = if at.kind() == NodeKind::Root {
                        "the root".into()
                    } else {
                        format!("`{}`", at.name())
                    };
                    let fault =
                        self.fail(format!("{place} has no child `{name}` in `{}`", module.name()))?;
                    fault.suggest(name, at.data_children().map(Node::name));
                    if let Some(other) = at.data_children().find(|child| child.name() == name) {
                        fault.advise(format!(
                            "`{name}` is in `{}`: give it that prefix",
                            other.module().name()
                        ));
                    }
                }
                child
            }
            (axis, _) => {
                let fault = if axis == Axis::Parent {
                    "climbs above the root"
                } else {
                    "names no single node"
                };
                self.fail(format!("the path {fault}"));
                None
            }
        }?;
        let mut keys = Vec::new();
        for predicate in &step.predicates {
            let Some(key) = self.check_predicate(next, predicate) else { continue };
            if keys.contains(&key) {
                self.report(
                    Code::IrregularArgument,
                    format!("the path tests `{}` twice", key.name()),
                );
            }
            keys.push(key);
        }
        Some(next)
    }

    /// Returns the key that it tests.
    fn check_predicate(&mut self, list: Node<'s>, predicate: &Expr) -> Option<Node<'s>> {
        let Expr::Compare(_, both) = predicate else { return None };
        let [Expr::Path(key), value @ Expr::Path(_)] = &**both else { return None };
        let key = key.steps.iter().try_fold(list, |at, step| self.step(at, step));
        self.target(value);
        if let Some(key) = key.filter(|key| !key.is_key() && self.sources.is_possible(self.leaf)) {
            self.report(
                Code::IrregularArgument,
                format!("`{}` is not a key of `{}`", key.name(), list.name()),
            );
        }
        key
    }

    fn check_target(&mut self, target: Node<'s>, ty: Type<'s>) {
        let (leaf, sources) = (self.leaf, self.sources);
        let status = |node| sources.status(node);
        let defined_in = |node| sources.statement(node).map(|statement| statement.owner.module);
        let (own, name) = (status(leaf), target.name());
        let (code, message) = if !sources.is_possible(leaf) {
            return;
        } else if sources.absence(leaf) < sources.absence(target) {
            let cause = if sources.is_possible(target) {
                "a feature that is not enabled"
            } else {
                "a deviation"
            };
            (
                Code::LeafrefToRemoved,
                format!("`{}` refers to `{name}`, which {cause} removes", leaf.name()),
            )
        } else if leaf.is_config() && target.is_state() && ty.requires_instance() {
            (
                Code::LeafrefToState,
                format!(
                    "`{}` is configuration, but refers to the state data `{name}`",
                    leaf.name()
                ),
            )
        } else if own < status(target)
            && defined_in(leaf) == defined_in(target)
            && leaf.module() == target.module()
        {
            (
                Code::StatusConflict,
                format!("a {own} leafref refers to the {} node `{name}`", status(target)),
            )
        } else {
            return;
        };
        if let Some(deviate) = sources.removed_by(target) {
            let path = self.path.span();
            sources
                .report(self.faults, code, leaf, Some(deviate), message)
                .label(path, "the leafref");
        } else {
            sources.label(self.report(code, message), target, "the target");
        }
    }
}
