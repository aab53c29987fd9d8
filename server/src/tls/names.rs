//! The names and dates in a certificate.

use std::net::Ipv4Addr;
use std::ops::RangeInclusive;

use yasna::{ASN1Result, Tag};

/// `id-at-commonName` and `id-ce-subjectAltName`, in DER.
const COMMON_NAME: &[u8] = &[6, 3, 0x55, 4, 3];
const ALTERNATIVE_NAMES: &[u8] = &[6, 3, 0x55, 0x1d, 0x11];

/// Where a user's name comes from: the `map-type` of RFC 7407.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapType {
    /// It is this one.
    Specified(String),
    /// The first mail address among the alternative names, with its host in lower case.
    SanRfc822Name,
    /// The first host name among them, in lower case.
    SanDnsName,
    /// The first IP address among them. One of IPv6 is 32 hex digits.
    SanIpAddress,
    /// The first of any of those three kinds.
    SanAny,
    /// The common name of the subject.
    CommonName,
}

/// The members of a `SEQUENCE`, each in DER.
fn members(der: &[u8]) -> Option<Vec<Vec<u8>>> {
    yasna::parse_der(der, |reader| reader.collect_sequence_of(|member| member.read_der())).ok()
}

/// The number of the tag, and the content.
fn content(der: &[u8]) -> Option<(u64, Vec<u8>)> {
    let read: ASN1Result<_> = yasna::parse_der(der, |reader| reader.read_tagged_der());
    read.ok()
        .map(|value| (value.tag(), value.value().to_vec()))
        .map(|(Tag { tag_number, .. }, bytes)| (tag_number, bytes))
}

/// The time in which a certificate is valid, each end as `YYYYMMDDHHMMSS`.
pub(super) fn validity(certificate: &[u8]) -> Option<RangeInclusive<String>> {
    let fields = members(members(certificate)?.first()?)?;
    // One of version 1 lacks the first field, whose tag is `[0]`.
    let ends = members(fields.get(3 + usize::from(fields.first()?.first() == Some(&0xa0)))?)?;
    let time = |der: &Vec<u8>| {
        let text = String::from_utf8(content(der)?.1).ok()?;
        // RFC 5280 section 4.1.2.5.
        match text.strip_suffix('Z')? {
            long if long.len() == 14 => Some(long.to_owned()),
            short => Some(format!("{}{short}", if short < "50" { 20 } else { 19 })),
        }
    };
    Some(time(ends.first()?)?..=time(ends.get(1)?)?)
}

impl MapType {
    /// `certificate` has signed a handshake, and so is of version 3.
    pub(super) fn name_in(&self, certificate: &[u8]) -> Option<String> {
        let fields = members(members(certificate)?.first()?)?;
        let name = match self {
            Self::Specified(name) => Some(name.clone()),
            Self::CommonName => common_name(fields.get(5)?),
            _ => {
                alternative_names(fields.get(7..)?.last()?)?.iter().find_map(|name| self.take(name))
            }
        };
        // It has to be text that XML can hold (RFC 6241 section 2.2).
        name.filter(|name| {
            !name.is_empty()
                && !name.contains(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'))
        })
    }

    /// The name that a `GeneralName` gives, if it is of the right kind.
    fn take(&self, der: &[u8]) -> Option<String> {
        let (kind, bytes) = content(der)?;
        match (self, kind) {
            (Self::SanRfc822Name | Self::SanAny, 1) => {
                let (local, host) = str::from_utf8(&bytes).ok()?.rsplit_once('@')?;
                Some(format!("{local}@{}", host.to_ascii_lowercase()))
            }
            (Self::SanDnsName | Self::SanAny, 2) => {
                Some(str::from_utf8(&bytes).ok()?.to_ascii_lowercase())
            }
            (Self::SanIpAddress | Self::SanAny, 7) => match <[u8; 4]>::try_from(&bytes[..]) {
                Ok(four) => Some(Ipv4Addr::from(four).to_string()),
                Err(_) => Some(format!("{:032x}", u128::from_be_bytes(bytes.try_into().ok()?))),
            },
            _ => None,
        }
    }
}

fn alternative_names(extensions: &[u8]) -> Option<Vec<Vec<u8>>> {
    let all = members(&content(extensions)?.1)?;
    let mut all = all.iter().filter_map(|extension| members(extension));
    let found = all.find(|parts| parts.first().is_some_and(|id| id == ALTERNATIVE_NAMES))?;
    members(&content(found.last()?)?.1)
}

fn common_name(subject: &[u8]) -> Option<String> {
    let attributes = |set: &Vec<u8>| {
        yasna::parse_der(set, |reader| reader.collect_set_of(|one| one.read_der()))
            .unwrap_or_default()
    };
    let all: Vec<_> = members(subject)?.iter().flat_map(attributes).collect();
    // The last is the most specific.
    let mut all = all.iter().rev().filter_map(|attribute| members(attribute));
    let found = all.find(|parts| parts.first().is_some_and(|id| id == COMMON_NAME))?;
    match content(found.get(1)?)? {
        // A BMPString, and a TeletexString, which is Latin-1 in practice.
        (30, bytes) => {
            let units: Vec<_> =
                bytes.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect();
            String::from_utf16(&units).ok()
        }
        (20, bytes) => Some(bytes.into_iter().map(char::from).collect()),
        (_, bytes) => String::from_utf8(bytes).ok(),
    }
}
