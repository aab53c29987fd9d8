//! `/schema-mounts`, and the YANG library under each mount point (RFC 8528 section 3.3).

use std::collections::{BTreeMap, BTreeSet};

use yang_runtime::__private::{json_string, provide_in_each};
use yang_runtime::datastore::{Datastore, Datastores};
use yang_runtime::schema::__private::lexical::with_module_names;
use yang_runtime::schema::__private::listing::{Item, Listing};
use yang_runtime::schema::{Mount, Schema};
use yang_runtime::{Result, Tree};

const MODULE: &str = "ietf-yang-schema-mount";

/// `id` is the `content-id` of the top-level library, which changes with all that is mounted.
pub(crate) fn publish(datastores: &Datastores, id: &str) -> Result<()> {
    let schema = datastores.schema();
    if schema.find("/ietf-yang-schema-mount:schema-mounts").is_some() {
        let tree = Tree::from_json(schema, schema_mounts(schema, None))?;
        datastores.push(|state| state.merge(&tree))?;
    }
    for mount in
        schema.mounts().filter(|mount| mount.point().is_config() || mount.point().is_state())
    {
        let has = |name: &str| mount.nodes().any(|node| node.qname().as_str() == name);
        let is_config = mount.nodes().any(|node| node.is_config());
        let names = datastores
            .datastores()
            .into_iter()
            .filter(|one| is_config || *one == Datastore::Operational);
        let is_known = |name: &yang_runtime::schema::QName| {
            name.module().and_then(|own| mount.module(own)?.identity(name.name())).is_some()
        };
        let names =
            names.map(|one| one.identity().clone()).filter(is_known).map(|name| name.to_string());
        let [library, modules_state] = Listing::of_mount(mount, names, id).trees();
        let documents = [
            ("ietf-yang-library:yang-library", Item::to_json(&[library])),
            ("ietf-yang-library:modules-state", Item::to_json(&[modules_state])),
            ("ietf-yang-schema-mount:schema-mounts", schema_mounts(schema, Some(mount))),
        ];
        for (_, json) in documents.iter().filter(|(name, _)| has(name)) {
            provide_in_each(datastores, mount.point(), json)?;
        }
    }
    Ok(())
}

/// The mount points of a mounted schema, or of the top-level one, in JSON.
fn schema_mounts(schema: &Schema, parent: Option<Mount<'_>>) -> String {
    let (mut prefixes, mut entries) = (BTreeSet::new(), BTreeMap::new());
    for mount in schema.mounts().filter(|mount| mount.point().mounted_in() == parent) {
        for reference in mount.parent_references() {
            with_module_names(reference.text(), &mut |prefix, _| {
                prefixes.extend(schema.module(prefix).map(|own| (own.name(), own.namespace())));
                None
            });
        }
        let references: BTreeSet<_> =
            mount.parent_references().map(|one| json_string(one.text())).collect();
        let kind = match mount.is_shared() {
            true => format!(r#""shared-schema":{{"parent-reference":[{}]}}"#, joined(references)),
            false => r#""inline":{}"#.into(),
        };
        let [module, label] = [mount.point().module().name(), mount.label()].map(json_string);
        let config = if mount.is_config() { "" } else { r#""config":false,"# };
        entries.insert(
            mount.to_string(),
            format!(r#"{{"module":{module},"label":{label},{config}{kind}}}"#),
        );
    }
    let namespaces = prefixes.into_iter().map(|(prefix, uri)| {
        format!(r#"{{"prefix":{},"uri":{}}}"#, json_string(prefix), json_string(uri))
    });
    let (namespaces, entries) = (joined(namespaces), joined(entries.into_values()));
    format!(
        r#"{{"{MODULE}:schema-mounts":{{"namespace":[{namespaces}],"mount-point":[{entries}]}}}}"#
    )
}

fn joined(all: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(all).join(",")
}
