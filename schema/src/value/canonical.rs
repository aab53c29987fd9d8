//! The canonical forms of the standard string types (RFC 6991).

use std::net::{Ipv4Addr, Ipv6Addr};

use super::Text;
use crate::raw::Form;

/// `text` has matched the type's patterns. `None` means that it is no address all the same.
pub(super) fn canonical(form: Form, text: &str) -> Option<Text> {
    Some(match form {
        Form::Lowercase if text.bytes().any(|byte| byte.is_ascii_uppercase()) => {
            text.to_ascii_lowercase().into()
        }
        Form::AsWritten | Form::Lowercase => text.into(),
        Form::Ipv6Address | Form::Ipv6AddressAndPrefix => {
            let (address, rest) = text.split_at(text.find(['%', '/']).unwrap_or(text.len()));
            Text::format(format_args!("{}{rest}", ipv6(address)?))
        }
        Form::Ipv4Prefix => {
            let (address, length) = prefix(text, 32)?;
            let mask = u32::MAX.checked_shl(32 - length).unwrap_or(0);
            let bits = address.parse::<Ipv4Addr>().ok()?.to_bits();
            if bits & mask == bits {
                return Some(text.into());
            }
            Text::format(format_args!("{}/{length}", Ipv4Addr::from_bits(bits & mask)))
        }
        Form::Ipv6Prefix => {
            let (address, length) = prefix(text, 128)?;
            let mask = u128::MAX.checked_shl(128 - length).unwrap_or(0);
            let network = Ipv6Addr::from_bits(ipv6(address)?.to_bits() & mask);
            Text::format(format_args!("{network}/{length}"))
        }
    })
}

fn prefix(text: &str, most: u32) -> Option<(&str, u32)> {
    let (address, length) = text.split_once('/')?;
    Some((address, length.parse().ok().filter(|&length| length <= most)?))
}

fn ipv6(text: &str) -> Option<Ipv6Addr> {
    text.parse().ok().or_else(|| {
        // The standard pattern lets the octets of a dotted tail have leading zeros.
        let (head, tail) = text.rsplit_once(':')?;
        let octets: Vec<u8> =
            tail.split('.').map(|octet| octet.parse().ok()).collect::<Option<_>>()?;
        format!("{head}:{}", Ipv4Addr::from(<[u8; 4]>::try_from(octets).ok()?)).parse().ok()
    })
}
