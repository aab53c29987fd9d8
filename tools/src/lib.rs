//! What authors do with YANG modules, as a library. It is what `cargo yang` runs.
//!
//! - [`Linter`] checks modules, with the built-in rules and with [your own](Linter::rule).
//! - [`Diagram`] draws the trees of RFC 8340.
//! - [`compare`] finds the changes between two revisions that RFC 7950 section 11 forbids.
//! - [`extract()`] takes the modules out of an RFC or Internet-Draft.
//!
//! ```
//! use yang_tools::{Compiler, Linter};
//!
//! let text = "module a { namespace urn:a; prefix a; leaf mtu { type uint61; } }";
//! let found = Linter::new(Compiler::new().source("a.yang", text)).run();
//! assert_eq!(found[0].name(), "unknown-type");
//! ```

mod compat;
mod diagram;
mod explain;
mod extract;
mod lint;

pub use compat::compare;
pub use diagram::{Diagram, Drawing};
pub use explain::explain;
pub use extract::{Extracted, Extraction, extract};
pub use lint::{Findings, Linter, Modules};
pub use yang_parser::{
    Class, Code, Compiler, Diagnostic, Error, Label, Level, LintLevel, ParsedFile, Span, Statement,
    schema,
};
