//! Finds the target of each leafref, for each leaf that has one (RFC 7950 section 9.9).

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{NodeId, TypeId, XPathId, XPathRow};
use yang_schema::{Node, Type};

use super::paths::{self, Qualifiers};
use super::{Absence, Resolved};
use crate::diagnostic::Code;
use crate::resolve::graph::Dependencies;
use crate::resolve::tree::modules_in;
use crate::resolve::types::{MAX_COPIED, MAX_WEIGHT, ROW_SIZE};

/// The target of each leafref type inside the type of a leaf, and the path that leads there.
type Targets = HashMap<(NodeId, TypeId), (NodeId, XPathId)>;

/// Whether it is one of the leafrefs that have not made the modules of their paths implemented.
fn leads_out_of_the_schema(leaf: Node<'_>, ty: Type<'_>) -> bool {
    let (schema, mut modules) = (leaf.schema(), Vec::new());
    if let Some(leafref) = ty.raw().leafref {
        modules_in(&leafref.path.of(schema).raw().expr, &mut modules);
    }
    leaf.module().name() == yang_modules::__private::SUBSCRIBED
        && (modules.iter().filter_map(|id| schema.tables().modules.get(id.index())))
            .any(|module| !module.implemented)
}

impl<'a> Resolved<'a> {
    pub(super) fn resolve_leafrefs(&mut self) {
        let (mut targets, mut dependencies) = (Targets::default(), Dependencies::new());
        // The paths that are read in their typedefs' modules get rows that say so.
        let (mut rows, mut qualified) =
            (Vec::new(), HashMap::<(XPathId, Qualifiers), _>::default());
        let has_leafref = |ty: &Type<'_>| self.types.facts[ty.raw_id().index()].has_leafref;
        for leaf in self.schema.nodes() {
            let Some(ty) = leaf.ty().filter(has_leafref) else { continue };
            // An unused grouping gives a path no context.
            if self.sources.absence(leaf) == Some(Absence::Unused) {
                continue;
            }
            if self.sources.absence(leaf).is_some() && leads_out_of_the_schema(leaf, ty) {
                continue;
            }
            dependencies.add(leaf.id());
            if targets.len() > MAX_COPIED / ROW_SIZE {
                // There is no room to bind as many, which is reported then.
                break;
            }
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop() {
                pending.extend(ty.members().filter(has_leafref));
                let Some(mut id) = ty.raw().leafref.map(|leafref| leafref.path) else { continue };
                let xpath = id.of(&self.schema).raw();
                let Some(path) = xpath.origin.map(|origin| self.sources.linked.statement(origin))
                else {
                    continue;
                };
                let found = paths::resolve(&self.sources, leaf, ty, path, &xpath.expr, self.faults);
                let Some((target, qualifiers)) = found else { continue };
                if let Some(qualifiers) = qualifiers {
                    id =
                        *qualified.entry((id, qualifiers)).or_insert_with_key(|(_, qualifiers)| {
                            rows.push(XPathRow {
                                expr: qualifiers.apply(&xpath.expr),
                                ..xpath.clone()
                            });
                            XPathId::new(self.schema.tables().xpaths.len() + rows.len() - 1)
                        });
                }
                targets.insert((leaf.id(), ty.raw_id()), (target.id(), id));
                dependencies.depend(leaf.id(), target.id(), path);
            }
        }
        self.schema.tables_mut().xpaths.append(&mut rows);
        let name = |node: NodeId| format!("`{}`", node.of(&self.schema).name());
        let sorted = dependencies.sort(Code::LeafrefCycle, name, self.faults);
        for leaf in sorted.order {
            let ty = leaf.of(&self.schema).definition().ty;
            let Some(ty) = ty.filter(|ty| self.types.facts[ty.index()].has_leafref) else {
                continue;
            };
            let bound = self.bind(leaf, ty, &targets);
            self.set_apart(leaf).ty = Some(bound);
        }
    }

    /// A copy of a type whose leafrefs have the targets that they have from `leaf`.
    fn bind(&mut self, leaf: NodeId, ty: TypeId, targets: &Targets) -> TypeId {
        let mut facts = self.types.facts[ty.index()];
        if !facts.has_leafref {
            return ty;
        }
        let row = &self.schema.tables().types[ty.index()];
        let place = self.sources.statement(leaf.of(&self.schema));
        if !place.is_some_and(|place| self.types.afford_copy(row, place, self.faults)) {
            self.types.facts[ty.index()].is_faulty = true;
            return ty;
        }
        let mut row = row.clone();
        row.members.iter_mut().for_each(|member| *member = self.bind(leaf, *member, targets));
        let mut inner = row.members.clone();
        if let Some(leafref) = &mut row.leafref {
            if let Some(&(target, path)) = targets.get(&(leaf, ty)) {
                (leafref.target, leafref.path) = (Some(target), path);
            }
            leafref.target_type =
                leafref.target.and_then(|target| target.of(&self.schema).definition().ty);
            facts.is_faulty |= leafref.target_type.is_none();
            inner.extend(leafref.target_type);
        }
        facts.weight = 0;
        for inner in inner.iter().map(|inner| self.types.facts[inner.index()]) {
            facts.weight += 1 + inner.weight;
            facts.is_faulty |= inner.is_faulty;
        }
        if facts.weight > MAX_WEIGHT {
            let message = format!(
                "this type leads through more than {MAX_WEIGHT} leafrefs and union members"
            );
            self.sources.report(
                self.faults,
                Code::LimitExceeded,
                leaf.of(&self.schema),
                None,
                message,
            );
            (row.members, row.leafref, facts.weight, facts.is_faulty) = (Vec::new(), None, 0, true);
        }
        facts.has_leafref = false;
        self.schema.tables_mut().types.push(row);
        self.types.facts.push(facts);
        TypeId::new(self.types.facts.len() - 1)
    }
}
