//! Makes the instances that a path names.

use yang_runtime::__private::draft::{self, Yield};
use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{
    Axis, Comparison, Expr, Function, Path, Site, Sort, Start, Step,
};
use yang_schema::{Node, NodeKind, Predicate, Value};

use super::draft::Draft;
use super::hints::step_from;
use super::values::members;
use super::way::{Leg, Way, join, naming_values, rotated};

/// A constraint, and the instances that a part of it is evaluated at.
#[derive(Clone)]
pub(super) struct Scene<'s> {
    pub(super) site: Site<'s>,
    pub(super) current: Way<'s>,
    pub(super) context: Way<'s>,
}

/// What a path is to lead to.
#[derive(Clone, Copy, Default)]
pub(super) struct Want<'v> {
    pub(super) value: Option<&'v Value>,
    /// An entry that the last list on the way does not have yet.
    pub(super) is_new: bool,
}

impl<'s> Scene<'s> {
    pub(super) fn new(site: Site<'s>, current: &[Leg<'s>]) -> Self {
        Self { site, current: current.into(), context: current.into() }
    }

    /// The first leafref in the type of a leaf, or the first that can have a value.
    pub(super) fn of_leafref(way: &[Leg<'s>], value: Option<&Value>) -> Option<Self> {
        let node = way.last()?.0;
        let mut all = members(node.ty()?);
        all.sort_by_key(|ty| value.is_some_and(|value| ty.parse(&value.to_string()).is_err()));
        let leafref = all.into_iter().find_map(|ty| ty.leafref())?;
        Some(Self::new(Site { xpath: leafref.path(), node, context: node }, way))
    }

    pub(super) fn expr(&self) -> &'s Expr {
        &self.site.xpath.raw().expr
    }

    pub(super) fn at(&self, context: &[Leg<'s>]) -> Self {
        Self { site: self.site, current: self.current.clone(), context: context.into() }
    }
}

fn relative(steps: Vec<Step>) -> Expr {
    Expr::Path(Path { start: Start::Context, steps })
}

/// The key that is a leaf, or that refers to it in the same entry, as in OpenConfig.
fn key_for<'s>(list: Node<'s>, leaf: Node<'s>) -> Option<Node<'s>> {
    let target = |key: Node<'s>| key.ty()?.leafref()?.target();
    let is_inside = leaf.ancestors().find(|above| above.kind() == NodeKind::List) == Some(list);
    list.keys().find(|&key| is_inside && (key == leaf || target(key) == Some(leaf)))
}

/// The keys of `list` that a predicate sets equal to something from outside the entry.
fn equations<'s>(site: Site<'s>, list: Node<'s>, predicate: &'s Expr) -> Vec<(Node<'s>, &'s Expr)> {
    let equation = |(own, other): (&'s Expr, &'s Expr)| {
        let Expr::Path(Path { start: Start::Context, steps }) = own else { return None };
        let leaf = steps.iter().try_fold(list, |from, step| step_from(site, from, step))?;
        key_for(list, leaf).filter(|_| !other.uses_context()).map(|key| (key, other))
    };
    match predicate {
        Expr::And(all) => all.iter().flat_map(|part| equations(site, list, part)).collect(),
        Expr::Compare(Comparison::Equal, both) => {
            [(&both[0], &both[1]), (&both[1], &both[0])].into_iter().filter_map(equation).collect()
        }
        _ => Vec::new(),
    }
}

impl<'s> Draft<'s> {
    /// `None` once the try is out of fuel.
    pub(super) fn look(&mut self, scene: &Scene<'s>, expr: &Expr) -> Option<Yield<'s>> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(draft::evaluate(&self.tree, scene.site, &scene.current, &scene.context, expr))
    }

    /// The value of the leaf that a scene is at.
    pub(super) fn own_value(&mut self, scene: &Scene<'s>) -> Option<Value> {
        self.look(scene, &Expr::Call(Function::Current, Vec::new()))?.values.pop()
    }

    /// The values that a leafref can have with the targets that are there. If there are none and the
    /// target is a leafref too, as OpenConfig's keys have it, that is made and its targets count.
    pub(super) fn referents(&mut self, way: &[Leg<'s>]) -> Vec<Value> {
        let found = self.tentatively(|this| {
            let scene = Scene::of_leafref(way, None)?;
            let found = this.look(&scene, scene.expr())?.values;
            if !found.is_empty() {
                return Some(found);
            }
            scene.site.node.ty()?.leafref()?.target()?.ty()?.leafref()?;
            let value = this.own_value(&scene)?;
            let target =
                this.ensure(&scene, scene.expr(), Want { value: Some(&value), is_new: false })?;
            Some(this.referents(&target))
        });
        found.unwrap_or_default()
    }

    /// Makes an expression yield a node, and returns the way to that.
    pub(super) fn ensure(
        &mut self,
        scene: &Scene<'s>,
        expr: &'s Expr,
        want: Want<'_>,
    ) -> Option<Way<'s>> {
        self.tentatively(|this| {
            let way = match expr {
                Expr::Path(path) => this.follow(scene, path, want)?,
                Expr::Call(Function::Current, _) => scene.current.clone(),
                Expr::Call(Function::Deref, arguments) => {
                    let from = this.ensure(scene, arguments.first()?, Want::default())?;
                    if !this.look(scene, expr)?.is_true {
                        this.refer(&from)?;
                    }
                    this.look(scene, expr)?.nodes.into_iter().next()?
                }
                Expr::Union(all) => {
                    let mut all = rotated(all, this.attempt).into_iter();
                    return all.find_map(|one| this.ensure(scene, one, want));
                }
                _ => return None,
            };
            this.arrive(way, want)
        })
    }

