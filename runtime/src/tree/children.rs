//! The children and annotations of one instance, in one shared allocation.
//!
//! A bit set beside the pointer says which of the first positions of the schema have a child, so a
//! child takes no more room than its value, and is found without a search.

use triomphe::Arc;

use super::Child;
use crate::base::annotations::{Annotations, NONE};

/// The children at positions below this one have a bit each. The last bit stands for the [`Rest`].
const NEAR: u32 = u64::BITS - 1;
const HAS_REST: u64 = 1 << NEAR;

#[derive(Clone)]
pub(super) struct Children {
    /// One for each bit that is set. triomphe's count is half the size of the standard one.
    slots: Arc<[Slot]>,
    present: u64,
}

#[derive(Clone)]
enum Slot {
    Child(Child),
    Rest(Box<Rest>),
}

/// What most instances lack.
#[derive(Clone, Default)]
struct Rest {
    /// Sorted by position.
    far: Vec<(u32, Child)>,
    annotations: Annotations,
}

impl Default for Children {
    fn default() -> Self {
        Self { slots: std::iter::empty().collect(), present: 0 }
    }
}

impl Children {
    /// Takes the children from `start` on, which are sorted by position.
    #[inline(always)]
    pub(super) fn take(
        all: &mut Vec<(u32, Child)>,
        start: usize,
        annotations: Annotations,
    ) -> Self {
        let is_near = all[start..].last().is_none_or(|&(position, _)| position < NEAR);
        if !is_near || !annotations.is_empty() {
            return Self::take_with_rest(all, start, annotations);
        }
        let present = bits(&all[start..]);
        let slots = all.drain(start..).map(|(_, child)| Slot::Child(child));
        Self { slots: Arc::from_header_and_iter((), slots).into(), present }
    }

    #[inline(never)]
    fn take_with_rest(all: &mut Vec<(u32, Child)>, start: usize, annotations: Annotations) -> Self {
        let near = all[start..].partition_point(|&(position, _)| position < NEAR);
        let rest = Slot::Rest(Box::new(Rest { far: all.split_off(start + near), annotations }));
        let present = bits(&all[start..]) | HAS_REST;
        let slots = all.drain(start..).map(|(_, child)| Slot::Child(child)).chain([rest]);
        Self { slots: slots.collect(), present }
    }

    pub(super) fn address(&self) -> usize {
        self.slots.as_ptr().addr()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.present & !HAS_REST == 0 && self.far().is_empty()
    }

    #[inline]
    fn rest(&self) -> Option<&Rest> {
        match self.slots.last().filter(|_| self.present & HAS_REST != 0)? {
            Slot::Rest(rest) => Some(rest),
            Slot::Child(_) => None,
        }
    }

    #[inline]
    fn far(&self) -> &[(u32, Child)] {
        self.rest().map_or(&[], |rest| &rest.far)
    }

    #[inline]
    pub(super) fn annotations(&self) -> &Annotations {
        self.rest().map_or(&NONE, |rest| &rest.annotations)
    }

    /// The index of the slot for a bit, as a binary search gives it.
    #[inline]
    fn find(&self, bit: u32) -> Result<usize, usize> {
        let at = (self.present & ((1 << bit) - 1)).count_ones() as usize;
        if self.present & (1 << bit) == 0 { Err(at) } else { Ok(at) }
    }

    fn find_far(&self, position: u32) -> Result<usize, usize> {
        self.far().binary_search_by_key(&position, |&(found, _)| found)
    }

    #[inline]
    pub(super) fn get(&self, position: u32) -> Option<&Child> {
        if position >= NEAR {
            return Some(&self.far()[self.find_far(position).ok()?].1);
        }
        self.slots[self.find(position).ok()?].child()
    }

