//! Compiles YANG 1.1 and 1.0 modules into a [`Schema`].
//!
//! ```
//! let compiled = yang_parser::Compiler::new().module("ietf-netconf-nmda").compile()?;
//! let leaf = compiled.schema().find("/ietf-netconf-nmda:get-data/input/datastore").unwrap();
//! assert!(leaf.is_mandatory());
//! # Ok::<(), yang_parser::Error>(())
//! ```

mod compiler;
mod diagnostic;
// What is `pub` in the three stages is so for `__private` alone.
#[allow(missing_docs)]
mod library;
mod locate;
mod module_text;
mod mount;
mod parallel;
#[allow(missing_docs)]
mod resolve;
mod settings;
mod source;
mod statements;
#[allow(missing_docs)]
mod syntax;
mod yang_library;

pub use compiler::{Compilation, Compiler, Error};
pub use diagnostic::{Class, Code, Diagnostic, Label, Level};
pub use module_text::ModuleText;
pub use mount::MountedSchema;
pub use settings::LintLevel;
pub use source::Span;
pub use statements::{ParsedFile, Statement};
pub use yang_library::{LibrarySource, ListedModule, MountData, YangLibrary};
pub use yang_schema::{self as schema, Schema};

/// What the generator, the tools and the command need. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    pub use crate::compiler::{CompilerSteps, bad_request, chosen_modules, fail_if_fatal};
    pub use crate::diagnostic::{
        Report, is_always_fatal, lead_with, plain, plain_snippet, spans_of, tidy,
    };
    pub use crate::library::document::{Found, modules as modules_in_document};
    pub use crate::library::{Library, MAX_FILE_SIZE, Tier, Wanted, check_size, decode};
    pub use crate::library::{YIN_NAMESPACE, YinForm, parse_module, yin_form};
    pub use crate::locate::locate;
    pub use crate::mount::{MountSetting, excuse_absent_modules, with_mounts};
    pub use crate::parallel::parallel_map;
    pub use crate::resolve::{
        Absence, Effort, Model, Purpose, Request, Stmt, Understood, Unit, absent_module, examine,
    };
    pub use crate::settings::{Layout, Settings, Width};
    pub use crate::source::{has_module_extension, text_and_range};
    pub use crate::statements::public_statement;
    pub use crate::syntax::argument::{Form, Reference, date_arg, prefixes_in};
    pub use crate::syntax::{File, Keyword, MAX_DEPTH, double_quoted_value};
    pub use crate::yang_library::mounts::{mount_points, mounted_modules, with_mounts_of};
    pub use crate::yang_library::united;
}
