//! A compiled YANG schema, and the values of its types.
//!
//! `yang-parser` builds a [`Schema`] from modules; generated code carries one. A schema is an
//! immutable arena. [`Node`], [`Type`], [`Module`] and [`Identity`] are copyable handles into it.

mod constraint;
mod encoding;
mod extension;
mod identity;
mod layout;
mod module;
mod node;
mod pattern;
mod schema;
mod types;
mod value;

#[doc(hidden)]
pub mod raw;
#[doc(hidden)]
pub mod xpath;

pub use constraint::{Must, When, XPath};
pub use extension::{Annotation, Extension};
pub use identity::Identity;
pub use module::{Module, YangVersion};
pub use node::{Node, NodeKind, Status};
#[doc(hidden)]
pub use raw::NodeId;
pub use schema::Schema;
pub use types::{Builtin, Item, Leafref, Pattern, Range, Type, Typedef};
pub use value::{Decimal64, InstanceIdentifier, Predicate, QName, Step, Text, Value, ValueError};

/// What the compiler and the codecs need to read values in their own notations.
#[doc(hidden)]
pub mod lexical {
    pub use crate::pattern::{Metered, PatternError, Regex};
    pub use crate::value::{
        JsonKind, ModuleNames, Notation, Prefixes, Qualifier, is_identifier, is_yang_char,
        is_yang_space,
    };
}

/// Defines a copyable view of one row of a [`Schema`] table.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($id:ident) in $table:ident: $row:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'s> {
            pub(crate) schema: &'s $crate::Schema,
            pub(crate) id: $crate::raw::$id,
        }

        impl<'s> $name<'s> {
            /// The schema that this belongs to.
            #[inline]
            pub fn schema(self) -> &'s $crate::Schema {
                self.schema
            }

            #[doc(hidden)]
            #[inline]
            pub fn raw_id(self) -> $crate::raw::$id {
                self.id
            }

            #[doc(hidden)]
            #[inline]
            pub fn raw(self) -> &'s $crate::raw::$row {
                &self.schema.tables.$table[self.id.index()]
            }
        }

        impl $crate::raw::$id {
            #[doc(hidden)]
            #[inline]
            pub fn of(self, schema: &$crate::Schema) -> $name<'_> {
                $name { schema, id: self }
            }
        }

        impl PartialEq for $name<'_> {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.id == other.id && std::ptr::eq(self.schema, other.schema)
            }
        }

        impl Eq for $name<'_> {}

        impl std::hash::Hash for $name<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.id.hash(state);
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }
    };
}
use handle;
