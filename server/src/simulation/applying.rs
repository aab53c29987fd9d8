//! What becomes of changes to the configuration.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use yang_runtime::datastore::{Status, Subscriber, Transaction};
use yang_runtime::{ChangeKind, InstanceIdentifier, Result, Schema, Tree};

use super::model::Root;
use super::model::cargo_yang_simulation::Wait as Time;
use super::model::cargo_yang_simulation::simulation::{Apply, apply::Outcome};
use super::rules::{Compiled, Rule, Rules, refusal, text};
use super::selector::{Selector, lineage, up_from};
use super::{MODULE, Simulator, invalid, pause};
use crate::lock;

pub(super) struct Applying {
    pub(super) selector: Selector,
}

/// A path to some of the device's own configuration.
pub(super) fn configuration(path: &str, schema: &Arc<Schema>) -> Result<Selector> {
    let selector = Selector::new(path, schema)?;
    let is_ours = lineage(selector.node()).iter().any(|node| node.module().name() == MODULE);
    if is_ours || !selector.node().is_config() {
        return Err(invalid(format!("{} is not configuration of the device", selector.node())));
    }
    Ok(selector)
}

impl Compiled for Applying {
    type Source = Apply;

    fn new(source: &Apply, schema: &Arc<Schema>) -> Result<Self> {
        let selector = configuration(text(&source.path), schema)?;
        let node = selector.node();
        if node.is_key() {
            return Err(invalid("a key is applied with its entry: end the path there"));
        }
        if let Some(Outcome::Value(value)) = &source.outcome {
            let leaf = node.ty().filter(|_| node.kind() == yang_runtime::schema::NodeKind::Leaf);
            leaf.ok_or_else(|| invalid("only a leaf can have another value"))?.parse(value)?;
        }
        Ok(Self { selector })
    }
}

impl Rule<Applying> {
    fn blocks(&self) -> Option<&String> {
        if let Some(Outcome::Block(reason)) = &self.source.outcome { Some(reason) } else { None }
    }

    fn status(&self) -> Status {
        match &self.source.outcome {
            Some(Outcome::Fail(reason)) => Status::Failed(reason.clone()),
            Some(Outcome::Block(reason)) => Status::Blocked(reason.clone()),
            _ => Status::Applied,
        }
    }
}

type Verdicts = BTreeMap<InstanceIdentifier, Arc<Rule<Applying>>>;

impl Rules {
    /// The first rule for each instance that has one.
    pub(super) fn verdicts(&self, tree: &Tree) -> Verdicts {
        let each = self.applying.iter().rev();
        each.flat_map(|rule| rule.selector.instances(tree).map(|path| (path, rule.clone())))
            .collect()
    }
}

/// The paths of some changes.
pub(super) struct Changed(BTreeSet<InstanceIdentifier>);

impl Changed {
    pub(super) fn by(transaction: &Transaction<Root>) -> Self {
        Self(transaction.changes().iter().map(|change| change.path().clone()).collect())
    }

    fn within(&self, path: &InstanceIdentifier) -> impl Iterator<Item = &InstanceIdentifier> {
        self.0.range(path.clone()..).take_while(|below| below.steps().starts_with(path.steps()))
    }

