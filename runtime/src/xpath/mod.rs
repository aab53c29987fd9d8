//! XPath 1.0 on data trees, with the functions of RFC 7950 section 10.

mod accessible;
pub(crate) mod analysis;
mod axes;
mod evaluate;
mod functions;
mod instance;
mod jail;
mod lookup;
mod meter;
mod paths;
mod shared;
mod value;
mod veil;

pub(crate) use accessible::{Accessible, MEMBERS_PER_UNIT, conditions, is_selected};
pub(crate) use evaluate::Evaluation;
pub(crate) use instance::{Holds, Instance};
pub(crate) use meter::Meter;
pub use meter::Stop;
pub(crate) use value::Object;
pub(crate) use veil::{Judge, Veil};
