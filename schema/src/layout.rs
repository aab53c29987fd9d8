//! Turns a tree of nodes into the breadth-first tables that a schema keeps.

use crate::raw::{DefinitionId, ModuleId, NodeId, NodeRow, Role, Tables};
use crate::{Node, NodeKind, Schema};

/// A node of the tree to lay out.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct DraftNode {
    pub definition: DefinitionId,
    pub module: ModuleId,
}

/// Fills the node tables from the tree whose root is draft 0, and settles each node's `config`.
/// `children` appends the drafts below a draft. Returns the draft that each node was made from.
pub fn lay_out(
    tables: &mut Tables,
    draft: impl Fn(usize) -> DraftNode,
    mut children: impl FnMut(usize, &mut Vec<usize>),
) -> Vec<usize> {
    let row = |from: usize, parent: NodeId, inherited: Role| {
        let DraftNode { definition, module } = draft(from);
        let defined = &tables.definitions[definition.index()];
        let role = match (inherited, defined.config) {
            _ if defined.kind.starts_message() => Role::Message,
            (Role::Config, Some(false)) => Role::State,
            _ => inherited,
        };
        NodeRow {
            definition,
            module,
            parent,
            first_child: 0,
            child_count: 0,
            members: 0,
            data_count: 0,
            member_count: 0,
            position: 0,
            kind: defined.kind,
            role,
        }
    };
    let mut drafts = vec![0];
    let mut nodes = vec![row(0, NodeId::ROOT, Role::Config)];
    let mut at = 0;
    while at < drafts.len() {
        let first = drafts.len();
        children(drafts[at], &mut drafts);
        nodes[at].first_child = first as u32;
        nodes[at].child_count = (drafts.len() - first) as u32;
        let role = nodes[at].role;
        nodes.extend(drafts[first..].iter().map(|&child| row(child, NodeId::new(at), role)));
        at += 1;
    }
    tables.nodes = nodes;
    list_members(tables);
    drafts
}

fn list_members(tables: &mut Tables) {
    let Tables { nodes, definitions, .. } = tables;
    let mut members = Vec::with_capacity(nodes.len());
    let mut messages = Vec::new();
    for at in 0..nodes.len() {
        if !nodes[at].kind.holds_data() {
            continue;
        }
        let start = members.len();
        flatten(nodes, at, &mut members, &mut messages);
        for key in definitions[nodes[at].definition.index()].details().keys.iter().rev() {
            let is_key = |member: &NodeId| {
                let member = &nodes[member.index()];
                member.module == nodes[at].module
                    && definitions[member.definition.index()].name == *key
            };
            if let Some(place) = members[start..].iter().position(is_key) {
                members[start..=start + place].rotate_right(1);
            }
        }
        nodes[at].members = start as u32;
        nodes[at].data_count = (members.len() - start) as u32;
        members.append(&mut messages);
        nodes[at].member_count = (members.len() - start) as u32;
        for (position, member) in members[start..].iter().enumerate() {
            nodes[member.index()].position = position as u32;
        }
    }
    tables.members = members;
}

fn flatten(nodes: &[NodeRow], at: usize, data: &mut Vec<NodeId>, messages: &mut Vec<NodeId>) {
    let first = nodes[at].first_child as usize;
    for child in first..first + nodes[at].child_count as usize {
        match nodes[child].kind {
            NodeKind::Choice | NodeKind::Case | NodeKind::Rpc | NodeKind::Action => {
                flatten(nodes, child, data, messages);
            }
            NodeKind::YangData => flatten(nodes, child, messages, &mut Vec::new()),
            kind if kind.is_data() => data.push(NodeId::new(child)),
            _ => messages.push(NodeId::new(child)),
        }
    }
}

impl Schema {
    /// This schema without the nodes that `keep` refuses, and without their descendants.
    /// Also returns, for each node of the result, its index in this schema.
    #[doc(hidden)]
    pub fn retain(self, keep: impl Fn(Node<'_>) -> bool) -> (Schema, Vec<usize>) {
        let kept: Vec<bool> = self.nodes().map(keep).collect();
        let mut tables = self.tables;
        let old = std::mem::take(&mut tables.nodes);
        let drafts = lay_out(
            &mut tables,
            |at| DraftNode { definition: old[at].definition, module: old[at].module },
            |at, out| {
                let first = old[at].first_child as usize;
                out.extend((first..first + old[at].child_count as usize).filter(|&c| kept[c]));
            },
        );
        let mut moved = vec![None; old.len()];
        for (new, &old) in drafts.iter().enumerate() {
            moved[old] = Some(NodeId::new(new));
        }
        for leafref in tables.types.iter_mut().filter_map(|ty| ty.leafref.as_mut()) {
            leafref.target = leafref.target.and_then(|target| moved[target.index()]);
        }
        drop_unused_definitions(&mut tables);
        for details in tables.definitions.iter_mut().filter_map(|d| d.details.as_mut()) {
            // A `unique` compares only entries that have all of its leaves (RFC 7950 7.8.3).
            details.uniques = (details.uniques.iter())
                .filter_map(|leaves| leaves.iter().map(|leaf| moved[leaf.index()]).collect())
                .collect();
        }
        (Schema::new(tables), drafts)
    }
}

fn drop_unused_definitions(tables: &mut Tables) {
    let mut old: Vec<_> = std::mem::take(&mut tables.definitions).into_iter().map(Some).collect();
    let mut moved = vec![DefinitionId::new(0); old.len()];
    for node in &mut tables.nodes {
        let at = node.definition.index();
        if let Some(definition) = old[at].take() {
            moved[at] = DefinitionId::new(tables.definitions.len());
            tables.definitions.push(definition);
        }
        node.definition = moved[at];
    }
}
