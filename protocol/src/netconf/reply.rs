//! `<rpc-reply>` and `<rpc-error>` (RFC 6241 sections 4.2 and 4.3).

use std::cell::RefCell;
use std::collections::BTreeMap;

use yang_runtime::schema::__private::methods::*;
use yang_runtime::{Error, ErrorInfo, ErrorTag, Format, InstanceIdentifier, QName, Schema, Value};

use super::framing::Framing;
use super::xml::{BASE, YANG, leaf, printable, push_attribute, push_text};
use crate::restconf::errors::{hint, subscription_fault};

/// The layer at which a request failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The message could not be read as an operation.
    Reading,
    /// The operation failed.
    Running,
}

/// The attributes of an `<rpc>`, which its reply repeats. The default has none.
///
/// Its methods write messages without framing. They take it only to learn the version of NETCONF.
#[derive(Clone, Debug, Default)]
pub struct Envelope {
    pub(super) attributes: String,
}

impl Envelope {
    /// The `<rpc-reply>` with this XML in it, or with `<ok/>` if that is empty.
    pub fn reply(&self, content: &str) -> String {
        let content = if content.is_empty() { "<ok/>" } else { content };
        format!("<rpc-reply xmlns=\"{BASE}\"{}>{content}</rpc-reply>", self.attributes)
    }

    /// As [`reply`](Self::reply), with an `<rpc-error>` of severity `warning` for each of `warnings`.
    pub fn reply_with_warnings(
        &self,
        mut content: String,
        warnings: &[Error],
        framing: Framing,
        schema: &Schema,
    ) -> String {
        content.insert_str(
            0,
            &elements(warnings.iter(), "warning", (Stage::Running, framing), schema),
        );
        self.reply(&content)
    }

    /// The `<rpc-reply>` with an `<rpc-error>` for each fault.
    pub fn refusal(
        &self,
        error: &Error,
        stage: Stage,
        framing: Framing,
        schema: &Schema,
    ) -> String {
        self.reply(&elements(error.all(), "error", (stage, framing), schema))
    }
}

fn elements<'e>(
    faults: impl Iterator<Item = &'e Error>,
    severity: &str,
    (stage, framing): (Stage, Framing),
    schema: &Schema,
) -> String {
    let mut out = String::new();
    for fault in faults {
        let tag = match fault.tag() {
            // RFC 6241 appendix A forbids it towards a client of base:1.0.
            ErrorTag::MalformedMessage if framing != Framing::Chunked => ErrorTag::OperationFailed,
            tag => tag,
        };
        let path = fault.path().filter(|path| !path.steps().is_empty());
        out.push_str("<rpc-error>");
        out += &leaf("error-type", error_type(fault, stage));
        out += &leaf("error-tag", tag);
        out += &leaf("error-severity", severity);
        out.extend(fault.app_tag().map(|app_tag| leaf("error-app-tag", app_tag)));
        out.extend(path.and_then(|path| path_element("error-path", BASE, path, schema)));
        out.push_str("<error-message xml:lang=\"en\">");
        push_text(&mut out, &printable(fault.message()));
        out.push_str("</error-message>");
        let info: String = fault.info().iter().filter_map(|item| info(item, schema)).collect();
        if !info.is_empty() {
            out.extend(["<error-info>", &info, "</error-info>"]);
        }
        out.push_str("</rpc-error>");
    }
    out
}

fn error_type(fault: &Error, stage: Stage) -> &'static str {
    let is_of_envelope = stage == Stage::Reading && fault.path().is_none();
    match fault.tag() {
        _ if subscription_fault(fault).is_some() => "application",
        ErrorTag::MalformedMessage => "rpc",
        ErrorTag::TooBig | ErrorTag::MissingAttribute if is_of_envelope => "rpc",
        ErrorTag::LockDenied | ErrorTag::InUse | ErrorTag::OperationNotSupported => "protocol",
        _ if stage == Stage::Reading => "protocol",
        _ => "application",
    }
}

fn info(item: &ErrorInfo, schema: &Schema) -> Option<String> {
    match item {
        ErrorInfo::BadElement(name) => Some(leaf("bad-element", name)),
        ErrorInfo::BadAttribute(name) => Some(leaf("bad-attribute", name)),
        ErrorInfo::SessionId(session) => Some(leaf("session-id", session)),
        ErrorInfo::NonUnique(path) => path_element("non-unique", YANG, path, schema),
        ErrorInfo::Hint { structure, leaf, value } => {
            Some(printable(&hint(structure, leaf, value).write(schema, Format::Xml)))
        }
        ErrorInfo::MissingChoice(name) => {
            Some(format!("<missing-choice xmlns=\"{YANG}\">{name}</missing-choice>"))
        }
        _ => None,
    }
}

/// An element that holds a path. Its prefixes are the modules' names, which cannot clash.
fn path_element(
    element: &str,
    namespace: &str,
    path: &InstanceIdentifier,
    schema: &Schema,
) -> Option<String> {
    let used = RefCell::new(BTreeMap::new());
    let qualified = |name: &QName| {
        let module = schema.module_of(name).ok_or(())?;
        used.borrow_mut().insert(module.name(), module.namespace());
        Ok::<_, ()>(format!("{}:{}", module.name(), name.name()))
    };
    let mut key = |value: &Value| match value {
        Value::Identity(name) => qualified(name),
        _ => Ok(value.to_string()),
    };
    let mut text = String::new();
    path.write(&mut text, &mut |name, _| qualified(name), &mut key).ok()?;
    let mut out = format!("<{element}");
    if namespace != BASE {
        push_attribute(&mut out, "xmlns", namespace);
    }
    for (prefix, namespace) in used.into_inner() {
        push_attribute(&mut out, &format!("xmlns:{prefix}"), namespace);
    }
    out.push('>');
    push_text(&mut out, &printable(&text));
    Some(format!("{out}</{element}>"))
}
