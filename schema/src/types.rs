//! Types and their restrictions (RFC 7950 section 9).

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::__private::methods::*;
use crate::raw::{ItemRow, LeafrefRow, RangeRow, TypedefRow};
use crate::{Decimal64, Extension, Identity, Module, Node, Schema, Status, XPath, handle};

macro_rules! builtins {
    ($($variant:ident $name:literal)*) => {
        /// A built-in type. Prints as its YANG name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Builtin {
            $(#[doc = concat!("`", $name, "`")] $variant),*
        }

        impl Builtin {
            /// Every built-in type.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in YANG.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// The built-in type of this name, such as `uint8`.
            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

builtins! {
    Int8 "int8" Int16 "int16" Int32 "int32" Int64 "int64"
    Uint8 "uint8" Uint16 "uint16" Uint32 "uint32" Uint64 "uint64"
    Decimal64 "decimal64" String "string" Boolean "boolean" Enumeration "enumeration"
    Bits "bits" Binary "binary" Leafref "leafref" Identityref "identityref" Empty "empty"
    Union "union" InstanceIdentifier "instance-identifier"
}

impl Builtin {
    /// The bounds of an unrestricted number, or of the length of a string or binary.
    pub fn bounds(self) -> Option<(i128, i128)> {
        Some(match self {
            Self::Int8 => (i8::MIN.into(), i8::MAX.into()),
            Self::Int16 => (i16::MIN.into(), i16::MAX.into()),
            Self::Int32 => (i32::MIN.into(), i32::MAX.into()),
            Self::Int64 | Self::Decimal64 => (i64::MIN.into(), i64::MAX.into()),
            Self::Uint8 => (0, u8::MAX.into()),
            Self::Uint16 => (0, u16::MAX.into()),
            Self::Uint32 => (0, u32::MAX.into()),
            Self::Uint64 | Self::String | Self::Binary => (0, u64::MAX.into()),
            _ => return None,
        })
    }
}

impl fmt::Display for Builtin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

handle! {
    /// A type with every restriction of the typedefs that it derives from.
    /// Prints as the name of the nearest typedef, or of the built-in type.
    Type(TypeId) in types: TypeRow
}

impl<'s> Type<'s> {
    /// The name of the nearest typedef, without its module, or else of the built-in type.
    pub fn name(self) -> &'s str {
        self.typedefs().next().map_or(self.builtin().name(), Typedef::name)
    }

    /// The built-in type that it derives from.
    #[inline]
    pub fn builtin(self) -> Builtin {
        self.raw().builtin
    }

    /// The typedef that defines exactly this type; `None` if it is written in place.
    pub fn typedef(self) -> Option<Typedef<'s>> {
        Some(Typedef { ty: self, row: self.raw().typedef.as_deref()? })
    }

    /// The type that it derives from directly, unless that is a built-in one.
    pub fn base(self) -> Option<Type<'s>> {
        Some(self.raw().base?.of(self.schema))
    }

    /// Its own typedef, if any, and each typedef that it derives from, nearest first.
    pub fn typedefs(self) -> impl Iterator<Item = Typedef<'s>> {
        std::iter::successors(Some(self), |ty| ty.base()).filter_map(Type::typedef)
    }

    /// The `range` of a restricted number, or the `length` of a restricted string or binary.
    pub fn range(self) -> Option<Range<'s>> {
        Some(Range { row: self.raw().range.as_ref()?, fraction_digits: self.raw().fraction_digits })
    }

    /// The `fraction-digits` of a decimal64.
    pub fn fraction_digits(self) -> Option<u8> {
        (self.builtin() == Builtin::Decimal64).then_some(self.raw().fraction_digits)
    }

    /// The patterns of a string.
    pub fn patterns(self) -> impl Iterator<Item = Pattern<'s>> {
        self.raw().patterns.iter().map(|id| id.of(self.schema))
    }

    /// The enums of an enumeration, or the bits of a bits type by position.
    /// Those whose features are not enabled are left out.
    pub fn items(self) -> impl Iterator<Item = Item<'s>> {
        self.all_items().filter(|(_, is_enabled)| *is_enabled).map(|(item, _)| item)
    }

    /// The bases of an identityref.
    pub fn bases(self) -> impl Iterator<Item = Identity<'s>> {
        self.raw().bases.iter().map(|id| id.of(self.schema))
    }

    /// The member types of a union, as written: a member may be a union itself.
    pub fn members(self) -> impl ExactSizeIterator<Item = Type<'s>> {
        self.raw().members.iter().map(|id| id.of(self.schema))
    }

    /// The path and target of a leafref.
    pub fn leafref(self) -> Option<Leafref<'s>> {
        Some(Leafref { schema: self.schema, row: self.raw().leafref.as_ref()? })
    }

    /// Whether it is a leafref or instance-identifier whose target has to exist.
    pub fn requires_instance(self) -> bool {
        matches!(self.builtin(), Builtin::Leafref | Builtin::InstanceIdentifier)
            && self.raw().require_instance
    }

    /// The type at the end of a chain of leafrefs; any other type is its own.
    #[inline]
    pub fn resolved(self) -> Type<'s> {
        let mut ty = self;
        while let Some(target) = ty.raw().leafref.and_then(|leafref| leafref.target_type) {
            ty = target.of(self.schema);
        }
        ty
    }
}

