//! The YANG library (RFC 8525).

use yang_modules::__private::{SUBSCRIBED, SUBSCRIBED_FEATURES};
use yang_runtime::datastore::{Datastore, Datastores};
use yang_runtime::schema::__private::listing::{Item, Listed, Listing};
use yang_runtime::schema::Module;
use yang_runtime::{Result, Schema, Tree};

/// The capability and the feature of that name go together (RFC 8526 section 4).
pub(crate) fn has_with_defaults(schema: &Schema) -> bool {
    let implemented = |name| schema.module(name).filter(|module| module.is_implemented());
    implemented("ietf-netconf-with-defaults").is_some()
        && implemented("ietf-netconf-nmda")
            .is_none_or(|nmda| nmda.features().any(|feature| feature == ("with-defaults", true)))
}

/// A module with the features that are on and work, whatever else the schema was compiled with.
pub(crate) fn listed(module: Module<'_>, datastores: &Datastores) -> Listed {
    let mut listed = Listed::of(module);
    listed.features.retain(|name| match (module.name(), name.as_str()) {
        ("ietf-netconf", "startup") => datastores.datastores().contains(&Datastore::Startup),
        ("ietf-netconf", name) => yang_modules::__private::SERVER_FEATURES.contains(&name),
        ("ietf-netconf-nmda", "with-defaults") => has_with_defaults(datastores.schema()),
        (SUBSCRIBED, name) => SUBSCRIBED_FEATURES.contains(&name),
        _ => true,
    });
    listed
}

/// Puts the library into `<operational>`, if the schema has it. Returns its `content-id`.
pub(crate) fn publish(datastores: &Datastores) -> Result<String> {
    let schema = datastores.schema();
    let identities = datastores.datastores().into_iter().map(|datastore| datastore.identity());
    let known = identities.filter(|identity| schema.identity(identity).is_some());
    let names = known.map(|identity| identity.to_string());
    let listing = Listing::of_schema(schema, names, |module| listed(module, datastores));
    let paths = ["/ietf-yang-library:yang-library", "/ietf-yang-library:modules-state"];
    let trees = listing.trees().into_iter().zip(paths);
    let trees: Vec<_> =
        trees.filter_map(|(tree, path)| schema.find(path).and(Some(tree))).collect();
    let tree = Tree::from_json(schema, Item::to_json(&trees))?;
    datastores.push(|state| state.merge(&tree))?;
    let id = listing.content_id.unwrap_or_default();
    crate::mounts::publish(datastores, &id)?;
    Ok(id)
}
