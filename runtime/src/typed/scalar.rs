//! The Rust types of leaves.

use std::fmt::Debug;

use yang_schema::{Decimal64, InstanceIdentifier, QName, Value};

/// The Rust type of a leaf, a leaf-list entry or an annotation.
///
/// The runtime and the generator implement it; it is not for other types.
pub trait Scalar: Clone + Debug + Send + Sync + 'static {
    /// The value that it stands for.
    fn to_value(&self) -> Value;

    /// Converts a value that has been checked against the type.
    #[doc(hidden)]
    fn from_value(value: Value) -> Option<Self>;

    /// Fills a key or a mandatory leaf until it is set. It need not be valid: writing checks it.
    #[doc(hidden)]
    fn placeholder() -> Self;
}

macro_rules! scalars {
    ($($ty:ty: $variant:ident)*) => {$(
        impl Scalar for $ty {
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
    bool: Boolean i8: Int8 i16: Int16 i32: Int32 i64: Int64 u8: Uint8 u16: Uint16 u32: Uint32 u64: Uint64
    Decimal64: Decimal64 InstanceIdentifier: InstanceIdentifier
}

impl Scalar for String {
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
