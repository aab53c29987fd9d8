//! `key` and `unique` (RFC 7950 sections 7.8.2 and 7.8.3).

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{Builtin, Node, NodeKind, Type, YangVersion};

use super::{Absence, Resolved, Sources, Stmt};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::argument::{Reference, schema_nodeid};
use crate::syntax::{Keyword, grammar};

impl Resolved<'_> {
    pub(super) fn check_lists(&mut self) {
        let mut uniques = Vec::new();
        for list in self.schema.nodes().filter(|node| node.kind() == NodeKind::List) {
            match self.sources.property(list, Keyword::Key) {
                Some(key) => self.sources.check_keys(list, key, self.faults),
                None if list.is_config() && self.sources.is_possible(list) => {
                    let message =
                        format!("the list `{}` is configuration, so it needs a key", list.name());
                    self.sources.report(self.faults, Code::MissingKey, list, None, message);
                }
                None => {}
            }
            // A list that stays cannot do without its keys, whatever would remove them.
            for key in list.keys() {
                self.sources.absence[key.id().index()] = self.sources.absence(list);
            }
            let statements = self.sources.properties(list, Keyword::Unique);
            let resolved: Vec<_> =
                statements.filter_map(|u| self.sources.unique(list, u, self.faults)).collect();
            if !resolved.is_empty() {
                uniques.push((list.id(), resolved));
            }
        }
        for (list, resolved) in uniques {
            self.set_apart(list).details_mut().uniques = resolved.into();
        }
    }
}

impl<'a> Sources<'a> {
    fn check_keys(&self, list: Node<'_>, key: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
        let mut seen = Vec::new();
        for Reference { text, prefix, name } in
            key.argument().split_ascii_whitespace().map(Reference::new)
        {
            let span = || key.span_within(text);
            // The grammar has reported a malformed name.
            if !Reference::new(text).is_well_formed() {
                continue;
            }
            if key.module_for(prefix, faults).is_some_and(|module| module != key.owner.module) {
                faults.report(
                    Code::IrregularKey,
                    span(),
                    format!("`{text}` is not in the list's module"),
                );
            }
            match list.child(list.module(), name) {
                Some(_) if seen.contains(&name) => {
                    faults.report(
                        Code::IrregularKey,
                        span(),
                        format!("the key names `{name}` twice"),
                    );
                }
                Some(leaf) if leaf.kind() == NodeKind::Leaf => {
                    self.check_key_leaf(list, leaf, key, faults)
                }
                Some(other) => {
                    let message = format!("the key `{name}` is a {}, not a leaf", other.kind());
                    self.label(
                        faults.report(Code::InvalidKey, span(), message),
                        other,
                        "defined here",
                    );
                }
                None if self.lacks_children(list) => {}
                None => {
                    let message = format!("the list `{}` has no child leaf `{name}`", list.name());
                    faults
                        .report(Code::InvalidKey, span(), message)
                        .suggest(name, list.children().map(Node::name));
                }
            }
            seen.push(name);
        }
    }

    fn check_key_leaf(
        &self,
        list: Node<'_>,
        leaf: Node<'_>,
        key: Stmt<'a>,
        faults: &mut Vec<Diagnostic>,
    ) {
        self.check_status(list, leaf, key, faults);
        let mut report = |place, fault: &str| {
            let message = format!("the key leaf `{}` {fault}", leaf.name());
            self.report(faults, Code::IrregularKey, leaf, place, message)
                .label(key.span(), "the key");
        };
        if leaf.is_config() != list.is_config() && self.is_possible(leaf) {
            report(
                self.property(leaf, Keyword::Config),
                "has to have the `config` value of its list",
            );
        }
        if self.absence(leaf) == Some(Absence::Deviation) && self.is_possible(list) {
            report(self.removed_by(leaf), "cannot be removed from a list that stays");
        }
        if key.owner.version != YangVersion::V1 {
            for keyword in [Keyword::When, Keyword::IfFeature] {
                if let Some(condition) = self.property(leaf, keyword) {
                    report(Some(condition), &format!("cannot depend on `{}`", keyword.name()));
                }
            }
        } else if leaf.ty().map(Type::builtin) == Some(Builtin::Empty) {
            let ty = self.property(leaf, Keyword::Type).unwrap_or(key);
            grammar::needs_1_1(ty, "a key of type empty", faults).label(key.span(), "the key");
        }
    }

