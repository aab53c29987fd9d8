//! The canonical forms of the standard string types (RFC 6991).

use std::net::{Ipv4Addr, Ipv6Addr};

use super::Text;
use crate::raw::Form;

/// Whether it is plain to see that [`canonical`] would change nothing.
#[inline]
pub(super) fn is_canonical(form: Form, text: &str) -> bool {
    form == Form::AsWritten || form == Form::Ipv6Address && is_plainly_canonical(text)
}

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
    let slash = text.bytes().rposition(|byte| byte == b'/')?;
    let (address, length) = (&text[..slash], &text[slash + 1..]);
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

/// Whether an address is as RFC 5952 writes it, with no zero outside its `::`. That is true of
/// most, and quicker to see than to write the address anew.
fn is_plainly_canonical(text: &str) -> bool {
    let (mut groups, mut gaps, mut digits, mut previous) = (0, 0, 0, 0);
    for byte in text.bytes() {
        match (byte, digits) {
            (b':', _) if previous == b':' => gaps += 1,
            (b':', 1..) => digits = 0,
            (b'1'..=b'9' | b'a'..=b'f', 0) => (groups, digits) = (groups + 1, 1),
            (b'0'..=b'9' | b'a'..=b'f', 1..4) => digits += 1,
            _ => return false,
        }
        previous = byte;
    }
    let has_whole_end = digits > 0 || text.ends_with("::");
    has_whole_end && matches!((gaps, groups), (0, 8) | (1, 1..=6))
}

#[cfg(test)]
mod tests {
    use super::{ipv6, is_plainly_canonical};

    #[test]
    fn what_is_plainly_canonical_is_canonical() {
        let (pieces, mut taken) = ([":", "a0:", "ffff", "0"], 0);
        for length in 0..=9 {
            for number in 0..pieces.len().pow(length) {
                let text: String = (0..length).map(|at| pieces[number >> (2 * at) & 3]).collect();
                if is_plainly_canonical(&text) {
                    assert_eq!(ipv6(&text).map(|address| address.to_string()), Some(text));
                    taken += 1;
                }
            }
        }
        assert!(taken > 100, "{taken}");
    }
}
