//! Discovery: the API resource and the capabilities (RFC 8040 sections 3.1, 3.3 and 9.1).

use axum::http::header::CONTENT_TYPE;
use axum::http::{Method, StatusCode};
use axum::response::Response;
use yang_protocol::__private::{Content, Item, Module, RESTCONF};
use yang_runtime::datastore::Datastore;
use yang_runtime::schema::NodeKind;
use yang_runtime::{InstanceIdentifier, Result, Tree, Value};

use super::exchange::{Exchange, with_header};
use super::failure::{Failure, Outcome};
use super::{operation, parameters};
use crate::Server;
use crate::access::Equivalent;

const HOST_META: &str = "<XRD xmlns=\"http://docs.oasis-open.org/ns/xri/xrd-1.0\">\
    <Link rel=\"restconf\" href=\"/restconf\"/></XRD>\n";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Discovery {
    HostMeta,
    Root,
    Operations,
    LibraryVersion,
}

pub(super) fn get(exchange: &Exchange, resource: Discovery) -> Outcome<Response> {
    if let Some(response) = exchange.unless_served(&[Method::GET, Method::HEAD]) {
        return Ok(response);
    }
    if resource != Discovery::HostMeta {
        exchange.session.admit(Equivalent::Get, &Datastore::Running)?;
    }
    let allowed = if resource == Discovery::Root { parameters::FOR_API } else { &[] };
    let (parameters, schema) = (exchange.parameters(allowed)?, exchange.server.schema());
    let revision = schema.module("ietf-yang-library").and_then(|module| module.revision());
    let version = revision.map(|revision| Item::text("yang-library-version", revision));
    let top = match resource {
        Discovery::HostMeta => {
            let response = Response::new(HOST_META.into());
            return Ok(with_header(response, CONTENT_TYPE, "application/xrd+xml"));
        }
        Discovery::Root => {
            let children = ["data", "operations"].map(|name| Item::container(name, Vec::new()));
            let mut children: Vec<_> = children.into_iter().chain(version).collect();
            if let Some(fields) = &parameters.fields {
                let is_child = |name: &&str| children.iter().any(|child| child.name == *name);
                if let Some(name) = fields.split(';').find(|name| !is_child(name)) {
                    return Err(Failure::invalid(format!("/restconf has no child {name:?}")));
                }
                children.retain(|child| fields.split(';').any(|name| name == child.name));
            } else if parameters.depth.is_some_and(|depth| depth.get() == 1) {
                children.clear();
            }
            Item::container("restconf", children)
        }
        Discovery::Operations => {
            let rpcs = schema.root().children().filter(|node| node.kind() == NodeKind::Rpc);
            let items = rpcs.filter(|&rpc| !operation::is_for_netconf(rpc)).map(|rpc| {
                let module = Module(rpc.module().name(), rpc.module().namespace());
                Item::new(rpc.name(), Content::Empty).of(module)
            });
            Item::container("operations", items.collect())
        }
        Discovery::LibraryVersion => {
            version.ok_or_else(|| Failure::not_found("the server has no YANG library"))?
        }
    };
    exchange.document(StatusCode::OK, &top.of(RESTCONF))
}

fn capabilities(server: &Server) -> Vec<String> {
    let own = ["defaults:1.0?basic-mode=explicit", "depth:1.0", "fields:1.0", "yang-patch:1.0"];
    let streams = if super::streams::has_streams(server) {
        vec!["filter:1.0", "replay:1.0"]
    } else {
        Vec::new()
    };
    let netconf = server.capabilities();
    let shared = netconf.iter().filter_map(|uri| {
        let rest = uri.strip_prefix("urn:ietf:params:netconf:capability:")?;
        match rest.split_once(':')?.0 {
            "with-defaults" => Some("with-defaults:1.0"),
            "with-operational-defaults" => Some("with-operational-defaults:1.0"),
            "with-applied-cfg-metadata" => Some(rest),
            _ => None,
        }
    });
    let origin = server.schema().module("ietf-origin").map(|_| "with-origin:1.0");
    let all = own.into_iter().chain(streams).chain(shared).chain(origin);
    all.map(|name| format!("urn:ietf:params:restconf:capability:{name}")).collect()
}

pub(super) fn publish_capabilities(server: &Server) -> Result<()> {
    if server.schema().module("ietf-restconf-monitoring").is_none() {
        return Ok(());
    }
    let path: InstanceIdentifier =
        "/ietf-restconf-monitoring:restconf-state/capabilities/capability".parse()?;
    let mut tree = Tree::new(server.schema());
    for uri in capabilities(server) {
        tree.set_value(&path, Value::String(uri.into()))?;
    }
    server.datastores().push(|state| state.merge(&tree))
}
