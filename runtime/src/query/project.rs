//! Builds the result of a query from the instances that its filter selects.

use std::collections::BTreeMap;

use yang_schema::{Node, Value};

use super::{Query, Setting, WithDefaults};
use crate::annotations;
use crate::tree::{Branch, Child};
use crate::xpath::{Accessible, Holds, Instance};
use crate::{Annotations, IsDefault};

/// What a datastore knows about instances beyond their tree.
pub(crate) trait Lens {
    /// Whether an instance is to be returned for its own sake.
    fn passes(&self, instance: &Instance<'_>) -> bool;

    /// Changes the annotations that it is returned with.
    fn annotate(&self, instance: &Instance<'_>, annotations: &mut Annotations);
}

/// An instance that is selected, or has selected ones below it.
#[derive(Default)]
struct Selection<'t> {
    is_selected: bool,
    below: BTreeMap<(usize, u64), (Instance<'t>, Selection<'t>)>,
}

impl<'t> Selection<'t> {
    fn at(&mut self, instance: &Instance<'t>) -> &mut Self {
        let Some(parent) = &instance.parent else { return self };
        &mut self
            .at(parent)
            .below
            .entry(instance.place())
            .or_insert_with(|| (instance.clone(), Self::default()))
            .1
    }
}

pub(super) fn project<'t>(
    tree: &Accessible<'t>,
    query: &Query,
    setting: &Setting<'_>,
    selected: Vec<Instance<'t>>,
) -> Branch {
    let mut selection = Selection::default();
    selected.iter().for_each(|instance| selection.at(instance).is_selected = true);
    // The root is no level of its own.
    let levels = if selection.is_selected {
        query.max_depth.map_or(u32::MAX, |depth| depth.saturating_add(1))
    } else {
        0
    };
    Projection { tree, query, lens: setting.lens, is_operational: setting.applied.is_some() }
        .branch(&tree.root, Some(&selection), levels)
        .unwrap_or_default()
}

struct Projection<'p, 't> {
    tree: &'p Accessible<'t>,
    query: &'p Query,
    lens: Option<&'p dyn Lens>,
    is_operational: bool,
}

/// What is kept of one instance.
enum Kept<'t> {
    Branch(Branch),
    Value(&'t Value),
    Other(Child),
}

