//! The standard operations, as implementations of generated handler traits.

mod base;
mod caller;
mod compare;
mod datastore_diff;
mod edit;
mod handlers;
mod nmda;
mod nmda_draft;
mod parameters;
mod rate;
#[cfg(feature = "restconf")]
mod resources;

pub(crate) use caller::{Caller, restricted};
pub(crate) use rate::Rate;
#[cfg(feature = "restconf")]
pub(crate) use resources::{Fingerprints, Saving, View};
use yang_protocol::__private::draft;
use yang_protocol::standard;
use yang_runtime::{Dispatcher, Schema};

/// The handler of every standard module. All that it needs comes with the call.
struct Standard;

/// The modules whose operations [`Standard`] handles.
const STANDARD_MODULES: [&str; 5] = [
    "ietf-netconf",
    "ietf-netconf-datastores",
    "ietf-netconf-ds-diff",
    "ietf-netconf-nmda",
    "ietf-nmda-compare",
];

const FACTORY_DEFAULT: &str = "ietf-factory-default";

/// Whether an operation is one that no application answers.
pub(crate) fn is_built_in(operation: yang_runtime::schema::Node<'_>) -> bool {
    let module = operation.module().name();
    STANDARD_MODULES.contains(&module)
        || [FACTORY_DEFAULT, "ietf-netconf-monitoring", "notifications"].contains(&module)
        || yang_modules::__private::SERVER_SUBSCRIPTIONS.contains(&module)
}

pub(crate) fn dispatcher(schema: &Schema) -> Dispatcher {
    let compare = match schema.module("ietf-nmda-compare").and_then(|module| module.revision()) {
        Some("2017-10-30") => draft::ietf_nmda_compare::dispatcher(Standard),
        _ => standard::ietf_nmda_compare::dispatcher(Standard),
    };
    compare
        .merge(standard::ietf_netconf::dispatcher(Standard))
        .merge(standard::ietf_netconf_datastores::dispatcher(Standard))
        .merge(standard::ietf_netconf_ds_diff::dispatcher(Standard))
        .merge(standard::ietf_netconf_nmda::dispatcher(Standard))
}
