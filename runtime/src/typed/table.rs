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

use std::alloc::{self, Layout};
use std::any::TypeId;
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, MaybeUninit, offset_of};
use std::ptr::{self, NonNull};

use super::access::{self as of, Access};
use super::fields::{Cases, Field, FieldMut, LeafSlot, RequiredSlot};
use super::list::{Entry, Index, List, hash};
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

pub struct Column {
    offset: usize,
    kind: Kind,
}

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

/// For the `Option` of one type of leaf. A model has hundreds, so this has only one function.
struct LeafKind {
    /// Gives a field its vtable. With a second field, it first writes a clone of that to the first.
    open: unsafe fn(*mut u8, Option<NonNull<u8>>) -> *mut dyn LeafSlot,
    /// A `None`, which owns nothing and so can be copied.
    none: *const u8,
    size: usize,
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

            #[inline(always)]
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
        &LeafKind { open: open::<T>, none, size: size_of::<Option<T>>(), spelling: T::SPELLING }
    };
    match T::CLASS.known() {
        Some(known) => Kind::Known(known, kind),
        // SAFETY: the only byte tells `None` from `Some`, so it is initialised in both.
        None if kind.size == 1 => Kind::Byte(unsafe { *kind.none }, kind),
        None => Kind::Leaf(kind),
    }
}

impl Shape {
    unsafe fn blank(&self, start: *mut u8) {
        for column in self.columns {
            // SAFETY: invariant 1.
            unsafe {
                let field = start.add(column.offset);
                match column.kind {
                    Kind::Container(shape) => shape.blank(field),
                    Kind::List(kind) => field.cast::<RawList>().write(RawList::new(kind)),
                    Kind::Annotations => field.cast::<Annotations>().write(Annotations::default()),
                    Kind::Known(known, _) => known.blank(field),
                    Kind::Byte(none, _) => field.write(none),
                    Kind::Flag => field.cast::<bool>().write(false),
                    Kind::Leaf(kind) => field.copy_from_nonoverlapping(kind.none, kind.size),
                    Kind::Other(erased, _) => (erased.blank)(field),
                }
            }
        }
    }

    /// What the compiler would write for each struct of a model takes a fifth of its build time.
    unsafe fn drop_at(&self, start: *mut u8) {
        // SAFETY: invariant 1.
        unsafe {
            if let Some(drop) = self.drop {
                return drop(start);
            }
            for column in self.columns {
                let field = start.add(column.offset);
                match column.kind {
                    Kind::Container(shape) => shape.drop_at(field),
                    Kind::List(_) => drop_at::<RawList>(field),
                    Kind::Annotations => drop_at::<Annotations>(field),
                    Kind::Known(Known::String, _) => drop_at::<Option<String>>(field),
                    Kind::Flag | Kind::Known(..) => {}
                    Kind::Byte(_, kind) | Kind::Leaf(kind) => {
                        ptr::drop_in_place((kind.open)(field, None))
                    }
                    Kind::Other(erased, _) => (erased.drop)(field),
                }
            }
        }
    }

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
        T::SHAPE.blank(value.as_mut_ptr().cast());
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

/// A reference to a generated struct of any type. See invariant 2.
#[derive(Clone, Copy)]
pub struct Record<'a>(*const u8, &'static Shape, PhantomData<&'a ()>);

/// The same for a mutable reference.
pub struct RecordMut<'a>(*mut u8, &'static Shape, PhantomData<&'a mut ()>);

impl<'a> Record<'a> {
    #[inline]
    pub fn of<T: Shaped>(value: &'a T) -> Self {
        Self(ptr::from_ref(value).cast(), T::SHAPE, PhantomData)
    }

    #[inline]
    pub(super) fn shape(self) -> &'static Shape {
        self.1
    }

    pub(super) fn spelling(self, at: usize) -> Spelling {
        match self.1.columns.get(at).map(|column| &column.kind) {
            Some(Kind::Known(_, kind) | Kind::Leaf(kind)) => kind.spelling,
            Some(Kind::Other(_, spelling)) => *spelling,
            _ => Spelling::Other,
        }
    }

