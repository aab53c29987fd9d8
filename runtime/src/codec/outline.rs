//! How the children of a node are spelt, worked out once for all of its instances.
//!
//! A writer copies these tokens. A reader tries them before it takes a name apart, as most
//! documents follow the order of the schema and spell names the plain way.

use std::sync::OnceLock;

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::TypeId;
use yang_schema::{Node, NodeKind, Schema, Type};

use super::escape::attribute;
use super::expression::is_expression;

/// By node.
pub(super) struct Outlines(Box<[OnceLock<Box<Outline>>]>);

pub(super) struct Outline {
    pub(super) key_count: usize,
    pub(super) data_count: usize,
    /// By position.
    pub(super) members: Box<[Member]>,
}

pub(super) struct Member {
    /// `"name":`, with the module if that is not the parent's.
    pub(super) json: Token,
    /// `<name>`, with the namespace if that is not the parent's.
    pub(super) start_tag: Token,
    pub(super) end_tag: Token,
    pub(super) id: NodeId,
    pub(super) is_many: bool,
    pub(super) is_in_other_module: bool,
    /// The type of a leaf or leaf-list, if reading a value takes nothing but parsing it.
    pub(super) plain_type: Option<TypeId>,
    pub(super) is_expression: bool,
    /// Whether its type's description says more than the patterns do.
    pub(super) is_described: bool,
    /// The choices and cases that it lies in, innermost first.
    pub(super) cases: Box<[(NodeId, NodeId)]>,
}

pub(super) struct Token {
    /// Its first bytes, and which of them it has: most comparisons are of one number.
    head: u128,
    mask: u128,
    text: Box<str>,
}

impl Token {
    fn new(text: String) -> Self {
        let first = || (0..size_of::<u128>()).zip(text.bytes());
        Self {
            head: first().map(|(at, byte)| u128::from(byte) << (8 * at)).sum(),
            mask: first().map(|(at, _)| 0xFF << (8 * at)).sum(),
            text: text.into(),
        }
    }

    #[inline]
    pub(super) fn text(&self) -> &str {
        &self.text
    }

    #[inline]
    pub(super) fn starts(&self, bytes: &[u8]) -> bool {
        let whole = || bytes.starts_with(self.text.as_bytes());
        bytes.first_chunk().map_or_else(whole, |&first| {
            u128::from_le_bytes(first) & self.mask == self.head
                && (self.text.len() <= size_of::<u128>() || whole())
        })
    }
}

impl Outlines {
    fn new(schema: &Schema) -> Self {
        Self(schema.nodes().map(|_| OnceLock::new()).collect())
    }

    pub(super) fn of(schema: &Schema) -> &Self {
        schema.companion(|| Self::new(schema))
    }

    #[inline]
    pub(super) fn get(&self, node: Node<'_>) -> &Outline {
        self.0[node.id().index()].get_or_init(|| {
            let members = node.members().iter().map(|id| Member::new(id.of(node.schema()), node));
            Box::new(Outline {
                key_count: if node.kind() == NodeKind::List { node.keys().len() } else { 0 },
                data_count: node.data_children().len(),
                members: members.collect(),
            })
        })
    }
}

impl Member {
    /// `node` as it is written inside an instance of `parent`.
    pub(super) fn new(node: Node<'_>, parent: Node<'_>) -> Self {
        let (name, is_in_other_module) = (node.instance_name(), node.module() != parent.module());
        let (mut qualifier, mut declaration) = (String::new(), String::new());
        if is_in_other_module {
            qualifier = format!("{}:", node.module().name());
            attribute(&mut declaration, &["xmlns"], node.module().namespace());
        }
        let is_expression = node.ty().is_some_and(is_expression);
        let is_plain = |&ty: &Type<'_>| !is_expression && !super::unions::refers(ty);
        Self {
            json: Token::new(format!("\"{qualifier}{name}\":")),
            start_tag: Token::new(format!("<{name}{declaration}>")),
            end_tag: Token::new(format!("</{name}>")),
            id: node.id(),
            is_many: matches!(node.kind(), NodeKind::List | NodeKind::LeafList),
            is_in_other_module,
            plain_type: node.ty().filter(is_plain).map(|ty| ty.resolved().raw_id()),
            is_expression,
            is_described: node.ty().is_some_and(super::meaning::is_described),
            cases: node.cases().map(|case| (case.raw().parent, case.id())).collect(),
        }
    }
}
