//! Lists with keys, and their iterators.

use std::borrow::Borrow;
use std::fmt::{self, Debug};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::LazyLock;

use hashbrown::HashTable;

use super::Data;
use super::table::Pairs;

/// An entry of a list with keys. Its first fields are its keys. Only generated code implements it.
pub trait Entry: Data {
    /// The type of its one key, or a struct of several.
    type Key: Clone + Eq + Hash + Debug + Send + Sync + 'static;

    #[doc(hidden)]
    const IS_ORDERED_BY_USER: bool;

    /// An entry that has only its key.
    fn with_key(key: Self::Key) -> Self;

    /// Its key.
    fn key(&self) -> Self::Key;

    #[doc(hidden)]
    fn has_key(&self, key: &Self::Key) -> bool;
}

/// A key, or a reference to one, or a `&str` for a `String`.
///
/// Unlike `Into`, it lets the compiler infer the type of a literal number.
pub trait IntoKey<K> {
    /// The key.
    fn into_key(self) -> K;
}

impl<K> IntoKey<K> for K {
    fn into_key(self) -> K {
        self
    }
}

impl<K: Clone> IntoKey<K> for &K {
    fn into_key(self) -> K {
        self.clone()
    }
}

impl IntoKey<String> for &str {
    fn into_key(self) -> String {
        self.into()
    }
}

/// The entries of a list by key, in the order in which they were added.
///
/// Changing the key fields of an entry that is in a list does not move it: writing the list is then
/// an error. Remove the entry and insert it again. Two lists are equal if they have equal entries,
/// in the same order if the list is `ordered-by user`.
#[repr(transparent)]
pub struct List<E: Entry>(pub(super) Pairs<E>);

/// Finds entries by the hashes of their keys. It is not generic, so that it is compiled once.
#[derive(Clone, Default)]
pub(super) struct Index(Option<Box<HashTable<(u64, usize)>>>);

/// Up to this many entries are searched one by one.
const FEW: usize = 8;

pub(super) fn hash(key: &(impl Hash + ?Sized)) -> u64 {
    static STATE: LazyLock<foldhash::fast::RandomState> = LazyLock::new(Default::default);
    STATE.hash_one(key)
}

impl Index {
    pub(super) fn find(
        &self,
        len: usize,
        hash: &dyn Fn() -> u64,
        is_it: &dyn Fn(usize) -> bool,
    ) -> Option<usize> {
        match &self.0 {
            Some(table) => table.find(hash(), |&(_, at)| is_it(at)).map(|&(_, at)| at),
            None => (0..len).find(|&at| is_it(at)),
        }
    }

    /// Takes in the entries up to `len` that it lacks.
    pub(super) fn extend(&mut self, len: usize, hash_at: &dyn Fn(usize) -> u64) {
        if len > FEW || self.0.is_some() {
            let table = self.0.get_or_insert_default();
            for at in table.len()..len {
                let hash = hash_at(at);
                table.insert_unique(hash, (hash, at), |&(hash, _)| hash);
            }
        }
    }

    /// `moved` gives the new place of each entry, or `None` to drop it.
    fn renumber(&mut self, moved: &dyn Fn(usize) -> Option<usize>) {
        if let Some(table) = &mut self.0 {
            table.retain(|(_, at)| moved(*at).map(|new| *at = new).is_some());
        }
    }
}

impl<E: Entry> List<E> {
    /// An empty list.
    pub fn new() -> Self {
        Self(Pairs::new())
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.0.raw().len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The place of the entry with this key, counted from 0.
    pub fn position<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        E::Key: Borrow<Q>,
    {
        self.0
            .raw()
            .index
            .find(self.len(), &|| hash(key), &|at| self.0.as_slice()[at].0.borrow() == key)
    }

    /// Whether an entry has this key.
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        E::Key: Borrow<Q>,
    {
        self.position(key).is_some()
    }

    /// The entry with this key.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&E>
    where
        E::Key: Borrow<Q>,
    {
        self.position(key).map(|at| &self.0.as_slice()[at].1)
    }

    /// The entry with this key, to change it.
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut E>
    where
        E::Key: Borrow<Q>,
    {
        self.position(key).map(|at| &mut self.0.as_mut_slice()[at].1)
    }

    /// The entry with this key, added last if there is none.
    pub fn get_or_insert(&mut self, key: impl IntoKey<E::Key>) -> &mut E {
        let key = key.into_key();
        let at = self.position(&key).unwrap_or_else(|| self.push(key.clone(), E::with_key(key)));
        &mut self.0.as_mut_slice()[at].1
    }

    /// Adds an entry last, or puts it in the place of the one with its key and returns that.
    pub fn insert(&mut self, entry: E) -> Option<E> {
        let key = entry.key();
        match self.position(&key) {
            Some(at) => return Some(std::mem::replace(&mut self.0.as_mut_slice()[at].1, entry)),
            None => self.push(key, entry),
        };
        None
    }

    /// Puts an entry at a place, or last if there are fewer. Returns the one that had its key.
    pub fn insert_at(&mut self, position: usize, entry: E) -> Option<E> {
        let old = self.remove(&entry.key());
        let last = self.push(entry.key(), entry);
        let position = position.min(last);
        self.0.change(|entries, index| {
            entries[position..].rotate_right(1);
            index.renumber(&|at| match at {
                _ if at == last => Some(position),
                _ if at >= position => Some(at + 1),
                _ => Some(at),
            });
        });
        old
    }

    /// Removes the entry with this key. The others keep their order.
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<E>
    where
        E::Key: Borrow<Q>,
    {
        let gone = self.position(key)?;
        self.0.change(|entries, index| {
            index.renumber(&|at| (at != gone).then(|| if at > gone { at - 1 } else { at }));
            Some(entries.remove(gone).1)
        })
    }

    /// Keeps only the entries that `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut E) -> bool) {
        self.0.change(|entries, index| {
            *index = Index::default();
            entries.retain_mut(|(_, entry)| keep(entry));
            index.extend(entries.len(), &|at| hash(&entries[at].0));
        });
    }