    #[inline]
    pub(super) fn iter(&self) -> Iter<'_> {
        Iter { present: self.present & !HAS_REST, near: self.slots.iter(), far: self.far().iter() }
    }

    fn slots_mut(&mut self) -> &mut [Slot] {
        if !self.slots.is_unique() {
            self.slots = self.slots.iter().cloned().collect();
        }
        Arc::get_mut(&mut self.slots).unwrap_or_default()
    }

    /// Gives a bit the slot `new`, or none. Returns the slot that it had.
    fn replace(&mut self, bit: u32, new: Option<Slot>) -> Option<Slot> {
        let found = self.find(bit);
        let (before, after) = self.slots.split_at(found.unwrap_or_else(|at| at));
        let (old, after) = after.split_at(usize::from(found.is_ok()));
        let old = old.first().cloned();
        self.present = self.present & !(1 << bit) | u64::from(new.is_some()) << bit;
        self.slots = before.iter().cloned().chain(new).chain(after.iter().cloned()).collect();
        old
    }

    fn rest_mut(&mut self) -> &mut Rest {
        if self.rest().is_none() {
            self.replace(NEAR, Some(Slot::Rest(Box::default())));
        }
        match self.slots_mut() {
            [.., Slot::Rest(rest)] => rest,
            _ => unreachable!("the rest has just been made"),
        }
    }

    pub(super) fn annotations_mut(&mut self) -> &mut Annotations {
        &mut self.rest_mut().annotations
    }

    pub(super) fn get_mut(&mut self, position: u32) -> Option<&mut Child> {
        if position >= NEAR {
            let at = self.find_far(position).ok()?;
            return Some(&mut self.rest_mut().far[at].1);
        }
        let at = self.find(position).ok()?;
        if let Slot::Child(child) = &mut self.slots_mut()[at] { Some(child) } else { None }
    }

    pub(super) fn put(&mut self, position: u32, child: Child) {
        if let Some(place) = self.get_mut(position) {
            *place = child;
        } else if position < NEAR {
            self.replace(position, Some(Slot::Child(child)));
        } else if let Err(at) = self.find_far(position) {
            self.rest_mut().far.insert(at, (position, child));
        }
    }

    pub(super) fn remove(&mut self, position: u32) -> Option<Child> {
        if position >= NEAR {
            let at = self.find_far(position).ok()?;
            return Some(self.rest_mut().far.remove(at).1);
        }
        self.find(position).ok()?;
        if let Slot::Child(child) = self.replace(position, None)? { Some(child) } else { None }
    }
}

#[inline]
fn bits(children: &[(u32, Child)]) -> u64 {
    children.iter().fold(0, |bits, (position, _)| bits | 1 << position)
}

impl Slot {
    #[inline]
    fn child(&self) -> Option<&Child> {
        if let Self::Child(child) = self { Some(child) } else { None }
    }
}

/// Each child with its position, in order.
#[derive(Clone)]
pub(super) struct Iter<'c> {
    present: u64,
    near: std::slice::Iter<'c, Slot>,
    far: std::slice::Iter<'c, (u32, Child)>,
}

impl<'c> Iterator for Iter<'c> {
    type Item = (u32, &'c Child);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.present == 0 {
            return self.far.next().map(|(position, child)| (*position, child));
        }
        let position = self.present.trailing_zeros();
        self.present &= self.present - 1;
        Some((position, self.near.next()?.child()?))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use yang_schema::Value;

    use super::{Child, Children, Slot};

    #[test]
    fn a_child_takes_the_room_of_its_value() {
        assert_eq!(size_of::<Slot>(), size_of::<Value>());
    }

    #[test]
    fn near_and_far_children_behave_as_a_map_and_leave_clones_alone() {
        let listed = |children: &Children| -> BTreeMap<_, _> {
            children.iter().map(|(position, child)| (position, child.values()[0].clone())).collect()
        };
        let (mut children, mut model) = (Children::default(), BTreeMap::new());
        for round in 0..2000u32 {
            let (position, before) = (round * round % 131, (children.clone(), model.clone()));
            match round % 5 {
                0 | 1 => assert_eq!(
                    children.remove(position).is_some(),
                    model.remove(&position).is_some()
                ),
                _ => {
                    children.put(position, Child::Leaf(Value::Uint32(round)));
                    model.insert(position, Value::Uint32(round));
                }
            }
            assert_eq!(
                children.get(position).map(|child| &child.values()[0]),
                model.get(&position)
            );
            assert_eq!((listed(&children), listed(&before.0)), (model.clone(), before.1));
            let mut all = children.iter().map(|(at, child)| (at, child.clone())).collect();
            assert_eq!(listed(&Children::take(&mut all, 0, Default::default())), model);
        }
    }
}
