//! The logic behind generated types. They declare their fields; everything else is here, once.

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

pub use list::{Entry, IntoKey, List};
pub use path::Path;
pub use scalar::Scalar;

use crate::codec::{self, Layout, Top};
use crate::{Diff, Format, Parsed, Reader, Result};
use fields::{FieldMut, Fields};
use model::Place;

pub(crate) mod private {
    pub use super::fields::{
        Cases, Field, FieldMut, Fields, Member, debug, debug_choice, equal, equal_choices,
    };
    pub use super::macros::{bit_names, parse_bits, parse_enum};
    pub use super::model::{Model, Place};
    pub use super::path::steps;
    #[cfg(feature = "serde")]
    pub use super::serde::{deserialize, serde, serialize};
}

/// A generated struct that is a document of its own: the root, a container, a list entry, the
/// input or output of an operation, a notification or a template.
///
/// The root's document is its top-level nodes; any other's is the one element or member of its
/// name. The elements that protocols wrap data in are understood on reading. Reading and writing
/// both check each value against its type.
///
/// Only generated code implements it.
pub trait Data: Fields + Default + Clone {
    /// The typed path to an instance, with a method for each child.
    type Path: From<Path<Self>>;

    #[doc(hidden)]
    fn place() -> Place;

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
        write(self, Self::place(), Format::Xml, Layout::Compact)
    }

    /// As indented XML.
    fn to_xml_pretty(&self) -> Result<String> {
        write(self, Self::place(), Format::Xml, Layout::Pretty)
    }

    /// As JSON without white space.
    fn to_json(&self) -> Result<String> {
        write(self, Self::place(), Format::Json, Layout::Compact)
    }

    /// As indented JSON.
    fn to_json_pretty(&self) -> Result<String> {
        write(self, Self::place(), Format::Json, Layout::Pretty)
    }

    /// Checks every constraint, and reports all that fail.
    ///
    /// Without any state data in it, the value is taken for configuration. Below the root, a
    /// constraint that reads anything outside the value cannot be judged, and is left out.
    fn validate(&self) -> Result<()> {
        let node = Self::place().node();
        crate::validate::alone(node, &convert::to_branch(self, Self::place())?)
    }

    /// What has to change to make this into `new`.
    ///
    /// A value does not know the keys of the entries above it, so paths lack those. If several nodes
    /// share its type, paths start at the value. [`Path::diff`] has whole paths, which an edit needs.
    fn diff(&self, new: &Self) -> Result<Diff> {
        convert::diff(self, new, Self::place())
    }
}

pub(crate) fn read(
    reader: Reader,
    document: &[u8],
    value: &mut dyn Fields,
    place: Place,
) -> Result<Parsed<()>> {
    let (reader, bindings) = (Reader { allows_foreign: true, ..reader }, place.model.bindings());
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

fn write(value: &dyn Fields, place: Place, format: Format, layout: Layout) -> Result<String> {
    codec::write(
        source::View { fields: value, bindings: place.model.bindings() },
        place.node(),
        format,
        layout,
    )
}
