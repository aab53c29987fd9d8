//! Values of leaves and annotations.

mod canonical;
mod check;
mod decimal;
mod instance;
mod lexical;
mod name;

use std::fmt;
use std::sync::Arc;

use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

pub use check::QuickCheck;
pub use decimal::Decimal64;
pub use instance::{InstanceIdentifier, Predicate, Step};
pub use instance::{KeyNotations, PathNotations};
pub use lexical::ValueNotations;
pub use lexical::{JsonKind, ModuleNames, Notation, Prefixes, Qualifier};
pub use name::ConventionalNamespace;
pub use name::{QName, Text, is_identifier};

/// A value of any type. A union's is that of its member, a leafref's that of its target.
///
/// It prints in canonical form, with modules named as in JSON, and is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
// With a tag of one byte, values are copied in pieces that overlap, which stalls the processor.
#[repr(u64)]
pub enum Value {
    /// Of type `empty`.
    Empty,
    /// Of type `boolean`.
    Boolean(bool),
    /// Of type `int8`.
    Int8(i8),
    /// Of type `int16`.
    Int16(i16),
    /// Of type `int32`.
    Int32(i32),
    /// Of type `int64`.
    Int64(i64),
    /// Of type `uint8`.
    Uint8(u8),
    /// Of type `uint16`.
    Uint16(u16),
    /// Of type `uint32`.
    Uint32(u32),
    /// Of type `uint64`.
    Uint64(u64),
    /// Of type `decimal64`.
    Decimal64(Decimal64),
    /// Of type `string`.
    String(Text),
    /// The name of an enum.
    Enumeration(Text),
    /// The names of the bits that are set, by position, with a space between them.
    Bits(Text),
    /// Of type `binary`.
    Binary(Arc<[u8]>),
    /// Of type `identityref`.
    Identity(QName),
    /// Of type `instance-identifier`.
    InstanceIdentifier(InstanceIdentifier),
}

impl Value {
    /// The value of an integer of any width.
    #[inline]
    pub fn as_integer(&self) -> Option<i128> {
        Some(match *self {
            Self::Int8(n) => n.into(),
            Self::Int16(n) => n.into(),
            Self::Int32(n) => n.into(),
            Self::Int64(n) => n.into(),
            Self::Uint8(n) => n.into(),
            Self::Uint16(n) => n.into(),
            Self::Uint32(n) => n.into(),
            Self::Uint64(n) => n.into(),
            _ => return None,
        })
    }

    /// The text of a string, an enum or a set of bits.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) | Self::Enumeration(text) | Self::Bits(text) => Some(text),
            _ => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Boolean(value) => value.fmt(f),
            Self::Decimal64(value) => value.fmt(f),
            Self::String(text) | Self::Enumeration(text) | Self::Bits(text) => text.fmt(f),
            Self::Binary(bytes) => Base64Display::new(bytes, &STANDARD).fmt(f),
            Self::Identity(name) => name.fmt(f),
            Self::InstanceIdentifier(path) => path.fmt(f),
            _ => self.as_integer().unwrap_or_default().fmt(f),
        }
    }
}

/// Why a value does not belong to a type.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.0.message)]
pub struct ValueError(Box<Refusal>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Refusal {
    message: String,
    app_tag: Option<String>,
    section: &'static str,
}

impl ValueError {
    /// A refusal, with where its rule stands, such as `RFC 7950 9.4`.
    #[cold]
    pub fn new(section: &'static str, message: impl Into<String>) -> Self {
        Self(Box::new(Refusal { message: message.into(), app_tag: None, section }))
    }

    /// The `error-app-tag` of the restriction that refused the value.
    pub fn app_tag(&self) -> Option<&str> {
        self.0.app_tag.as_deref()
    }

    /// Where the rule stands, such as `RFC 7950 9.2.4`.
    pub fn rule(&self) -> &'static str {
        self.0.section
    }
}

/// A value for a message: quoted, escaped, and cut if it is long.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(100) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// White space to YANG, XML, JSON and XPath alike.
#[inline]
pub fn is_yang_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// The rule `yang-char` of RFC 7950 section 14.
#[inline]
pub fn is_yang_char(c: char) -> bool {
    match u32::from(c) {
        0..0x20 => is_yang_space(c),
        0xFDD0..=0xFDEF => false,
        code => code & 0xFFFE != 0xFFFE,
    }
}
