//! Unions with a leafref or an instance-identifier among their members (RFC 7950 section 9.12).
//!
//! Such a member takes a value only if its target exists, which shows only in the whole document.
//! Where one is missing, the document is read again, as a later member needs the text as written.

use foldhash::HashMap;
use yang_schema::__private::lexical::{Notation, Prefixes};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{Builtin, Node, Type, Value};

#[derive(Default)]
pub(crate) struct Unions {
    /// The nodes with a union that have been read, and whether it has such a member.
    refers: HashMap<NodeId, bool>,
    /// By the offset of a value, the member to read it as.
    pub(crate) chosen: HashMap<usize, usize>,
    /// By the offset of a value, what each member makes of its text. Kept only if it is `Some`.
    pub(crate) readings: Option<HashMap<usize, Vec<Option<Value>>>>,
}

/// The members of a union, or of the union that a leafref leads to, with nested unions spread out.
pub(crate) fn plain_members(ty: Type<'_>) -> Vec<Type<'_>> {
    let spread = |member| {
        if Type::builtin(member) == Builtin::Union { plain_members(member) } else { vec![member] }
    };
    ty.resolved().members().flat_map(spread).collect()
}

/// Whether a type is a union with such a member.
pub(super) fn refers(ty: Type<'_>) -> bool {
    ty.resolved().builtin() == Builtin::Union
        && plain_members(ty).into_iter().any(Type::requires_instance)
}

impl Unions {
    /// The nodes that have been read whose union has such a member.
    pub(crate) fn referring(&self) -> impl Iterator<Item = NodeId> {
        self.refers.iter().filter_map(|(&node, &refers)| refers.then_some(node))
    }

    /// The value at `offset`, if it has turned out to be of a later member.
    #[inline]
    pub(super) fn value(
        &mut self,
        (node, ty): (Node<'_>, Type<'_>),
        (text, notation): (&str, Notation),
        prefixes: &dyn Prefixes,
        offset: usize,
    ) -> Option<Value> {
        if ty.resolved().builtin() != Builtin::Union
            || !*self.refers.entry(node.id()).or_insert_with(|| refers(ty))
        {
            return None;
        }
        let parse = |member: &Type<'_>| member.parse_in(text, notation, prefixes).ok();
        if let Some(readings) = &mut self.readings {
            readings.insert(offset, plain_members(ty).iter().map(parse).collect());
        }
        self.chosen.get(&offset).and_then(|&at| parse(plain_members(ty).get(at)?))
    }
}
