//! Makes, recognises and drops blank structs without going through their fields one by one. An OpenConfig
//! interface has some 600, nearly all unset.

use std::alloc;
use std::ptr::{self, NonNull};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::list::RawList;
use super::{Column, Erased, Kind, LeafKind, Shape, drop_at};
use crate::base::annotations::Annotations;
use crate::base::scalar::Known;

/// The fields of a struct and of the containers in it, with offsets from its start, sorted by kind.
pub(super) struct Digest {
    shape: &'static Shape,
    /// A blank struct, but for `others`. The rest owns nothing, and so can be copied.
    template: NonNull<u8>,
    columns: Vec<Column>,
    /// The column that was last found set. The next struct is likely to have it too.
    last_set: AtomicUsize,
    known: Vec<(Known, Vec<usize>)>,
    bytes: Vec<(usize, u8)>,
    annotations: Vec<usize>,
    lists: Vec<usize>,
    leaves: Vec<(usize, &'static LeafKind)>,
    others: Vec<(usize, &'static Erased)>,
    /// What has to be dropped, and a struct whose user has given it a `Drop` as a whole.
    owners: Vec<(usize, Owner)>,
    next: OnceLock<Box<Digest>>,
}

#[derive(Clone, Copy)]
enum Owner {
    String,
    List,
    Annotations,
    Leaf(&'static LeafKind),
    Other(unsafe fn(*mut u8)),
}

// SAFETY: its pointers lead to bytes that are never freed, and never written once it is made.
unsafe impl Send for Digest {}
unsafe impl Sync for Digest {}

fn flatten(shape: &Shape, start: usize, all: &mut Vec<Column>) {
    for &Column { offset, kind } in shape.columns {
        match kind {
            Kind::Container(inner) => flatten(inner, start + offset, all),
            _ => all.push(Column { offset: start + offset, kind }),
        }
    }
}

fn owners(shape: &Shape, start: usize, all: &mut Vec<(usize, Owner)>) {
    if let Some(drop) = shape.drop {
        return all.push((start, Owner::Other(drop)));
    }
    for &Column { offset, kind } in shape.columns {
        let owner = match kind {
            Kind::Container(inner) => {
                owners(inner, start + offset, all);
                continue;
            }
            Kind::List(_) => Owner::List,
            Kind::Annotations => Owner::Annotations,
            Kind::Known(Known::String, _) => Owner::String,
            Kind::Byte(_, kind) | Kind::Leaf(kind) if kind.needs_drop => Owner::Leaf(kind),
            Kind::Flag | Kind::Known(..) | Kind::Byte(..) | Kind::Leaf(_) => continue,
            Kind::Other(erased, _) => Owner::Other(erased.drop),
        };
        all.push((start + offset, owner));
    }
}

impl Digest {
    /// A shape is a constant, with no room for a cache, so they are in a hash table by its address.
    #[inline]
    pub(super) fn of(shape: &'static Shape) -> &'static Self {
        static CHAINS: [OnceLock<Box<Digest>>; 1021] = [const { OnceLock::new() }; 1021];
        let mut place = &CHAINS[ptr::from_ref(shape).addr() % CHAINS.len()];
        loop {
            match place.get_or_init(|| Box::new(Self::new(shape))) {
                digest if ptr::eq(digest.shape, shape) => return digest,
                digest => place = &digest.next,
            }
        }
    }

    #[cold]
    fn new(shape: &'static Shape) -> Self {
        let layout = shape.layout;
        let template = match layout.size() {
            0 => ptr::without_provenance_mut(layout.align()),
            // SAFETY: the size is not 0.
            _ => unsafe { alloc::alloc(layout) },
        };
        let mut new = Self {
            shape,
            template: NonNull::new(template).unwrap_or_else(|| alloc::handle_alloc_error(layout)),
            columns: Vec::new(),
            last_set: AtomicUsize::new(0),
            known: Vec::new(),
            bytes: Vec::new(),
            annotations: Vec::new(),
            lists: Vec::new(),
            leaves: Vec::new(),
            others: Vec::new(),
            owners: Vec::new(),
            next: OnceLock::new(),
        };
        flatten(shape, 0, &mut new.columns);
        owners(shape, 0, &mut new.owners);
        for &Column { offset, kind } in &new.columns {
            // SAFETY: invariant 1, and the template has the struct's layout.
            unsafe {
                let field = template.add(offset);
                match kind {
                    Kind::Container(_) => {}
                    Kind::List(kind) => {
                        field.cast::<RawList>().write(RawList::new(kind));
                        new.lists.push(offset);
                    }
                    Kind::Annotations => {
                        field.cast::<Annotations>().write(Annotations::default());
                        new.annotations.push(offset);
                    }
                    Kind::Flag => {
                        field.cast::<bool>().write(false);
                        new.bytes.push((offset, 0));
                    }
                    Kind::Byte(none, _) => {
                        field.write(none);
                        new.bytes.push((offset, none));
                    }
                    Kind::Known(known, _) => {
                        known.blank(field);
                        match new.known.iter_mut().find(|group| group.0 == known) {
                            Some((_, offsets)) => offsets.push(offset),
                            None => new.known.push((known, vec![offset])),
                        }
                    }
                    Kind::Leaf(kind) => {
                        field.copy_from_nonoverlapping(kind.none, kind.size);
                        new.leaves.push((offset, kind));
                    }
                    Kind::Other(erased, _) => new.others.push((offset, erased)),
                }
            }
        }
        new
    }

    /// `start` points to room for a struct of its shape.
    #[inline]
    pub(super) unsafe fn blank(&self, start: *mut u8) {
        unsafe {
            start.copy_from_nonoverlapping(self.template.as_ptr(), self.shape.layout.size());
            self.others.iter().for_each(|&(offset, erased)| (erased.blank)(start.add(offset)));
        }
    }

    /// `start` points to a struct of its shape. What the compiler would write for each struct of a
    /// model takes a fifth of its build time.
    pub(super) unsafe fn drop_at(&self, start: *mut u8) {
        for &(offset, owner) in &self.owners {
            unsafe {
                let field = start.add(offset);
                match owner {
                    Owner::String => drop_at::<Option<String>>(field),
                    Owner::List => drop_at::<RawList>(field),
                    Owner::Annotations => drop_at::<Annotations>(field),
                    Owner::Leaf(kind) => ptr::drop_in_place((kind.open)(field, None)),
                    Owner::Other(drop) => drop(field),
                }
            }
        }
    }

    /// `start` points to a struct of its shape.
    pub(super) unsafe fn is_blank(&self, start: *const u8) -> bool {
        unsafe {
            let is_set = |column: &Column| column.present(start).is_some();
            if self.columns.get(self.last_set.load(Ordering::Relaxed)).is_some_and(is_set) {
                return false;
            }
            let list = |offset| &*start.add(offset).cast::<RawList>();
            let annotations = |offset| &*start.add(offset).cast::<Annotations>();
            let has_any = self.known.iter().any(|(known, offsets)| known.any(start, offsets))
                || self.bytes.iter().any(|&(offset, none)| *start.add(offset) != none)
                || self.lists.iter().any(|&offset| list(offset).len() > 0)
                || self.annotations.iter().any(|&offset| !annotations(offset).is_empty())
                || self
                    .leaves
                    .iter()
                    .any(|&(offset, kind)| (kind.get)(start.add(offset)).is_some())
                || (self.others.iter())
                    .any(|&(offset, erased)| (erased.field)(start.add(offset)).present().is_some());
            if has_any && let Some(at) = self.columns.iter().position(is_set) {
                self.last_set.store(at, Ordering::Relaxed);
            }
            !has_any
        }
    }
}
