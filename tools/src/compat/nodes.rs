//! The schema trees of two revisions, groupings and augments included.

use std::collections::BTreeSet;

use yang_parser::__private::{Absence, Keyword, Model, Report, Stmt};
use yang_parser::{Code, Diagnostic};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::{ModuleId, Origin};
use yang_schema::{Node, NodeKind, Status};

use super::{Both, Comparison, Subject, now_obsolete};

fn is_grouping(model: Model<'_, '_>, node: Node<'_>) -> bool {
    model.sources.statement(node).is_some_and(|statement| statement.keyword() == Keyword::Grouping)
}

pub(super) fn describe(model: Model<'_, '_>, node: Node<'_>) -> String {
    let top = std::iter::once(node).chain(node.ancestors()).filter(|n| n.parent().is_some()).last();
    match top.filter(|&top| is_grouping(model, top)) {
        Some(grouping) if grouping == node => format!("grouping `{}`", node.name()),
        Some(grouping) => {
            let (path, start) = (node.to_string(), grouping.to_string().len() + 1);
            format!(
                "{} `{}` of grouping `{}`",
                node.kind(),
                path.get(start..).unwrap_or(&path),
                grouping.name()
            )
        }
        None => format!("{} `{node}`", node.kind()),
    }
}

/// What makes a node the same one in another revision. Groupings and templates have names apart.
fn identity<'m>(model: Model<'m, '_>, node: Node<'m>) -> (&'m str, &'m str, bool, bool) {
    (node.module().name(), node.name(), node.kind() == NodeKind::YangData, is_grouping(model, node))
}

pub(super) fn children<'m>(model: Model<'m, '_>, node: Node<'m>) -> Vec<Node<'m>> {
    node.children()
        .filter(|&child| model.sources.absence(child) != Some(Absence::Deviation))
        .collect()
}

/// Whether it is configuration or state, also in a grouping; `None` where that means nothing.
pub(super) fn is_config(model: Model<'_, '_>, node: Node<'_>) -> Option<bool> {
    let lineage = || std::iter::once(node).chain(node.ancestors());
    let is_message =
        lineage().any(|above| above.kind().starts_message() && !is_grouping(model, above));
    (!is_message).then(|| lineage().all(|above| above.definition().config != Some(false)))
}

/// The nodes of other modules that a module's augments and deviations reach, with their ancestors.
fn reached(model: Model<'_, '_>, module: ModuleId) -> foldhash::HashSet<NodeId> {
    let is_deviated = |node: Node<'_>| model.sources.is_deviated_by(node, module);
    let is_added = |node: Node<'_>| {
        node.raw().module == module && node.parent().is_some_and(|p| p.raw().module != module)
    };
    let touched = model.schema.nodes().filter(|&node| is_added(node) || is_deviated(node));
    touched.flat_map(|node| std::iter::once(node).chain(node.ancestors())).map(Node::id).collect()
}

/// The other modules that a module augments or deviates.
pub(super) fn changed_modules<'m>(model: Model<'m, '_>, module: ModuleId) -> BTreeSet<&'m str> {
    let owners = reached(model, module).into_iter().map(|id| id.of(model.schema).raw().module);
    let others = owners.filter(|&owner| owner != module && owner != ModuleId::NONE);
    others.map(|owner| owner.of(model.schema).name()).collect()
}

/// Whether a node that has come or gone is news. Each place in the tree is, but not the grouping
/// that such a place has it from.
pub(super) fn is_news(
    model: Model<'_, '_>,
    node: Node<'_>,
    event: &str,
    reported: &mut foldhash::HashSet<(Origin, Origin, String)>,
) -> bool {
    let sources = model.sources;
    let Some(statement) = sources.statement(node) else { return false };
    let key = |grouping: Stmt<'_>| (statement.origin(), grouping.origin(), event.to_owned());
    let top = node.ancestors().find(|&above| is_grouping(model, above));
    let is_known =
        top.and_then(|top| sources.statement(top)).is_some_and(|g| reported.contains(&key(g)));
    let uses = sources.brought_by(node).filter(|via| via.keyword() == Keyword::Uses);
    reported.extend(uses.filter_map(|uses| sources.names.target(uses)).map(key));
    !is_known
}

