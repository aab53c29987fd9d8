//! The logic behind generated types. They declare their fields; everything else is here, once.

pub mod access;
mod binding;
mod convert;
pub(crate) mod dispatch;
pub(crate) mod fields;
mod gnmi;
pub mod list;
pub(crate) mod macros;
pub(crate) mod model;
pub(crate) mod path;
#[cfg(feature = "serde")]
pub(crate) mod serde;
mod sink;
mod source;
pub(crate) mod table;

pub use list::{Entry, IntoKey, List};
pub use path::Path;

use crate::base::error::Result;
use crate::base::kinds::{Format, Layout};
use crate::codec::context::Top;
use crate::codec::reader::{Parsed, Reader};
use crate::codec::spool::Spool;
use crate::codec::text::read_all;
use crate::codec::write::Writer;
use crate::diff::Diff;
use fields::FieldMut;
use table::{Record, RecordMut, Shaped};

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

impl Reader {
    /// Reads a generated type.
    ///
    /// # Errors
    ///
    /// If the document is malformed or, unless the reader is lenient, does not fit the schema.
    pub fn read<T: Data>(&self, document: impl AsRef<[u8]>) -> Result<Parsed<T>> {
        let mut value = T::default();
        Ok(read_record(*self, document.as_ref(), RecordMut::of(&mut value))?.with(value))
    }

    /// The same from a file or a socket. It reads to the end first, so give it `input.take(limit)`
    /// if that may be endless.
    ///
    /// # Errors
    ///
    /// Also if the input fails.
    pub fn read_from<T: Data>(&self, input: impl std::io::Read) -> Result<Parsed<T>> {
        self.read(read_all(input)?)
    }
}

impl Writer {
    /// Writes a generated type, as [`Data::to_xml`] and [`Data::to_json`] do.
    ///
    /// # Errors
    ///
    /// If a value is not of its type, or the output fails.
    pub fn write(&self, value: &impl Data, mut output: impl std::io::Write) -> Result<()> {
        write_record(Record::of(value), *self, Spool::to(&mut output)).map(drop)
    }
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
    write_record(value, Writer { format, layout }, Spool::default())
}

fn write_record(value: Record<'_>, writer: Writer, out: Spool<'_>) -> Result<String> {
    let place = value.shape().place;
    writer.instance(
        source::View { fields: value, bindings: place.model().bindings() },
        place.node(),
        out,
    )
}
