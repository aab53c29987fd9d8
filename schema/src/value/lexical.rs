//! From the lexical representations of RFC 7950 section 9 and RFC 7951 section 6 to values.
#![allow(missing_docs)]

use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};

use super::check::Wording;
use super::{InstanceIdentifier, QName, Value, ValueError, is_identifier, is_yang_space, quoted};
use crate::__private::methods::*;
use crate::raw::ModuleId;
use crate::{Builtin, Decimal64, Schema, Type};

type Result<T> = std::result::Result<T, ValueError>;

/// Where a value is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A `default` statement, where integers may be octal or hexadecimal.
    Module,
    /// Character data. White space round anything but a string is layout.
    Xml,
    Json(JsonKind),
    /// Bare text that names modules as JSON does: a key in a path, or a program's string.
    Text,
}

/// The kind of a JSON value, which takes part in choosing a type (RFC 7951 section 6.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JsonKind {
    String,
    Number,
    Boolean,
    /// `[null]`.
    Empty,
}

impl JsonKind {
    #[inline]
    pub fn of(builtin: Builtin) -> Self {
        use Builtin::*;
        match builtin {
            Int8 | Int16 | Int32 | Uint8 | Uint16 | Uint32 => Self::Number,
            Boolean => Self::Boolean,
            Empty => Self::Empty,
            _ => Self::String,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::String => "a string",
            Self::Number => "a number",
            Self::Boolean => "true or false",
            Self::Empty => "[null]",
        }
    }
}

/// What a prefix inside a value stands for.
#[derive(Clone, Copy, Debug)]
pub enum Qualifier<'a> {
    Module(ModuleId),
    /// The name of a module outside the schema, which the reader lets pass.
    ForeignModule(&'a str),
    /// The namespace of a module outside the schema, which the reader lets pass.
    ForeignNamespace(&'a str),
    /// Any module that has an identity of the name, if only one has.
    Guess,
    Undeclared,
}

pub trait Prefixes {
    fn resolve<'a>(&'a self, schema: &Schema, prefix: Option<&'a str>) -> Qualifier<'a>;

    /// Whether a prefix may stand for a module that the schema lacks.
    fn allows_foreign(&self) -> bool {
        false
    }

    /// The name or the namespace by which a prefix names its module. Empty if it is not declared.
    fn spell<'a>(&'a self, prefix: &'a str) -> &'a str {
        prefix
    }
}

/// Prefixes that are the names of modules, as in JSON.
#[derive(Clone, Copy)]
pub struct ModuleNames {
    /// The module of an identity that names none.
    pub default: Option<ModuleId>,
    pub allow_foreign: bool,
}

impl Prefixes for ModuleNames {
    fn allows_foreign(&self) -> bool {
        self.allow_foreign
    }

    fn resolve<'a>(&'a self, schema: &Schema, prefix: Option<&'a str>) -> Qualifier<'a> {
        let Some(name) = prefix else {
            return self.default.map_or(Qualifier::Guess, Qualifier::Module);
        };
        match schema.module(name) {
            Some(module) => Qualifier::Module(module.id),
            // A module's prefix is a mistake for its name, not the name of some other module.
            None if self.allow_foreign && schema.modules().all(|m| m.prefix() != name) => {
                Qualifier::ForeignModule(name)
            }
            None => Qualifier::Undeclared,
        }
    }
}

/// Bits left over in the last character are not part of the value (RFC 4648 section 3.5).
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);

