//! The guidelines that the schema tree shows.

use yang_parser::__private::{Keyword, Model, Report, Stmt};
use yang_parser::{Code, Diagnostic};
use yang_schema::{Builtin, Node, NodeKind, Status, YangVersion};

pub(super) fn check(model: Model<'_, '_>, faults: &mut Vec<Diagnostic>) {
    let sources = model.sources;
    for node in model.schema.nodes() {
        let mut report = |code, keyword: Option<Keyword>, message: String| {
            let place = keyword.and_then(|keyword| sources.property(node, keyword));
            sources.report(faults, code, node, place, message);
        };
        let (name, builtin) = (node.name(), node.ty().map(|ty| ty.builtin()));
        let is_top_level = node.parent().is_some_and(|parent| parent.kind() == NodeKind::Root);
        if is_top_level && node.is_config() && sources.mandatory(node).is_some_and(Node::is_config)
        {
            report(
                Code::IetfMandatory,
                None,
                format!("`{name}` makes an empty datastore invalid, as it is mandatory"),
            );
        }
        // A grouping may have them in another order.
        let is_inline =
            |key| sources.statement(key).and_then(Stmt::parent) == sources.statement(node);
        if !node.keys().zip(node.children()).all(|(key, child)| key == child)
            && node.keys().all(is_inline)
        {
            report(
                Code::IetfOrder,
                Some(Keyword::Key),
                format!("`{name}` should define its keys first, in this order"),
            );
        }
        if builtin == Some(Builtin::Empty) && (node.is_key() || node.kind() == NodeKind::LeafList) {
            let message = "type empty makes no sense in a key or a leaf-list (section 4.11.5)";
            report(Code::IetfConstruct, Some(Keyword::Type), message.into());
        }
        if node.is_key() && node.whens().len() > 0 {
            report(
                Code::IetfConstruct,
                Some(Keyword::When),
                "a key should have no `when` (section 4.5)".into(),
            );
        }
        if let Some(condition) = feature_of_key_alone(model, node) {
            let message = "a key may depend only on the features of its list (section 4.5)";
            faults.report(Code::IetfConstruct, condition.span(), message);
        }
        if super::xpath::holds_identities(node) {
            for default in sources.properties(node, Keyword::Default) {
                super::statements::check_default_identity(default, faults);
            }
        }
        check_twin(model, node, faults);
    }
    for (augment, target, _) in sources.augments(model.schema) {
        let is_inline = sources.brought_by(target).next().is_none()
            && sources.statement(target).is_some_and(|s| s.owner.index == augment.owner.index);
        if is_inline {
            let message =
                "the target is in this file, so the nodes can be defined there (section 4.19)";
            faults.report(Code::IetfConstruct, augment.span(), message);
        }
        let is_twin = |node: Node<'_>| twin_of(node).is_some();
        if augment.status() == Status::Current
            && std::iter::once(target).chain(target.ancestors()).any(is_twin)
        {
            faults
                .report(
                    Code::IetfStateTree,
                    augment.span(),
                    "this augments a state tree that repeats configuration",
                )
                .advise("augment the configuration tree with `config false` nodes");
        }
    }
}

/// In YANG 1.1 a key has no `if-feature` at all, which the compiler sees to.
fn feature_of_key_alone<'a>(model: Model<'_, 'a>, node: Node<'_>) -> Option<Stmt<'a>> {
    let sources = model.sources;
    let own = node.is_key().then(|| sources.properties(node, Keyword::IfFeature))?;
    own.filter(|condition| condition.owner.version == YangVersion::V1).find(|&condition| {
        let above =
            node.ancestors().flat_map(|above| sources.properties(above, Keyword::IfFeature));
        let known = sources.with_dependencies(sources.formula(above));
        known.implies(&sources.formula([condition])) == Some(false)
    })
}

/// A tree that has been deprecated is on its way out already.
fn check_twin(model: Model<'_, '_>, node: Node<'_>, faults: &mut Vec<Diagnostic>) {
    let Some(twin) = twin_of(node).filter(|_| model.sources.status(node) == Status::Current) else {
        return;
    };
    let message = format!("`{}` repeats `{}` as state data", node.name(), twin.name());
    let fault = model.sources.report(faults, Code::IetfStateTree, node, None, message);
    model.sources.label(fault, twin, "the configuration");
    fault.advise("put the state in the same tree: <operational> holds the values in use");
}

/// The sibling `foo` or `foo-config` of `foo-state`, or `config` of `state`.
fn twin_of(state: Node<'_>) -> Option<Node<'_>> {
    if !state.is_state() || !matches!(state.kind(), NodeKind::Container | NodeKind::List) {
        return None;
    }
    let (parent, stem) = (state.parent()?, state.name().strip_suffix("state")?);
    let names = [stem.strip_suffix('-').unwrap_or_default(), &format!("{stem}config")];
    let shares_a_name =
        |twin: Node<'_>| twin.children().any(|a| state.children().any(|b| a.name() == b.name()));
    let mut twins = names.into_iter().filter_map(|name| parent.child(state.module(), name));
    twins.find(|&twin| twin.is_config() && (parent.kind() == NodeKind::Root || shares_a_name(twin)))
}
