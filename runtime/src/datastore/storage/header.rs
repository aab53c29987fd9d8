//! The one record that says what the others are, and whether they are whole.

use std::fmt;

use twox_hash::XxHash64;

use super::{Records, damaged, failure};
use crate::base::error::Result;

/// Every format keeps this key, and starts its value with `MAGIC` and the version.
pub(super) const KEY: &[u8] = b"format";
const MAGIC: &[u8] = b"yang-datastore";
const VERSION: u32 = 1;

/// One of the stored trees. The keys of its records start with this byte.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Section {
    Running = b'R',
    Startup = b'S',
    /// Only what differs from running. An empty value stands for a record that is not there.
    Rollback = b'B',
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Running => "running",
            Self::Startup => "startup",
            Self::Rollback => "the rollback point",
        })
    }
}

/// The sum of the records' hashes. A commit updates it from the changes alone, and it shows a
/// record that is missing or stale as well as one that is altered.
#[derive(Clone, Copy, Default)]
pub(super) struct Checksum(u64);

impl Checksum {
    pub(super) fn replace(&mut self, key: &[u8], old: Option<&[u8]>, new: Option<&[u8]>) {
        let hash = |value| XxHash64::oneshot(XxHash64::oneshot(0, key), value);
        self.0 = self.0.wrapping_sub(old.map_or(0, hash)).wrapping_add(new.map_or(0, hash));
    }
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) has_rollback: bool,
    /// Of all other records.
    pub(super) checksum: Checksum,
}

impl Header {
    pub(super) fn encode(mut self) -> Vec<u8> {
        let mut bytes = [MAGIC, &VERSION.to_be_bytes(), &[self.has_rollback.into()]].concat();
        self.checksum.replace(KEY, None, Some(&bytes));
        bytes.extend(self.checksum.0.to_be_bytes());
        bytes
    }

    /// Takes the header out of the records, and checks them against it.
    pub(super) fn take(records: &mut Records) -> Result<Self> {
        let bytes = records.remove(KEY).unwrap_or_default();
        let (version, rest) = (bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk))
            .ok_or_else(|| damaged("no record says what format it has"))?;
        let version = u32::from_be_bytes(*version);
        if version != VERSION {
            return Err(failure(format!(
                "the store has format {version}, and this release reads only format {VERSION}: \
                 open it with the release that wrote it, or a later one"
            )));
        }
        let mut checksum = Checksum::default();
        records.iter().for_each(|(key, value)| checksum.replace(key, None, Some(value)));
        let header = Self { has_rollback: rest.first() == Some(&1), checksum };
        if header.encode() != bytes {
            return Err(damaged("its records do not match their checksum"));
        }
        Ok(header)
    }
}
