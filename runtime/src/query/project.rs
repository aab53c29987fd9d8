//! Builds the result of a query from the instances that its filter selects.

use std::collections::BTreeMap;

use yang_schema::__private::methods::*;
use yang_schema::{Node, Value};

use super::{Query, Setting, WithDefaults};
use crate::base::annotations;
use crate::base::annotations::Annotations;
use crate::base::attributes::IsDefault;
use crate::tree::{Branch, Child};
use crate::xpath::{Accessible, Holds, Instance};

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
    let levels = if selection.is_selected { Levels::Awaited } else { Levels::Left(0) };
    let is_operational = setting.applied.is_some();
    Projection { tree, query, lens: setting.lens, is_operational }
        .branch(&tree.root, Some(&selection), levels)
        .unwrap_or_default()
}

/// How much is to be returned from an instance down.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Levels {
    /// So many levels; 0 if it is only on the way to what is selected.
    Left(u32),
    /// The filter selects it, and the count starts at what passes the other options.
    Awaited,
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

    fn instance(
        &self,
        instance: &Instance<'t>,
        selection: Option<&Selection<'t>>,
        mut levels: Levels,
    ) -> Option<Kept<'t>> {
        if levels == Levels::Awaited || selection.is_some_and(|selection| selection.is_selected) {
            levels = match self.query.max_depth {
                Some(depth) if self.query.is_depth_fixed || self.passes(instance) => {
                    Levels::Left(depth)
                }
                _ => Levels::Awaited,
            };
        }
        match instance.holds {
            _ if self.tree.meter.is_stopped() => None,
            _ if self.query.config == Some(true) && instance.node.is_state() => None,
            Holds::Branch(_) => self.branch(instance, selection, levels).map(Kept::Branch),
            _ if levels == Levels::Left(0)
                || !self.passes(instance)
                || self.is_trimmed(instance) =>
            {
                None
            }
            Holds::Any(content) => Some(Kept::Other(Child::Any(content.clone()))),
            _ => instance.value().map(Kept::Value),
        }
    }

    fn is_trimmed(&self, leaf: &Instance<'t>) -> bool {
        self.query.defaults == WithDefaults::Trim && self.is_set_to_default(leaf)
    }

    fn is_set_to_default(&self, leaf: &Instance<'t>) -> bool {
        let defaults = leaf.node.defaults();
        let is_among_them = leaf.value().is_some_and(|value| defaults.contains(value));
        let Some(parent) = leaf.parent.as_ref().filter(|_| is_among_them) else { return false };
        // Only the entries that the reader sees count, or the answer would tell of the others.
        let mut values = Vec::new();
        self.tree.each(parent, leaf.node, |entry| values.extend(entry.value()));
        values.into_iter().eq(defaults)
    }

    fn branch(
        &self,
        instance: &Instance<'t>,
        selection: Option<&Selection<'t>>,
        levels: Levels,
    ) -> Option<Branch> {
        let (is_wanted, is_last) = (levels != Levels::Left(0), levels == Levels::Left(1));
        let is_as_it_is = self.lens.is_none()
            && (self.tree.veil.is_none() || instance.is_unveiled())
            && self.query.config.is_none()
            && !self.tree.has_defaults
            && self.query.defaults == WithDefaults::Explicit;
        if is_as_it_is && is_wanted && self.query.max_depth.is_none() {
            return instance.branch().cloned();
        }
        let mut children = Vec::new();
        match selection {
            _ if is_wanted && !is_last => {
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
        let levels = match levels {
            Levels::Left(levels) => Levels::Left(levels.saturating_sub(1)),
            Levels::Awaited => Levels::Awaited,
        };
        let (mut built, mut has_content) = (Built::default(), false);
        for child in &children {
            let below = selection
                .and_then(|selection| selection.below.get(&child.place()))
                .map(|(_, below)| below);
            let kept = self.instance(child, below, levels);
            has_content |= kept.is_some();
            if let Some(kept) =
                kept.or_else(|| child.value().filter(|_| child.node.is_key()).map(Kept::Value))
            {
                built.add(child.node, kept, self.annotations(child));
            }
        }
        // A non-presence container is shown without children only where the depth cuts them off.
        let stands_alone = || {
            !instance.node.is_non_presence_container() || (is_last && self.has_content(instance))
        };
        (has_content || (is_wanted && self.passes(instance) && stands_alone()))
            .then(|| built.finish(&self.annotations(instance)))
    }

    /// Whether a non-presence container would be returned if the depth had no limit.
    fn has_content(&self, container: &Instance<'t>) -> bool {
        let mut nodes = container.node.data_children();
        nodes.any(|node| {
            let mut is_content = |child: &Instance<'t>| match child.node.is_non_presence_container()
            {
                true => self.has_content(child),
                false => self.passes(child) && !self.is_trimmed(child),
            };
            // The first entry is mostly enough, and the list may be long.
            let first =
                container.branch().and_then(|own| own.get(node)?.as_entries()?.iter().next());
            let first = first.and_then(|entry| self.tree.shown(container.entry(node, entry)));
            let mut found = first.as_ref().is_some_and(&mut is_content);
            if !found {
                self.tree.each(container, node, |child| found = found || is_content(&child));
            }
            found
        })
    }

    fn annotations(&self, instance: &Instance<'t>) -> Annotations {
        let mut annotations = Annotations::default();
        annotations.absorb(instance.annotations());
        // <operational> tags by value, whoever has set it (RFC 8526 section 3.1.1.2).
        if self.query.defaults == WithDefaults::ReportAllTagged
            && (instance.is_implicit || (self.is_operational && self.is_set_to_default(instance)))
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