    /// Past the last field it is [`Field::Unit`].
    #[inline]
    pub(super) fn field(self, at: usize) -> Field<'a> {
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
    pub(super) fn present(self, at: usize) -> Option<Field<'a>> {
        let column = self.1.columns.get(at)?;
        // SAFETY: invariants 1 and 2.
        unsafe {
            let field = self.0.add(column.offset);
            match column.kind {
                Kind::Container(shape) => Some(Field::Container(Self(field, shape, PhantomData))),
                Kind::List(_) => Some(&*field.cast::<RawList>())
                    .filter(|list| list.len > 0)
                    .map(|list| Field::List(list)),
                Kind::Annotations => Some(&*field.cast::<Annotations>())
                    .filter(|own| !own.is_empty())
                    .map(Field::Annotations),
                Kind::Known(known, _) => known.get(field).map(Field::Required),
                Kind::Byte(none, _) if *field == none => None,
                Kind::Flag => (*field.cast::<bool>()).then_some(Field::Unit),
                Kind::Byte(_, kind) | Kind::Leaf(kind) => {
                    (*(kind.open)(field.cast_mut(), None)).get().map(Field::Required)
                }
                Kind::Other(erased, _) => (erased.field)(field).present(),
            }
        }
    }

    /// Whether it is as `Default` leaves it, and has no field that is always set.
    pub(super) fn is_blank(self) -> bool {
        (0..self.1.columns.len()).all(|at| match self.present(at) {
            Some(Field::Container(inner))
                if matches!(self.1.columns[at].kind, Kind::Container(_)) =>
            {
                inner.is_blank()
            }
            field => field.is_none(),
        })
    }
}

impl<'a> RecordMut<'a> {
    #[inline]
    pub fn of<T: Shaped>(value: &'a mut T) -> Self {
        Self(ptr::from_mut(value).cast(), T::SHAPE, PhantomData)
    }

    #[inline]
    pub(super) fn shared(&self) -> Record<'_> {
        Record(self.0, self.1, PhantomData)
    }

    #[inline]
    pub(super) fn again(&mut self) -> RecordMut<'_> {
        RecordMut(self.0, self.1, PhantomData)
    }

    #[inline]
    pub(super) fn field(self, at: usize) -> FieldMut<'a> {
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

/// How a pair of a key and an entry is laid out, and the functions for both.
pub(super) struct ListKind {
    shape: &'static Shape,
    pair: Layout,
    key: usize,
    entry: usize,
    is_ordered_by_user: bool,
    key_type: fn() -> TypeId,
    write_key: unsafe fn(*const u8, *mut u8),
    has_key: unsafe fn(*const u8, *const u8) -> bool,
    hash_key: unsafe fn(*const u8) -> u64,
    are_equal: unsafe fn(*const u8, *const u8) -> bool,
    clone_key: unsafe fn(*const u8, *mut u8),
    drop_key: unsafe fn(*mut u8),
}

impl ListKind {
    const fn of<E: Entry>() -> &'static Self {
        unsafe fn write_key<E: Entry>(entry: *const u8, key: *mut u8) {
            unsafe {
                *(key as *mut ManuallyDrop<E::Key>) =
                    ManuallyDrop::new(E::key(&*(entry as *const E)))
            }
        }
        unsafe fn has_key<E: Entry>(entry: *const u8, key: *const u8) -> bool {
            unsafe { E::has_key(&*(entry as *const E), &*(key as *const E::Key)) }
        }
        unsafe fn hash_key<K: std::hash::Hash>(key: *const u8) -> u64 {
            hash(unsafe { &*(key as *const K) })
        }
        unsafe fn are_equal<K: Eq>(a: *const u8, b: *const u8) -> bool {
            unsafe { *(a as *const K) == *(b as *const K) }
        }
        const {
            assert!(size_of::<E>() > 0);
            &Self {
                shape: E::SHAPE,
                pair: Layout::new::<(E::Key, E)>(),
                key: offset_of!((E::Key, E), 0),
                entry: offset_of!((E::Key, E), 1),
                is_ordered_by_user: E::IS_ORDERED_BY_USER,
                key_type: TypeId::of::<E::Key>,
                write_key: write_key::<E>,
                has_key: has_key::<E>,
                hash_key: hash_key::<E::Key>,
                are_equal: are_equal::<E::Key>,
                clone_key: clone_to::<E::Key>,
                drop_key: drop_at::<E::Key>,
            }
        }
    }

    fn array(&self, capacity: usize) -> Layout {
        let size = self.pair.size().checked_mul(capacity);
        size.and_then(|size| Layout::from_size_align(size, self.pair.align()).ok())
            .expect("capacity overflow")
    }
}

