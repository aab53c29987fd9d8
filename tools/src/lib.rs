//! What authors do with YANG modules, as a library. It is what `cargo yang` runs.
//!
//! - [`Linter`] checks modules, with the built-in rules and with [your own](Linter::rule).
//! - [`Formatter`] lays modules out, and converts between YANG and YIN.
//! - [`Diagram`] draws the trees of RFC 8340.
//! - [`compare`] finds the changes between two revisions that RFC 7950 section 11 forbids, and
//!   [`Compat`] says which version they need.
//! - [`extract()`] takes the modules out of an RFC or Internet-Draft.
//! - [`Sampler`] makes valid documents, and [`Site`] writes documentation for a browser.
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
mod format;
mod lint;
mod lsp;
mod sample;
mod site;
mod written;

pub use compat::{Changes, Compat, Impact, Update, compare};
pub use diagram::{Diagram, Drawing};
pub use explain::explain;
pub use extract::{Extracted, Extraction, extract, extract_marked};
pub use format::{Formatter, Syntax};
pub use lint::{Findings, Linter, Modules};
pub use sample::{Sample, SampleError, Sampler};
pub use site::Site;
pub use yang_parser::{
    Class, Code, Compilation, Compiler, Diagnostic, Error, Label, Level, LintLevel, ParsedFile,
    Span, Statement, schema,
};
pub use yang_runtime::{Content, Tree};

/// What the command needs. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    pub use crate::format::laid_out;
    pub use crate::lsp::{read_frame, serve_editor};
    pub use crate::site::{RustNames, site_with_rust};
}