impl Type<'_> {
    /// Reads a value from its text. Modules are named as in JSON; an identity needs no module if
    /// only one fits.
    pub fn parse(self, text: &str) -> Result<Value> {
        self.parse_in(text, Notation::Text, &ModuleNames { default: None, allow_foreign: true })
    }

    fn parse_with(
        self,
        text: &str,
        notation: Notation,
        prefixes: &dyn Prefixes,
        wording: Wording,
    ) -> Result<Value> {
        let ty = self.resolved();
        let builtin = ty.builtin();
        if builtin == Builtin::Union {
            return ty.first_member(&text, wording, |member| {
                member.parse_with(text, notation, prefixes, Wording::None)
            });
        }
        if let Notation::Json(kind) = notation
            && kind != JsonKind::of(builtin)
        {
            let (wanted, found) = (JsonKind::of(builtin).noun(), kind.noun());
            let message =
                || format!("JSON writes a value of type {builtin} as {wanted}, not {found}");
            return Err(wording.refuse("RFC 7951 6", message));
        }
        if matches!(builtin, Builtin::String | Builtin::Leafref) {
            return ty.string(text, wording);
        }
        let text = if notation == Notation::Xml { text.trim_matches(is_yang_space) } else { text };
        let refuse =
            |section, what: &str| wording.refuse(section, || format!("{} {what}", quoted(text)));
        match builtin {
            Builtin::Boolean => match text.parse() {
                Ok(value) => Ok(Value::Boolean(value)),
                Err(_) => Err(refuse("RFC 7950 9.5.1", "is neither true nor false")),
            },
            Builtin::Empty if text.is_empty() && notation != Notation::Module => Ok(Value::Empty),
            Builtin::Empty => Err(refuse("RFC 7950 9.11", "is a value, but type empty has none")),
            Builtin::Decimal64 => ty.decimal(text.parse()?, wording),
            Builtin::Enumeration => ty.enumeration(text, wording),
            Builtin::Bits => ty.bits(text, wording),
            Builtin::Binary => match BASE64.decode(text) {
                Ok(bytes) => ty.binary(bytes.into(), wording),
                Err(_) => Err(refuse("RFC 7950 9.8.2", "is not base64")),
            },
            Builtin::Identityref => ty.identityref(text, prefixes),
            Builtin::InstanceIdentifier => {
                InstanceIdentifier::parse_for(ty, text, notation, prefixes)
                    .map(Value::InstanceIdentifier)
            }
            _ => match integer(text, notation) {
                Some(number) => ty.integer(number, wording),
                None => Err(wording.refuse("RFC 7950 9.2.1", || {
                    format!("{} is not a value of {builtin}", quoted(text))
                })),
            },
        }
    }

    fn identityref(self, text: &str, prefixes: &dyn Prefixes) -> Result<Value> {
        let (prefix, name) = match text.bytes().position(|byte| byte == b':') {
            Some(colon @ 1..) => (Some(&text[..colon]), &text[colon + 1..]),
            _ => (None, text),
        };
        let well_formed = || is_identifier(name) && prefix.is_none_or(is_identifier);
        let mount = self.raw().mount;
        match prefixes.resolve(self.schema, prefix) {
            Qualifier::Module(module) => match mount.module(module.of(self.schema)) {
                None if prefixes.allows_foreign() && well_formed() && prefix.is_some() => {
                    Ok(Value::Identity(QName::new(module.of(self.schema).name(), name)))
                }
                own => self.identity(own.and_then(|own| own.identity(name)), text),
            },
            Qualifier::ForeignModule(module) if well_formed() => {
                Ok(Value::Identity(QName::new(module, name)))
            }
            Qualifier::ForeignNamespace(namespace) if well_formed() => {
                Ok(Value::Identity(QName::with_namespace(namespace, name)))
            }
            Qualifier::Guess => {
                let named = mount.modules(self.schema).filter_map(|module| module.identity(name));
                let mut fitting = named.filter_map(|found| self.identity(Some(found), text).ok());
                match (fitting.next(), fitting.next()) {
                    (Some(only), None) => Ok(only),
                    (None, _) => self.identity(None, text),
                    _ => {
                        let message = format!("several modules have an identity {}", quoted(name));
                        Err(ValueError::new("RFC 7950 9.10.3", message))
                    }
                }
            }
            _ => {
                let message =
                    format!("the identity {} names no module of the schema", quoted(text));
                Err(ValueError::new("RFC 7950 9.10.3", message))
            }
        }
    }
}

/// Reads values with the prefixes of a document.
#[allow(missing_docs)]
pub trait ValueNotations {
    fn parse_in(self, text: &str, notation: Notation, prefixes: &dyn Prefixes) -> Result<Value>;

    /// [`parse_in`](Self::parse_in) for the inner loops of readers. It is inlined because copying a
    /// value that has just been built stalls the processor.
    fn try_parse(self, text: &str, notation: Notation, prefixes: &dyn Prefixes) -> Option<Value>;
}

impl ValueNotations for Type<'_> {
    fn parse_in(self, text: &str, notation: Notation, prefixes: &dyn Prefixes) -> Result<Value> {
        self.parse_with(text, notation, prefixes, Wording::Full)
    }

    #[inline(always)]
    fn try_parse(self, text: &str, notation: Notation, prefixes: &dyn Prefixes) -> Option<Value> {
        use Builtin::*;
        let builtin = self.builtin();
        if notation == Notation::Xml || notation == Notation::Json(JsonKind::of(builtin)) {
            if builtin == String {
                return self.string(text, Wording::None).ok();
            }
            if matches!(builtin, Int8 | Int16 | Int32 | Int64 | Uint8 | Uint16 | Uint32 | Uint64)
                && let Some(number) = natural(text)
            {
                return self.integer(number.into(), Wording::None).ok();
            }
        }
        self.parse_with(text, notation, prefixes, Wording::None).ok()
    }
}

/// A few decimal digits and nothing else.
#[inline]
fn natural(text: &str) -> Option<u64> {
    let digit =
        |number: u64, byte: u8| byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0'));
    (1..19).contains(&text.len()).then(|| text.bytes().try_fold(0, digit))?
}

#[inline]
fn integer(text: &str, notation: Notation) -> Option<i128> {
    if notation == Notation::Json(JsonKind::Number)
        && let Some((mantissa, exponent)) = text.split_once(['e', 'E'])
    {
        return scientific(mantissa.parse().ok()?, exponent.parse().ok()?);
    }
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, radix) = match (notation, digits.as_bytes()) {
        (Notation::Module, [b'0', b'x', ..]) => (&digits[2..], 16),
        (Notation::Module, [b'0', _, ..]) => (digits, 8),
        _ => (digits, 10),
    };
    if digits.starts_with('+') {
        return None;
    }
    let magnitude = i128::from(u64::from_str_radix(digits, radix).ok()?);
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// RFC 7951 section 6.1 takes JSON's numbers, and so `1e3`, if it is whole.
#[cold]
fn scientific(mantissa: Decimal64, exponent: i8) -> Option<i128> {
    let whole = mantissa.scaled(exponent.max(0).unsigned_abs())?;
    let divisor = 10i64.checked_pow(exponent.min(0).unsigned_abs().into())?;
    (whole % divisor == 0).then(|| (whole / divisor).into())
}
