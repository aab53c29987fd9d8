//! Compiles the properties of drafts. Drafts of one unamended statement share the result.

use yang_schema::__private::raw::{Definition, DefinitionId, Docs, MustRow, WhenRow};
use yang_schema::{NodeKind, Status};

use super::{Absence, Context, DraftId, Stmt, Tree};
use crate::syntax::Keyword;
use crate::syntax::argument::Reference;

impl<'a> Tree<'a> {
    /// Returns the definition of each draft.
    pub(in crate::resolve) fn define(&mut self, context: &mut Context<'a>) -> Vec<DefinitionId> {
        let mut shared = vec![None; context.linked.statement_count()];
        let (mut definitions, mut enabled) = (Vec::with_capacity(self.drafts.len()), Vec::new());
        for id in 0..self.drafts.len() as DraftId {
            let draft = &self[id];
            let mut compile = || {
                let (definition, is_enabled) = self.compile(context, id);
                enabled.push(is_enabled);
                definition
            };
            let definition =
                match draft.statement.filter(|_| !draft.is_amended && !draft.is_implicit) {
                    Some(origin) => *shared[origin.index()].get_or_insert_with(compile),
                    None => compile(),
                };
            definitions.push(definition);
            if !enabled[definition.index()] {
                self[id].absence = self[id].absence.max(Some(Absence::Feature));
            }
            // An implicit case comes and goes with the node that it was made for, which follows it.
            let before = id.saturating_sub(1);
            if self[before].is_implicit
                && self[before].kind == NodeKind::Case
                && self.last_child(before) == id
            {
                self[before].absence = self[before].absence.max(self[id].absence);
            }
        }
        definitions
    }

    /// Also returns whether the draft's features are enabled.
    fn compile(&self, context: &mut Context<'a>, id: DraftId) -> (DefinitionId, bool) {
        let draft = &self[id];
        let shorthand =
            self.statement(id).filter(|_| draft.is_implicit && draft.kind == NodeKind::Case);
        let mut definition = Definition {
            name: context.intern(self.name(id)),
            kind: draft.kind,
            status: shorthand.map_or(Status::Current, Stmt::status),
            config: None,
            mandatory: None,
            ty: None,
            docs: Docs::default(),
            origin: draft.statement,
            details: None,
        };
        let mut is_enabled = true;
        for property in self.properties(id) {
            is_enabled &=
                property.keyword() != Keyword::IfFeature || context.features.holds(property);
            apply(context, &mut definition, property);
        }
        context.tables.definitions.push(definition);
        (DefinitionId::new(context.tables.definitions.len() - 1), is_enabled)
    }
}

/// `default` and `unique` need the finished tree, and are left to [`crate::resolve::rules`].
fn apply<'a>(context: &mut Context<'a>, definition: &mut Definition, property: Stmt<'a>) {
    let argument = || property.argument();
    match property.keyword() {
        Keyword::Type => definition.ty = Some(context.compile_type(property)),
        Keyword::Description => definition.docs.description = Some(context.intern_prose(property)),
        Keyword::Reference => definition.docs.reference = Some(context.intern_prose(property)),
        Keyword::Status => definition.status = definition.status.max(property.as_status()),
        Keyword::Config => definition.config = argument().parse().ok(),
        Keyword::Mandatory => definition.mandatory = argument().parse().ok(),
        Keyword::Presence => definition.details_mut().presence = Some(context.intern(argument())),
        Keyword::Units => definition.details_mut().units = Some(context.intern(argument())),
        Keyword::MinElements => definition.details_mut().min_elements = argument().parse().ok(),
        Keyword::MaxElements => {
            definition.details_mut().max_elements = Some(argument().parse().ok())
        }
        Keyword::OrderedBy => definition.details_mut().ordered_by_user = argument() == "user",
        Keyword::IfFeature => definition.details_mut().if_features.push(context.intern(argument())),
        Keyword::Key => {
            for key in argument().split_ascii_whitespace() {
                let (name, keys) =
                    (context.intern(Reference::new(key).name), &mut definition.details_mut().keys);
                if !keys.contains(&name) {
                    keys.push(name);
                }
            }
        }
        Keyword::Must => {
            let error = context.error_info(property);
            definition
                .details_mut()
                .musts
                .extend(context.xpath(property).map(|xpath| MustRow { xpath, error }));
        }
        Keyword::When => {
            use Keyword::{Augment, Case, Choice, Uses};
            let on_parent = property
                .parent()
                .is_some_and(|p| matches!(p.keyword(), Augment | Uses | Choice | Case));
            definition
                .details_mut()
                .whens
                .extend(context.xpath(property).map(|xpath| WhenRow { xpath, on_parent }));
        }
        Keyword::Prefixed => definition.details_mut().extensions.push(context.extension(property)),
        _ => {}
    }
}