    /// Removes all entries.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// The keys, in order.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &E::Key> + ExactSizeIterator {
        self.0.as_slice().iter().map(|(key, _)| key)
    }

    /// The entries, in order.
    pub fn iter(&self) -> Iter<'_, E> {
        Iter(self.0.as_slice().iter())
    }

    /// The entries in order, to change them.
    pub fn iter_mut(&mut self) -> IterMut<'_, E> {
        IterMut(self.0.as_mut_slice().iter_mut())
    }

    fn push(&mut self, key: E::Key, entry: E) -> usize {
        self.0.change(|entries, index| {
            // Most nested lists have one entry, and entries are large.
            if entries.capacity() == 0 {
                entries.reserve_exact(1);
            }
            entries.push((key, entry));
            index.extend(entries.len(), &|at| hash(&entries[at].0));
            entries.len() - 1
        })
    }
}

macro_rules! iterators {
    ($($(#[$doc:meta])* $name:ident<$($a:lifetime)?>($inner:ty) of $list:ty => $item:ty, $make:expr;)*) => {$(
        $(#[$doc])*
        pub struct $name<$($a,)? E: Entry>($inner);

        impl<$($a,)? E: Entry> Iterator for $name<$($a,)? E> {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                self.0.next().map(|(_, entry)| entry)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($a,)? E: Entry> DoubleEndedIterator for $name<$($a,)? E> {
            fn next_back(&mut self) -> Option<$item> {
                self.0.next_back().map(|(_, entry)| entry)
            }
        }

        impl<$($a,)? E: Entry> ExactSizeIterator for $name<$($a,)? E> {}

        impl<$($a,)? E: Entry> IntoIterator for $list {
            type Item = $item;
            type IntoIter = $name<$($a,)? E>;

            fn into_iter(self) -> Self::IntoIter {
                $make(self)
            }
        }
    )*};
}

iterators! {
    /// The entries of a [`List`].
    Iter<'a>(std::slice::Iter<'a, (E::Key, E)>) of &'a List<E> => &'a E, List::iter;
    /// The entries of a [`List`], to change them.
    IterMut<'a>(std::slice::IterMut<'a, (E::Key, E)>) of &'a mut List<E> => &'a mut E, List::iter_mut;
    /// The entries taken out of a [`List`].
    IntoIter<>(std::vec::IntoIter<(E::Key, E)>) of List<E> => E, |mut list: List<E>| IntoIter(list.0.change(|entries, _| std::mem::take(entries)).into_iter());
}

impl<E: Entry> Clone for List<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E: Entry> Default for List<E> {
    fn default() -> Self {
        Self::new()
    }
}

impl<E: Entry> Extend<E> for List<E> {
    fn extend<I: IntoIterator<Item = E>>(&mut self, entries: I) {
        entries.into_iter().for_each(|entry| drop(self.insert(entry)));
    }
}

impl<E: Entry> FromIterator<E> for List<E> {
    fn from_iter<I: IntoIterator<Item = E>>(entries: I) -> Self {
        let mut list = Self::new();
        list.extend(entries);
        list
    }
}

/// Panics if no entry has the key, as the maps of `std` do.
impl<E: Entry, Q: Hash + Eq + ?Sized> std::ops::Index<&Q> for List<E>
where
    E::Key: Borrow<Q>,
{
    type Output = E;

    fn index(&self, key: &Q) -> &E {
        self.get(key).expect("the list has no entry with this key")
    }
}

impl<E: Entry + Debug> Debug for List<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<E: Entry> PartialEq for List<E> {
    fn eq(&self, other: &Self) -> bool {
        super::fields::equal_lists(self.0.raw(), other.0.raw())
    }
}

impl<E: Entry> Eq for List<E> {}

/// Equal lists may differ in order, so only the length is hashed.
impl<E: Entry> Hash for List<E> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
    }
}
