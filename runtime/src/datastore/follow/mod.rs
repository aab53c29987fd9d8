//! What a server needs to follow the datastores for its subscribers. None of it is public API.

mod conditions;
mod observer;
mod regions;
mod view;

use yang_schema::{InstanceIdentifier, Schema};

pub use self::observer::{Confirmation, Observer, observe};
pub use self::regions::Regions;
pub use self::view::{refresh, write_selected};
use super::snapshot::Snapshot;
use crate::base::anydata::AnyData;
pub use crate::query::scope::Scope;

/// A later snapshot has a greater number.
pub fn number(snapshot: &Snapshot) -> u64 {
    snapshot.state().number
}

/// The patterns that have a provider. What that gives changes without notice.
pub fn pulled(snapshot: &Snapshot) -> Vec<InstanceIdentifier> {
    snapshot.state().providers.iter().map(|provider| provider.path.clone()).collect()
}

/// A subtree filter in XML, whatever format it came in.
pub fn subtree_xml(schema: &Schema, filter: &AnyData) -> String {
    filter.to_fragment(schema.root()).map(|xml| xml.content.clone()).unwrap_or_default()
}