/// What documentation shows of a typedef.
#[allow(missing_docs)]
pub trait WrittenDefault<'s> {
    /// The argument of its own `default`. Like descriptions, generated code does not carry it.
    fn written_default(self) -> Option<&'s str>;
}

impl<'s> WrittenDefault<'s> for Typedef<'s> {
    fn written_default(self) -> Option<&'s str> {
        self.ty.schema.prose(self.row.default)
    }
}

/// The enums and bits of a type, whatever the features.
#[allow(missing_docs)]
pub trait AllItems<'s> {
    /// Each enum or bit, and whether its features are enabled.
    fn all_items(self) -> impl Iterator<Item = (Item<'s>, bool)>;
}

impl<'s> AllItems<'s> for Type<'s> {
    fn all_items(self) -> impl Iterator<Item = (Item<'s>, bool)> {
        self.raw().items.iter().map(move |row| (Item { schema: self.schema, row }, row.enabled))
    }
}

impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.typedefs().next() {
            Some(typedef) => write!(f, "{}:{}", typedef.module().name(), typedef.name()),
            None => self.builtin().fmt(f),
        }
    }
}

/// A `typedef` statement.
#[derive(Clone, Copy)]
pub struct Typedef<'s> {
    ty: Type<'s>,
    row: &'s TypedefRow,
}

impl<'s> Typedef<'s> {
    /// The type that it defines.
    pub fn ty(self) -> Type<'s> {
        self.ty
    }

    /// Its name.
    pub fn name(self) -> &'s str {
        self.ty.schema.text(self.row.name)
    }

    /// The module that defines it.
    pub fn module(self) -> Module<'s> {
        self.row.module.of(self.ty.schema)
    }

    /// Whether it stands at the top of its module, where other modules can name it.
    pub fn is_top_level(self) -> bool {
        self.row.top_level
    }

    /// Its `units`, or those that it inherits.
    pub fn units(self) -> Option<&'s str> {
        Some(self.ty.schema.text(self.ty.raw().units?))
    }

    /// Its `status`.
    pub fn status(self) -> Status {
        self.row.status
    }

    /// Its `description`.
    pub fn description(self) -> Option<&'s str> {
        self.ty.schema.prose(self.row.docs.description)
    }

    /// Its `reference`.
    pub fn reference(self) -> Option<&'s str> {
        self.ty.schema.prose(self.row.docs.reference)
    }

    /// Its extension statements.
    pub fn extensions(self) -> impl Iterator<Item = Extension<'s>> {
        Extension::each(self.ty.schema, &self.row.extensions)
    }
}

impl fmt::Debug for Typedef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Typedef({})", self.ty)
    }
}

/// A `range` or `length`. Prints as YANG writes it, with `min` and `max` worked out.
#[derive(Clone, Copy)]
pub struct Range<'s> {
    row: &'s RangeRow,
    fraction_digits: u8,
}

impl<'s> Range<'s> {
    /// The least and greatest value of each part, ascending.
    /// Those of a decimal64 are multiplied by ten to the power of its fraction digits.
    pub fn parts(self) -> impl Iterator<Item = (i128, i128)> + 's {
        self.row.parts.iter().copied()
    }
}

impl fmt::Display for Range<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |number: i128| match Decimal64::new(number as i64, self.fraction_digits) {
            Some(decimal) if self.fraction_digits > 0 => decimal.to_string(),
            _ => number.to_string(),
        };
        for (at, (low, high)) in self.parts().enumerate() {
            write!(f, "{}{}", if at == 0 { "" } else { " | " }, bound(low))?;
            if low != high {
                write!(f, "..{}", bound(high))?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Range<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Range({self})")
    }
}

handle! {
    /// A `pattern` statement. Prints as its regular expression.
    Pattern(PatternId) in patterns: PatternRow
}

impl<'s> Pattern<'s> {
    /// The XSD regular expression.
    pub fn text(self) -> &'s str {
        self.raw().regex.as_str()
    }

    /// Whether it has `modifier invert-match`.
    pub fn is_inverted(self) -> bool {
        self.raw().invert
    }
}

impl fmt::Display for Pattern<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

/// An `enum` or a `bit`.
#[derive(Clone, Copy)]
pub struct Item<'s> {
    schema: &'s Schema,
    row: &'s ItemRow,
}

impl<'s> Item<'s> {
    /// Its assigned name.
    pub fn name(self) -> &'s str {
        &self.row.name
    }

    /// An enum's `value` or a bit's `position`, written or assigned.
    pub fn value(self) -> i64 {
        self.row.value
    }

    /// Its `status`.
    pub fn status(self) -> Status {
        self.row.status
    }

    /// Its `description`.
    pub fn description(self) -> Option<&'s str> {
        self.schema.prose(self.row.docs.description)
    }
}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} = {}", self.name(), self.value())
    }
}

/// What a leafref refers to.
#[derive(Clone, Copy)]
pub struct Leafref<'s> {
    schema: &'s Schema,
    row: &'s LeafrefRow,
}

impl<'s> Leafref<'s> {
    /// Its `path`.
    pub fn path(self) -> XPath<'s> {
        self.row.path.of(self.schema)
    }

    /// The leaf or leaf-list at the path. `None` in a typedef, which gives the path no context,
    /// and where a feature, a deviation or the generator's options removed the target.
    pub fn target(self) -> Option<Node<'s>> {
        Some(self.row.target?.of(self.schema))
    }
}

impl fmt::Debug for Leafref<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Leafref({})", self.path())
    }
}
