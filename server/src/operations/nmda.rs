//! `get-data` and `edit-data` of RFC 8526.

use yang_protocol::standard::ietf_netconf_nmda::get_data::input::{
    FilterSpec, MaxDepth, OriginFilters,
};
use yang_protocol::standard::ietf_netconf_nmda::{Handler, edit_data, get_data};
use yang_runtime::datastore::Read;
use yang_runtime::{Call, Query, Result};

use super::edit::Edit;
use super::parameters::{datastore, default_operation, filter_spec, origin, query, with_status};
use super::{Caller, Standard};

impl Handler for Standard {
    async fn get_data(&self, call: &Call, input: get_data::Input) -> Result<get_data::Output> {
        let query = query(filter_spec!(input.filter_spec, FilterSpec), input.with_defaults)?;
        let mut query = input.config_filter.into_iter().fold(query, Query::config);
        if let Some(MaxDepth::Uint16(levels)) = input.max_depth {
            query = query.max_depth(levels.into());
        }
        let read = Read::new(datastore(input.datastore)?).query(query);
        let origins = |all: Vec<_>| all.into_iter().map(origin).collect::<Result<Vec<_>>>();
        let read = match input.origin_filters {
            Some(OriginFilters::OriginFilter(wanted)) => read.origins(origins(wanted)?),
            Some(OriginFilters::NegatedOriginFilter(others)) => {
                read.other_origins(origins(others)?)
            }
            None => read,
        };
        let read = if input.with_origin { read.with_origin() } else { read };
        let caller = Caller::of(call)?;
        let tree = caller.read(with_status(read, input.with_applied_cfg_metadata)?).await?;
        Ok(get_data::Output { data: caller.data(&tree)?, ..Default::default() })
    }

    async fn edit_data(&self, call: &Call, input: edit_data::Input) -> Result<edit_data::Output> {
        let default = default_operation(input.default_operation());
        let edit_data::input::EditContent::Config(content) = input.edit_content;
        let edit = Edit::new(datastore(input.datastore)?, content, default);
        Caller::of(call)?.edit(edit).await.map(|()| Default::default())
    }
}
