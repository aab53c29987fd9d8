//! Whether a value meets the restrictions of a type.

use smol_str::SmolStrBuilder;

use super::canonical::{canonical, is_canonical};
use super::{Text, Value, ValueError, is_yang_char, quoted};
use crate::__private::methods::*;
use crate::raw::ErrorInfo;
use crate::{Builtin, Decimal64, Identity, Type};

type Result<T> = std::result::Result<T, ValueError>;

/// Whether a refusal is put into words. A union throws away those of its members, and writing them
/// costs more than the check.
#[derive(Clone, Copy)]
pub(super) enum Wording {
    Full,
    None,
}

impl Wording {
    #[cold]
    pub(super) fn refuse(
        self,
        section: &'static str,
        message: impl FnOnce() -> String,
    ) -> ValueError {
        match self {
            Self::Full => ValueError::new(section, message()),
            Self::None => ValueError::new(section, ""),
        }
    }
}

impl<'s> Type<'s> {
    /// Checks that a value is of this type, and returns it in canonical form.
    ///
    /// An identity or a path step of a module that is not in the schema cannot be checked, and
    /// passes.
    pub fn check(self, value: &Value) -> Result<Value> {
        self.check_with(value, Wording::Full)
    }

    /// The same for a string.
    #[doc(hidden)]
    #[inline]
    pub fn plainly_holds_text(self, text: &str) -> bool {
        self.builtin() == Builtin::String
            && is_canonical(self.raw().form, text)
            && self.check_string(text, Wording::None).is_ok()
    }

    fn check_with(self, value: &Value, wording: Wording) -> Result<Value> {
        let ty = self.resolved();
        match (ty.builtin(), value) {
            (Builtin::Union, _) => {
                ty.first_member(value, wording, |member| member.check_with(value, Wording::None))
            }
            (Builtin::String, Value::String(text)) if is_canonical(ty.raw().form, text) => {
                ty.check_string(text, wording).map(|()| value.clone())
            }
            (Builtin::String, Value::String(text)) => ty.string(text, wording),
            (Builtin::Enumeration, Value::Enumeration(name)) => ty.enumeration(name, wording),
            (Builtin::Bits, Value::Bits(names)) => ty.bits(names, wording),
            (Builtin::Decimal64, Value::Decimal64(decimal)) => ty.decimal(*decimal, wording),
            (Builtin::Binary, Value::Binary(bytes)) => ty.binary(bytes.clone(), wording),
            (Builtin::Identityref, Value::Identity(name)) => {
                match ty.schema.module_of(name).and_then(|module| ty.raw().mount.module(module)) {
                    Some(module) => ty.identity(module.identity(name.name()), name.as_str()),
                    None => Ok(value.clone()),
                }
            }
            (Builtin::InstanceIdentifier, Value::InstanceIdentifier(path)) => {
                path.checked(ty).map(Value::InstanceIdentifier)
            }
            (Builtin::Empty, Value::Empty) | (Builtin::Boolean, Value::Boolean(_)) => {
                Ok(value.clone())
            }
            // A leafref of a typedef has no target yet.
            (Builtin::Leafref, _) => Ok(value.clone()),
            (builtin, _) => match value.as_integer() {
                Some(number) if builtin == value.builtin() => ty.integer(number, wording),
                _ => Err(wording.refuse("RFC 7950 8.1", || {
                    let (text, found) = (quoted(&value.to_string()), value.builtin());
                    format!("{text} is of type {found}, not {builtin}")
                })),
            },
        }
    }

