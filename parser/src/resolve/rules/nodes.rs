//! The rules on where a node may stand and what it may be called.

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{ModuleId, Name};
use yang_schema::{Node, NodeKind, Schema, YangVersion};

use super::{Absence, Sources, is_choice_or_case};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::Keyword;

pub(super) fn check(schema: &Schema, sources: &Sources<'_>, faults: &mut Vec<Diagnostic>) {
    let mut siblings = Vec::new();
    for node in schema.nodes() {
        if node.kind() != NodeKind::Case && node.children().len() > 0 {
            check_names(node, sources, &mut siblings, faults);
        }
        check_placement(node, sources, faults);
        if node.definition().config == Some(true) && is_below_state(node, sources) {
            let message = format!("`{}` cannot be configuration below state data", node.name());
            let fault = sources.report(
                faults,
                Code::ConfigUnderState,
                node,
                sources.property(node, Keyword::Config),
                message,
            );
            if let Some(config) =
                node.ancestors().find_map(|above| sources.property(above, Keyword::Config))
            {
                fault.label(config.span(), "state data from here down");
            }
        }
        if let Some(most) = node.max_elements().filter(|&most| most < node.min_elements()) {
            let message =
                format!("min-elements {} exceeds max-elements {most}", node.min_elements());
            let mut bounds =
                [Keyword::MinElements, Keyword::MaxElements].map(|k| sources.property(node, k));
            bounds.sort_by_key(|bound| !bound.is_some_and(super::defaults::is_amendment));
            let fault = sources.report(faults, Code::InvalidElements, node, bounds[0], message);
            if let Some(other) = bounds[1] {
                fault.label(other.span(), "the other bound");
            }
        }
        if node.kind() == NodeKind::YangData && sources.is_possible(node) && !is_one_container(node)
        {
            sources.report(
                faults,
                Code::InvalidExtension,
                node,
                None,
                "yang-data has to hold exactly one container",
            );
        }
    }
    check_augments(schema, sources, faults);
}

fn is_below_state(node: Node<'_>, sources: &Sources<'_>) -> bool {
    if sources.absence(node) != Some(Absence::Unused) {
        return node.is_state() && sources.is_possible(node);
    }
    // A grouping on its own is laid out as a template, in which no node is state.
    let inside = || node.ancestors().take_while(|above| above.kind() != NodeKind::YangData);
    inside().all(|above| !above.kind().starts_message())
        && inside().any(|above| above.definition().config == Some(false))
}

fn is_one_container(node: Node<'_>) -> bool {
    match (node.kind(), node.children().len()) {
        (NodeKind::Container, _) => true,
        (NodeKind::Choice, _) | (NodeKind::YangData | NodeKind::Case, 1) => {
            node.children().all(is_one_container)
        }
        _ => false,
    }
}

/// Data nodes, choices, operations and notifications share the namespace of their data parent;
/// cases have that of their choice (RFC 7950 section 6.2.1).
fn check_names<'s>(
    parent: Node<'s>,
    sources: &Sources<'_>,
    siblings: &mut Vec<Node<'s>>,
    faults: &mut Vec<Diagnostic>,
) {
    fn gather<'s>(node: Node<'s>, siblings: &mut Vec<Node<'s>>) {
        for child in node.children() {
            if child.kind() != NodeKind::Case {
                siblings.push(child);
            }
            if is_choice_or_case(child) {
                gather(child, siblings);
            }
        }
    }
    siblings.clear();
    match parent.kind() {
        NodeKind::Choice => siblings.extend(parent.children()),
        _ => gather(parent, siblings),
    }
    if parent.kind() == NodeKind::Root {
        siblings.retain(|&node| sources.absence(node) != Some(Absence::Unused));
    }
    let key = |node: &Node<'s>| -> (ModuleId, Name, bool) {
        (node.raw().module, node.definition().name, node.kind() == NodeKind::YangData)
    };
    // Choices come last, so that none stands between two data nodes of one name.
    let is_choice = |node: &Node<'s>| node.kind() == NodeKind::Choice;
    siblings.sort_unstable_by_key(|node| (key(node), is_choice(node), sources.draft_id(*node)));
    for pair in siblings.windows(2).filter(|pair| key(&pair[0]) == key(&pair[1])) {
        let [first, again] = match sources.draft_id(pair[0]) < sources.draft_id(pair[1]) {
            true => [pair[0], pair[1]],
            false => [pair[1], pair[0]],
        };
        // Two shorthand cases clash through their nodes, which is reported.
        if parent.kind() == NodeKind::Choice
            && pair.iter().all(|&case| sources.draft(case).is_implicit)
        {
            continue;
        }
        // The fault lies with the outermost `uses` that only the second came through.
        let shared: Vec<_> = sources.tree.brought_by(sources.draft_id(first)).collect();
        let brought_by = sources.tree.brought_by(sources.draft_id(again));
        let uses =
            brought_by.filter(|via| via.keyword() == Keyword::Uses && !shared.contains(via)).last();
        let Some(place) = uses.or(sources.statement(again)) else { continue };
        let message = format!("there is a {} `{}` here already", first.kind(), first.name());
        let code =
            if pair.iter().any(is_choice) { Code::DuplicateChoice } else { Code::DuplicateNode };
        let fault = faults.report(code, place.span(), message);
        if uses.is_some() {
            sources.label(fault, again, "the second");
        }
        sources.label(fault, first, "the first");
        sources.tree.label_uses(sources.draft_id(first), fault);
    }
}

