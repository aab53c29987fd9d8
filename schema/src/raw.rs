//! The tables behind a [`Schema`](crate::Schema). Only this workspace's crates may use them.
#![allow(missing_docs)]

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use thin_vec::ThinVec;

pub use crate::encoding::DecodeError;
pub use crate::graft::{Graft, graft, restrict};
pub use crate::layout::{DraftNode, lay_out};
use crate::pattern::Regex;
use crate::xpath::Expr;
use crate::{Builtin, NodeKind, Status, Value, YangVersion};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(std::num::NonZeroU32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(std::num::NonZeroU32::MIN.saturating_add(index as u32))
            }

            /// The position in the schema's table, for tables kept beside it.
            #[inline]
            pub const fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    )*};
}

ids! {
    /// Names a [`Node`](crate::Node) within one schema, without borrowing the schema.
    NodeId
    ModuleId DefinitionId TypeId IdentityId AnnotationId PatternId XPathId ScopeId
    /// An interned string of [`Tables::names`].
    Name
    /// A string of [`Tables::prose`], which the compact encoding leaves out.
    Prose
    /// The statement that something was compiled from. Only the compiler can look it up.
    Origin
}

/// The top-level schema, or a mounted one: row `n - 1` of [`Tables::mounts`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct MountId(pub u16);

impl MountId {
    pub const TOP: Self = Self(0);
}

/// A view of one row of a table.
pub trait Handle<'s> {
    type Id;
    type Row;

    fn raw_id(self) -> Self::Id;
    fn raw(self) -> &'s Self::Row;
}

impl NodeId {
    pub const ROOT: Self = Self::new(0);
}

impl ModuleId {
    /// The nameless module that owns the root node.
    pub const NONE: Self = Self::new(0);
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Tables {
    pub names: Strings,
    #[serde(skip)]
    pub prose: Strings,
    pub modules: Vec<ModuleRow>,
    /// Breadth first, so that siblings are adjacent.
    pub nodes: Vec<NodeRow>,
    /// The children of each node as instance data has them: see [`NodeRow::members`].
    pub members: Vec<NodeId>,
    pub definitions: Vec<Definition>,
    pub types: Vec<TypeRow>,
    pub patterns: Vec<PatternRow>,
    pub identities: Vec<IdentityRow>,
    pub annotations: Vec<AnnotationRow>,
    pub xpaths: Vec<XPathRow>,
    pub scopes: Vec<Scope>,
    pub mounts: Vec<MountRow>,
    /// See [`InstanceCondition`](crate::mount::InstanceCondition).
    pub lacking: BTreeMap<XPathId, Vec<Vec<Value>>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct MountRow {
    /// The root, if the mount point has been removed.
    pub point: NodeId,
    pub config: bool,
    pub shared: bool,
    pub references: Vec<XPathId>,
    /// The top-level nodes that those can lead into.
    pub referenced: Vec<NodeId>,
}

/// Many strings in one allocation.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Strings {
    text: String,
    ends: Vec<u32>,
}

impl Strings {
    pub fn push(&mut self, text: &str) -> usize {
        self.text.push_str(text);
        self.ends.push(self.text.len() as u32);
        self.ends.len() - 1
    }

