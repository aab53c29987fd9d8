//! Adds one node after the other, and keeps each that leaves the document valid.

use foldhash::{HashMap, HashSet};
use yang_runtime::__private::draft::only;
use yang_runtime::{Error, Tree, Valid};
use yang_schema::__private::xpath::{Event, Site};
use yang_schema::{Node, NodeKind, Predicate};

use super::draft::Draft;
use super::mend::{MUST, WHEN};
use super::way::{Leg, Way, join, naming_values};

/// How often a step is tried with other choices.
const ATTEMPTS: u64 = 6;
/// How often a try starts again with the keys that it has found.
const RESTARTS: u32 = 6;
/// How often the faults of one try are mended, and the tree is validated again.
const ROUNDS: u32 = 32;
/// How often one fault may come back, before two mendings count as undoing each other.
const RELAPSES: u32 = 6;
/// How many expressions the mending of one fault may evaluate.
const FUEL: u64 = 3000;

pub(super) struct Grower<'s> {
    pub(super) draft: Draft<'s>,
    /// The data so far.
    valid: Option<Valid>,
    message: Option<Way<'s>>,
    /// A plain container whose `when` or `must` cannot be met, so that nothing in it need be tried.
    closed: Option<Way<'s>>,
    present: HashSet<Node<'s>>,
    /// Nodes with the reason why an instance could not be made.
    failures: Vec<(Node<'s>, String)>,
    /// The lists and leaf-lists that have fewer entries than were asked for.
    short: HashSet<Node<'s>>,
}

/// Whether what a container holds can matter to one of its `must` statements.
fn looks_inside(container: Node<'_>) -> bool {
    let mut does = false;
    for must in container.musts() {
        Site::of_must(container, must).reach(&mut |event| {
            does |= match event {
                Event::Step { to, .. } => {
                    to.iter().any(|one| one.node.ancestors().any(|above| above == container))
                }
                Event::Values(all) => all.iter().any(|one| one.node.kind().holds_data()),
                Event::Unknown => true,
                _ => false,
            };
        });
    }
    does
}

impl<'s> Grower<'s> {
    pub(super) fn new(draft: Draft<'s>) -> Self {
        Self {
            draft,
            valid: None,
            message: None,
            closed: None,
            present: HashSet::default(),
            failures: Vec::new(),
            short: HashSet::default(),
        }
    }

    pub(super) fn data(&mut self) -> Result<Tree, String> {
        self.step(&[], |_| Some(Way::new()))?;
        self.fill(&[], self.draft.scope.schema.root());
        Ok(self.draft.tree.clone())
    }

    pub(super) fn message(&mut self, data: Tree, message: Node<'s>) -> Result<Tree, String> {
        let (draft, unreachable) = (&mut self.draft, || format!("there is no place for {message}"));
        (draft.tree, draft.fuel) = (data, FUEL);
        let parent = message.data_parent().and_then(|parent| draft.somewhere(parent));
        let way = join(&parent.ok_or_else(unreachable)?, message, Predicate::None);
        // The data may have another case than the one that the message lies in.
        if draft.put(&way, None).is_none() {
            draft.tree = Tree::new(draft.tree.schema());
            draft.put(&way, None).ok_or_else(unreachable)?;
        }
        self.message = Some(way.clone());
        self.step(&way, |_| Some(Way::new()))?;
        self.fill(&way, message);
        only(&self.draft.tree, &way).map_err(|error| error.to_string())
    }