    /// Whether one lies at, above or below an instance.
    pub(super) fn touches(&self, path: &InstanceIdentifier) -> bool {
        self.within(path).next().is_some() || up_from(path).any(|above| self.0.contains(&above))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Delay,
    Linger,
}

/// Instances that stay `applying` for a while.
pub(super) struct Wait {
    reason: Reason,
    rule: Arc<Rule<Applying>>,
    transaction: Transaction<Root>,
    paths: Vec<InstanceIdentifier>,
}

pub(super) struct Applier(pub(super) Arc<Simulator>);

impl Applier {
    fn new_rules(&self, transaction: &Transaction<Root>) -> Result<Option<Rules>> {
        let is_changed = Changed::by(transaction).touches(Root::path().simulation().as_ref());
        is_changed.then(|| Rules::read(transaction.after(), &self.0.rules())).transpose()
    }
}

impl Subscriber<Root> for Applier {
    async fn prepare(&self, transaction: &Transaction<Root>) -> Result<()> {
        self.new_rules(transaction)?;
        let rules = self.0.rules();
        let refuses =
            |rule: &Arc<Rule<Applying>>| matches!(rule.source.outcome, Some(Outcome::Error(_)));
        // What was accepted once, and what the system provides, is not refused.
        if transaction.author().is_none() || !rules.applying.iter().any(refuses) {
            return Ok(());
        }
        let (changed, after) = (Changed::by(transaction), transaction.after());
        for (path, rule) in rules.verdicts(after).iter().filter(|(path, _)| changed.touches(path)) {
            if let Some(Outcome::Error(error)) = &rule.source.outcome {
                return Err(refusal(error).with_path(path));
            }
        }
        Ok(())
    }

    async fn apply(&self, transaction: &Transaction<Root>) -> Result<()> {
        let (simulator, old) = (&self.0, self.0.rules());
        if let Some(new) = self.new_rules(transaction)? {
            simulator.change(|inputs| inputs.rules = Arc::new(new))?;
            // That keeps them out of <operational>, and so out of what clients compare.
            let hidden = Status::Blocked("the rules are no part of the device".into());
            transaction.report(Root::path().simulation(), hidden)?;
        }
        let rules = simulator.rules();
        let (was, is) = (old.verdicts(transaction.before()), rules.verdicts(transaction.after()));
        simulator.reconsider(&rules, &is)?;
        let (mut changed, mut newly_blocked) = (Changed::by(transaction), BTreeSet::new());
        // To be blocked is a state, and so follows the rules even where nothing has changed.
        for path in was.keys().chain(is.keys()).filter(|path| transaction.after().contains(path)) {
            let [before, now] = [&was, &is].map(|all| all.get(path).and_then(|rule| rule.blocks()));
            if before == now {
                continue;
            }
            if now.is_some() {
                newly_blocked.insert(path);
            } else {
                changed.0.insert(path.clone());
                // A delay starts from what is in effect, which is nothing.
                if is.get(path).is_some_and(|rule| rule.source.delay.is_some()) {
                    continue;
                }
                transaction.report(path, Status::Applied)?;
            }
        }
        let due = is.keys().filter(|path| changed.touches(path) || newly_blocked.contains(path));
        simulator.attempt(transaction, due, &is)?;
        simulator.linger(transaction, &was)?;
        simulator.tell_of_changes(transaction, &rules);
        Ok(())
    }
}

impl Simulator {
    fn attempt<'p>(
        self: &Arc<Self>,
        transaction: &Transaction<Root>,
        paths: impl Iterator<Item = &'p InstanceIdentifier>,
        verdicts: &Verdicts,
    ) -> Result<()> {
        let is_stopped =
            |path| verdicts.get(&path).is_some_and(|rule| rule.status() != Status::Applied);
        let mut delayed = Vec::new();
        for path in paths.filter(|path| !up_from(path).skip(1).any(is_stopped)) {
            let Some(rule) = verdicts.get(path) else { continue };
            if rule.source.delay.is_some() {
                transaction.report(path, Status::Applying)?;
                delayed.push((rule, path.clone()));
            } else if rule.status() != Status::Applied {
                transaction.report(path, rule.status())?;
            }
        }
        self.wait(Reason::Delay, transaction, delayed);
        Ok(())
    }

