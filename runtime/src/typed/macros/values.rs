//! For the types of leaves.
#![allow(missing_docs)]

use yang_schema::{QName, Value, ValueError};

use crate::base::scalar::Lent;

/// `known` is the name of a variant, or else a foreign one.
pub fn identity(known: Result<&'static str, &QName>) -> QName {
    known.map_or_else(QName::clone, QName::from_static)
}

#[inline]
pub fn lend_identity(known: Result<&'static str, &QName>) -> Lent<'static> {
    known.map_or_else(|foreign| Lent::Value(Value::Identity(foreign.clone())), Lent::Identity)
}

/// Sets in `words` the bits that `text` names.
pub fn parse_bits(text: &str, names: &[&str], words: &mut [u64]) -> Result<(), ValueError> {
    for name in text.split_ascii_whitespace() {
        let refuse = || {
            ValueError::new(
                "RFC 7950 9.7",
                format!("{name:?} is none of the bits {}", names.join(", ")),
            )
        };
        let at = names.iter().position(|known| *known == name).ok_or_else(refuse)?;
        words[at / 64] |= 1 << (at % 64);
    }
    Ok(())
}

pub fn bit_names(names: &[&'static str], words: &[u64]) -> Vec<&'static str> {
    let set = names.iter().enumerate().filter(|(at, _)| words[at / 64] & (1 << (at % 64)) != 0);
    set.map(|(_, name)| *name).collect()
}

/// For `struct Name([u64; N])`, with the names of the bits by position.
#[doc(hidden)]
#[macro_export]
macro_rules! __bits {
    ($name:ident[$words:literal]; $($yang:literal,)*) => {
        impl $name {
            /// No bit set.
            pub const fn empty() -> Self {
                Self([0; $words])
            }

            const fn bit(at: usize) -> Self {
                let mut words = [0; $words];
                words[at / 64] = 1 << (at % 64);
                Self(words)
            }

            /// Whether no bit is set.
            #[inline]
            pub fn is_empty(self) -> bool {
                self == Self::empty()
            }

            /// Whether all bits of `other` are set.
            #[inline]
            pub fn contains(self, other: Self) -> bool {
                self | other == self
            }

            /// Sets the bits of `other`.
            #[inline]
            pub fn insert(&mut self, other: Self) {
                *self |= other;
            }

            /// Clears the bits of `other`.
            #[inline]
            pub fn remove(&mut self, other: Self) {
                self.0 = ::core::array::from_fn(|at| self.0[at] & !other.0[at]);
            }

            /// The names of the bits that are set, by position.
            pub fn names(self) -> ::std::vec::Vec<&'static str> {
                $crate::__private::bit_names(&[$($yang),*], &self.0)
            }
        }

        impl ::core::ops::BitOr for $name {
            type Output = Self;

            #[inline]
            fn bitor(self, other: Self) -> Self {
                Self(::core::array::from_fn(|at| self.0[at] | other.0[at]))
            }
        }

        impl ::core::ops::BitAnd for $name {
            type Output = Self;

            #[inline]
            fn bitand(self, other: Self) -> Self {
                Self(::core::array::from_fn(|at| self.0[at] & other.0[at]))
            }
        }

        impl ::core::ops::BitOrAssign for $name {
            #[inline]
            fn bitor_assign(&mut self, other: Self) {
                *self = *self | other;
            }
        }

        impl ::core::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_set().entries(self.names()).finish()
            }
        }

        impl $crate::Scalar for $name {
            fn to_value(&self) -> $crate::Value {
                $crate::Value::Bits(self.names().join(" ").into())
            }

            fn from_value(value: $crate::Value) -> ::core::option::Option<Self> {
                value.as_str()?.parse().ok()
            }

            #[inline]
            fn placeholder() -> Self {
                Self::empty()
            }
        }

        $crate::__text!($name, |text| {
            let mut bits = Self::empty();
            $crate::__private::parse_bits(text, &[$($yang),*], &mut bits.0).map(|()| bits)
        });
    };
}

/// Each variant is `Name "module:identity"`; the enum has `Foreign(QName)` besides.
#[doc(hidden)]
#[macro_export]
macro_rules! __identityref {
    ($name:ident, model: $model:path, ty: $ty:literal, bases: [$($base:literal),*]; $($variant:ident $yang:literal,)*) => {
        impl $name {
            /// The identity's name, with its module's.
            pub fn name(&self) -> $crate::QName {
                $crate::__private::identity(self.__known())
            }

            #[allow(unreachable_code)]
            fn __known(&self) -> ::core::result::Result<&'static str, &$crate::QName> {
                ::core::result::Result::Ok(match self {
                    $(Self::$variant => $yang,)*
                    Self::Foreign(name) => return ::core::result::Result::Err(name),
                })
            }

            /// XPath's `derived-from()`. Of a foreign identity only the bases of this type are known.
            pub fn derived_from(&self, base: impl ::core::convert::Into<$crate::QName>) -> bool {
                $model().derived_from(&self.name(), &[$($base),*], &base.into())
            }

            /// XPath's `derived-from-or-self()`.
            pub fn derived_from_or_self(&self, base: impl ::core::convert::Into<$crate::QName>) -> bool {
                let base = base.into();
                self.name() == base || self.derived_from(base)
            }
        }

        impl ::core::convert::From<$name> for $crate::QName {
            #[inline]
            fn from(identity: $name) -> Self {
                identity.name()
            }
        }

        impl $crate::Scalar for $name {
            fn to_value(&self) -> $crate::Value {
                $crate::Value::Identity(self.name())
            }

            #[inline]
            fn lend<'a>(&'a self, _: &'a mut $crate::__private::Buffer) -> $crate::__private::Lent<'a> {
                $crate::__private::lend_identity(self.__known())
            }

            fn from_value(value: $crate::Value) -> ::core::option::Option<Self> {
                let $crate::Value::Identity(name) = value else { return ::core::option::Option::None };
                ::core::option::Option::Some(match name.as_str() {
                    $($yang => Self::$variant,)*
                    _ => Self::Foreign(name),
                })
            }

            #[inline]
            fn placeholder() -> Self {
                Self::Foreign($crate::Scalar::placeholder())
            }
        }

        $crate::__text!($name, |text| $model().parse($ty, text));
    };
}