/// A [`List`] of any type, so that reading, cloning and dropping are compiled once. See invariant 3.
pub(super) struct RawList {
    start: NonNull<u8>,
    len: usize,
    capacity: usize,
    kind: &'static ListKind,
    pub(super) index: Index,
}

// SAFETY: entries and keys are `Send` and `Sync`.
unsafe impl Send for RawList {}
unsafe impl Sync for RawList {}

impl RawList {
    #[inline]
    fn new(kind: &'static ListKind) -> Self {
        let start = NonNull::new(ptr::without_provenance_mut(kind.pair.align()))
            .unwrap_or(NonNull::dangling());
        Self { start, len: 0, capacity: 0, kind, index: Index::default() }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn is_ordered_by_user(&self) -> bool {
        self.kind.is_ordered_by_user
    }

    /// Where the key and the entry of a pair are, or would be.
    #[inline]
    fn place(&self, at: usize) -> (*mut u8, *mut u8) {
        let pair = self.start.as_ptr().wrapping_add(at * self.kind.pair.size());
        (pair.wrapping_add(self.kind.key), pair.wrapping_add(self.kind.entry))
    }

    #[inline]
    fn pair(&self, at: usize) -> (*mut u8, *mut u8) {
        assert!(at < self.len);
        self.place(at)
    }

    #[inline]
    pub(super) fn entry(&self, at: usize) -> Record<'_> {
        Record(self.pair(at).1, self.kind.shape, PhantomData)
    }

    #[inline]
    pub(super) fn has_its_key(&self, at: usize) -> bool {
        let (key, entry) = self.pair(at);
        // SAFETY: invariant 3.
        unsafe { (self.kind.has_key)(entry, key) }
    }

    /// Where it has the key of an entry of another list.
    pub(super) fn position_of(&self, other: &Self, at: usize) -> Option<usize> {
        // SAFETY: the key is of this list's type.
        ((self.kind.key_type)() == (other.kind.key_type)())
            .then(|| unsafe { self.find(other.pair(at).0) })?
    }

    unsafe fn find(&self, key: *const u8) -> Option<usize> {
        let ListKind { hash_key, are_equal, .. } = self.kind;
        self.index.find(self.len, &|| unsafe { hash_key(key) }, &|at| unsafe {
            are_equal(key, self.pair(at).0)
        })
    }

    fn grow_to(&mut self, capacity: usize) {
        let layout = self.kind.array(capacity);
        // SAFETY: the size is not 0, and the old layout is the one that a `Vec` has.
        let start = unsafe {
            match self.capacity {
                0 => alloc::alloc(layout),
                old => alloc::realloc(self.start.as_ptr(), self.kind.array(old), layout.size()),
            }
        };
        self.start = NonNull::new(start).unwrap_or_else(|| alloc::handle_alloc_error(layout));
        self.capacity = capacity;
    }

