//! New nodes and defaults that data of the old revision may not satisfy.

use yang_parser::__private::{Keyword, Report};
use yang_parser::Code;
use yang_schema::__private::xpath::Site;
use yang_schema::{Node, NodeKind};

use super::nodes::{children, describe, is_config, is_news};
use super::old_data::OldData;
use super::{Both, Comparison};

impl<'m> Comparison<'m, '_, '_> {
    /// `siblings` are the new children of one node.
    pub(super) fn added(&mut self, siblings: &[Node<'m>]) {
        let (sources, data) = (self.new.sources, OldData::without(siblings));
        // Each comes with whether old data is sure to meet the `when` conditions above it.
        let mut pending: Vec<_> = siblings.iter().map(|&node| (node, Some(true))).collect();
        while let Some((node, above)) = pending.pop() {
            // A new module may add mandatory nodes under a condition (RFC 7950 section 7.17).
            let is_allowed = node.whens().len() > 0 || is_config(self.new, node) == Some(false);
            if self.needs_new_feature(node)
                || self.is_new_module && is_allowed && sources.mandatory(node).is_some()
            {
                continue;
            }
            let exists = data.meets_whens(node, above);
            if node.is_non_presence_container() || is_default_case(node) {
                pending.extend(children(self.new, node).into_iter().map(|child| (child, exists)));
            } else if sources.mandatory(node).is_some() {
                let is_state = is_config(self.new, node) == Some(false);
                let code = if is_state { Code::AddedState } else { Code::AddedConstraint };
                let change = format!("the mandatory {} has been added", describe(self.new, node));
                self.report_added(code, node, change);
            } else {
                pending.extend(node.default_case().map(|case| (case, exists)));
            }
            self.implicit(node, &data, exists);
        }
    }

    /// A default makes a node exist where it did not.
    pub(super) fn added_default(&mut self, Both { old, new }: Both<Node<'m>>) {
        if old.defaults().is_empty() && !old.is_mandatory() && !new.defaults().is_empty() {
            let data = OldData::without(&[new]);
            self.implicit(new, &data, data.meets_whens(new, Some(true)));
            let list = new.ancestors().find(|above| above.kind() == NodeKind::List);
            if list.is_some_and(|list| list.uniques().flatten().any(|leaf| leaf == new)) {
                let name = describe(self.new, new);
                let change = format!(
                    "{name}: entries without it now share a default, which `unique` may forbid"
                );
                self.report_added(Code::ChangedCondition, new, change);
            }
        } else if let (None, Some(case)) = (old.default_case(), new.default_case())
            && old.children().any(|known| known.name() == case.name())
        {
            self.added(&[case]);
        }
    }

    fn needs_new_feature(&self, node: Node<'m>) -> bool {
        let (old, sources) = (self.old.schema, self.new.sources);
        let is_old = |module: &str, feature: &str| match old.module(module) {
            Some(module) => module.features().any(|(name, _)| name == feature),
            // A module that only the new revision imports may have had the feature for years.
            None => !self.is_new_module || module != node.module().name(),
        };
        !sources.formula(sources.properties(node, Keyword::IfFeature)).holds(is_old)
            && node.if_features().any(|condition| !condition.contains("not "))
    }

    /// The constraints of a node hold even where no client has written it (RFC 7950 7.5.3, 9.9).
    fn implicit(&mut self, node: Node<'m>, data: &OldData, exists: Option<bool>) {
        let is_implicit = node.is_non_presence_container() || !node.defaults().is_empty();
        if !is_implicit || exists == Some(false) || is_config(self.new, node) == Some(false) {
            return;
        }
        let musts =
            node.musts().map(|must| ("its `must`", data.satisfies(Site::of_must(node, must))));
        let reference = ("the reference that its default makes", data.has_target(node));
        for (what, holds) in musts.chain([reference]).filter(|(_, holds)| *holds != Some(true)) {
            let (code, verb) = match holds.and(exists) {
                Some(_) => (Code::AddedConstraint, "does not"),
                None => (Code::ChangedCondition, "may not"),
            };
            let name = describe(self.new, node);
            let change = format!(
                "{name}: it now exists without being written, and old data {verb} satisfy {what}"
            );
            self.report_added(code, node, change);
        }
    }

    fn report_added(&mut self, code: Code, node: Node<'m>, change: String) {
        if let Some(statement) = self.new.sources.statement(node)
            && is_news(self.new, node, code.name(), &mut self.reported)
        {
            self.changes.report(code, statement.span(), change);
        }
    }
}

pub(super) fn is_default_case(node: Node<'_>) -> bool {
    node.kind() == NodeKind::Case && node.parent().and_then(Node::default_case) == Some(node)
}
