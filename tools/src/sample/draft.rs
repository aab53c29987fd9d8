//! The tree in the making, and new instances in it.

use std::sync::Arc;

use foldhash::HashMap;
use yang_runtime::__private::draft;
use yang_runtime::{Content, Tree};
use yang_schema::__private::xpath::{Expr, Function, Site};
use yang_schema::{Builtin, Node, NodeKind, Predicate, Schema, Status, Value};

use super::hints::{Hints, hints};
use super::scope::Scope;
use super::values::{Values, members, mix, referent};
use super::way::{Leg, Way, join, naming_leaves, naming_values, path_of, predicate, rotated};
use super::wishes::Wish;

/// How many values are drawn in search of one that no entry has.
const DRAWS: u64 = 300;
/// How far the making of one node may lead to that of others.
const MAX_DEPTH: u32 = 24;
/// How many instances that an instance-identifier can name are kept in mind.
const ANCHORS: usize = 64;

pub(super) struct Draft<'s> {
    pub(super) scope: &'s Scope<'s>,
    pub(super) tree: Tree,
    /// The tree before the present step.
    pub(super) before: Tree,
    pub(super) values: Values<'s>,
    hints: Hints<'s>,
    /// Counts the tries at one step. Each makes other choices.
    pub(super) attempt: u64,
    /// What this try has made true, and has to keep so.
    pub(super) granted: Vec<Wish<'s>>,
    /// The leaves that this try has set for a reference to them.
    pub(super) fixed: Vec<Way<'s>>,
    /// The keys, leaf-list values and targets that an earlier try found it should have had.
    pub(super) advice: HashMap<Node<'s>, Value>,
    /// How many more expressions this try may evaluate.
    pub(super) fuel: u64,
    depth: u32,
}

impl<'s> Draft<'s> {
    pub(super) fn new(schema: &Arc<Schema>, scope: &'s Scope<'s>, values: Values<'s>) -> Self {
        Self {
            scope,
            tree: Tree::new(schema),
            before: Tree::new(schema),
            values,
            hints: hints(scope),
            attempt: 0,
            granted: Vec::new(),
            fixed: Vec::new(),
            advice: HashMap::default(),
            fuel: 0,
            depth: 0,
        }
    }

