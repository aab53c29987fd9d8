//! The work that is measured.

pub mod builds;
pub mod changes;
pub mod compile;
pub mod constraints;
pub mod documents;
pub mod libyang;
pub mod netconf;

#[allow(dead_code)]
mod model {
    yang_runtime::include_model!();
}