    fn follow(&mut self, scene: &Scene<'s>, path: &'s Path, want: Want<'_>) -> Option<Way<'s>> {
        let site = scene.site;
        let mut way = match &path.start {
            Start::Root => {
                let mount_point = scene.current.iter().position(|(node, _)| *node == site.root());
                scene.current[..mount_point.map_or(0, |at| at + 1)].to_vec()
            }
            Start::Context => scene.context.clone(),
            Start::Filter(primary, _) => match **primary {
                // In a `when`, it may be a node that is not there.
                Expr::Call(Function::Current, _) => scene.current.clone(),
                _ => self.ensure(scene, primary, Want::default())?,
            },
        };
        for (at, step) in path.steps.iter().enumerate() {
            let from = way.last().map_or(self.scope.schema.root(), |(node, _)| *node);
            match (step.axis, step_from(site, from, step)) {
                (Axis::Parent, _) => _ = way.pop()?,
                (Axis::Itself, _) => {}
                (_, Some(list)) if list.kind() == NodeKind::List => {
                    way = self.entry(&scene.at(&way), list, &path.steps[at..], want)?;
                }
                (_, Some(node)) => way.push((node, Predicate::None)),
                (_, None) => {
                    let found = self.look(&scene.at(&way), &relative(vec![step.clone()]))?;
                    way = found.nodes.into_iter().next()?;
                }
            }
            for predicate in step.predicates.iter().filter(|one| one.sort() != Sort::Number) {
                way = self.arrive(way, Want::default())?;
                self.wish(&scene.at(&way), predicate, true)?;
            }
        }
        Some(way)
    }

    /// The entry for the first of some steps, which leads to a list.
    fn entry(
        &mut self,
        scene: &Scene<'s>,
        list: Node<'s>,
        steps: &'s [Step],
        want: Want<'_>,
    ) -> Option<Way<'s>> {
        let ((step, rest), mut given) = (steps.split_first()?, Vec::new());
        for (key, other) in step.predicates.iter().flat_map(|one| equations(scene.site, list, one))
        {
            if other.sort() == Sort::NodeSet && !self.look(scene, other)?.is_true {
                self.ensure(scene, other, Want::default())?;
            }
            let text = self.look(scene, other)?.values.first()?.to_string();
            let mut texts =
                super::hints::identities(scene.site, &text).into_iter().take(1).chain([text]);
            given.push((key, texts.find_map(|text| self.values.fit(key, &text))?));
        }
        let onward = rest.iter().scan(list, |from, step| {
            *from = step_from(scene.site, *from, step)?;
            Some(*from)
        });
        let onward: Vec<_> = onward.collect();
        let mut found = self.look(scene, &relative(vec![step.clone()]))?.nodes;
        match (onward.last().and_then(|&leaf| key_for(list, leaf)), want.value) {
            (Some(key), Some(value)) => {
                let has_it = |way: &Way<'s>| {
                    way.last().is_some_and(|(_, own)| {
                        naming_values(own).get(key.position()) == Some(value)
                    })
                };
                found.retain(has_it);
                if given.iter().all(|(other, _)| *other != key) {
                    given.push((key, value.clone()));
                }
            }
            _ if want.is_new
                && !onward
                    .iter()
                    .any(|node| matches!(node.kind(), NodeKind::List | NodeKind::LeafList)) =>
            {
                found.clear();
            }
            _ => {}
        }
        let known = rotated(found, self.attempt).into_iter().next();
        known.or_else(|| self.create(&scene.context, list, &given))
    }

    /// Makes the instance at the end of a way, with the value that is wanted.
    fn arrive(&mut self, way: Way<'s>, want: Want<'_>) -> Option<Way<'s>> {
        let Some(((node, predicate), parent)) = way.split_last() else { return Some(way) };
        let (node, is_named) = (*node, *predicate != Predicate::None);
        match (node.kind(), want.value) {
            (NodeKind::Leaf | NodeKind::LeafList, Some(value)) if !is_named => {
                return self.place(parent, node, std::slice::from_ref(value));
            }
            (_, Some(_)) => return None,
            (kind, None) if is_named || !kind.is_data() => return Some(way),
            (NodeKind::LeafList, None) if want.is_new => return self.create(parent, node, &[]),
            _ => {}
        }
        let is_always_there = node.is_non_presence_container()
            && way.iter().enumerate().all(|(at, (node, _))| {
                node.presence().is_none() && node.cases().next().is_none()
                    || self.has(&way[..at], *node)
            });
        match (self.instances(parent, node).into_iter().next(), node.defaults()) {
            (Some(first), _) => Some(join(parent, node, first)),
            (None, [default, ..]) => self.place(parent, node, std::slice::from_ref(default)),
            (None, []) if is_always_there => Some(way),
            (None, []) => self.create(parent, node, &[]),
        }
    }
}
