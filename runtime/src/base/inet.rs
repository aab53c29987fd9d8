//! The addresses and prefixes of `ietf-inet-types`.
//!
//! The `-no-zone` types are those of [`std::net`], and the `-and-prefix` types those of `ipnet`.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::ops::Deref;
use std::str::FromStr;

pub use ipnet::{IpNet, Ipv4Net, Ipv6Net};
use yang_schema::ValueError;

/// `inet:ip-address`.
pub type IpAddress = Zoned<IpAddr>;
/// `inet:ipv4-address`.
pub type Ipv4Address = Zoned<Ipv4Addr>;
/// `inet:ipv6-address`.
pub type Ipv6Address = Zoned<Ipv6Addr>;
/// `inet:ip-prefix`.
pub type IpPrefix = Prefix<IpNet>;
/// `inet:ipv4-prefix`.
pub type Ipv4Prefix = Prefix<Ipv4Net>;
/// `inet:ipv6-prefix`.
pub type Ipv6Prefix = Prefix<Ipv6Net>;

/// An address that may have a zone, such as `fe80::1%eth0`. It dereferences to the address.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Zoned<A> {
    address: A,
    zone: Option<Box<str>>,
}

impl<A: Copy> Zoned<A> {
    /// The address without its zone.
    pub fn address(&self) -> A {
        self.address
    }

    /// What follows the `%`.
    pub fn zone(&self) -> Option<&str> {
        self.zone.as_deref()
    }
}

impl<A> From<A> for Zoned<A> {
    fn from(address: A) -> Self {
        Self { address, zone: None }
    }
}

impl<A> Deref for Zoned<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.address
    }
}

impl<A: FromStr> FromStr for Zoned<A> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let (address, zone) = text.split_once('%').map_or((text, None), |(a, z)| (a, Some(z)));
        match address.parse() {
            Ok(address) if zone != Some("") => Ok(Self { address, zone: zone.map(Into::into) }),
            _ => Err(ValueError::new(
                "RFC 6991 4",
                format!("{text:?} is not an address of this kind"),
            )),
        }
    }
}

impl<A: fmt::Display> fmt::Display for Zoned<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.zone {
            Some(zone) => write!(f, "{}%{zone}", self.address),
            None => self.address.fmt(f),
        }
    }
}

impl<A: fmt::Display> fmt::Debug for Zoned<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A network whose host bits are zero, as in canonical form. It dereferences to the network.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prefix<N>(N);

impl<N> Deref for Prefix<N> {
    type Target = N;

    fn deref(&self) -> &N {
        &self.0
    }
}

impl<N: fmt::Display> fmt::Display for Prefix<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<N: fmt::Display> fmt::Debug for Prefix<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

macro_rules! prefixes {
    ($($net:ty)*) => {$(
        /// Clears the host bits.
        impl From<$net> for Prefix<$net> {
            fn from(network: $net) -> Self {
                Self(network.trunc())
            }
        }

        impl FromStr for Prefix<$net> {
            type Err = ValueError;

            fn from_str(text: &str) -> Result<Self, ValueError> {
                let refuse = |_| ValueError::new("RFC 6991 4", format!("{text:?} is not a prefix of this kind"));
                text.parse::<$net>().map(Self::from).map_err(refuse)
            }
        }
    )*};
}

prefixes!(IpNet Ipv4Net Ipv6Net);
