//! The fixed messages of a server, as a client reads them.

use serde_json::Value;
use yang_runtime::Result;

use crate::netconf::xml::{MAX_DEPTH, Scanner};
use crate::rpc_error::{RpcError, local};

fn is_json(body: &[u8]) -> bool {
    body.trim_ascii_start().starts_with(b"{")
}

/// The errors in `errors` or in a `yang-patch-status`, in XML or JSON. Any other body has none.
pub fn read_errors(body: &[u8]) -> Vec<RpcError> {
    let mut errors = Vec::new();
    if is_json(body) {
        json_errors(&serde_json::from_slice(body).unwrap_or_default(), None, &mut errors);
    } else {
        // What was read before a fault is still worth showing.
        _ = xml_errors(body, &mut errors);
    }
    errors
}

const WRAPPERS: [&str; 4] = ["errors", "yang-patch-status", "edit-status", "edit"];

fn json_errors(parent: &Value, edit: Option<&str>, errors: &mut Vec<RpcError>) {
    let edit = parent["edit-id"].as_str().or(edit);
    for (name, value) in parent.as_object().into_iter().flatten() {
        // Some servers leave out the array round a single entry.
        for entry in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            if local(name) == "error" && entry.is_object() {
                let mut error = RpcError::of_json(entry);
                error.edit_id = edit.map(Into::into);
                errors.push(error);
            } else if WRAPPERS.contains(&local(name)) {
                json_errors(entry, edit, errors);
            }
        }
    }
}

fn xml_errors(body: &[u8], errors: &mut Vec<RpcError>) -> Result<()> {
    let (mut scanner, mut depth, mut edit) = (Scanner::new(body, MAX_DEPTH)?, 0, None);
    loop {
        match scanner.child()?.map(|tag| tag.name) {
            Some("error") => {
                let mut error = RpcError::of_xml(&mut scanner, body)?;
                error.edit_id.clone_from(&edit);
                errors.push(error);
            }
            Some("edit-id") => edit = Some(scanner.text()?.trim().to_owned()),
            Some(name) if WRAPPERS.contains(&name) => depth += 1,
            Some(_) => _ = scanner.markup()?,
            None if depth > 1 => depth -= 1,
            None => return Ok(()),
        }
    }
}

/// The link to RESTCONF's root in `/.well-known/host-meta` (RFC 8040 section 3.1).
pub fn read_host_meta(body: &[u8]) -> Option<String> {
    let mut scanner = Scanner::new(body, MAX_DEPTH).ok()?;
    scanner.child().ok()?;
    while let Some(link) = scanner.child().ok()? {
        let attribute = |name| link.attributes.iter().find(|(found, _)| *found == name);
        if attribute("rel").is_some_and(|(_, relation)| relation == "restconf") {
            return attribute("href").map(|(_, target)| target.to_string());
        }
        scanner.markup().ok()?;
    }
    None
}

/// The `eventTime` of a notification, in XML or JSON.
pub fn event_time(message: &[u8]) -> Option<String> {
    if is_json(message) {
        let top: Value = serde_json::from_slice(message).ok()?;
        return top["ietf-restconf:notification"]["eventTime"].as_str().map(Into::into);
    }
    let mut scanner = Scanner::new(message, MAX_DEPTH).ok()?;
    scanner.child().ok()?;
    while scanner.child().ok()??.name != "eventTime" {
        scanner.markup().ok()?;
    }
    Some(scanner.text().ok()?.trim().into())
}

/// The text in the reply to `get-schema` (RFC 6022 section 3.1), of either protocol.
pub fn schema_text(reply: &[u8]) -> Option<String> {
    if is_json(reply) {
        let top: Value = serde_json::from_slice(reply).ok()?;
        return top["ietf-netconf-monitoring:output"]["data"].as_str().map(Into::into);
    }
    let mut scanner = Scanner::new(reply, MAX_DEPTH).ok()?;
    scanner.child().ok()?;
    scanner.child().ok()?.filter(|tag| tag.name == "data")?;
    scanner.text().ok()
}

#[cfg(test)]
mod tests {
    use yang_runtime::{Error, ErrorInfo, ErrorTag, Format, Patch};

    use super::*;
    use crate::restconf::{write_errors, write_patch_status};

    #[test]
    fn what_a_server_writes_is_read_in_both_formats() {
        let schema = crate::standard::Root::schema();
        let error = Error::new(ErrorTag::LockDenied, "it is <held>")
            .with_app_tag("mine")
            .with_info(ErrorInfo::SessionId(7))
            .with_info(ErrorInfo::EditId("second".into()));
        let patch = Patch::parse(r#"{"ietf-yang-patch:yang-patch":{"patch-id":"p"}}"#).unwrap();
        for format in [Format::Xml, Format::Json] {
            let status = |error| write_patch_status(&patch, error, schema, format);
            let bodies = [
                (write_errors(&error, schema, format), None),
                (status(Some(&error)), Some("second")),
            ];
            for (body, edit) in bodies {
                let [read] = &read_errors(body.as_bytes())[..] else { panic!("{body}") };
                assert_eq!(read.to_string(), "it is <held> (lock-denied, mine, session-id 7)");
                assert_eq!(read.edit_id.as_deref(), edit);
            }
            assert_eq!(read_errors(status(None).as_bytes()), []);
        }
    }
}
