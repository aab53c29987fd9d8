//! Errors with their status (RFC 8040 section 7), and the status of a YANG Patch (RFC 8072).

use axum::http::StatusCode;
use yang_runtime::{Error, ErrorInfo, ErrorTag, Patch};

use super::document::{Content, Item, Module, RESTCONF};

const NETCONF: Module<'_> = Module("ietf-netconf", "urn:ietf:params:xml:ns:netconf:base:1.0");
const YANG: Module<'_> = Module("yang", "urn:ietf:params:xml:ns:yang:1");
const OWN: Module<'_> = Module("cargo-yang", "urn:cargo-yang");
const YANG_PATCH: Module<'_> =
    Module("ietf-yang-patch", "urn:ietf:params:xml:ns:yang:ietf-yang-patch");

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

    pub(super) fn report(&self) -> Item<'_> {
        errors(&self.error).of(RESTCONF)
    }

    /// The status and the report for a patch that failed so. What keeps it from starting is
    /// reported as for any other request.
    pub(super) fn patch_report<'a>(&'a self, patch: &Patch) -> (StatusCode, Item<'a>) {
        let edit = self.error.info().iter().find_map(|info| match info {
            ErrorInfo::EditId(id) => Some(id),
            _ => None,
        });
        let Some(id) = edit else {
            return match self.status {
                StatusCode::NOT_FOUND => (self.status, self.report()),
                status => (status, patch_status(patch, errors(&self.error))),
            };
        };
        let entry = vec![Item::text("edit-id", id), errors(&self.error)];
        let edits = vec![Item::new("edit", Content::List(vec![entry]))];
        // RFC 8072 section 2.2.
        let is_missing = self.error.tag() == ErrorTag::DataMissing;
        let status = if is_missing { StatusCode::NOT_FOUND } else { self.status };
        (status, patch_status(patch, Item::container("edit-status", edits)))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        use ErrorTag::*;
        let status = match error.tag() {
            InUse | LockDenied | ResourceDenied | DataExists | DataMissing => StatusCode::CONFLICT,
            TooBig => StatusCode::PAYLOAD_TOO_LARGE,
            AccessDenied => StatusCode::FORBIDDEN,
            OperationNotSupported => StatusCode::NOT_IMPLEMENTED,
            // A broken constraint has an app tag (RFC 7950 section 15), and is the client's fault.
            OperationFailed if error.app_tag().is_some() => StatusCode::PRECONDITION_FAILED,
            OperationFailed | RollbackFailed => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::BAD_REQUEST,
        };
        Self { status, error }
    }
}

pub(super) fn patch_status<'a>(patch: &Patch, result: Item<'a>) -> Item<'a> {
    Item::container("yang-patch-status", vec![Item::text("patch-id", patch.id()), result])
        .of(YANG_PATCH)
}

fn errors(error: &Error) -> Item<'_> {
    let list = Content::List(error.all().map(entry).collect());
    Item::container("errors", vec![Item::new("error", list)])
}

fn entry(error: &Error) -> Vec<Item<'_>> {
    let path = error.path().filter(|path| !path.steps().is_empty());
    let layer = match error.tag() {
        ErrorTag::MalformedMessage => "rpc",
        _ if path.is_some() => "application",
        _ => "protocol",
    };
    let mut items =
        vec![Item::text("error-type", layer), Item::text("error-tag", error.tag().name())];
    items.extend(error.app_tag().map(|tag| Item::text("error-app-tag", tag)));
    items.extend(path.map(|path| Item::new("error-path", Content::Path(path))));
    items.push(Item::text("error-message", error.message()));
    let mut info: Vec<_> = error.info().iter().filter_map(detail).collect();
    // The message may be the module's, which is passed as it is (RFC 7950 section 7.5.4.1).
    if let Some(at) = error.position() {
        let place = format!("line {}, column {}", at.line, at.column);
        info.push(Item::text("position", place).of(OWN));
    }
    // JSON cannot repeat a name.
    info.dedup_by_key(|item| item.name);
    items.extend((!info.is_empty()).then(|| Item::container("error-info", info)));
    items
}

fn detail(info: &ErrorInfo) -> Option<Item<'_>> {
    Some(match info {
        ErrorInfo::BadElement(name) => Item::text("bad-element", name).of(NETCONF),
        ErrorInfo::BadAttribute(name) => Item::text("bad-attribute", name).of(NETCONF),
        ErrorInfo::SessionId(id) => Item::new("session-id", Content::Number(*id)).of(NETCONF),
        ErrorInfo::NonUnique(path) => Item::new("non-unique", Content::Path(path)).of(YANG),
        ErrorInfo::MissingChoice(name) => Item::text("missing-choice", name).of(YANG),
        _ => return None,
    })
}
