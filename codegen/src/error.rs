//! Why no code was generated.

use std::fmt;

use yang_parser::Diagnostic;

/// Why no code was generated.
///
/// `Debug` prints what `Display` does, so that `?` and `unwrap` in `build.rs` show diagnostics.
pub struct Error(Kind);

enum Kind {
    Modules(yang_parser::Error),
    Request(String),
}

impl Error {
    pub(crate) fn request(message: impl Into<String>) -> Self {
        Self(Kind::Request(message.into()))
    }

    /// The faults in the modules; none if the fault lies elsewhere.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match &self.0 {
            Kind::Modules(error) => error.diagnostics(),
            Kind::Request(_) => &[],
        }
    }

    /// Whether the options or the file system are at fault, not a module.
    pub fn is_bad_request(&self) -> bool {
        match &self.0 {
            Kind::Modules(error) => error.is_bad_request(),
            Kind::Request(_) => true,
        }
    }

    pub(crate) fn inputs(&self) -> &[std::path::PathBuf] {
        match &self.0 {
            Kind::Modules(error) => error.inputs(),
            Kind::Request(_) => &[],
        }
    }
}

impl From<yang_parser::Error> for Error {
    fn from(error: yang_parser::Error) -> Self {
        Self(Kind::Modules(error))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Modules(error) => error.fmt(f),
            Kind::Request(message) => f.write_str(message),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The prefix that `?` or `unwrap` prints would push the first diagnostic out of line.
        write!(f, "{}{self}", if self.diagnostics().is_empty() { "" } else { "\n" })
    }
}

impl std::error::Error for Error {}
