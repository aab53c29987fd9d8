//! The work that is measured.

pub mod builds;
pub mod changes;
pub mod client;
pub mod compile;
pub mod constraints;
pub mod devices;
pub mod documents;
pub mod editor;
pub mod libyang;
pub mod mounts;
pub mod netconf;
pub mod plain;
pub mod push;

#[allow(dead_code)]
mod model {
    yang_runtime::include_model!();
}

#[allow(dead_code)]
mod openconfig {
    yang_runtime::include_model!("openconfig");
}
