//! Enumerations and annotations, for the runtime's own and for generated ones.
#![allow(missing_docs)]

use yang_schema::ValueError;

pub fn parse_enum(text: &str, names: &[&str]) -> ValueError {
    ValueError::new("RFC 7950 9.6", format!("{text:?} is none of the enums {}", names.join(", ")))
}

/// `Display` as the value's canonical text, and `FromStr`.
#[doc(hidden)]
#[macro_export]
macro_rules! __text {
    ($name:ident, |$text:ident| $parse:expr) => {
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&$crate::Scalar::to_value(self), f)
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::ValueError;

            #[inline]
            fn from_str($text: &str) -> ::core::result::Result<Self, $crate::ValueError> {
                $parse
            }
        }
    };
}

/// Each variant is `Name "yang-name" = value`.
#[doc(hidden)]
#[macro_export]
macro_rules! __enumeration {
    ($name:ident; $($variant:ident $yang:literal = $value:literal,)*) => {
        $crate::__enumeration!($name: $($variant $yang),*);

        impl $name {
            /// Its `value` in YANG.
            #[inline]
            pub const fn value(self) -> i32 {
                match self { $(Self::$variant => $value),* }
            }
        }
    };
    ($name:ident: $($variant:ident $yang:literal),*) => {
        #[allow(unreachable_pub)]
        impl $name {
            /// Its name in YANG.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $yang),* }
            }

            fn named(name: &str) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(match name {
                    $($yang => Self::$variant,)*
                    _ => return ::core::option::Option::None,
                })
            }
        }

        impl $crate::Scalar for $name {
            fn to_value(&self) -> $crate::Value {
                $crate::Value::Enumeration($crate::__private::Text::from_static(self.name()))
            }

            #[inline]
            fn lend<'a>(&'a self, _: &'a mut $crate::__private::Buffer) -> $crate::__private::Lent<'a> {
                $crate::__private::Lent::Enumeration(self.name())
            }

            fn from_value(value: $crate::Value) -> ::core::option::Option<Self> {
                Self::named(value.as_str()?)
            }

            #[inline]
            fn placeholder() -> Self {
                [$(Self::$variant),*][0]
            }
        }

        $crate::__text!($name, |text| Self::named(text).ok_or_else(|| $crate::__private::parse_enum(text, &[$($yang),*])));
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __annotation {
    ($name:ident: $value:ty, $yang:literal) => {
        impl $crate::Annotation for $name {
            type Value = $value;
            const NAME: $crate::QName = $crate::QName::from_static($yang);
        }
    };
}