impl<'t> Projection<'_, 't> {
    fn passes(&self, instance: &Instance<'t>) -> bool {
        self.query.config.is_none_or(|config| config == instance.node.is_config())
            && self.lens.is_none_or(|lens| lens.passes(instance))
    }

    /// `levels` is how many are still to be returned from this instance down; 0 if it is only on
    /// the way to what is selected.
    fn instance(
        &self,
        instance: &Instance<'t>,
        selection: Option<&Selection<'t>>,
        mut levels: u32,
    ) -> Option<Kept<'t>> {
        if selection.is_some_and(|selection| selection.is_selected) {
            levels = levels.max(self.query.max_depth.unwrap_or(u32::MAX));
        }
        match instance.holds {
            _ if self.query.config == Some(true) && instance.node.is_state() => None,
            Holds::Branch(_) => self.branch(instance, selection, levels).map(Kept::Branch),
            _ if levels == 0 || !self.passes(instance) || self.is_trimmed(instance) => None,
            Holds::Any(content) => Some(Kept::Other(Child::Any(content.clone()))),
            _ => instance.value().map(Kept::Value),
        }
    }

    fn is_trimmed(&self, leaf: &Instance<'t>) -> bool {
        self.query.defaults == WithDefaults::Trim && Self::is_set_to_default(leaf)
    }

    fn is_set_to_default(leaf: &Instance<'t>) -> bool {
        let values = || leaf.parent.as_ref()?.branch()?.get(leaf.node).map(Child::values);
        !leaf.node.defaults().is_empty() && values() == Some(leaf.node.defaults())
    }

    fn branch(
        &self,
        instance: &Instance<'t>,
        selection: Option<&Selection<'t>>,
        levels: u32,
    ) -> Option<Branch> {
        let is_as_it_is = self.lens.is_none()
            && (self.tree.veil.is_none() || instance.is_unveiled())
            && self.query.config.is_none()
            && self.query.defaults == WithDefaults::Explicit;
        if is_as_it_is && levels > 0 && self.query.max_depth.is_none() {
            return instance.branch().cloned();
        }
        let mut children = Vec::new();
        match selection {
            _ if levels > 1 => {
                self.tree.children(instance, self.query.config != Some(true), &mut |child| {
                    children.push(child)
                })
            }
            Some(selection) => {
                instance
                    .node
                    .keys()
                    .for_each(|key| self.tree.each(instance, key, |key| children.push(key)));
                children.extend(
                    selection
                        .below
                        .values()
                        .map(|(child, _)| child.clone())
                        .filter(|child| !child.node.is_key()),
                );
            }
            None => instance
                .node
                .keys()
                .for_each(|key| self.tree.each(instance, key, |key| children.push(key))),
        }
        let (mut built, mut has_content) = (Built::default(), false);
        for child in &children {
            let below = selection
                .and_then(|selection| selection.below.get(&child.place()))
                .map(|(_, below)| below);
            let kept = self.instance(child, below, levels.saturating_sub(1));
            has_content |= kept.is_some();
            if let Some(kept) =
                kept.or_else(|| child.value().filter(|_| child.node.is_key()).map(Kept::Value))
            {
                built.add(child.node, kept, self.annotations(child));
            }
        }
        // A non-presence container is shown without children only where the depth cuts them off.
        let stands_alone =
            !instance.node.is_non_presence_container() || (levels == 1 && !instance.is_implicit);
        (has_content || (levels > 0 && stands_alone && self.passes(instance)))
            .then(|| built.finish(&self.annotations(instance)))
    }

    fn annotations(&self, instance: &Instance<'t>) -> Annotations {
        let mut annotations = Annotations::default();
        annotations.absorb(instance.annotations());
        // <operational> tags by value, whoever has set it (RFC 8526 section 3.1.1.2).
        if self.query.defaults == WithDefaults::ReportAllTagged
            && (instance.is_implicit || (self.is_operational && Self::is_set_to_default(instance)))
            && instance.value().is_some()
        {
            annotations.set::<IsDefault>(true);
        }
        self.lens.into_iter().for_each(|lens| lens.annotate(instance, &mut annotations));
        annotations
    }
}

/// The children of a branch, given in document order.
#[derive(Default)]
struct Built<'t> {
    children: Vec<(u32, Child)>,
    annotations: Annotations,
    leaf_list: Option<(Node<'t>, Vec<Value>, Vec<Annotations>)>,
}

impl<'t> Built<'t> {
    fn add(&mut self, node: Node<'t>, kept: Kept<'t>, annotations: Annotations) {
        if self.leaf_list.as_ref().is_some_and(|(open, ..)| *open != node) {
            self.close_leaf_list();
        }
        let position = node.position() as u32;
        let child = match (kept, self.children.last_mut()) {
            (Kept::Branch(entry), Some((last, Child::List(entries)))) if *last == position => {
                entries.insert(entry, None);
                return;
            }
            (Kept::Branch(branch), _) => {
                return self.children.push((position, Child::of_branch(node, branch)));
            }
            (Kept::Value(value), _) if node.kind() == yang_schema::NodeKind::LeafList => {
                let (_, values, each) =
                    self.leaf_list.get_or_insert((node, Vec::new(), Vec::new()));
                values.push(value.clone());
                return each.push(annotations);
            }
            (Kept::Value(value), _) => Child::Leaf(value.clone()),
            (Kept::Other(child), _) => child,
        };
        if !annotations.is_empty() {
            self.annotations.put_child(annotations::Child::of(node, None), annotations);
        }
        self.children.push((position, child));
    }

    fn close_leaf_list(&mut self) {
        let Some((node, values, each)) = self.leaf_list.take() else { return };
        if each.iter().any(|annotations| !annotations.is_empty()) {
            annotations::Child::entries(node, &values)
                .into_iter()
                .zip(each)
                .for_each(|(entry, own)| self.annotations.put_child(entry, own));
        }
        self.children.push((node.position() as u32, Child::LeafList(values.into())));
    }

    fn finish(mut self, own: &Annotations) -> Branch {
        self.close_leaf_list();
        self.annotations.absorb(own);
        Branch::new(self.children, self.annotations)
    }
}
