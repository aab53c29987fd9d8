//! Makes drafts from data definitions, groupings and refines (RFC 7950 sections 7.5 to 7.16).

use yang_schema::__private::raw::ModuleId;
use yang_schema::{NodeKind, YangVersion};

use super::{Absence, Context, DraftId, ROOT, Stmt, Tree, Understood, Via, ViaId};
use crate::diagnostic::{Code, Report};
use crate::syntax::{Keyword, grammar};

/// How deep nodes and the `uses` between them may nest.
const MAX_DEPTH: usize = 200;

/// Where the statements at hand are being expanded.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) parent: DraftId,
    pub(super) module: ModuleId,
    pub(super) via: ViaId,
    pub(super) depth: usize,
}

fn kind_of(keyword: Keyword) -> Option<NodeKind> {
    Some(match keyword {
        Keyword::Container => NodeKind::Container,
        Keyword::List => NodeKind::List,
        Keyword::Leaf => NodeKind::Leaf,
        Keyword::LeafList => NodeKind::LeafList,
        Keyword::Anydata => NodeKind::Anydata,
        Keyword::Anyxml => NodeKind::Anyxml,
        Keyword::Choice => NodeKind::Choice,
        Keyword::Case => NodeKind::Case,
        Keyword::Rpc => NodeKind::Rpc,
        Keyword::Action => NodeKind::Action,
        Keyword::Notification => NodeKind::Notification,
        _ => return None,
    })
}

impl<'a> Tree<'a> {
    pub(super) fn expand_top_level(&mut self, context: &mut Context<'a>, statement: Stmt<'a>) {
        let place = Place { parent: ROOT, module: statement.owner.module, via: 0, depth: 0 };
        if context.linked.module(place.module).is_incomplete {
            self.mark_incomplete(ROOT);
        }
        let keyword = statement.keyword();
        let template = match context.names.understood(statement) {
            Some(Understood::YangData) => Some(NodeKind::YangData),
            Some(Understood::Structure) => Some(NodeKind::Structure),
            _ if keyword.defines_nodes() && Keyword::Module.allows(keyword) => None,
            _ => return,
        };
        if !self.budget.admits(context, statement) {
            return self.mark_incomplete(ROOT);
        }
        let Some(template) = template else { return self.expand(context, statement, place) };
        let parent = self.push(Some(statement), template, ROOT, 0);
        self.expand_children(context, statement, Place { parent, ..place });
    }

    pub(super) fn expand_unused_groupings(&mut self, context: &mut Context<'a>) {
        // Users come before what they use, so a grouping is not checked twice.
        for &grouping in context.names.definitions.iter().rev() {
            let origin = grouping.origin();
            if grouping.keyword() == Keyword::Grouping
                && context.linked.module(grouping.owner.module).is_named
                && (!self.used_groupings.contains(&origin)
                    || self.refined_groupings.contains(&origin))
            {
                self.expand_alone(context, grouping);
            }
        }
    }

    pub(super) fn expand_top_level_groupings(&mut self, context: &mut Context<'a>) {
        for grouping in
            context.linked.named_units().flat_map(|unit| unit.root().all(Keyword::Grouping))
        {
            self.expand_alone(context, grouping);
        }
    }

    fn expand_alone(&mut self, context: &mut Context<'a>, grouping: Stmt<'a>) {
        if !self.budget.admits(context, grouping) {
            return;
        }
        let module = grouping.owner.module;
        let parent = self.push(Some(grouping), NodeKind::YangData, ROOT, 0);
        self[parent].absence = Some(Absence::Unused);
        self.expand_children(context, grouping, Place { parent, module, via: 0, depth: 0 });
    }

    pub(super) fn expand_children(
        &mut self,
        context: &mut Context<'a>,
        statement: Stmt<'a>,
        place: Place,
    ) {
        let outer = statement.keyword();
        for child in statement.children() {
            match child.keyword() {
                Keyword::Unknown => self.mark_incomplete(place.parent),
                // The grammar has reported that it lacks its name.
                inner if inner.defines_nodes() && !child.has_argument() => {
                    self.mark_incomplete(place.parent)
                }
                inner if !inner.defines_nodes() => {}
                inner if outer.allows(inner) || outer == Keyword::Prefixed => {
                    self.expand(context, child, place)
                }
                _ => self.mark_incomplete(place.parent),
            }
        }
    }

