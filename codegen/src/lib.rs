//! Generates typed Rust from YANG modules. The code needs only `yang-runtime`.
//!
//! In `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), yang_codegen::Error> {
//!     yang_codegen::Builder::new().search_path("yang").module("ietf-ip").generate()
//! }
//! ```
//!
//! and in the crate, `mod model { yang_runtime::include_model!(); }`.

mod builder;
mod emit;
mod error;
mod names;
mod output;
mod plan;
mod select;
mod spellings;
mod why;

pub use builder::Builder;
pub use error::Error;
pub use output::Output;
pub use yang_parser::Diagnostic;
pub use yang_parser::MountedSchema;

/// What the command needs. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    pub use crate::builder::builder;
    pub use crate::spellings::{Spelling, Spellings};
}
