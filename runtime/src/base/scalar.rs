//! The Rust types of leaves.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::marker::PhantomData;
use std::str::FromStr;

use yang_schema::{Decimal64, InstanceIdentifier, QName, Text, Type, Value, ValueError};

use super::addresses::without_dots;

/// The Rust type of a leaf, a leaf-list entry or an annotation.
///
/// The runtime and the generator implement it. For a type of your own, see [`CustomScalar`].
pub trait Scalar: Clone + Debug + Send + Sync + 'static {
    /// The value that it stands for.
    fn to_value(&self) -> Value;

    /// Converts a value that has been checked against the type.
    #[doc(hidden)]
    fn from_value(value: Value) -> Option<Self>;

    /// Fills a key or a mandatory leaf until it is set. It need not be valid: writing checks it.
    #[doc(hidden)]
    fn placeholder() -> Self;

    #[doc(hidden)]
    const CLASS: Class<Self> = Class::OTHER;

    #[doc(hidden)]
    const SPELLING: Spelling = Spelling::Other;

    /// [`to_value`](Self::to_value), without a copy if that can be.
    #[doc(hidden)]
    #[inline]
    fn lend<'a>(&'a self, _: &'a mut Buffer) -> Lent<'a> {
        Lent::Value(self.to_value())
    }

    /// [`from_value`](Self::from_value) for a string, with no value between. It may decline.
    #[doc(hidden)]
    const FROM_TEXT: Option<fn(&str) -> Option<Self>> = None;
}

/// A type of your own that stands for a typedef, by `map_type` of the builder.
///
/// It goes by its text, as JSON has it. That is checked against the typedef on reading and on writing.
/// `Default` fills a key or a mandatory leaf until it is set.
pub trait CustomScalar:
    Display + FromStr + Default + Clone + Debug + Ord + Hash + Send + Sync + 'static
{
}

impl<T: CustomScalar> Scalar for T {
    fn to_value(&self) -> Value {
        Value::String(self.to_string().into())
    }

    fn lend<'a>(&'a self, buffer: &'a mut Buffer) -> Lent<'a> {
        *buffer = self.to_string();
        Lent::Custom(buffer)
    }

    fn from_value(value: Value) -> Option<Self> {
        value.to_string().parse().ok()
    }

    fn placeholder() -> Self {
        Self::default()
    }
}

/// The types of leaves that the runtime reaches without a call.
#[derive(Clone, Copy)]
pub(crate) enum Known {
    Boolean,
    Int8,
    Int16,
    Int32,
    Int64,
    Uint8,
    Uint16,
    Uint32,
    Uint64,
    String,
}

/// Proof that `T` is one of those, or no claim at all. Only this file can make the proof.
pub struct Class<T>(Option<Known>, PhantomData<fn(T) -> T>);

impl<T> Class<T> {
    const OTHER: Self = Self(None, PhantomData);

    pub(crate) const fn known(&self) -> Option<Known> {
        self.0
    }
}

/// What is known of the text of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// It holds any string as it is.
    Verbatim,
    /// Without a zone, it is canonical and meets this typedef of `ietf-inet-types`.
    Inet(&'static str),
    /// Anything else.
    Other,
}

/// The value of a leaf, as cheaply as it can be had.
pub enum Lent<'a> {
    /// Any value.
    Value(Value),
    /// A string.
    Text(&'a str),
    /// A string that meets its [`Spelling::Inet`].
    Inet(&'a str),
    /// The name of an enum.
    Enumeration(&'static str),
    /// `module:identity`.
    Identity(&'static str),
    /// An address or a prefix with a zone, or with an IPv4 address in an IPv6 one.
    Address(&'a str),
    /// The text of a [`CustomScalar`], which may spell a value of any type.
    Custom(&'a str),
}

impl Lent<'_> {
    pub(crate) fn into_value(self) -> Value {
        match self {
            Self::Value(value) => value,
            Self::Text(text) | Self::Inet(text) | Self::Address(text) | Self::Custom(text) => {
                Value::String(text.into())
            }
            Self::Enumeration(name) => Value::Enumeration(Text::from_static(name)),
            Self::Identity(name) => Value::Identity(QName::from_static(name)),
        }
    }

    /// What it stands for in a type. It has yet to be checked.
    pub(crate) fn value_in(self, ty: Type<'_>) -> Result<Value, ValueError> {
        let holds = |text: &str| ty.check(&Value::String(text.into())).is_ok();
        match self {
            Self::Custom(text) => ty.parse(text),
            // OpenConfig's patterns have no place for the dots of `::ffff:192.0.2.1`.
            Self::Address(text) if !holds(text) => {
                let other = without_dots(text).filter(|other| holds(other));
                Ok(Value::String(other.as_deref().unwrap_or(text).into()))
            }
            _ => Ok(self.into_value()),
        }
    }
}

/// Room for the text of an address. One serves all the leaves of a document.
pub type Buffer = String;

macro_rules! scalars {
    ($($ty:ty: $variant:ident $($known:ident)?,)*) => {$(
        impl Scalar for $ty {
            $(const CLASS: Class<Self> = Class(Some($known::$variant), PhantomData);)?

            #[inline]
            fn to_value(&self) -> Value {
                Value::$variant(self.to_owned())
            }

            #[inline]
            fn from_value(value: Value) -> Option<Self> {
                if let Value::$variant(inner) = value { Some(inner) } else { None }
            }

            fn placeholder() -> Self {
                Self::default()
            }
        }
    )*};
}

scalars! {
    bool: Boolean Known, i8: Int8 Known, i16: Int16 Known, i32: Int32 Known, i64: Int64 Known,
    u8: Uint8 Known, u16: Uint16 Known, u32: Uint32 Known, u64: Uint64 Known,
    Decimal64: Decimal64, InstanceIdentifier: InstanceIdentifier,
}

impl Scalar for String {
    const CLASS: Class<Self> = Class(Some(Known::String), PhantomData);
    const SPELLING: Spelling = Spelling::Verbatim;
    const FROM_TEXT: Option<fn(&str) -> Option<Self>> = Some(|text| Some(text.into()));

    #[inline]
    fn lend<'a>(&'a self, _: &'a mut Buffer) -> Lent<'a> {
        Lent::Text(self)
    }

    fn to_value(&self) -> Value {
        Value::String(self.as_str().into())
    }

    fn from_value(value: Value) -> Option<Self> {
        if let Value::String(text) = value { Some(text.as_str().into()) } else { None }
    }

    fn placeholder() -> Self {
        Self::new()
    }
}

/// `binary`.
impl Scalar for Vec<u8> {
    fn to_value(&self) -> Value {
        Value::Binary(self.as_slice().into())
    }

    fn from_value(value: Value) -> Option<Self> {
        if let Value::Binary(bytes) = value { Some(bytes.to_vec()) } else { None }
    }

    fn placeholder() -> Self {
        Self::new()
    }
}

/// `empty`, where a `bool` cannot stand for it.
impl Scalar for () {
    fn to_value(&self) -> Value {
        Value::Empty
    }

    fn from_value(value: Value) -> Option<Self> {
        (value == Value::Empty).then_some(())
    }

    fn placeholder() -> Self {}
}

impl Scalar for QName {
    fn to_value(&self) -> Value {
        Value::Identity(self.clone())
    }

    fn from_value(value: Value) -> Option<Self> {
        if let Value::Identity(name) = value { Some(name) } else { None }
    }

    /// Writing refuses it, as no module has this namespace.
    fn placeholder() -> Self {
        Self::from_static("{}unset")
    }
}
