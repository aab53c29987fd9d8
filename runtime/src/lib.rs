//! What the types that `yang-codegen` generates need at run time, and data trees for any schema.
//!
//! - [`Data`] reads and writes every generated struct as XML and JSON; [`Reader`] has the options.
//! - [`Annotations`] holds the metadata of RFC 7952, and the attributes of an edit.
//! - [`Path`] is a typed path; [`Tree`] holds data without generated types.
//! - A tree is validated to a [`Valid`], edited, compared in a [`Diff`] and read with a [`Query`].
//! - [`Dispatcher`] takes RPCs and actions to their handlers.
//! - [`datastore`] has the datastores of RFC 8342.

// The floors, each of which uses only those before it.
mod base;

mod tree;

mod xpath;

mod codec;

mod validate;

mod edit;

mod document;

mod diff;

mod query;

mod typed;

pub mod datastore;

mod by_path;

pub use base::annotations::{Annotation, Annotations};
pub use base::anydata::AnyData;
pub use base::attributes::{Insert, InsertKey, InsertValue, IsDefault, Operation};
pub use base::error::{Error, ErrorInfo, ErrorTag, Position, Result};
pub use base::inet;
pub use base::instance_data::InstanceData;
pub use base::kinds::{Content, Format};
pub use base::scalar::{CustomScalar, Scalar};
pub use codec::reader::{Finding, Parsed, Reader};
pub use codec::write::Writer;
pub use diff::{Change, ChangeKind, Diff, Placement};
pub use document::ReaderAt;
pub use edit::{DefaultOperation, Patch};
pub use query::{Filter, Query, WithDefaults, XPathValue};
pub use tree::{Retain, Trail, Tree};
pub use typed::dispatch::{Call, Dispatcher};
pub use typed::{Data, Entry, Input, IntoKey, List, Path, list};
pub use validate::Valid;
pub use xpath::Stop;
pub use yang_schema::{
    self as schema, Decimal64, InstanceIdentifier, QName, Schema, Value, ValueError,
};

/// Includes the code that `yang-codegen` wrote in `build.rs`, under its default name or another.
#[macro_export]
macro_rules! include_model {
    () => {
        $crate::include_model!("model");
    };
    ($name:literal) => {
        ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/yang-", $name, "/mod.rs"));
    };
}

/// What generated code and the other crates of `cargo yang` need. It changes from version to version.
#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
