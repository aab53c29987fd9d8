//! The logic behind generated types. They declare their fields; everything else is here, once.

pub mod access;
mod addresses;
mod binding;
mod convert;
mod fields;
pub mod list;
mod macros;
mod model;
mod path;
mod scalar;
#[cfg(feature = "serde")]
mod serde;
mod sink;
mod source;
mod table;

pub use list::{Entry, IntoKey, List};
pub use path::Path;
pub use scalar::{CustomScalar, Scalar};

use crate::codec::{self, Layout, Top};
use crate::{Diff, Format, Parsed, Reader, Result};
use fields::FieldMut;
use table::{Record, RecordMut, Shaped};

pub(crate) mod private {
    pub use super::access::{self, Access};
    pub use super::fields::{
        Cases, Field, FieldMut, Member, debug, debug_choice, equal, equal_choices,
    };
    pub use super::macros::{bit_names, identity, lend_identity, parse_bits, parse_enum};
    pub use super::model::{Model, Place};
    pub use super::path::{key_at, steps};
    pub use super::scalar::{Buffer, Lent, Spelling};
    #[cfg(feature = "serde")]
    pub use super::serde::{deserialize, serde, serialize};
    pub use super::table::{Column, Shape, Shaped, blank, clone};
}

/// A generated struct that is a document of its own: the root, a container, a list entry, the
/// input or output of an operation, a notification or a template.
///
/// The root's document is its top-level nodes; any other's is the one element or member of its
/// name. The elements that protocols wrap data in are understood on reading. Reading and writing
/// both check each value against its type.
///
/// Only generated code implements it.
pub trait Data: Shaped + Default + Clone {
    /// The typed path to an instance, with a method for each child.
    type Path: From<Path<Self>>;

    /// Reads XML strictly. [`Reader`] has more options.
    fn from_xml(document: impl AsRef<[u8]>) -> Result<Self> {
        Ok(Reader::new().format(Format::Xml).read(document)?.value)
    }

    /// Reads JSON strictly.
    fn from_json(document: impl AsRef<[u8]>) -> Result<Self> {
        Ok(Reader::new().format(Format::Json).read(document)?.value)
    }

    /// As XML without white space.
    fn to_xml(&self) -> Result<String> {
        write(Record::of(self), Format::Xml, Layout::Compact)
    }

    /// As indented XML.
    fn to_xml_pretty(&self) -> Result<String> {
        write(Record::of(self), Format::Xml, Layout::Pretty)
    }

    /// As JSON without white space.
    fn to_json(&self) -> Result<String> {
        write(Record::of(self), Format::Json, Layout::Compact)
    }

    /// As indented JSON.
    fn to_json_pretty(&self) -> Result<String> {
        write(Record::of(self), Format::Json, Layout::Pretty)
    }

    /// Checks every constraint, and reports all that fail.
    ///
    /// Without any state data in it, the value is taken for configuration. Below the root, a
    /// constraint that reads anything outside the value cannot be judged, and is left out.
    fn validate(&self) -> Result<()> {
        crate::validate::alone(Self::SHAPE.place.node(), &convert::to_branch(Record::of(self))?)
    }

    /// What has to change to make this into `new`.
    ///
    /// A value does not know the keys of the entries above it, so paths lack those. If several nodes
    /// share its type, paths start at the value. [`Path::diff`] has whole paths, which an edit needs.
    fn diff(&self, new: &Self) -> Result<Diff> {
        convert::diff(Record::of(self), Record::of(new))
    }
}

/// The input of an RPC or action. Only generated code implements it.
pub trait Input: Data {
    /// The output of the same operation.
    type Output: Data;
}

pub(crate) fn read<T: Data>(reader: Reader, document: &[u8], value: &mut T) -> Result<Parsed<()>> {
    read_record(reader, document, RecordMut::of(value))
}

fn read_record(reader: Reader, document: &[u8], value: RecordMut<'_>) -> Result<Parsed<()>> {
    let place = value.shared().shape().place;
    let (reader, bindings) = (Reader { allows_foreign: true, ..reader }, place.model().bindings());
    let node = place.node();
    match node.parent() {
        None => reader.read_into(
            document,
            Top::Children(node),
            &mut sink::StructSink::new(value, node, bindings),
        ),
        Some(_) => reader.read_into(
            document,
            Top::Instance(node),
            &mut sink::FieldSink::new(FieldMut::Container(value), bindings),
        ),
    }
}

fn write(value: Record<'_>, format: Format, layout: Layout) -> Result<String> {
    let place = value.shape().place;
    codec::write(
        source::View { fields: value, bindings: place.model().bindings() },
        place.node(),
        format,
        layout,
    )
}
