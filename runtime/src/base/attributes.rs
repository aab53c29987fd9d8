//! The attributes of NETCONF that act as annotations, though no `md:annotation` defines them.

use yang_schema::__private::lexical::{ModuleNames, Notation, Prefixes};
use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, QName, Step, Value};

use super::annotations::{Annotation, Annotations};
use super::error::{Error, ErrorTag, Result};
use super::scalar::Scalar;

pub(crate) const NETCONF_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
pub(crate) const YANG_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:1";

/// `nc:operation`: what an edit does with a node (RFC 6241 section 7.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// Sets what the edit has, and leaves the rest.
    Merge,
    /// Makes the node exactly what the edit has.
    Replace,
    /// Adds the node, which must not exist.
    Create,
    /// Removes the node, which must exist.
    Delete,
    /// Removes the node if it exists.
    Remove,
}

crate::__enumeration!(Operation: Merge "merge", Replace "replace", Create "create", Delete "delete", Remove "remove");

/// `yang:insert`: where an edit puts an entry that the user orders (RFC 7950 section 7.8.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Insert {
    /// Before all others.
    First,
    /// After all others.
    Last,
    /// Before the entry that [`InsertKey`] or [`InsertValue`] names.
    Before,
    /// After that entry.
    After,
}

crate::__enumeration!(Insert: First "first", Last "last", Before "before", After "after");

/// `yang:key`: the list entry to insert beside, as key predicates such as `[name='a']`.
#[derive(Clone, Copy, Debug)]
pub enum InsertKey {}

/// `yang:value`: the leaf-list entry to insert beside.
#[derive(Clone, Copy, Debug)]
pub enum InsertValue {}

/// `wd:default`: the node has its default value (RFC 6243 section 6).
#[derive(Clone, Copy, Debug)]
pub enum IsDefault {}

crate::__annotation!(Operation: Operation, "ietf-netconf:operation");
crate::__annotation!(Insert: Insert, "yang:insert");
crate::__annotation!(InsertKey: String, "yang:key");
crate::__annotation!(InsertValue: String, "yang:value");
crate::__annotation!(IsDefault: bool, "ietf-netconf-with-defaults:default");

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attribute {
    Operation,
    Insert,
    Key,
    Value,
    Default,
}

impl Attribute {
    pub(crate) const ALL: [Self; 5] =
        [Self::Operation, Self::Insert, Self::Key, Self::Value, Self::Default];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|attribute| attribute.name().as_str() == name)
    }

    pub(crate) fn name(self) -> QName {
        match self {
            Self::Operation => Operation::NAME,
            Self::Insert => Insert::NAME,
            Self::Key => InsertKey::NAME,
            Self::Value => InsertValue::NAME,
            Self::Default => IsDefault::NAME,
        }
    }

    /// Its usual prefix in XML, and its namespace.
    pub(crate) fn namespace(self) -> (&'static str, &'static str) {
        match self {
            Self::Operation => ("nc", NETCONF_NAMESPACE),
            Self::Insert | Self::Key | Self::Value => ("yang", YANG_NAMESPACE),
            Self::Default => ("wd", "urn:ietf:params:xml:ns:netconf:default:1.0"),
        }
    }

    pub(crate) fn is_for_edits(self) -> bool {
        self != Self::Default
    }

    /// Reads its value on an instance of `node`. Modules in the result are named as in JSON.
    pub(crate) fn parse(
        self,
        node: Node<'_>,
        text: &str,
        prefixes: &dyn Prefixes,
    ) -> Result<Value> {
        let fits = match self {
            Self::Operation | Self::Default => true,
            Self::Insert => node.is_ordered_by_user(),
            Self::Key => node.is_ordered_by_user() && node.kind() == NodeKind::List,
            Self::Value => node.is_ordered_by_user() && node.kind() == NodeKind::LeafList,
        };
        if !fits {
            let message = format!(
                "`{}` does not apply to `{}`: the user does not order it so",
                self.name(),
                node.name()
            );
            return Err(Error::new(ErrorTag::UnknownAttribute, message).with_rule("RFC 7950 8.3.1"));
        }
        let value = match (self, node.ty()) {
            (Self::Operation, _) => {
                text.trim().parse::<Operation>().map(|operation| operation.to_value())
            }
            (Self::Insert, _) => text.trim().parse::<Insert>().map(|insert| insert.to_value()),
            (Self::Default, _) if matches!(text.trim(), "true" | "1") => Ok(Value::Boolean(true)),
            (Self::Default, _) if matches!(text.trim(), "false" | "0") => Ok(Value::Boolean(false)),
            (Self::Default, _) => {
                Err(yang_schema::ValueError::new("RFC 6243 6", "expected true or false"))
            }
            (_, Some(ty)) => {
                ty.parse_in(text, Notation::Xml, prefixes).map(|value| value.to_string().to_value())
            }
            (_, None) => Predicate::parse_keys(node, text, prefixes)
                .map(|keys| key_text(node, keys).to_value()),
        };
        value.map_err(|error| Error::from(error).with_tag(ErrorTag::BadAttribute))
    }
}

/// Key predicates as [`InsertKey`] has them.
pub(crate) fn key_text(list: Node<'_>, keys: Predicate) -> String {
    let path = InstanceIdentifier::from_iter([Step::new(list.qname(), keys)]).to_string();
    path.find('[').map_or_else(String::new, |start| path[start..].into())
}

/// The entry that the value of [`InsertKey`] or [`InsertValue`] on `node` names.
pub(crate) fn anchor(node: Node<'_>, text: &str) -> Result<Predicate> {
    let names = ModuleNames { default: None, allow_foreign: true };
    let predicate = match node.ty() {
        Some(ty) => ty.parse(text).map(Predicate::Value),
        None => Predicate::parse_keys(node, text, &names),
    };
    predicate.map_err(|error| Error::from(error).with_tag(ErrorTag::BadAttribute))
}

impl Annotations {
    /// Whether an edit deletes or removes the node, so that a leaf needs no value.
    pub(crate) fn is_removal(&self) -> bool {
        matches!(self.get::<Operation>(), Some(Operation::Delete | Operation::Remove))
    }
}
