//! Work on the instances at one path, for the crates that speak protocols or make samples.
//! None of it is public API.

pub mod draft;
mod fingerprint;
mod read;
pub mod remote;
mod write;

use yang_schema::{InstanceIdentifier, Node, Schema};

use crate::base::error::Result;
use crate::tree::url;
use crate::tree::{Child, Tree, locate, path_of};

pub use self::fingerprint::{Fingerprint, fingerprint, is_shown};
pub use self::read::{deletion, empty_input, first_name, key_attribute, read_instance};
pub use self::write::{
    instance_paths, json_string, write_instance, write_output, xml_path, xml_text,
};
pub use crate::tree::url::decode as percent_decode;

/// Fails unless the schema has the path, with the keys of each entry on the way.
pub fn check_path(schema: &Schema, path: &InstanceIdentifier) -> Result<()> {
    locate(schema, path).map(drop)
}

/// The steps that a part of a URL names below `parent`.
pub fn path_from_url(parent: Node<'_>, url: &str) -> Result<InstanceIdentifier> {
    Ok(path_of(&url::parse(parent, url)?))
}

/// The URL of a path below `base`.
pub fn path_to_url(base: &str, path: &InstanceIdentifier) -> String {
    url::restconf_url(base, path)
}

/// How many instances a tree has at a path.
pub fn count_instances(tree: &Tree, path: &InstanceIdentifier) -> usize {
    match tree.select(path) {
        Ok(Some((_, Child::List(entries)))) => entries.len(),
        Ok(Some((_, Child::LeafList(values)))) => values.len(),
        Ok(Some(_)) => 1,
        _ => 0,
    }
}
