//! The JSON encoding (RFC 7951).

mod envelope;
mod lexer;
mod metadata;
mod read;
mod value;
mod write;

pub(crate) use envelope::{head, read};
pub(crate) use value::Json;
pub(crate) use write::{write, write_children};
