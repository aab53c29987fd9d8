//! Extension statements, and the annotations that `md:annotation` defines.

use std::fmt;

use crate::__private::methods::*;
use crate::raw::ExtensionRow;
use crate::{Module, QName, Schema, Status, Type, handle};

/// An extension statement as it was written, or a statement inside one.
#[derive(Clone, Copy)]
pub struct Extension<'s> {
    schema: &'s Schema,
    row: &'s ExtensionRow,
}

impl<'s> Extension<'s> {
    pub(crate) fn each(schema: &'s Schema, rows: &'s [ExtensionRow]) -> impl Iterator<Item = Self> {
        rows.iter().map(move |row| Self { schema, row })
    }

    /// The module that defines the extension; `None` for a YANG statement inside an extension.
    pub fn module(self) -> Option<Module<'s>> {
        Some(self.row.module?.of(self.schema))
    }

    /// The keyword, without its prefix.
    pub fn keyword(self) -> &'s str {
        self.schema.text(self.row.keyword)
    }

    /// The argument.
    pub fn argument(self) -> Option<&'s str> {
        Some(self.schema.text(self.row.argument?))
    }

    /// The substatements.
    pub fn substatements(self) -> impl Iterator<Item = Extension<'s>> {
        Self::each(self.schema, &self.row.substatements)
    }
}

impl fmt::Debug for Extension<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(module) = self.module() {
            write!(f, "{}:", module.name())?;
        }
        f.write_str(self.keyword())?;
        self.argument().map_or(Ok(()), |argument| write!(f, " {argument:?}"))
    }
}

handle! {
    /// The definition of a metadata annotation (RFC 7952). Prints as `module:name`.
    Annotation(AnnotationId) in annotations: AnnotationRow
}

impl<'s> Annotation<'s> {
    /// Its name within its module.
    pub fn name(self) -> &'s str {
        self.raw().name.name()
    }

    /// Its name with its module's.
    pub fn qname(self) -> &'s QName {
        &self.raw().name
    }

    /// The module that defines it.
    pub fn module(self) -> Module<'s> {
        self.raw().module.of(self.schema)
    }

    /// The type of its value.
    pub fn ty(self) -> Type<'s> {
        self.raw().ty.of(self.schema)
    }

    /// Its `units`.
    pub fn units(self) -> Option<&'s str> {
        Some(self.schema.text(self.raw().units?))
    }

    /// Its `status`.
    pub fn status(self) -> Status {
        self.raw().status
    }

    /// Its `description`.
    pub fn description(self) -> Option<&'s str> {
        self.schema.prose(self.raw().docs.description)
    }
}

impl fmt::Display for Annotation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.qname().fmt(f)
    }
}
