//! Types of a user's own, which the model `open` has for two typedefs.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use yang_runtime::CustomScalar;

/// Its count of references shows each clone and drop.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub Arc<String>);

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(pub u16);

macro_rules! by_text {
    ($($name:ident $inner:ty)*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl FromStr for $name {
            type Err = <$inner as FromStr>::Err;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.parse::<$inner>().map(|inner| Self(inner.into()))
            }
        }

        impl CustomScalar for $name {}
    )*};
}

by_text!(Label String Weight u16);
