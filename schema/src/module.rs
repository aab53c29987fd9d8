//! Modules of a schema.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::__private::methods::*;
use crate::{Annotation, Extension, Identity, Node, Typedef, handle};

/// The version of the language that a module is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum YangVersion {
    /// RFC 6020.
    #[default]
    V1,
    /// RFC 7950.
    V1_1,
}

handle! {
    /// One revision of a module, with its submodules. Prints as `name@revision`.
    Module(ModuleId) in modules: ModuleRow
}

impl<'s> Module<'s> {
    /// The module's name.
    #[inline]
    pub fn name(self) -> &'s str {
        &self.raw().name
    }

    /// Its XML namespace.
    #[inline]
    pub fn namespace(self) -> &'s str {
        &self.raw().namespace
    }

    /// The prefix that it suggests for itself.
    pub fn prefix(self) -> &'s str {
        &self.raw().prefix
    }

    /// The date of its latest revision.
    pub fn revision(self) -> Option<&'s str> {
        self.raw().revision.as_deref()
    }

    /// The language version.
    pub fn yang_version(self) -> YangVersion {
        self.raw().version
    }

    /// Whether its nodes, augments and deviations are in the schema (RFC 7950 section 5.6.5).
    pub fn is_implemented(self) -> bool {
        self.raw().implemented
    }

    /// Its `description`. The schema of generated code keeps no descriptions.
    pub fn description(self) -> Option<&'s str> {
        self.schema.prose(self.raw().docs.description)
    }

    /// Its `reference`.
    pub fn reference(self) -> Option<&'s str> {
        self.schema.prose(self.raw().docs.reference)
    }

    /// The modules that it or its submodules import.
    pub fn imports(self) -> impl Iterator<Item = Module<'s>> {
        self.raw().imports.iter().map(|id| id.of(self.schema))
    }

    /// The name and revision of each submodule.
    pub fn submodules(self) -> impl Iterator<Item = (&'s str, Option<&'s str>)> {
        self.raw().submodules.iter().map(|(name, revision)| (name.as_str(), revision.as_deref()))
    }

    /// The name of each feature, and whether it is enabled.
    pub fn features(self) -> impl Iterator<Item = (&'s str, bool)> {
        self.raw().features.iter().map(|&(name, enabled)| (self.schema.text(name), enabled))
    }

    /// The modules that deviate its nodes.
    pub fn deviated_by(self) -> impl Iterator<Item = Module<'s>> {
        self.raw().deviated_by.iter().map(|id| id.of(self.schema))
    }

    /// Its top-level nodes.
    pub fn nodes(self) -> impl Iterator<Item = Node<'s>> {
        let mount = self.raw().mount;
        let all = mount.root(self.schema).children().filter(move |node| node.raw().mount == mount);
        all.filter(move |node| mount.module(node.module()) == Some(self))
    }

    /// Its top-level typedefs.
    pub fn typedefs(self) -> impl Iterator<Item = Typedef<'s>> {
        self.raw().typedefs.iter().filter_map(|id| id.of(self.schema).typedef())
    }

    /// Its identities whose features are enabled.
    pub fn identities(self) -> impl Iterator<Item = Identity<'s>> {
        self.raw().identities.iter().map(|id| id.of(self.schema)).filter(|id| id.raw().enabled)
    }

    /// Its identity of this name.
    pub fn identity(self, name: &str) -> Option<Identity<'s>> {
        let identity = self.schema.identities[self.id.index()].get(name)?.of(self.schema);
        identity.raw().enabled.then_some(identity)
    }

    /// Its annotation of this name.
    pub fn annotation(self, name: &str) -> Option<Annotation<'s>> {
        self.schema.annotations().find(|found| found.module() == self && found.name() == name)
    }

    /// The extension statements at its top level.
    pub fn extensions(self) -> impl Iterator<Item = Extension<'s>> {
        Extension::each(self.schema, &self.raw().extensions)
    }
}

/// How a module's features are used.
#[allow(missing_docs)]
pub trait ModuleFeatures {
    /// Whether the nodes of another module may depend on one of its enabled features.
    fn has_feature_in_use(self) -> bool;

    /// Whether a module of its name has this identity, at the top or in a mounted schema.
    fn has_identity_anywhere(self, name: &str) -> bool;
}

impl ModuleFeatures for Module<'_> {
    fn has_feature_in_use(self) -> bool {
        self.raw().feature_in_use
    }

    fn has_identity_anywhere(self, name: &str) -> bool {
        self.schema.identity(&crate::QName::new(self.name(), name)).is_some()
    }
}

impl fmt::Display for Module<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        self.revision().map_or(Ok(()), |revision| write!(f, "@{revision}"))
    }
}
