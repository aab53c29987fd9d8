//! `must` and `when` against the schema: what an expression can never find.

use foldhash::HashSet;
use yang_parser::__private::{Absence, Effort, Keyword, Model, Reference, Report, Stmt, Unit};
use yang_parser::{Code, Diagnostic, Span};
use yang_schema::__private::lexical::{Notation, Regex};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{ModuleId, Origin};
use yang_schema::__private::xpath::{Axis, Event, Expr, Function, NodeTest, Reached, Site, Step};
use yang_schema::{Builtin, Identity, Node, NodeKind, Type};

/// Every `must` and `when` that is written in these files, on each node that it applies to.
pub(super) fn sites<'m, 'a>(model: Model<'m, 'a>, units: &[&Unit]) -> Vec<(Site<'m>, Stmt<'a>)> {
    let units: HashSet<_> = units.iter().map(|unit| unit.index).collect();
    let nodes =
        model.schema.nodes().filter(|&n| model.sources.absence(n) != Some(Absence::Deviation));
    let sites = nodes.flat_map(|node| {
        let musts = node.musts().map(move |must| Site::of_must(node, must));
        musts.chain(node.whens().map(move |when| Site::of_when(node, when)))
    });
    let written =
        |site: Site<'m>| Some((site, model.sources.linked.statement(site.xpath.raw().origin?)));
    sites
        .filter(|site| units.contains(&site.xpath.raw().scope.index()))
        .filter_map(written)
        .collect()
}

/// The types that a node's value can have, with unions and leafrefs opened.
pub(super) fn member_types(node: Node<'_>) -> Vec<Type<'_>> {
    let (mut pending, mut found) = (Vec::from_iter(node.ty()), Vec::new());
    while let Some(ty) = pending.pop().map(Type::resolved) {
        match ty.builtin() {
            Builtin::Union => pending.extend(ty.members()),
            _ => found.push(ty),
        }
    }
    found
}

/// `deref()` runs the steps of a leafref's path too, but those are not the expression's.
pub(super) fn own_steps(site: Site<'_>) -> Vec<&Step> {
    let mut steps = Vec::new();
    site.xpath.raw().expr.walk(&mut |expr| {
        if let Expr::Path(path) = expr {
            steps.extend(&path.steps);
        }
    });
    steps
}

pub(super) fn check(model: Model<'_, '_>, units: &[&Unit], faults: &mut Vec<Diagnostic>) {
    let (mut matched, mut misses) = (HashSet::default(), Vec::new());
    let mut effort = Effort::default();
    for (site, statement) in sites(model, units) {
        let (steps, mut checker) = (own_steps(site), Checker { model, site, statement, faults });
        let mut has_alternatives = false;
        site.xpath
            .raw()
            .expr
            .walk(&mut |e| has_alternatives |= matches!(e, Expr::Or(_) | Expr::Union(_)));
        site.reach(&mut |event| {
            effort.count(&event);
            match event {
                Event::Step { step, from, to } => {
                    let Some(at) = steps.iter().position(|&own| std::ptr::eq(own, step)) else {
                        return;
                    };
                    let key: (Origin, usize) = (statement.origin(), at);
                    if to.is_empty() {
                        misses.extend(
                            checker.miss(step, from).map(|miss| (key, has_alternatives, miss)),
                        );
                    } else {
                        matched.insert(key);
                        checker.check_state(step, from, to);
                    }
                }
                Event::Compared { nodes, literal } => checker.check_comparison(nodes, literal),
                Event::Called { function, nodes, arguments } => {
                    checker.check_call(function, nodes, arguments)
                }
                Event::Values(_) | Event::Unknown | Event::Borrowed => {}
            }
        });
        if effort.is_spent(statement, faults) {
            break;
        }
    }
    // A grouping may offer one alternative for each place where it is used.
    misses.retain(|(key, has_alternatives, _)| !has_alternatives || !matched.contains(key));
    // And a fault that shows at each use is one fault.
    let mut reported = HashSet::default();
    faults.extend(
        misses.into_iter().filter(|(key, ..)| reported.insert(*key)).map(|(.., miss)| miss),
    );
}

struct Checker<'c, 'm, 'a> {
    model: Model<'m, 'a>,
    site: Site<'m>,
    statement: Stmt<'a>,
    faults: &'c mut Vec<Diagnostic>,
}

impl<'m> Checker<'_, 'm, '_> {
    /// The first place where the expression has `word` as a whole word.
    fn span(&self, word: &str) -> Span {
        let text = self.statement.argument();
        let is_inner = |c: char| c.is_alphanumeric() || "_-".contains(c);
        let mut places = text.match_indices(word);
        let whole = places.find(|(at, _)| {
            !text[..*at].ends_with(is_inner) && !text[at + word.len()..].starts_with(is_inner)
        });
        whole.map_or(self.statement.span(), |(_, part)| self.statement.span_within(part))
    }

    fn report(&mut self, code: Code, word: &str, message: String) -> &mut Diagnostic {
        let span = self.span(word);
        self.faults.report(code, span, message)
    }

