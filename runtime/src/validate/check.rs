//! The constraints of RFC 7950 section 8.1, with the errors of its section 15.

use foldhash::HashMap;
use yang_schema::__private::lexical::JsonKind;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::XPathId;
use yang_schema::__private::xpath::Site;
use yang_schema::{Builtin, Node, NodeKind, Type, Value};

use super::unions::as_member;
use crate::base::error::{Error, ErrorInfo, ErrorTag};
use crate::base::stream::step;
use crate::tree::{Branch, Child};
use crate::xpath::analysis::references;
use crate::xpath::{Accessible, Instance, conditions, is_selected};

/// Which constraints are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Config,
    /// Those of state data too.
    All,
    /// Only the `when` of nodes that are there, and only in configuration.
    Conditions,
}

pub(super) struct Checker<'t> {
    pub(super) tree: Accessible<'t>,
    pub(super) scope: Scope,
    /// The node whose instance is checked without the data round it, if there is such a one.
    pub(super) alone: Option<Node<'t>>,
    /// Whether the data is a JSON document, where a number is never a string (RFC 7951 section 6.10).
    pub(super) is_json: bool,
    pub(super) errors: Vec<Error>,
    /// The nodes that are there though a `when` is false, each with its parent.
    pub(super) unwanted: Vec<(Instance<'t>, Node<'t>)>,
    pub(super) evaluated: u64,
}

