//! The words that all other floors share: errors, annotations, anydata, the types of leaves, and
//! the sinks and sources that data goes between.

mod addresses;
pub(crate) mod annotations;
pub(crate) mod anydata;
pub(crate) mod attributes;
pub(crate) mod bit_set;
pub(crate) mod error;
pub mod inet;
pub(crate) mod instance_data;
pub(crate) mod json;
pub(crate) mod kinds;
pub(crate) mod macros;
pub(crate) mod scalar;
pub(crate) mod stream;
