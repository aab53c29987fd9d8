//! What says which schemas are mounted in another (RFC 8528 section 3.3).

use std::collections::{BTreeMap, BTreeSet};

use super::{Item, Listing};
use crate::__private::methods::*;
use crate::xpath::prefixes::with_module_names;
use crate::{Mount, Node, Schema};

/// Those directly in a mounted schema, or in the top-level one.
fn mounts_in<'s>(schema: &'s Schema, parent: Option<Mount<'s>>) -> impl Iterator<Item = Mount<'s>> {
    schema.mounts().filter(move |mount| mount.point().mounted_in() == parent)
}

/// The `/schema-mounts` of a mounted schema, or of the top-level one.
pub fn schema_mounts<'s>(schema: &'s Schema, parent: Option<Mount<'s>>) -> Item {
    let (mut prefixes, mut entries) = (BTreeSet::new(), BTreeMap::new());
    for mount in mounts_in(schema, parent) {
        let references: BTreeSet<_> =
            mount.parent_references().map(|one| one.text().to_owned()).collect();
        for reference in &references {
            with_module_names(reference, &mut |prefix, _| {
                prefixes.extend(schema.module(prefix).map(|own| (own.name(), own.namespace())));
                None
            });
        }
        let references = Vec::from_iter(references);
        let module = mount.point().module().name();
        let mut entry = vec![Item::leaf("module", module), Item::leaf("label", mount.label())];
        entry.extend((!mount.is_config()).then(|| Item::boolean("config", false)));
        entry.push(match mount.is_shared() {
            true => {
                Item::container("shared-schema", Item::leaf_list("parent-reference", &references))
            }
            false => Item::container("inline", []),
        });
        entries.insert(mount.to_string(), Item::entry("mount-point", entry));
    }
    let namespaces = prefixes.into_iter().map(|(prefix, uri)| {
        Item::entry("namespace", [Item::leaf("prefix", prefix), Item::leaf("uri", uri)])
    });
    let children = namespaces.chain(entries.into_values()).collect();
    Item::top("ietf-yang-schema-mount", "schema-mounts", children)
}

/// `/schema-mounts` and the library under each mount point, at any depth, as operational data has
/// them. A list has one entry without keys, which stands for all. Empty if nothing is mounted.
pub fn mounted_libraries(schema: &Schema) -> Vec<Item> {
    inside(schema, None)
}

fn inside<'s>(schema: &'s Schema, parent: Option<Mount<'s>>) -> Vec<Item> {
    let root = parent.map_or(schema.root(), Mount::point);
    let way_up = |mount: Mount<'s>| {
        let all = std::iter::successors(Some(mount.point()), |node| node.data_parent());
        Vec::from_iter(all.take_while(|&node| node != root))
    };
    let ways: Vec<_> = mounts_in(schema, parent).map(way_up).collect();
    if ways.is_empty() {
        return Vec::new();
    }
    let mut items = vec![schema_mounts(schema, parent)];
    items.extend(along(ways.iter().map(Vec::as_slice).collect(), None));
    items
}

/// A node for each first step of the ways, which are listed from their ends.
fn along<'s>(mut ways: Vec<&[Node<'s>]>, parent: Option<Node<'s>>) -> Vec<Item> {
    ways.retain(|way| !way.is_empty());
    ways.sort_by_key(|way| way.last().map(|node| node.id()));
    let step = |same: &[&[Node<'s>]]| {
        let node = *same.first()?.last()?;
        let mut children =
            along(same.iter().map(|way| &way[..way.len() - 1]).collect(), Some(node));
        if let Some(mount) = node.mounted() {
            children.push(Listing::of_mount(mount, [], "").yang_library());
            children.extend(inside(node.schema(), Some(mount)));
        }
        Some(Item::of_node(node, parent, children))
    };
    ways.chunk_by(|a, b| a.last() == b.last()).filter_map(step).collect()
}
