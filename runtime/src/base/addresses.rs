//! The types of [`inet`](crate::inet) as the values of leaves.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use yang_schema::{Text, Value};

use super::inet::{
    IpAddress, IpNet, IpPrefix, Ipv4Address, Ipv4Net, Ipv4Prefix, Ipv6Address, Ipv6Net, Ipv6Prefix,
    Prefix, Zoned,
};
use super::scalar::{Buffer, Lent, Scalar, Spelling};

/// Reads and writes the canonical text of a value without a zone, faster than `std` does.
trait Canonical: Sized {
    /// Returns false if it has a zone, or an IPv4 address in an IPv6 one.
    fn write(&self, out: &mut String) -> bool;
    /// `None` for text that is not canonical.
    fn read(text: &str) -> Option<Self>;
}

/// An IPv4-mapped address in hexadecimal, with the zone or the length that follows it.
pub(super) fn without_dots(text: &str) -> Option<String> {
    let (address, rest) = text.split_at(text.find(['%', '/']).unwrap_or(text.len()));
    let bits = address.parse::<Ipv6Addr>().ok()?.to_ipv4_mapped()?.to_bits();
    Some(format!("::ffff:{:x}:{:x}{rest}", bits >> 16, bits & 0xffff))
}

fn write_number(number: u8, out: &mut String) {
    let digit = |number: u8| char::from(b'0' + number % 10);
    if number >= 100 {
        out.push(digit(number / 100));
    }
    if number >= 10 {
        out.push(digit(number / 10));
    }
    out.push(digit(number));
}

impl Canonical for Ipv4Addr {
    fn write(&self, out: &mut String) -> bool {
        for octet in self.octets() {
            write_number(octet, out);
            out.push('.');
        }
        out.pop().is_some()
    }

    fn read(text: &str) -> Option<Self> {
        let (mut bits, mut octet, mut digits, mut dots) = (0, 0, 0, 0);
        for byte in text.bytes() {
            match byte {
                b'.' if digits > 0 && dots < 3 => {
                    (bits, octet, digits, dots) = (bits << 8 | octet, 0, 0, dots + 1)
                }
                b'0'..=b'9' if digits == 0 || octet > 0 => {
                    (octet, digits) = (octet * 10 + u32::from(byte - b'0'), digits + 1)
                }
                _ => return None,
            }
            (octet < 256).then_some(())?;
        }
        (dots == 3 && digits > 0).then(|| Self::from_bits(bits << 8 | octet))
    }
}

impl Canonical for Ipv6Addr {
    /// RFC 5952 section 4.
    fn write(&self, out: &mut String) -> bool {
        if self.to_ipv4_mapped().is_some() {
            return false;
        }
        let (groups, mut gap, mut start) = (self.segments(), 8..8, 0);
        for (at, &group) in groups.iter().enumerate() {
            if group != 0 {
                start = at + 1;
            } else if at - start >= gap.len().max(1) {
                gap = start..at + 1;
            }
        }
        for (at, group) in groups.into_iter().enumerate() {
            if gap.contains(&at) {
                out.push_str(if at == gap.start { "::" } else { "" });
                continue;
            }
            if at > 0 && at != gap.end {
                out.push(':');
            }
            for shift in (0..=(group | 1).ilog2() / 4).rev() {
                out.push(char::from(
                    b"0123456789abcdef"[usize::from(group >> (4 * shift) & 15)] & 0x7F,
                ));
            }
        }
        true
    }

    /// It takes only those with no zero outside their `::`, which most are.
    fn read(text: &str) -> Option<Self> {
        let (mut groups, mut count, mut digits, mut gap, mut previous) = ([0u16; 8], 0, 0, None, 0);
        for byte in text.bytes() {
            match (char::from(byte).to_digit(16).filter(|_| !byte.is_ascii_uppercase()), digits) {
                (Some(digit @ 1..), 0) | (Some(digit), 1..4) => {
                    count = if digits == 0 { count + 1 } else { count };
                    let group = groups.get_mut(count - 1)?;
                    (*group, digits) = (*group << 4 | digit as u16, digits + 1);
                }
                (None, 1..) if byte == b':' => digits = 0,
                (None, _) if byte == b':' && previous == b':' && gap.is_none() => gap = Some(count),
                _ => return None,
            }
            previous = byte;
        }
        let has_whole_end = digits > 0 || gap == Some(count);
        match (gap, count) {
            (None, 8) if has_whole_end => {}
            (Some(at), ..=6) if has_whole_end => groups[at..].rotate_right(8 - count),
            _ => return None,
        }
        Some(groups.into())
    }
}

impl Canonical for IpAddr {
    fn write(&self, out: &mut String) -> bool {
        match self {
            Self::V4(address) => address.write(out),
            Self::V6(address) => address.write(out),
        }
    }

    fn read(text: &str) -> Option<Self> {
        Ipv4Addr::read(text).map(Self::V4).or_else(|| Ipv6Addr::read(text).map(Self::V6))
    }
}

