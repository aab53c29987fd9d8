//! Updates that follow changes (RFC 8641 section 3.3).
//!
//! It keeps what a filtered read would return, and reads again only where a change has been. An
//! update is the difference to what the receiver holds, which shares all else with that.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;
use std::sync::Arc;

use tokio::time::Instant;
use yang_runtime::__private::follow::{number, refresh};
use yang_runtime::datastore::{Datastore, Snapshot};
use yang_runtime::{ChangeKind, InstanceIdentifier, Result, Tree};

use super::messages::{self, Edit};
use super::subscription::Step;
use super::terms::OnChange;
use super::worker::{Context, Produced};
use crate::access::Policy;
use crate::lock;

/// How many changed instances one dampening period remembers.
const MAX_CHURN: usize = 100_000;

pub(super) struct Following {
    datastore: Datastore,
    terms: OnChange,
    /// What it starts from, until that has been read.
    first: Option<Snapshot>,
    /// The number of the snapshot that `view` is of, and the rules that it was read by.
    number: u64,
    policy: Option<Arc<Policy>>,
    view: Tree,
    /// What the receiver has been told.
    sent: Tree,
    /// The last change of each instance since then.
    churn: BTreeMap<InstanceIdentifier, Edit>,
    is_stale: bool,
    is_behind: bool,
    has_changed: bool,
    wants_sync: bool,
    /// The end of the dampening period.
    quiet_until: Instant,
    patch_id: u32,
}

impl Following {
    pub(super) fn new(context: &Context, datastore: Datastore, terms: OnChange) -> Self {
        let (fetched, is_stale) = {
            let mut mail = lock(&context.subscription.mail);
            // Steps since then may have been chosen by another filter.
            (mail.first.take(), mail.has_new_terms)
        };
        let empty = Tree::new(context.server.schema());
        Self {
            datastore,
            wants_sync: terms.has_sync,
            terms,
            first: fetched.or_else(|| Some(context.server.datastores().snapshot())),
            number: 0,
            policy: None,
            view: empty.clone(),
            sent: empty,
            churn: BTreeMap::new(),
            is_stale,
            is_behind: false,
            has_changed: false,
            quiet_until: Instant::now(),
            patch_id: 0,
        }
    }

    pub(super) fn modify(&mut self, terms: OnChange, has_new_filter: bool) {
        self.quiet_until = self.quiet_until.min(Instant::now() + terms.dampening);
        self.is_stale |= has_new_filter;
        self.wants_sync |= has_new_filter && terms.has_sync;
        self.terms = terms;
    }

    pub(super) fn catch_up(&mut self) {
        self.is_behind = true;
    }

    pub(super) fn due(&mut self, context: &Context) -> Option<Instant> {
        let mut mail = lock(&context.subscription.mail);
        self.wants_sync |= std::mem::take(&mut mail.wants_sync);
        let has_work = mail.has_lost_steps || !mail.steps.is_empty() || self.first.is_some();
        match has_work || self.is_stale || self.wants_sync {
            true => Some(Instant::now()),
            false => self.has_changed.then_some(self.quiet_until),
        }
    }

    pub(super) fn produce(&mut self, context: &Context) -> Result<Produced> {
        let mut mail = lock(&context.subscription.mail);
        if mail.has_lost_steps && !std::mem::replace(&mut self.is_behind, true) {
            return Ok(Produced::Gap);
        }
        if std::mem::take(&mut self.is_behind) {
            // From here on steps are kept again, so the snapshot has to be taken after it.
            (mail.has_lost_steps, self.is_stale) = (false, true);
        }
        let is_starting_over = self.first.is_some() || self.is_stale;
        let step = if is_starting_over { None } else { mail.steps.pop_front() };
        drop(mail);
        if let Some(first) = self.first.clone() {
            // If this one cannot be read, a later one may.
            let later = || Some(context.server.datastores().snapshot());
            self.advance(context, &first, None).inspect_err(|_| self.first = later())?;
            (self.first, self.sent, self.has_changed) = (None, self.view.clone(), false);
        } else if self.is_stale {
            self.advance(context, &context.server.datastores().snapshot(), None)?;
            self.is_stale = false;
        } else if let Some(Step { snapshot, regions }) = step
            && number(&snapshot) > self.number
        {
            self.advance(context, &snapshot, Some(&regions))?;
        }
        if self.churn.len() > MAX_CHURN {
            self.churn.clear();
            return Ok(Produced::Gap);
        }
        let message = match self.wants_sync {
            true => Some(messages::contents(&context.subscription, &self.view, false)?),
            false if self.has_changed && self.quiet_until <= Instant::now() => {
                self.patch(context)?
            }
            false => return Ok(Produced::Nothing),
        };
        (self.sent, self.has_changed) = (self.view.clone(), false);
        self.churn.clear();
        let Some(message) = message else { return Ok(Produced::Nothing) };
        self.patch_id = if self.wants_sync { 0 } else { self.patch_id.wrapping_add(1) };
        (self.quiet_until, self.wants_sync) = (Instant::now() + self.terms.dampening, false);
        Ok(Produced::Record(message))
    }

