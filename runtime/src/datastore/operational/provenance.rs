//! The origin and the status of an instance, worked out for what a read returns.

use yang_schema::{NodeKind, Value};

use crate::base::annotations;
use crate::base::annotations::Annotations;
use crate::base::stream::Source;
use crate::datastore::applying::applied::StatusMark;
use crate::datastore::applying::status::{CfgStatus, CfgStatusReason, Status, StatusMode};
use crate::datastore::names::{Datastore, Origin};
use crate::datastore::read::{Origins, Read};
use crate::datastore::snapshot::Snapshot;
use crate::query::Lens;
use crate::tree::{Branch, Child};
use crate::xpath::Instance;

pub(crate) struct Provenance<'r> {
    pub(crate) snapshot: &'r Snapshot,
    pub(crate) read: &'r Read,
    pub(crate) pulled: &'r Branch,
}

/// What another tree has for an instance.
struct Found<'b> {
    branch: Option<&'b Branch>,
    value: Option<&'b Value>,
    /// The nearest that is annotated there.
    origin: Option<Origin>,
}

fn find<'b>(root: &'b Branch, instance: &Instance<'_>) -> Option<Found<'b>> {
    let Some(parent) = &instance.parent else {
        return (!root.is_empty()).then_some(Found {
            branch: Some(root),
            value: None,
            origin: None,
        });
    };
    let (above, node) = (find(root, parent)?, instance.node);
    let holder = above.branch?;
    let (branch, value, own) = match holder.get(node)? {
        Child::Container(branch) => (Some(branch), None, branch.annotations()),
        Child::List(entries) => {
            let (_, entry) = entries.find(entries.keys_of(instance.branch()?))?;
            (Some(entry), None, entry.annotations())
        }
        Child::LeafList(values) => {
            let value = values.iter().find(|value| Some(*value) == instance.value())?;
            (
                None,
                Some(value),
                holder.annotations().child(&annotations::Child::of(node, Some((value.clone(), 0)))),
            )
        }
        other => (None, other.values().first(), holder.annotations().of(node)),
    };
    Some(Found { branch, value, origin: own.get::<Origin>().or(above.origin) })
}

/// Only at the top does a non-presence container state an origin, for its children to inherit.
fn has_origin(instance: &Instance<'_>) -> bool {
    let is_top = || instance.parent.as_ref().is_some_and(|parent| parent.parent.is_none());
    instance.parent.is_some()
        && instance.node.is_config()
        && (!instance.node.is_non_presence_container() || is_top())
}

