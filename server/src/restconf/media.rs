//! Media types (RFC 8040 section 5.2).

use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::{HeaderMap, StatusCode};
use yang_runtime::{ErrorTag, Format};

use super::failure::{Failure, Outcome};

pub(super) const ACCEPT_PATCH: &str = "application/yang-data+json, application/yang-data+xml, \
    application/yang-patch+json, application/yang-patch+xml";

/// What a request's body is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Media {
    Data(Format),
    Patch(Format),
}

impl Media {
    pub(super) fn of(headers: &HeaderMap) -> Option<Self> {
        let name = headers.get(CONTENT_TYPE)?.to_str().ok()?.split(';').next()?;
        Some(match name.trim().to_ascii_lowercase().as_str() {
            "application/yang-data+json" => Self::Data(Format::Json),
            "application/yang-data+xml" => Self::Data(Format::Xml),
            "application/yang-patch+json" => Self::Patch(Format::Json),
            "application/yang-patch+xml" => Self::Patch(Format::Xml),
            _ => return None,
        })
    }

    pub(super) fn format(self) -> Format {
        let (Self::Data(format) | Self::Patch(format)) = self;
        format
    }
}

pub(super) fn unsupported() -> Failure {
    let message = "the Content-Type has to be application/yang-data+json or +xml, \
        or for PATCH application/yang-patch+json or +xml";
    Failure::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, ErrorTag::InvalidValue, message)
}

pub(super) fn name(format: Format) -> &'static str {
    if format == Format::Xml { "application/yang-data+xml" } else { "application/yang-data+json" }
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
            Ok(Media::of(headers).map_or(Format::Json, Media::format))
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
