//! How each kind of field is made and looked into.
//!
//! A trait on the field's type could not tell `binary` from a leaf-list of `uint8`, so each kind is
//! a type of its own.
#![allow(missing_docs)]

use std::marker::PhantomData;

use super::fields::{Cases, Field, FieldMut};
use super::list::Entry;
use super::table::{Record, RecordMut, Shaped};
use super::{Data, list};
use crate::base::anydata::AnyData;
use crate::base::scalar::Scalar;

pub trait Access {
    type Value: Clone + 'static;
    fn blank() -> Self::Value;
    fn field(value: &Self::Value) -> Field<'_>;
    fn field_mut(value: &mut Self::Value) -> FieldMut<'_>;
}

macro_rules! kinds {
    ($($name:ident$(<$t:ident: $($bound:path),*>)?($ty:ty) = $blank:expr, |$value:ident| $field:expr, $field_mut:expr;)*) => {$(
        pub struct $name$(<$t>(PhantomData<$t>))?;

        impl$(<$t: $($bound+)*>)? Access for $name$(<$t>)? {
            type Value = $ty;

            #[inline]
            fn blank() -> $ty {
                $blank
            }

            #[inline]
            fn field($value: &$ty) -> Field<'_> {
                $field
            }

            #[inline]
            fn field_mut($value: &mut $ty) -> FieldMut<'_> {
                $field_mut
            }
        }
    )*};
}

kinds! {
    Leaf<T: Scalar>(Option<T>) = None, |it| Field::Leaf(it), FieldMut::Leaf(it);
    Required<T: Scalar>(T) = T::placeholder(), |it| Field::Required(it), FieldMut::Required(it);
    Flag(bool) = false, |it| Field::Flag(it), FieldMut::Flag(it);
    LeafList<T: Scalar>(Vec<T>) = Vec::new(), |it| Field::LeafList(it), FieldMut::LeafList(it);
    Any(Option<AnyData>) = None, |it| Field::Any(it), FieldMut::Any(it);
    RequiredAny(AnyData) = AnyData::default(), |it| Field::RequiredAny(it), FieldMut::RequiredAny(it);
    Container<T: Shaped, Clone, Default>(T) = T::default(), |it| Field::Container(Record::of(it)), FieldMut::Container(RecordMut::of(it));
    Presence<T: Data>(Option<T>) = None, |it| Field::Presence(it), FieldMut::Presence(it);
    List<E: Entry>(list::List<E>) = list::List::new(), |it| Field::List(it.0.raw()), it.0.field_mut();
    Keyless<E: Data>(Vec<E>) = Vec::new(), |it| Field::List(it), FieldMut::List(it);
    Choice<C: Cases>(Option<C>) = None, |it| Field::Choice(it), FieldMut::Choice(it);
    RequiredChoice<C: Cases>(C) = C::new(0), |it| Field::RequiredChoice(it), FieldMut::RequiredChoice(it);
}
