//! Axes and node tests (XPath 1.0 sections 2.2 and 2.3).

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::ModuleId;
use yang_schema::__private::xpath::{Axis, NodeTest, Step};
use yang_schema::Node;

use super::{Evaluation, Holds, Instance};

impl<'t> Evaluation<'_, 't> {
    /// The child that a name means, if it can mean only one.
    #[inline]
    pub(super) fn named_child(
        &self,
        parent: Node<'t>,
        module: Option<ModuleId>,
        name: &str,
    ) -> Option<Node<'t>> {
        let found = match (self.site, module) {
            (Some(site), _) => site.child(parent, module, name),
            (None, _) => parent.data_child(
                module.map_or(parent.module(), |module| module.of(parent.schema())),
                name,
            ),
        };
        // A structure may stand for the root, and then a name leads past it.
        found.filter(|node| {
            (self.sees_state || !node.is_state()) && node.data_parent() == Some(parent)
        })
    }

    /// The nodes on a step's axis that pass its test, in the order of the axis.
    pub(super) fn candidates(&self, from: &Instance<'t>, step: &Step) -> Vec<Instance<'t>> {
        let mut all = Vec::new();
        if let (Axis::Child, NodeTest::Name(module, name)) = (step.axis, &step.test) {
            match self.named_child(from.node, *module, name) {
                Some(node) => self
                    .tree
                    .each(from, node, |child| all.extend(self.tree.spend().then_some(child))),
                None if self.site.is_some() => self.past_structure(from, step, &mut all),
                None => self.children(from, &mut all),
            }
            if self.borrower().is_some() {
                all.retain(|child| self.sees(child));
                self.each_borrowed(from, |top| top.name() == name, &mut |top| all.push(top));
                all.sort();
            }
        } else {
            self.axis(from, step.axis, &mut all);
            if matches!(step.axis, Axis::Ancestor | Axis::AncestorOrSelf | Axis::Attribute) {
                self.tree.meter.charge(all.len());
            }
        }
        all.retain(|node| self.passes(node, step));
        all
    }

    fn past_structure(&self, from: &Instance<'t>, step: &Step, all: &mut Vec<Instance<'t>>) {
        let is_structure = |at: &&Instance<'t>| {
            at.node.kind() == yang_schema::NodeKind::Structure && from.parent.is_none()
        };
        all.extend(
            self.current
                .lineage()
                .find(is_structure)
                .into_iter()
                .flat_map(|structure| self.candidates(structure, step)),
        );
    }

    fn children(&self, parent: &Instance<'t>, all: &mut Vec<Instance<'t>>) {
        match parent.holds {
            Holds::Value(value) if !self.string_value(parent).is_empty() => {
                all.push(parent.child(parent.node, 0, Holds::Text(value), false))
            }
            _ if self.tree.spend() => {
                let start = all.len();
                self.each_child(parent, &mut |child| {
                    all.extend(self.tree.spend().then_some(child))
                });
                if self.borrower().is_some() {
                    all[start..].sort();
                }
            }
            _ => {}
        }
    }

    /// A node and its descendants, in document order.
    fn subtree(&self, top: Instance<'t>, all: &mut Vec<Instance<'t>>) {
        let mut children = Vec::new();
        self.children(&top, &mut children);
        all.push(top);
        children.into_iter().for_each(|child| self.subtree(child, all));
    }

    /// The siblings after a node, or those before it; in document order.
    fn siblings(&self, node: &Instance<'t>, are_following: bool) -> Vec<Instance<'t>> {
        let mut all = Vec::new();
        self.parent(node).iter().for_each(|parent| self.children(parent, &mut all));
        all.retain(|other| if are_following { other > node } else { other < node });
        all
    }

    fn axis(&self, from: &Instance<'t>, axis: Axis, all: &mut Vec<Instance<'t>>) {
        match axis {
            Axis::Itself => all.push(from.clone()),
            Axis::Parent => all.extend(self.parent(from).cloned()),
            Axis::Ancestor => all.extend(self.lineage(from).skip(1).cloned()),
            Axis::AncestorOrSelf => all.extend(self.lineage(from).cloned()),
            Axis::Child => self.children(from, all),
            Axis::DescendantOrSelf => self.subtree(from.clone(), all),
            Axis::Descendant => {
                self.subtree(from.clone(), all);
                all.remove(0);
            }
            Axis::FollowingSibling | Axis::PrecedingSibling if !from.is_element() => {}
            Axis::FollowingSibling => all.extend(self.siblings(from, true)),
            Axis::PrecedingSibling => all.extend(self.siblings(from, false).into_iter().rev()),
            Axis::Following => self
                .lineage(from)
                .flat_map(|at| self.siblings(at, true))
                .for_each(|top| self.subtree(top, all)),
            Axis::Preceding => {
                for at in self.lineage(from) {
                    let start = all.len();
                    self.siblings(at, false).into_iter().for_each(|top| self.subtree(top, all));
                    all[start..].reverse();
                }
            }
            Axis::Attribute => {
                let annotations = (0..).zip(from.annotations().own());
                all.extend(annotations.map(|(at, (name, value))| {
                    from.child(from.node, at, Holds::Attribute(name, value), false)
                }));
            }
            // Namespace declarations belong to an encoding, not to the data.
            Axis::Namespace => {}
        }
    }

    fn passes(&self, node: &Instance<'t>, step: &Step) -> bool {
        let is_in =
            |wanted: &Option<ModuleId>, own: Option<ModuleId>| wanted.is_none() || *wanted == own;
        match (node.holds, &step.test, self.site) {
            (_, NodeTest::Node, _) | (Holds::Text(_), NodeTest::Text, _) => true,
            (Holds::Attribute(name, _), test, _) if step.axis == Axis::Attribute => {
                let own = self.schema().module_of(name).map(|module| module.raw_id());
                match test {
                    NodeTest::Any(module) => is_in(module, own),
                    NodeTest::Name(module, local) => is_in(module, own) && local == name.name(),
                    _ => false,
                }
            }
            _ if !node.is_element() || self.is_root(node) => false,
            (_, test, Some(site)) => site.passes(node.node, test),
            (_, NodeTest::Any(module), None) => is_in(module, Some(node.node.raw().module)),
            (_, NodeTest::Name(module, name), None) => {
                is_in(module, Some(node.node.raw().module)) && name == node.node.instance_name()
            }
            _ => false,
        }
    }
}
