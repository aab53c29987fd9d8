//! The definitions of annotations.

use yang_schema::{Annotation, QName, Schema, Value};

use crate::base::attributes::Attribute;
use crate::base::error::{Error, ErrorTag, Result};

/// What gives an annotation its type.
#[derive(Clone, Copy)]
pub(super) enum Definition<'s> {
    Builtin(Attribute),
    Module(Annotation<'s>),
}

impl<'s> Definition<'s> {
    pub(super) fn named(schema: &'s Schema, name: &QName) -> Option<Self> {
        let defined = || Some(Self::Module(schema.module_of(name)?.annotation(name.name())?));
        Attribute::named(name.as_str()).map(Self::Builtin).or_else(defined)
    }

    /// The definition of an annotation that is to be written, and its value in canonical form.
    pub(super) fn checked(
        schema: &'s Schema,
        name: &QName,
        value: &Value,
    ) -> Result<(Self, Value)> {
        match Self::named(schema, name) {
            Some(Self::Module(annotation)) => {
                Ok((Self::Module(annotation), annotation.ty().check(value)?))
            }
            Some(builtin) => Ok((builtin, value.clone())),
            None => Err(Error::new(
                ErrorTag::UnknownAttribute,
                format!("the schema has no annotation `{name}`"),
            )),
        }
    }
}
