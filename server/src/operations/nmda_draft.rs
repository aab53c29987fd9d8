//! `get-data` and `edit-data` of `ietf-netconf-datastores`, the draft that became RFC 8526.

use yang_protocol::standard::ietf_netconf_datastores::get_data::input::FilterSpec;
use yang_protocol::standard::ietf_netconf_datastores::{Handler, edit_data, get_data};
use yang_runtime::datastore::Read;
use yang_runtime::{Call, Filter, InstanceIdentifier, Query, Result};

use super::edit::Edit;
use super::parameters::{
    datastore, default_operation, filter_spec, missing, origin, query, with_status,
};
use super::{Caller, Standard};

const NOWHERE: [InstanceIdentifier; 0] = [];

impl Handler for Standard {
    async fn get_data(&self, call: &Call, input: get_data::Input) -> Result<get_data::Output> {
        let query = query(filter_spec!(input.filter_spec, FilterSpec), input.with_defaults)?;
        // Unlike in RFC 8526, only what has the origin matches, and state data has none.
        let config = input.r#where.config.or(input.r#where.origin.as_ref().map(|_| true));
        let query = match config {
            Some(false) if input.r#where.origin.is_some() => query.filter(Filter::paths(NOWHERE)),
            config => config.into_iter().fold(query, Query::config),
        };
        let mut read = Read::new(datastore(input.source)?).query(query);
        if let Some(wanted) = input.r#where.origin {
            read = read.origins([origin(wanted)?]);
        }
        let read = if input.with_origin == Some(true) { read.with_origin() } else { read };
        let caller = Caller::of(call)?;
        let tree = caller.read(with_status(read, input.with_applied_cfg_metadata)?).await?;
        Ok(get_data::Output { data: caller.data(&tree)?, ..Default::default() })
    }

    async fn edit_data(&self, call: &Call, input: edit_data::Input) -> Result<edit_data::Output> {
        let default = default_operation(input.default_operation());
        // The draft does not make it mandatory, but gives it no default either.
        let target = datastore(input.target.ok_or_else(|| missing("target"))?)?;
        let edit_data::input::EditContent::Config(content) = input.edit_content;
        Caller::of(call)?
            .edit(Edit::new(target, content, default))
            .await
            .map(|()| Default::default())
    }
}