    /// Does some work, and takes it back if it fails.
    pub(super) fn tentatively<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.depth >= MAX_DEPTH {
            return None;
        }
        let (tree, granted, fixed) = (self.tree.clone(), self.granted.len(), self.fixed.len());
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        if result.is_none() {
            self.tree = tree;
            self.granted.truncate(granted);
            self.fixed.truncate(fixed);
        }
        result
    }

    /// Does some work only to see what comes of it.
    pub(super) fn on_trial<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut result = None;
        self.tentatively(|this| {
            result = work(this);
            None::<()>
        });
        result
    }

    pub(super) fn instances(&self, parent: &[Leg<'s>], node: Node<'s>) -> Vec<Predicate> {
        draft::instances(&self.tree, parent, node)
    }

    /// Whether a node has an instance, or a choice or case has one of its nodes.
    pub(super) fn has(&self, parent: &[Leg<'s>], node: Node<'s>) -> bool {
        match node.kind() {
            NodeKind::Choice | NodeKind::Case => {
                node.children().any(|child| self.has(parent, child))
            }
            kind => kind.is_data() && !self.instances(parent, node).is_empty(),
        }
    }

    pub(super) fn has_entry(&self, parent: &[Leg<'s>], node: Node<'s>, entry: &Predicate) -> bool {
        match node.keys().next() {
            Some(key) => self.has(&join(parent, node, entry.clone()), key),
            None => node.kind() != NodeKind::Leaf && self.instances(parent, node).contains(entry),
        }
    }

    /// Fails for state in configuration, and beside another case.
    pub(super) fn put(&mut self, way: &[Leg<'s>], value: Option<Value>) -> Option<()> {
        for (at, (node, _)) in way.iter().enumerate() {
            let has_rival = |case: Node<'s>| {
                let mut cases = case.parent().into_iter().flat_map(Node::children);
                cases.any(|other| other != case && self.has(&way[..at], other))
            };
            if (node.is_state() && self.scope.content == Content::Config)
                || node.cases().any(has_rival)
            {
                return None;
            }
        }
        draft::put(&mut self.tree, way, value).ok()
    }

    /// Puts the entry, leaf or leaf-list entry whose naming leaves have these values.
    pub(super) fn place(
        &mut self,
        parent: &[Leg<'s>],
        node: Node<'s>,
        values: &[Value],
    ) -> Option<Way<'s>> {
        let way = join(parent, node, predicate(node, values));
        self.put(&way, values.first().filter(|_| node.kind() != NodeKind::List).cloned())?;
        Some(way)
    }

    /// Whether a leaf has, since an earlier step, a value that other nodes are to depend on.
    pub(super) fn is_spoken_for(&mut self, site: Site<'s>, leaf: &[Leg<'s>]) -> bool {
        let Some((node, _)) = leaf.last() else { return false };
        let own = draft::evaluate(
            &self.before,
            site,
            leaf,
            leaf,
            &Expr::Call(Function::Current, Vec::new()),
        );
        let is_stored = !draft::instances(&self.before, &leaf[..leaf.len() - 1], *node).is_empty();
        let mut hints = self.hints.get(&referent(*node)).into_iter().flatten();
        is_stored
            && hints.any(|text| {
                self.values.fit(*node, text).is_some_and(|hinted| own.values.contains(&hinted))
            })
    }

    /// Notes a leaf that will stay, for instance-identifiers.
    pub(super) fn anchor(&mut self, way: &[Leg<'s>]) {
        if self.values.anchors.len() < ANCHORS && way.iter().all(|(node, _)| node.is_config()) {
            self.values.anchors.push(path_of(way).to_string());
        }
    }

    /// The cases of a choice in the order to try them.
    pub(super) fn cases(&mut self, choice: Node<'s>) -> Vec<Node<'s>> {
        let (wanted, mut others): (Vec<_>, Vec<_>) =
            choice.children().partition(|&case| self.scope.wants(case));
        let at = self.values.base(choice) + self.values.turn(choice);
        let is_late = self.attempt >= wanted.len().max(2) as u64;
        others = rotated(others, at);
        others.sort_by_key(|case| case.status() == Status::Obsolete);
        let wanted = rotated(wanted, at);
        if is_late { [others, wanted].concat() } else { [wanted, others].concat() }
    }

    /// Makes one more instance of a node, or the least that lets a choice, case or plain container
    /// exist. `given` has values for keys.
    pub(super) fn create(
        &mut self,
        parent: &[Leg<'s>],
        node: Node<'s>,
        given: &[(Node<'s>, Value)],
    ) -> Option<Way<'s>> {
        let mut way = join(parent, node, Predicate::None);
        match node.kind() {
            NodeKind::Choice => {
                self.cases(node).into_iter().find_map(|case| self.create(parent, case, &[]))
            }
            NodeKind::Case => self.create_inside(parent, node),
            NodeKind::Container if node.is_non_presence_container() => {
                self.create_inside(&way, node).map(|_| way)
            }
            NodeKind::List if node.keys().len() == 0 => {
                let position = self.instances(parent, node).len() as u32 + 1;
                way = join(parent, node, Predicate::Position(position));
                self.put(&way, None).map(|()| way)
            }
            NodeKind::List | NodeKind::Leaf | NodeKind::LeafList => {
                self.tentatively(|this| this.create_named(parent, node, given))
            }
            kind if kind.is_data() => self.put(&way, None).map(|()| way),
            _ => None,
        }
    }

    fn create_inside(&mut self, parent: &[Leg<'s>], holder: Node<'s>) -> Option<Way<'s>> {
        let mut children = rotated(holder.children(), self.attempt);
        children.sort_by_key(|&child| {
            let is_required = child.is_mandatory() || child.min_elements() > 0;
            (child.status() == Status::Obsolete, child.whens().len() > 0, !is_required)
        });
        children.into_iter().find_map(|child| self.create(parent, child, &[]))
    }

    fn create_named(
        &mut self,
        parent: &[Leg<'s>],
        node: Node<'s>,
        given: &[(Node<'s>, Value)],
    ) -> Option<Way<'s>> {
        let leaves = naming_leaves(node);
        for round in 0..DRAWS {
            let set = |leaf: &Node<'s>| {
                let given = given.iter().find(|(key, _)| key == leaf).map(|(_, value)| value);
                let advised = self.advice.get(leaf).or_else(|| self.advice.get(&referent(*leaf)));
                given.or(advised.filter(|_| round == 0)).cloned()
            };
            let set: Vec<_> = leaves.iter().map(set).collect();
            let mut values = Vec::new();
            for (&leaf, set) in leaves.iter().zip(&set) {
                // Keys that go round in step would miss most of their combinations.
                let skipped = if round > 0 && leaves.len() > 1 {
                    mix(round, values.len() as u64) % 4
                } else {
                    0
                };
                values.push(set.clone().or_else(|| self.draw(parent, leaf, round, skipped))?);
            }
            for at in (0..leaves.len()).filter(|&at| set[at].is_none()) {
                self.adopt(parent, node, &mut values, at);
            }
            if given.len() >= leaves.len()
                || !self.has_entry(parent, node, &predicate(node, &values))
            {
                return self.place(parent, node, &values);
            }
        }
        self.values.obstacle = Some(format!("no more values were found for {node}"));
        None
    }

    /// The next value of a leaf. After a few rounds, hints no longer count.
    pub(super) fn draw(
        &mut self,
        parent: &[Leg<'s>],
        leaf: Node<'s>,
        round: u64,
        skipped: u64,
    ) -> Option<Value> {
        let source = referent(leaf);
        let turn = (0..=skipped).fold(0, |_, _| self.values.turn(source));
        let hints = self.hints.get(&source).into_iter().flatten();
        let hinted: Vec<_> = hints.filter_map(|text| self.values.fit(leaf, text)).collect();
        if round < hinted.len() as u64 {
            return rotated(hinted, turn).into_iter().next();
        }
        let is_path =
            |ty: yang_schema::Type<'_>| ty.resolved().builtin() == Builtin::InstanceIdentifier;
        if round < self.values.anchors.len() as u64 || !members(leaf.ty()?).into_iter().any(is_path)
        {
            return self.values.nth(leaf, turn);
        }
        // An instance-identifier that comes first, or has had all that is there, brings its target.
        let is_plain = |node: &Node<'s>| {
            node.kind() == NodeKind::Leaf
                && (node.is_config() || node.is_state() && leaf.is_state())
                && !node.ty().is_some_and(|ty| members(ty).into_iter().any(is_path))
        };
        let plain: Vec<_> = self.scope.schema.nodes().filter(is_plain).take(ANCHORS).collect();
        let mut plain = rotated(plain, self.attempt.wrapping_add(round)).into_iter();
        let other = plain.find_map(|node| self.somewhere(node));
        let own = || join(parent, leaf, Predicate::None);
        let brought = vec![path_of(&other.unwrap_or_else(own)).to_string()];
        let anchors = std::mem::replace(&mut self.values.anchors, brought);
        let value = self.values.nth(leaf, turn);
        self.values.anchors = anchors;
        value
    }

    /// Some instance of a node, made if need be.
    pub(super) fn somewhere(&mut self, node: Node<'s>) -> Option<Way<'s>> {
        let Some(holder) = node.data_parent() else { return Some(Way::new()) };
        let parent = self.somewhere(holder)?;
        if let Some(named) = self.scope.named_entry(node) {
            return self.place(&parent, node, &naming_values(named));
        }
        match self.instances(&parent, node).into_iter().next() {
            Some(first) => Some(join(&parent, node, first)),
            None if node.is_non_presence_container() => Some(join(&parent, node, Predicate::None)),
            None => self.create(&parent, node, &[]),
        }
    }

    /// Gives a naming leaf that is a leafref the value of a target that is there already.
    fn adopt(&mut self, parent: &[Leg<'s>], node: Node<'s>, values: &mut [Value], at: usize) {
        let leaves = naming_leaves(node);
        if leaves[at].ty().and_then(|ty| ty.leafref()).is_none() {
            return;
        }
        let found = self.on_trial(|this| {
            let way = this.place(parent, node, values)?;
            // The path of one key may read what those before it refer to.
            let mut found = Vec::new();
            for &leaf in &leaves[..=at] {
                found = this.referents(&if leaf == node {
                    way.clone()
                } else {
                    join(&way, leaf, Predicate::None)
                });
            }
            Some(found)
        });
        let (drawn, source) = (values[at].clone(), referent(leaves[at]));
        let turn = if leaves[at] == source { 0 } else { self.values.turn(leaves[at]) };
        for value in rotated(found.unwrap_or_default(), turn) {
            values[at] = value;
            if at + 1 < values.len() || !self.has_entry(parent, node, &predicate(node, values)) {
                return self.values.give_back(source);
            }
        }
        values[at] = drawn;
    }
}
