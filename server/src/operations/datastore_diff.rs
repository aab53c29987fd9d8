//! `datastore-diff`, of its Internet-Draft.

use yang_protocol::standard::ietf_netconf_ds_diff::Handler;
use yang_protocol::standard::ietf_netconf_ds_diff::datastore_diff::input::source::ConfigSource;
use yang_protocol::standard::ietf_netconf_ds_diff::datastore_diff::input::target::ConfigTarget;
use yang_protocol::standard::ietf_netconf_ds_diff::datastore_diff::{Input, Output};
use yang_runtime::datastore::{Datastore, Read};
use yang_runtime::{Call, Result};

use super::parameters::missing;
use super::{Caller, Standard};

impl Handler for Standard {
    /// The reply is the edit that turns the target into the source, as in the draft's example.
    async fn datastore_diff(&self, call: &Call, input: Input) -> Result<Output> {
        let source = match input.source.config_source.ok_or_else(|| missing("source"))? {
            ConfigSource::Candidate => Datastore::Candidate,
            ConfigSource::Running => Datastore::Running,
            ConfigSource::Startup => Datastore::Startup,
        };
        let target = match input.target.config_target.ok_or_else(|| missing("target"))? {
            ConfigTarget::Candidate => Datastore::Candidate,
            ConfigTarget::Running => Datastore::Running,
            ConfigTarget::Startup => Datastore::Startup,
        };
        let caller = Caller::of(call)?;
        caller.session.server().0.comparisons.admit(caller.session.user())?;
        let snapshot = caller.datastores().snapshot();
        let source = caller.read_from(&snapshot, Read::new(source)).await?;
        let target = caller.read_from(&snapshot, Read::new(target)).await?;
        Ok(Output { data: caller.data(&target.diff(&source)?.to_edit()?)?, ..Default::default() })
    }
}
