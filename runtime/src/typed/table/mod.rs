//! Reaches the fields of generated structs through tables of their offsets.
//!
//! This is all of the runtime's `unsafe`. Code for each struct would be safe, but a large model
//! would take twice as long to build. What it offers to other modules is safe, given three
//! invariants:
//!
//! 1. The [`Shape`] of a `T` has one column for each field of `T`, at that field's offset and made
//!    for that field's type. Only the macro `shape!` implements [`Shaped`]. It takes offsets and
//!    types from the fields themselves, and does not compile if a field is left out.
//! 2. A [`Record`] points to a live value of the type that its shape is of, borrowed for its lifetime.
//! 3. A [`RawList`] owns the parts of a `Vec<(E::Key, E)>`, for the `E` that its kind was made for.
//!
//! If a user's `Clone` or `Default` panics, what was half made leaks, and is never dropped or seen.
#![allow(missing_docs, unsafe_code, clippy::missing_safety_doc)]

mod digest;
mod list;
mod record;

use std::alloc::Layout;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

use digest::Digest;
use list::ListKind;
pub(super) use list::{Pairs, RawList};
pub(super) use record::{Record, RecordMut};

use super::access::{self as of, Access};
use super::fields::{Cases, Field, FieldMut, LeafSlot, RequiredSlot};
use super::list::{Entry, List};
use super::model::Place;
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::scalar::{Known, Scalar, Spelling};

/// A generated struct. See invariant 1.
pub unsafe trait Shaped: Sized + Send + Sync + 'static {
    const SHAPE: &'static Shape;
}

pub struct Shape {
    /// The struct's name, then `field "yang-name"` for each field but `annotations`. One string
    /// compiles much faster than a table.
    pub names: &'static str,
    pub place: Place,
    pub layout: Layout,
    pub columns: &'static [Column],
    /// Only for a struct that its user has given a `Drop`.
    pub drop: Option<unsafe fn(*mut u8)>,
}

/// `Probe::<T>::DROP` is the inherent constant if `T` implements `Drop`, and else the trait's.
pub struct Probe<T>(PhantomData<T>);

pub trait NoDrop {
    const DROP: Option<unsafe fn(*mut u8)> = None;
}

impl<T> NoDrop for Probe<T> {}

#[allow(drop_bounds)]
impl<T: Drop> Probe<T> {
    pub const DROP: Option<unsafe fn(*mut u8)> = Some(drop_at::<T>);
}