impl<'m, 'o, 'n> Comparison<'m, 'o, 'n> {
    pub(super) fn trees(&mut self, module: Both<ModuleId>) {
        let reached =
            Both { old: reached(self.old, module.old), new: reached(self.new, module.new) };
        let mut pending = std::collections::VecDeque::from([Both {
            old: self.old.schema.root(),
            new: self.new.schema.root(),
        }]);
        // Groupings come last, so that a change is reported with a path that clients know.
        let mut groupings = Vec::new();
        while let Some(parent) = pending.pop_front().or_else(|| groupings.pop()) {
            let is_own = parent.old.raw().module == module.old;
            let is_deviated = self.old.sources.is_deviated_by(parent.old, module.old)
                || self.new.sources.is_deviated_by(parent.new, module.new);
            let here = self.subject(parent);
            if let Some(here) = here.as_ref().filter(|_| is_own || is_deviated) {
                self.node(here, parent);
            }
            let (old, new) = (children(self.old, parent.old), children(self.new, parent.new));
            let mut places: foldhash::HashMap<_, _> =
                new.iter().enumerate().map(|(at, &node)| (identity(self.new, node), at)).collect();
            let mut kept = Vec::new();
            for old in old {
                let matters = old.raw().module == module.old || reached.old.contains(&old.id());
                let Some(at) = places.remove(&identity(self.old, old)) else {
                    let all_new = parent.new.children().filter(|&n| reached.new.contains(&n.id()));
                    if matters
                        || all_new
                            .map(|n| identity(self.new, n))
                            .any(|n| n == identity(self.old, old))
                    {
                        self.report_removed(old, module.old);
                    }
                    continue;
                };
                let both = Both { old, new: new[at] };
                if old.kind() != both.new.kind() {
                    if let Some(subject) = self.subject(both).filter(|_| matters) {
                        self.report(
                            Code::ChangedType,
                            &subject,
                            Both { old: None, new: None },
                            format!("it is now a {}", both.new.kind()),
                        );
                    }
                } else if is_grouping(self.old, old) {
                    groupings.push(both);
                } else if matters || reached.new.contains(&both.new.id()) {
                    pending.push_back(both);
                    kept.extend((old.raw().module == module.old).then_some((at, both)));
                }
            }
            let added = places.into_values().collect::<BTreeSet<_>>().into_iter().map(|at| new[at]);
            self.added(&added.filter(|node| node.raw().module == module.new).collect::<Vec<_>>());
            self.order(&kept);
        }
    }

    fn subject(&self, node: Both<Node<'m>>) -> Option<Subject<'o, 'n>> {
        let (old, new) =
            (self.old.sources.statement(node.old)?, self.new.sources.statement(node.new)?);
        Some(Subject { name: describe(self.old, node.old), old, new })
    }

    /// Where the target of an augment is gone, what is lost is the module's own nodes below it.
    fn report_removed(&mut self, node: Node<'m>, module: ModuleId) {
        let (model, mut pending, mut lost) = (self.old, vec![node], Vec::new());
        while let Some(node) = pending.pop() {
            if node.raw().module == module {
                lost.push(node)
            } else {
                pending.extend(children(model, node))
            }
        }
        let is_deviated = lost.is_empty()
            && self.new.schema.module(node.module().name()).is_some_and(|m| m.is_implemented());
        for node in lost.into_iter().chain(is_deviated.then_some(node)) {
            let Some(statement) = model.sources.statement(node) else { continue };
            if is_news(model, node, "gone", &mut self.reported) {
                self.removals(model.sources.status(node).max(statement.status())).report(
                    Code::RemovedDefinition,
                    statement.span(),
                    format!("the {} is gone", describe(model, node)),
                );
            }
        }
    }

