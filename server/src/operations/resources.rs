//! What RESTCONF asks of the gate: the versions of resources, and writes that depend on them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use yang_protocol::restconf::Resource;
use yang_runtime::__private::Proposal;
use yang_runtime::__private::{Fingerprint, fingerprint, is_shown};
use yang_runtime::datastore::{Datastore, Read, Snapshot};
use yang_runtime::{Error, ErrorTag, InstanceIdentifier, Result, Tree};

use super::Caller;
use crate::access::Policy;
use crate::lock;

/// How many fingerprints are kept. Each holds on to a past configuration.
const KEPT: usize = 16;

/// The last fingerprints of large resources, from which the next are made; the newest first.
#[derive(Default)]
pub(crate) struct Fingerprints(Mutex<VecDeque<Kept>>);

struct Kept {
    datastore: Datastore,
    path: InstanceIdentifier,
    policy: Arc<Policy>,
    fingerprint: Fingerprint,
}

/// What a user may know of a datastore at one instant.
pub(crate) struct View<'c> {
    caller: &'c Caller,
    datastore: Datastore,
    snapshot: Snapshot,
    tree: Tree,
}

/// Whether a write to `<running>` is to reach `<startup>` too (RFC 8040 section 1.4).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Saving {
    Automatic,
    None,
}

impl View<'_> {
    pub(crate) async fn read(&self, read: Read) -> Result<Tree> {
        self.caller.read_from(&self.snapshot, read).await
    }

    pub(crate) fn shows(&self, resource: &Resource) -> bool {
        is_shown(&self.tree, resource.path(), &self.caller.judge())
    }

    /// Whether a resource is there for a proposal to act on. One that is hidden is there only for
    /// a user who may make the proposal, as over NETCONF.
    pub(crate) fn offers(&self, resource: &Resource, proposal: &Proposal) -> bool {
        self.shows(resource)
            || (!self.caller.policy.permits_everything()
                && self.caller.policy.check_proposal(&self.tree, proposal).is_ok()
                && resource.count(&self.tree) > 0)
    }

    /// A hash of the configuration in a resource that the user may read.
    pub(crate) fn fingerprint(&self, resource: &Resource) -> Result<u64> {
        let Caller { session, policy, .. } = self.caller;
        let all = &session.server().0.fingerprints.0;
        let is_it = |kept: &Kept| {
            (&kept.datastore, &kept.path) == (&self.datastore, resource.path())
                && kept.policy.is_same(policy)
        };
        let earlier =
            lock(all).iter().find(|kept| is_it(kept)).map(|kept| kept.fingerprint.clone());
        let fingerprint =
            fingerprint(&self.tree, resource.path(), &self.caller.judge(), earlier.as_ref())?;
        let value = fingerprint.value();
        if fingerprint.is_worth_keeping() {
            let (datastore, path) = (self.datastore.clone(), resource.path().clone());
            let mut kept = lock(all);
            kept.retain(|kept| !is_it(kept));
            kept.push_front(Kept { datastore, path, policy: policy.clone(), fingerprint });
            // It may be the last pointer to a large tree, which is not to be dropped under the lock.
            let oldest = (kept.len() > KEPT).then(|| kept.pop_back());
            drop((kept, oldest));
        }
        Ok(value)
    }

    /// When the datastore last changed, for a user from whom no change is hidden.
    pub(crate) fn last_modified(&self) -> Option<SystemTime> {
        let time = || self.snapshot.last_modified(&self.datastore);
        self.caller.policy.permits_everything().then(time)
    }
}

impl Caller {
    pub(crate) fn view(&self, datastore: &Datastore) -> Result<View<'_>> {
        let snapshot = self.datastores().snapshot();
        Ok(View {
            caller: self,
            datastore: datastore.clone(),
            tree: snapshot.get(datastore)?,
            snapshot,
        })
    }

    /// Carries out a proposal if `condition` lets it, in one transaction. Returns what that gave,
    /// and the datastore as the proposal has left it.
    pub(crate) async fn write_if<T, E: From<Error>>(
        &self,
        (datastore, saving): (&Datastore, Saving),
        proposal: &Proposal,
        condition: impl FnOnce(&View<'_>) -> Result<T, E>,
    ) -> Result<(T, View<'_>), E> {
        let mut refusal = None;
        let change = |tree: &mut Tree| {
            let met = condition(&self.view(datastore)?).map_err(|unmet| {
                refusal = Some(unmet);
                Error::new(ErrorTag::OperationFailed, "the request is refused")
            })?;
            self.carry_out(proposal, datastore, tree).map(|()| (met, tree.clone()))
        };
        let result = match saving {
            Saving::Automatic => self.session.store().update_and_save(change).await,
            Saving::None => self.session.store().update(datastore, change).await,
        };
        match result {
            Ok((met, tree)) => Ok((met, View { tree, ..self.view(datastore)? })),
            Err(error) => Err(refusal.unwrap_or_else(|| self.policy.conceal(error).into())),
        }
    }
}
