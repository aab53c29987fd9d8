//! Libraries side by side, as the instances of a mount point have them.

use std::collections::BTreeSet;

use yang_schema::__private::listing::{Listed, Listing};

use super::{Form, YangLibrary};

impl YangLibrary {
    /// Whether both give the same schema, wherever their modules can be fetched.
    pub(crate) fn has_schema_of(&self, other: &Self) -> bool {
        fn essence(one: &Listed) -> impl PartialEq {
            let sets = [&one.features, &one.deviations].map(BTreeSet::from_iter);
            (&one.name, &one.revision, one.is_implemented, sets)
        }
        let both = || self.modules.iter().zip(&other.modules);
        std::ptr::eq(self, other)
            || self.modules.len() == other.modules.len()
                && both().all(|(a, b)| a.0.name == b.0.name && essence(&a.0) == essence(&b.0))
    }

    /// The same without what does not bear on the schema.
    pub(crate) fn schema_alone(&self) -> Self {
        let listing = Listing { content_id: None, ..self.listing.clone() };
        Self { listing, mounts: Default::default(), mounted: Vec::new(), ..self.clone() }
    }

    /// One that has each module in its newest revision, each feature, and the deviations that are
    /// common to all. It comes with the modules whose revisions or deviations differ.
    pub(crate) fn union<'l>(all: impl Iterator<Item = &'l Self> + Clone) -> (Self, Vec<String>) {
        let mut modules: Vec<_> = all.flat_map(|one| &one.modules).map(|m| m.0.clone()).collect();
        let (mut differing, mut partial) = (BTreeSet::new(), BTreeSet::new());
        let mut first = foldhash::HashMap::default();
        for module in modules.iter().filter(|module| module.is_implemented) {
            let other: &Listed = first.entry(&module.name).or_insert(module);
            let [own, others] = [module, other].map(|one| BTreeSet::from_iter(&one.deviations));
            if module.revision != other.revision || own != others {
                differing.insert(format!("`{}`", module.name));
                partial.extend(own.symmetric_difference(&others).map(|&name| name.clone()));
            }
        }
        modules.retain(|module| !partial.contains(&module.name));
        modules.iter_mut().for_each(|module| module.deviations.retain(|by| !partial.contains(by)));
        (Self::new(Listing::of_modules(modules), Form::Complete), differing.into_iter().collect())
    }
}