    /// The index of the first member of a union that a value belongs to.
    pub fn member_of(self, value: &Value) -> Option<usize> {
        let may_hold = |member: &Type<'_>| {
            let builtin = member.resolved().builtin();
            builtin == value.builtin() || builtin == Builtin::Union
        };
        let mut candidates = self.members().enumerate().filter(|(_, member)| may_hold(member));
        candidates
            .find(|(_, member)| member.check_with(value, Wording::None).is_ok())
            .map(|(at, _)| at)
    }

    pub(super) fn first_member(
        self,
        value: &dyn std::fmt::Display,
        wording: Wording,
        accept: impl Fn(Type<'s>) -> Result<Value>,
    ) -> Result<Value> {
        let mut app_tag = None;
        for member in self.members() {
            match accept(member) {
                Ok(value) => return Ok(value),
                Err(refusal) => app_tag = app_tag.or(refusal.0.app_tag),
            }
        }
        let mut error = wording.refuse("RFC 7950 9.12", || {
            let members: Vec<_> = self.members().map(|member| member.to_string()).collect();
            let text = quoted(&value.to_string());
            format!("{text} fits no member of the union ({})", members.join(", "))
        });
        error.0.app_tag = app_tag;
        Err(error)
    }

    /// The module's own words replace ours (RFC 7950 section 8.3.1).
    #[cold]
    fn refusal(
        self,
        section: &'static str,
        info: ErrorInfo,
        wording: Wording,
        message: impl FnOnce() -> String,
    ) -> ValueError {
        let message = || info.message.map_or_else(message, |own| self.schema.text(own).into());
        let mut error = wording.refuse(section, message);
        error.0.app_tag = info.app_tag.map(|tag| self.schema.text(tag).into());
        error
    }

    /// `describe` says what `number` is, for the message.
    #[inline]
    fn within(
        self,
        number: i128,
        wording: Wording,
        describe: impl FnOnce() -> String,
    ) -> Result<()> {
        let (Some(row), Some(range)) = (&self.raw().range, self.range()) else { return Ok(()) };
        if range.parts().any(|(low, high)| (low..=high).contains(&number)) {
            return Ok(());
        }
        let is_length = matches!(self.builtin(), Builtin::String | Builtin::Binary);
        let section = if is_length { "RFC 7950 9.4.4" } else { "RFC 7950 9.2.4" };
        Err(self.refusal(section, row.error, wording, || {
            format!("{} is outside the range {range}", describe())
        }))
    }

    #[inline(always)]
    pub(super) fn integer(self, number: i128, wording: Wording) -> Result<Value> {
        self.within(number, wording, || number.to_string())?;
        let value = match self.builtin() {
            Builtin::Int8 => number.try_into().map(Value::Int8),
            Builtin::Int16 => number.try_into().map(Value::Int16),
            Builtin::Int32 => number.try_into().map(Value::Int32),
            Builtin::Int64 => number.try_into().map(Value::Int64),
            Builtin::Uint8 => number.try_into().map(Value::Uint8),
            Builtin::Uint16 => number.try_into().map(Value::Uint16),
            Builtin::Uint32 => number.try_into().map(Value::Uint32),
            _ => number.try_into().map(Value::Uint64),
        };
        value.map_err(|_| {
            let message = || format!("{number} is outside the range of {}", self.builtin());
            wording.refuse("RFC 7950 9.2", message)
        })
    }

    pub(super) fn decimal(self, decimal: Decimal64, wording: Wording) -> Result<Value> {
        let digits = self.raw().fraction_digits;
        let Some(scaled) = decimal.scaled(digits) else {
            let message = || format!("{decimal} is not a decimal64 with {digits} fraction digits");
            return Err(wording.refuse("RFC 7950 9.3.4", message));
        };
        self.within(scaled.into(), wording, || decimal.to_string())?;
        Ok(Value::Decimal64(decimal))
    }

    #[inline(always)]
    pub(super) fn string(self, text: &str, wording: Wording) -> Result<Value> {
        self.check_string(text, wording)?;
        if is_canonical(self.raw().form, text) {
            return Ok(Value::String(text.into()));
        }
        self.canonical_string(text)
    }

    fn canonical_string(self, text: &str) -> Result<Value> {
        canonical(self.raw().form, text).map(Value::String).ok_or_else(|| {
            ValueError::new("RFC 6991 4", format!("{} is not a valid {self}", quoted(text)))
        })
    }

    fn check_string(self, text: &str, wording: Wording) -> Result<()> {
        let plain = text.bytes().fold(true, |plain, byte| plain & (0x20..0x80).contains(&byte));
        if !plain && let Some(c) = text.chars().find(|&c| !is_yang_char(c)) {
            let message = format!("a string cannot hold the character U+{:04X}", u32::from(c));
            return Err(ValueError::new("RFC 7950 9.4", message));
        }
        let length = if plain { text.len() } else { text.chars().count() };
        self.within(length as i128, wording, || {
            format!("the length {length} of {}", quoted(text))
        })?;
        for pattern in self.patterns() {
            let row = pattern.raw();
            let matches = row.regex.matches(text);
            if matches == Ok(!row.invert) {
                continue;
            }
            let message = || match matches {
                Ok(true) => format!("{} matches the inverted pattern '{pattern}'", quoted(text)),
                Ok(false) => match self.typedefs().next() {
                    Some(_) => format!("{} does not match a pattern of {self}", quoted(text)),
                    None => format!("{} does not match the pattern '{pattern}'", quoted(text)),
                },
                Err(error) => format!("{} cannot be checked: {error}", quoted(text)),
            };
            return Err(self.refusal("RFC 7950 9.4.5", row.error, wording, message));
        }
        Ok(())
    }

    pub(super) fn binary(self, bytes: std::sync::Arc<[u8]>, wording: Wording) -> Result<Value> {
        self.within(bytes.len() as i128, wording, || {
            format!("the length of {} octets", bytes.len())
        })?;
        Ok(Value::Binary(bytes))
    }

    fn item(
        self,
        name: &str,
        noun: &str,
        section: &'static str,
        wording: Wording,
    ) -> Result<usize> {
        let found = self.raw().items.iter().position(|item| item.enabled && item.name == name);
        let message = || {
            let mut names: Vec<_> = self.items().take(11).map(|item| item.name()).collect();
            if let Some(last) = names.get_mut(10) {
                *last = "...";
            }
            format!("{} is none of the {noun} {}", quoted(name), names.join(", "))
        };
        found.ok_or_else(|| wording.refuse(section, message))
    }

    pub(super) fn enumeration(self, name: &str, wording: Wording) -> Result<Value> {
        let at = self.item(name, "enums", "RFC 7950 9.6", wording)?;
        Ok(Value::Enumeration(Text(self.raw().items[at].name.clone())))
    }

    pub(super) fn bits(self, names: &str, wording: Wording) -> Result<Value> {
        let each =
            names.split_ascii_whitespace().map(|n| self.item(n, "bits", "RFC 7950 9.7", wording));
        let mut set = each.collect::<Result<Vec<_>>>()?;
        set.sort_unstable();
        let mut text = SmolStrBuilder::new();
        for (at, &bit) in set.iter().enumerate() {
            let name = &self.raw().items[bit].name;
            if at > 0 && set[at - 1] == bit {
                let message = format!("the bit {} is named twice", quoted(name));
                return Err(ValueError::new("RFC 7950 9.7.2", message));
            }
            text.push_str(if at > 0 { " " } else { "" });
            text.push_str(name);
        }
        Ok(Value::Bits(Text(text.finish())))
    }

    pub(super) fn identity(self, identity: Option<Identity<'_>>, written: &str) -> Result<Value> {
        let message = match identity {
            None => format!("there is no identity {}", quoted(written)),
            Some(identity) => match self.bases().find(|&base| !identity.derived_from(base)) {
                Some(base) => format!("the identity {identity} is not derived from {base}"),
                None => return Ok(Value::Identity(identity.qname().clone())),
            },
        };
        Err(ValueError::new("RFC 7950 9.10.2", message))
    }
}

