//! What the types that `yang-codegen` generates need at run time, and data trees for any schema.
//!
//! - [`Data`] reads and writes every generated struct as XML and JSON; [`Reader`] has the options.
//! - [`Annotations`] holds the metadata of RFC 7952, and the attributes of an edit.
//! - [`Path`] is a typed path; [`Tree`] holds data without generated types.
//! - A tree is validated to a [`Valid`], edited, compared in a [`Diff`] and read with a [`Query`].
//! - [`Dispatcher`] takes RPCs and actions to their handlers.
//! - [`datastore`] has the datastores of RFC 8342.

mod annotations;
mod attributes;
mod codec;
mod companion;
pub mod datastore;
mod diff;
mod dispatch;
mod document;
mod edit;
mod error;
mod flow;
pub mod inet;
mod positions;
mod query;
#[doc(hidden)]
pub mod resource;
mod tree;
mod typed;
mod url;
mod validate;
mod xpath;

pub use annotations::{Annotation, Annotations};
pub use attributes::{Insert, InsertKey, InsertValue, IsDefault, Operation};
pub use codec::{AnyData, Content, Finding, Format, Parsed, Reader};
pub use diff::{Change, ChangeKind, Diff, Placement};
pub use dispatch::{Call, Dispatcher};
pub use document::ReaderAt;
pub use edit::{DefaultOperation, Patch};
#[doc(hidden)]
pub use edit::{Named, Proposal};
pub use error::{Error, ErrorInfo, ErrorTag, Position, Result};
pub use query::{Filter, Query, WithDefaults};
#[doc(hidden)]
pub use tree::Retain;
pub use tree::{Trail, Tree};
pub use typed::{CustomScalar, Data, Entry, Input, IntoKey, List, Path, Scalar, list};
pub use validate::Valid;
#[doc(hidden)]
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

/// Everything that generated code needs and users do not. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    pub use yang_schema::Text;

    pub use crate::codec::text::decode;
    pub use crate::dispatch::route;
    pub use crate::typed::private::*;
    pub use crate::{
        __annotation as annotation, __bits as bits, __case as case, __choice as choice,
        __data as data, __entry as entry, __enumeration as enumeration,
        __identityref as identityref, __input as input, __newtype as newtype, __path as path,
        __root as root, __union as union,
    };

    /// Whether code from this version of the generator works with this runtime.
    pub const fn is_version(generator: &str) -> bool {
        generator.as_bytes().eq_ignore_ascii_case(env!("CARGO_PKG_VERSION").as_bytes())
    }
}
