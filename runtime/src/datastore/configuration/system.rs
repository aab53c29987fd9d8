//! Changes to `<system>` (draft-ietf-netmod-system-config).

use super::stages::Cause;
use super::transact::{PlannedChange, Saving};
use crate::base::error::Result;
use crate::datastore::Datastores;
use crate::datastore::names::Datastore;
use crate::datastore::task::uninterrupted;
use crate::tree::{Branch, Tree};

impl Datastores {
    /// Replaces the content of `<system>`, as when a card is put in. It is a transaction without
    /// an author, which no lock holds up. No subscriber may wait for it.
    ///
    /// # Errors
    ///
    /// If there is no such datastore, if `<intended>` would be invalid, or if a subscriber refuses.
    /// Nothing has changed then.
    pub async fn set_system(&self, configuration: &Tree) -> Result<()> {
        let mut system = configuration.rebound(self.schema())?;
        system.drop_reported(Branch::empty());
        let (mut writer, datastores, snapshot) =
            (self.writer().await, self.clone(), self.snapshot());
        snapshot.get(&Datastore::System)?;
        let config = snapshot.state().config.with_system(self.settings(), &system)?;
        // A commit that is not confirmed has to stay revocable.
        if let Some(rollback) = writer.rollback().filter(|tree| !tree.is_empty()) {
            config.with_running(self.settings(), rollback, Cause::Request)?;
        }
        let plan = PlannedChange {
            config,
            source: Datastore::System,
            saving: Saving::None,
            rollback: writer.rollback(),
            cause: Cause::Request,
            author: None,
        };
        let task = async move { datastores.transact(&mut writer, plan).await };
        uninterrupted(self.spawner(), Box::pin(task)).await
    }
}
