//! Typed paths.

use std::fmt;
use std::ops::Deref;

use yang_schema::{InstanceIdentifier, Node, Predicate, Step, Value};

use super::fields::{Field, FieldMut, Given};
use super::model::Model;
use super::source::{key_values, predicate_value};
use super::table::Record;
use super::{Data, Entry, IntoKey, List, access};
use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::scalar::Scalar;
use crate::codec::escape::escape;
use crate::codec::xml::Namespaces;
use crate::diff::Diff;
use crate::tree::url::restconf_url;
use crate::tree::{Tree, locate, locate_pattern, path_of};

/// The path to instances whose Rust type is `T`. It prints as an instance-identifier.
///
/// Paths start at `Root::path()`, and have a method for each child:
/// `Root::path().interfaces().interface().entry("eth0").enabled()` is a `Path<bool>`.
pub struct Path<T> {
    steps: InstanceIdentifier,
    pub(crate) model: &'static Model,
    pub(crate) access: Access<T>,
}

/// How to treat a `T` as a field.
pub(crate) struct Access<T> {
    pub(crate) blank: fn() -> T,
    pub(crate) field: fn(&T) -> Field<'_>,
    pub(crate) field_mut: fn(&mut T) -> FieldMut<'_>,
}

impl<T> Access<T> {
    fn of<A: access::Access<Value = T>>() -> Self {
        Self { blank: A::blank, field: A::field, field_mut: A::field_mut }
    }
}

/// What the methods of generated paths call.
#[allow(missing_docs)]
pub mod steps {
    use super::*;

    fn child(parent: &InstanceIdentifier, name: &'static str) -> InstanceIdentifier {
        let name = match parent.steps().last() {
            Some(step) if !name.contains(':') => step.name().sibling(name),
            _ => yang_schema::QName::from_static(name),
        };
        parent.join(Step::new(name, Predicate::None))
    }

    macro_rules! steps {
        ($($name:ident<$($t:ident: $bound:ident)?> -> $value:ty = $kind:ty;)*) => {$(
            pub fn $name<P, $($t: $bound)?>(parent: &Path<P>, name: &'static str) -> Path<$value> {
                Path { steps: child(&parent.steps, name), model: parent.model, access: Access::of::<$kind>() }
            }
        )*};
    }

    steps! {
        leaf<T: Scalar> -> T = access::Required<T>;
        leaf_list<T: Scalar> -> Vec<T> = access::LeafList<T>;
        any<> -> AnyData = access::RequiredAny;
        list<E: Entry> -> List<E> = access::List<E>;
        keyless<E: Data> -> Vec<E> = access::Keyless<E>;
    }

    pub fn container<P, T: Data, R: Deref<Target = Path<T>> + From<Path<T>>>(
        parent: &Path<P>,
        name: &'static str,
    ) -> R {
        Path {
            steps: child(&parent.steps, name),
            model: parent.model,
            access: Access::of::<access::Container<T>>(),
        }
        .into()
    }

    pub fn root<T: Data>() -> T::Path {
        Path {
            steps: InstanceIdentifier::default(),
            model: T::SHAPE.place.model(),
            access: Access::of::<access::Container<T>>(),
        }
        .into()
    }
}

impl<T> Path<T> {
    fn select<E: Data>(&self, predicate: Predicate) -> E::Path {
        let (above, last) = (self.steps.parent().unwrap_or_default(), self.steps.steps().last());
        let steps = last.map_or_else(Default::default, |last| {
            above.join(Step::new(last.name().clone(), predicate))
        });
        Path { steps, model: self.model, access: Access::of::<access::Container<E>>() }.into()
    }

    /// The path to another instance of the same node.
    pub(crate) fn at(&self, steps: InstanceIdentifier) -> Self {
        Self { steps, ..self.clone() }
    }

    /// Whether a `T` is all entries of a list or leaf-list.
    pub(crate) fn is_whole_list(&self) -> bool {
        matches!((self.access.field)(&(self.access.blank)()), Field::List(_) | Field::LeafList(_))
    }

    /// The key of the entry of type `E` that the path leads to or through, such as
    /// `path.key::<Interface>()`. `None` if there is none, or the path has `each()` there.
    pub fn key<E: Entry>(&self) -> Option<E::Key> {
        let (list, hops) =
            (E::SHAPE.place.node(), locate_pattern(self.model.schema(), &self.steps).ok()?);
        let at =
            hops.iter().rposition(|hop| is_instance(hop.node, list, E::SHAPE.place.is_shared))?;
        key_at::<E>(&path_of(&hops), at).ok()
    }

    /// The URL of this path below a RESTCONF datastore resource such as `/restconf/data`
    /// (RFC 8040 section 3.5.3).
    pub fn to_restconf_url(&self, datastore: &str) -> String {
        restconf_url(datastore.trim_end_matches('/'), &self.steps)
    }

    /// The content of a subtree filter that selects this path (RFC 6241 section 6).
    ///
    /// # Errors
    ///
    /// If a key is not of its type, or names an identity whose namespace is unknown.
    pub fn to_subtree_filter(&self) -> Result<String> {
        subtree_filter(self.model, &self.steps)
    }

    /// A tree that has `value` at this path and nothing else, to write as a document from the root.
    ///
    /// # Errors
    ///
    /// If the value is not valid there.
    pub fn to_tree(&self, value: &T) -> Result<Tree> {
        let mut tree = Tree::new(self.model.schema());
        tree.set(self, value).map(|()| tree)
    }

