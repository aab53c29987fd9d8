//! Writes instance data files (RFC 9195).

use yang_schema::__private::listing::{Item, Listed, Listing, mounted_libraries};
use yang_schema::Schema;

use crate::base::error::Result;
use crate::base::instance_data::InstanceData;
use crate::base::kinds::Format;
use crate::codec::instance_data::MODULE;
use crate::tree::Tree;

impl InstanceData {
    /// An indented file with this header and the tree. It names the tree's schema by a list of
    /// modules or, if a feature is off, a deviation applies or a schema is mounted, by a YANG library.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the content of an anydata or anyxml.
    pub fn to_text(&self, tree: &Tree, format: Format) -> Result<String> {
        let schema = tree.schema();
        let leaf = |name, text: &Option<String>| text.as_deref().map(|text| Item::leaf(name, text));
        let mut items = Vec::from_iter(leaf("name", &self.name));
        items.extend(leaf("includes-defaults", &self.includes_defaults));
        items.push(Item::container("content-schema", content_schema(schema)));
        items.extend(Item::leaf_list("description", &self.descriptions));
        items.extend(leaf("contact", &self.contact));
        items.extend(leaf("organization", &self.organization));
        items.extend(self.datastore.iter().map(|identity| {
            let namespace =
                identity.module().and_then(|name| Some(schema.module(name)?.namespace()));
            Item::identity("datastore", identity.as_str(), namespace)
        }));
        items.extend(self.revisions.iter().map(|(date, description)| {
            let leaves = [Some(Item::leaf("date", date)), leaf("description", description)];
            Item::entry("revision", leaves.into_iter().flatten())
        }));
        items.extend(leaf("timestamp", &self.timestamp));
        let (content, write): (_, fn(&[Item]) -> String) = match format {
            Format::Xml => (tree.to_xml_pretty()?, Item::to_xml),
            Format::Json => (tree.to_json_pretty()?, Item::to_json),
        };
        items.push(Item::anydata("content-data", content));
        Ok(write(&[Item::top(MODULE, "instance-data-set", items)]))
    }
}

/// A list of modules implies all features and no deviation (RFC 9195 section 2.1.2).
fn content_schema(schema: &Schema) -> Vec<Item> {
    let is_plain = schema.modules().all(|module| {
        module.features().all(|(_, is_on)| is_on) && module.deviated_by().next().is_none()
    });
    let mounts = mounted_libraries(schema);
    if !is_plain || !mounts.is_empty() {
        let library = Listing::of_schema(schema, [], Listed::of);
        return vec![Item::container(
            "inline-yang-library",
            library.trees().into_iter().chain(mounts),
        )];
    }
    let implemented = schema.modules().filter(|module| module.is_implemented());
    let names: Vec<_> = implemented.map(|module| module.to_string()).collect();
    Item::leaf_list("module", &names).collect()
}