fn failed(tag: ErrorTag, rule: &'static str, message: impl Into<String>) -> Error {
    Error::new(tag, message).with_rule(rule)
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl<'t> Checker<'t> {
    pub(super) fn new(tree: Accessible<'t>, scope: Scope) -> Self {
        Self {
            tree,
            scope,
            alone: None,
            is_json: false,
            errors: Vec::new(),
            unwanted: Vec::new(),
            evaluated: 0,
        }
    }

    pub(super) fn covers(&self, node: Node<'_>) -> bool {
        self.scope == Scope::All || !node.is_state()
    }

    fn can_judge(&self, site: Site<'_>) -> bool {
        self.alone.is_none_or(|alone| self.tree.analysis.expression(site).top >= alone.id())
    }

    fn report_child(&mut self, parent: &Instance<'t>, node: Node<'t>, error: Error) {
        self.errors.push(error.with_path(parent.path().join(step(node))));
    }

    /// Checks an instance and all that is in it.
    pub(super) fn instance(&mut self, instance: &Instance<'t>) {
        let (node, analysis) = (instance.node, self.tree.analysis);
        if analysis.facts(node).checks_instances {
            self.musts(instance);
            self.reference(instance);
        }
        let Some(branch) = instance.branch() else { return };
        for (child, held) in branch.iter(node) {
            if !analysis.facts(child).is_free_leaf || matches!(held, Child::Leaf(Value::Empty)) {
                self.child(instance, child);
            }
        }
        let links = analysis.facts(node).links();
        let absent = links
            .watched
            .iter()
            .map(|id| id.of(node.schema()))
            .filter(|&child| branch.get(child).is_none());
        absent.for_each(|child| self.child(instance, child));

        links.choices.iter().for_each(|choice| self.choice(instance, choice.of(node.schema())));
    }

    /// Checks whether a child may or must be there, and then each of its instances in full.
    pub(super) fn child(&mut self, parent: &Instance<'t>, node: Node<'t>) {
        let facts = self.tree.analysis.facts(node);
        if self.scope == Scope::Conditions && !facts.holds_conditions {
            return;
        }
        let existing = parent.branch().and_then(|branch| branch.existing(node));
        if !self.presence_of(parent, node, existing)
            || !(node.kind().holds_data() || facts.checks_instances)
        {
            return;
        }
        match existing.filter(|_| !facts.has_uniques) {
            Some(child) => parent.each(node, child, |instance| self.instance(&instance)),
            None => {
                let instances = self.instances(parent, node);
                instances.iter().for_each(|instance| self.instance(instance));
                self.uniques(node, &instances);
            }
        }
    }

    pub(super) fn instances(&self, parent: &Instance<'t>, node: Node<'t>) -> Vec<Instance<'t>> {
        let mut all = Vec::new();
        self.tree.each(parent, node, |instance| all.push(instance));
        all
    }

    /// The instances of `node` at or below `top`.
    pub(super) fn below(&self, top: &Instance<'t>, node: Node<'t>) -> Vec<Instance<'t>> {
        match node.data_parent().filter(|_| node != top.node) {
            Some(parent) => self
                .below(top, parent)
                .iter()
                .flat_map(|parent| self.instances(parent, node))
                .collect(),
            None => (node == top.node).then(|| top.clone()).into_iter().collect(),
        }
    }

    /// Whether each `when` of a node holds. `None` if one cannot be judged.
    fn conditions_hold(
        &mut self,
        parent: &Instance<'t>,
        node: Node<'t>,
    ) -> Option<Result<(), &'t str>> {
        let mut verdict = Some(Ok(()));
        for (owner, when) in conditions(node) {
            if !self.can_judge(Site::of_when(owner, when)) {
                verdict = None;
                continue;
            }
            self.evaluated += 1;
            if !self.tree.when(parent, owner, when) {
                return Some(Err(when.xpath().text()));
            }
        }
        verdict
    }

    /// Checks `when`, `mandatory` and the number of entries. Returns whether there is more to check.
    pub(super) fn presence(&mut self, parent: &Instance<'t>, node: Node<'t>) -> bool {
        self.presence_of(parent, node, parent.branch().and_then(|branch| branch.existing(node)))
    }

    fn presence_of(
        &mut self,
        parent: &Instance<'t>,
        node: Node<'t>,
        child: Option<&Child>,
    ) -> bool {
        let facts = self.tree.analysis.facts(node);
        let Some(child) = child else {
            return self.covers(node)
                && self.scope != Scope::Conditions
                && facts.matters_if_absent
                && self.absence(parent, node);
        };
        if !self.covers(node) {
            let error = failed(
                ErrorTag::InvalidValue,
                "RFC 7950 7.21.1",
                format!("`{}` is state data, which has no place in configuration", node.name()),
            );
            self.report_child(parent, node, error);
            return false;
        }
        if facts.has_conditions
            && let Some(Err(condition)) = self.conditions_hold(parent, node)
        {
            let error = failed(
                ErrorTag::UnknownElement,
                "RFC 7950 7.21.5",
                format!(
                    "`{}` cannot be here, as its condition is false: {}",
                    node.name(),
                    one_line(condition)
                ),
            );
            self.report_child(
                parent,
                node,
                error.with_info(ErrorInfo::BadElement(node.name().into())),
            );
            self.unwanted.push((parent.clone(), node));
            return false;
        }
        match child {
            _ if self.scope == Scope::Conditions => {}
            Child::List(entries) => self.count(parent, node, entries.len()),
            Child::LeafList(values) => self.count(parent, node, values.len()),
            // An edit's leaf that is to be removed has no value.
            Child::Leaf(value @ Value::Empty) => {
                node.ty()
                    .and_then(|ty| ty.check(value).err())
                    .into_iter()
                    .for_each(|error| self.report_child(parent, node, error.into()));
            }
            _ => {}
        }
        true
    }

    fn absence(&mut self, parent: &Instance<'t>, node: Node<'t>) -> bool {
        let branch = parent.branch().unwrap_or(Branch::empty());
        if !node.is_mandatory() && node.min_elements() == 0 {
            return conditions(node)
                .all(|(owner, when)| self.can_judge(Site::of_when(owner, when)));
        }
        if node.cases().all(|case| is_selected(branch, case))
            && self.conditions_hold(parent, node) == Some(Ok(()))
        {
            self.count(parent, node, 0);
            if node.is_mandatory() {
                self.evaluated += 1;
                let error = failed(
                    ErrorTag::DataMissing,
                    "RFC 7950 7.6.5",
                    format!("the mandatory {} `{}` is missing", node.kind(), node.name()),
                );
                self.report_child(
                    parent,
                    node,
                    error.with_info(ErrorInfo::BadElement(node.name().into())),
                );
            }
        }
        false
    }

    fn count(&mut self, parent: &Instance<'t>, node: Node<'t>, count: usize) {
        let (least, most) =
            (node.min_elements() as usize, node.max_elements().map(|most| most as usize));
        if least > 0 || most.is_some() {
            self.evaluated += 1;
        }
        let (app_tag, rule, limit) = match most {
            Some(most) if count > most => {
                ("too-many-elements", "RFC 7950 15.2", format!("at most {most}"))
            }
            _ if count < least => {
                ("too-few-elements", "RFC 7950 15.3", format!("at least {least}"))
            }
            _ => return,
        };
        let error = failed(
            ErrorTag::OperationFailed,
            rule,
            format!("`{}` takes {limit} entries, and has {count}", node.name()),
        );
        self.report_child(parent, node, error.with_app_tag(app_tag));
    }

    pub(super) fn choice(&mut self, parent: &Instance<'t>, choice: Node<'t>) {
        let branch = parent.branch().unwrap_or(Branch::empty());
        if !self.covers(choice) || self.scope == Scope::Conditions {
            return;
        }
        self.evaluated += 1;
        let mut selected = choice.children().filter(|&case| is_selected(branch, case));
        let error = match (selected.next(), selected.next()) {
            (Some(one), Some(other)) => {
                let message = format!(
                    "the choice `{}` has both the cases `{}` and `{}`",
                    choice.name(),
                    one.name(),
                    other.name()
                );
                failed(ErrorTag::BadElement, "RFC 7950 7.9", message)
                    .with_info(ErrorInfo::BadElement(other.name().into()))
            }
            (None, _)
                if choice.is_mandatory()
                    && choice.cases().all(|case| is_selected(branch, case))
                    && self.conditions_hold(parent, choice) == Some(Ok(())) =>
            {
                let cases: Vec<_> = choice.children().map(Node::name).collect();
                let message = format!(
                    "the mandatory choice `{}` needs one of its cases: {}",
                    choice.name(),
                    cases.join(", ")
                );
                failed(ErrorTag::DataMissing, "RFC 7950 15.6", message)
                    .with_app_tag("missing-choice")
                    .with_info(ErrorInfo::MissingChoice(choice.name().into()))
            }
            _ => return,
        };
        self.errors.push(error.with_path(parent.path()));
    }

    pub(super) fn musts(&mut self, instance: &Instance<'t>) {
        for must in instance.node.musts().filter(|_| self.scope != Scope::Conditions) {
            let site = Site::of_must(instance.node, must);
            self.evaluated += 1;
            if self.can_judge(site) && !self.tree.test(site, || instance.clone()) {
                let message = must.error_message().map_or_else(
                    || format!("this condition is false: {}", one_line(site.xpath.text())),
                    String::from,
                );
                let error = failed(ErrorTag::OperationFailed, "RFC 7950 7.5.3", message);
                self.errors.push(
                    error
                        .with_app_tag(must.error_app_tag().unwrap_or("must-violation"))
                        .with_path(instance.path()),
                );
            }
        }
    }

    /// Whether a `must` holds for one instance of `node` below `top`. If in doubt, it does not.
    pub(super) fn holds_for_first(
        &mut self,
        top: &Instance<'t>,
        node: Node<'t>,
        xpath: XPathId,
    ) -> bool {
        fn first<'t>(
            checker: &Checker<'t>,
            top: &Instance<'t>,
            node: Node<'t>,
        ) -> Option<Instance<'t>> {
            if node == top.node {
                return Some(top.clone());
            }
            let parent = first(checker, top, node.data_parent()?)?;
            match parent.branch()?.get(node).and_then(Child::as_entries) {
                Some(entries) => entries.iter().next().map(|entry| parent.entry(node, entry)),
                None => checker.instances(&parent, node).pop(),
            }
        }
        self.evaluated += 1;
        let must = node.musts().find(|must| must.xpath().raw_id() == xpath);
        must.zip(first(self, top, node))
            .is_some_and(|(must, one)| self.tree.test(Site::of_must(node, must), || one))
    }

    pub(super) fn reference(&mut self, instance: &Instance<'t>) {
        let refers =
            self.scope != Scope::Conditions && self.tree.analysis.facts(instance.node).refers;
        let (true, Some(ty), Some(value)) = (refers, instance.node.ty(), instance.value()) else {
            return;
        };
        self.evaluated += 1;
        if !self.has_target(instance, ty, value) {
            let paths: Vec<_> = references(ty)
                .iter()
                .filter_map(|ty| Some(one_line(ty.leafref()?.path().text())))
                .collect();
            let message = match paths[..] {
                [] => format!(
                    "there is no instance {value}{}",
                    if instance.node.is_config() { " in the configuration" } else { "" }
                ),
                _ => format!("there is no {:?} at {}", value.to_string(), paths.join(" or ")),
            };
            let error = failed(ErrorTag::DataMissing, "RFC 7950 15.5", message)
                .with_app_tag("instance-required");
            self.errors.push(error.with_path(instance.path()));
        }
    }

    pub(super) fn has_target(&self, from: &Instance<'t>, ty: Type<'t>, value: &Value) -> bool {
        match (ty.builtin(), ty.leafref()) {
            // A value whose leafref member has no target may still be one of a later member.
            (Builtin::Union, _) => ty.members().any(|member| {
                let kind = |value: &Value| JsonKind::of(value.builtin());
                as_member(member, value).is_some_and(|own| {
                    (!self.is_json || from.is_implicit || kind(&own) == kind(value))
                        && self.has_target(from, member, &own)
                })
            }),
            _ if !ty.requires_instance() => true,
            (_, Some(leafref)) => {
                let site = Site { xpath: leafref.path(), node: from.node, context: from.node };
                leafref.target().is_none()
                    || !self.can_judge(site)
                    || self.tree.has_leafref_target(from, leafref, value)
            }
            (_, None) => {
                let names_its_document = |alone: Node<'_>| {
                    let Value::InstanceIdentifier(path) = value else { return false };
                    alone.is_document()
                        && path.steps().first().is_some_and(|step| *step.name() == alone.qname())
                };
                self.alone.is_some_and(|alone| !names_its_document(alone))
                    || self
                        .tree
                        .identified(from, value)
                        .is_some_and(|target| !(from.node.is_config() && target.node.is_state()))
            }
        }
    }

    /// The leaves of an entry that a `unique` names, if it has them all.
    pub(super) fn unique_leaves(
        &self,
        entry: &Instance<'t>,
        leaves: impl Iterator<Item = Node<'t>>,
    ) -> Option<Vec<Instance<'t>>> {
        fn find<'t>(
            checker: &Checker<'t>,
            entry: &Instance<'t>,
            node: Node<'t>,
        ) -> Option<Instance<'t>> {
            if node == entry.node {
                Some(entry.clone())
            } else {
                checker.instances(&find(checker, entry, node.data_parent()?)?, node).pop()
            }
        }
        leaves.map(|leaf| find(self, entry, leaf).filter(|_| self.covers(leaf))).collect()
    }

    /// Checks the `unique` statements of a list among these entries.
    pub(super) fn uniques(&mut self, list: Node<'t>, entries: &[Instance<'t>]) {
        if list.kind() != NodeKind::List || self.scope == Scope::Conditions {
            return;
        }
        for leaves in list.uniques().map(Vec::from_iter) {
            let mut seen = HashMap::default();
            for entry in entries {
                self.evaluated += 1;
                let Some(found) = self.unique_leaves(entry, leaves.iter().copied()) else {
                    continue;
                };
                let first = *seen
                    .entry(found.iter().filter_map(Instance::value).collect::<Vec<_>>())
                    .or_insert(entry);
                if first != entry {
                    let names: Vec<_> =
                        leaves.iter().map(|leaf| format!("`{}`", leaf.name())).collect();
                    let message = format!(
                        "{} must be unique, but {} has the same",
                        names.join(" with "),
                        first.path()
                    );
                    let error = failed(ErrorTag::OperationFailed, "RFC 7950 15.1", message)
                        .with_app_tag("data-not-unique")
                        .with_path(entry.path());
                    self.errors.push(found.iter().fold(error, |error, leaf| {
                        error.with_info(ErrorInfo::NonUnique(leaf.path()))
                    }));
                }
            }
        }
    }
}
