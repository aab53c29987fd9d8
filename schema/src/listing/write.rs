//! A listing as the two trees of `ietf-yang-library`.

use super::{Item, Listed, Listing};

const MODULE: &str = "ietf-yang-library";

impl Listing {
    /// Both trees: the module makes a leaf of each mandatory.
    pub fn trees(&self) -> [Item; 2] {
        [self.yang_library(), self.modules_state()]
    }

    /// `/yang-library`.
    pub fn yang_library(&self) -> Item {
        self.yang_library_with_id(&self.id())
    }

    fn id(&self) -> String {
        self.content_id.clone().unwrap_or_else(|| self.digest(&[]))
    }

    pub(super) fn yang_library_with_id(&self, id: &str) -> Item {
        let mut children = Vec::new();
        for (name, modules) in &self.sets {
            let of_kind = |kind| modules.iter().filter(move |module| module.is_implemented == kind);
            let entries = of_kind(true).chain(of_kind(false)).map(module_of_set);
            children.push(Item::entry("module-set", named(name).chain(entries)));
        }
        for (name, sets) in &self.schemas {
            let sets = Item::leaf_list("module-set", sets);
            children.push(Item::entry("schema", named(name).chain(sets)));
        }
        for (identity, schema) in &self.datastores {
            let mut modules = self.sets.iter().flat_map(|(_, modules)| modules);
            let module = modules.find(|module| identity.split(':').next() == Some(&module.name));
            let name =
                Item::identity("name", identity, module.and_then(|m| m.namespace.as_deref()));
            children.push(Item::entry("datastore", [name, Item::leaf("schema", schema)]));
        }
        children.push(Item::leaf("content-id", id));
        Item::top(MODULE, "yang-library", children)
    }

    /// `/modules-state`, for readers older than RFC 8525.
    pub fn modules_state(&self) -> Item {
        let modules = self.modules(self.usual_schema());
        let implemented = modules.iter().filter(|module| module.is_implemented);
        let revisions: foldhash::HashMap<_, _> =
            implemented.map(|module| (&module.name, module.revision.as_deref())).collect();
        let mut children = vec![Item::leaf("module-set-id", &self.id())];
        for module in &modules {
            let location = |all: &[String]| all.first().map(|url| Item::leaf("schema", url));
            let mut entry: Vec<_> = keyed(&module.name, module.revision.as_deref()).collect();
            entry.extend(location(&module.locations).into_iter().chain(namespace(module)));
            entry.extend(Item::leaf_list("feature", &module.features));
            for by in &module.deviations {
                entry.push(Item::entry("deviation", keyed(by, revisions.get(by).and_then(|r| *r))));
            }
            let conformance = if module.is_implemented { "implement" } else { "import" };
            entry.push(Item::leaf("conformance-type", conformance));
            for ((name, revision), locations) in &module.submodules {
                let leaves = keyed(name, revision.as_deref()).chain(location(locations));
                entry.push(Item::entry("submodule", leaves));
            }
            children.push(Item::entry("module", entry));
        }
        Item::top(MODULE, "modules-state", children)
    }
}

fn module_of_set(module: &Listed) -> Item {
    let mut entry: Vec<_> = match module.is_implemented {
        true => dated(&module.name, module.revision.as_deref()).collect(),
        false => keyed(&module.name, module.revision.as_deref()).collect(),
    };
    entry.extend(namespace(module));
    entry.extend(Item::leaf_list("location", &module.locations));
    for ((name, revision), locations) in &module.submodules {
        let leaves = dated(name, revision.as_deref()).chain(Item::leaf_list("location", locations));
        entry.push(Item::entry("submodule", leaves));
    }
    if !module.is_implemented {
        return Item::entry("import-only-module", entry);
    }
    entry.extend(Item::leaf_list("feature", &module.features));
    entry.extend(Item::leaf_list("deviation", &module.deviations));
    Item::entry("module", entry)
}

fn named(name: &str) -> impl Iterator<Item = Item> + use<> {
    std::iter::once(Item::leaf("name", name))
}

fn dated(name: &str, revision: Option<&str>) -> impl Iterator<Item = Item> + use<> {
    named(name).chain(revision.map(|date| Item::leaf("revision", date)))
}

/// A key cannot be left out, so the lack of a revision is an empty string.
fn keyed(name: &str, revision: Option<&str>) -> impl Iterator<Item = Item> + use<> {
    dated(name, Some(revision.unwrap_or_default()))
}

fn namespace(module: &Listed) -> Option<Item> {
    module.namespace.as_deref().map(|namespace| Item::leaf("namespace", namespace))
}
