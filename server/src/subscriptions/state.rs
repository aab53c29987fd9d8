//! What `<operational>` says of streams, subscriptions and what can be followed (RFC 9196).

use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use yang_protocol::__private::leaf;
use yang_runtime::__private::follow::{pulled, subtree_xml};
use yang_runtime::__private::{json_string, xml_text};
use yang_runtime::{Format, InstanceIdentifier, Result, Schema, Trail, Tree};

use super::subscription::{Kind, Phase, Subscription};
use super::terms::{Selection, Target, Trigger};
use super::{SUBSCRIBED, implements};
use crate::{Limits, Server};

const IETF: &str = "urn:ietf:params:xml:ns:yang:";
const CAPABILITIES: &str = "ietf-notification-capabilities";

/// In hundredths of a second.
pub(super) fn shortest_period(limits: &Limits) -> u32 {
    u32::try_from(limits.shortest_period().as_millis().div_ceil(10)).unwrap_or(u32::MAX).max(1)
}

pub(crate) fn provide(server: &Server) -> Result<()> {
    type Make = fn(&Server) -> Result<Tree>;
    let all: [(&str, &str, Make); 4] = [
        ("nc-notifications", "/nc-notifications:netconf", streams_of_netconf),
        (SUBSCRIBED, "/ietf-subscribed-notifications:streams", streams),
        (SUBSCRIBED, "/ietf-subscribed-notifications:subscriptions", subscriptions),
        (CAPABILITIES, "/ietf-system-capabilities:system-capabilities", capabilities),
    ];
    for (_, path, make) in
        all.into_iter().filter(|(module, ..)| implements(server.schema(), module))
    {
        // The datastores own the provider, so a strong reference would keep the store open.
        let shared = Arc::downgrade(&server.0);
        server.datastores().provide_tree(path.parse::<InstanceIdentifier>()?, move |pull| {
            ready(shared.upgrade().map_or(Ok(pull.new_tree()), |shared| make(&Server(shared))))
        })?;
    }
    Ok(())
}

/// RFC 5277 section 3.2.5.
fn streams_of_netconf(server: &Server) -> Result<Tree> {
    let mut out =
        String::from("<netconf xmlns='urn:ietf:params:xml:ns:netmod:notification'><streams>");
    for stream in server.0.publisher.streams.iter() {
        out.extend([
            "<stream>",
            &leaf("name", &stream.name),
            &leaf("description", &stream.description),
        ]);
        out += &leaf("replaySupport", true);
        out.extend([&leaf("replayLogCreationTime", stream.created), "</stream>"]);
    }
    Tree::from_xml(server.schema(), out + "</streams></netconf>")
}

fn streams(server: &Server) -> Result<Tree> {
    let mut out = format!("<streams xmlns='{IETF}{SUBSCRIBED}'>");
    let has_replay =
        server.schema().find("/ietf-subscribed-notifications:replay-completed").is_some();
    for stream in server.0.publisher.streams.iter() {
        out.extend([
            "<stream>",
            &leaf("name", &stream.name),
            &leaf("description", &stream.description),
        ]);
        if has_replay {
            out.extend(["<replay-support/>", &leaf("replay-log-creation-time", stream.created)]);
            out.extend(stream.log.borrow().aged.map(|time| leaf("replay-log-aged-time", time)));
        }
        out += "</stream>";
    }
    Tree::from_xml(server.schema(), out + "</streams>")
}

fn subscriptions(server: &Server) -> Result<Tree> {
    let mut out = format!("<subscriptions xmlns='{IETF}{SUBSCRIBED}'>");
    for one in server.0.publisher.all(|one| !matches!(one.kind, Kind::Created(_))) {
        let session = one.session().map(|id| format!(", session {id}")).unwrap_or_default();
        // Over RESTCONF, it is not active before its GET (RFC 8650 section 3).
        let is_idle =
            one.is_suspended.load(Ordering::Relaxed) || *one.phase.borrow() == Phase::Unfetched;
        let state = if is_idle { "suspended" } else { "active" };
        out.extend([
            "<subscription>",
            &terms(server.schema(), &one, true),
            "<receivers><receiver>",
        ]);
        out += &leaf("name", format_args!("{}{session}", one.user.name()));
        out += &leaf("sent-event-records", one.sent.load(Ordering::Relaxed));
        out += &leaf("excluded-event-records", one.excluded.load(Ordering::Relaxed));
        out.extend([&leaf("state", state), "</receiver></receivers></subscription>"]);
    }
    Tree::from_xml(server.schema(), out + "</subscriptions>")
}

