//! Identities and their derivation (RFC 7950 section 7.18).

use std::fmt;

use crate::__private::methods::*;
use crate::{Extension, Module, QName, Status, handle};

handle! {
    /// An `identity`. Prints as `module:name`.
    Identity(IdentityId) in identities: IdentityRow
}

impl<'s> Identity<'s> {
    /// Its name within its module.
    pub fn name(self) -> &'s str {
        self.raw().name.name()
    }

    /// Its name with its module's: the value of an `identityref`.
    pub fn qname(self) -> &'s QName {
        &self.raw().name
    }

    /// The module that defines it.
    pub fn module(self) -> Module<'s> {
        self.raw().module.of(self.schema)
    }

    /// The identities that its `base` statements name.
    pub fn bases(self) -> impl Iterator<Item = Identity<'s>> {
        self.raw().bases.iter().map(|id| id.of(self.schema))
    }

    /// Whether it is derived from `base`, in any number of steps. No identity is from itself.
    pub fn derived_from(self, base: Identity<'_>) -> bool {
        self.raw().ancestors.binary_search(&base.id).is_ok()
    }

    /// Its `status`.
    pub fn status(self) -> Status {
        self.raw().status
    }

    /// Its `description`.
    pub fn description(self) -> Option<&'s str> {
        self.schema.prose(self.raw().docs.description)
    }

    /// Its `reference`.
    pub fn reference(self) -> Option<&'s str> {
        self.schema.prose(self.raw().docs.reference)
    }

    /// Its extension statements.
    pub fn extensions(self) -> impl Iterator<Item = Extension<'s>> {
        Extension::each(self.schema, &self.raw().extensions)
    }
}

impl fmt::Display for Identity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.qname().fmt(f)
    }
}
