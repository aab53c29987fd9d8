//! Default values and default cases (RFC 7950 sections 7.3.4, 7.6.1, 7.7.2 and 7.9.3).

use yang_schema::__private::lexical::Notation;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::TypeId;
use yang_schema::{Builtin, InstanceIdentifier, Node, NodeKind, Type, Value, YangVersion};

use super::{Absence, Resolved, Stmt};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::Keyword;
use crate::syntax::argument::Reference;

impl<'a> Resolved<'a> {
    pub(super) fn resolve_defaults(&mut self) {
        let mut faults = Vec::new();
        for (at, facts) in self.types.facts.iter().enumerate() {
            let ty = TypeId::new(at).of(&self.schema);
            if let Some((default, origin)) =
                facts.default.zip(ty.raw().origin.filter(|_| ty.typedef().is_some()))
            {
                let typedef = self.sources.linked.statement(origin);
                self.value(ty, default, typedef.find(Keyword::Type), &mut faults);
            }
        }
        // A definition's defaults are the same wherever it is used, but a key has none.
        let mut is_done = vec![false; self.schema.tables().definitions.len()];
        let (mut values, mut keys, mut cases) = (Vec::new(), Vec::new(), Vec::new());
        for node in self.schema.nodes() {
            let definition = node.raw().definition;
            if node.kind() == NodeKind::Choice {
                cases.extend(self.default_case(node, &mut faults).map(|case| (node.id(), case)));
            } else if node.is_key() {
                keys.push(node.id());
                if let Some((ty, default)) =
                    node.ty().zip(self.sources.property(node, Keyword::Default))
                {
                    self.value(ty, default, None, &mut faults);
                }
            } else if let Some(ty) = node.ty()
                && self.sources.absence(node) != Some(Absence::Deviation)
                && !std::mem::replace(&mut is_done[definition.index()], true)
            {
                let defaults = self.defaults(node, ty, &mut faults);
                values.extend((!defaults.is_empty()).then_some((definition, defaults)));
            }
        }
        self.faults.append(&mut faults);
        for (definition, values) in values {
            self.schema.tables_mut().definitions[definition.index()].details_mut().defaults =
                values.into();
        }
        keys.retain(|key| !key.of(&self.schema).defaults().is_empty());
        keys.into_iter().for_each(|key| self.set_apart(key).details_mut().defaults.clear());
        for (choice, case) in cases {
            let case = case.of(&self.schema);
            let name = (case.raw().module, case.definition().name);
            self.set_apart(choice).details_mut().default_case = Some(name);
        }
    }

    fn defaults(&self, node: Node<'_>, ty: Type<'_>, faults: &mut Vec<Diagnostic>) -> Vec<Value> {
        let own: Vec<_> = self.sources.properties(node, Keyword::Default).collect();
        let Some(&first) = own.first() else {
            let inherits = match node.kind() {
                NodeKind::Leaf => !node.is_mandatory(),
                // A leaf-list has no defaults in YANG 1.0.
                _ => node.min_elements() == 0 && node.module().yang_version() != YangVersion::V1,
            };
            let inherited = self.types.facts[ty.raw_id().index()].default.filter(|_| inherits);
            let heir = || self.sources.property(node, Keyword::Type);
            return inherited
                .and_then(|default| self.value(ty, default, heir(), faults))
                .into_iter()
                .collect();
        };
        if node.is_mandatory() || node.min_elements() > 0 {
            self.report_required(node, first, faults);
            return Vec::new();
        }
        let mut values = Vec::new();
        for default in own {
            match self.value(ty, default, self.sources.property(node, Keyword::Type), faults) {
                Some(value) if values.contains(&value) && node.is_config() => {
                    let message = format!(
                        "the default `{value}` is given twice, but configuration is unique"
                    );
                    self.sources.report(faults, Code::InvalidDefault, node, Some(default), message);
                }
                Some(Value::InstanceIdentifier(path))
                    if node.is_config() && ty.requires_instance() && self.is_state(&path) =>
                {
                    let message =
                        "the default of configuration cannot require an instance of state data";
                    self.sources.report(faults, Code::InvalidDefault, node, Some(default), message);
                }
                value => values.extend(value),
            }
        }
        values
    }

    fn is_state(&self, path: &InstanceIdentifier) -> bool {
        let target = path.steps().iter().try_fold(self.schema.root(), |node, step| {
            node.data_child(self.schema.module_of(step.name())?, step.name().name())
        });
        target.is_some_and(Node::is_state)
    }

    fn report_required(&self, node: Node<'_>, default: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
        let requirement = self.sources.requirement(node).unwrap_or(default);
        let (place, other) = if is_amendment(requirement) && !is_amendment(default) {
            (requirement, default)
        } else {
            (default, requirement)
        };
        let message = format!(
            "`{}` cannot have both `default` and `{}`",
            node.name(),
            requirement.keyword_text()
        );
        self.sources
            .report(faults, Code::InvalidDefault, node, Some(place), message)
            .label(other.span(), "the other");
    }

