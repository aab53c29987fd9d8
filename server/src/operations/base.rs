//! The base operations of NETCONF (RFC 6241).

use std::time::Duration;

use yang_protocol::standard::ietf_netconf::{
    Handler, cancel_commit, close_session, commit, copy_config, delete_config, discard_changes,
    edit_config, get, get_config, kill_session, lock, unlock, validate,
};
use yang_protocol::standard::ietf_netconf_with_defaults::WithDefaultsMode;
use yang_runtime::__private::Proposal;
use yang_runtime::datastore::{Commit, Datastore, Read, SessionId};
use yang_runtime::{Call, Content, Error, ErrorTag, Filter, Result, Tree};

use super::edit::{Edit, Test};
use super::parameters::{datastore, default_operation, missing, query, with_status};
use super::{Caller, Standard};

/// The datastore in the `target` of `lock` or `unlock`, whose types differ only in name.
macro_rules! lock_target {
    ($operation:ident, $input:expr) => {{
        use $operation::input::target::ConfigTarget as Target;
        match $input.target.config_target.ok_or_else(|| missing("target"))? {
            Target::Candidate => Datastore::Candidate,
            Target::Running => Datastore::Running,
            Target::Startup => Datastore::Startup,
            Target::IetfNetconfDatastoresDatastore(identity)
            | Target::IetfNetconfNmdaDatastore(identity) => datastore(identity)?,
        }
    }};
}

impl Handler for Standard {
    async fn get_config(
        &self,
        call: &Call,
        input: get_config::Input,
    ) -> Result<get_config::Output> {
        use get_config::input::source::ConfigSource as Source;
        let (caller, mode) = (Caller::of(call)?, input.with_applied_cfg_metadata);
        let source = match input.source.config_source.ok_or_else(|| missing("source"))? {
            Source::Candidate => Datastore::Candidate,
            // Section 2.2 of the draft on cfg-status.
            Source::Running if mode.is_some() => Datastore::Intended,
            Source::Running | Source::Persistent => Datastore::Running,
            Source::Startup => Datastore::Startup,
        };
        let query = query(input.filter.map(Filter::of_element).transpose()?, input.with_defaults)?;
        let tree = caller.read(with_status(Read::new(source).query(query), mode)?).await?;
        Ok(get_config::Output { data: caller.data(&tree)?, ..Default::default() })
    }

    async fn get(&self, call: &Call, input: get::Input) -> Result<get::Output> {
        use get::input::source::Datastore as Source;
        let (caller, mode) = (Caller::of(call)?, input.with_applied_cfg_metadata);
        let read = match (input.source.datastore, mode) {
            (Some(Source::Persistent), _) => Read::new(Datastore::Running),
            (Some(Source::Opstate), _) | (None, Some(_)) => Read::new(Datastore::Operational),
            (None, None) => Read::new(Datastore::Running).with_state(),
        };
        let query = query(input.filter.map(Filter::of_element).transpose()?, input.with_defaults)?;
        let tree = caller.read(with_status(read.query(query), mode)?).await?;
        Ok(get::Output { data: caller.data(&tree)?, ..Default::default() })
    }

    async fn edit_config(
        &self,
        call: &Call,
        input: edit_config::Input,
    ) -> Result<edit_config::Output> {
        use edit_config::input::target::ConfigTarget as Target;
        use edit_config::input::{EditContent, ErrorOption, TestOption};
        let default = default_operation(input.default_operation());
        let target = match input.target.config_target.ok_or_else(|| missing("target"))? {
            Target::Candidate => Datastore::Candidate,
            Target::Running => Datastore::Running,
        };
        let test = match input.test_option {
            Some(TestOption::TestOnly) => Test::Only,
            Some(TestOption::TestThenSet) => Test::ThenSet,
            Some(TestOption::Set) | None => Test::AsUsual,
        };
        let continues_on_error = input.error_option == Some(ErrorOption::ContinueOnError);
        let EditContent::Config(content) = input.edit_content;
        let edit = Edit { target, content, default, test, continues_on_error };
        Caller::of(call)?.edit(edit).await.map(|()| Default::default())
    }

    async fn copy_config(
        &self,
        call: &Call,
        input: copy_config::Input,
    ) -> Result<copy_config::Output> {
        use copy_config::input::source::ConfigSource as Source;
        use copy_config::input::target::ConfigTarget as Target;
        let caller = Caller::of(call)?;
        let target = match input.target.config_target.ok_or_else(|| missing("target"))? {
            Target::Candidate => Datastore::Candidate,
            Target::Running => Datastore::Running,
            Target::Startup => Datastore::Startup,
        };
        let source = match input.source.config_source.ok_or_else(|| missing("source"))? {
            Source::Candidate => Datastore::Candidate,
            Source::Running => Datastore::Running,
            Source::Startup => Datastore::Startup,
            Source::Config(config) => {
                let new = Proposal::Whole(caller.config(&config, Content::Config)?);
                let replace = |tree: &mut Tree| caller.carry_out(&new, &target, tree);
                return caller
                    .session
                    .store()
                    .update(&target, replace)
                    .await
                    .map(|()| Default::default());
            }
        };
        copy(caller, &source, &target, input.with_defaults).await.map(|()| Default::default())
    }

