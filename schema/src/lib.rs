//! A compiled YANG schema, and the values of its types.
//!
//! `yang-parser` builds a [`Schema`] from modules; generated code carries one. A schema is an
//! immutable arena. [`Node`], [`Type`], [`Module`] and [`Identity`] are copyable handles into it.

mod constraint;
mod encoding;
mod extension;
mod graft;
mod identity;
mod layout;
#[allow(missing_docs)]
mod listing;
mod module;
mod mount;
mod node;
mod pattern;
mod raw;
mod schema;
mod types;
mod value;
mod xpath;

pub use constraint::{Must, When, XPath};
pub use extension::{Annotation, Extension};
pub use identity::Identity;
pub use module::{Module, YangVersion};
pub use mount::Mount;
pub use node::{Node, NodeKind, Status};
pub use schema::Schema;
pub use types::{Builtin, Item, Leafref, Pattern, Range, Type, Typedef};
pub use value::{Decimal64, InstanceIdentifier, Predicate, QName, Step, Text, Value, ValueError};

/// What the other crates of `cargo yang` need. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    /// The tables behind a schema.
    pub mod raw {
        pub use crate::raw::*;
    }

    /// What a YANG library says, and its text.
    pub mod listing {
        pub use crate::listing::{
            FOR_FEATURES, Item, Listed, Listing, Revised, mounted_libraries, schema_mounts,
        };
    }

    /// The syntax trees of XPath.
    pub mod xpath {
        pub use crate::xpath::*;
    }

    /// What the compiler and the codecs need to read values in their own notations.
    pub mod lexical {
        pub use crate::pattern::{Metered, PatternError, Regex};
        pub use crate::value::{
            JsonKind, ModuleNames, Notation, Prefixes, Qualifier, is_identifier, is_yang_char,
            is_yang_space,
        };
        pub use crate::xpath::prefixes::with_module_names;
    }

    /// The methods that the public types have for those crates alone.
    pub mod methods {
        pub use crate::constraint::XPathScope;
        pub use crate::encoding::Encoding;
        pub use crate::layout::Prune;
        pub use crate::module::ModuleFeatures;
        pub use crate::mount::{AllModules, InstanceCondition};
        pub use crate::node::NodeTables;
        pub use crate::raw::Handle;
        pub use crate::schema::SchemaTables;
        pub use crate::types::{AllItems, WrittenDefault};
        pub use crate::value::{
            ConventionalNamespace, KeyNotations, PathNotations, QuickCheck, ValueNotations,
        };
    }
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
        }

        impl<'s> $crate::raw::Handle<'s> for $name<'s> {
            type Id = $crate::raw::$id;
            type Row = $crate::raw::$row;

            #[inline]
            fn raw_id(self) -> $crate::raw::$id {
                self.id
            }

            #[inline]
            fn raw(self) -> &'s $crate::raw::$row {
                &self.schema.tables.$table[self.id.index()]
            }
        }

        impl $crate::raw::$id {
            /// Its handle in a schema.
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
