//! The XML encoding (RFC 7950).

mod cursor;
mod envelope;
mod expression;
mod fragment;
mod lexical;
mod read;
mod write;

pub(crate) use cursor::{Cursor, Element, Item};
pub(crate) use envelope::{head, read};
pub(super) use expression::is_expression;
pub(crate) use fragment::Fragment;
pub(crate) use lexical::is_character;
pub(super) use write::attribute;
pub(crate) use write::{Namespaces, escape, write, write_children};