    fn expand(&mut self, context: &mut Context<'a>, statement: Stmt<'a>, mut place: Place) {
        if !self.has_room(context, statement, place) {
            self.mark_incomplete(place.parent);
            return;
        }
        place.depth += 1;
        if statement.keyword() == Keyword::Uses {
            return self.expand_uses(context, statement, place);
        }
        let Some(kind) = kind_of(statement.keyword()) else { return };
        if kind != NodeKind::Case && self[place.parent].kind == NodeKind::Choice {
            place.parent = self.push(Some(statement), NodeKind::Case, place.parent, place.via);
            self[place.parent].is_implicit = true;
        }
        let id = self.push(Some(statement), kind, place.parent, place.via);
        match kind {
            NodeKind::Leaf | NodeKind::LeafList => {}
            NodeKind::Rpc | NodeKind::Action => {
                // Both exist even if they are not written, and can be augmented (RFC 7950 7.14).
                for (keyword, kind) in
                    [(Keyword::Input, NodeKind::Input), (Keyword::Output, NodeKind::Output)]
                {
                    let written = statement.find(keyword);
                    let parent = self.push(written.or(Some(statement)), kind, id, place.via);
                    self[parent].is_implicit = written.is_none();
                    if let Some(written) = written {
                        self.expand_children(context, written, Place { parent, ..place });
                    }
                }
            }
            _ => self.expand_children(context, statement, Place { parent: id, ..place }),
        }
    }

    fn has_room(&mut self, context: &mut Context<'a>, statement: Stmt<'a>, place: Place) -> bool {
        if place.depth <= MAX_DEPTH {
            return true;
        }
        let message = format!("nodes and groupings nest more than {MAX_DEPTH} deep");
        if context.faults.last().is_none_or(|last| last.message() != message) {
            let outermost = self.vias_from(place.via).last().unwrap_or(statement);
            context.faults.report(Code::LimitExceeded, outermost.span(), message);
        }
        false
    }

    /// Expands the children of `body` on behalf of a `uses` or an `augment`, which passes its
    /// conditions and status on to them. Returns the drafts that it adds to the parent.
    pub(super) fn graft(
        &mut self,
        context: &mut Context<'a>,
        by: Stmt<'a>,
        body: Stmt<'a>,
        place: Place,
    ) -> Vec<DraftId> {
        self.vias.push(Via { statement: by.origin(), outer: place.via, module: place.module });
        let last = self.last_child(place.parent);
        self.expand_children(context, body, Place { via: self.vias.len() as ViaId, ..place });
        let added: Vec<_> = self.children_after(place.parent, last).collect();
        let is_passed_on = |s: &Stmt<'a>| {
            matches!(s.keyword(), Keyword::When | Keyword::IfFeature | Keyword::Status)
        };
        for property in by.children().filter(is_passed_on) {
            if self.budget.spend(context, property, added.len()) {
                added.iter().for_each(|&id| self.amend(id).push(property));
            }
        }
        added
    }

    fn expand_uses(&mut self, context: &mut Context<'a>, uses: Stmt<'a>, place: Place) {
        let Some(grouping) = context.names.target(uses) else {
            self.mark_incomplete(place.parent);
            return;
        };
        self.used_groupings.insert(grouping.origin());
        let added = self.graft(context, uses, grouping, place);
        for refine in uses.all(Keyword::Refine) {
            if let Some(target) = self.find_descendant(context, refine, place.parent, &added) {
                self.refine(context, refine, target);
            }
        }
        for augment in super::augment::in_order(uses.all(Keyword::Augment)) {
            if let Some(parent) = self.find_descendant(context, augment, place.parent, &added) {
                let depth = place.depth + augment.argument().split('/').count();
                self.augment(context, augment, Place { parent, depth, ..place });
            }
        }
    }

    fn refine(&mut self, context: &mut Context<'a>, refine: Stmt<'a>, target: DraftId) {
        let (kind, keyword) = (self[target].kind, self[target].keyword());
        let mut replaced = Vec::new();
        for property in refine.children() {
            let name = property.keyword();
            let is_added = matches!(name, Keyword::Must | Keyword::IfFeature | Keyword::Prefixed);
            let is_prose = matches!(name, Keyword::Description | Keyword::Reference);
            if !Keyword::Refine.allows(name) && !is_added {
                continue;
            }
            let fault = match keyword.cardinality(name) {
                _ if is_prose || name == Keyword::Prefixed => None,
                None => Some("cannot have"),
                Some(allowed) if allowed.repeats_since.is_none() && replaced.contains(&name) => {
                    Some("can have only one")
                }
                Some(allowed)
                    if allowed.since > YangVersion::V1
                        && refine.owner.version == YangVersion::V1 =>
                {
                    grammar::needs_1_1(
                        property,
                        &format!("`{}` on a {kind}", name.name()),
                        context.faults,
                    );
                    None
                }
                Some(_) => None,
            };
            if let Some(fault) = fault {
                let message =
                    format!("the {kind} `{}` {fault} `{}`", self.name(target), name.name());
                context.faults.report(Code::InvalidRefine, property.keyword_span(), message);
                continue;
            }
            if let Some(old) = self.property(target, name).filter(|_| !is_added && !is_prose) {
                let grouping = old.ancestors().find(|outer| outer.keyword() == Keyword::Grouping);
                self.refined_groupings.extend(grouping.map(Stmt::origin));
            }
            let properties = self.amend(target);
            if !is_added && !replaced.contains(&name) {
                properties.retain(|old| old.keyword() != name);
                replaced.push(name);
            }
            properties.push(property);
        }
    }
}
