//! Augments, and the schema node identifiers that name their targets (RFC 7950 6.5 and 7.17).

use yang_schema::{NodeKind, YangVersion};

use super::expand::Place;
use super::{Context, DraftId, ROOT, Stmt, Tree, Understood};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::Keyword;
use crate::syntax::argument::{Reference, schema_nodeid};

/// A top-level augment that has been applied.
pub(in crate::resolve) struct Augment<'a> {
    pub(in crate::resolve) statement: Stmt<'a>,
    pub(in crate::resolve) target: DraftId,
    pub(in crate::resolve) added: Vec<DraftId>,
}

/// Shorter paths first: what one augment adds, only a longer path can name.
pub(super) fn in_order<'a>(augments: impl Iterator<Item = Stmt<'a>>) -> Vec<Stmt<'a>> {
    let mut augments: Vec<_> = augments.collect();
    augments.sort_by_cached_key(|augment| schema_nodeid(augment.argument()).count());
    augments
}

fn adds_nodes(statement: Stmt<'_>) -> bool {
    !matches!(statement.keyword(), Keyword::Deviation | Keyword::Refine)
}

impl<'a> Tree<'a> {
    pub(super) fn apply_augments(
        &mut self,
        context: &mut Context<'a>,
        body: impl Iterator<Item = Stmt<'a>>,
    ) {
        let names = context.names;
        let is_augment = |&s: &Stmt<'a>| {
            s.keyword() == Keyword::Augment
                || names.understood(s) == Some(Understood::AugmentStructure)
        };
        for statement in in_order(body.filter(is_augment)) {
            let Some(target) = self.find_absolute(context, statement) else { continue };
            if !self.budget.admits(context, statement) {
                self.mark_incomplete(target);
                continue;
            }
            let depth = schema_nodeid(statement.argument()).count();
            let place = Place { parent: target, module: statement.owner.module, via: 0, depth };
            let added = self.augment(context, statement, place);
            self.added_by.extend(added.iter().map(|&id| (id, statement.origin())));
            self.augments.push(Augment { statement, target, added });
        }
    }

    pub(super) fn augment(
        &mut self,
        context: &mut Context<'a>,
        augment: Stmt<'a>,
        place: Place,
    ) -> Vec<DraftId> {
        let (kind, name) = (self[place.parent].kind, self.name(place.parent));
        let fault = if !kind.holds_data() && !matches!(kind, NodeKind::Choice | NodeKind::Case) {
            Some((augment, format!("the {kind} `{name}` cannot be augmented")))
        } else {
            let case = augment.find(Keyword::Case).filter(|_| kind != NodeKind::Choice);
            case.map(|case| {
                (case, format!("a case can be added only to a choice, and `{name}` is a {kind}"))
            })
        };
        let Some((culprit, message)) = fault else {
            return self.graft(context, augment, augment, place);
        };
        let fault = context.faults.report(Code::InvalidAugment, culprit.span(), message);
        if matches!(kind, NodeKind::Rpc | NodeKind::Action) {
            fault.advise("augment its `input` or its `output`");
        }
        self.mark_incomplete(place.parent);
        Vec::new()
    }

    /// The target of a top-level augment or deviation.
    pub(super) fn find_absolute(
        &mut self,
        context: &mut Context<'a>,
        statement: Stmt<'a>,
    ) -> Option<DraftId> {
        let wants_structure = statement.keyword() == Keyword::Prefixed;
        schema_nodeid(statement.argument()).try_fold(ROOT, |parent, step| {
            let module = statement.module_for(step.prefix, context.faults)?;
            let module = context.principal(module);
            let is_eligible = |&id: &DraftId| {
                parent != ROOT
                    || (self[id].kind == NodeKind::Structure) == wants_structure
                        && self[id].kind != NodeKind::YangData
            };
            let is_named = |&id: &DraftId| self.name(id) == step.name && is_eligible(&id);
            let found = match parent {
                ROOT => self.top_level.get(&module).into_iter().flatten().copied().find(is_named),
                _ => self.children(parent).filter(|&id| self.module(id) == module).find(is_named),
            };
            found
                .inspect(|&id| self.check_included(id, statement, context.faults))
                .or_else(|| {
                    let candidates: Vec<_> = self.children(parent).filter(is_eligible).collect();
                    self.report_missing(context, statement, step, parent, &candidates)
                })
                .or_else(|| self.give_up(statement, parent))
        })
    }

    /// The target of a `refine` or `augment` in a `uses`, which added `roots` to `parent`.
    /// All of those nodes are in one namespace, so a wrong prefix leaves the meaning clear.
    pub(super) fn find_descendant(
        &mut self,
        context: &mut Context<'a>,
        statement: Stmt<'a>,
        parent: DraftId,
        roots: &[DraftId],
    ) -> Option<DraftId> {
        schema_nodeid(statement.argument()).try_fold(parent, |at, step| {
            if statement.module_for(step.prefix, context.faults)? != statement.owner.module {
                let message = "the nodes of a grouping are in the module that uses it, so this prefix is wrong";
                (context.faults.report(Code::IrregularArgument, statement.span_within(step.text), message))
                    .advise(format!("write `{}`", step.name));
            }
            let candidates =
                if at == parent { roots.to_vec() } else { self.children(at).collect() };
            let found = candidates.iter().copied().find(|&id| self.name(id) == step.name);
            found
                .or_else(|| self.report_missing(context, statement, step, at, &candidates))
                .or_else(|| self.give_up(statement, at))
        })
    }

    /// A YANG 1.0 file has to include the submodule whose node its `path` names (RFC 6020 5.1).
    pub(in crate::resolve) fn check_included(
        &self,
        id: DraftId,
        path: Stmt<'a>,
        faults: &mut Vec<Diagnostic>,
    ) {
        if path.owner.version != YangVersion::V1 || self.module(id) != path.owner.module {
            return;
        }
        let makers = || self.statement(id).into_iter().chain(self.brought_by(id));
        // A submodule has no way to include its module, so the nodes of that are free to name.
        let is_hidden =
            |by: &Stmt<'a>| by.owner.file.is_submodule() && !self.linked.sees(path.owner, by.owner);
        if let Some(by) = makers().last().filter(is_hidden)
            && makers().all(|inner| is_hidden(&inner) || inner.owner.module != path.owner.module)
        {
            let file = by.owner.file.name();
            let message =
                format!("this path leads into `{file}`, which this file does not include");
            faults
                .report(Code::MissingInclude, path.span(), message)
                .label(by.span(), "defined here");
        }
    }

    /// Paths into what a failed augment would have added are not reported as well.
    fn give_up(&mut self, statement: Stmt<'a>, parent: DraftId) -> Option<DraftId> {
        let has_lost_nodes = parent != ROOT && adds_nodes(statement);
        let children: Vec<_> = self.children(parent).filter(|_| has_lost_nodes).collect();
        children.into_iter().for_each(|child| self.mark_incomplete(child));
        None
    }

    fn report_missing(
        &self,
        context: &mut Context<'a>,
        statement: Stmt<'a>,
        step: Reference<'a>,
        parent: DraftId,
        candidates: &[DraftId],
    ) -> Option<DraftId> {
        if self.incomplete.contains(&parent) || !step.is_well_formed() {
            return None;
        }
        let message = match parent {
            _ if statement.parent().is_some_and(|p| p.keyword() == Keyword::Uses) => {
                format!("the grouping has no node `{}` here", step.text)
            }
            ROOT => format!("there is no top-level node `{}`", step.text),
            _ => format!("`{}` has no child `{}`", self.name(parent), step.text),
        };
        let scope = &context.tables.scopes[statement.owner.index];
        let written = |&id: &DraftId| match scope
            .prefixes
            .iter()
            .find(|(_, module)| *module == self.module(id))
        {
            Some((prefix, module)) if step.prefix.is_some() || *module != scope.module => {
                format!("{prefix}:{}", self.name(id))
            }
            _ => self.name(id).into(),
        };
        let code = if adds_nodes(statement) { Code::UnknownTarget } else { Code::NothingToChange };
        let lacking = match statement.parent().and_then(|uses| context.names.target(uses)) {
            Some(grouping) => Some(grouping.owner.module),
            None => {
                statement.module_for(step.prefix, &mut Vec::new()).map(|m| context.principal(m))
            }
        };
        let fault = context.faults.report(code, statement.span_within(step.text), message);
        fault.lacking = lacking;
        fault.suggest(step.text, candidates.iter().map(written));
        if let Some(same) = candidates.iter().find(|&&id| self.name(id) == step.name) {
            fault.advise(format!("did you mean `{}`?", written(same)));
        }
        None
    }
}