    /// A `key` or `unique` is a reference in the sense of RFC 7950 section 7.21.2.
    fn check_status(
        &self,
        list: Node<'_>,
        leaf: Node<'_>,
        by: Stmt<'a>,
        faults: &mut Vec<Diagnostic>,
    ) {
        let (own, status) = (self.status(list), self.status(leaf));
        if own < status && self.statement(leaf).is_some_and(|s| s.owner.module == by.owner.module) {
            let message = format!(
                "a {own} list's `{}` names the {status} leaf `{}`",
                by.keyword_text(),
                leaf.name()
            );
            self.label(
                faults.report(Code::StatusConflict, by.span(), message),
                leaf,
                "defined here",
            );
        }
    }

    fn unique(
        &self,
        list: Node<'_>,
        unique: Stmt<'a>,
        faults: &mut Vec<Diagnostic>,
    ) -> Option<Vec<NodeId>> {
        let paths = unique.argument().split_ascii_whitespace();
        let leaves: Vec<_> =
            paths.map(|path| self.unique_leaf(list, unique, path, faults)).collect();
        let leaves: Vec<_> = leaves.into_iter().collect::<Option<_>>()?;
        leaves.iter().for_each(|&leaf| self.check_status(list, leaf, unique, faults));
        if leaves.iter().any(|leaf| leaf.is_config()) && leaves.iter().any(|leaf| leaf.is_state()) {
            let message = "the leaves of a `unique` are either all configuration or all state";
            let fault = self.report(faults, Code::MixedUnique, list, Some(unique), message);
            for &leaf in &leaves {
                self.label(fault, leaf, if leaf.is_config() { "configuration" } else { "state" });
            }
        }
        Some(leaves.into_iter().map(Node::id).collect())
    }

    fn unique_leaf<'s>(
        &self,
        list: Node<'s>,
        unique: Stmt<'a>,
        path: &'a str,
        faults: &mut Vec<Diagnostic>,
    ) -> Option<Node<'s>> {
        // The grammar has reported a malformed path.
        if path.starts_with('/') || !schema_nodeid(path).all(Reference::is_well_formed) {
            return None;
        }
        let mut at = list;
        for step in schema_nodeid(path) {
            let module = self.linked.module(unique.module_for(step.prefix, faults)?).principal;
            let module =
                if step.prefix.is_some() { module.of(list.schema()) } else { list.module() };
            // In a grouping the module's own prefix means the module that uses the grouping.
            let is_own = module.raw_id() == self.linked.module(unique.owner.module).principal;
            let child = at
                .child(module, step.name)
                .or_else(|| at.child(list.module(), step.name).filter(|_| is_own));
            let message = match child {
                Some(_) if at != list && at.kind() == NodeKind::List => {
                    format!("`unique` cannot reach into the nested list `{}`", at.name())
                }
                Some(child) => {
                    at = child;
                    continue;
                }
                None if self.lacks_children(at) => return None,
                None => format!("`{}` has no child `{}`", at.name(), step.text),
            };
            (faults.report(Code::InvalidUnique, unique.span_within(step.text), message))
                .suggest(step.name, at.children().map(Node::name));
            return None;
        }
        if at.kind() != NodeKind::Leaf {
            let message = format!("`{path}` is a {}, not a leaf", at.kind());
            self.label(
                faults.report(Code::InvalidUnique, unique.span_within(path), message),
                at,
                "defined here",
            );
            return None;
        }
        Some(at)
    }
}