/// Each variant is `index Name`, and one for type `empty` has no value.
#[doc(hidden)]
#[macro_export]
macro_rules! __union {
    (@pattern $variant:ident Unit $inner:ident) => { Self::$variant };
    (@pattern $variant:ident Value $inner:ident) => { Self::$variant($inner) };
    (@value Unit $inner:ident) => { $crate::Value::Empty };
    (@value Value $inner:ident) => { $crate::Scalar::to_value($inner) };
    (@lend Unit $inner:ident $buffer:ident) => {{ let _ = $buffer; $crate::__private::Lent::Value($crate::Value::Empty) }};
    (@lend Value $inner:ident $buffer:ident) => { $crate::Scalar::lend($inner, $buffer) };
    (@new $variant:ident Unit $inner:expr) => { Self::$variant };
    (@new $variant:ident Value $inner:expr) => { Self::$variant($inner) };
    ($name:ident, model: $model:path, ty: $ty:literal; $($index:literal $variant:ident: $kind:ident,)*) => {
        impl $crate::Scalar for $name {
            fn to_value(&self) -> $crate::Value {
                match self { $($crate::__union!(@pattern $variant $kind inner) => $crate::__union!(@value $kind inner)),* }
            }

            #[inline]
            fn lend<'a>(&'a self, buffer: &'a mut $crate::__private::Buffer) -> $crate::__private::Lent<'a> {
                match self { $($crate::__union!(@pattern $variant $kind inner) => $crate::__union!(@lend $kind inner buffer)),* }
            }

            fn from_value(value: $crate::Value) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(match $model().member($ty, &value)? {
                    $($index => $crate::__union!(@new $variant $kind $crate::Scalar::from_value(value)?),)*
                    _ => return ::core::option::Option::None,
                })
            }

            #[inline]
            fn placeholder() -> Self {
                $crate::__first!($($crate::__union!(@new $variant $kind $crate::Scalar::placeholder())),*)
            }
        }

        $crate::__text!($name, |text| $model().parse($ty, text));
    };
}

/// For `struct Name(Inner)`, which holds only values that meet the restrictions of a typedef.
#[doc(hidden)]
#[macro_export]
macro_rules! __newtype {
    ($name:ident(str), model: $model:path, ty: $ty:literal) => {
        $crate::__newtype!($name(::std::string::String) -> str, model: $model, ty: $ty);

        impl ::core::convert::TryFrom<&str> for $name {
            type Error = $crate::ValueError;

            #[inline]
            fn try_from(text: &str) -> ::core::result::Result<Self, $crate::ValueError> {
                text.parse()
            }
        }

        impl ::core::borrow::Borrow<str> for $name {
            #[inline]
            fn borrow(&self) -> &str {
                &self.0
            }
        }
    };
    ($name:ident($inner:ty) -> $target:ty, model: $model:path, ty: $ty:literal) => {
        impl ::core::ops::Deref for $name {
            type Target = $target;

            #[inline]
            fn deref(&self) -> &$target {
                &self.0
            }
        }

        impl ::core::convert::From<$name> for $inner {
            #[inline]
            fn from(value: $name) -> Self {
                value.0
            }
        }

        impl ::core::convert::TryFrom<$inner> for $name {
            type Error = $crate::ValueError;

            #[inline]
            fn try_from(value: $inner) -> ::core::result::Result<Self, $crate::ValueError> {
                $model().check($ty, $crate::Scalar::lend(&value, &mut $crate::__private::Buffer::new()))
            }
        }

        impl $crate::Scalar for $name {
            const SPELLING: $crate::__private::Spelling = <$inner as $crate::Scalar>::SPELLING;
            const FROM_TEXT: ::core::option::Option<fn(&str) -> ::core::option::Option<Self>> =
                ::core::option::Option::Some(|text| <$inner as $crate::Scalar>::FROM_TEXT?(text).map(Self));

            fn to_value(&self) -> $crate::Value {
                $crate::Scalar::to_value(&self.0)
            }

            #[inline]
            fn lend<'a>(&'a self, buffer: &'a mut $crate::__private::Buffer) -> $crate::__private::Lent<'a> {
                $crate::Scalar::lend(&self.0, buffer)
            }

            fn from_value(value: $crate::Value) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(Self($crate::Scalar::from_value(value)?))
            }

            #[inline]
            fn placeholder() -> Self {
                Self($crate::Scalar::placeholder())
            }
        }

        $crate::__text!($name, |text| $model().parse($ty, text));
    };
    ($name:ident($inner:ty), model: $model:path, ty: $ty:literal) => {
        $crate::__newtype!($name($inner) -> $inner, model: $model, ty: $ty);
    };
}