#[derive(Clone, Copy)]
pub struct Column {
    offset: usize,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Container(&'static Shape),
    List(&'static ListKind),
    Annotations,
    Flag,
    /// An `Option` of a type that this module knows, which it looks into without a call.
    Known(Known, &'static LeafKind),
    /// An `Option` of one byte, as that of an enumeration, and the byte of `None`.
    Byte(u8, &'static LeafKind),
    Leaf(&'static LeafKind),
    Other(&'static Erased, Spelling),
}

/// For the `Option` of one type of leaf. A model has hundreds, so this adds only one function.
struct LeafKind {
    /// Gives a field its vtable. With a second field, it first writes a clone of that to the first.
    open: unsafe fn(*mut u8, Option<NonNull<u8>>) -> *mut dyn LeafSlot,
    /// The method of its vtable.
    get: unsafe fn(*const u8) -> Option<&'static dyn RequiredSlot>,
    /// A `None`, which owns nothing and so can be copied.
    none: *const u8,
    size: usize,
    needs_drop: bool,
    spelling: Spelling,
}

unsafe fn open<T: Scalar>(field: *mut u8, original: Option<NonNull<u8>>) -> *mut dyn LeafSlot {
    if let Some(original) = original {
        #[allow(clippy::manual_map, reason = "`map` would be compiled for each type")]
        let clone = match unsafe { &*(original.as_ptr() as *const Option<T>) } {
            Some(value) => Some(T::clone(value)),
            None => None,
        };
        unsafe { ptr::write(field as *mut Option<T>, clone) };
    }
    field as *mut Option<T>
}

/// The functions for one type of field. Each takes a pointer to a value of that type.
struct Erased {
    blank: unsafe fn(*mut u8),
    clone: unsafe fn(*const u8, *mut u8),
    drop: unsafe fn(*mut u8),
    field: unsafe fn(*const u8) -> Field<'static>,
    field_mut: unsafe fn(*mut u8) -> FieldMut<'static>,
}

impl Erased {
    const fn of<A: Access>() -> &'static Self {
        unsafe fn blank<A: Access>(to: *mut u8) {
            unsafe { to.cast::<A::Value>().write(A::blank()) }
        }
        // SAFETY: thin pointers and references have one ABI. Callers shorten the lifetime.
        const {
            let field: for<'a> fn(&'a A::Value) -> Field<'a> = A::field;
            let field_mut: for<'a> fn(&'a mut A::Value) -> FieldMut<'a> = A::field_mut;
            &Self {
                blank: blank::<A>,
                clone: clone_to::<A::Value>,
                drop: drop_at::<A::Value>,
                field: unsafe {
                    std::mem::transmute::<
                        for<'a> fn(&'a A::Value) -> Field<'a>,
                        unsafe fn(*const u8) -> Field<'static>,
                    >(field)
                },
                field_mut: unsafe {
                    std::mem::transmute::<
                        for<'a> fn(&'a mut A::Value) -> FieldMut<'a>,
                        unsafe fn(*mut u8) -> FieldMut<'static>,
                    >(field_mut)
                },
            }
        }
    }
}

unsafe fn drop_at<T>(value: *mut u8) {
    unsafe { ptr::drop_in_place(value as *mut T) }
}

unsafe fn clone_to<T: Clone>(from: *const u8, to: *mut u8) {
    unsafe { to.cast::<T>().write(T::clone(&*from.cast::<T>())) }
}

macro_rules! known {
    ($($variant:ident $ty:ty,)*) => {
        // A class is proof of its type only if the two agree.
        $(const _: () = assert!(matches!(<$ty as Scalar>::CLASS.known(), Some(Known::$variant)));)*

        impl Known {
            #[inline(always)]
            unsafe fn get<'a>(self, field: *const u8) -> Option<&'a dyn RequiredSlot> {
                match self { $(Self::$variant => Some(unsafe { &*field.cast::<Option<$ty>>() }.as_ref()?)),* }
            }

            /// Whether a field at any of these offsets is set. It has no branch for each.
            #[inline(always)]
            unsafe fn any(self, start: *const u8, offsets: &[usize]) -> bool {
                match self { $(Self::$variant => offsets.iter().fold(false, |any, &offset| {
                    any | unsafe { &*start.add(offset).cast::<Option<$ty>>() }.is_some()
                })),* }
            }

            unsafe fn blank(self, field: *mut u8) {
                match self { $(Self::$variant => unsafe { field.cast::<Option<$ty>>().write(None) }),* }
            }
        }
    };
}

known!(Boolean bool, Int8 i8, Int16 i16, Int32 i32, Int64 i64, Uint8 u8, Uint16 u16, Uint32 u32, Uint64 u64, String String,);

macro_rules! columns {
    ($($name:ident<$($t:ident: $bound:path)?>($field:ty) = $kind:expr;)*) => {
        /// `field` points into the struct that starts at `start`.
        #[allow(non_snake_case)]
        impl Column {$(
            pub const unsafe fn $name<$($t: $bound)?>(start: *const u8, field: *const $field) -> Self {
                Self { offset: unsafe { (field as *const u8).offset_from(start) } as usize, kind: const { $kind } }
            }
        )*}
    };
}

columns! {
    Leaf<T: Scalar>(Option<T>) = leaf::<T>();
    Required<T: Scalar>(T) = Kind::Other(Erased::of::<of::Required<T>>(), T::SPELLING);
    Flag<>(bool) = Kind::Flag;
    LeafList<T: Scalar>(Vec<T>) = Kind::Other(Erased::of::<of::LeafList<T>>(), Spelling::Other);
    Any<>(Option<AnyData>) = Kind::Other(Erased::of::<of::Any>(), Spelling::Other);
    Container<T: Shaped>(T) = Kind::Container(T::SHAPE);
    Presence<T: crate::typed::Data>(Option<T>) = Kind::Other(Erased::of::<of::Presence<T>>(), Spelling::Other);
    List<E: Entry>(List<E>) = Kind::List(ListKind::of::<E>());
    Keyless<E: crate::typed::Data>(Vec<E>) = Kind::Other(Erased::of::<of::Keyless<E>>(), Spelling::Other);
    Choice<C: Cases>(Option<C>) = Kind::Other(Erased::of::<of::Choice<C>>(), Spelling::Other);
    RequiredChoice<C: Cases>(C) = Kind::Other(Erased::of::<of::RequiredChoice<C>>(), Spelling::Other);
    Annotations<>(Annotations) = Kind::Annotations;
}

const fn leaf<T: Scalar>() -> Kind {
    let kind = const {
        let none = const { &None::<T> } as *const Option<T> as *const u8;
        let get: for<'a> fn(&'a Option<T>) -> Option<&'a dyn RequiredSlot> = LeafSlot::get;
        // SAFETY: as for `Erased`.
        let get = unsafe {
            std::mem::transmute::<
                for<'a> fn(&'a Option<T>) -> Option<&'a dyn RequiredSlot>,
                unsafe fn(*const u8) -> Option<&'static dyn RequiredSlot>,
            >(get)
        };
        &LeafKind {
            open: open::<T>,
            get,
            none,
            size: size_of::<Option<T>>(),
            needs_drop: const { std::mem::needs_drop::<T>() },
            spelling: T::SPELLING,
        }
    };
    match T::CLASS.known() {
        Some(known) => Kind::Known(known, kind),
        // SAFETY: the only byte tells `None` from `Some`, so it is initialised in both.
        None if kind.size == 1 => Kind::Byte(unsafe { *kind.none }, kind),
        None => Kind::Leaf(kind),
    }
}

