//! The data tree as a mounted expression sees it (RFC 8528 section 4).
//!
//! [`Site`] says which nodes it sees. Here are the instances: its root is one instance of the mount
//! point, and of the parent's data it sees what the parent references select from there.

use std::rc::Rc;

use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::Site;
use yang_schema::{InstanceIdentifier, Mount, Node, Value};

use super::{Accessible, Evaluation, Instance};
use crate::tree::locate_below;

impl<'t> Instance<'t> {
    /// The instance above it that is the root for the expressions of `node`.
    #[inline]
    pub(crate) fn root_for(&self, node: Node<'t>) -> &Self {
        let root = node.raw().mount.root(node.schema());
        self.lineage().find(|at| at.node == root).unwrap_or(self)
    }

    /// The values of the keys from the top down to it.
    pub(super) fn all_keys(&self) -> Vec<Value> {
        self.address().iter().flat_map(|(_, keys)| keys.iter().cloned()).collect()
    }
}

impl<'t> Accessible<'t> {
    /// What the parent references select from an instance of the mount point, in document order.
    fn selected(&self, mount: Mount<'t>, point: &Instance<'t>, state: bool) -> Rc<[Instance<'t>]> {
        let key = (point.clone(), state);
        if let Some(known) = self.selections.borrow().get(&key) {
            return known.clone();
        }
        let each = mount.parent_references().flat_map(|xpath| {
            let site = Site::of_parent_reference(point.node, xpath);
            let evaluation = Evaluation::of_site(self, site, point.clone());
            let evaluation = Evaluation { sees_state: state, ..evaluation };
            evaluation
                .with_facts(self.analysis.expression(site))
                .run(&xpath.raw().expr)
                .into_nodes()
        });
        let selected = Rc::<[_]>::from(super::value::sorted(each.collect()));
        self.selections.borrow_mut().insert(key, selected.clone());
        selected
    }

    /// Whether the schema that is mounted at `point` sees an instance outside it: one that is
    /// selected, lies in or above such a one, or is a key on the way there.
    fn lends(
        &self,
        mount: Mount<'t>,
        point: &Instance<'t>,
        wanted: &Instance<'t>,
        state: bool,
    ) -> bool {
        let (selected, outer) = (self.selected(mount, point, state), point.root_for(point.node));
        let entry = wanted.parent.as_ref().filter(|_| wanted.node.is_key()).unwrap_or(wanted);
        let next = selected.get(selected.partition_point(|other| other < entry));
        let is_lent = next.is_some_and(|next| next.lineage().any(|above| above == entry))
            || wanted.lineage().chain([outer]).any(|at| selected.binary_search(at).is_ok());
        // What the parent has only by its own references, it cannot lend more of.
        let lender = point.node.mounted_in().filter(|&own| wanted.node.mounted_in() != Some(own));
        is_lent && lender.is_none_or(|lender| self.lends(lender, outer, wanted, state))
    }

    /// The node that an instance-identifier in `from` names.
    pub(crate) fn identified(&self, from: &Instance<'t>, value: &Value) -> Option<Instance<'t>> {
        let Value::InstanceIdentifier(path) = value else { return None };
        let Some(mount) = from.node.mounted_in() else { return self.follow(&self.root, path) };
        let (root, first) = (from.root_for(from.node), path.steps().first()?.name());
        let is_own = |top: Node<'t>| top.mounted_in() == Some(mount) && top.qname() == *first;
        let own = root.node.data_children().any(is_own).then(|| self.follow(root, path));
        own.flatten().or_else(|| {
            let tops = mount.referenced_nodes().filter(|top| top.qname() == *first);
            let mut found = tops.filter_map(|top| self.follow(root.root_for(top), path));
            found.find(|target| self.lends(mount, root, target, !from.node.is_config()))
        })
    }

    fn follow(&self, root: &Instance<'t>, path: &InstanceIdentifier) -> Option<Instance<'t>> {
        let hops = locate_below(root.node, path).ok()?;
        hops.iter().try_fold(root.clone(), |at, hop| self.enter(&at, hop))
    }
}

impl<'t> Evaluation<'_, 't> {
    #[inline]
    pub(super) fn root(&self) -> &Instance<'t> {
        match self.site.filter(|site| site.node.mounted_in().is_some()) {
            Some(site) => self.current.root_for(site.node),
            None => &self.tree.root,
        }
    }

    #[inline]
    pub(super) fn is_root(&self, instance: &Instance<'t>) -> bool {
        instance.parent.is_none() || self.site.is_some_and(|site| site.root() == instance.node)
    }

    #[inline]
    pub(super) fn parent<'i>(&'i self, instance: &'i Instance<'t>) -> Option<&'i Instance<'t>> {
        let parent = instance.parent.as_ref()?;
        let is_outside = |site: &Site<'t>| site.node.raw().mount != instance.node.raw().mount;
        match self.site.filter(is_outside).filter(|_| instance.is_element()) {
            Some(site) if site.parent(instance.node)? != parent.node => Some(self.root()),
            _ => Some(parent),
        }
    }

    /// An instance, its parent, and so on to the root.
    pub(super) fn lineage<'i>(
        &'i self,
        instance: &'i Instance<'t>,
    ) -> impl Iterator<Item = &'i Instance<'t>> {
        std::iter::successors(Some(instance), |at| self.parent(at))
    }

    #[inline]
    pub(super) fn borrower(&self) -> Option<Mount<'t>> {
        self.site?.borrower()
    }

    /// Whether it sees an instance of a node that it sees.
    pub(super) fn sees(&self, instance: &Instance<'t>) -> bool {
        let outside = self.borrower().filter(|&own| instance.node.mounted_in() != Some(own));
        outside.is_none_or(|own| self.tree.lends(own, self.root(), instance, self.sees_state))
    }

    /// Calls `visit` on each child of `parent` that is there only through parent references.
    pub(super) fn each_borrowed(
        &self,
        parent: &Instance<'t>,
        is_wanted: impl Fn(Node<'t>) -> bool,
        visit: &mut dyn FnMut(Instance<'t>),
    ) {
        let tops = self.site.into_iter().flat_map(|site| site.borrowed(parent.node));
        for top in tops.filter(|&top| (self.sees_state || !top.is_state()) && is_wanted(top)) {
            let seen = |child| self.sees(&child).then_some(child).into_iter().for_each(&mut *visit);
            self.tree.each(parent.root_for(top), top, seen);
        }
    }

    /// Calls `visit` on each child of `parent`.
    pub(super) fn each_child(&self, parent: &Instance<'t>, visit: &mut dyn FnMut(Instance<'t>)) {
        let Some(site) = self.site else {
            return self.tree.children(parent, self.sees_state, visit);
        };
        self.each_borrowed(parent, |_| true, visit);
        self.tree.children_if(
            parent,
            self.sees_state,
            |node| site.sees(parent.node, node),
            &mut |child| {
                if self.sees(&child) {
                    visit(child);
                }
            },
        );
    }
}
