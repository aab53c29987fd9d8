//! Errors that tell nothing of what a user may not read (RFC 8341 section 3.4.3).

use yang_runtime::{Error, ErrorInfo, ErrorTag};

use super::Policy;

impl Policy {
    /// Keeps the faults in readable nodes. All others become one that is always the same, as even
    /// a tag or their number would say what exists.
    pub(crate) fn conceal(&self, error: Error) -> Error {
        if self.rules.is_none() {
            return error;
        }
        let (mut faults, hidden): (Vec<_>, Vec<_>) =
            error.split().partition(|fault| self.may_tell(fault));
        let blank = || {
            Error::new(
                ErrorTag::AccessDenied,
                "the request concerns data that the user may not access",
            )
        };
        if !hidden.is_empty() {
            let edit = hidden[0].info().iter().filter(|info| matches!(info, ErrorInfo::EditId(_)));
            faults.push(edit.cloned().fold(blank(), Error::with_info));
        }
        Error::gather(faults).err().unwrap_or_else(blank)
    }

    pub(crate) fn may_tell(&self, fault: &Error) -> bool {
        let others = fault.info().iter().filter_map(|info| match info {
            ErrorInfo::NonUnique(path) => Some(path),
            _ => None,
        });
        fault.path().into_iter().chain(others).all(|path| self.sees_path(path))
    }
}
