//! Syntax trees of XPath 1.0 expressions, with the functions of RFC 7950 section 10.
#![allow(missing_docs)]

mod jail;
mod lexer;
mod parser;
pub(crate) mod prefixes;
mod reach;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use thin_vec::ThinVec;

use crate::raw::ModuleId;

pub use parser::{MAX_DEPTH, parse, parse_mistyped};
pub use reach::{Event, Reached, Site};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Syntax,
    TooDeep,
    UnknownPrefix(String),
    UnknownFunction(String),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub kind: ErrorKind,
    pub message: String,
    /// In bytes from the start of the expression.
    pub offset: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    Arithmetic(Arithmetic, Box<[Expr; 2]>),
    Negate(Box<Expr>),
    Union(Vec<Expr>),
    Path(Path),
    Literal(SmolStr),
    Number(f64),
    Call(Function, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Path {
    pub start: Start,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Start {
    Root,
    Context,
    /// A primary expression and its predicates.
    Filter(Box<Expr>, ThinVec<Expr>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    pub predicates: ThinVec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum NodeTest {
    /// Without a prefix, the module is that of the node that the expression is on.
    Name(Option<ModuleId>, SmolStr),
    /// `*` or `prefix:*`.
    Any(Option<ModuleId>),
    Node,
    Text,
    /// `comment()` or `processing-instruction()`, which data trees never hold.
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

/// The four types of XPath's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    NodeSet,
    Boolean,
    Number,
    String,
}

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($variant:ident $name:literal $min:literal..=$max:tt -> $sort:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Function { $($variant),* }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            fn arity(self) -> std::ops::RangeInclusive<usize> {
                match self { $(Self::$variant => $min..=$max),* }
            }

            fn sort(self) -> Sort {
                match self { $(Self::$variant => Sort::$sort),* }
            }
        }
    };
}

functions! {
    Last "last" 0..=0 -> Number,
    Position "position" 0..=0 -> Number,
    Count "count" 1..=1 -> Number,
    Id "id" 1..=1 -> NodeSet,
    LocalName "local-name" 0..=1 -> String,
    NamespaceUri "namespace-uri" 0..=1 -> String,
    Name "name" 0..=1 -> String,
    String "string" 0..=1 -> String,
    Concat "concat" 2..=MANY -> String,
    StartsWith "starts-with" 2..=2 -> Boolean,
    Contains "contains" 2..=2 -> Boolean,
    SubstringBefore "substring-before" 2..=2 -> String,
    SubstringAfter "substring-after" 2..=2 -> String,
    Substring "substring" 2..=3 -> String,
    StringLength "string-length" 0..=1 -> Number,
    NormalizeSpace "normalize-space" 0..=1 -> String,
    Translate "translate" 3..=3 -> String,
    Boolean "boolean" 1..=1 -> Boolean,
    Not "not" 1..=1 -> Boolean,
    True "true" 0..=0 -> Boolean,
    False "false" 0..=0 -> Boolean,
    Lang "lang" 1..=1 -> Boolean,
    Number "number" 0..=1 -> Number,
    Sum "sum" 1..=1 -> Number,
    Floor "floor" 1..=1 -> Number,
    Ceiling "ceiling" 1..=1 -> Number,
    Round "round" 1..=1 -> Number,
    Current "current" 0..=0 -> NodeSet,
    ReMatch "re-match" 2..=2 -> Boolean,
    Deref "deref" 1..=1 -> NodeSet,
    DerivedFrom "derived-from" 2..=2 -> Boolean,
    DerivedFromOrSelf "derived-from-or-self" 2..=2 -> Boolean,
    EnumValue "enum-value" 1..=1 -> Number,
    BitIsSet "bit-is-set" 2..=2 -> Boolean,
}

impl Function {
    pub fn is_new_in_1_1(self) -> bool {
        self > Self::Current
    }

    /// Whether its first argument has to be a node-set.
    pub fn takes_node_set(self) -> bool {
        use Function::*;
        matches!(self, Count | LocalName | NamespaceUri | Name | Sum) || self > ReMatch
    }
}

impl Expr {
    /// The type of its value, which XPath 1.0 fixes statically where there are no variables.
    pub fn sort(&self) -> Sort {
        match self {
            Self::Or(_) | Self::And(_) | Self::Compare(..) => Sort::Boolean,
            Self::Arithmetic(..) | Self::Negate(_) | Self::Number(_) => Sort::Number,
            Self::Union(_) | Self::Path(_) => Sort::NodeSet,
            Self::Literal(_) => Sort::String,
            Self::Call(function, _) => function.sort(),
        }
    }

    /// Whether its value depends on the context node, position or size. `current()` does not.
    pub fn uses_context(&self) -> bool {
        match self {
            Self::Call(function, arguments) if arguments.is_empty() => {
                !matches!(function, Function::True | Function::False | Function::Current)
            }
            Self::Or(all) | Self::And(all) | Self::Union(all) | Self::Call(_, all) => {
                all.iter().any(Self::uses_context)
            }
            Self::Compare(_, both) | Self::Arithmetic(_, both) => {
                both.iter().any(Self::uses_context)
            }
            Self::Negate(inner) | Self::Path(Path { start: Start::Filter(inner, _), .. }) => {
                inner.uses_context()
            }
            Self::Path(path) => path.start == Start::Context,
            Self::Literal(_) | Self::Number(_) => false,
        }
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        match self {
            Self::Or(all) | Self::And(all) | Self::Union(all) | Self::Call(_, all) => {
                all.iter().for_each(|inner| inner.walk(visit));
            }
            Self::Compare(_, both) | Self::Arithmetic(_, both) => {
                both.iter().for_each(|inner| inner.walk(visit));
            }
            Self::Negate(inner) => inner.walk(visit),
            Self::Path(path) => {
                if let Start::Filter(primary, predicates) = &path.start {
                    primary.walk(visit);
                    predicates.iter().for_each(|inner| inner.walk(visit));
                }
                path.steps.iter().flat_map(|step| &step.predicates).for_each(|p| p.walk(visit));
            }
            Self::Literal(_) | Self::Number(_) => {}
        }
    }
}
