//! Errors with their status (RFC 8040 section 7), and the status of a YANG Patch (RFC 8072).

use yang_runtime::{Error, ErrorInfo, ErrorTag, Format, Patch, QName, Schema, Value};

use super::document::{Content, Item, Module, RESTCONF};

const NETCONF: Module<'_> = Module("ietf-netconf", "urn:ietf:params:xml:ns:netconf:base:1.0");
const YANG: Module<'_> = Module("yang", "urn:ietf:params:xml:ns:yang:1");
const PUSH: Module<'_> = Module("ietf-yang-push", "urn:ietf:params:xml:ns:yang:ietf-yang-push");
const SUBSCRIBED: Module<'_> = Module(
    "ietf-subscribed-notifications",
    "urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications",
);
const OWN: Module<'_> = Module("cargo-yang", "urn:cargo-yang");
const YANG_PATCH: Module<'_> =
    Module("ietf-yang-patch", "urn:ietf:params:xml:ns:yang:ietf-yang-patch");

/// The HTTP status that goes with an error (RFC 8040 section 7).
pub fn status_code(error: &Error) -> u16 {
    use ErrorTag::*;
    match error.tag() {
        // RFC 8650 section 3.3.
        InvalidValue
            if subscription_fault(error).is_some_and(|name| name.starts_with("no-such-")) =>
        {
            404
        }
        OperationFailed if subscription_fault(error).is_some() => 500,
        InUse | LockDenied | ResourceDenied | DataExists | DataMissing => 409,
        TooBig => 413,
        AccessDenied => 403,
        OperationNotSupported => 501,
        // A broken constraint has an app tag (RFC 7950 section 15), and is the client's fault.
        OperationFailed if error.app_tag().is_some() => 412,
        OperationFailed | RollbackFailed => 500,
        _ => 400,
    }
}

/// The body that reports an error: `errors`, with an entry for each fault.
pub fn write_errors(error: &Error, schema: &Schema, format: Format) -> String {
    errors(error).of(RESTCONF).write(schema, format)
}

/// The `yang-patch-status` of a patch that has succeeded, or has failed with this error.
pub fn write_patch_status(
    patch: &Patch,
    error: Option<&Error>,
    schema: &Schema,
    format: Format,
) -> String {
    let result = match error.map(|error| (error, failed_edit(error))) {
        None => Item::new("ok", Content::Empty),
        Some((error, None)) => errors(error),
        Some((error, Some(id))) => {
            let entry = vec![Item::text("edit-id", id), errors(error)];
            Item::container("edit-status", vec![Item::new("edit", Content::List(vec![entry]))])
        }
    };
    let children = vec![Item::text("patch-id", patch.id()), result];
    Item::container("yang-patch-status", children).of(YANG_PATCH).write(schema, format)
}

fn failed_edit(error: &Error) -> Option<&str> {
    error.info().iter().find_map(|info| match info {
        ErrorInfo::EditId(id) => Some(id.as_str()),
        _ => None,
    })
}

fn errors(error: &Error) -> Item<'_> {
    let list = Content::List(error.all().map(entry).collect());
    Item::container("errors", vec![Item::new("error", list)])
}

fn entry(error: &Error) -> Vec<Item<'_>> {
    let path = error.path().filter(|path| !path.steps().is_empty());
    let layer = match error.tag() {
        ErrorTag::MalformedMessage => "rpc",
        _ if path.is_some() || subscription_fault(error).is_some() => "application",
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
        ErrorInfo::Hint { structure, leaf, value } => hint(structure, leaf, value),
        _ => return None,
    })
}

/// The identity with which RFC 8639 or RFC 8641 names a fault.
pub(crate) fn subscription_fault(error: &Error) -> Option<&str> {
    let (module, name) = error.app_tag()?.split_once(':')?;
    [SUBSCRIBED.0, PUSH.0].contains(&module).then_some(name)
}

pub(crate) fn hint<'e>(structure: &'e QName, leaf: &'e str, value: &Value) -> Item<'e> {
    let module = if structure.module() == Some(PUSH.0) { PUSH } else { SUBSCRIBED };
    let content = match value {
        Value::Uint32(number) => Content::Number(*number),
        other => Content::Text(other.to_string()),
    };
    Item::container(structure.name(), vec![Item::new(leaf, content)]).of(module)
}
