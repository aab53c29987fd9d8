//! Applied configuration: what is wanted, but for the nodes that have a status of their own.

use std::sync::{Arc, OnceLock};

use imbl::OrdMap;
use yang_schema::{InstanceIdentifier, Predicate, Step};

use super::status::Status;
use crate::tree::{Branch, Tree, locate};

/// Counts transactions.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TransactionNumber(pub(crate) u64);

/// Configuration as it was applied at some time, with the dynamic datastores that it came from.
#[derive(Clone, Default)]
pub(crate) struct ConfigInEffect {
    pub(crate) root: Branch,
    pub(crate) dynamic: Arc<[Branch]>,
}

/// The status of an instance, and of those of its descendants that have no mark.
#[derive(Clone)]
pub(crate) struct StatusMark {
    pub(crate) status: Status,
    /// Where what is in effect comes from, unless that is what is wanted.
    pub(crate) effective: Option<ConfigInEffect>,
    pub(crate) serial: TransactionNumber,
    /// The subscribers have not answered yet.
    pub(crate) is_pending: bool,
    /// The depth of the node that the verdict was given on, which may be above the instance.
    pub(crate) stated_at: usize,
}

#[derive(Clone)]
pub(crate) struct Applied {
    wanted: Tree,
    marks: OrdMap<InstanceIdentifier, StatusMark>,
    /// Made on demand, so that many reports in a row cost no more than one.
    root: Arc<OnceLock<Branch>>,
}

/// Whether the steps of a pattern and a path agree as far as both go.
pub(crate) fn agree(pattern: &[Step], path: &[Step]) -> bool {
    pattern.iter().zip(path).all(|(a, b)| {
        a.name() == b.name()
            && (a == b || [a, b].iter().any(|step| *step.predicate() == Predicate::None))
    })
}

pub(crate) fn is_within(path: &InstanceIdentifier, above: &InstanceIdentifier) -> bool {
    path.steps().starts_with(above.steps())
}

impl Applied {
    pub(crate) fn new(wanted: Tree) -> Self {
        Self { wanted, marks: OrdMap::new(), root: Arc::default() }
    }

    pub(crate) fn wanted(&self) -> &Tree {
        &self.wanted
    }

    pub(crate) fn want(&mut self, wanted: Tree) {
        (self.wanted, self.root) = (wanted, Arc::default());
    }

    pub(crate) fn has_marks(&self) -> bool {
        !self.marks.is_empty()
    }

    pub(crate) fn mark(&self, path: &InstanceIdentifier) -> Option<&StatusMark> {
        self.marks.get(path)
    }

    pub(crate) fn marks(&self) -> impl Iterator<Item = (&InstanceIdentifier, &StatusMark)> {
        self.marks.iter()
    }

    /// The failure of a change below a path that was stated for all that is at the path.
    pub(crate) fn failure_within(&self, path: &InstanceIdentifier) -> Option<&StatusMark> {
        let within = self.marks.range(path.clone()..).take_while(|(at, _)| is_within(at, path));
        within.map(|(_, mark)| mark).find(|mark| {
            matches!(mark.status, Status::Failed(_)) && mark.stated_at <= path.steps().len()
        })
    }

    /// The marks at a path and above it, nearest first.
    pub(crate) fn marks_above(
        &self,
        path: &InstanceIdentifier,
    ) -> impl Iterator<Item = (&InstanceIdentifier, &StatusMark)> {
        let start = self.has_marks().then(|| path.clone());
        std::iter::successors(start, InstanceIdentifier::parent)
            .filter_map(|at| self.marks.get_key_value(&at))
    }

    pub(crate) fn set(&mut self, path: InstanceIdentifier, mark: StatusMark) {
        self.marks.insert(path, mark);
        self.root = Arc::default();
    }

    /// Removes marks at a path and below it.
    pub(crate) fn clear(
        &mut self,
        path: &InstanceIdentifier,
        is_over: impl Fn(&InstanceIdentifier, &StatusMark) -> bool,
    ) {
        let within = self.marks.range(path.clone()..).take_while(|(at, _)| is_within(at, path));
        let over: Vec<_> =
            within.filter(|(at, mark)| is_over(at, mark)).map(|(at, _)| at.clone()).collect();
        for at in over {
            self.marks.remove(&at);
            self.root = Arc::default();
        }
    }

    /// Records a report. It leaves alone what has had a verdict of its own, or has changed since.
    pub(crate) fn report(&mut self, path: &InstanceIdentifier, mark: StatusMark) {
        if self.marks_above(path).any(|(_, above)| above.serial > mark.serial) {
            return;
        }
        let is_blocked = matches!(mark.status, Status::Blocked(_));
        self.clear(path, |at, old| {
            at == path
                || is_blocked
                || (old.serial <= mark.serial
                    && matches!(old.status, Status::Applying | Status::Applied))
        });
        if mark.status != Status::Applied || self.marks_above(path).next().is_some() {
            self.set(path.clone(), mark);
        }
    }

    /// Counts a change as applied if nothing was reported about it.
    pub(crate) fn settle(&mut self, path: &InstanceIdentifier) {
        let Some(mark) = self.mark(path).filter(|mark| mark.is_pending).cloned() else { return };
        self.marks.remove(path);
        self.root = Arc::default();
        let parent = path.parent().unwrap_or_default();
        let holds_parent = |effective: &ConfigInEffect| {
            locate(&self.wanted.schema, &parent)
                .is_ok_and(|hops| effective.root.descend(&hops).is_some())
        };
        // Below a node that is not in effect at all, it shares that node's fate.
        if self
            .marks_above(path)
            .next()
            .is_some_and(|(_, above)| above.effective.as_ref().is_some_and(holds_parent))
        {
            self.set(
                path.clone(),
                StatusMark { status: Status::Applied, effective: None, is_pending: false, ..mark },
            );
        }
    }

    /// The configuration that is in effect.
    pub(crate) fn root(&self) -> &Branch {
        self.root.get_or_init(|| {
            let mut root = self.wanted.root.clone();
            // A path sorts before those below it.
            for (path, mark) in &self.marks {
                let Ok(hops) = locate(&self.wanted.schema, path) else { continue };
                let from =
                    mark.effective.as_ref().map_or(&self.wanted.root, |effective| &effective.root);
                let Some((last, above)) = hops.split_last() else {
                    root = from.clone();
                    continue;
                };
                let Some(child) = from.descend(above).and_then(|parent| parent.select(last)) else {
                    if !last.node.is_key() {
                        root.delete_at(&hops);
                    }
                    continue;
                };
                let is_in_effect =
                    matches!(mark.status, Status::Applied | Status::AppliedDeviation);
                if is_in_effect
                    || root.descend(above).is_some()
                    || self.marks_above(path).nth(1).is_none()
                {
                    // It came from a tree, so it fits.
                    let _ = root
                        .descend_or_create(above)
                        .and_then(|parent| parent.replace(last, child));
                }
            }
            root
        })
    }
}
