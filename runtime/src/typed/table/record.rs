//! References to generated structs of any type.

use std::marker::PhantomData;
use std::ptr;

use super::digest::Digest;
use super::list::RawList;
use super::{Column, Kind, Shape, Shaped};
use crate::base::annotations::Annotations;
use crate::base::scalar::Spelling;
use crate::typed::fields::{Field, FieldMut};

/// A reference to a generated struct of any type. See invariant 2.
#[derive(Clone, Copy)]
pub struct Record<'a>(
    pub(super) *const u8,
    pub(super) &'static Shape,
    pub(super) PhantomData<&'a ()>,
);

/// The same for a mutable reference.
pub struct RecordMut<'a>(
    pub(super) *mut u8,
    pub(super) &'static Shape,
    pub(super) PhantomData<&'a mut ()>,
);

impl<'a> Record<'a> {
    #[inline]
    pub fn of<T: Shaped>(value: &'a T) -> Self {
        Self(ptr::from_ref(value).cast(), T::SHAPE, PhantomData)
    }

    #[inline]
    pub(in crate::typed) fn shape(self) -> &'static Shape {
        self.1
    }

    pub(in crate::typed) fn spelling(self, at: usize) -> Spelling {
        match self.1.columns.get(at).map(|column| &column.kind) {
            Some(Kind::Known(_, kind) | Kind::Leaf(kind)) => kind.spelling,
            Some(Kind::Other(_, spelling)) => *spelling,
            _ => Spelling::Other,
        }
    }

    /// Past the last field it is [`Field::Unit`].
    #[inline]
    pub(in crate::typed) fn field(self, at: usize) -> Field<'a> {
        let Some(column) = self.1.columns.get(at) else { return Field::Unit };
        // SAFETY: invariants 1 and 2.
        unsafe {
            let field = self.0.add(column.offset);
            match column.kind {
                Kind::Container(shape) => Field::Container(Self(field, shape, PhantomData)),
                Kind::List(_) => Field::List(&*field.cast::<RawList>()),
                Kind::Annotations => Field::Annotations(&*field.cast()),
                Kind::Flag => Field::Flag(&*field.cast()),
                Kind::Known(_, kind) | Kind::Byte(_, kind) | Kind::Leaf(kind) => {
                    Field::Leaf(&*(kind.open)(field.cast_mut(), None))
                }
                Kind::Other(erased, _) => (erased.field)(field),
            }
        }
    }

    /// [`Field::present`] of a field, for most types without a call.
    #[inline(always)]
    pub(in crate::typed) fn present(self, at: usize) -> Option<Field<'a>> {
        // SAFETY: invariants 1 and 2.
        unsafe { self.1.columns.get(at)?.present(self.0) }
    }

    /// Whether it is as `Default` leaves it, and has no field that is always set.
    #[inline]
    pub(in crate::typed) fn is_blank(self) -> bool {
        // SAFETY: invariant 2.
        unsafe { Digest::of(self.1).is_blank(self.0) }
    }
}

impl Column {
    /// `start` points to a struct that has this column, and lives for `'a`.
    #[inline(always)]
    pub(super) unsafe fn present<'a>(&self, start: *const u8) -> Option<Field<'a>> {
        unsafe {
            let field = start.add(self.offset);
            match self.kind {
                Kind::Container(shape) => Some(Field::Container(Record(field, shape, PhantomData))),
                Kind::List(_) => Some(&*field.cast::<RawList>())
                    .filter(|list| list.len() > 0)
                    .map(|list| Field::List(list)),
                Kind::Annotations => Some(&*field.cast::<Annotations>())
                    .filter(|own| !own.is_empty())
                    .map(Field::Annotations),
                Kind::Known(known, _) => known.get(field).map(Field::Required),
                Kind::Byte(none, _) if *field == none => None,
                Kind::Flag => (*field.cast::<bool>()).then_some(Field::Unit),
                Kind::Byte(_, kind) | Kind::Leaf(kind) => (kind.get)(field).map(Field::Required),
                Kind::Other(erased, _) => (erased.field)(field).present(),
            }
        }
    }
}

impl<'a> RecordMut<'a> {
    #[inline]
    pub fn of<T: Shaped>(value: &'a mut T) -> Self {
        Self(ptr::from_mut(value).cast(), T::SHAPE, PhantomData)
    }

    #[inline]
    pub(in crate::typed) fn shared(&self) -> Record<'_> {
        Record(self.0, self.1, PhantomData)
    }

    #[inline]
    pub(in crate::typed) fn again(&mut self) -> RecordMut<'_> {
        RecordMut(self.0, self.1, PhantomData)
    }

    #[inline]
    pub(in crate::typed) fn field(self, at: usize) -> FieldMut<'a> {
        let Some(column) = self.1.columns.get(at) else { return FieldMut::Unit };
        // SAFETY: invariants 1 and 2; `self` is used up.
        unsafe {
            let field = self.0.add(column.offset);
            match column.kind {
                Kind::Container(shape) => FieldMut::Container(Self(field, shape, PhantomData)),
                Kind::List(_) => FieldMut::List(&mut *field.cast::<RawList>()),
                Kind::Annotations => FieldMut::Annotations(&mut *field.cast()),
                Kind::Flag => FieldMut::Flag(&mut *field.cast()),
                Kind::Known(_, kind) | Kind::Byte(_, kind) | Kind::Leaf(kind) => {
                    FieldMut::Leaf(&mut *(kind.open)(field, None))
                }
                Kind::Other(erased, _) => (erased.field_mut)(field),
            }
        }
    }
}
