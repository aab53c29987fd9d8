//! Why a request is refused, with the status to answer it with.

use axum::http::StatusCode;
use yang_protocol::restconf::{status_code, write_errors, write_patch_status};
use yang_runtime::{Error, ErrorInfo, ErrorTag, Format, Patch, Schema};

pub(super) type Outcome<T> = Result<T, Failure>;

/// Why a request is refused.
pub(super) struct Failure {
    pub(super) status: StatusCode,
    error: Error,
}

impl Failure {
    pub(super) fn new(status: StatusCode, tag: ErrorTag, message: impl Into<String>) -> Self {
        Self { status, error: Error::new(tag, message) }
    }

    pub(super) fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, ErrorTag::InvalidValue, message)
    }

    pub(super) fn not_found(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, ErrorTag::InvalidValue, message)
    }

    /// The same for data that is absent and for data that the user may not read.
    pub(super) fn no_instance() -> Self {
        Self::not_found("the resource does not exist")
    }

    pub(super) fn report(&self, schema: &Schema, format: Format) -> String {
        write_errors(&self.error, schema, format)
    }

    /// The status and the report for a patch that failed so. What keeps it from starting is
    /// reported as for any other request.
    pub(super) fn patch_report(
        &self,
        patch: &Patch,
        schema: &Schema,
        format: Format,
    ) -> (StatusCode, String) {
        let is_of_edit = self.error.info().iter().any(|info| matches!(info, ErrorInfo::EditId(_)));
        if !is_of_edit && self.status == StatusCode::NOT_FOUND {
            return (self.status, self.report(schema, format));
        }
        // RFC 8072 section 2.2.
        let is_missing = is_of_edit && self.error.tag() == ErrorTag::DataMissing;
        let status = if is_missing { StatusCode::NOT_FOUND } else { self.status };
        (status, write_patch_status(patch, Some(&self.error), schema, format))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = StatusCode::from_u16(status_code(&error));
        Self { status: status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), error }
    }
}