    fn is_unknown(&self, module: ModuleId) -> bool {
        self.model.sources.linked.module(module).is_incomplete
    }

    /// The fault of a step that matches nothing, unless the schema cannot tell.
    fn miss(&self, step: &Step, from: &[Reached<'m>]) -> Option<Diagnostic> {
        let (sources, schema, at) = (self.model.sources, self.model.schema, from.first()?.node);
        let is_open = |node: Node<'_>| match node.kind() {
            NodeKind::Anydata | NodeKind::Anyxml => true,
            // What lies round a grouping depends on its user.
            NodeKind::Root if sources.absence(self.site.node) == Some(Absence::Unused) => true,
            _ => {
                sources.is_incomplete(node)
                    || node.extensions().any(|e| e.keyword() == "mount-point")
            }
        };
        if from.iter().any(|reached| is_open(reached.node)) {
            return None;
        }
        let place = if at.kind() == NodeKind::Root {
            "the root".into()
        } else {
            format!("`{}`", at.instance_name())
        };
        let mut fault = match (step.axis, &step.test) {
            (Axis::Attribute | Axis::Namespace, _) => return None,
            (_, NodeTest::Name(Some(module), _))
                if !module.of(schema).is_implemented() || self.is_unknown(*module) =>
            {
                return None;
            }
            (Axis::Child, NodeTest::Name(_, name)) => {
                let mut fault = Diagnostic::new(
                    Code::XPathNoMatch,
                    self.span(name),
                    format!("{place} has no child `{name}`"),
                );
                self.advise(&mut fault, at, name);
                fault
            }
            (_, NodeTest::Name(_, name)) => {
                let message = format!("no node `{name}` lies on this axis from {place}");
                Diagnostic::new(Code::XPathNoMatch, self.span(name), message)
            }
            (Axis::Parent, NodeTest::Node) => Diagnostic::new(
                Code::XPathNoMatch,
                self.statement.span(),
                "the path climbs above the root",
            ),
            _ => return None,
        };
        let uses = sources.brought_by(self.site.node).filter(|via| via.keyword() == Keyword::Uses);
        for uses in uses.take(5) {
            fault.label(uses.span(), "in the grouping as it is used here");
        }
        Some(fault)
    }

    fn advise(&self, fault: &mut Diagnostic, at: Node<'m>, name: &str) {
        let child_of = |parent: Node<'m>| parent.data_children().find(|child| child.name() == name);
        fault.suggest(name, at.data_children().map(Node::name));
        if let Some(child) = child_of(at) {
            fault.advise(format!(
                "`{name}` is in `{}`: give it that module's prefix",
                child.module().name()
            ));
        } else if at.data_parent().and_then(child_of).is_some() {
            fault.advise(format!("`{name}` is one level up: is a `../` missing?"));
        } else if let Some(between) = at.data_children().find(|&child| child_of(child).is_some()) {
            fault.advise(format!("`{name}` is one level down, in `{}`", between.name()));
        }
    }

    fn check_state(&mut self, step: &Step, from: &[Reached<'m>], to: &[Reached<'m>]) {
        let NodeTest::Name(_, name) = &step.test else { return };
        let is_state = |reached: &Reached<'_>| reached.node.is_state();
        if self.site.node.is_config() && to.iter().all(is_state) && !from.iter().any(is_state) {
            let message = format!(
                "a `{}` on configuration cannot see the state data `{name}`",
                self.statement.keyword_text()
            );
            let sources = self.model.sources;
            sources.label(
                self.report(Code::XPathState, name, message),
                to[0].node,
                "this is state data",
            );
        }
    }

