//! Joins mounted schemas to their parent, as [`mount`](crate::mount) describes.

mod copy;
mod references;

use crate::__private::methods::*;
use crate::raw::*;
use crate::xpath::{Expr, Function};
use crate::{Node, NodeKind, Schema, Value};

/// A schema to mount, which has no mounts of its own.
#[allow(missing_docs)]
pub struct Graft<'g> {
    pub point: NodeId,
    pub schema: &'g Schema,
    pub config: bool,
    pub shared: bool,
    /// With the names of modules for prefixes.
    pub references: &'g [String],
    /// The modules that were asked for. Others are implemented only because something refers to them.
    pub named: &'g [String],
}

/// A node of the parent, or of the graft with this index.
#[derive(Clone, Copy)]
struct Source<'s>(Option<usize>, Node<'s>);

/// Mounts each schema. Their ids follow those of the parent's mounts, in order.
///
/// # Errors
///
/// With the index of a graft that does not fit, and the reason.
pub fn graft(mut parent: Schema, grafts: &[Graft<'_>]) -> Result<Schema, (usize, String)> {
    let mut rows = Vec::new();
    for (at, graft) in grafts.iter().enumerate() {
        let compile = |text: &String| references::compile(&mut parent, graft.point, text);
        let references = graft.references.iter().map(compile).collect::<Result<Vec<_>, _>>();
        let references = references.map_err(|reason| (at, reason))?;
        let referenced = references::referenced(graft.point.of(&parent), &references);
        let Graft { point, config, shared, .. } = *graft;
        rows.push(MountRow { point, config, shared, references, referenced });
    }
    let each = grafts.iter().zip(&rows);
    let left_out: Vec<_> = each.map(|(graft, row)| only_referenced(graft, row, &parent)).collect();
    let (mut tables, mut shifts) = (parent.tables.clone(), Vec::new());
    for (at, graft) in grafts.iter().enumerate() {
        check_names(&tables, graft, &parent).map_err(|reason| (at, reason))?;
        tables.mounts.push(rows[at].clone());
        let id = MountId(tables.mounts.len() as u16);
        let shift = copy::append(&mut tables, &graft.schema.tables, id);
        for definition in &mut tables.definitions[shift.definitions..] {
            if definition.kind == NodeKind::Rpc {
                definition.kind = NodeKind::Action;
            }
            definition.config = definition.config.filter(|_| graft.config);
            definition.config = definition.config.or((!graft.config).then_some(false));
        }
        for module in &left_out[at] {
            tables.modules[shift.modules + module.index()].implemented = false;
        }
        shifts.push(shift);
    }

    let order = breadth_first(&parent, grafts, &left_out);
    let drafts = order.iter().map(|&(Source(graft, node), above)| {
        let NodeRow { definition, module, .. } = *node.raw();
        let Some(shift) = graft.map(|at| &shifts[at]) else {
            return DraftNode { definition, module, parent: above };
        };
        let definition = DefinitionId::new(shift.definitions + definition.index());
        DraftNode { definition, module: shift.named[module.index()], parent: above }
    });
    lay_out(&mut tables, drafts);
    let mut moved = vec![None; parent.nodes().len()];
    let mut grafted: Vec<_> = grafts.iter().map(|g| vec![None; g.schema.nodes().len()]).collect();
    for (at, &(Source(graft, node), _)) in order.iter().enumerate() {
        tables.nodes[at].mount = graft.map_or(node.raw().mount, |graft| shifts[graft].mount);
        let moved = graft.map_or(&mut moved, |graft| &mut grafted[graft]);
        moved[node.id().index()] = Some(NodeId::new(at));
    }
    // From the last rows to the first, as each part ends where the next starts.
    let (mut types, mut definitions) = (&mut tables.types[..], &mut tables.definitions[..]);
    for (at, shift) in shifts.iter().enumerate().rev() {
        let (own_types, own_definitions);
        (types, own_types) = types.split_at_mut(shift.types);
        (definitions, own_definitions) = definitions.split_at_mut(shift.definitions);
        renumber(own_types, own_definitions, |id| {
            let outside = || counterpart(id.of(grafts[at].schema), &parent, &rows[at].referenced);
            grafted[at][id.index()].or_else(|| moved[outside()?.id().index()])
        });
    }
    renumber(types, definitions, |id| moved[id.index()]);
    tables.mounts.iter_mut().for_each(|mount| mount.renumber(&moved));
    Ok(Schema::new(tables))
}

/// The modules that are implemented only for leafrefs, whose targets are the parent's by its parent
/// references (RFC 8528 appendix A.3).
fn only_referenced(graft: &Graft<'_>, row: &MountRow, parent: &Schema) -> Vec<ModuleId> {
    fn is_wanted(node: Node<'_>, named: &[String]) -> bool {
        named.iter().any(|name| name == node.module().name())
            || node.children().any(|child| is_wanted(child, named))
    }
    let names = row.referenced.iter().map(|id| id.of(parent).module().name());
    let modules = names.filter_map(|name| graft.schema.module(name));
    let unwanted = modules.filter(|own| !own.nodes().any(|top| is_wanted(top, graft.named)));
    unwanted.map(|own| own.raw_id()).collect()
}

/// Each node of the joint tree, with the id of its parent.
fn breadth_first<'s>(
    parent: &'s Schema,
    grafts: &[Graft<'s>],
    left_out: &[Vec<ModuleId>],
) -> Vec<(Source<'s>, NodeId)> {
    let points: foldhash::HashMap<_, _> = grafts.iter().map(|graft| graft.point).zip(0..).collect();
    let (mut order, mut next) = (vec![(Source(None, parent.root()), NodeId::ROOT)], 0);
    while let Some(&(Source(from, node), _)) = order.get(next) {
        let id = NodeId::new(next);
        order.extend(node.children().map(|child| (Source(from, child), id)));
        if let Some(&at) = points.get(&node.id()).filter(|_| from.is_none()) {
            let graft: &Graft<'s> = &grafts[at];
            let tops = graft.schema.root().children().filter(|&top| {
                !matches!(top.kind(), NodeKind::YangData | NodeKind::Structure)
                    && !left_out[at].contains(&top.raw().module)
            });
            order.extend(tops.map(|top| (Source(Some(at), top), id)));
        }
        next += 1;
    }
    order
}

/// The node with the same path, below one of the parent's top-level nodes `tops`.
fn counterpart<'p>(node: Node<'_>, parent: &'p Schema, tops: &[NodeId]) -> Option<Node<'p>> {
    let (above, name) = (node.data_parent()?, node.qname());
    match above.parent() {
        None => tops.iter().map(|id| id.of(parent)).find(|top| top.qname() == name),
        Some(_) => counterpart(above, parent, tops)?.data_children().find(|n| n.qname() == name),
    }
}

/// Data has to say which node it means, in either encoding.
fn check_names(tables: &Tables, graft: &Graft<'_>, parent: &Schema) -> Result<(), String> {
    for module in graft.schema.named_modules() {
        let clashes = |row: &&ModuleRow| {
            !row.superseded && (row.name == module.name()) != (row.namespace == module.namespace())
        };
        if let Some(ModuleRow { name, namespace, .. }) = tables.modules.iter().find(clashes) {
            return Err(format!(
                "it has `{}` with the namespace {}, and another schema `{name}` with {namespace}",
                module.name(),
                module.namespace()
            ));
        }
    }
    let names = |node: Node<'_>| -> Vec<_> {
        node.members().iter().map(|id| id.of(node.schema()).qname()).collect()
    };
    let own = names(graft.point.of(parent));
    match names(graft.schema.root()).into_iter().find(|name| own.contains(name)) {
        Some(name) => Err(format!("the mount point has a child `{name}` of its own")),
        None => Ok(()),
    }
}

