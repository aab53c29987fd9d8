//! Finding files and turning them into YANG text.

mod decode;
pub(crate) mod document;
mod search;
mod wanted;
pub(crate) mod xml;
mod yin;

pub use decode::decode;
pub use search::{Library, MAX_FILE_SIZE, Tier, check_size, parse_module};
pub use wanted::Wanted;
pub use yin::{Argument as YinForm, NAMESPACE as YIN_NAMESPACE, argument_of as yin_form};

pub(crate) use search::read;
pub(crate) use wanted::split_revision;
