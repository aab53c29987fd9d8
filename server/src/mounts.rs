//! `/schema-mounts`, and the YANG library under each mount point (RFC 8528 section 3.3).

use yang_runtime::__private::provide_in_each;
use yang_runtime::datastore::{Datastore, Datastores};
use yang_runtime::schema::__private::listing::{Item, Listing, schema_mounts};
use yang_runtime::{Result, Tree};

/// `id` is the `content-id` of the top-level library, which changes with all that is mounted.
pub(crate) fn publish(datastores: &Datastores, id: &str) -> Result<()> {
    let schema = datastores.schema();
    if schema.find("/ietf-yang-schema-mount:schema-mounts").is_some() {
        let tree = Tree::from_json(schema, Item::to_json(&[schema_mounts(schema, None)]))?;
        datastores.push(|state| state.merge(&tree))?;
    }
    for mount in
        schema.mounts().filter(|mount| mount.point().is_config() || mount.point().is_state())
    {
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
            ("ietf-yang-library:yang-library", library),
            ("ietf-yang-library:modules-state", modules_state),
            ("ietf-yang-schema-mount:schema-mounts", schema_mounts(schema, Some(mount))),
        ];
        for (name, item) in documents {
            if let Some(node) = mount.nodes().find(|node| node.qname().as_str() == name) {
                provide_in_each(datastores, node, &Item::to_json(&[item]))?;
            }
        }
    }
    Ok(())
}