/// Saves a full check of most values.
#[allow(missing_docs)]
pub trait QuickCheck {
    /// Whether it is plain to see that [`check`](Type::check) would return the value as it is.
    fn plainly_holds(self, value: &Value) -> bool;
}

impl QuickCheck for Type<'_> {
    #[inline]
    fn plainly_holds(self, value: &Value) -> bool {
        match value {
            _ if self.builtin() != value.builtin() => false,
            Value::Boolean(_) => true,
            Value::String(text) => self.plainly_holds_text(text),
            _ => (value.as_integer())
                .is_some_and(|number| self.within(number, Wording::None, String::new).is_ok()),
        }
    }
}

impl Value {
    /// The built-in type that it is a value of.
    #[inline]
    pub fn builtin(&self) -> Builtin {
        match self {
            Self::Empty => Builtin::Empty,
            Self::Boolean(_) => Builtin::Boolean,
            Self::Int8(_) => Builtin::Int8,
            Self::Int16(_) => Builtin::Int16,
            Self::Int32(_) => Builtin::Int32,
            Self::Int64(_) => Builtin::Int64,
            Self::Uint8(_) => Builtin::Uint8,
            Self::Uint16(_) => Builtin::Uint16,
            Self::Uint32(_) => Builtin::Uint32,
            Self::Uint64(_) => Builtin::Uint64,
            Self::Decimal64(_) => Builtin::Decimal64,
            Self::String(_) => Builtin::String,
            Self::Enumeration(_) => Builtin::Enumeration,
            Self::Bits(_) => Builtin::Bits,
            Self::Binary(_) => Builtin::Binary,
            Self::Identity(_) => Builtin::Identityref,
            Self::InstanceIdentifier(_) => Builtin::InstanceIdentifier,
        }
    }
}
