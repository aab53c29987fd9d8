//! What a URL names (RFC 8040 section 3, RFC 8527 section 3.1).

use axum::http::Method;
use yang_protocol::restconf::Resource;
use yang_runtime::__private::percent_decode;
use yang_runtime::ErrorTag;
use yang_runtime::datastore::Datastore;
use yang_runtime::schema::NodeKind;

use super::failure::{Failure, Outcome};
use crate::Server;

/// What lies directly below `/restconf`.
#[derive(PartialEq)]
pub(super) enum Base {
    /// `<running>` together with the state data.
    Data,
    Datastore(Datastore),
    Operations,
}

pub(super) struct Target {
    pub(super) base: Base,
    pub(super) resource: Resource,
}

fn split(path: &str) -> (&str, &str) {
    path.split_once('/').unwrap_or((path, ""))
}

impl Target {
    pub(super) fn parse(server: &Server, path: &str) -> Outcome<Self> {
        let (base, rest) = match split(path.strip_prefix("/restconf/").unwrap_or_default()) {
            ("data", rest) => (Base::Data, rest),
            ("operations", rest) => (Base::Operations, rest),
            ("ds", rest) => {
                let (name, rest) = split(rest);
                let name = percent_decode(name).unwrap_or_default();
                let mut all = server.datastores().datastores().into_iter();
                let found = all.find(|datastore| datastore.identity().as_str() == name);
                let missing = || Failure::not_found(format!("there is no datastore {name:?}"));
                (Base::Datastore(found.ok_or_else(missing)?), rest)
            }
            _ => return Err(Failure::not_found("/restconf has data, ds and operations")),
        };
        let resource =
            Resource::parse(server.schema(), rest).map_err(|error| match error.tag() {
                ErrorTag::UnknownElement => Failure::not_found(error.message()),
                _ => error.into(),
            })?;
        let is_rpc = resource.node().parent().is_some_and(|node| node.kind() == NodeKind::Rpc);
        if is_rpc != (base == Base::Operations) {
            return Err(Failure::not_found("RPCs, and only they, are under /restconf/operations"));
        }
        Ok(Self { base, resource })
    }

    pub(super) fn is_operation(&self) -> bool {
        self.resource.node().kind() == NodeKind::Input
    }

    /// Where its configuration is.
    pub(super) fn datastore(&self) -> Datastore {
        match &self.base {
            Base::Datastore(datastore) => datastore.clone(),
            Base::Data | Base::Operations => Datastore::Running,
        }
    }

    /// The URL of a resource beside it.
    pub(super) fn url_of(&self, resource: &Resource) -> String {
        match &self.base {
            Base::Datastore(datastore) => {
                resource.url(&format!("/restconf/ds/{}", datastore.identity()))
            }
            Base::Data | Base::Operations => resource.url("/restconf/data"),
        }
    }

    /// Those that it has beside OPTIONS.
    pub(super) fn methods(&self) -> Vec<Method> {
        let node = self.resource.node();
        if self.is_operation() {
            return match &self.base {
                Base::Datastore(datastore) if *datastore != Datastore::Operational => Vec::new(),
                _ => vec![Method::POST],
            };
        }
        let mut methods = vec![Method::GET, Method::HEAD];
        if self.datastore().is_writable() && !node.is_state() {
            methods.extend(node.kind().holds_data().then_some(Method::POST));
            methods.extend([Method::PUT, Method::PATCH]);
            methods.extend((node.kind() != NodeKind::Root).then_some(Method::DELETE));
        }
        methods
    }
}