    fn linger(self: &Arc<Self>, transaction: &Transaction<Root>, was: &Verdicts) -> Result<()> {
        let deleted =
            transaction.changes().iter().filter(|change| change.kind() == ChangeKind::Delete);
        let deleted = Changed(deleted.map(|change| change.path().clone()).collect());
        let mut lingering = Vec::new();
        for (path, rule) in was.iter().filter(|(_, rule)| rule.source.linger.is_some()) {
            match transaction.after().contains(path) {
                true => lingering.extend(deleted.within(path).map(|part| (rule, part.clone()))),
                false => lingering.push((rule, path.clone())),
            }
        }
        lingering.iter().try_for_each(|(_, path)| transaction.report(path, Status::Applying))?;
        self.wait(Reason::Linger, transaction, lingering);
        Ok(())
    }

    /// Starts one timer for each rule.
    fn wait(
        self: &Arc<Self>,
        reason: Reason,
        transaction: &Transaction<Root>,
        mut all: Vec<(&Arc<Rule<Applying>>, InstanceIdentifier)>,
    ) {
        all.sort_by_key(|(rule, _)| &rule.source.name);
        for group in all.chunk_by(|a, b| Arc::ptr_eq(a.0, b.0)) {
            let (rule, paths) = (group[0].0.clone(), group.iter().map(|(_, path)| path.clone()));
            let time =
                if reason == Reason::Delay { &rule.source.delay } else { &rule.source.linger };
            let time = if let Some(Time::Milliseconds(time)) = time { Some(*time) } else { None };
            let (transaction, paths) = (transaction.clone(), paths.collect());
            let (this, wait) = (self.clone(), Arc::new(Wait { reason, rule, transaction, paths }));
            lock(&self.waits).push(wait.clone());
            if time.is_some() {
                self.runtime.spawn(async move {
                    pause(time).await;
                    let ended = crate::offload::offload(async move { this.end(&wait) }).await;
                    ended.unwrap_or_else(
                        |error| tracing::error!(%error, "a wait could not be ended"),
                    );
                });
            }
        }
    }

    fn end(&self, wait: &Arc<Wait>) -> Result<()> {
        let mut waits = lock(&self.waits);
        let Some(at) = waits.iter().position(|other| Arc::ptr_eq(other, wait)) else {
            return Ok(());
        };
        waits.remove(at);
        wait.report(if wait.reason == Reason::Delay {
            wait.rule.status()
        } else {
            Status::Applied
        })?;
        // A report goes for all that is applying below it, but that may have longer to wait.
        let ended: BTreeSet<_> = wait.paths.iter().collect();
        for other in waits.iter().filter(|_| wait.rule.status() == Status::Applied) {
            let is_below = |path: &&InstanceIdentifier| {
                up_from(path).skip(1).any(|above| ended.contains(&above))
            };
            let mut below = other.paths.iter().filter(is_below);
            below.try_for_each(|path| other.transaction.report(path, Status::Applying))?;
        }
        Ok(())
    }

    /// What waits under a rule that has changed or is gone starts again, under the rules of now.
    fn reconsider(self: &Arc<Self>, rules: &Rules, verdicts: &Verdicts) -> Result<()> {
        let is_over =
            |wait: &mut Arc<Wait>| !rules.applying.iter().any(|rule| Arc::ptr_eq(rule, &wait.rule));
        let over: Vec<_> = lock(&self.waits).extract_if(.., is_over).collect();
        for wait in over {
            let goes_on = |path: &&InstanceIdentifier| {
                let rule = verdicts.get(path).filter(|_| wait.reason == Reason::Delay);
                rule.is_some_and(|rule| {
                    rule.source.delay.is_some() || rule.status() != Status::Applied
                })
            };
            let (again, done): (Vec<_>, Vec<_>) = wait.paths.iter().partition(goes_on);
            done.into_iter().try_for_each(|path| wait.transaction.report(path, Status::Applied))?;
            self.attempt(&wait.transaction, again.into_iter(), verdicts)?;
        }
        Ok(())
    }
}

impl Wait {
    fn report(&self, status: Status) -> Result<()> {
        self.paths.iter().try_for_each(|path| self.transaction.report(path, status.clone()))
    }
}
