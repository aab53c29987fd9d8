//! Metadata annotations on instances (RFC 7952).

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use yang_schema::{Node, QName, Text, Value};

use super::scalar::Scalar;

/// The definition of an annotation. The generator makes one for each `md:annotation`.
pub trait Annotation {
    /// The type of its value.
    type Value: Scalar;
    /// Its module and name.
    const NAME: QName;
}

/// The annotations of a container or list entry, and of the leaves in it.
///
/// It is one null pointer while it is empty.
///
/// ```
/// use yang_runtime::{Annotations, Operation};
///
/// let mut annotations = Annotations::default();
/// annotations.set::<Operation>(Operation::Replace);
/// annotations.leaf_mut("mtu").set::<Operation>(Operation::Remove);
/// assert_eq!(annotations.leaf("mtu").get::<Operation>(), Some(Operation::Remove));
/// ```
#[derive(Clone, Default)]
pub struct Annotations(Option<Arc<Inner>>);

#[derive(Clone, Default)]
struct Inner {
    /// Sorted by name.
    own: Vec<(QName, Value)>,
    children: BTreeMap<Child, Annotations>,
}

/// A leaf, anydata or anyxml by its member name in JSON, or an entry of a leaf-list.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Child {
    pub(crate) name: Text,
    /// The value, and how many equal ones come before it: state data may repeat a value.
    pub(crate) entry: Option<(Value, usize)>,
}

impl Child {
    pub(crate) fn of(node: Node<'_>, entry: Option<(Value, usize)>) -> Self {
        let is_inherited =
            node.data_parent().is_some_and(|parent| parent.module() == node.module());
        Self {
            name: if is_inherited { node.name().into() } else { node.qname().as_str().into() },
            entry,
        }
    }

    /// One for each entry of a leaf-list.
    pub(crate) fn entries(node: Node<'_>, values: &[Value]) -> Vec<Self> {
        let (name, mut counts) = (Self::of(node, None).name, BTreeMap::new());
        let entry = |value| {
            let count = counts.entry(value).and_modify(|count| *count += 1).or_insert(0);
            Self { name: name.clone(), entry: Some((Value::clone(value), *count)) }
        };
        values.iter().map(entry).collect()
    }
}

pub(crate) static NONE: Annotations = Annotations(None);

impl Annotations {
    /// The value of an annotation.
    pub fn get<A: Annotation>(&self) -> Option<A::Value> {
        A::Value::from_value(self.get_value(&A::NAME)?.clone())
    }

    /// Sets an annotation.
    pub fn set<A: Annotation>(&mut self, value: A::Value) {
        self.set_value(A::NAME, value.to_value());
    }

    /// Removes an annotation, and returns its value.
    pub fn remove<A: Annotation>(&mut self) -> Option<A::Value> {
        A::Value::from_value(self.remove_value(&A::NAME)?)
    }

    /// [`get`](Self::get), for an annotation that has no generated type.
    pub fn get_value(&self, name: &QName) -> Option<&Value> {
        self.iter().find(|(found, _)| *found == name).map(|(_, value)| value)
    }

    /// [`set`](Self::set), for an annotation that has no generated type.
    pub fn set_value(&mut self, name: QName, value: Value) {
        let own = &mut self.inner_mut().own;
        match own.binary_search_by(|(found, _)| found.cmp(&name)) {
            Ok(at) => own[at].1 = value,
            Err(at) => own.insert(at, (name, value)),
        }
    }

    /// [`remove`](Self::remove), for an annotation that has no generated type.
    pub fn remove_value(&mut self, name: &QName) -> Option<Value> {
        let at = self.iter().position(|(found, _)| found == name)?;
        Some(self.inner_mut().own.remove(at).1)
    }