/// The ancestor that keeps an action or notification from standing where it does, and that place
/// in words (RFC 7950 sections 7.15 and 7.16).
pub(super) fn misplacement<'s>(
    node: Node<'s>,
    is_unused: impl Fn(Node<'s>) -> bool,
) -> Option<(Node<'s>, String)> {
    if !matches!(node.kind(), NodeKind::Action | NodeKind::Notification) {
        return None;
    }
    node.ancestors().enumerate().find_map(|(height, above)| match above.kind() {
        _ if is_unused(above) => None,
        NodeKind::Root if height == 0 && node.kind() == NodeKind::Action => {
            Some((above, "at the top level".into()))
        }
        NodeKind::Case if height == 0 => Some((above, "directly in a case".into())),
        NodeKind::List if above.keys().len() == 0 => {
            Some((above, "below a list without a key".into()))
        }
        kind if kind.starts_message() => {
            Some((above, format!("inside the {kind} `{}`", above.name())))
        }
        _ => None,
    })
}

fn check_placement(node: Node<'_>, sources: &Sources<'_>, faults: &mut Vec<Diagnostic>) {
    let is_unused = |above| sources.draft(above).absence == Some(Absence::Unused);
    let Some((above, place)) = misplacement(node, is_unused) else { return };
    // In a grouping the node is fine; it is the `uses` inside `above` that puts it here.
    let outer: Vec<_> = sources.tree.brought_by(sources.draft_id(above)).collect();
    let uses = sources
        .tree
        .brought_by(sources.draft_id(node))
        .filter(|v| v.keyword() == Keyword::Uses && !outer.contains(v))
        .last();
    let Some(statement) = uses.or(sources.statement(node)) else { return };
    let message = format!("the {} `{}` cannot stand {place}", node.kind(), node.name());
    let fault = faults.report(Code::MisplacedOperation, statement.span(), message);
    if uses.is_some() {
        sources.label(fault, node, "defined here");
    }
}

/// RFC 7950 section 7.17, and the stricter RFC 6020 section 7.15.
fn check_augments(schema: &Schema, sources: &Sources<'_>, faults: &mut Vec<Diagnostic>) {
    for (statement, target, added) in sources.augments(schema) {
        let is_1_1 = statement.owner.version != YangVersion::V1;
        if target.raw().module == statement.owner.module || statement.keyword() != Keyword::Augment
        {
            continue;
        }
        let each = added.into_iter().filter(|added| !is_1_1 || added.whens().len() == 0);
        let each = each.flat_map(|added| {
            sources.all_mandatory(added).into_iter().map(move |found| (added, found))
        });
        for (added, found) in each.filter(|(_, found)| !is_1_1 || found.is_config()) {
            let message = format!(
                "this augment adds the mandatory node `{}` to another module",
                found.name()
            );
            let uses =
                sources.brought_by(added).filter(|via| via.keyword() == Keyword::Uses).last();
            let place = uses.or(sources.statement(added)).unwrap_or(statement);
            let fault = faults.report(Code::MandatoryAugment, place.span(), message);
            fault.label(statement.span(), "the augment");
            sources.label(fault, found, "this is mandatory");
            fault.advise(if is_1_1 {
                "make the augment conditional with `when`"
            } else {
                "YANG 1.1 allows it with a `when`"
            });
        }
    }
}