    /// The value of a `default` statement for `ty`, which the statement `written` names.
    fn value(
        &self,
        ty: Type<'_>,
        default: Stmt<'a>,
        written: Option<Stmt<'a>>,
        faults: &mut Vec<Diagnostic>,
    ) -> Option<Value> {
        if self.types.facts[ty.raw_id().index()].is_faulty {
            return None;
        }
        let scope = &self.schema.tables().scopes[default.owner.index];
        let parsed = ty.parse_in(default.argument(), Notation::Module, scope);
        if is_conditional(ty, default, parsed.as_ref().ok()) {
            let message = format!("the default `{}` depends on a feature", default.argument());
            faults.report(Code::ConditionalDefault, default.span(), message);
        } else if let Err(error) = &parsed {
            if ty.resolved().builtin() == Builtin::Identityref && self.may_be_missing(default) {
                return None;
            }
            let is_typedefs =
                default.parent().is_some_and(|parent| parent.keyword() == Keyword::Typedef);
            let elsewhere = written
                .filter(|w| w.parent() != default.parent() && (is_typedefs || is_amendment(*w)));
            match elsewhere.filter(|_| !is_amendment(default)) {
                // Without restrictions of its own, the fault is the typedef's and reported there.
                Some(written)
                    if is_typedefs
                        && written.children().next().is_none()
                        && !is_amendment(written) => {}
                Some(written) => {
                    let message = format!("the default does not fit this type: {error}");
                    let restriction = written.children().next().filter(|_| !is_amendment(written));
                    (faults.report(
                        Code::InvalidDefault,
                        restriction.unwrap_or(written).span(),
                        message,
                    ))
                    .label(default.span(), "the default")
                    .advise("give a new default");
                }
                None => {
                    _ = faults.report(
                        Code::InvalidDefault,
                        default.span(),
                        format!("invalid default: {error}"),
                    )
                }
            }
        }
        parsed.ok()
    }

    /// Whether a default names something of a module that could not be read in full.
    fn may_be_missing(&self, default: Stmt<'a>) -> bool {
        let module =
            match Reference::new(default.argument()).prefix.map(|p| default.owner.prefix(p)) {
                None => Some(default.owner.module),
                Some(None) => return false,
                Some(Some(prefix)) => prefix.module,
            };
        module.is_none_or(|module| self.sources.linked.module(module).is_incomplete)
    }

    fn default_case(
        &self,
        choice: Node<'_>,
        faults: &mut Vec<Diagnostic>,
    ) -> Option<yang_schema::__private::raw::NodeId> {
        let default = self.sources.property(choice, Keyword::Default)?;
        let Reference { prefix, name, .. } = Reference::new(default.argument());
        let module = self.sources.linked.module(default.module_for(prefix, faults)?).principal;
        // In a grouping the module's own prefix means the module that uses the grouping.
        let is_own = module == self.sources.linked.module(default.owner.module).principal;
        let is_named =
            |case: &Node<'_>| case.name() == name && (is_own || case.raw().module == module);
        if choice.is_mandatory() {
            self.report_required(choice, default, faults);
            return None;
        }
        let Some(case) = choice.children().find(is_named) else {
            if self.sources.is_incomplete(choice) {
                return None;
            }
            let message =
                format!("the choice `{}` has no case `{}`", choice.name(), default.argument());
            (self.sources.report(faults, Code::InvalidDefault, choice, Some(default), message))
                .suggest(name, choice.children().map(Node::name));
            return None;
        };
        if let Some(deviate) =
            self.sources.removed_by(case).filter(|_| self.sources.is_possible(choice))
        {
            let message = format!(
                "this removes `{name}`, which stays the default case of `{}`",
                choice.name()
            );
            faults
                .report(Code::InvalidDefault, deviate.span(), message)
                .label(default.span(), "the default");
        }
        for mandatory in case.children().flat_map(|child| self.sources.all_mandatory(child)) {
            let message = format!(
                "the default case `{name}` holds the mandatory node `{}`",
                mandatory.name()
            );
            let place = self.sources.requirement(mandatory);
            (self.sources.report(faults, Code::MandatoryInDefaultCase, mandatory, place, message))
                .label(default.span(), "the default case");
        }
        Some(case.id())
    }
}

pub(super) fn is_amendment(property: Stmt<'_>) -> bool {
    property
        .parent()
        .is_some_and(|parent| matches!(parent.keyword(), Keyword::Refine | Keyword::Deviate))
}

/// Whether a default names an enum, bit or identity with an `if-feature`, true or not.
fn is_conditional(ty: Type<'_>, default: Stmt<'_>, value: Option<&Value>) -> bool {
    let (ty, text) = (ty.resolved(), default.argument());
    let names =
        |name: &str| ty.raw().items.iter().any(|item| item.conditional && item.name == name);
    match (ty.builtin(), value) {
        (Builtin::Union, Some(value)) => {
            let member = ty.member_of(value).and_then(|at| ty.members().nth(at));
            member.is_some_and(|member| is_conditional(member, default, Some(value)))
        }
        (Builtin::Enumeration, _) => names(text),
        (Builtin::Bits, _) => text.split_ascii_whitespace().any(names),
        (_, Some(Value::Identity(name))) => {
            ty.schema().identity(name).is_some_and(|found| found.raw().conditional)
        }
        _ => false,
    }
}
