//! Compiles YANG 1.1 and 1.0 modules into a [`Schema`].
//!
//! ```
//! let compiled = yang_parser::Compiler::new().module("ietf-netconf-nmda").compile()?;
//! let leaf = compiled.schema().find("/ietf-netconf-nmda:get-data/input/datastore").unwrap();
//! assert!(leaf.is_mandatory());
//! # Ok::<(), yang_parser::Error>(())
//! ```

mod compat;
mod compiler;
mod diagnostic;
mod diagram;
mod extract;
mod lint;
mod parallel;
mod resolve;
mod settings;
mod source;
mod syntax;

pub use compiler::{Compilation, Compiler, Error};
pub use diagnostic::{Class, Code, Diagnostic, Label, Level};
#[doc(hidden)]
pub use parallel::parallel_map;
#[doc(hidden)]
pub use settings::Settings;
pub use source::ModuleText;
pub use yang_schema::{self as schema, Schema};

/// What the subcommands of `cargo yang` that examine modules are made of. Not a stable interface.
#[doc(hidden)]
pub mod inspect {
    pub use crate::compat::compare;
    pub use crate::diagnostic::{explain, plain, plain_snippet};
    pub use crate::diagram::Diagram;
    pub use crate::extract::{Extracted, extract};
    pub use crate::lint::{LintLevel, Linter};
    pub use crate::source::MAX_FILE_SIZE;
}
