//! What the rules for faults do to a request that comes by a transport.

use std::sync::atomic::Ordering;

#[cfg(feature = "restconf")]
use yang_runtime::datastore::Datastore;
use yang_runtime::{InstanceIdentifier, QName, Result, Trail, Tree, Value};

use super::faults::{Fault, is_named};
use super::model::cargo_yang_simulation::simulation::{self, fault::Effect, fault::effect};
use super::rules::{Rule, refusal};
use super::{DATASTORE, MODULE, pause};
use crate::Session;
#[cfg(feature = "restconf")]
use crate::access::Equivalent;

impl Rule<Fault> {
    /// Counts a request, if it fits.
    fn strikes(&self, operation: &QName, user: &str) -> bool {
        let simulation::Fault { operation: operations, user: users, times, .. } = &self.source;
        (operations.is_empty() || operations.iter().any(|name| is_named(operation, name)))
            && (users.is_empty() || users.iter().any(|name| name == user))
            && (self.seen.fetch_add(1, Ordering::Relaxed).checked_sub(self.source.skip().into()))
                .is_some_and(|struck| times.is_none_or(|times| struck < times.into()))
    }
}

/// What a transport is to do with a request that is not refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Disturbance {
    None,
    DropRequest,
    DropReply,
}

impl Session {
    /// Holds up or refuses an RPC or action, if a rule says so.
    pub(crate) async fn disturb(&self, request: &Tree) -> Result<Disturbance> {
        let node = Trail::of_message(request).and_then(|trail| trail.node());
        let (Some(node), Some(_)) = (node, self.server().0.simulator.get()) else {
            return Ok(Disturbance::None);
        };
        let mut is_spared = node.module().name() == MODULE;
        request.walk(InstanceIdentifier::default(), |trail| {
            is_spared |= request.value(trail.path()).ok() == Some(Some(Value::Identity(DATASTORE)));
        })?;
        if is_spared { Ok(Disturbance::None) } else { self.meet_fault(&node.qname()).await }
    }

    /// The same for a request that counts as this operation of NETCONF.
    #[cfg(feature = "restconf")]
    pub(crate) async fn disturb_as(
        &self,
        operation: Equivalent,
        datastore: &Datastore,
    ) -> Result<Disturbance> {
        if datastore.identity() == DATASTORE {
            return Ok(Disturbance::None);
        }
        self.meet_fault(&QName::new("ietf-netconf", operation.name())).await
    }

    async fn meet_fault(&self, operation: &QName) -> Result<Disturbance> {
        let rules = self.server().0.simulator.get().map(|simulator| simulator.rules());
        let mut faults = rules.iter().flat_map(|rules| &rules.faults);
        let Some(rule) = faults.find(|rule| rule.strikes(operation, self.user().name())) else {
            return Ok(Disturbance::None);
        };
        tracing::info!(rule = rule.source.name, %operation, "a simulated fault");
        pause(rule.source.delay).await;
        match &rule.source.effect {
            None => Ok(Disturbance::None),
            Some(Effect::Error(error)) => Err(refusal(error)),
            Some(Effect::Drop(effect::Drop::Request)) => Ok(Disturbance::DropRequest),
            Some(Effect::Drop(_)) => Ok(Disturbance::DropReply),
        }
    }
}
