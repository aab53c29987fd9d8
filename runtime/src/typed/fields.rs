//! Access to the fields of generated structs by index, through object-safe traits.
//!
//! This is all that is compiled for each struct. `Debug`, `PartialEq` and the codecs go through it.
#![allow(missing_docs)]

use std::any::Any;
use std::fmt::{self, Debug};

use yang_schema::Value;

use crate::{Annotations, AnyData, Data, Entry, List, Scalar};

/// A field of a struct, or a variant of a choice.
#[derive(Clone, Copy)]
pub struct Member {
    pub rust_name: &'static str,
    /// The node's name, with `module:` if that is not the module of its data parent.
    pub name: &'static str,
    /// Whether the field has a value even if the data has none.
    pub is_required: bool,
    /// The cases of a choice, or the fields of a case; empty for a data node.
    pub members: &'static [Member],
}

pub trait Fields: Send + Sync + 'static {
    /// The struct's name, then `field "yang-name"` for each field but `annotations`. One string
    /// compiles much faster than a table.
    fn shape(&self) -> &'static str;
    /// Any index past the members gives the annotations.
    fn field(&self, index: usize) -> Field<'_>;
    fn field_mut(&mut self, index: usize) -> FieldMut<'_>;
}

/// The name of a struct, and its members.
pub(super) fn shape(fields: &dyn Fields) -> (&'static str, impl Iterator<Item = Member>) {
    let mut words = fields.shape().split([' ', '\n', '"']).filter(|word| !word.is_empty());
    let name = words.next().unwrap_or_default();
    let members = (0..).map_while(move |at| {
        let field = fields.field(at);
        Some(Member {
            rust_name: words.next()?,
            name: words.next()?,
            is_required: matches!(field, Field::Required(_) | Field::RequiredChoice(_)),
            members: match field {
                Field::Choice(slot) => slot.cases(),
                Field::RequiredChoice(slot) => slot.cases(),
                _ => &[],
            },
        })
    });
    (name, members)
}

