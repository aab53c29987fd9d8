//! The JSON encoding (RFC 7951).

mod decode;
mod encode;
mod envelope;
mod instance_data;
mod lexer;
mod metadata;
mod value;

pub(crate) use encode::{write, write_children};
pub(crate) use envelope::{head, read};
