//! Media types (RFC 8040 section 5.2).

use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::{HeaderMap, StatusCode};
use yang_protocol::restconf::Media;
use yang_runtime::{ErrorTag, Format};

use super::failure::{Failure, Outcome};

pub(super) const ACCEPT_PATCH: &str = "application/yang-data+json, application/yang-data+xml, \
    application/yang-patch+json, application/yang-patch+xml";

/// What a request's body is.
pub(super) fn of_body(headers: &HeaderMap) -> Option<Media> {
    Media::parse(headers.get(CONTENT_TYPE)?.to_str().ok()?)
}

pub(super) fn unsupported() -> Failure {
    let message = "the Content-Type has to be application/yang-data+json or +xml, \
        or for PATCH application/yang-patch+json or +xml";
    Failure::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, ErrorTag::InvalidValue, message)
}

pub(super) fn name(format: Format) -> &'static str {
    Media::Data(format).name()
}

/// The format of the reply: the one that the client likes better, or else that of its request.
pub(super) fn negotiate(headers: &HeaderMap) -> Outcome<Format> {
    let lines = headers.get_all(ACCEPT).iter().filter_map(|line| line.to_str().ok());
    let ranges: Vec<_> = lines.flat_map(|line| line.split(',')).filter_map(range).collect();
    // The most specific range decides (RFC 7231 section 5.3.2).
    let quality = |format| {
        let find =
            |wanted: &&str| ranges.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        [name(format), "application/*", "*/*"].iter().find_map(find).map_or(0.0, |&(_, q)| q)
    };
    match (quality(Format::Json), quality(Format::Xml)) {
        (json, xml) if json > xml => Ok(Format::Json),
        (json, xml) if json < xml => Ok(Format::Xml),
        (both, _) if both > 0.0 || ranges.is_empty() => {
            Ok(of_body(headers).map_or(Format::Json, Media::format))
        }
        _ => Err(Failure::new(
            StatusCode::NOT_ACCEPTABLE,
            ErrorTag::InvalidValue,
            "replies are application/yang-data+json or application/yang-data+xml",
        )),
    }
}

fn range(text: &str) -> Option<(&str, f32)> {
    let mut parts = text.split(';').map(str::trim);
    let name = parts.next().filter(|name| !name.is_empty())?;
    Some((name, parts.find_map(|part| part.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0)))
}