/// Whether every field passes a test, the annotations last.
fn all(fields: &dyn Fields, test: impl Fn(usize, Field<'_>) -> bool) -> bool {
    for at in 0.. {
        match fields.field(at) {
            last @ (Field::Annotations(_) | Field::Unit) => return test(at, last),
            field if !test(at, field) => break,
            _ => {}
        }
    }
    false
}

/// The enum of a choice.
pub trait Cases: Sized + 'static {
    const MEMBERS: &'static [Member];
    fn new(case: usize) -> Self;
    fn case(&self) -> (usize, Field<'_>);
    fn case_mut(&mut self) -> FieldMut<'_>;
}

macro_rules! field {
    ($(#[$attribute:meta])* $name:ident $($mutable:tt)?) => {
        $(#[$attribute])*
        pub enum $name<'a> {
            Leaf(&'a $($mutable)? dyn LeafSlot),
            Required(&'a $($mutable)? dyn RequiredSlot),
            /// A leaf of type `empty`.
            Flag(&'a $($mutable)? bool),
            LeafList(&'a $($mutable)? dyn LeafListSlot),
            Any(&'a $($mutable)? Option<AnyData>),
            RequiredAny(&'a $($mutable)? AnyData),
            /// A container that is always there, or the struct of a case.
            Container(&'a $($mutable)? dyn Fields),
            Presence(&'a $($mutable)? dyn PresenceSlot),
            List(&'a $($mutable)? dyn ListSlot),
            Choice(&'a $($mutable)? dyn ChoiceSlot),
            RequiredChoice(&'a $($mutable)? dyn RequiredChoiceSlot),
            Annotations(&'a $($mutable)? Annotations),
            /// A variant for a leaf of type `empty`, or the annotations that a case lacks.
            Unit,
        }
    };
}

field!(
    #[derive(Clone, Copy)]
    Field
);
field!(FieldMut mut);

pub trait LeafSlot: 'static {
    fn get(&self) -> Option<&dyn RequiredSlot>;
    fn set(&mut self, value: Value) -> bool;
}

pub trait RequiredSlot: Debug + 'static {
    fn value(&self) -> Value;
    fn set(&mut self, value: Value) -> bool;
}

pub trait LeafListSlot: Debug + 'static {
    fn values(&self) -> Vec<Value>;
    fn push(&mut self, value: Value) -> bool;
}

pub trait PresenceSlot: 'static {
    fn get(&self) -> Option<&dyn Fields>;
    fn create(&mut self) -> &mut dyn Fields;
}

pub trait ListSlot: Any {
    fn count(&self) -> usize;
    fn entry(&self, at: usize) -> &dyn Fields;
    /// Adds an entry if `fill` returns true. `duplicate` gets one whose key is taken.
    fn add(
        &mut self,
        fill: &mut dyn FnMut(&mut dyn Fields) -> bool,
        duplicate: &mut dyn FnMut(&dyn Fields),
    );

    /// Whether the key fields of an entry still are what it was inserted under.
    fn has_its_key(&self, _at: usize) -> bool {
        true
    }

    /// Where a list of the same type has the counterpart of an entry.
    fn counterpart(&self, at: usize, _other: &dyn Any) -> Option<usize> {
        Some(at)
    }
}

pub trait ChoiceSlot: 'static {
    fn cases(&self) -> &'static [Member];
    fn get(&self) -> Option<&dyn RequiredChoiceSlot>;
    fn get_or_select(&mut self, case: usize) -> &mut dyn RequiredChoiceSlot;
}

pub trait RequiredChoiceSlot: 'static {
    fn cases(&self) -> &'static [Member];
    fn selected(&self) -> (usize, &'static Member, Field<'_>);
    fn select(&mut self, case: usize);
    fn selected_mut(&mut self) -> FieldMut<'_>;
}

impl<T: Scalar> LeafSlot for Option<T> {
    fn get(&self) -> Option<&dyn RequiredSlot> {
        match self {
            Some(value) => Some(value),
            None => None,
        }
    }

    fn set(&mut self, value: Value) -> bool {
        *self = T::from_value(value);
        self.is_some()
    }
}

impl<T: Scalar> RequiredSlot for T {
    fn value(&self) -> Value {
        self.to_value()
    }

    fn set(&mut self, value: Value) -> bool {
        let Some(value) = T::from_value(value) else { return false };
        *self = value;
        true
    }
}

impl<T: Scalar> LeafListSlot for Vec<T> {
    fn values(&self) -> Vec<Value> {
        let mut values = Vec::with_capacity(self.len());
        for value in self {
            values.push(value.to_value());
        }
        values
    }

    fn push(&mut self, value: Value) -> bool {
        let Some(value) = T::from_value(value) else { return false };
        Vec::push(self, value);
        true
    }
}

impl<T: Data> PresenceSlot for Option<T> {
    fn get(&self) -> Option<&dyn Fields> {
        match self {
            Some(fields) => Some(fields),
            None => None,
        }
    }

    fn create(&mut self) -> &mut dyn Fields {
        self.insert(T::default())
    }
}

impl<E: Data> ListSlot for Vec<E> {
    fn count(&self) -> usize {
        self.len()
    }

    fn entry(&self, at: usize) -> &dyn Fields {
        &self[at]
    }

    fn add(
        &mut self,
        fill: &mut dyn FnMut(&mut dyn Fields) -> bool,
        _: &mut dyn FnMut(&dyn Fields),
    ) {
        let mut entry = E::default();
        if fill(&mut entry) {
            self.push(entry);
        }
    }
}

impl<E: Entry> ListSlot for List<E> {
    fn count(&self) -> usize {
        self.len()
    }

    fn entry(&self, at: usize) -> &dyn Fields {
        &self.pair(at).1
    }

    fn add(
        &mut self,
        fill: &mut dyn FnMut(&mut dyn Fields) -> bool,
        duplicate: &mut dyn FnMut(&dyn Fields),
    ) {
        let mut entry = E::default();
        if fill(&mut entry) {
            let key = entry.key();
            match self.position(&key) {
                Some(_) => duplicate(&entry),
                None => _ = self.push(key, entry),
            }
        }
    }

    fn has_its_key(&self, at: usize) -> bool {
        self.pair(at).0 == self.pair(at).1.key()
    }

    fn counterpart(&self, at: usize, other: &dyn Any) -> Option<usize> {
        if E::IS_ORDERED_BY_USER {
            Some(at)
        } else {
            other.downcast_ref::<Self>()?.position(&self.pair(at).0)
        }
    }
}

impl<C: Cases> ChoiceSlot for Option<C> {
    fn cases(&self) -> &'static [Member] {
        C::MEMBERS
    }

    fn get(&self) -> Option<&dyn RequiredChoiceSlot> {
        match self {
            Some(cases) => Some(cases),
            None => None,
        }
    }

    fn get_or_select(&mut self, case: usize) -> &mut dyn RequiredChoiceSlot {
        match self {
            Some(cases) => cases,
            None => self.insert(C::new(case)),
        }
    }
}

impl<C: Cases> RequiredChoiceSlot for C {
    fn cases(&self) -> &'static [Member] {
        C::MEMBERS
    }

    fn selected(&self) -> (usize, &'static Member, Field<'_>) {
        let (case, field) = self.case();
        (case, &C::MEMBERS[case], field)
    }

    fn select(&mut self, case: usize) {
        *self = C::new(case);
    }

    fn selected_mut(&mut self) -> FieldMut<'_> {
        self.case_mut()
    }
}

impl<'a> Field<'a> {
    /// Takes an optional field for the required one inside it. `None` if it holds nothing.
    #[inline]
    pub(super) fn present(self) -> Option<Field<'a>> {
        match self {
            Self::Leaf(slot) => slot.get().map(Self::Required),
            Self::Flag(flag) => flag.then_some(Self::Unit),
            Self::Any(content) => content.as_ref().map(Self::RequiredAny),
            Self::Presence(slot) => slot.get().map(Self::Container),
            Self::Choice(slot) => slot.get().map(Self::RequiredChoice),
            Self::List(slot) if slot.count() == 0 => None,
            _ => Some(self),
        }
    }

    /// Whether it is as `Default` leaves it, and so says nothing.
    pub(super) fn is_blank(self) -> bool {
        match self {
            Self::LeafList(slot) => slot.values().is_empty(),
            Self::Annotations(annotations) => annotations.is_empty(),
            Self::Container(fields) => all(fields, |_, field| field.is_blank()),
            _ => matches!(self, Self::Unit) || self.present().is_none(),
        }
    }

    fn equals(self, other: Self) -> bool {
        match (self.present(), other.present()) {
            (None, None) | (Some(Self::Unit), Some(Self::Unit)) => true,
            (Some(Self::Required(a)), Some(Self::Required(b))) => a.value() == b.value(),
            (Some(Self::LeafList(a)), Some(Self::LeafList(b))) => a.values() == b.values(),
            (Some(Self::RequiredAny(a)), Some(Self::RequiredAny(b))) => a == b,
            (Some(Self::Container(a)), Some(Self::Container(b))) => equal(a, b),
            (Some(Self::List(a)), Some(Self::List(b))) => equal_lists(a, b),
            (Some(Self::RequiredChoice(a)), Some(Self::RequiredChoice(b))) => equal_choices(a, b),
            (Some(Self::Annotations(a)), Some(Self::Annotations(b))) => a == b,
            _ => false,
        }
    }
}

pub fn equal(a: &dyn Fields, b: &dyn Fields) -> bool {
    all(a, |at, field| field.equals(b.field(at)))
}

pub fn equal_choices(a: &dyn RequiredChoiceSlot, b: &dyn RequiredChoiceSlot) -> bool {
    let ((case_a, _, a), (case_b, _, b)) = (a.selected(), b.selected());
    case_a == case_b && a.equals(b)
}

pub(super) fn equal_lists(a: &dyn ListSlot, b: &dyn ListSlot) -> bool {
    let has_equal =
        |at| a.counterpart(at, b).is_some_and(|other| equal(a.entry(at), b.entry(other)));
    a.count() == b.count() && (0..a.count()).all(has_equal)
}

impl Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Required(slot) => slot.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::LeafList(slot) => slot.fmt(f),
            Self::RequiredAny(content) => content.fmt(f),
            Self::Container(fields) => debug(fields, f),
            Self::List(slot) => f
                .debug_list()
                .entries((0..slot.count()).map(|at| Self::Container(slot.entry(at))))
                .finish(),
            Self::RequiredChoice(slot) => debug_choice(slot, f),
            Self::Annotations(annotations) => annotations.fmt(f),
            Self::Unit => ().fmt(f),
            _ => self.present().fmt(f),
        }
    }
}

/// Leaves out the fields that say nothing, which in real models are most of them.
pub fn debug(fields: &dyn Fields, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (name, members) = shape(fields);
    let (mut out, mut is_whole) = (f.debug_struct(name), true);
    for (at, name) in members.map(|member| Some(member.rust_name)).chain([None]).enumerate() {
        match fields.field(at) {
            field if field.is_blank() => is_whole &= name.is_none(),
            field => _ = out.field(name.unwrap_or("annotations"), &field),
        }
    }
    if is_whole { out.finish() } else { out.finish_non_exhaustive() }
}

pub fn debug_choice(choice: &dyn RequiredChoiceSlot, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match choice.selected() {
        (_, member, Field::Unit) => f.write_str(member.rust_name),
        (_, member, field) => f.debug_tuple(member.rust_name).field(&field).finish(),
    }
}
