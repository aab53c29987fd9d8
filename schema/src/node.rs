//! Nodes of the schema tree.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::__private::methods::*;
use crate::raw::{Definition, Details, NodeId, Role, Tables};
use crate::{Extension, Module, Must, QName, Type, Value, When, handle};

/// The statement that defines a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum NodeKind {
    /// The parent of all top-level nodes.
    Root,
    /// `container`.
    Container,
    /// `list`.
    List,
    /// `leaf`.
    Leaf,
    /// `leaf-list`.
    LeafList,
    /// `anydata`.
    Anydata,
    /// `anyxml`.
    Anyxml,
    /// `choice`.
    Choice,
    /// `case`, written or implied.
    Case,
    /// `rpc`.
    Rpc,
    /// `action`.
    Action,
    /// `input`.
    Input,
    /// `output`.
    Output,
    /// `notification`.
    Notification,
    /// `rc:yang-data` (RFC 8040).
    YangData,
    /// `sx:structure` (RFC 8791).
    Structure,
}

impl NodeKind {
    /// Whether this is a data node: one that a datastore can hold an instance of.
    #[inline]
    pub fn is_data(self) -> bool {
        use NodeKind::*;
        matches!(self, Container | List | Leaf | LeafList | Anydata | Anyxml)
    }

    /// Whether instances of this kind have child instances.
    #[inline]
    pub fn holds_data(self) -> bool {
        use NodeKind::*;
        matches!(self, Root | Container | List | Input | Output | Notification | Structure)
    }

    /// Whether nothing below a node of this kind belongs to a datastore.
    pub fn starts_message(self) -> bool {
        use NodeKind::*;
        matches!(self, Rpc | Action | Notification | YangData | Structure)
    }
}

impl fmt::Display for NodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Root => "root",
            Self::Container => "container",
            Self::List => "list",
            Self::Leaf => "leaf",
            Self::LeafList => "leaf-list",
            Self::Anydata => "anydata",
            Self::Anyxml => "anyxml",
            Self::Choice => "choice",
            Self::Case => "case",
            Self::Rpc => "rpc",
            Self::Action => "action",
            Self::Input => "input",
            Self::Output => "output",
            Self::Notification => "notification",
            Self::YangData => "yang-data",
            Self::Structure => "structure",
        })
    }
}

/// The argument of a `status` statement.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Status {
    /// In use.
    #[default]
    Current,
    /// Still implemented, but not for new uses.
    Deprecated,
    /// Should not be implemented.
    Obsolete,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Current => "current",
            Self::Deprecated => "deprecated",
            Self::Obsolete => "obsolete",
        })
    }
}

handle! {
    /// A node of the schema tree. Prints as the path that [`Schema::find`](crate::Schema::find)
    /// takes.
    Node(NodeId) in nodes: NodeRow
}

/// The place of a node in the tree.
impl<'s> Node<'s> {
    /// The statement that defines it.
    #[inline]
    pub fn kind(self) -> NodeKind {
        self.raw().kind
    }

