//! The standard operations, as XML: those of RFC 8526 where the device has them, or else RFC 6241's.

use std::time::Duration;

use yang_protocol::__private::leaf;
use yang_runtime::__private::{subtree_filter, xml_text};
use yang_runtime::datastore::Datastore;
use yang_runtime::schema::Predicate;
use yang_runtime::{DefaultOperation, InstanceIdentifier, Schema, Trail, WithDefaults};

use super::Netconf;
use crate::error::{Error, ErrorKind, Result};
use crate::events::{EventStream, Trigger};
use crate::read::{Selection, Source};

const IETF: &str = "urn:ietf:params:xml:ns:yang:ietf-";

/// What a read is narrowed to on the device.
pub(crate) enum Filter {
    None,
    Subtree(String),
    /// The declarations of its prefixes, and the expression, both as XML.
    XPath(String, String),
}

impl Filter {
    /// It may select more than was asked for.
    pub(crate) fn of(netconf: &Netconf, schema: &Schema, selection: &Selection) -> Result<Self> {
        match selection {
            Selection::Path(path) => Self::of_path(schema, path),
            Selection::XPath(text) if netconf.has("xpath") => {
                Ok(Self::XPath(declarations(schema, text), xml_text(text)))
            }
            _ => Ok(Self::None),
        }
    }

    pub(crate) fn of_path(schema: &Schema, path: &InstanceIdentifier) -> Result<Self> {
        // A key or a value of a leaf-list would be a content match, which selects its siblings too.
        let is_match = Trail::new(schema, path)?.steps().last().is_some_and(|(node, predicate)| {
            node.is_key() || matches!(predicate, Predicate::Value(_))
        });
        let path = path.parent().filter(|_| is_match).unwrap_or_else(|| path.clone());
        let content = subtree_filter(schema, &path)?;
        Ok(if content.is_empty() { Self::None } else { Self::Subtree(content) })
    }

    /// As the parameter of RFC 8526, or with `prefix` of RFC 8641.
    fn parameter(&self, prefix: &str, namespace: &str) -> String {
        let element = |kind, prefixes: &str, content| {
            format!("<{prefix}{kind}-filter{namespace}{prefixes}>{content}</{prefix}{kind}-filter>")
        };
        match self {
            Self::None => String::new(),
            Self::Subtree(content) => element("subtree", "", content),
            Self::XPath(prefixes, text) => element("xpath", prefixes, text),
        }
    }