impl Shape {
    unsafe fn clone_to(&self, from: *const u8, to: *mut u8) {
        for column in self.columns {
            // SAFETY: invariant 1.
            unsafe {
                let (from, to) = (from.add(column.offset), to.add(column.offset));
                match column.kind {
                    Kind::Container(shape) => shape.clone_to(from, to),
                    Kind::List(_) => clone_to::<RawList>(from, to),
                    Kind::Annotations => clone_to::<Annotations>(from, to),
                    Kind::Flag => clone_to::<bool>(from, to),
                    Kind::Known(_, kind) | Kind::Byte(_, kind) | Kind::Leaf(kind) => {
                        _ = (kind.open)(to, NonNull::new(from.cast_mut()))
                    }
                    Kind::Other(erased, _) => (erased.clone)(from, to),
                }
            }
        }
    }
}

/// `Default`.
#[inline]
pub fn blank<T: Shaped>() -> T {
    let mut value = MaybeUninit::<T>::uninit();
    // SAFETY: the shape has every field.
    unsafe {
        Digest::of(T::SHAPE).blank(value.as_mut_ptr().cast());
        value.assume_init()
    }
}

/// `Clone`.
#[inline]
pub fn clone<T: Shaped>(original: &T) -> T {
    let mut value = MaybeUninit::<T>::uninit();
    // SAFETY: the shape has every field.
    unsafe {
        T::SHAPE.clone_to(ptr::from_ref(original).cast(), value.as_mut_ptr().cast());
        value.assume_init()
    }
}
