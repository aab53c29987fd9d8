//! The storage of lists of any type.

use std::alloc::{self, Layout};
use std::any::TypeId;
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, offset_of};
use std::ptr::{self, NonNull};

use super::digest::Digest;
use super::{Record, RecordMut, Shape, clone_to, drop_at};
use crate::typed::fields::FieldMut;
use crate::typed::list::{Entry, Index, List, hash};

/// How a pair of a key and an entry is laid out, and the functions for both.
pub(in crate::typed) struct ListKind {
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
    pub(super) const fn of<E: Entry>() -> &'static Self {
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
pub(in crate::typed) struct RawList {
    start: NonNull<u8>,
    len: usize,
    capacity: usize,
    kind: &'static ListKind,
    pub(in crate::typed) index: Index,
}

// SAFETY: entries and keys are `Send` and `Sync`.
unsafe impl Send for RawList {}
unsafe impl Sync for RawList {}

impl RawList {
    #[inline]
    pub(super) fn new(kind: &'static ListKind) -> Self {
        let start = NonNull::new(ptr::without_provenance_mut(kind.pair.align()))
            .unwrap_or(NonNull::dangling());
        Self { start, len: 0, capacity: 0, kind, index: Index::default() }
    }

    #[inline]
    pub(in crate::typed) fn len(&self) -> usize {
        self.len
    }

    pub(in crate::typed) fn is_ordered_by_user(&self) -> bool {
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
    pub(in crate::typed) fn entry(&self, at: usize) -> Record<'_> {
        Record(self.pair(at).1, self.kind.shape, PhantomData)
    }

    /// Has the processor fetch an entry. One that is wide and mostly unset is read in no order that
    /// it could guess, and each miss would be waited for in turn.
    #[inline]
    pub(in crate::typed) fn prefetch(&self, at: usize) {
        #[cfg(target_arch = "x86_64")]
        if at < self.len {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            let start = self.start.as_ptr().wrapping_add(at * self.kind.pair.size());
            for offset in (0..self.kind.pair.size()).step_by(64) {
                // SAFETY: a prefetch is a hint, and every x86-64 has it.
                unsafe { _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(offset).cast()) };
            }
        }
        _ = at;
    }

    #[inline]
    pub(in crate::typed) fn has_its_key(&self, at: usize) -> bool {
        let (key, entry) = self.pair(at);
        // SAFETY: invariant 3.
        unsafe { (self.kind.has_key)(entry, key) }
    }

    /// Where it has the key of an entry of another list.
    pub(in crate::typed) fn position_of(&self, other: &Self, at: usize) -> Option<usize> {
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
    pub(in crate::typed) fn add(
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
            let digest = Digest::of(kind.shape);
            digest.blank(entry);
            let is_filled = fill(RecordMut(entry, kind.shape, PhantomData));
            (kind.write_key)(entry, key);
            if !is_filled
                || self
                    .find(key)
                    .inspect(|_| duplicate(Record(entry, kind.shape, PhantomData)))
                    .is_some()
            {
                (kind.drop_key)(key);
                return digest.drop_at(entry);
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
                Digest::of(self.kind.shape).drop_at(entry);
            }
            if self.capacity > 0 {
                alloc::dealloc(self.start.as_ptr(), self.kind.array(self.capacity));
            }
        }
    }
}

/// The pairs of a [`List`], which has no other field. Its type proves what its kind was made for.
#[repr(transparent)]
pub(in crate::typed) struct Pairs<E>(RawList, PhantomData<fn(E) -> E>);

impl<E: Entry> Pairs<E> {
    pub(in crate::typed) fn new() -> Self {
        const { assert!(size_of::<List<E>>() == size_of::<RawList>()) };
        Self(RawList::new(ListKind::of::<E>()), PhantomData)
    }

    pub(in crate::typed) fn raw(&self) -> &RawList {
        &self.0
    }

    /// As a trait object, it cannot be swapped for a list of another type.
    pub(in crate::typed) fn field_mut(&mut self) -> FieldMut<'_> {
        FieldMut::List(&mut self.0)
    }

    pub(in crate::typed) fn as_slice(&self) -> &[(E::Key, E)] {
        // SAFETY: invariant 3.
        unsafe { std::slice::from_raw_parts(self.0.start.as_ptr().cast(), self.0.len) }
    }

    pub(in crate::typed) fn as_mut_slice(&mut self) -> &mut [(E::Key, E)] {
        // SAFETY: invariant 3.
        unsafe { std::slice::from_raw_parts_mut(self.0.start.as_ptr().cast(), self.0.len) }
    }

    /// Lends them as a `Vec`, with their index.
    pub(in crate::typed) fn change<R>(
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
