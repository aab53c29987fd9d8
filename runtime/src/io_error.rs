//! Lets handlers, providers and subscribers use `?` on I/O.

use crate::error::{Error, ErrorTag};

/// An `operation-failed` with the error's text, which a client gets to see.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorTag::OperationFailed, error.to_string())
    }
}
