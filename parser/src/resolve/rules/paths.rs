//! Follows the path of a leafref from one leaf (RFC 7950 section 9.9.2).

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::ModuleId;
use yang_schema::__private::xpath::{Axis, Expr, Function, NodeTest, Start, Step};
use yang_schema::{Node, NodeKind, Type};

use super::{Sources, Stmt};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Keyword;

/// How many `deref()` calls one path may lead through.
const MAX_DEREFS: usize = 16;

/// The steps without a prefix that are in another module than the leaf, by their addresses.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Qualifiers(Vec<(*const Step, ModuleId)>);

impl Qualifiers {
    /// A copy of the path in which those steps name their module.
    pub(super) fn apply(&self, expr: &Expr) -> Expr {
        let mut copy = expr.clone();
        match (expr, &mut copy) {
            (Expr::Compare(_, both), Expr::Compare(_, copies)) => {
                **copies = both.each_ref().map(|side| self.apply(side));
            }
            (Expr::Call(_, all), Expr::Call(_, copies)) => {
                *copies = all.iter().map(|argument| self.apply(argument)).collect();
            }
            (Expr::Path(path), Expr::Path(copy)) => {
                if let (Start::Filter(primary, _), Start::Filter(copy, _)) =
                    (&path.start, &mut copy.start)
                {
                    **copy = self.apply(primary);
                }
                for (step, copy) in path.steps.iter().zip(&mut copy.steps) {
                    let found = self.0.iter().find(|&&(known, _)| std::ptr::eq(known, step));
                    if let (Some(&(_, found)), NodeTest::Name(module, _)) = (found, &mut copy.test)
                    {
                        *module = Some(found);
                    }
                    copy.predicates = step.predicates.iter().map(|p| self.apply(p)).collect();
                }
            }
            _ => {}
        }
        copy
    }
}

/// The target of the leafref `ty`, with qualifiers if only its typedef's module has it.
pub(super) fn resolve<'a, 's>(
    sources: &Sources<'a>,
    leaf: Node<'s>,
    ty: Type<'s>,
    path: Stmt<'a>,
    expr: &Expr,
    faults: &mut Vec<Diagnostic>,
) -> Option<(Node<'s>, Option<Qualifiers>)> {
    let walk = |preferred: Option<ModuleId>, faults: &mut Vec<Diagnostic>| {
        let qualifiers = Qualifiers::default();
        let mut walker = Walker { sources, faults, leaf, path, derefs: 0, preferred, qualifiers };
        let target = walker.target(expr)?;
        walker.check_target(target, ty);
        if let Some(module) = preferred.filter(|_| sources.is_possible(leaf)) {
            let name = sources.linked.name(module);
            let message =
                format!("names without a prefix are taken to be in the typedef's module, `{name}`");
            walker.report(Code::AmbiguousPath, message);
        }
        Some((target, preferred.map(|_| walker.qualifiers)))
    };
    let fits = |preferred| {
        let mut faults = Vec::new();
        walk(preferred, &mut faults).is_some()
            && faults.iter().all(|fault| fault.code() != Code::InvalidLeafref)
    };
    let other = sources.linked.other_reading(path.origin());
    walk(
        other.filter(|&other| other != leaf.raw().module && !fits(None) && fits(Some(other))),
        faults,
    )
}

struct Walker<'w, 'a, 's> {
    sources: &'w Sources<'a>,
    faults: &'w mut Vec<Diagnostic>,
    leaf: Node<'s>,
    path: Stmt<'a>,
    /// How many `deref()` calls have been followed.
    derefs: usize,
    /// The module that is tried before the leaf's for a name without a prefix.
    preferred: Option<ModuleId>,
    qualifiers: Qualifiers,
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

    /// A relative path in a grouping or typedef names whatever lies round the place of its use.
    fn names_definitions(&self) -> bool {
        let is_reusable =
            |outer: Stmt<'_>| matches!(outer.keyword(), Keyword::Grouping | Keyword::Typedef);
        self.derefs == 0
            && (self.path.argument().starts_with('/') || !self.path.ancestors().any(is_reusable))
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
                let child_in =
                    |id: ModuleId| at.accessible_child(id.of(at.schema()), name, self.leaf);
                let preferred =
                    self.preferred.filter(|&id| module.is_none() && child_in(id).is_some());
                let module = module.or(preferred).unwrap_or(self.leaf.raw().module);
                let (child, module) = (child_in(module), module.of(at.schema()));
                self.qualifiers.0.extend(preferred.map(|id| (std::ptr::from_ref(step), id)));
                if let Some(child) = child.filter(|_| self.names_definitions()) {
                    self.sources.tree.check_included(
                        self.sources.draft_id(child),
                        self.path,
                        self.faults,
                    );
                }
                if child.is_none() && !self.sources.is_incomplete(at) {
                    let place = if at.kind() == NodeKind::Root {
                        "the root".into()
                    } else {
                        format!("`{}`", at.name())
                    };
                    let fault =
                        self.fail(format!("{place} has no child `{name}` in `{}`", module.name()))?;
                    fault
                        .lacks_in(module.raw_id())
                        .suggest(name, at.data_children().map(Node::name));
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
        } else if let Some(structure) =
            structure(leaf).filter(|&own| Some(own) != structure(target))
        {
            // RFC 8791 section 4. Published modules do it to borrow a type, so it is a warning.
            let own = structure.name();
            (
                Code::XPathNoMatch,
                format!(
                    "the structure `{own}` is a document of its own, and `{name}` is not in it"
                ),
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

fn structure(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().find(|above| above.kind() == NodeKind::Structure)
}