    /// What has to change at this path to make one value into another.
    ///
    /// # Errors
    ///
    /// If a value is not valid there.
    pub fn diff(&self, old: &T, new: &T) -> Result<Diff> {
        // The entries above are on both sides, even if a value is empty.
        let mut start = Tree::new(self.model.schema());
        let hops = locate(self.model.schema(), &self.steps)?;
        start.root.descend_or_create(hops.split_last().map_or(&[], |(_, above)| above))?;
        let with = |value| {
            let mut tree = start.clone();
            tree.set(self, value).map(|()| tree)
        };
        with(old)?.diff(&with(new)?)
    }
}

impl<E: Entry> Path<List<E>> {
    /// The path to the entry with this key.
    pub fn entry(&self, key: impl IntoKey<E::Key>) -> E::Path {
        let (entry, list) = (E::with_key(key.into_key()), E::SHAPE.place.node());
        self.select::<E>(crate::base::stream::keys_predicate(
            list,
            key_values(Record::of(&entry), list),
        ))
    }

    /// The path to every entry, for filters.
    pub fn each(&self) -> E::Path {
        self.select::<E>(Predicate::None)
    }
}

impl<E: Data> Path<Vec<E>> {
    /// The path to an entry of a list without keys. As in XPath, the first is 1.
    pub fn position(&self, position: u32) -> E::Path {
        self.select::<E>(Predicate::Position(position))
    }

    /// The path to every entry, for filters.
    pub fn each(&self) -> E::Path {
        self.select::<E>(Predicate::None)
    }
}

impl<T: Scalar> Path<Vec<T>> {
    /// The path to the entry of a leaf-list that has this value.
    pub fn value(&self, value: impl IntoKey<T>) -> Path<T> {
        let (above, value) = (self.steps.parent().unwrap_or_default(), value.into_key());
        let hops = locate_pattern(self.model.schema(), &self.steps).unwrap_or_default();
        let value =
            hops.last().map_or_else(|| value.to_value(), |hop| predicate_value(&value, hop.node));
        let predicate = Predicate::Value(value);
        let steps = self.steps.steps().last().map_or_else(Default::default, |last| {
            above.join(Step::new(last.name().clone(), predicate))
        });
        Path { steps, model: self.model, access: Access::of::<access::Required<T>>() }
    }
}

/// Whether `node` has the type that was generated from `list`. The two may be of two models.
fn is_instance(node: Node<'_>, list: Node<'_>, is_shared: bool) -> bool {
    if !is_shared {
        return node.to_string() == list.to_string();
    }
    // A type is shared by nodes that one statement has made alike.
    node.qname() == list.qname()
        && node.kind() == list.kind()
        && node.data_children().map(Node::qname).eq(list.data_children().map(Node::qname))
}

fn subtree_filter(model: &Model, path: &InstanceIdentifier) -> Result<String> {
    let (schema, mut inner) = (model.schema(), String::new());
    let element = |name: &str, attributes: &str, value: Option<&Value>, inner: &str| {
        let (mut out, mut namespaces) = (format!("<{name}{attributes}"), Namespaces::new(schema));
        let mut content = String::from(inner);
        if let Some(value) = value {
            escape(&mut content, &namespaces.text(value)?, false);
            namespaces.declare(&mut out, 0);
        }
        Result::<_>::Ok(if content.is_empty() {
            out + "/>"
        } else {
            format!("{out}>{content}</{name}>")
        })
    };
    for hop in locate_pattern(schema, path)?.iter().rev() {
        let mut xmlns = String::new();
        if hop.node.data_parent().is_none_or(|parent| parent.module() != hop.node.module()) {
            xmlns.push_str(" xmlns=\"");
            escape(&mut xmlns, hop.node.module().namespace(), true);
            xmlns.push('"');
        }
        if let Predicate::Keys(keys) = &hop.predicate {
            inner = keys
                .iter()
                .map(|(name, value)| element(name, "", Some(value), ""))
                .collect::<Result<String>>()?
                + &inner;
        }
        let value = if let Predicate::Value(value) = &hop.predicate { Some(value) } else { None };
        inner = element(hop.node.instance_name(), &xmlns, value, &inner)?;
    }
    Ok(inner)
}

impl<T> AsRef<InstanceIdentifier> for Path<T> {
    fn as_ref(&self) -> &InstanceIdentifier {
        &self.steps
    }
}

impl<T> From<Path<T>> for InstanceIdentifier {
    fn from(path: Path<T>) -> Self {
        path.steps
    }
}

impl<T> Clone for Path<T> {
    fn clone(&self) -> Self {
        Self { steps: self.steps.clone(), model: self.model, access: Access { ..self.access } }
    }
}

impl<T> PartialEq for Path<T> {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps
    }
}

impl<T> Eq for Path<T> {}

impl<T> std::hash::Hash for Path<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.steps.hash(state);
    }
}

impl<T> fmt::Display for Path<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.fmt(f)
    }
}

impl<T> fmt::Debug for Path<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.fmt(f)
    }
}

/// The key of the entry that step `at` of a path names.
pub fn key_at<E: Entry>(path: &InstanceIdentifier, at: usize) -> Result<E::Key> {
    let mut entry = E::default();
    let mut set =
        |(at, (_, value)): (usize, &(_, Value))| match super::table::RecordMut::of(&mut entry)
            .field(at)
        {
            FieldMut::Required(slot) => slot.set(Given::Value(value.clone())),
            _ => false,
        };
    match path.steps().get(at).map(|step| step.predicate()) {
        Some(Predicate::Keys(keys)) if keys.iter().enumerate().all(&mut set) => Ok(entry.key()),
        _ => Err(Error::new(
            ErrorTag::InvalidValue,
            "the generated type cannot hold the keys of this path",
        )
        .with_path(path)),
    }
}
