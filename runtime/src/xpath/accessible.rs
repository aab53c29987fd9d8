//! The accessible tree (RFC 7950 section 6.4.1): the data, with the defaults that are in use and
//! the non-presence containers that it leaves out. Those are made as they are visited, never stored.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::lexical::Metered;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::XPathId;
use yang_schema::__private::xpath::Site;
use yang_schema::{Node, NodeKind, Predicate, Schema, Value, When};

use super::analysis::Analysis;
use super::lookup::{Grouped, Lookup};
use super::{Evaluation, Holds, Instance, Meter, Object, Veil};
use crate::tree::{Branch, Child, ColumnId, Hop, Index};

/// How deep the conditions of defaults may depend on each other. One that lies deeper is false,
/// which bounds the stack.
const MAX_NESTING: usize = 100;

/// Up to this many values of a leaf-list are searched one by one.
const FEW_VALUES: usize = 16;

/// Looking for this many children in a branch counts as one visit.
pub(crate) const MEMBERS_PER_UNIT: usize = 8;

type KnownLookup<'t> = Rc<(ColumnId, Lookup<'t>)>;

type Selections<'t> = BTreeMap<(Instance<'t>, bool), Rc<[Instance<'t>]>>;

pub(crate) struct Accessible<'t> {
    pub(crate) root: Instance<'t>,
    pub(crate) analysis: &'t Analysis,
    /// Whether it has the implicit nodes.
    pub(crate) has_defaults: bool,
    /// Whether only conditions see the default values of configuration (RFC 6243 section 3.3).
    pub(crate) hides_config_defaults: bool,
    /// Whether the implicit nodes include state data, which a configuration datastore never has.
    pub(crate) has_state: bool,
    /// What hides instances from a reader. Whatever finds entries other than by [`each`](Self::each)
    /// or [`enter`](Self::enter), such as by an index, has to put them through [`shown`](Self::shown).
    pub(crate) veil: Option<Box<Veil<'t>>>,
    /// In `<operational>`, the defaults of configuration are in use only below what this has.
    pub(crate) applied: Option<&'t Branch>,
    /// The index of this very tree, if it has one.
    pub(crate) index: Option<Index>,
    /// What stands in for that.
    pub(super) groups: RefCell<BTreeMap<(ColumnId, Instance<'t>), Grouped<'t>>>,
    /// By the constraint's node, the address of a step, and the node that this is taken from.
    pub(super) lookups: RefCell<HashMap<(NodeId, usize, NodeId), Option<KnownLookup<'t>>>>,
    /// By the constraint's node, the address of an expression, and the instance that it starts at.
    pub(super) shared: RefCell<BTreeMap<(NodeId, usize, Instance<'t>), Object<'t>>>,
    /// What parent references select, by the instance of the mount point and whether state counts.
    pub(super) selections: RefCell<Selections<'t>>,
    pub(crate) meter: Meter,
    /// The latest patterns of a filter's `re-match()`.
    pub(super) patterns: RefCell<Vec<Metered>>,
    /// The nodes that are tentatively altered: the parent, the node that has the `when`, and that.
    altered: RefCell<Vec<(Instance<'t>, Node<'t>, When<'t>)>>,
    nesting: Cell<usize>,
    /// The conditions that the one being evaluated depends on, so that each is evaluated once.
    nested: RefCell<BTreeMap<(NodeId, XPathId, Instance<'t>), bool>>,
    /// The results of expressions that are the same for every instance.
    constants: RefCell<HashMap<(NodeId, XPathId), bool>>,
    /// The values of a leafref's target that no key leads to, by the target and the top branch.
    pub(super) target_values: RefCell<HashMap<(NodeId, usize), HashSet<&'t Value>>>,
    /// Where each value first stands in a long leaf-list, by the address of that.
    places: RefCell<HashMap<usize, HashMap<&'t Value, u64>>>,
}

/// The `when` statements that a node depends on, each with the node, choice or case that has it.
pub(crate) fn conditions(node: Node<'_>) -> impl Iterator<Item = (Node<'_>, When<'_>)> {
    let between = node
        .ancestors()
        .take_while(|above| matches!(above.kind(), NodeKind::Choice | NodeKind::Case));
    std::iter::once(node)
        .chain(between)
        .flat_map(|owner| owner.whens().map(move |when| (owner, when)))
}

fn governs(owner: Node<'_>, when: When<'_>, node: Node<'_>) -> bool {
    match when.is_on_parent() {
        true => conditions(node).any(|(_, own)| own.xpath() == when.xpath()),
        false => owner == node,
    }
}

/// Whether the data has a node of a choice or a case.
pub(crate) fn is_selected(branch: &Branch, group: Node<'_>) -> bool {
    group.children().any(|child| match child.kind() {
        NodeKind::Choice | NodeKind::Case => is_selected(branch, child),
        kind => kind.is_data() && branch.existing(child).is_some(),
    })
}

impl<'t> Accessible<'t> {
    pub(crate) fn new(schema: &'t Schema, root: &'t Branch) -> Self {
        Self {
            root: Instance::root(schema.root(), root),
            analysis: Analysis::of(schema),
            has_defaults: true,
            hides_config_defaults: false,
            has_state: true,
            veil: None,
            applied: None,
            index: None,
            groups: RefCell::default(),
            lookups: RefCell::default(),
            shared: RefCell::default(),
            selections: RefCell::default(),
            meter: Meter::default(),
            patterns: RefCell::default(),
            altered: RefCell::default(),
            nesting: Cell::new(0),
            nested: RefCell::default(),
            constants: RefCell::default(),
            target_values: RefCell::default(),
            places: RefCell::default(),
        }
    }

    /// Counts a visit. Returns false once the limit on work is reached.
    #[inline]
    pub(crate) fn spend(&self) -> bool {
        self.meter.charge(1)
    }

    #[inline]
    pub(super) fn is_unaltered(&self) -> bool {
        self.altered.borrow().is_empty()
    }

    /// Whether what is evaluated now holds whichever condition is being evaluated.
    pub(super) fn is_settled(&self) -> bool {
        self.is_unaltered() && self.nesting.get() <= 1
    }

    /// Whether any instance of a node is tentatively altered.
    pub(super) fn is_altered(&self, node: Node<'t>) -> bool {
        self.altered.borrow().iter().any(|(_, owner, when)| governs(*owner, *when, node))
    }

    /// Calls `visit` on each instance of `node` that is a child of `parent`.
    #[inline]
    pub(crate) fn each(
        &self,
        parent: &Instance<'t>,
        node: Node<'t>,
        mut visit: impl FnMut(Instance<'t>),
    ) {
        let Some(branch) = parent.branch() else { return };
        if let Some(when) = self.alteration(parent, node) {
            return (!when.is_on_parent())
                .then(|| parent.child(node, 0, Holds::Dummy, true))
                .into_iter()
                .for_each(visit);
        }
        if let Some(veil) = &self.veil {
            return veil.each(parent, node, &mut visit);
        }
        match branch.existing(node) {
            Some(child) => parent.each(node, child, visit),
            None if !self.is_implicit(parent, node) => {}
            None if node.kind() == NodeKind::Container => {
                let kept = branch.get(node).and_then(|child| child.as_branch());
                visit(parent.child(
                    node,
                    0,
                    Holds::Branch(kept.unwrap_or(Branch::empty())),
                    kept.is_none(),
                ));
            }
            None => (0..)
                .zip(node.defaults())
                .for_each(|(at, value)| visit(parent.child(node, at, Holds::Value(value), true))),
        }
    }

    /// Calls `visit` on each child of `parent`, in document order.
    pub(crate) fn children(
        &self,
        parent: &Instance<'t>,
        sees_state: bool,
        visit: &mut dyn FnMut(Instance<'t>),
    ) {
        self.children_if(parent, sees_state, |_| true, visit);
    }

    pub(super) fn children_if(
        &self,
        parent: &Instance<'t>,
        sees_state: bool,
        is_wanted: impl Fn(Node<'t>) -> bool,
        visit: &mut dyn FnMut(Instance<'t>),
    ) {
        let members = parent.node.members().iter().map(|id| id.of(parent.node.schema()));
        self.meter.charge(members.len() / MEMBERS_PER_UNIT);
        members
            .filter(|&node| (sees_state || !node.is_state()) && is_wanted(node))
            .for_each(|node| self.each(parent, node, &mut *visit));
    }

    /// A child of a visible instance, unless it is hidden.
    #[inline]
    pub(crate) fn shown(&self, instance: Instance<'t>) -> Option<Instance<'t>> {
        match &self.veil {
            Some(veil) => veil.pass(instance),
            None => Some(instance),
        }
    }

    /// The instance that a step leads to.
    pub(crate) fn enter(&self, parent: &Instance<'t>, hop: &Hop<'t>) -> Option<Instance<'t>> {
        let Hop { node, predicate } = hop;
        // A position counts only what is visible.
        if let Some(veil) =
            self.veil.as_ref().filter(|_| !matches!(predicate, Predicate::Position(_)))
        {
            return veil.enter(parent, hop);
        }
        if let Predicate::Keys(_) = predicate {
            let entry = parent.branch()?.get(*node)?.as_entries()?.select(predicate)?;
            return self.alteration(parent, *node).is_none().then(|| parent.entry(*node, entry));
        }
        let values = parent.branch()?.get(*node).map_or(&[][..], Child::values);
        if let Predicate::Value(value) = predicate
            && values.len() > FEW_VALUES
            && self.is_unaltered()
        {
            let mut places = self.places.borrow_mut();
            let index =
                || values.iter().enumerate().rev().map(|(at, value)| (value, at as u64)).collect();
            let at = *places.entry(values.as_ptr().addr()).or_insert_with(index).get(value)?;
            return Some(parent.child(*node, at, Holds::Value(&values[at as usize]), false));
        }
        let (mut found, mut position) = (None, 0);
        self.each(parent, *node, |instance| {
            position += 1;
            let is_it = match predicate {
                Predicate::Value(value) => instance.value() == Some(value),
                Predicate::Position(wanted) => position == *wanted,
                _ => true,
            };
            found = found.take().or(is_it.then_some(instance));
        });
        found
    }

    pub(crate) fn descend(&self, hops: &[Hop<'t>]) -> Option<Instance<'t>> {
        hops.iter().try_fold(self.root.clone(), |at, hop| self.enter(&at, hop))
    }

    #[inline]
    fn alteration(&self, parent: &Instance<'t>, node: Node<'t>) -> Option<When<'t>> {
        self.altered
            .borrow()
            .iter()
            .find(|(at, owner, when)| governs(*owner, *when, node) && at == parent)
            .map(|&(.., when)| when)
    }

    /// Whether a node that the data lacks exists all the same (RFC 7950 sections 7.6.1 and 7.9.3).
    #[inline]
    pub(crate) fn is_implicit(&self, parent: &Instance<'t>, node: Node<'t>) -> bool {
        let facts = self.analysis.facts(node);
        if !facts.can_be_implicit || !self.has_defaults || (!self.has_state && node.is_state()) {
            return false;
        }
        if self.hides_config_defaults
            && self.nesting.get() == 0
            && node.is_config()
            && node.ty().is_some()
        {
            return false;
        }
        if self.applied.is_some_and(|applied| {
            node.is_config() && node.ty().is_some() && parent.counterpart(applied).is_none()
        }) {
            return false;
        }
        let branch = parent.branch().unwrap_or(Branch::empty());
        let is_default = |case: Node<'t>| {
            case.parent().is_some_and(|choice| {
                choice.default_case() == Some(case) && !is_selected(branch, choice)
            })
        };
        !facts.is_conditional
            || node.cases().all(|case| is_selected(branch, case) || is_default(case))
                && self.false_condition(parent, node).is_none()
    }

    pub(crate) fn false_condition(
        &self,
        parent: &Instance<'t>,
        node: Node<'t>,
    ) -> Option<When<'t>> {
        conditions(node)
            .find(|&(owner, when)| !self.when(parent, owner, when))
            .map(|(_, when)| when)
    }

    /// Evaluates a `when` of `owner`, a child of `parent` (RFC 7950 section 7.21.5).
    pub(crate) fn when(&self, parent: &Instance<'t>, owner: Node<'t>, when: When<'t>) -> bool {
        if let Some(lacking) = when.lacking() {
            return lacking.binary_search(&parent.root_for(owner).all_keys()).is_err();
        }
        if self.nesting.get() == 0 {
            let holds = self.evaluate_when(parent, owner, when);
            self.nested.borrow_mut().clear();
            return holds;
        }
        let key = (owner.id(), when.xpath().raw_id(), parent.clone());
        if let Some(&known) = self.nested.borrow().get(&key) {
            return known;
        }
        // In a cycle, which YANG forbids, the condition that is met again is false.
        self.nested.borrow_mut().insert(key.clone(), false);
        let holds = self.nesting.get() < MAX_NESTING && self.evaluate_when(parent, owner, when);
        self.nested.borrow_mut().insert(key, holds);
        holds
    }

    fn evaluate_when(&self, parent: &Instance<'t>, owner: Node<'t>, when: When<'t>) -> bool {
        let site = Site::of_when(owner, when);
        let alters = self.analysis.expression(site).reads_itself;
        self.nesting.set(self.nesting.get() + 1);
        self.altered.borrow_mut().extend(alters.then(|| (parent.clone(), owner, when)));
        let holds = self.test(site, || {
            if when.is_on_parent() {
                parent.clone()
            } else {
                parent.child(owner, 0, Holds::Dummy, true)
            }
        });
        if alters {
            self.altered.borrow_mut().pop();
        }
        self.nesting.set(self.nesting.get() - 1);
        holds
    }

    /// Evaluates a `must` or `when`.
    pub(crate) fn test(&self, site: Site<'t>, context: impl FnOnce() -> Instance<'t>) -> bool {
        let facts = self.analysis.expression(site);
        let (key, is_constant) =
            ((site.node.id(), site.xpath.raw_id()), facts.is_constant && self.is_unaltered());
        if is_constant && let Some(&known) = self.constants.borrow().get(&key) {
            return known;
        }
        let holds = Evaluation::of_site(self, site, context())
            .with_facts(facts)
            .is_true(&site.xpath.raw().expr);
        self.constants.borrow_mut().extend(is_constant.then_some((key, holds)));
        holds
    }
}