impl Provenance<'_> {
    fn mark(&self, instance: &Instance<'_>) -> Option<&StatusMark> {
        let applied = &self.snapshot.state().applied;
        let path = applied.has_marks().then(|| instance.path())?;
        applied.marks_above(&path).next().map(|(_, mark)| mark)
    }

    /// A container fails with its subscriber, while what has not changed in it stays applied. An
    /// entry does not: the draft's example has a failed leaf in an applied one.
    fn failure(&self, instance: &Instance<'_>) -> Option<&StatusMark> {
        let applied = &self.snapshot.state().applied;
        let may_fail = applied.has_marks() && instance.node.kind() == NodeKind::Container;
        may_fail.then(|| applied.failure_within(&instance.path()))?
    }

    fn origin(&self, instance: &Instance<'_>) -> Origin {
        let state = self.snapshot.state();
        match &instance.parent {
            Some(entry) if instance.node.is_key() => return self.origin(entry),
            _ if instance.is_implicit => return Origin::DEFAULT,
            _ => {}
        }
        if let Some(origin) =
            find(&self.snapshot.pushed().imposed, instance).and_then(|found| found.origin)
        {
            return origin;
        }
        if find(state.applied.root(), instance).is_some() {
            return self.configured_origin(instance);
        }
        [&self.snapshot.pushed().supplied, self.pulled]
            .into_iter()
            .find_map(|layer| find(layer, instance))
            .and_then(|found| found.origin)
            .unwrap_or(Origin::SYSTEM)
    }

    /// Remnant configuration keeps the origin that it had (RFC 8342 section 5.3.1).
    fn configured_origin(&self, instance: &Instance<'_>) -> Origin {
        let (config, origins) = (&self.snapshot.state().config, &self.snapshot.settings().dynamic);
        // A dynamic datastore overrides values, not the existence of their ancestors.
        if origins.is_empty()
            || (instance.branch().is_some() && find(&config.intended.tree.root, instance).is_some())
        {
            return self.intended_origin(instance);
        }
        let effective = self.mark(instance).and_then(|mark| mark.effective.as_ref());
        let mut sources =
            effective.map_or(&config.dynamic, |effective| &effective.dynamic).iter().zip(origins);
        sources
            .find(|(root, _)| find(root, instance).is_some())
            .map_or_else(|| self.intended_origin(instance), |(_, (_, origin))| origin.clone())
    }

    /// What only `<system>` has is the system's (draft-ietf-netmod-system-config section 5.2).
    fn intended_origin(&self, instance: &Instance<'_>) -> Origin {
        let is_provided = self.snapshot.state().config.system.as_ref().is_some_and(|system| {
            let has = |root| find(root, instance).is_some_and(|own| own.value == instance.value());
            has(&system.provided) && !has(&system.configured)
        });
        if is_provided { Origin::SYSTEM } else { Origin::INTENDED }
    }

    /// `None` for state, and for what the transformations take out.
    fn status(&self, instance: &Instance<'_>) -> Option<(CfgStatus, Option<&str>)> {
        let state = self.snapshot.state();
        instance.node.is_config().then_some(())?;
        let mark = self.mark(instance).or_else(|| self.failure(instance));
        let reported = mark.map_or((CfgStatus::Applied, None), |mark| mark.status.annotation());
        let stated =
            instance.lineage().find(|at| !at.is_implicit && !at.node.is_non_presence_container());
        let is_in = |root| stated.is_none_or(|at| at.parent.is_none() || find(root, at).is_some());
        let wanted = &state.config.wanted.tree.root;
        if self.read.datastore == Datastore::Operational {
            let is_attempted = mark
                .is_some_and(|mark| matches!(mark.status, Status::Applying | Status::Failed(_)))
                && is_in(wanted);
            if !is_attempted && !is_in(state.applied.root()) {
                return Some((CfgStatus::SystemControlled, None));
            }
        } else if self.read.datastore != Datastore::Intended {
            let own = self.snapshot.settings().dynamic_index(&self.read.datastore);
            if own.is_none() && !is_in(&state.config.intended.tree.root) {
                return None;
            }
            let above = &state.config.dynamic[..own.unwrap_or(state.config.dynamic.len())];
            let winner = above.iter().find_map(|root| find(root, instance));
            if !is_in(wanted) || winner.is_some_and(|found| found.value != instance.value()) {
                return Some((CfgStatus::Overridden, None));
            }
        }
        if reported.0 != CfgStatus::Applied {
            // <operational> cannot say "blocked": what it has of such a node is the device's own.
            let is_own =
                reported.0 == CfgStatus::Blocked && self.read.datastore == Datastore::Operational;
            return Some(if is_own { (CfgStatus::SystemControlled, None) } else { reported });
        }
        let value_in = |root| find(root, instance).and_then(|found| found.value);
        let in_effect = value_in(&self.snapshot.pushed().imposed).or_else(|| value_in(wanted));
        let configured = if self.read.datastore == Datastore::Intended {
            instance.value()
        } else {
            value_in(wanted)
        };
        let deviates = !is_in(wanted) || in_effect.zip(configured).is_some_and(|(a, b)| a != b);
        Some((if deviates { CfgStatus::AppliedDeviation } else { CfgStatus::Applied }, None))
    }
}

impl Lens for Provenance<'_> {
    fn passes(&self, instance: &Instance<'_>) -> bool {
        let is_among = |origins: &[Origin]| {
            let own = self.origin(instance);
            origins.iter().any(|base| own.is_derived_from_or_self(base, self.snapshot.schema()))
        };
        let has_origin = match &self.read.origins {
            Some(Origins::Only(origins)) if instance.node.is_config() => is_among(origins),
            Some(Origins::Except(origins)) if instance.node.is_config() => !is_among(origins),
            _ => true,
        };
        has_origin
            && (self.read.status != Some(StatusMode::AnnotatedDiff)
                || self.status(instance).is_some_and(|(status, _)| status != CfgStatus::Applied))
    }

    fn annotate(&self, instance: &Instance<'_>, annotations: &mut Annotations) {
        annotations.remove::<Origin>();
        if self.read.with_origin && has_origin(instance) {
            let origin = self.origin(instance);
            if instance
                .lineage()
                .skip(1)
                .find(|above| has_origin(above))
                .is_none_or(|above| self.origin(above) != origin)
            {
                annotations.set::<Origin>(origin);
            }
        }
        let Some(mode) = self.read.status.filter(|_| instance.parent.is_some()) else { return };
        let Some((status, reason)) = self.status(instance) else { return };
        // As in the draft's example, the keys of a system-controlled entry speak for it.
        let goes_without_saying = status == CfgStatus::Applied
            || instance.node.is_non_presence_container()
            || (status == CfgStatus::SystemControlled && instance.node.kind() == NodeKind::List);
        if mode != StatusMode::SelectivelyAnnotate || !goes_without_saying {
            annotations.set::<CfgStatus>(status);
            reason.into_iter().for_each(|reason| annotations.set::<CfgStatusReason>(reason.into()));
        }
    }
}
