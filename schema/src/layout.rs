//! Turns a tree of nodes into the breadth-first tables that a schema keeps.

use std::ops::Range;

use crate::__private::methods::*;
use crate::raw::{DefinitionId, ModuleId, MountId, NodeId, NodeRow, Role, Tables};
use crate::{Node, NodeKind, Schema};

/// A node of the tree to lay out.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct DraftNode {
    pub definition: DefinitionId,
    pub module: ModuleId,
    pub parent: NodeId,
}

/// Fills the node tables from nodes in breadth-first order, and settles each node's `config`.
pub fn lay_out(tables: &mut Tables, drafts: impl ExactSizeIterator<Item = DraftNode>) {
    let mut nodes = Vec::<NodeRow>::with_capacity(drafts.len());
    for DraftNode { definition, module, parent } in drafts {
        let defined = &tables.definitions[definition.index()];
        let inherited = nodes.get(parent.index()).map_or(Role::Config, |parent| parent.role);
        let role = match (inherited, defined.config) {
            _ if defined.kind.starts_message() => Role::Message,
            (Role::Config, Some(false)) => Role::State,
            _ => inherited,
        };
        nodes.push(NodeRow {
            definition,
            module,
            parent,
            first_child: 0,
            members: 0,
            data_count: 0,
            position: 0,
            kind: defined.kind,
            role,
            mount: MountId::TOP,
        });
    }
    tables.nodes = nodes;
    find_children(&mut tables.nodes);
    list_members(tables);
}

fn find_children(nodes: &mut [NodeRow]) {
    let mut child = 1;
    for at in 0..nodes.len() {
        nodes[at].first_child = child as u32;
        child += nodes[child..].iter().take_while(|row| row.parent.index() == at).count();
    }
}

#[inline]
pub(crate) fn children(nodes: &[NodeRow], at: usize) -> Range<usize> {
    let end = nodes.get(at + 1).map_or(nodes.len(), |next| next.first_child as usize);
    nodes[at].first_child as usize..end
}

fn list_members(tables: &mut Tables) {
    let Tables { nodes, definitions, members, .. } = tables;
    members.clear();
    members.reserve_exact(nodes.len());
    let mut messages = Vec::new();
    for at in 0..nodes.len() {
        let start = members.len();
        nodes[at].members = start as u32;
        if !nodes[at].kind.holds_data() {
            continue;
        }
        flatten(nodes, at, members, &mut messages);
        let keys = match nodes[at].kind {
            NodeKind::List => &definitions[nodes[at].definition.index()].details().keys[..],
            _ => &[],
        };
        for key in keys.iter().rev() {
            let is_key = |member: &NodeId| {
                let member = &nodes[member.index()];
                member.module == nodes[at].module
                    && definitions[member.definition.index()].name == *key
            };
            if let Some(place) = members[start..].iter().position(is_key) {
                members[start..=start + place].rotate_right(1);
            }
        }
        nodes[at].data_count = (members.len() - start) as u32;
        members.append(&mut messages);

        for (position, member) in members[start..].iter().enumerate() {
            nodes[member.index()].position = position as u32;
        }
    }
}

fn flatten(nodes: &[NodeRow], at: usize, data: &mut Vec<NodeId>, messages: &mut Vec<NodeId>) {
    for child in children(nodes, at) {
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

/// Cuts a schema down.
#[allow(missing_docs)]
pub trait Prune {
    /// Removes the nodes that `keep` refuses, with their descendants. The root stays.
    fn retain(&mut self, keep: impl Fn(Node<'_>) -> bool);
}

impl Prune for Schema {
    fn retain(&mut self, keep: impl Fn(Node<'_>) -> bool) {
        let (mut moved, mut count) = (Vec::<Option<NodeId>>::with_capacity(self.nodes().len()), 0);
        for node in self.nodes() {
            let is_kept = node
                .parent()
                .is_none_or(|parent| moved[parent.id().index()].is_some() && keep(node));
            moved.push(is_kept.then(|| NodeId::new(count)));
            if is_kept {
                count += 1;
            }
        }
        let tables = &mut self.tables;
        if count < moved.len() {
            // What is left of a breadth-first order is one still.
            let mut each = moved.iter();
            tables.nodes.retain_mut(|row| {
                row.parent = moved[row.parent.index()].unwrap_or(NodeId::ROOT);
                each.next().is_some_and(Option::is_some)
            });
            find_children(&mut tables.nodes);
            list_members(tables);
        }
        drop_unused_definitions(tables);
        crate::graft::renumber(&mut tables.types, &mut tables.definitions, |id| moved[id.index()]);
        tables.mounts.iter_mut().for_each(|mount| mount.renumber(&moved));
    }
}

fn drop_unused_definitions(tables: &mut Tables) {
    let mut moved = vec![None; tables.definitions.len()];
    tables.nodes.iter().for_each(|node| moved[node.definition.index()] = Some(node.definition));
    moved.iter_mut().flatten().enumerate().for_each(|(at, id)| *id = DefinitionId::new(at));
    let mut each = moved.iter();
    tables.definitions.retain(|_| each.next().is_some_and(Option::is_some));
    for node in &mut tables.nodes {
        node.definition = moved[node.definition.index()].unwrap_or(node.definition);
    }
}