    fn element(&self) -> String {
        match self {
            Self::None => String::new(),
            Self::Subtree(content) => format!(r#"<filter type="subtree">{content}</filter>"#),
            Self::XPath(prefixes, text) => {
                format!(r#"<filter type="xpath"{prefixes} select="{text}"/>"#)
            }
        }
    }
}

/// Declares each word before a colon that is the name or the prefix of a module.
fn declarations(schema: &Schema, expression: &str) -> String {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
    let before = expression.split_inclusive(':').filter_map(|part| part.strip_suffix(':'));
    let words: std::collections::BTreeSet<_> =
        before.filter_map(|part| part.rsplit(|c| !is_in_name(c)).next()).collect();
    let declare = |word| {
        let module = schema.module(word).or_else(|| {
            let mounted = schema.mounts().flat_map(|mount| mount.modules());
            schema.modules().chain(mounted).find(|m| m.prefix() == word)
        })?;
        Some(format!(r#" xmlns:{word}="{}""#, xml_text(module.namespace())))
    };
    words.into_iter().filter_map(declare).collect()
}

/// The leaf `datastore`, with these attributes.
fn identity(datastore: &Datastore, schema: Option<&Schema>, attributes: &str) -> Result<String> {
    let name = datastore.identity();
    let namespace = match (name.module(), schema.and_then(|schema| schema.module_of(&name))) {
        (Some("ietf-datastores"), _) => Some(format!("{IETF}datastores")),
        (_, module) => module.map(|module| module.namespace()).or(name.namespace()).map(xml_text),
    };
    let unknown =
        || Error::new(ErrorKind::Usage, format!("the schema lacks the module of `{name}`"));
    let (namespace, name) = (namespace.ok_or_else(unknown)?, xml_text(name.name()));
    Ok(format!(r#"<datastore{attributes} xmlns:ds="{namespace}">ds:{name}</datastore>"#))
}

/// The element that names a datastore in RFC 6241.
fn conventional(datastore: &Datastore) -> Result<&'static str> {
    match datastore {
        Datastore::Running => Ok("<running/>"),
        Datastore::Candidate => Ok("<candidate/>"),
        Datastore::Startup => Ok("<startup/>"),
        _ => Err(Error::unsupported(format_args!("the device lacks NMDA, and so `{datastore}`"))),
    }
}

fn nmda(operation: &str, parameters: &[&str]) -> String {
    format!(r#"<{operation} xmlns="{IETF}netconf-nmda">{}</{operation}>"#, parameters.concat())
}

pub(super) fn probe() -> String {
    let running = identity(&Datastore::Running, None, "").unwrap_or_default();
    nmda("get-data", &[&running, "<subtree-filter/>"])
}

pub(crate) fn read(
    has_nmda: bool,
    source: &Source,
    schema: Option<&Schema>,
    filter: &Filter,
) -> Result<String> {
    let mode = source.defaults.map(WithDefaults::name);
    if has_nmda {
        let parameters: [&str; _] = [
            &identity(&source.datastore, schema, "")?,
            &filter.parameter("", ""),
            if source.with_origin { "<with-origin/>" } else { "" },
            &mode.map(|mode| leaf("with-defaults", mode)).unwrap_or_default(),
        ];
        return Ok(nmda("get-data", &parameters));
    }
    source.require_no_origin()?;
    let defaults = mode.map(|mode| {
        format!(r#"<with-defaults xmlns="{IETF}netconf-with-defaults">{mode}</with-defaults>"#)
    });
    let rest = filter.element() + &defaults.unwrap_or_default();
    Ok(match &source.datastore {
        Datastore::Operational => format!("<get>{rest}</get>"),
        other => {
            format!("<get-config><source>{}</source>{rest}</get-config>", conventional(other)?)
        }
    })
}

pub(crate) async fn edit(
    netconf: &Netconf,
    target: &Datastore,
    (config, default): &(yang_runtime::Tree, DefaultOperation),
) -> Result<String> {
    let is_whole = *default == DefaultOperation::Replace;
    let default = if is_whole { "<default-operation>replace</default-operation>" } else { "" };
    let (schema, config) = (config.schema(), format!("<config>{}</config>", config.to_xml()?));
    if netconf.has_nmda().await? {
        return Ok(nmda("edit-data", &[&identity(target, Some(schema), "")?, default, &config]));
    }
    let can_roll_back = netconf.has("rollback-on-error");
    let on_error =
        if can_roll_back { "<error-option>rollback-on-error</error-option>" } else { "" };
    let target = conventional(target)?;
    Ok(format!("<edit-config><target>{target}</target>{default}{on_error}{config}</edit-config>"))
}

pub(super) fn create_subscription(stream: &EventStream) -> String {
    let start = stream.start.as_ref().map(|time| leaf("startTime", time)).unwrap_or_default();
    let (namespace, stream) =
        ("urn:ietf:params:xml:ns:netconf:notification:1.0", leaf("stream", &stream.name) + &start);
    format!(r#"<create-subscription xmlns="{namespace}">{stream}</create-subscription>"#)
}

fn subscribed(operation: &str, parameters: &str) -> String {
    format!(r#"<{operation} xmlns="{IETF}subscribed-notifications">{parameters}</{operation}>"#)
}

pub(crate) fn establish_subscription(parameters: &str) -> String {
    subscribed("establish-subscription", parameters)
}

/// The parameters of that for a stream.
pub(crate) fn stream_terms(stream: &EventStream) -> String {
    let start = stream.start.as_ref().map(|time| leaf("replay-start-time", time));
    leaf("stream", &stream.name) + &start.unwrap_or_default()
}

/// The parameters of that for a datastore (RFC 8641 section 4.4.1).
pub(crate) fn subscription_terms(
    datastore: &Datastore,
    schema: &Schema,
    filter: &Filter,
    trigger: Trigger,
) -> Result<String> {
    let push = format!(r#" xmlns="{IETF}yang-push""#);
    let centiseconds = |period: Duration| {
        let count = u32::try_from(period.as_millis() / 10).ok().filter(|count| *count > 0);
        count.ok_or_else(|| Error::new(ErrorKind::Usage, "a period is from 10 ms to 497 days"))
    };
    let trigger = match trigger {
        Trigger::OnChange => format!("<on-change{push}/>"),
        Trigger::Dampened(period) => {
            format!(
                "<on-change{push}>{}</on-change>",
                leaf("dampening-period", centiseconds(period)?)
            )
        }
        Trigger::Periodic(period) => {
            format!("<periodic{push}>{}</periodic>", leaf("period", centiseconds(period)?))
        }
    };
    let target = identity(datastore, Some(schema), &push)? + &filter.parameter("datastore-", &push);
    Ok(target + &trigger)
}

pub(crate) fn delete_subscription(id: u32) -> String {
    subscribed("delete-subscription", &leaf("id", id))
}