    /// Adds an entry if `fill` returns true. `duplicate` gets one whose key is taken. The entry is
    /// made in its place, as entries are large.
    pub(super) fn add(
        &mut self,
        fill: &mut dyn FnMut(RecordMut<'_>) -> bool,
        duplicate: &mut dyn FnMut(Record<'_>),
    ) {
        if self.len == self.capacity {
            // Most nested lists have one entry.
            self.grow_to((2 * self.capacity).max(1));
        }
        let (kind, (key, entry)) = (self.kind, self.place(self.len));
        // SAFETY: there is room for the pair. It counts as part of the list only once it is whole.
        unsafe {
            kind.shape.blank(entry);
            let is_filled = fill(RecordMut(entry, kind.shape, PhantomData));
            (kind.write_key)(entry, key);
            if !is_filled
                || self
                    .find(key)
                    .inspect(|_| duplicate(Record(entry, kind.shape, PhantomData)))
                    .is_some()
            {
                (kind.drop_key)(key);
                return kind.shape.drop_at(entry);
            }
            self.len += 1;
            let mut index = std::mem::take(&mut self.index);
            index.extend(self.len, &|at| (kind.hash_key)(self.pair(at).0));
            self.index = index;
        }
    }
}

impl Clone for RawList {
    fn clone(&self) -> Self {
        let mut new = Self::new(self.kind);
        if self.len > 0 {
            new.grow_to(self.len);
        }
        while new.len < self.len {
            let (from, to) = (self.pair(new.len), new.place(new.len));
            // SAFETY: invariant 3, and there is room for the pair.
            unsafe {
                (self.kind.clone_key)(from.0, to.0);
                self.kind.shape.clone_to(from.1, to.1);
            }
            new.len += 1;
        }
        new.index = self.index.clone();
        new
    }
}

impl Drop for RawList {
    fn drop(&mut self) {
        // SAFETY: invariant 3.
        unsafe {
            for (key, entry) in (0..self.len).map(|at| self.place(at)) {
                (self.kind.drop_key)(key);
                self.kind.shape.drop_at(entry);
            }
            if self.capacity > 0 {
                alloc::dealloc(self.start.as_ptr(), self.kind.array(self.capacity));
            }
        }
    }
}

/// The pairs of a [`List`], which has no other field. Its type proves what its kind was made for.
#[repr(transparent)]
pub(super) struct Pairs<E>(RawList, PhantomData<fn(E) -> E>);

impl<E: Entry> Pairs<E> {
    pub(super) fn new() -> Self {
        const { assert!(size_of::<List<E>>() == size_of::<RawList>()) };
        Self(RawList::new(ListKind::of::<E>()), PhantomData)
    }

    pub(super) fn raw(&self) -> &RawList {
        &self.0
    }

    /// As a trait object, it cannot be swapped for a list of another type.
    pub(super) fn field_mut(&mut self) -> FieldMut<'_> {
        FieldMut::List(&mut self.0)
    }

    pub(super) fn as_slice(&self) -> &[(E::Key, E)] {
        // SAFETY: invariant 3.
        unsafe { std::slice::from_raw_parts(self.0.start.as_ptr().cast(), self.0.len) }
    }

    pub(super) fn as_mut_slice(&mut self) -> &mut [(E::Key, E)] {
        // SAFETY: invariant 3.
        unsafe { std::slice::from_raw_parts_mut(self.0.start.as_ptr().cast(), self.0.len) }
    }

    /// Lends them as a `Vec`, with their index.
    pub(super) fn change<R>(
        &mut self,
        change: impl FnOnce(&mut Vec<(E::Key, E)>, &mut Index) -> R,
    ) -> R {
        struct Lent<'l, T>(&'l mut RawList, ManuallyDrop<Vec<T>>);
        impl<T> Drop for Lent<'_, T> {
            fn drop(&mut self) {
                self.0.start = NonNull::new(self.1.as_mut_ptr().cast()).unwrap_or(self.0.start);
                (self.0.len, self.0.capacity) = (self.1.len(), self.1.capacity());
            }
        }
        let list = &mut self.0;
        // SAFETY: invariant 3. The parts go back even if `change` panics.
        let pairs =
            unsafe { Vec::from_raw_parts(list.start.as_ptr().cast(), list.len, list.capacity) };
        let mut lent = Lent(list, ManuallyDrop::new(pairs));
        change(&mut lent.1, &mut lent.0.index)
    }
}

impl<E> Clone for Pairs<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}