    /// Returns the index that the first of them gets.
    pub(crate) fn append(&mut self, other: &Self) -> usize {
        let (first, offset) = (self.ends.len(), self.text.len() as u32);
        self.text.push_str(&other.text);
        self.ends.extend(other.ends.iter().map(|end| offset + end));
        first
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&str> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.text.get(start as usize..end as usize)
    }
}

impl<'t> FromIterator<&'t str> for Strings {
    fn from_iter<I: IntoIterator<Item = &'t str>>(texts: I) -> Self {
        let mut strings = Self::default();
        texts.into_iter().for_each(|text| _ = strings.push(text));
        strings
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Docs {
    #[serde(skip)]
    pub description: Option<Prose>,
    #[serde(skip)]
    pub reference: Option<Prose>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ModuleRow {
    pub name: SmolStr,
    pub namespace: SmolStr,
    pub prefix: SmolStr,
    pub revision: Option<SmolStr>,
    pub version: YangVersion,
    pub implemented: bool,
    /// Another revision of this module owns the nodes and identities of its namespace.
    pub superseded: bool,
    pub mount: MountId,
    pub docs: Docs,
    pub imports: Vec<ModuleId>,
    pub submodules: Vec<(SmolStr, Option<SmolStr>)>,
    /// Each feature, and whether it is enabled.
    pub features: Vec<(Name, bool)>,
    pub feature_in_use: bool,
    pub typedefs: Vec<TypeId>,
    pub identities: Vec<IdentityId>,
    pub deviated_by: Vec<ModuleId>,
    pub extensions: Vec<ExtensionRow>,
}

/// The prefixes that a module or submodule declares.
#[derive(Clone, Serialize, Deserialize)]
pub struct Scope {
    pub module: ModuleId,
    pub prefixes: Vec<(SmolStr, ModuleId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Config,
    State,
    /// In an operation, a notification or a template, where `config` means nothing.
    Message,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct NodeRow {
    pub definition: DefinitionId,
    pub module: ModuleId,
    pub parent: NodeId,
    /// Its children end where those of the next row start, and so do its members.
    pub first_child: u32,
    /// Where this node's run of [`Tables::members`] starts. The run holds the keys, the other
    /// data nodes with choices flattened, and then each input, output, notification and template.
    pub members: u32,
    pub data_count: u32,

    /// The place of this node in its data parent's run of members.
    pub position: u32,
    pub kind: NodeKind,
    pub role: Role,
    pub mount: MountId,
}

/// What the nodes made from one statement share, until a refine or a deviation sets one apart.
#[derive(Clone, Serialize, Deserialize)]
pub struct Definition {
    pub name: Name,
    pub kind: NodeKind,
    pub status: Status,
    pub config: Option<bool>,
    pub mandatory: Option<bool>,
    pub ty: Option<TypeId>,
    pub docs: Docs,
    #[serde(skip)]
    pub origin: Option<Origin>,
    pub details: Option<Box<Details>>,
}

/// The properties that most nodes lack. Few have more than one of the lists.
#[derive(Clone, Serialize, Deserialize)]
pub struct Details {
    pub presence: Option<Name>,
    pub units: Option<Name>,
    pub min_elements: Option<u32>,
    /// `Some(None)` is an explicit `unbounded`.
    pub max_elements: Option<Option<u32>>,
    pub ordered_by_user: bool,
    pub keys: ThinVec<Name>,
    pub uniques: ThinVec<Vec<NodeId>>,
    pub defaults: ThinVec<Value>,
    pub default_case: Option<(ModuleId, Name)>,
    pub musts: ThinVec<MustRow>,
    pub whens: ThinVec<WhenRow>,
    pub if_features: ThinVec<Name>,
    pub extensions: ThinVec<ExtensionRow>,
}

static NO_DETAILS: Details = Details {
    presence: None,
    units: None,
    min_elements: None,
    max_elements: None,
    ordered_by_user: false,
    keys: ThinVec::new(),
    uniques: ThinVec::new(),
    defaults: ThinVec::new(),
    default_case: None,
    musts: ThinVec::new(),
    whens: ThinVec::new(),
    if_features: ThinVec::new(),
    extensions: ThinVec::new(),
};

impl Definition {
    #[inline]
    pub fn details(&self) -> &Details {
        self.details.as_deref().unwrap_or(&NO_DETAILS)
    }

    pub fn details_mut(&mut self) -> &mut Details {
        self.details.get_or_insert_with(|| Box::new(NO_DETAILS.clone()))
    }
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct ErrorInfo {
    pub message: Option<Name>,
    pub app_tag: Option<Name>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct MustRow {
    pub xpath: XPathId,
    pub error: ErrorInfo,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct WhenRow {
    pub xpath: XPathId,
    /// Written on an `augment`, `uses`, `choice` or `case`, so the context is the data parent.
    pub on_parent: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct XPathRow {
    pub text: Name,
    pub expr: Expr,
    pub scope: ScopeId,
    #[serde(skip)]
    pub origin: Option<Origin>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ExtensionRow {
    /// `None` for a YANG statement inside an extension.
    pub module: Option<ModuleId>,
    pub keyword: Name,
    pub argument: Option<Name>,
    pub substatements: Vec<ExtensionRow>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TypeRow {
    pub builtin: Builtin,
    /// The typedef that the `type` statement names.
    pub base: Option<TypeId>,
    /// Whether the `type` statement narrows the values of the type that it names.
    pub restricts: bool,
    pub typedef: Option<Box<TypedefRow>>,
    /// The `range` of a number, or the `length` of a string or binary.
    pub range: Option<RangeRow>,
    pub fraction_digits: u8,
    pub patterns: Vec<PatternId>,
    pub form: Form,
    /// Enums in the order written, or bits by position.
    pub items: Vec<ItemRow>,
    pub bases: Vec<IdentityId>,
    pub members: Vec<TypeId>,
    pub leafref: Option<LeafrefRow>,
    pub require_instance: bool,
    /// The schema whose identities and nodes its values name.
    pub mount: MountId,
    pub units: Option<Name>,
    #[serde(skip)]
    pub origin: Option<Origin>,
}

impl TypeRow {
    pub fn new(builtin: Builtin) -> Self {
        Self {
            builtin,
            base: None,
            restricts: false,
            typedef: None,
            range: None,
            fraction_digits: 0,
            patterns: Vec::new(),
            form: Form::AsWritten,
            items: Vec::new(),
            bases: Vec::new(),
            members: Vec::new(),
            leafref: None,
            require_instance: true,
            mount: MountId::TOP,
            units: None,
            origin: None,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TypedefRow {
    pub name: Name,
    pub module: ModuleId,
    pub top_level: bool,
    pub status: Status,
    /// Its own, as written. It only documents: a leaf has the value.
    #[serde(skip)]
    pub default: Option<Prose>,
    pub docs: Docs,
    pub extensions: Vec<ExtensionRow>,
}

/// The canonical form of a string type, which the standard typedefs give only in prose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    AsWritten,
    Lowercase,
    Ipv6Address,
    Ipv6AddressAndPrefix,
    Ipv4Prefix,
    Ipv6Prefix,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct RangeRow {
    /// Ascending and disjoint. Decimals are scaled by their fraction digits.
    pub parts: Vec<(i128, i128)>,
    pub error: ErrorInfo,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PatternRow {
    pub regex: Regex,
    pub invert: bool,
    pub error: ErrorInfo,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ItemRow {
    pub name: SmolStr,
    /// An enum's value or a bit's position.
    pub value: i64,
    pub status: Status,
    pub enabled: bool,
    /// Whether it has an `if-feature`, true or not.
    pub conditional: bool,
    pub docs: Docs,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct LeafrefRow {
    pub path: XPathId,
    /// `None` in a typedef, and where the target was removed from the schema.
    pub target: Option<NodeId>,
    /// The target's type. `None` in a typedef, whose path has no context yet.
    pub target_type: Option<TypeId>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct IdentityRow {
    pub name: crate::QName,
    pub module: ModuleId,
    pub bases: Vec<IdentityId>,
    /// Every identity that this one is derived from, sorted.
    pub ancestors: Vec<IdentityId>,
    pub status: Status,
    pub enabled: bool,
    pub conditional: bool,
    pub docs: Docs,
    pub extensions: Vec<ExtensionRow>,
    #[serde(skip)]
    pub origin: Option<Origin>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct AnnotationRow {
    pub name: crate::QName,
    pub module: ModuleId,
    pub ty: TypeId,
    pub units: Option<Name>,
    pub status: Status,
    pub docs: Docs,
}