    /// Brings the view up to a snapshot, under the rules that this has. Without regions, it reads all.
    fn advance(
        &mut self,
        context: &Context,
        snapshot: &Snapshot,
        regions: Option<&[InstanceIdentifier]>,
    ) -> Result<()> {
        let policy = context.policy(snapshot);
        let regions =
            regions.filter(|_| self.policy.as_ref().is_some_and(|old| old.is_same(&policy)));
        let wide: BTreeSet<_> = match regions {
            Some(all) => all.iter().map(|region| context.terms.scope.widen(region)).collect(),
            None => [InstanceIdentifier::default()].into(),
        };
        let view = refresh(&self.view, snapshot, &context.read(&self.datastore, &policy), &wide)?;
        if regions.is_none() {
            // Other rules or another filter may hide what it names.
            self.churn.clear();
        }
        if regions.is_some() && self.quiet_until > Instant::now() {
            let diff = self.view.diff(&view)?;
            self.has_changed |= !diff.is_empty();
            self.churn.extend(diff.changes().iter().map(|one| (one.path().clone(), Edit::of(one))));
        } else {
            self.has_changed = true;
        }
        (self.view, self.policy, self.number) = (view, Some(policy), number(snapshot));
        Ok(())
    }

    /// `None` if there is nothing to tell.
    fn patch(&self, context: &Context) -> Result<Option<String>> {
        let diff = self.sent.diff(&self.view)?;
        let above =
            |path: &InstanceIdentifier| successors(path.parent(), InstanceIdentifier::parent);
        let told: BTreeSet<_> = diff.changes().iter().map(|change| change.path()).collect();
        // Changes that have cancelled each other out are told by the last of them.
        let is_untold = |path: &&InstanceIdentifier| {
            !told.contains(path)
                && above(path).all(|at| !told.contains(&at) && !self.churn.contains_key(&at))
        };
        let untold = self.churn.iter().filter(|(path, _)| is_untold(path));
        let repeated = untold.map(|(path, last)| last.repeated(self.view.contains(path)));
        let mut edits: Vec<_> = diff.changes().iter().map(Edit::of).chain(repeated).collect();
        edits.retain(|edit| !self.terms.excluded.contains(&edit.operation));
        let write = || messages::changes(&context.subscription, self.patch_id, &edits, &self.view);
        (!edits.is_empty()).then(write).transpose()
    }
}

impl Edit {
    fn of(change: &yang_runtime::Change) -> Self {
        let operation = match (change.kind(), change.placement()) {
            (ChangeKind::Create, None) => "create",
            (ChangeKind::Create, Some(_)) => "insert",
            (ChangeKind::Delete, _) => "delete",
            (ChangeKind::Move, _) => "move",
            _ => "replace",
        };
        Self { operation, path: change.path().clone(), placement: change.placement().cloned() }
    }

    /// The edit that tells of it and alters nothing. Its placement may be out of date.
    fn repeated(&self, exists: bool) -> Self {
        let operation = match self.operation {
            _ if !exists => "delete",
            "create" => "create",
            _ => "replace",
        };
        Self { operation, path: self.path.clone(), placement: None }
    }
}
