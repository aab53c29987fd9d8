//! XPath 1.0 on data trees, with the functions of RFC 7950 section 10.

mod accessible;
mod axes;
mod evaluate;
mod functions;
mod instance;
mod paths;
mod value;
mod veil;

pub(crate) use accessible::{Accessible, conditions, is_selected};
pub(crate) use evaluate::Evaluation;
pub(crate) use instance::{Holds, Instance};
pub(crate) use value::Object;
pub(crate) use veil::{Judge, Veil};
