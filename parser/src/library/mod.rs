//! Finding files and turning them into YANG text.

mod decode;
pub(crate) mod document;
mod search;
mod wanted;
pub(crate) mod xml;
mod yin;

pub use decode::decode;
pub use search::{Library, MAX_FILE_SIZE, Tier, check_size};
pub use wanted::Wanted;

pub(crate) use search::read;
pub(crate) use wanted::split_revision;
