//! The notification messages, in XML (RFC 5277 section 4) and JSON (RFC 8040 section 6.4).

use std::sync::Arc;

use yang_protocol::__private::{Content, Item, Module};
use yang_protocol::netconf::write_notification;
use yang_protocol::standard::Root;
use yang_runtime::__private::follow::write_selected;
use yang_runtime::__private::{for_reply, path_to_url};
use yang_runtime::{Format, InstanceIdentifier, Placement, Reader, Result, Schema, Tree};

use super::refusal::Reason;
use super::subscription::Subscription;
use super::{Moment, PUSH, SUBSCRIBED};

const OF_PUSH: Module<'_> = Module(PUSH, "urn:ietf:params:xml:ns:yang:ietf-yang-push");
const OF_SUBSCRIBED: Module<'_> =
    Module(SUBSCRIBED, "urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications");

/// An edit of a YANG Patch, without its value.
pub(super) struct Edit {
    pub(super) operation: &'static str,
    pub(super) path: InstanceIdentifier,
    pub(super) placement: Option<Placement>,
}

/// `document` is the notification, as an element or as an object with one member.
fn envelope(format: Format, time: Moment, document: &str) -> String {
    match format {
        Format::Xml => format!(
            "<notification xmlns=\"urn:ietf:params:xml:ns:netconf:notification:1.0\">\
             <eventTime>{time}</eventTime>{document}</notification>"
        ),
        _ => {
            let rest = document.strip_prefix('{').unwrap_or(document);
            format!(r#"{{"ietf-restconf:notification":{{"eventTime":"{time}",{rest}}}"#)
        }
    }
}

fn message(subscription: &Subscription, top: &Item<'_>) -> String {
    envelope(subscription.format, Moment::now(), &top.write(Root::schema(), subscription.format))
}

fn id(subscription: &Subscription) -> Item<'static> {
    Item::new("id", Content::Number(subscription.id.0))
}

pub(super) fn event(format: Format, time: Moment, tree: &Tree) -> Result<String> {
    match format {
        Format::Xml => write_notification(&time.to_string(), tree),
        _ => Ok(envelope(format, time, &for_reply(tree, format).to_json()?)),
    }
}

/// A notification of its state (RFC 8639 section 2.7). All reasons for those are of that module.
pub(super) fn state(subscription: &Subscription, name: &str, reason: Option<Reason>) -> String {
    let reason = reason
        .map(|reason| Item::new("reason", Content::Identity(OF_SUBSCRIBED, reason.identity().1)));
    let children = [id(subscription)].into_iter().chain(reason).collect();
    message(subscription, &Item::container(name, children).of(OF_SUBSCRIBED))
}

/// One of the two of RFC 5277 section 3.3.
pub(super) fn of_replay(subscription: &Subscription, name: &str) -> String {
    let module = Module("nc-notifications", "urn:ietf:params:xml:ns:netmod:notification");
    message(subscription, &Item::container(name, Vec::new()).of(module))
}

pub(super) fn modified(schema: &Arc<Schema>, subscription: &Subscription) -> Result<String> {
    // A filter is spelled out, whether or not it has a name.
    let terms = super::state::terms(schema, subscription, false);
    let text = format!(
        "<subscription-modified xmlns=\"{}\">{terms}</subscription-modified>",
        OF_SUBSCRIBED.1
    );
    let reader = Reader::new().content(yang_runtime::Content::Notification);
    event(subscription.format, Moment::now(), &reader.read_tree(schema, text)?.value)
}

/// `push-update`.
pub(super) fn contents(
    subscription: &Subscription,
    data: &Tree,
    is_incomplete: bool,
) -> Result<String> {
    let data = for_reply(data, subscription.format);
    let text = if subscription.format == Format::Xml { data.to_xml()? } else { data.to_json()? };
    let mut children =
        vec![id(subscription), Item::new("datastore-contents", Content::Written(text))];
    children.extend(is_incomplete.then(|| Item::new("incomplete-update", Content::Empty)));
    Ok(message(subscription, &Item::container("push-update", children).of(OF_PUSH)))
}

/// `push-change-update`, with the values that `data` has.
pub(super) fn changes(
    subscription: &Subscription,
    patch_id: u32,
    edits: &[Edit],
    data: &Tree,
) -> Result<String> {
    let entry = |(number, edit): (usize, &Edit)| {
        let mut leaves = vec![
            Item::text("edit-id", number.to_string()),
            Item::text("operation", edit.operation),
            Item::text("target", path_to_url("", &edit.path)),
        ];
        if let Some(point) = edit.placement.as_ref().map(Placement::point) {
            let place = if point.is_some() { "after" } else { "first" };
            leaves.extend(point.map(|point| Item::text("point", point)));
            leaves.push(Item::text("where", place));
        }
        if !matches!(edit.operation, "delete" | "move") {
            let value = write_selected(data, &edit.path, subscription.format)?;
            leaves.extend(value.map(|text| Item::new("value", Content::Written(text))));
        }
        Ok(leaves)
    };
    let list = Content::List((1..).zip(edits).map(entry).collect::<Result<_>>()?);
    let patch = vec![Item::text("patch-id", patch_id.to_string()), Item::new("edit", list)];
    let changes = Item::container("datastore-changes", vec![Item::container("yang-patch", patch)]);
    let top = Item::container("push-change-update", vec![id(subscription), changes]);
    Ok(message(subscription, &top.of(OF_PUSH)))
}