    async fn delete_config(
        &self,
        call: &Call,
        _: delete_config::Input,
    ) -> Result<delete_config::Output> {
        // With no `url`, the only target is <startup>.
        let caller = Caller::of(call)?;
        let empty = || Ok(Tree::new(caller.datastores().schema()));
        caller.overwrite(&Datastore::Startup, empty).await.map(|()| Default::default())
    }

    async fn lock(&self, call: &Call, input: lock::Input) -> Result<lock::Output> {
        let target = lock_target!(lock, input);
        Caller::of(call)?.session.store().lock(&target).await.map(|()| Default::default())
    }

    async fn unlock(&self, call: &Call, input: unlock::Input) -> Result<unlock::Output> {
        let target = lock_target!(unlock, input);
        Caller::of(call)?.session.store().unlock(&target).await.map(|()| Default::default())
    }

    async fn close_session(
        &self,
        call: &Call,
        _: close_session::Input,
    ) -> Result<close_session::Output> {
        Caller::of(call)?.session.close().await;
        Ok(Default::default())
    }

    async fn kill_session(
        &self,
        call: &Call,
        input: kill_session::Input,
    ) -> Result<kill_session::Output> {
        let (session, id) = (&Caller::of(call)?.session, SessionId::new(*input.session_id));
        let refuse = |message| Err(Error::new(ErrorTag::InvalidValue, message));
        match session.server().find_session(id) {
            _ if id == session.id() => return refuse("a session cannot kill itself".into()),
            Some(other) => other.kill(session.id()).await,
            None => return refuse(format!("there is no session {id}")),
        }
        Ok(Default::default())
    }

    async fn commit(&self, call: &Call, input: commit::Input) -> Result<commit::Output> {
        let caller = Caller::of(call)?;
        let mut commit =
            Commit::new().check(|running, candidate| caller.policy.check_write(running, candidate));
        if input.confirmed {
            caller.policy.check_confirmed_commit()?;
            commit = commit.confirmed(Duration::from_secs(input.confirm_timeout().into()));
            commit = input.persist.into_iter().fold(commit, Commit::persist);
        } else if input.persist.is_some() || input.confirm_timeout.is_some() {
            // The client counts on a rollback that would never come.
            return Err(missing("confirmed"));
        }
        let commit = input.persist_id.into_iter().fold(commit, Commit::persist_id);
        caller.session.store().commit(commit).await.map(|()| Default::default())
    }

    async fn discard_changes(
        &self,
        call: &Call,
        _: discard_changes::Input,
    ) -> Result<discard_changes::Output> {
        Caller::of(call)?.session.store().discard_changes().await.map(|()| Default::default())
    }

    async fn cancel_commit(
        &self,
        call: &Call,
        input: cancel_commit::Input,
    ) -> Result<cancel_commit::Output> {
        let store = Caller::of(call)?.session.store();
        store.cancel_commit(input.persist_id.as_deref()).await.map(|()| Default::default())
    }

    async fn validate(&self, call: &Call, input: validate::Input) -> Result<validate::Output> {
        use validate::input::source::ConfigSource as Source;
        let caller = Caller::of(call)?;
        match input.source.config_source.ok_or_else(|| missing("source"))? {
            Source::Candidate => caller.validate(&Datastore::Candidate),
            Source::Running => caller.validate(&Datastore::Running),
            Source::Startup => caller.validate(&Datastore::Startup),
            Source::Config(config) => {
                caller.datastores().validate(&caller.config(&config, Content::Config)?)
            }
            Source::IetfNetconfDatastoresDatastore(identity)
            | Source::IetfNetconfNmdaDatastore(identity) => caller.validate(&datastore(identity)?),
        }
        .map(|()| Default::default())
    }
}

async fn copy(
    caller: &Caller,
    source: &Datastore,
    target: &Datastore,
    defaults: Option<WithDefaultsMode>,
) -> Result<()> {
    if source == target {
        return Err(Error::new(ErrorTag::InvalidValue, "the source and the target are the same"));
    }
    // A node that is tagged as a default goes back to being one where it is written.
    let query = query(None, defaults.filter(|&mode| mode != WithDefaultsMode::ReportAllTagged))?;
    // It is read under the writers' lock, so that no change comes between reading and writing.
    let query = if defaults.is_some() { query.config(true) } else { query };
    let content = || caller.datastores().snapshot().get(source)?.query(&query);
    if (source, target) == (&Datastore::Running, &Datastore::Startup) {
        // Saving takes only the right to run the operation (RFC 8341 section 3.2.6).
        return caller
            .session
            .store()
            .update(target, |tree| content().map(|new| *tree = new))
            .await;
    }
    caller.overwrite(target, || content().map(|new| caller.policy.readable(&new))).await
}
