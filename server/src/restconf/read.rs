//! GET and HEAD of datastores and data (RFC 8040 section 4.3).

use axum::http::StatusCode;
use axum::response::Response;
use yang_protocol::restconf::Resource;
use yang_runtime::datastore::{Datastore, Origin, Read};
use yang_runtime::schema::NodeKind;
use yang_runtime::{Filter, Format, Query, Result, Tree, WithDefaults};

use super::conditions::{Conditions, Version};
use super::disturbed;
use super::exchange::{Exchange, data, empty};
use super::failure::{Failure, Outcome};
use super::fields;
use super::parameters::{self, Content, Parameters};
use super::target::{Base, Target};
use crate::access::Equivalent;
use crate::operations::View;
use crate::simulation::Disturbance;

pub(super) async fn get(exchange: &Exchange, target: &Target) -> Outcome<Response> {
    let (format, resource) = (exchange.format()?, &target.resource);
    let parameters = exchange.parameters(parameters::FOR_READING)?;
    if parameters.with_origin && target.datastore() != Datastore::Operational {
        return Err(Failure::invalid("`with-origin` is only for ds/ietf-datastores:operational"));
    }
    let fields = parameters.fields.as_ref().map(|text| fields::filter(resource, text));
    let (fields, datastore) = (fields.transpose()?, target.datastore());
    let has_state = match target.base {
        Base::Data => parameters.content != Content::Config,
        _ => datastore == Datastore::Operational,
    };
    let operation = if has_state { Equivalent::Get } else { Equivalent::GetConfig };
    let caller = exchange.session.admit(operation, &datastore)?;
    if exchange.session.disturb_as(operation, &datastore).await? != Disturbance::None {
        return Ok(disturbed::dropped());
    }
    let view = caller.view(&datastore)?;
    let mut tree = select(&view, target, &parameters, fields).await?;
    match resource.count(&tree) {
        0 => return Err(Failure::no_instance()),
        2.. if format == Format::Xml => {
            return Err(Failure::invalid("XML cannot hold several entries: name one, or use JSON"));
        }
        _ => {}
    }
    // Only configuration has versions.
    let has_version = datastore != Datastore::Operational && !resource.node().is_state();
    let version = has_version.then(|| Version::of(resource, &view)).transpose()?;
    let conditions = Conditions::of(&exchange.head.headers);
    if let Some(version) = &version {
        conditions.check(version)?;
        // State and statuses change under the same tag.
        if !has_state && parameters.with_status.is_none() && conditions.has(version, format) {
            return Ok(version.describe(empty(StatusCode::NOT_MODIFIED), format));
        }
    }
    if parameters.with_origin {
        inherit_origin(resource, &mut tree)?;
    }
    let response = data(StatusCode::OK, format, resource.write(&tree, format)?);
    Ok(version.iter().fold(response, |response, version| version.describe(response, format)))
}

/// The tree that the target is written from.
async fn select(
    view: &View<'_>,
    target: &Target,
    parameters: &Parameters,
    fields: Option<Filter>,
) -> Result<Tree> {
    let (resource, node) = (&target.resource, target.resource.node());
    // A leaf that is asked for by name has its default (RFC 8040 section 3.5.4), whatever the mode
    // of the server, but not in the datastores of RFC 8527 (section 3.2).
    let is_leaf = matches!(node.kind(), NodeKind::Leaf | NodeKind::LeafList);
    let has_default = is_leaf && target.base == Base::Data;
    let defaults = if has_default { WithDefaults::ReportAll } else { WithDefaults::Explicit };
    let query = Query::new()
        .filter(Filter::path(resource.path()))
        .with_defaults(parameters.with_defaults.unwrap_or(defaults));
    let narrowed = fields.into_iter().fold(query.clone(), Query::filter);
    let narrowed = parameters.depth.iter().fold(narrowed, |q, d| q.max_levels(d.get().into()));
    let tree = view.read(read(target, parameters, narrowed)).await?;
    let is_narrowed = parameters.fields.is_some()
        || parameters.content == Content::Nonconfig
        || parameters.with_status.is_some();
    if resource.count(&tree) > 0 || !is_narrowed || !node.kind().holds_data() {
        return Ok(tree);
    }
    // The parameters choose among its descendants: without any, the target is still there.
    let content = if node.is_state() { parameters.content } else { Content::All };
    let bare = Parameters { content, with_origin: parameters.with_origin, ..Parameters::default() };
    view.read(read(target, &bare, query.max_levels(1))).await
}

fn read(target: &Target, parameters: &Parameters, query: Query) -> Read {
    let read = match (&target.base, parameters.content, parameters.with_status) {
        (Base::Datastore(datastore), ..) => Read::new(datastore.clone()),
        (_, Content::Nonconfig, _) => Read::new(Datastore::Operational),
        // The draft on applied configuration reads these two as NETCONF's get-config and get.
        (_, Content::Config, Some(_)) => Read::new(Datastore::Intended),
        (_, Content::All, Some(_)) => Read::new(Datastore::Operational),
        (_, Content::Config, None) => Read::new(Datastore::Running),
        (_, Content::All, None) => Read::new(Datastore::Running).with_state(),
    };
    let mut read = read.query(match parameters.content {
        Content::All => query,
        content => query.config(content == Content::Config),
    });
    if parameters.with_origin {
        read = read.with_origin();
    }
    parameters.with_status.into_iter().fold(read, Read::with_status)
}

/// The reply lacks the nodes above the target, so their origin has to be on the target itself.
fn inherit_origin(resource: &Resource, tree: &mut Tree) -> Result<()> {
    let mut above = std::iter::successors(resource.parent(), Resource::parent);
    let origin = above.find_map(|parent| tree.annotations(parent.path()).get::<Origin>());
    let Some(origin) = origin.filter(|_| resource.node().is_config()) else { return Ok(()) };
    for path in resource.instances(tree) {
        if tree.annotations(&path).get::<Origin>().is_none() {
            tree.annotate(&path, |annotations| annotations.set::<Origin>(origin.clone()))?;
        }
    }
    Ok(())
}
