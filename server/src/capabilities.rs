//! What the server says that it can do.

use yang_runtime::datastore::{Datastore, Datastores};
use yang_runtime::schema::__private::listing::Listed;
use yang_runtime::schema::{Module, YangVersion};

use crate::library::{has_with_defaults, listed};

const PREFIX: &str = "urn:ietf:params:netconf:capability:";

pub(crate) fn of(datastores: &Datastores, content_id: &str) -> Vec<String> {
    let schema = datastores.schema();
    let implemented = |name| schema.module(name).filter(|module| module.is_implemented());
    let features =
        |name| implemented(name).into_iter().flat_map(|m| listed(m, datastores).features);
    let mut all = Vec::new();
    for feature in features("ietf-netconf") {
        let version =
            if matches!(&*feature, "confirmed-commit" | "validate") { "1.1" } else { "1.0" };
        all.push(format!("{feature}:{version}"));
    }
    if has_with_defaults(schema) {
        let others = "report-all,report-all-tagged,trim";
        all.push(format!("with-defaults:1.0?basic-mode=explicit&also-supported={others}"));
    }
    if features("ietf-netconf-nmda").any(|name| name == "with-defaults") {
        all.push("with-operational-defaults:1.0".into());
    }
    if let Some(revision) = implemented("ietf-yang-library").and_then(Module::revision) {
        all.push(format!("yang-library:1.0?revision={revision}&module-set-id={content_id}"));
        if schema.find("/ietf-yang-library:yang-library").is_some() {
            let mut uri = format!("yang-library:1.1?revision={revision}&content-id={content_id}");
            // The name that the draft before RFC 8526 has for it.
            if implemented("ietf-netconf-datastores").is_some() {
                uri.extend(["&checksum=", content_id]);
            }
            all.push(uri);
        }
    }
    if implemented("ietf-netconf-with-applied-cfg-metadata").is_some()
        && schema.module("ietf-yang-opstate-metadata").is_some()
    {
        all.push(applied_cfg_metadata(datastores));
    }
    // A module of YANG 1.1 is announced only in the library (RFC 7950 section 5.6.4).
    let modules = schema.modules().filter(|module| module.yang_version() == YangVersion::V1);
    let modules = modules.map(|module| listed(module, datastores));
    let all = all.into_iter().map(|capability| format!("{PREFIX}{capability}"));
    all.chain(modules.filter(|module| module.is_implemented).map(module_uri)).collect()
}

fn applied_cfg_metadata(datastores: &Datastores) -> String {
    let mut names = String::from("persistent,running,intended,opstate");
    for datastore in datastores.datastores() {
        if let Datastore::Dynamic(identity) = datastore {
            names.extend([",", identity.name()]);
        }
    }
    let modes = "selectively-annotate,annotate-all,annotated-diff";
    format!("with-applied-cfg-metadata:1.0?supported-datastores={names}&supported-modes={modes}")
}

/// RFC 6020 section 5.6.4.
fn module_uri(module: Listed) -> String {
    let mut uri = format!("{}?module={}", module.namespace.unwrap_or_default(), module.name);
    let parameters = [
        ("revision", module.revision.into_iter().collect()),
        ("features", module.features),
        ("deviations", module.deviations),
    ];
    for (name, values) in parameters.iter().filter(|(_, values)| !values.is_empty()) {
        uri.extend(["&", name, "=", &values.join(",")]);
    }
    uri
}
