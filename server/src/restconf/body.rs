//! Receives a request's body, within the limits.

use axum::body::{Body, HttpBody};
use axum::http::StatusCode;
use http_body_util::BodyExt;
use quick_xml::events::Event;
use yang_protocol::restconf::Media;
use yang_runtime::{Error, ErrorTag, Format};

use super::failure::{Failure, Outcome};
use super::media;
use crate::Limits;

fn malformed(message: impl Into<String>) -> Failure {
    Error::new(ErrorTag::MalformedMessage, message).into()
}

/// The body and its type; `None` if it is blank.
pub(super) async fn receive(
    mut body: Body,
    media: Option<Media>,
    limits: &Limits,
) -> Outcome<Option<(String, Media)>> {
    let (mut bytes, limit) = (Vec::new(), limits.message_size());
    let too_big = || Error::new(ErrorTag::TooBig, format!("the body is over {limit} bytes"));
    if body.size_hint().lower() > limit as u64 {
        return Err(too_big().into());
    }
    let stalled = |_| {
        let message = "the rest of the body did not come in time";
        Failure::new(StatusCode::REQUEST_TIMEOUT, ErrorTag::MalformedMessage, message)
    };
    while let Some(frame) =
        tokio::time::timeout(limits.login_time(), body.frame()).await.map_err(stalled)?
    {
        let frame = frame.map_err(|error| malformed(format!("the body is cut off: {error}")))?;
        let data = frame.data_ref().map_or(&[][..], |data| data);
        if data.len() > limit - bytes.len() {
            return Err(too_big().into());
        }
        bytes.extend_from_slice(data);
    }
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    let mut text = text.ok_or_else(|| malformed("the body is not UTF-8 text"))?;
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.trim().is_empty() {
        return Ok(None);
    }
    let media = media.ok_or_else(media::unsupported)?;
    let nests_deeper = match (media.format(), text.trim_start().chars().next()) {
        (Format::Json, Some('{')) => json_nests_deeper,
        (Format::Xml, Some('<')) => xml_nests_deeper,
        _ => return Err(malformed("the body is not what its Content-Type says")),
    };
    if nests_deeper(&text, limits.nesting()) {
        let message = format!("the body nests deeper than {} levels", limits.nesting());
        return Err(Error::new(ErrorTag::TooBig, message).into());
    }
    Ok(Some((text, media)))
}

/// Faults in the text are left to its reader, here and below.
fn json_nests_deeper(text: &str, limit: usize) -> bool {
    let (mut bytes, mut depth, mut is_in_string) = (text.bytes(), 0_usize, false);
    while let Some(byte) = bytes.next().filter(|_| depth <= limit) {
        match (byte, is_in_string) {
            (b'"', _) => is_in_string = !is_in_string,
            (b'\\', true) => _ = bytes.next(),
            (b'{' | b'[', false) => depth += 1,
            (b'}' | b']', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    depth > limit
}

fn xml_nests_deeper(text: &str, limit: usize) -> bool {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0_usize);
    loop {
        match reader.read_event() {
            Ok(Event::Start(_) | Event::Empty(_)) if depth == limit => return true,
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}
