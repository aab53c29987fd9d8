//! The compact form in which generated code carries its schema.
//!
//! It is not a storage format: only the version that wrote it reads it.

use crate::__private::methods::*;
use crate::Schema;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Why bytes are not a schema of this version.
#[derive(Debug, thiserror::Error)]
#[error("the embedded schema was not written by yang-codegen {VERSION}: generate the code again")]
pub struct DecodeError;

/// FNV-1a over words. Ids in the tables are trusted once decoded, so damage must show here.
fn checksum(bytes: &[u8]) -> [u8; 8] {
    let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x100_0000_01b3);
    let (words, rest) = bytes.as_chunks();
    let words = words.iter().map(|word| u64::from_le_bytes(*word));
    words.chain(rest.iter().map(|&byte| byte.into())).fold(0xcbf2_9ce4_8422_2325, mix).to_le_bytes()
}

/// The form in which a schema travels with generated code.
#[allow(missing_docs)]
pub trait Encoding: Sized {
    /// The schema without its descriptions and references.
    fn encode(&self) -> Vec<u8>;

    fn decode(bytes: &[u8]) -> Result<Self, DecodeError>;
}

impl Encoding for Schema {
    fn encode(&self) -> Vec<u8> {
        let mut bytes = postcard::to_stdvec(&(VERSION, &self.tables))
            .expect("postcard writes plain data to a Vec without fail");
        bytes.extend(checksum(&bytes));
        bytes
    }

    fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let (bytes, sum) = bytes.split_last_chunk().ok_or(DecodeError)?;
        let (version, rest) = postcard::take_from_bytes::<&str>(bytes).map_err(|_| DecodeError)?;
        if version != VERSION || checksum(bytes) != *sum {
            return Err(DecodeError);
        }
        postcard::from_bytes(rest).map(Self::new).map_err(|_| DecodeError)
    }
}
