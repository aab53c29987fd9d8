//! What this server adds to the reading of a client's messages.

use std::sync::Arc;

use yang_protocol::netconf::{Framing, Hello, Request};
use yang_runtime::{Error, ErrorInfo, ErrorTag, Result, Schema};

use crate::library::has_with_defaults;

/// The framing that a client's hello calls for.
pub(super) fn hello(message: &[u8], max_depth: usize) -> Result<Framing> {
    let hello = Hello::read(message, max_depth)?;
    if hello.session_id().is_some() {
        let message = "malformed message: a client's hello has no session-id";
        return Err(Error::new(ErrorTag::MalformedMessage, message));
    }
    hello.framing()
}

pub(super) fn request(message: &[u8], schema: &Arc<Schema>, max_depth: usize) -> Request {
    let mut request = Request::read(message, schema, max_depth);
    request.operation = request.operation.map_err(|error| in_nmda_terms(error, schema));
    request
}

/// Without its feature, `with-defaults` is no parameter of `get-data`, but RFC 8526 (section 4)
/// has a tag of its own for that.
fn in_nmda_terms(error: Error, schema: &Schema) -> Error {
    let is_about_it =
        |info: &ErrorInfo| matches!(info, ErrorInfo::BadElement(name) if name == "with-defaults");
    let is_unsupported = error.tag() == ErrorTag::UnknownElement
        && !has_with_defaults(schema)
        && error.info().iter().any(is_about_it)
        && error.path().is_some_and(|path| path.to_string() == "/ietf-netconf-nmda:get-data");
    match is_unsupported {
        true => Error::new(ErrorTag::InvalidValue, "the server does not support `with-defaults`"),
        false => error,
    }
}