impl<A: Canonical + Copy> Canonical for Zoned<A> {
    fn write(&self, out: &mut String) -> bool {
        self.zone().is_none() && self.address().write(out)
    }

    fn read(text: &str) -> Option<Self> {
        A::read(text).map(Self::from)
    }
}

macro_rules! networks {
    ($($net:ty: $address:ty;)*) => {$(
        impl Canonical for $net {
            fn write(&self, out: &mut String) -> bool {
                let is_plain = self.addr().write(out);
                out.push('/');
                write_number(self.prefix_len(), out);
                is_plain
            }

            fn read(text: &str) -> Option<Self> {
                let slash = text.bytes().rposition(|byte| byte == b'/')?;
                let (address, length) = (&text[..slash], &text[slash + 1..]);
                let length = length.parse().ok().filter(|_| length == "0" || !length.starts_with(['0', '+']))?;
                Self::new(<$address>::read(address)?, length).ok()
            }
        }

        impl Canonical for Prefix<$net> {
            fn write(&self, out: &mut String) -> bool {
                (**self).write(out)
            }

            fn read(text: &str) -> Option<Self> {
                <$net>::read(text).filter(|network| network.addr() == network.network()).map(Self::from)
            }
        }
    )*};
}

networks!(IpNet: IpAddr; Ipv4Net: Ipv4Addr; Ipv6Net: Ipv6Addr;);

macro_rules! scalars {
    ($($ty:ty: $typedef:literal = $placeholder:expr;)*) => {$(
        impl Scalar for $ty {
            const SPELLING: Spelling = Spelling::Inet($typedef);
            const FROM_TEXT: Option<fn(&str) -> Option<Self>> = Some(Self::read);

            fn to_value(&self) -> Value {
                Value::String(Text::format(self))
            }

            fn from_value(value: Value) -> Option<Self> {
                value.as_str()?.parse().ok()
            }

            fn placeholder() -> Self {
                $placeholder
            }

            fn lend<'a>(&'a self, buffer: &'a mut Buffer) -> Lent<'a> {
                buffer.clear();
                if self.write(buffer) {
                    return Lent::Inet(buffer);
                }
                *buffer = self.to_string();
                Lent::Address(buffer)
            }
        }
    )*};
}

scalars! {
    IpAddr: "ip-address-no-zone" = Ipv4Addr::UNSPECIFIED.into();
    Ipv4Addr: "ipv4-address-no-zone" = Self::UNSPECIFIED;
    Ipv6Addr: "ipv6-address-no-zone" = Self::UNSPECIFIED;
    IpAddress: "ip-address" = IpAddr::placeholder().into();
    Ipv4Address: "ipv4-address" = Ipv4Addr::UNSPECIFIED.into();
    Ipv6Address: "ipv6-address" = Ipv6Addr::UNSPECIFIED.into();
    IpNet: "ip-address-and-prefix" = Self::default();
    Ipv4Net: "ipv4-address-and-prefix" = Self::default();
    Ipv6Net: "ipv6-address-and-prefix" = Self::default();
    IpPrefix: "ip-prefix" = Self::default();
    Ipv4Prefix: "ipv4-prefix" = Self::default();
    Ipv6Prefix: "ipv6-prefix" = Self::default();
}

#[cfg(test)]
mod tests {
    use super::{Canonical, IpAddr, IpNet, IpPrefix, Ipv6Addr};

    fn text(value: &impl Canonical) -> String {
        let mut out = String::new();
        assert!(value.write(&mut out));
        out
    }

    #[test]
    fn addresses_are_written_as_std_writes_them() {
        for number in 0..4u32.pow(8) {
            let address = Ipv6Addr::from(std::array::from_fn::<_, 8, _>(|at| {
                [0u16, 0xffff, 0x1, 0xa0b][(number >> (2 * at) & 3) as usize]
            }));
            if address.to_ipv4_mapped().is_some() {
                assert!(!address.write(&mut String::new()));
                continue;
            }
            assert_eq!(text(&address), address.to_string());
            assert!(Ipv6Addr::read(&text(&address)).is_none_or(|read| read == address));
        }
    }

    #[test]
    fn only_canonical_text_is_read() {
        let (pieces, mut taken) = (["1.", "25", "0", "6", ":", "a:", "/", "/8"], 0);
        for (length, number) in (0..7).flat_map(|n| (0..8usize.pow(n)).map(move |i| (n, i))) {
            let written: String = (0..length).map(|at| pieces[number >> (3 * at) & 7]).collect();
            let read = [
                IpAddr::read(&written).map(|it| (it.to_string(), text(&it))),
                IpNet::read(&written).map(|it| (it.to_string(), text(&it))),
                IpPrefix::read(&written).map(|it| (it.trunc().to_string(), text(&it))),
            ];
            for (theirs, ours) in read.into_iter().flatten() {
                assert_eq!((&theirs, &ours), (&written, &written));
                taken += 1;
            }
        }
        assert!(taken > 1000, "{taken}");
    }
}
