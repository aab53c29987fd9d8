//! The parameters that several operations have, in the runtime's terms.

use std::fmt::Display;

use yang_protocol::standard::ietf_netconf_with_applied_cfg_metadata::WithAppliedCfgMetadataMode;
use yang_protocol::standard::ietf_netconf_with_defaults::WithDefaultsMode;
use yang_runtime::datastore::{Datastore, Origin, Read};
use yang_runtime::{DefaultOperation, Error, ErrorInfo, ErrorTag, Filter, Query, Result};

use crate::convert;

/// The filter of a `filter-spec`, a choice that each module has a type of its own for.
macro_rules! filter_spec {
    ($spec:expr, $choice:path) => {{
        use $choice as Spec;
        $spec.map(|spec| match spec {
            Spec::SubtreeFilter(content) => yang_runtime::Filter::subtree(content),
            Spec::XpathFilter(expression) => yang_runtime::Filter::xpath(expression),
        })
    }};
}

pub(super) use filter_spec;

pub(super) fn datastore(identity: impl Display) -> Result<Datastore> {
    convert(identity).map(Datastore::from_identity)
}

pub(super) fn origin(identity: impl Display) -> Result<Origin> {
    convert(identity).map(Origin::new)
}

pub(super) fn missing(parameter: &str) -> Error {
    Error::new(ErrorTag::MissingElement, format!("the parameter `{parameter}` is missing"))
        .with_info(ErrorInfo::BadElement(parameter.into()))
}

pub(super) fn default_operation(name: impl Display) -> DefaultOperation {
    match name.to_string().as_str() {
        "replace" => DefaultOperation::Replace,
        "none" => DefaultOperation::None,
        _ => DefaultOperation::Merge,
    }
}

pub(super) fn query(filter: Option<Filter>, defaults: Option<WithDefaultsMode>) -> Result<Query> {
    let query = filter.into_iter().fold(Query::new(), Query::filter);
    Ok(query.with_defaults(defaults.map(convert).transpose()?.unwrap_or_default()))
}

pub(super) fn with_status(read: Read, mode: Option<WithAppliedCfgMetadataMode>) -> Result<Read> {
    Ok(mode.map(convert).transpose()?.into_iter().fold(read, Read::with_status))
}