    /// `kept` has the siblings of both revisions in their old order, with their new places.
    fn order(&mut self, kept: &[(usize, Both<Node<'m>>)]) {
        // The order of files and of augments is not one of substatements.
        let written_in = |model: Model<'_, '_>, node: Node<'_>| {
            let outer: Vec<_> = node
                .parent()
                .into_iter()
                .flat_map(|parent| model.sources.brought_by(parent))
                .collect();
            let via = model.sources.brought_by(node).filter(|via| !outer.contains(via)).last();
            let statement = via.or(model.sources.statement(node))?;
            if statement.keyword() == Keyword::Augment {
                Some(statement)
            } else {
                statement.parent()
            }
            .map(Stmt::origin)
        };
        let mut latest = foldhash::HashMap::default();
        for &(at, node) in kept
            .iter()
            .filter(|(_, node)| node.old.kind().is_data() || node.old.kind() == NodeKind::Choice)
        {
            let key = (written_in(self.old, node.old), written_in(self.new, node.new));
            if let Some((_, before)) =
                latest.insert(key, (at, node.old)).filter(|&(place, _)| place > at)
                && let Some(subject) = self.subject(node)
            {
                let change = format!("it now comes before `{}`", before.name());
                self.report(Code::ChangedOrder, &subject, Both { old: None, new: None }, change);
            }
        }
    }

    fn all(&self, node: Both<Node<'m>>, keyword: Keyword) -> Both<Vec<Stmt<'o>>, Vec<Stmt<'n>>> {
        let (old, new) = (self.old.sources, self.new.sources);
        Both {
            old: old.properties(node.old, keyword).collect(),
            new: new.properties(node.new, keyword).collect(),
        }
    }

    fn node(&mut self, subject: &Subject<'o, 'n>, node: Both<Node<'m>>) {
        let Both { old, new } = node;
        let (old_sources, new_sources) = (self.old.sources, self.new.sources);
        let place = |keyword| Both {
            old: old_sources.property(old, keyword),
            new: new_sources.property(new, keyword),
        };
        for (code, keyword, change) in self.changed_properties(node) {
            self.report(code, subject, place(keyword), change);
        }
        // A status that an ancestor still gives has not been withdrawn.
        let status = if is_grouping(self.old, old) {
            Both { old: subject.old.status(), new: subject.new.status() }
        } else {
            Both { old: old.status(), new: new_sources.status(new) }
        };
        self.status(subject, status);
        let was = old_sources.status(old).max(subject.old.status());
        self.obsolescence(subject, Both { old: was, new: new.status().max(subject.new.status()) });
        self.node_features(subject, node);
        self.conditions(subject, node);
        self.added_default(node);
        let Some(types) = old.ty().zip(new.ty()).map(|(old, new)| Both { old, new }) else {
            return;
        };
        self.types(subject, place(Keyword::Type), types);
        self.units(subject, Both { old: old.units(), new: new.units() });
        let mut defaults = self.all(node, Keyword::Default);
        if defaults.old.is_empty() && !old.defaults().is_empty() {
            defaults.old.extend(self.old.types.default_of(types.old.raw_id()));
        }
        if defaults.new.is_empty() && !new.defaults().is_empty() {
            defaults.new.extend(self.new.types.default_of(types.new.raw_id()));
        }
        if !old.is_key() {
            self.defaults(subject, types, defaults);
        }
    }

    fn changed_properties(
        &self,
        Both { old, new }: Both<Node<'m>>,
    ) -> Vec<(Code, Keyword, String)> {
        use Code::{AddedConstraint, ChangedProperty};
        let mut changes = Vec::new();
        let mut note = |holds: bool, code, keyword, change: &dyn Fn() -> String| {
            changes.extend(holds.then(|| (code, keyword, change())));
        };
        let config =
            |old: Node<'m>, new: Node<'m>| is_config(self.old, old).zip(is_config(self.new, new));
        let is_inherited =
            old.parent().zip(new.parent()).is_some_and(|(o, n)| config(o, n) == config(old, new));
        let (was_config, is_config) =
            config(old, new).filter(|_| !is_inherited).unwrap_or_default();
        note(was_config && !is_config, ChangedProperty, Keyword::Config, &|| {
            "it is no longer configuration".into()
        });
        let is_required = !was_config && is_config && self.new.sources.mandatory(new).is_some();
        note(is_required, AddedConstraint, Keyword::Config, &|| {
            "it was state, and is now mandatory configuration".into()
        });
        note(
            new.is_mandatory() && !old.is_mandatory() && !old.is_key(),
            AddedConstraint,
            Keyword::Mandatory,
            &|| "it is now mandatory".into(),
        );
        note(
            new.min_elements() > old.min_elements(),
            AddedConstraint,
            Keyword::MinElements,
            &|| {
                format!(
                    "min-elements has risen from {} to {}",
                    old.min_elements(),
                    new.min_elements()
                )
            },
        );
        let most = |node: Node<'_>| node.max_elements().map_or(u64::MAX, u64::from);
        note(most(new) < most(old), AddedConstraint, Keyword::MaxElements, &|| {
            format!("max-elements has fallen to {}", most(new))
        });
        note(
            old.presence().is_some() != new.presence().is_some(),
            ChangedProperty,
            Keyword::Presence,
            &|| {
                format!(
                    "it is {} a presence container",
                    if new.presence().is_some() { "now" } else { "no longer" }
                )
            },
        );
        note(
            old.is_ordered_by_user() != new.is_ordered_by_user(),
            ChangedProperty,
            Keyword::OrderedBy,
            &|| {
                format!(
                    "it is now ordered by the {}",
                    if new.is_ordered_by_user() { "user" } else { "system" }
                )
            },
        );
        let keys = |list: Node<'_>| list.keys().map(Node::name).collect::<Vec<_>>().join(" ");
        note(keys(old) != keys(new), ChangedProperty, Keyword::Key, &|| {
            format!("its key was `{}`, and is `{}`", keys(old), keys(new))
        });
        let uniques = |list: Node<'_>| -> Vec<BTreeSet<String>> {
            list.uniques().map(|leaves| leaves.map(|leaf| leaf.to_string()).collect()).collect()
        };
        let is_new =
            |unique: &BTreeSet<_>| !uniques(old).iter().any(|known| known.is_subset(unique));
        note(uniques(new).iter().any(is_new), AddedConstraint, Keyword::Unique, &|| {
            "it has a new `unique`".into()
        });
        let case = |choice: Node<'m>| choice.default_case().map(Node::name);
        note(
            case(old).is_some() && case(old) != case(new),
            ChangedProperty,
            Keyword::Default,
            &|| "its default case has changed".into(),
        );
        changes
    }