/// The `id` and the grouping `subscription-policy`, in XML.
pub(super) fn terms(schema: &Schema, subscription: &Subscription, names_filter: bool) -> String {
    let (terms, mut out) = (subscription.terms(), leaf("id", subscription.id.0));
    let (module, word) = terms.target.words();
    let element =
        |name: &str, content: &str| format!("<{name} xmlns='{IETF}{module}'>{content}</{name}>");
    let reference =
        if module == SUBSCRIBED { "stream-filter-name" } else { "selection-filter-ref" };
    out += &match (terms.filter_name.as_ref().filter(|_| names_filter), &terms.selection) {
        (Some(name), _) => element(reference, &xml_text(name)),
        (_, Selection::Subtree(content)) => {
            element(&format!("{word}-subtree-filter"), &subtree_xml(schema, content))
        }
        (_, Selection::XPath(text)) => element(&format!("{word}-xpath-filter"), &xml_text(text)),
        _ => String::new(),
    };
    let centiseconds = |name, time: &Duration| leaf(name, time.as_millis() / 10);
    match &terms.target {
        Target::Stream(stream, start) => {
            out += &leaf("stream", &stream.name);
            out.extend(start.map(|start| leaf("replay-start-time", start)));
        }
        Target::Datastore(datastore, trigger) => {
            let identity = datastore.identity();
            let owner = identity.module().and_then(|name| schema.module(name));
            let (namespace, name) =
                (xml_text(owner.map_or("", |own| own.namespace())), identity.name());
            out += &format!(
                "<datastore xmlns='{IETF}{module}' xmlns:d=\"{namespace}\">d:{name}</datastore>"
            );
            out += &match trigger {
                Trigger::Periodic { period, anchor } => {
                    let anchor = anchor.or(subscription.first_update.get().copied());
                    let anchor = anchor.map(|time| leaf("anchor-time", time)).unwrap_or_default();
                    element("periodic", &(centiseconds("period", period) + &anchor))
                }
                Trigger::OnChange(own) => {
                    let mut inner = centiseconds("dampening-period", &own.dampening);
                    inner += &leaf("sync-on-start", own.has_sync);
                    inner.extend(own.excluded.iter().map(|kind| leaf("excluded-change", kind)));
                    element("on-change", &inner)
                }
            };
        }
    }
    out.extend(terms.stop.map(|(time, _)| leaf("stop-time", time)));
    let encoding = if subscription.format == Format::Xml { "encode-xml" } else { "encode-json" };
    if schema
        .module(SUBSCRIBED)
        .is_some_and(|own| own.features().any(|one| one == (encoding, true)))
    {
        out += &leaf("encoding", encoding);
    }
    if let Kind::Posted { uri, .. } = &subscription.kind {
        out += &format!(
            "<uri xmlns='{IETF}ietf-restconf-subscribed-notifications'>{}</uri>",
            xml_text(uri)
        );
    }
    out
}

fn capabilities(server: &Server) -> Result<Tree> {
    let (schema, name) =
        (server.schema(), format!(r#""{CAPABILITIES}:subscription-capabilities""#));
    let entry = |path: &InstanceIdentifier| {
        let node = Trail::new(schema, path).ok().and_then(|trail| trail.node());
        let noticed = if node.is_none_or(|node| !node.is_state()) { "config-changes" } else { "" };
        let selector = json_string(&path.to_string());
        let selector = if path.steps().is_empty() { r#""/""# } else { &selector };
        format!(
            r#"{{"node-selector":{selector},{name}:{{"on-change-supported":"{noticed}","supported-excluded-change-type":["all"]}}}}"#
        )
    };
    let mut paths = pulled(&server.datastores().snapshot());
    // The first entry that fits counts.
    paths.sort_by_key(|path| (std::cmp::Reverse(path.steps().len()), path.clone()));
    let entries = Vec::from_iter(paths.iter().map(entry)).join(",");
    let (both, period) = ("config-changes state-changes", shortest_period(server.limits()));
    let text = format!(
        r#"{{"ietf-system-capabilities:system-capabilities":{{
        "datastore-capabilities":[{{"datastore":"ietf-datastores:operational","per-node-capabilities":[{entries}]}}],
        {name}:{{"periodic-notifications-supported":"{both}","minimum-update-period":{period},
        "on-change-supported":"{both}","minimum-dampening-period":0,"supported-excluded-change-type":["all"]}}}}}}"#
    );
    Tree::from_json(schema, text)
}