    /// Whether none of the nodes that were asked for is there.
    pub(super) fn is_barren(&self) -> bool {
        let scope = self.draft.scope;
        let is_only_above = |node: &Node<'s>| {
            node.children().map(|child| scope.weight(child)).sum::<u32>() == scope.weight(*node)
        };
        self.present.iter().all(is_only_above)
    }

    /// A line for each reason, with the first node that it holds for.
    pub(super) fn omissions(&self) -> Vec<String> {
        let (mut lines, mut seen, mut by_reason) =
            (Vec::new(), HashSet::default(), HashMap::default());
        for (node, reason) in &self.failures {
            let is_there = self.present.contains(node);
            if (!is_there || self.short.contains(node)) && seen.insert(node) {
                let at = *by_reason.entry((reason, is_there)).or_insert(lines.len());
                lines.extend((at == lines.len()).then_some((node, is_there, reason, 0)));
                lines[at].3 += 1;
            }
        }
        let line = |(node, is_there, reason, count): (&Node<'s>, bool, &String, usize)| {
            let what = match (is_there, count - 1) {
                (true, 0) => "has fewer entries than were asked for".into(),
                (true, more) => format!("and {more} more have fewer entries than were asked for"),
                (false, 0) => "is left out".into(),
                (false, more) => format!("and {more} more are left out"),
            };
            format!("{node} {what}: {reason}")
        };
        lines.into_iter().map(line).collect()
    }

    fn validate(&mut self) -> Result<(), Error> {
        let tree = &self.draft.tree;
        let valid = match (&self.message, &self.valid) {
            (Some(way), _) => return only(tree, way)?.validate_message(tree),
            (None, Some(before)) => before.update(tree)?,
            (None, None) => tree.validate(self.draft.scope.content)?,
        };
        (self.draft.tree, self.valid) = (Tree::clone(&valid), Some(valid));
        Ok(())
    }

    /// Mends the tree until it is valid. It fails with a fault that is left.
    fn settle(&mut self) -> Result<(), Error> {
        let mut seen = HashMap::default();
        for _ in 0..ROUNDS {
            let Err(faults) = self.validate() else { return Ok(()) };
            let (mut stuck, mut has_moved) = (None, false);
            for fault in faults.split() {
                let count = seen.entry((fault.path().cloned(), fault.rule())).or_insert(0);
                *count += 1;
                if *count > RELAPSES && fault.app_tag() != Some("missing-choice") {
                    return Err(fault);
                }
                self.draft.fuel = FUEL;
                match self.draft.mend(&fault) {
                    Some(()) => has_moved = true,
                    None => stuck = stuck.or(Some(fault)),
                }
            }
            if let Some(fault) = stuck.filter(|_| !has_moved) {
                return Err(fault);
            }
        }
        self.validate().map_err(|faults| faults.all().next().unwrap_or(&faults).clone())
    }

    /// Makes an instance below `parent`, with all that it needs, or says why it cannot.
    fn step(
        &mut self,
        parent: &[Leg<'s>],
        make: impl Fn(&mut Draft<'s>) -> Option<Way<'s>>,
    ) -> Result<Way<'s>, String> {
        let (before, mut first) = (self.draft.tree.clone(), None);
        let (mut attempt, mut restarts) = (0, 0);
        self.draft.before = before.clone();
        self.draft.advice.clear();
        while attempt < ATTEMPTS {
            let draft = &mut self.draft;
            (draft.attempt, draft.fuel, draft.values.obstacle) = (attempt, FUEL, None);
            (draft.granted, draft.fixed) = (Vec::new(), Vec::new());
            let advice = draft.advice.clone();
            let fault = match make(draft).map(|way| self.settle().map(|()| way)) {
                Some(Ok(way)) => return Ok(way),
                Some(Err(fault)) => Some(fault),
                None => None,
            };
            self.draft.tree = before.clone();
            first = first.or(Some((fault, self.draft.values.obstacle.take())));
            if self.draft.advice != advice && restarts < RESTARTS {
                restarts += 1;
            } else {
                self.draft.advice.clear();
                attempt += 1;
            }
        }
        self.draft.attempt = 0;
        let (fault, obstacle) = first.unwrap_or_default();
        let Some(fault) = fault else {
            return Err(obstacle.unwrap_or_else(|| "another case of its choice is needed".into()));
        };
        let place = self.draft.place_of(&fault).unwrap_or_default();
        let at = place.last().map_or(String::new(), |(node, _)| format!("at {node}, "));
        let is_beside = place.len() == parent.len() + 1 && place.starts_with(parent);
        let at = if is_beside && fault.rule() == Some(WHEN) { "" } else { &at };
        let is_final = |(node, _): &Leg<'s>| match fault.rule() {
            Some(MUST) => node.is_non_presence_container() && !looks_inside(*node),
            rule => rule == Some(WHEN),
        };
        if parent.starts_with(&place) && place.last().is_some_and(is_final) {
            self.closed = Some(place);
        }
        let more = obstacle.map_or(String::new(), |obstacle| format!("; {obstacle}"));
        Err(format!("{at}{}{more}", fault.message()))
    }

    /// Fills the children of a data node, a case or a message.
    fn fill(&mut self, parent: &[Leg<'s>], holder: Node<'s>) {
        let scope = self.draft.scope;
        for node in holder.children().filter(|&node| scope.wants(node)) {
            match node.kind() {
                _ if self.closed.as_ref().is_some_and(|closed| parent.starts_with(closed)) => {
                    return;
                }
                NodeKind::Choice => self.choose(parent, node),
                _ if node.is_non_presence_container() => {
                    self.fill(&join(parent, node, Predicate::None), node);
                }
                _ => {
                    for entry in self.complete(parent, node) {
                        let way = join(parent, node, entry);
                        self.present.insert(node);
                        if node.kind() == NodeKind::Leaf {
                            self.draft.anchor(&way);
                        }
                        self.fill(&way, node);
                    }
                }
            }
        }
    }

    fn choose(&mut self, parent: &[Leg<'s>], choice: Node<'s>) {
        if let Some(case) = choice.children().find(|&case| self.draft.has(parent, case)) {
            return self.fill(parent, case);
        }
        self.draft.attempt = 0;
        for case in self.draft.cases(choice) {
            self.fill(parent, case);
            if self.draft.has(parent, choice) {
                return;
            }
        }
    }

    /// Brings the instances of a node up to their number, and returns them.
    fn complete(&mut self, parent: &[Leg<'s>], node: Node<'s>) -> Vec<Predicate> {
        let scope = self.draft.scope;
        if let Some(named) = scope.named_entry(node) {
            let made = self.step(parent, |draft| draft.place(parent, node, &naming_values(named)));
            self.failures.extend(made.clone().err().map(|reason| (node, reason)));
            return Vec::from_iter(made.ok().map(|_| named.clone()));
        }
        let (wanted, mut count) =
            (scope.count(node) as usize, self.draft.instances(parent, node).len());
        // The first steps may bring several, for `min-elements` or a `must`. Counting a long list is slow.
        while count < wanted {
            if let Err(reason) = self.step(parent, |draft| draft.create(parent, node, &[])) {
                self.short.extend((count > 0).then_some(node));
                self.failures.push((node, reason));
                break;
            }
            count = if count < 16 { self.draft.instances(parent, node).len() } else { count + 1 };
        }
        self.draft.instances(parent, node)
    }
}
