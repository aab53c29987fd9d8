//! The `<notification>` element (RFC 5277 section 4).

use yang_runtime::{Format, Result, Tree};

use super::xml::leaf;

const NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";

/// The message for the notification that a tree consists of. `event_time` is a `date-and-time`.
///
/// # Errors
///
/// If the tree cannot be written as XML.
pub fn write_notification(event_time: &str, notification: &Tree) -> Result<String> {
    let (time, body) = (
        leaf("eventTime", event_time),
        yang_runtime::__private::for_reply(notification, Format::Xml).to_xml()?,
    );
    Ok(format!("<notification xmlns=\"{NAMESPACE}\">{time}{body}</notification>"))
}
