//! The Rust items to generate, with every name and type settled.

use std::collections::HashMap;

use yang_schema::__private::raw::NodeId;
use yang_schema::{Annotation, Identity, Item as YangItem, Node, Schema, Status, Type};

use crate::names::Name;

pub(crate) struct Plan<'s> {
    pub(crate) schema: &'s Schema,
    /// The first is the model itself, the second holds the root's struct.
    pub(crate) scopes: Vec<Scope<'s>>,
    /// Where each type that is written in place is declared.
    pub(crate) inline: Vec<Named>,
    /// The modules that come from another model, each with the path of that.
    pub(crate) externs: HashMap<ScopeId, String>,
    pub(crate) seats: HashMap<NodeId, Seat>,
}

/// Where the type of a node with children is declared or re-exported.
pub(crate) struct Seat {
    pub(crate) scope: ScopeId,
    pub(crate) name: Name,
    /// The node that the type was declared for, and the module of the types inside that.
    pub(crate) first: NodeId,
    pub(crate) inner: ScopeId,
}

impl Plan<'_> {
    pub(crate) fn struct_count(&self) -> usize {
        let items = self.scopes.iter().flat_map(|scope| &scope.items);
        items.filter(|item| matches!(item.kind, ItemKind::Struct(_))).count()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(pub(crate) usize);

pub(crate) const MODEL: ScopeId = ScopeId(0);
pub(crate) const ROOT: ScopeId = ScopeId(1);

/// A Rust module. One without items is not generated.
pub(crate) struct Scope<'s> {
    pub(crate) name: String,
    pub(crate) parent: ScopeId,
    pub(crate) docs: Docs<'s>,
    pub(crate) items: Vec<Item<'s>>,
    pub(crate) children: Vec<ScopeId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Named {
    pub(crate) scope: ScopeId,
    pub(crate) name: String,
}

#[derive(Clone, Debug)]
pub(crate) enum RustType {
    Primitive(&'static str),
    Unit,
    String,
    Bytes,
    /// An item of `std::net`.
    Net(&'static str),
    /// An item of the runtime, or of its `inet` module.
    Runtime(&'static str),
    Inet(&'static str),
    /// The path of a type of the user's own.
    Custom(String),
    Named(Named),
    /// An index into [`Plan::inline`].
    Inline(usize),
}

#[derive(Clone, Default)]
pub(crate) struct Docs<'s> {
    /// Says what it is in YANG. It is Markdown already.
    pub(crate) title: String,
    pub(crate) description: Option<&'s str>,
    /// Facts such as `Units`, each with its text.
    pub(crate) facts: Vec<(&'static str, String)>,
    pub(crate) status: Status,
}

pub(crate) struct Item<'s> {
    pub(crate) name: String,
    pub(crate) docs: Docs<'s>,
    pub(crate) kind: ItemKind<'s>,
}

pub(crate) enum ItemKind<'s> {
    Struct(Struct<'s>),
    /// The fields of a case, or the keys of a list.
    Case(Vec<Field<'s>>),
    Keys(Vec<(String, KeyType)>),
    Choice(Vec<Field<'s>>),
    Enumeration(Vec<(String, YangItem<'s>)>),
    Bits(Vec<(String, YangItem<'s>)>),
    Identityref(Type<'s>, Vec<(String, Identity<'s>)>),
    Union(Type<'s>, Vec<(String, Type<'s>, RustType)>),
    Newtype(Type<'s>, RustType),
    Alias(RustType),
    Annotation(Annotation<'s>, RustType),
    Identity(Identity<'s>),
    Handler(Vec<Operation<'s>>),
    /// A type that is declared elsewhere.
    Reexport(Named),
    /// A module that is declared elsewhere.
    ReexportScope(ScopeId),
}

pub(crate) enum KeyType {
    Leaf(RustType),
    /// The key of this list entry.
    Of(Named),
}

pub(crate) struct Struct<'s> {
    pub(crate) node: Node<'s>,
    /// Whether other nodes have it too.
    pub(crate) is_shared: bool,
    pub(crate) fields: Vec<Field<'s>>,
    /// The name of the struct of its keys, if it has several.
    pub(crate) key_struct: Option<String>,
    /// For each key that a new entry repeats, its place and the fields down to that leaf.
    pub(crate) key_targets: Vec<(usize, Vec<String>)>,
    pub(crate) path_struct: Option<String>,
    /// The methods of its path.
    pub(crate) steps: Vec<(String, Node<'s>, Holds)>,
}

/// A field of a struct, or a variant of a choice.
pub(crate) struct Field<'s> {
    pub(crate) name: String,
    pub(crate) node: Node<'s>,
    pub(crate) docs: Docs<'s>,
    pub(crate) holds: Holds,
    /// Whether it is the plain type where it would be an `Option` or a `bool`.
    pub(crate) is_required: bool,
    /// The method that applies the default.
    pub(crate) getter: Option<String>,
}

#[derive(Clone)]
pub(crate) enum Holds {
    Leaf(RustType),
    Empty,
    LeafList(RustType),
    Any,
    /// A struct, and its path.
    Container(Named, Named),
    List(Named),
    Keyless(Named),
    /// The enum, with its default variant and that variant's node.
    Choice(Named, Option<(String, NodeId)>),
    Case(Named),
}

pub(crate) struct Operation<'s> {
    pub(crate) method: String,
    pub(crate) docs: Docs<'s>,
    /// The module with `Input`, `Output` and, for an action below lists, `Keys`.
    pub(crate) scope: ScopeId,
    /// For each list above it: the field of `Keys`, the list's step in the path, and its entry.
    pub(crate) lists: Vec<(String, usize, Named)>,
}

impl Field<'_> {
    pub(crate) fn is_optional(&self) -> bool {
        match self.holds {
            _ if self.is_required => false,
            Holds::Container(..) => self.node.presence().is_some(),
            _ => matches!(self.holds, Holds::Leaf(_) | Holds::Any | Holds::Choice(..)),
        }
    }
}
