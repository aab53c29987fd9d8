//! The fields of generated structs, whatever their types. `Debug`, `PartialEq` and the codecs go
//! through these.
#![allow(missing_docs)]

use std::fmt::{self, Debug};

use yang_schema::Value;

use super::Data;
use super::table::{RawList, Record, RecordMut, Shaped};
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::scalar::{Buffer, Lent, Scalar};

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

/// The name of a struct, and its members.
pub(super) fn shape(fields: Record<'_>) -> (&'static str, impl Iterator<Item = Member>) {
    let mut words = fields.shape().names.split([' ', '\n', '"']).filter(|word| !word.is_empty());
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

/// The enum of a choice.
pub trait Cases: Clone + 'static {
    const MEMBERS: &'static [Member];
    fn new(case: usize) -> Self;
    fn case(&self) -> (usize, Field<'_>);
    fn case_mut(&mut self) -> FieldMut<'_>;
}

macro_rules! field {
    ($(#[$attribute:meta])* $name:ident $record:ident $required:ident $($mutable:tt)?) => {
        $(#[$attribute])*
        pub enum $name<'a> {
            Leaf(&'a $($mutable)? dyn LeafSlot),
            Required(&'a $($mutable)? dyn $required),
            /// A leaf of type `empty`.
            Flag(&'a $($mutable)? bool),
            LeafList(&'a $($mutable)? dyn LeafListSlot),
            Any(&'a $($mutable)? Option<AnyData>),
            RequiredAny(&'a $($mutable)? AnyData),
            /// A container that is always there, or the struct of a case.
            Container($record<'a>),
            Presence(&'a $($mutable)? dyn PresenceSlot),
            List(&'a $($mutable)? dyn ListSlot),
            Choice(&'a $($mutable)? dyn ChoiceSlot),
            RequiredChoice(&'a $($mutable)? dyn RequiredChoiceSlot),
            Annotations(&'a $($mutable)? Annotations),
            /// A variant for a leaf of type `empty`.
            Unit,
        }
    };
}

field!(
    #[derive(Clone, Copy)]
    Field Record RequiredSlot
);
field!(FieldMut RecordMut Settable mut);

// Each method of these three is compiled for each type of leaf in a model, so they are few.
pub trait LeafSlot: 'static {
    fn get(&self) -> Option<&dyn RequiredSlot>;
    fn set(&mut self, given: Given<'_>) -> bool;
}

pub trait RequiredSlot: Debug + 'static {
    fn lend<'a>(&'a self, buffer: &'a mut Buffer) -> Lent<'a>;
}

pub trait Settable: 'static {
    fn set(&mut self, given: Given<'_>) -> bool;
}

/// What a leaf is set from.
pub enum Given<'a> {
    Value(Value),
    /// See [`Scalar::FROM_TEXT`].
    Text(&'a str),
}

impl dyn RequiredSlot {
    pub(super) fn value(&self) -> Value {
        self.lend(&mut Buffer::new()).into_value()
    }
}

pub trait LeafListSlot: 'static {
    fn count(&self) -> usize;
    fn entry(&self, at: usize) -> &dyn RequiredSlot;
    fn push(&mut self, value: Value) -> bool;
}

impl dyn LeafListSlot {
    pub(super) fn entries(&self) -> impl Iterator<Item = &dyn RequiredSlot> {
        (0..self.count()).map(|at| self.entry(at))
    }

    fn values(&self) -> impl Iterator<Item = Value> {
        self.entries().map(|entry| entry.value())
    }
}

pub trait PresenceSlot: 'static {
    fn get(&self) -> Option<Record<'_>>;
    fn create(&mut self) -> RecordMut<'_>;
}

pub trait ListSlot: 'static {
    fn count(&self) -> usize;
    fn entry(&self, at: usize) -> Record<'_>;
    /// Adds an entry if `fill` returns true. `duplicate` gets one whose key is taken.
    fn add(
        &mut self,
        fill: &mut dyn FnMut(RecordMut<'_>) -> bool,
        duplicate: &mut dyn FnMut(Record<'_>),
    );

    /// The list, if it has keys.
    #[allow(private_interfaces)]
    fn keyed(&self) -> Option<&RawList> {
        None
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

    #[allow(
        clippy::redundant_pattern_matching,
        reason = "`is_some` would be compiled for each type"
    )]
    fn set(&mut self, given: Given<'_>) -> bool {
        *self = match (given, T::FROM_TEXT) {
            (Given::Value(value), _) => T::from_value(value),
            (Given::Text(text), Some(from_text)) => from_text(text),
            (Given::Text(_), None) => None,
        };
        matches!(self, Some(_))
    }
}

impl<T: Scalar> RequiredSlot for T {
    fn lend<'a>(&'a self, buffer: &'a mut Buffer) -> Lent<'a> {
        Scalar::lend(self, buffer)
    }
}

impl<T: Scalar> Settable for T {
    fn set(&mut self, given: Given<'_>) -> bool {
        let mut new = None;
        LeafSlot::set(&mut new, given);
        let Some(new) = new else { return false };
        *self = new;
        true
    }
}

impl<T: Scalar> LeafListSlot for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn entry(&self, at: usize) -> &dyn RequiredSlot {
        &self.as_slice()[at]
    }

    fn push(&mut self, value: Value) -> bool {
        let Some(value) = T::from_value(value) else { return false };
        Vec::push(self, value);
        true
    }
}

impl<T: Data> PresenceSlot for Option<T> {
    fn get(&self) -> Option<Record<'_>> {
        self.as_ref().map(Record::of)
    }

    fn create(&mut self) -> RecordMut<'_> {
        RecordMut::of(self.insert(T::default()))
    }
}

impl<E: Data> ListSlot for Vec<E> {
    fn count(&self) -> usize {
        self.len()
    }

    fn entry(&self, at: usize) -> Record<'_> {
        Record::of(&self.as_slice()[at])
    }

    fn add(&mut self, fill: &mut dyn FnMut(RecordMut<'_>) -> bool, _: &mut dyn FnMut(Record<'_>)) {
        let mut entry = E::default();
        if fill(RecordMut::of(&mut entry)) {
            self.push(entry);
        }
    }
}

#[allow(private_interfaces)]
impl ListSlot for RawList {
    fn count(&self) -> usize {
        self.len()
    }

    fn entry(&self, at: usize) -> Record<'_> {
        Self::entry(self, at)
    }

    fn add(
        &mut self,
        fill: &mut dyn FnMut(RecordMut<'_>) -> bool,
        duplicate: &mut dyn FnMut(Record<'_>),
    ) {
        Self::add(self, fill, duplicate);
    }

    fn keyed(&self) -> Option<&RawList> {
        Some(self)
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
            Self::LeafList(slot) if slot.count() == 0 => None,
            _ => Some(self),
        }
    }

    /// Whether it is as `Default` leaves it, and so says nothing.
    pub(super) fn is_blank(self) -> bool {
        match self {
            Self::Annotations(annotations) => annotations.is_empty(),
            Self::Container(fields) => fields.is_blank(),
            _ => matches!(self, Self::Unit) || self.present().is_none(),
        }
    }

    fn equals(self, other: Self) -> bool {
        match (self.present(), other.present()) {
            (None, None) | (Some(Self::Unit), Some(Self::Unit)) => true,
            (Some(Self::Required(a)), Some(Self::Required(b))) => a.value() == b.value(),
            (Some(Self::LeafList(a)), Some(Self::LeafList(b))) => a.values().eq(b.values()),
            (Some(Self::RequiredAny(a)), Some(Self::RequiredAny(b))) => a == b,
            (Some(Self::Container(a)), Some(Self::Container(b))) => equal_records(a, b),
            (Some(Self::List(a)), Some(Self::List(b))) => equal_lists(a, b),
            (Some(Self::RequiredChoice(a)), Some(Self::RequiredChoice(b))) => equal_choices(a, b),
            (Some(Self::Annotations(a)), Some(Self::Annotations(b))) => a == b,
            _ => false,
        }
    }
}

impl<'a> Record<'a> {
    /// A case has none.
    #[inline]
    pub(super) fn annotations(self) -> &'a Annotations {
        match self.field(self.shape().columns.len().wrapping_sub(1)) {
            Field::Annotations(annotations) => annotations,
            _ => &crate::base::annotations::NONE,
        }
    }
}

#[inline]
pub fn equal<T: Shaped>(a: &T, b: &T) -> bool {
    equal_records(Record::of(a), Record::of(b))
}

fn equal_records(a: Record<'_>, b: Record<'_>) -> bool {
    (0..a.shape().columns.len()).all(|at| a.field(at).equals(b.field(at)))
}

pub fn equal_choices(a: &dyn RequiredChoiceSlot, b: &dyn RequiredChoiceSlot) -> bool {
    let ((case_a, _, a), (case_b, _, b)) = (a.selected(), b.selected());
    case_a == case_b && a.equals(b)
}

pub(super) fn equal_lists(a: &dyn ListSlot, b: &dyn ListSlot) -> bool {
    let by_key = a.keyed().zip(b.keyed()).filter(|(a, _)| !a.is_ordered_by_user());
    let counterpart = |at| by_key.map_or(Some(at), |(a, b)| b.position_of(a, at));
    let has_equal =
        |at| counterpart(at).is_some_and(|other| equal_records(a.entry(at), b.entry(other)));
    a.count() == b.count() && (0..a.count()).all(has_equal)
}

impl Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Required(slot) => slot.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::LeafList(slot) => f.debug_list().entries(slot.entries()).finish(),
            Self::RequiredAny(content) => content.fmt(f),
            Self::Container(fields) => debug_record(fields, f),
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

#[inline]
pub fn debug<T: Shaped>(value: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    debug_record(Record::of(value), f)
}

/// Leaves out the fields that say nothing, which in real models are most of them.
fn debug_record(fields: Record<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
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