    /// The annotations of the node itself, by name.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&QName, &Value)> {
        self.own().iter().map(|(name, value)| (name, value))
    }

    /// Whether neither the node nor any leaf in it has an annotation.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none() || (self.own().is_empty() && self.children().next().is_none())
    }

    /// The annotations of a child leaf, anydata or anyxml.
    ///
    /// `name` is its YANG name, with `module:` in front if that is not the parent's module.
    pub fn leaf(&self, name: &str) -> &Annotations {
        self.child(&Child { name: name.into(), entry: None })
    }

    /// [`leaf`](Self::leaf), to change them. A name that the schema lacks is an error on writing.
    pub fn leaf_mut(&mut self, name: &str) -> &mut Annotations {
        self.child_mut(Child { name: name.into(), entry: None })
    }

    /// The annotations of the entry `value` of a child leaf-list.
    pub fn entry(&self, name: &str, value: &impl Scalar) -> &Annotations {
        self.child(&Child { name: name.into(), entry: Some((value.to_value(), 0)) })
    }

    /// [`entry`](Self::entry), to change them.
    pub fn entry_mut(&mut self, name: &str, value: &impl Scalar) -> &mut Annotations {
        self.child_mut(Child { name: name.into(), entry: Some((value.to_value(), 0)) })
    }

    #[inline]
    pub(crate) fn own(&self) -> &[(QName, Value)] {
        self.0.as_ref().map_or(&[], |inner| &inner.own)
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = (&Child, &Annotations)> {
        self.0.iter().flat_map(|inner| &inner.children).filter(|(_, child)| !child.own().is_empty())
    }

    #[inline]
    pub(crate) fn has_children(&self) -> bool {
        self.0.as_ref().is_some_and(|inner| !inner.children.is_empty())
    }

    pub(crate) fn child(&self, child: &Child) -> &Annotations {
        self.0.as_ref().and_then(|inner| inner.children.get(child)).unwrap_or(&NONE)
    }

    /// Those of a child leaf, anydata or anyxml.
    #[inline]
    pub(crate) fn of(&self, node: Node<'_>) -> &Annotations {
        if self.has_children() { self.child(&Child::of(node, None)) } else { &NONE }
    }

    /// Those of each entry of a child leaf-list; empty if no child has any.
    pub(crate) fn of_entries(&self, node: Node<'_>, values: &[Value]) -> Vec<&Annotations> {
        let entries = if self.has_children() { Child::entries(node, values) } else { Vec::new() };
        entries.iter().map(|entry| self.child(entry)).collect()
    }

    pub(crate) fn child_mut(&mut self, child: Child) -> &mut Annotations {
        self.inner_mut().children.entry(child).or_default()
    }

    /// Gives a child exactly these annotations.
    pub(crate) fn put_child(&mut self, child: Child, annotations: Annotations) {
        if !annotations.is_empty() {
            *self.child_mut(child) = annotations;
        } else if !self.child(&child).is_empty() {
            self.inner_mut().children.remove(&child);
        }
    }

    /// Drops those of a child, and of its entries.
    pub(crate) fn forget(&mut self, node: Node<'_>) {
        if self.has_children() {
            let name = Child::of(node, None).name;
            self.inner_mut().children.retain(|child, _| child.name != name);
        }
    }

    /// Adds the other's own annotations, which win.
    pub(crate) fn absorb(&mut self, other: &Annotations) {
        other.iter().for_each(|(name, value)| self.set_value(name.clone(), value.clone()));
    }

    fn inner_mut(&mut self) -> &mut Inner {
        Arc::make_mut(self.0.get_or_insert_default())
    }
}

impl PartialEq for Annotations {
    fn eq(&self, other: &Self) -> bool {
        self.own() == other.own() && self.children().eq(other.children())
    }
}

impl Eq for Annotations {}

impl std::hash::Hash for Annotations {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.own().hash(state);
    }
}

impl fmt::Debug for Annotations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        for (name, value) in self.iter() {
            map.entry(name, &format_args!("{value}"));
        }
        for (Child { name, entry }, annotations) in self.children() {
            match entry {
                Some((value, _)) => map.entry(&format_args!("@{name}[{value}]"), annotations),
                None => map.entry(&format_args!("@{name}"), annotations),
            };
        }
        map.finish()
    }
}
