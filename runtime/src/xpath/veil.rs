//! The accessible tree as one reader sees it (RFC 8341 section 3.2.4).
//!
//! Instances are judged as they are visited, so a narrow read stays narrow. Which defaults are in
//! use is worked out on the whole tree, and they are hidden afterwards like any other instance.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{Node, Predicate};

use super::{Accessible, Instance};
use crate::tree::{Hop, Retain, Trail};

/// Says how much of an instance a reader may see, given that it may see the parent.
pub(crate) type Judge = dyn Fn(&Trail<'_>) -> Retain + Send + Sync;

/// What took more judgements than this is remembered.
const FEW_JUDGEMENTS: u64 = 16;

type Shown<'t> = BTreeMap<(NodeId, Instance<'t>), Rc<[Instance<'t>]>>;

pub(crate) struct Veil<'t> {
    whole: Accessible<'t>,
    judge: &'t Judge,
    /// What lies beside the way to this instance, but for keys, need not be visited.
    focus: &'t [Hop<'t>],
    judgements: Cell<u64>,
    /// Work on hidden data cannot count against a limit, which would tell of it. So it is done once.
    shown: RefCell<Shown<'t>>,
}

impl<'t> Veil<'t> {
    pub(crate) fn new(whole: Accessible<'t>, judge: &'t Judge, focus: &'t [Hop<'t>]) -> Self {
        Self { whole, judge, focus, judgements: Cell::new(0), shown: RefCell::default() }
    }

    /// The next step to the focus, from an instance on the way there.
    fn step_to_focus(&self, from: &Instance<'t>) -> Option<&'t Hop<'t>> {
        let next = self.focus.iter().find(|hop| hop.node.data_parent() == Some(from.node))?;
        let trail = from.trail();
        let mut steps = trail.steps().zip(self.focus);
        steps.all(|((_, predicate), hop)| *predicate == hop.predicate).then_some(next)
    }

    pub(super) fn each(
        &self,
        parent: &Instance<'t>,
        node: Node<'t>,
        visit: &mut dyn FnMut(Instance<'t>),
    ) {
        match self.step_to_focus(parent) {
            Some(hop) if hop.node != node && !node.is_key() => return,
            Some(hop) if hop.node == node && matches!(hop.predicate, Predicate::Keys(_)) => {
                return self.enter(parent, hop).into_iter().for_each(visit);
            }
            _ => {}
        }
        let is_decided_by_when = self.whole.has_defaults
            && self.whole.analysis.facts(node).is_conditional
            && parent.branch().is_some_and(|branch| branch.get(node).is_none());
        if parent.is_unveiled() && !is_decided_by_when {
            return self.whole.each(parent, node, visit);
        }
        let key = (node.id(), parent.clone());
        let known = self.shown.borrow().get(&key).cloned();
        let shown = known.unwrap_or_else(|| {
            let (before, mut shown) = (self.judgements.get(), Vec::new());
            self.whole.each(parent, node, |instance| shown.extend(self.pass(instance)));
            let shown = Rc::<[_]>::from(shown);
            if is_decided_by_when || self.judgements.get() - before > FEW_JUDGEMENTS {
                self.shown.borrow_mut().insert(key, shown.clone());
            }
            shown
        });
        shown.iter().cloned().for_each(visit);
    }

    pub(super) fn enter(&self, parent: &Instance<'t>, hop: &Hop<'t>) -> Option<Instance<'t>> {
        self.pass(self.whole.enter(parent, hop)?)
    }

    /// A child of a visible instance as the reader sees it.
    pub(super) fn pass(&self, instance: Instance<'t>) -> Option<Instance<'t>> {
        if instance.is_unveiled() {
            return Some(instance);
        }
        let (trail, node) = (instance.trail(), instance.node);
        self.judgements.set(self.judgements.get() + 1);
        match (self.judge)(&trail) {
            Retain::Nothing => return None,
            Retain::All => {
                instance.unveil();
                return Some(instance);
            }
            Retain::Part => {}
        }
        if node.keys().any(|key| (self.judge)(&trail.child(key)) == Retain::Nothing) {
            return None;
        }
        if !node.is_non_presence_container() || instance.is_implicit || self.has_data(&instance) {
            return Some(instance);
        }
        // With only hidden data in it, it has to look as it does without any.
        let parent = instance.parent.as_ref()?;
        self.whole.is_implicit(parent, node).then(|| parent.child(node, 0, instance.holds, true))
    }

    /// Whether the reader sees anything in a container that is not there by default.
    fn has_data(&self, container: &Instance<'t>) -> bool {
        let mut children = container.branch().into_iter().flat_map(|own| own.iter(container.node));
        children.any(|(node, child)| {
            let is_shown = |entry| self.pass(container.entry(node, entry)).is_some();
            // The first entry is mostly enough, and the list may be long.
            let mut found =
                child.as_entries().and_then(|all| all.iter().next()).is_some_and(is_shown);
            if !found {
                self.each(container, node, &mut |instance| found |= !instance.is_implicit);
            }
            found
        })
    }
}
