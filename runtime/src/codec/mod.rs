//! XML (RFC 7950) and JSON (RFC 7951), with annotations (RFC 7952).

mod any;
mod chunks;
mod frame;
pub(crate) mod head;
pub(crate) mod json;
mod meaning;
pub(crate) mod missing;
mod opaque;
mod outline;
mod places;
mod reader;
mod reading;
mod scan;
pub(crate) mod start;
pub(crate) mod text;
pub(crate) mod unions;
pub(crate) mod xml;

pub use any::AnyData;
pub(crate) use any::placed;
pub(crate) use outline::Outlines;
pub(crate) use places::Places;
pub use reader::{Content, Finding, Parsed, Reader};
pub(crate) use reading::{Malformed, Reading, Top, refuse_if_skipped};
use yang_schema::{Annotation, Node, QName, Schema, Value};

use crate::attributes::Attribute;
use crate::flow::Source;
use crate::{Error, ErrorTag, Result};

/// How deep content without a schema may nest. Modelled data is bounded by its schema.
const MAX_DEPTH: usize = 256;

/// An encoding of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// RFC 7950.
    Xml,
    /// RFC 7951.
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Compact,
    Pretty,
}

impl Layout {
    /// Starts a line, if there are lines.
    #[inline]
    fn break_line(self, out: &mut String, depth: usize) {
        #[inline(never)]
        fn indent(out: &mut String, depth: usize) {
            out.push('\n');
            (0..depth).for_each(|_| out.push_str("  "));
        }
        if self == Self::Pretty && !out.is_empty() {
            indent(out, depth);
        }
    }
}

/// Writes an instance of `node` as a document.
pub(crate) fn write<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    format: Format,
    layout: Layout,
) -> Result<String> {
    match format {
        Format::Xml => xml::write(source, node, layout),
        Format::Json => json::write(source, node, layout),
    }
}

/// Writes the children of an instance of `node` as if they were top-level nodes.
pub(crate) fn write_children<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    format: Format,
) -> Result<String> {
    write_children_in(source, node, format, Layout::Compact)
}

pub(crate) fn write_children_in<'a>(
    source: impl Source<'a>,
    node: Node<'_>,
    format: Format,
    layout: Layout,
) -> Result<String> {
    match format {
        Format::Xml => xml::write_children(source, node, layout),
        Format::Json => json::write_children(source, node, layout),
    }
}

/// What gives an annotation its type.
#[derive(Clone, Copy)]
enum Definition<'s> {
    Builtin(Attribute),
    Module(Annotation<'s>),
}

impl<'s> Definition<'s> {
    fn named(schema: &'s Schema, name: &QName) -> Option<Self> {
        let defined = || Some(Self::Module(schema.module_of(name)?.annotation(name.name())?));
        Attribute::named(name.as_str()).map(Self::Builtin).or_else(defined)
    }

    /// The definition of an annotation that is to be written, and its value in canonical form.
    fn checked(schema: &'s Schema, name: &QName, value: &Value) -> Result<(Self, Value)> {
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

/// The error for a name of a module that the schema lacks, where the other format has too little.
fn unknown_module(name: &QName, lacking: &str) -> Error {
    let message = format!(
        "`{name}` cannot be written without the {lacking} of its module: add that module to the schema"
    );
    Error::new(ErrorTag::UnknownNamespace, message)
}
