//! What a YANG library says (RFC 8525), apart from any encoding. The compiler reads these, and both
//! it and the server write them.

mod item;
mod mounts;
mod write;

use std::cmp::Reverse;

pub use item::Item;
pub use mounts::{mounted_libraries, schema_mounts};

use crate::__private::methods::*;
use crate::{Module, Schema};

/// The name of the one module set, and of the one schema, that are written.
const COMPLETE: &str = "complete";

/// Only an implemented module can list features, so one that is imported for a feature has to be
/// listed as implemented. This set, which no schema refers to, says which those are.
pub const FOR_FEATURES: &str = "cargo-yang-imported-for-features";

/// A module or submodule, with its revision.
pub type Revised = (String, Option<String>);

/// One revision of a module.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listed {
    pub name: String,
    pub revision: Option<String>,
    pub namespace: Option<String>,
    pub is_implemented: bool,
    pub locations: Vec<String>,
    /// Each with its locations.
    pub submodules: Vec<(Revised, Vec<String>)>,
    pub features: Vec<String>,
    pub deviations: Vec<String>,
}

/// The content of `/yang-library`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    pub sets: Vec<(String, Vec<Listed>)>,
    /// Each with the names of its sets.
    pub schemas: Vec<(String, Vec<String>)>,
    /// Each as `module:identity`, with the name of its schema.
    pub datastores: Vec<(String, String)>,
    pub content_id: Option<String>,
}

impl Listed {
    /// How a library lists a module of a schema.
    pub fn of(module: Module<'_>) -> Self {
        let is_implemented =
            !module.raw().superseded && (module.is_implemented() || module.has_feature_in_use());
        let features = module.features().filter(|&(_, is_on)| is_on && is_implemented);
        // A module may deviate itself, but the library must not say so (RFC 8525 section 4).
        let deviations = module.deviated_by().filter(|by| by.name() != module.name());
        let submodule = |(name, revision): (&str, Option<&str>)| {
            ((name.into(), revision.map(Into::into)), Vec::new())
        };
        Self {
            name: module.name().into(),
            revision: module.revision().map(Into::into),
            namespace: Some(module.namespace().into()),
            is_implemented,
            locations: Vec::new(),
            submodules: module.submodules().map(submodule).collect(),
            features: features.map(|(name, _)| name.into()).collect(),
            deviations: deviations.map(|by| by.name().into()).collect(),
        }
    }
}

impl Listing {
    /// One schema of these modules, for every datastore.
    pub fn of_modules(modules: Vec<Listed>) -> Self {
        let mut modules = united(modules);
        // As they are written, so that what is read back is equal.
        modules.sort_by_key(|module| !module.is_implemented);
        Self {
            sets: vec![(COMPLETE.into(), modules)],
            schemas: vec![(COMPLETE.into(), vec![COMPLETE.into()])],
            ..Self::default()
        }
    }

    /// The library of a schema that these datastores have. `list` is [`Listed::of`], or like it.
    pub fn of_schema(
        schema: &Schema,
        datastores: impl IntoIterator<Item = String>,
        list: impl Fn(Module<'_>) -> Listed,
    ) -> Self {
        // The nodes count too, as a module under development changes without a new revision.
        Self::of_own(schema.modules(), datastores, list, &schema.encode())
    }

    /// The library of a mounted schema. `id` is the `content-id` of the top-level one.
    pub fn of_mount(
        mount: crate::Mount<'_>,
        datastores: impl IntoIterator<Item = String>,
        id: &str,
    ) -> Self {
        Self::of_own(mount.modules(), datastores, Listed::of, id.as_bytes())
    }

    fn of_own<'s>(
        own: impl Iterator<Item = Module<'s>>,
        datastores: impl IntoIterator<Item = String>,
        list: impl Fn(Module<'_>) -> Listed,
        more: &[u8],
    ) -> Self {
        let (mut modules, mut for_features) = (Vec::new(), Vec::new());
        for module in own {
            let listed = list(module);
            if listed.is_implemented && !module.is_implemented() {
                // The same entry, so that a client that reads all sets finds no contradiction.
                for_features.push(listed.clone());
            }
            modules.push(listed);
        }
        let mut listing = Self::of_modules(modules);
        if !for_features.is_empty() {
            listing.sets.push((FOR_FEATURES.into(), for_features));
        }
        listing.datastores = datastores.into_iter().map(|name| (name, COMPLETE.into())).collect();
        listing.content_id = Some(listing.digest(more));
        listing
    }

    /// An identifier of the content and of `more`, which is the same in every release of Rust.
    pub fn digest(&self, more: &[u8]) -> String {
        let text = Item::to_json(&[self.yang_library_with_id("")]);
        format!("{:016x}", twox_hash::XxHash64::oneshot(0, &[text.as_bytes(), more].concat()))
    }

    /// The modules of the schema of this name. Without one, those of all schemas.
    pub fn modules(&self, schema: Option<&str>) -> Vec<Listed> {
        let chosen = self.schemas.iter().filter(|(name, _)| schema.is_none_or(|s| s == name));
        let names: foldhash::HashSet<_> = chosen.flat_map(|(_, sets)| sets).collect();
        let sets = self.sets.iter().filter(|(name, _)| names.contains(name));
        united(sets.flat_map(|(_, modules)| modules).cloned().collect())
    }

    /// The schema of `<operational>`, which has all that the others have (RFC 8342 section 5.3), or
    /// else that of `<running>`.
    pub fn usual_schema(&self) -> Option<&str> {
        let of = |wanted: &str| self.datastores.iter().find(|(name, _)| name == wanted);
        let datastore = of("ietf-datastores:operational").or(of("ietf-datastores:running"));
        datastore.map(|(_, schema)| schema.as_str())
    }
}

/// Each revision once, by name and newest first. Of those that claim to be implemented, the newest
/// is: YANG 1.0 lets a server announce several.
fn united(mut modules: Vec<Listed>) -> Vec<Listed> {
    modules.sort_by_cached_key(|module| (module.name.clone(), Reverse(module.revision.clone())));
    let mut all = Vec::new();
    for revisions in modules.chunk_by_mut(|a, b| a.name == b.name) {
        let mut has_implemented = false;
        for same in revisions.chunk_by_mut(|a, b| a.revision == b.revision) {
            let (name, revision) = (same[0].name.clone(), same[0].revision.clone());
            let mut one = Listed { name, revision, ..Listed::default() };
            for other in same {
                one.is_implemented |= other.is_implemented && !has_implemented;
                one.namespace = one.namespace.or(other.namespace.take());
                one.locations.append(&mut other.locations);
                one.submodules.append(&mut other.submodules);
                one.features.append(&mut other.features);
                one.deviations.append(&mut other.deviations);
            }
            for list in [&mut one.locations, &mut one.features, &mut one.deviations] {
                let mut seen = foldhash::HashSet::default();
                list.retain(|item| seen.insert(item.clone()));
            }
            let mut seen = foldhash::HashSet::default();
            one.submodules.retain(|((name, _), _)| seen.insert(name.clone()));
            has_implemented |= one.is_implemented;
            all.push(one);
        }
    }
    all
}
