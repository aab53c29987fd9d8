//! Types of a user's own, which the models `open` and `values` have for typedefs.

use std::cell::Cell;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use yang_runtime::CustomScalar;

/// Its count of references shows each clone and drop.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub Arc<String>);

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(pub u16);

/// Holds any text, so that a typedef's checks are the only ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Written(pub String);

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(align(256))]
pub struct Aligned(pub String);

/// It has no size.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nothing;

/// Its `Option` is one byte, and yet has to be dropped.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Byte(pub bool);

/// Its `Clone`, `Default` and `Hash` burn the [`FUSE`], and panic at its end.
#[derive(Debug, Eq, PartialOrd, Ord)]
pub struct Brittle(pub u8);

thread_local! {
    pub static FUSE: Cell<Option<usize>> = const { Cell::new(None) };
    /// How often a [`Byte`] was dropped, and how often the struct around it.
    pub static DROPS: Cell<[usize; 2]> = const { Cell::new([0; 2]) };
}

fn burn() {
    let left = FUSE.take();
    FUSE.set(left.map(|left| left.checked_sub(1).expect("on purpose")));
}

impl Clone for Brittle {
    fn clone(&self) -> Self {
        burn();
        Self(self.0)
    }
}

impl Default for Brittle {
    fn default() -> Self {
        burn();
        Self(0)
    }
}

impl PartialEq for Brittle {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl std::hash::Hash for Brittle {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        burn();
        self.0.hash(state);
    }
}

fn count_drop(at: usize) {
    let mut drops = DROPS.get();
    drops[at] += 1;
    DROPS.set(drops);
}

impl Drop for Byte {
    fn drop(&mut self) {
        count_drop(0);
    }
}

impl Drop for crate::values::values::odd::entry::Inner {
    fn drop(&mut self) {
        count_drop(1);
    }
}

impl fmt::Display for Nothing {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}

impl FromStr for Nothing {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        text.is_empty().then_some(Self).ok_or(())
    }
}

impl CustomScalar for Nothing {}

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

by_text!(Label String Weight u16 Written String Aligned String Byte bool Brittle u8);
