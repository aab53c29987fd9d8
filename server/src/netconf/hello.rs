//! The exchange of capabilities (RFC 6241 section 8.1).

use yang_runtime::Result;
use yang_runtime::datastore::SessionId;

use super::framing::Framing;
use super::xml::{BASE, Scanner, leaf, malformed};

pub(super) const BASE_1_0: &str = "urn:ietf:params:netconf:base:1.0";
pub(super) const BASE_1_1: &str = "urn:ietf:params:netconf:base:1.1";

pub(super) fn capabilities(all: &[String]) -> String {
    let each: String = all.iter().map(|uri| leaf("capability", uri)).collect();
    format!("<capabilities>{each}</capabilities>")
}

pub(super) fn write(all: &[String], session: SessionId) -> String {
    format!("<hello xmlns=\"{BASE}\">{}{}</hello>", capabilities(all), leaf("session-id", session))
}

/// The framing that a client's hello calls for.
pub(super) fn read(message: &[u8], max_depth: usize) -> Result<Framing> {
    let mut scanner = Scanner::new(message, max_depth)?;
    if !scanner.child()?.is_some_and(|tag| scanner.is_base(&tag, "hello")) {
        return Err(malformed("the first message has to be a hello"));
    }
    let mut framing = None;
    while let Some(tag) = scanner.child()? {
        if scanner.is_base(&tag, "session-id") {
            return Err(malformed("a client's hello has no session-id"));
        }
        if !scanner.is_base(&tag, "capabilities") {
            scanner.text()?;
            continue;
        }
        while scanner.child()?.is_some() {
            match scanner.text()?.trim() {
                BASE_1_1 => framing = Some(Framing::Chunked),
                // Older clients give the namespace for the capability.
                BASE_1_0 | BASE => framing = framing.or(Some(Framing::EndOfMessage)),
                _ => {}
            }
        }
    }
    framing.ok_or_else(|| malformed("the hello offers neither base:1.0 nor base:1.1"))
}