/// Changes the ids of nodes in other tables. `moved` has none for a node that is gone.
pub(crate) fn renumber(
    types: &mut [TypeRow],
    definitions: &mut [Definition],
    moved: impl Fn(NodeId) -> Option<NodeId>,
) {
    for leafref in types.iter_mut().filter_map(|ty| ty.leafref.as_mut()) {
        leafref.target = leafref.target.and_then(&moved);
    }
    for details in definitions.iter_mut().filter_map(|d| d.details.as_mut()) {
        // A `unique` compares only entries that have all of its leaves (RFC 7950 7.8.3).
        details.uniques = (details.uniques.iter())
            .filter_map(|leaves| leaves.iter().map(|&leaf| moved(leaf)).collect())
            .collect();
    }
}

impl MountRow {
    pub(crate) fn renumber(&mut self, moved: &[Option<NodeId>]) {
        self.point = moved[self.point.index()].unwrap_or(NodeId::ROOT);
        self.referenced = self.referenced.iter().filter_map(|id| moved[id.index()]).collect();
    }
}

/// Takes a mounted node from some instances of its mount point, each given by the keys from the top
/// down. It gets a condition that is false there.
pub fn restrict(schema: &mut Schema, node: NodeId, mut lacking: Vec<Vec<Value>>) {
    let tables = schema.tables_mut();
    let text = Name::new(tables.names.push("the YANG library of this instance has it"));
    let (xpath, expr) = (XPathId::new(tables.xpaths.len()), Expr::Call(Function::True, Vec::new()));
    let row = &mut tables.nodes[node.index()];
    tables.scopes.push(Scope { module: row.module, prefixes: Vec::new() });
    let scope = ScopeId::new(tables.scopes.len() - 1);
    tables.xpaths.push(XPathRow { text, expr, scope, origin: None });
    lacking.sort();
    tables.lacking.insert(xpath, lacking);
    let mut own = tables.definitions[row.definition.index()].clone();
    own.details_mut().whens.insert(0, WhenRow { xpath, on_parent: true });
    row.definition = DefinitionId::new(tables.definitions.len());
    tables.definitions.push(own);
}