    /// Its identifier. The root's is empty.
    #[inline]
    pub fn name(self) -> &'s str {
        self.schema.text(self.definition().name)
    }

    /// The module whose namespace it is in. The root's has an empty name. The revision of a mounted
    /// node's module is that of [`Mount::module`](crate::Mount::module).
    #[inline]
    pub fn module(self) -> Module<'s> {
        self.raw().module.of(self.schema)
    }

    /// Its parent in the schema tree, which may be a choice or a case.
    #[inline]
    pub fn parent(self) -> Option<Node<'s>> {
        (self.id != NodeId::ROOT).then(|| self.raw().parent.of(self.schema))
    }

    /// Its parent, that node's parent, and so on to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'s>> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// Its children in the schema tree, in the order defined; those of augments come last.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'s>> + ExactSizeIterator {
        let all = crate::layout::children(&self.schema.tables.nodes, self.id.index());
        all.map(move |at| NodeId::new(at).of(self.schema))
    }

    /// Its child in the schema tree of this name.
    pub fn child(self, module: Module<'_>, name: &str) -> Option<Node<'s>> {
        self.children().find(|child| child.raw().module == module.id && child.name() == name)
    }

    /// The node whose instances are the parents of this node's instances.
    #[inline]
    pub fn data_parent(self) -> Option<Node<'s>> {
        self.ancestors().find(|node| node.kind().holds_data())
    }

    /// The data nodes whose instances can be children of its instances, keys first.
    pub fn data_children(self) -> impl DoubleEndedIterator<Item = Node<'s>> + ExactSizeIterator {
        let row = self.raw();
        let members =
            &self.schema.tables.members[row.members as usize..][..row.data_count as usize];
        members.iter().map(|id| id.of(self.schema))
    }

    /// The one of [`data_children`](Self::data_children) of this name.
    pub fn data_child(self, module: Module<'_>, name: &str) -> Option<Node<'s>> {
        self.data_children().find(|child| child.raw().module == module.id && child.name() == name)
    }

    /// Whether an instance is an XPath document of its own: a structure, or the container of a
    /// `yang-data` (RFC 8791 section 4, RFC 8040 section 8).
    pub fn is_document(self) -> bool {
        let is_template = |at: Self| matches!(at.kind(), NodeKind::Structure | NodeKind::YangData);
        self.kind().holds_data()
            && self.data_parent().is_some_and(|parent| parent.parent().is_none())
            && std::iter::once(self).chain(self.ancestors()).any(is_template)
    }

    /// The name of its instances: an input or output goes by the name of its operation.
    #[inline]
    pub fn instance_name(self) -> &'s str {
        match (self.kind(), self.parent()) {
            (NodeKind::Input | NodeKind::Output, Some(operation)) => operation.name(),
            _ => self.name(),
        }
    }

    /// The module and the name of its instances.
    pub fn qname(self) -> QName {
        QName::new(self.module().name(), self.instance_name())
    }

    /// The cases that it lies in below its data parent, innermost first.
    #[inline]
    pub fn cases(self) -> impl Iterator<Item = Node<'s>> {
        let between = self.ancestors().take_while(|node| !node.kind().holds_data());
        between.filter(|node| node.kind() == NodeKind::Case)
    }
}

/// What the tables say of a node.
#[allow(missing_docs)]
pub trait NodeTables<'s>: Sized {
    /// A name for this node that does not borrow the schema.
    fn id(self) -> NodeId;

    /// Its data children, followed by its inputs, outputs, notifications and templates.
    fn members(self) -> &'s [NodeId];

    /// Its child in the accessible tree of an XPath expression on `user` (RFC 7950 section 6.4.1):
    /// a data node, or the operation, notification or template that `user` lies in.
    fn accessible_child(self, module: Module<'_>, name: &str, user: Node<'s>) -> Option<Self>;

    /// Its index in the [`members`](NodeTables::members) of its data parent.
    fn position(self) -> usize;

    fn definition(self) -> &'s Definition;
}

impl<'s> NodeTables<'s> for Node<'s> {
    #[inline]
    fn id(self) -> NodeId {
        self.id
    }

    #[inline]
    fn members(self) -> &'s [NodeId] {
        let Tables { nodes, members, .. } = &self.schema.tables;
        let end =
            nodes.get(self.id.index() + 1).map_or(members.len(), |next| next.members as usize);
        &members[self.raw().members as usize..end]
    }

    fn accessible_child(self, module: Module<'_>, name: &str, user: Node<'s>) -> Option<Self> {
        let in_message = || {
            let mut around = std::iter::once(user).chain(user.ancestors());
            let message =
                around.find(|n| n.kind().holds_data() && n.data_parent() == Some(self))?;
            if message.module() == module && message.instance_name() == name {
                return Some(message);
            }
            // Modules differ on whether a structure is the root or the root's child.
            message.data_child(module, name).filter(|_| message.kind() == NodeKind::Structure)
        };
        // A template is a document of its own, so its nodes hide data nodes (RFC 8791 section 4).
        if self.kind() == NodeKind::Root && !user.is_config() && !user.is_state() {
            return in_message().or_else(|| self.data_child(module, name));
        }
        self.data_child(module, name).or_else(in_message)
    }

    #[inline]
    fn position(self) -> usize {
        self.raw().position as usize
    }

    #[inline]
    fn definition(self) -> &'s Definition {
        &self.schema.tables.definitions[self.raw().definition.index()]
    }
}