    /// A condition may move between a node and its ancestors, so those of the ancestors count too.
    fn node_features(&mut self, subject: &Subject<'o, 'n>, node: Both<Node<'m>>) {
        fn inherited<'a>(model: Model<'_, 'a>, node: Node<'_>) -> Vec<Stmt<'a>> {
            let lineage = std::iter::once(node).chain(node.ancestors());
            lineage.flat_map(|node| model.sources.properties(node, Keyword::IfFeature)).collect()
        }
        let own = self.all(node, Keyword::IfFeature);
        if own.old.is_empty() && own.new.is_empty() {
            return;
        }
        self.features(subject, Both { old: inherited(self.old, node.old), new: own.new });
        let (old, new) = (self.old.sources, self.new.sources);
        let now = new.with_dependencies(new.formula(inherited(self.new, node.new)));
        let dropped =
            own.old.into_iter().find(|&was| now.implies(&old.formula([was])) == Some(false));
        if let Some(dropped) = dropped.filter(|_| new.mandatory(node.new).is_some()) {
            let change =
                format!("it is mandatory, and no longer depends on `{}`", dropped.argument());
            self.report(
                Code::AddedConstraint,
                subject,
                Both { old: Some(dropped), new: None },
                change,
            );
        }
    }

    pub(super) fn features(
        &mut self,
        subject: &Subject<'o, 'n>,
        conditions: Both<Vec<Stmt<'o>>, Vec<Stmt<'n>>>,
    ) {
        let (old, new) = (self.old.sources, self.new.sources);
        if conditions.new.is_empty() {
            return;
        }
        let before = old.with_dependencies(old.formula(conditions.old));
        for condition in conditions.new {
            let (code, verb) = match before.implies(&new.formula([condition])) {
                Some(true) => continue,
                Some(false) => (Code::AddedConstraint, "now depends"),
                None => (Code::ChangedCondition, "may newly depend"),
            };
            let change = format!("it {verb} on the feature `{}`", condition.argument());
            self.report(code, subject, Both { old: None, new: Some(condition) }, change);
        }
    }

    /// Where the removal of something with this status is reported.
    pub(super) fn removals(&mut self, status: Status) -> &mut Vec<Diagnostic> {
        if status == Status::Obsolete { &mut self.retired } else { &mut self.changes }
    }

    pub(super) fn obsolescence(&mut self, subject: &Subject<'o, 'n>, status: Both<Status>) {
        let key = (subject.old.origin(), subject.new.origin(), "obsolete".to_owned());
        if status.old < status.new && status.new == Status::Obsolete && self.reported.insert(key) {
            let place = subject.new.find(Keyword::Status).unwrap_or(subject.new);
            let message = format!("{}: it {}", subject.name, now_obsolete(status.old));
            self.obsoleted.report(Code::ChangedProperty, place.span(), message);
        }
    }

    pub(super) fn status(&mut self, subject: &Subject<'o, 'n>, Both { old, new }: Both<Status>) {
        if new < old {
            self.report(
                Code::ChangedProperty,
                subject,
                subject.find(Keyword::Status),
                format!("it was {old}, and is {new} again"),
            );
        }
    }
}
