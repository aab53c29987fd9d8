//! Going back to `<factory-default>` (RFC 8808).

use super::session::Session;
use super::stages::Cause;
use super::transact::{PlannedChange, Saving};
use crate::base::error::{Error, ErrorTag, Result};
use crate::datastore::builder::Settings;
use crate::datastore::names::Datastore;
use crate::datastore::task::uninterrupted;

impl Session {
    /// Makes `<running>`, the candidate and `<startup>` what `<factory-default>` is, and empties the
    /// dynamic datastores, in one transaction.
    ///
    /// # Errors
    ///
    /// If there is no such datastore; `in-use` if another session has locked one of the others, or
    /// a commit waits to be confirmed; or as [`update`](Self::update). Nothing has changed then.
    pub async fn factory_reset(&self) -> Result<()> {
        let datastores = self.datastores.clone();
        let factory = datastores.snapshot().get(&Datastore::FactoryDefault)?;
        let mut writable = datastores.datastores();
        writable.retain(Datastore::is_writable);
        let mut writer = self.turn(&writable).await?;
        if writer.unconfirmed.is_some() {
            return Err(Error::new(ErrorTag::InUse, "a commit waits to be confirmed"));
        }
        let snapshot = datastores.snapshot();
        let (settings, old) = (snapshot.settings(), &snapshot.state().config);
        let system = old.system.as_ref().map(|system| &system.tree);
        let cause = Settings::cause_of_boot(&factory, system);
        let plan = PlannedChange {
            config: old.anew(settings, factory, system, cause)?,
            // The candidate loses its changes as it does in a commit.
            source: Datastore::Candidate,
            saving: if settings.has_startup { Saving::ToStartup } else { Saving::None },
            rollback: None,
            cause: Cause::Request,
            author: Some(self.author()),
        };
        let task = async move {
            datastores.transact(&mut writer, plan).await?;
            datastores.publish(|state| writable.into_iter().for_each(|each| state.touch(each)));
            Ok(())
        };
        uninterrupted(self.datastores.spawner(), Box::pin(task)).await
    }
}