/// The properties of a node.
impl<'s> Node<'s> {
    #[inline]
    fn details(self) -> &'s Details {
        self.definition().details()
    }

    /// Whether it is configuration. Nothing in an operation, notification or template is.
    #[inline]
    pub fn is_config(self) -> bool {
        self.raw().role == Role::Config
    }

    /// Whether it is state data: `config false` in a datastore.
    #[inline]
    pub fn is_state(self) -> bool {
        self.raw().role == Role::State
    }

    /// Its `status`, or that of the `uses` or `augment` that added it.
    pub fn status(self) -> Status {
        self.definition().status
    }

    /// Whether it has `mandatory true`.
    pub fn is_mandatory(self) -> bool {
        self.definition().mandatory == Some(true)
    }

    /// What the existence of a presence container means.
    pub fn presence(self) -> Option<&'s str> {
        Some(self.schema.text(self.details().presence?))
    }

    /// Whether it is a container that has no meaning of its own (RFC 7950 section 7.5.1).
    #[inline]
    pub fn is_non_presence_container(self) -> bool {
        self.kind() == NodeKind::Container && self.details().presence.is_none()
    }

    /// The type of a leaf or leaf-list.
    #[inline]
    pub fn ty(self) -> Option<Type<'s>> {
        Some(self.definition().ty?.of(self.schema))
    }

    /// Its `units`, or its type's.
    pub fn units(self) -> Option<&'s str> {
        let units = self.details().units.or_else(|| self.ty()?.raw().units)?;
        Some(self.schema.text(units))
    }

    /// The default of a leaf or the defaults of a leaf-list, its own or its type's.
    #[inline]
    pub fn defaults(self) -> &'s [Value] {
        &self.details().defaults
    }

    /// The default case of a choice.
    pub fn default_case(self) -> Option<Node<'s>> {
        let (module, name) = self.details().default_case?;
        self.child(module.of(self.schema), self.schema.text(name))
    }

    /// The key leaves of a list, in the order of its `key` statement.
    #[inline]
    pub fn keys(self) -> impl DoubleEndedIterator<Item = Node<'s>> + ExactSizeIterator {
        self.data_children().take(self.details().keys.len())
    }

    /// Whether it is a key leaf of its parent.
    #[inline]
    pub fn is_key(self) -> bool {
        self.kind() == NodeKind::Leaf
            && self.parent().is_some_and(|list| self.position() < list.details().keys.len())
    }

    /// The leaves of each `unique` statement of a list.
    pub fn uniques(self) -> impl Iterator<Item = impl Iterator<Item = Node<'s>>> {
        let each = self.details().uniques.iter();
        each.map(move |leaves| leaves.iter().map(move |leaf| leaf.of(self.schema)))
    }

    /// Its `min-elements`.
    pub fn min_elements(self) -> u32 {
        self.details().min_elements.unwrap_or(0)
    }

    /// Its `max-elements`; `None` if unbounded.
    pub fn max_elements(self) -> Option<u32> {
        self.details().max_elements.flatten()
    }

    /// Whether it has `ordered-by user`.
    pub fn is_ordered_by_user(self) -> bool {
        self.details().ordered_by_user
    }

    /// Its `must` statements.
    pub fn musts(self) -> impl ExactSizeIterator<Item = Must<'s>> {
        self.details().musts.iter().map(move |row| Must { schema: self.schema, row })
    }

    /// Its `when`, and those of each `uses` and `augment` that added it.
    pub fn whens(self) -> impl ExactSizeIterator<Item = When<'s>> {
        self.details().whens.iter().map(move |row| When { schema: self.schema, row })
    }

    /// Its `if-feature` expressions as written, with those of each `uses` and `augment`.
    pub fn if_features(self) -> impl Iterator<Item = &'s str> {
        self.details().if_features.iter().map(|&text| self.schema.text(text))
    }

    /// Its `description`. The schema of generated code keeps no descriptions.
    pub fn description(self) -> Option<&'s str> {
        self.schema.prose(self.definition().docs.description)
    }

    /// Its `reference`.
    pub fn reference(self) -> Option<&'s str> {
        self.schema.prose(self.definition().docs.reference)
    }

    /// Its extension statements.
    pub fn extensions(self) -> impl Iterator<Item = Extension<'s>> {
        Extension::each(self.schema, &self.details().extensions)
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(mut parent) = self.parent() else { return f.write_str("/") };
        if !matches!(self.kind(), NodeKind::Choice | NodeKind::Case) {
            let named = |node: &Node<'_>| !matches!(node.kind(), NodeKind::Choice | NodeKind::Case);
            parent = self.ancestors().find(named).unwrap_or(parent);
        }
        if parent.kind() != NodeKind::Root {
            parent.fmt(f)?;
        }
        if parent.module() == self.module() {
            write!(f, "/{}", self.name())
        } else {
            write!(f, "/{}:{}", self.module().name(), self.name())
        }
    }
}
