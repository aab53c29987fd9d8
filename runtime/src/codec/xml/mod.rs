//! The XML encoding (RFC 7950).

mod cursor;
mod decode;
mod encode;
mod envelope;
mod fragment;
mod instance_data;
mod lexical;

pub(crate) use cursor::{Cursor, Element, Item};
pub(crate) use encode::{Namespaces, write, write_children};
pub(crate) use envelope::{head, read};
pub(crate) use lexical::is_character;
