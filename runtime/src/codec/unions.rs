//! Unions with a leafref or an instance-identifier among their members (RFC 7950 section 9.12).
//!
//! Such a member takes a value only if its target exists, which shows only in the whole document.
//! Where one is missing, the document is read again, as a later member needs the text as written.

use std::sync::Arc;

use foldhash::HashMap;
use yang_schema::{Builtin, Node, NodeId, Schema, Type};

use super::{Places, Reading, Top};
use crate::tree::Builder;
use crate::validate::{later_members, plain_members};
use crate::{Content, Parsed, Reader, Result, Tree};

/// A value that changes its member can take a leafref to it along, and so on, but not for long.
const MAX_READINGS: usize = 8;

#[derive(Default)]
pub(super) struct Unions {
    /// The nodes with a union that have been read, and whether it has such a member.
    refers: HashMap<NodeId, bool>,
    /// By the offset of a value, the member to read it as.
    chosen: HashMap<usize, usize>,
}

/// Whether a type is a union with such a member.
pub(super) fn refers(ty: Type<'_>) -> bool {
    ty.resolved().builtin() == Builtin::Union
        && plain_members(ty).into_iter().any(Type::requires_instance)
}

impl Unions {
    /// The member that the value at `offset` has turned out to be of.
    #[inline]
    pub(super) fn member<'s>(
        &mut self,
        node: Node<'_>,
        ty: Type<'s>,
        offset: usize,
    ) -> Option<Type<'s>> {
        if ty.resolved().builtin() != Builtin::Union {
            return None;
        }
        self.refers.entry(node.id()).or_insert_with(|| refers(ty));
        self.chosen.get(&offset).and_then(|&at| plain_members(ty).get(at).copied())
    }
}

/// Reads a tree. If `is_whole` and it is the content of a datastore, it has all the targets.
pub(crate) fn read_tree(
    reader: Reader,
    schema: &Arc<Schema>,
    text: &str,
    is_whole: bool,
) -> Result<Parsed<Tree>> {
    let (mut chosen, mut readings) = (HashMap::default(), 0);
    loop {
        let start = || {
            let mut reading = Reading::new(schema, reader);
            reading.unions.chosen.clone_from(&chosen);
            reading
        };
        let (mut reading, mut sink) = (start(), Builder::default());
        let Parsed { findings, content, .. } =
            reading.document(text, Top::Children(schema.root()), &mut sink)?;
        let (tree, known) = (Tree::from_branch(schema.clone(), sink.into_branch()), chosen.len());
        let has_targets =
            is_whole && matches!(content, Content::Config | Content::Data | Content::Operational);
        let nodes = reading.unions.refers.iter().filter(|&(_, &refers)| refers && has_targets);
        let moves: Vec<_> =
            nodes.flat_map(|(node, _)| later_members(&tree, node.of(schema))).collect();
        if !moves.is_empty() {
            let places = Places::of(start(), text);
            chosen.extend(moves.iter().map(|(path, member)| (places.offset(path), *member)));
        }
        readings += 1;
        if chosen.len() == known || readings == MAX_READINGS {
            return Ok(Parsed { value: tree, findings, content });
        }
    }
}