    /// The types of the nodes; `None` if one of them is not known.
    fn types(&self, nodes: &[Reached<'m>]) -> Option<Vec<Type<'m>>> {
        let is_sound =
            |node: Node<'_>| node.ty().is_some_and(|ty| !self.model.types.is_faulty(ty.raw_id()));
        let types: Vec<_> = nodes.iter().flat_map(|reached| member_types(reached.node)).collect();
        let is_known = !nodes.is_empty()
            && nodes.iter().all(|reached| is_sound(reached.node))
            && types.iter().all(|ty| ty.builtin() != Builtin::Leafref);
        is_known.then_some(types)
    }

    fn check_comparison(&mut self, nodes: &[Reached<'m>], literal: &str) {
        // Comparing with the empty string is a common test for existence.
        let Some(types) = self.types(nodes).filter(|_| !literal.is_empty()) else { return };
        let (name, scope) = (nodes[0].node.name(), self.site.xpath.scope());
        let (identityrefs, others): (Vec<Type<'m>>, Vec<_>) =
            types.iter().partition(|ty| ty.builtin() == Builtin::Identityref);
        let accepts = |ty: &Type<'_>| match ty.builtin() {
            Builtin::Enumeration => has_item(*ty, literal),
            Builtin::Bits => literal.split_whitespace().all(|bit| has_item(*ty, bit)),
            Builtin::InstanceIdentifier => true,
            _ => ty.parse_in(literal, Notation::Module, scope).is_ok(),
        };
        if others.iter().any(accepts) {
            return;
        }
        if identityrefs.is_empty() {
            let items = types.iter().flat_map(|ty| &ty.raw().items).map(|item| item.name.as_str());
            let sources = self.model.sources;
            let fault = self.report(
                Code::XPathValue,
                literal,
                format!("`{name}` can never be `{literal}`"),
            );
            sources.label(fault.suggest(literal, items), nodes[0].node, "defined here");
        } else if let Some(identity) = self.identity(literal) {
            let fits = |ty: &Type<'_>| ty.bases().all(|base| identity.derived_from(base));
            if !identityrefs.iter().any(fits) {
                let message = format!(
                    "`{name}` can never be `{literal}`, which is not derived from its base"
                );
                self.report(Code::XPathIdentity, literal, message);
            }
        }
    }

    /// The identity that a literal names. That there is none is reported.
    fn identity(&mut self, literal: &str) -> Option<Identity<'m>> {
        let (schema, scope) = (self.model.schema, self.site.xpath.scope());
        let Reference { prefix, name, .. } = Reference::new(literal);
        let all =
            |module: ModuleId| module.of(schema).raw().identities.iter().map(|id| id.of(schema));
        let named = |module| all(module).find(|identity| identity.name() == name);
        let module = prefix.map_or(Some(scope.module), |prefix| scope.resolve(prefix));
        let is_lost =
            module.is_none() && prefix.and_then(|p| self.statement.owner.prefix(p)).is_some();
        let found = module.and_then(named);
        if found.is_some() || is_lost || module.is_some_and(|module| self.is_unknown(module)) {
            return found;
        }
        let message = match module {
            Some(module) => format!("`{}` defines no identity `{name}`", module.of(schema).name()),
            None => format!("the prefix of the identity `{literal}` is not declared"),
        };
        let written =
            |other: &str| prefix.map_or(other.into(), |prefix| format!("{prefix}:{other}"));
        let fault = self.report(Code::XPathIdentity, literal, message);
        fault.suggest(
            literal,
            module.into_iter().flat_map(all).map(|identity| written(identity.name())),
        );
        if let Some((prefix, _)) =
            scope.prefixes.iter().find(|&&(_, module)| named(module).is_some())
        {
            fault.advise(format!("did you mean `{prefix}:{name}`?"));
        }
        None
    }

    fn check_call(&mut self, function: Function, nodes: &[Reached<'m>], arguments: &[Expr]) {
        let literal = match arguments {
            [_, Expr::Literal(literal)] => Some(literal.as_str()),
            _ => None,
        };
        let types = self.types(nodes);
        let wanted = match (function, literal) {
            (Function::DerivedFrom | Function::DerivedFromOrSelf, _) => {
                literal.and_then(|literal| self.identity(literal));
                Builtin::Identityref
            }
            (Function::BitIsSet, _) => Builtin::Bits,
            (Function::EnumValue, _) => Builtin::Enumeration,
            (Function::Deref, _) => return self.check_deref(nodes),
            (Function::ReMatch, Some(pattern)) => {
                if let Err(error) = Regex::new(pattern) {
                    self.report(
                        Code::XPathValue,
                        pattern,
                        format!("`re-match()` gets no regular expression: {error}"),
                    );
                }
                return;
            }
            _ => return,
        };
        let is_inner = |reached: &Reached<'_>| {
            matches!(reached.node.kind(), NodeKind::Container | NodeKind::List)
        };
        let Some(types) =
            types.or((!nodes.is_empty() && nodes.iter().all(is_inner)).then(Vec::new))
        else {
            return;
        };
        let name = nodes[0].node.name();
        if types.iter().all(|ty| ty.builtin() != wanted) {
            let message = format!(
                "`{}()` needs a node of type {wanted}, which `{name}` is not",
                function.name()
            );
            self.report(Code::XPathType, function.name(), message);
        } else if let Some(bit) = literal
            .filter(|bit| wanted == Builtin::Bits && !types.iter().any(|&ty| has_item(ty, bit)))
        {
            let bits = types.iter().flat_map(|ty| &ty.raw().items).map(|item| item.name.as_str());
            self.report(Code::XPathValue, bit, format!("`{name}` has no bit `{bit}`"))
                .suggest(bit, bits);
        }
    }

    fn check_deref(&mut self, nodes: &[Reached<'m>]) {
        let is_plain = |reached: &Reached<'_>| {
            reached.node.ty().is_some_and(|ty| {
                !self.model.types.is_faulty(ty.raw_id())
                    && !matches!(
                        ty.builtin(),
                        Builtin::Leafref | Builtin::InstanceIdentifier | Builtin::Union
                    )
            })
        };
        if let Some(first) = nodes.first().filter(|_| nodes.iter().all(is_plain)) {
            let message = format!(
                "`deref()` needs a leafref or an instance-identifier, which `{}` is not",
                first.node.name()
            );
            self.report(Code::XPathType, "deref", message);
        }
    }
}

/// Whatever features are enabled.
fn has_item(ty: Type<'_>, name: &str) -> bool {
    ty.raw().items.iter().any(|item| item.name == name)
}
