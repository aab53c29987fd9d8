//! A leafref depends on at least the features that its target does (RFC 7950 section 9.9).

use foldhash::HashMap;
use yang_schema::{Node, Schema};

use super::{Sources, Stmt};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Keyword;

pub(super) fn check(schema: &Schema, sources: &Sources<'_>, faults: &mut Vec<Diagnostic>) {
    let conditions = |node: Node<'_>| -> Vec<Stmt<'_>> {
        let lineage = std::iter::once(node).chain(node.ancestors());
        let conditional = lineage.filter(|node| node.if_features().next().is_some());
        conditional.flat_map(|node| sources.properties(node, Keyword::IfFeature)).collect()
    };
    // The uses of a grouping ask the same question again and again, and it is a hard one.
    let mut verdicts = HashMap::default();
    for leaf in schema.nodes() {
        // A union can do without one member, so only a plain leafref counts.
        let Some(target) = leaf.ty().and_then(|ty| ty.leafref()?.target()) else { continue };
        let needed = conditions(target);
        // That the target is removed has been reported.
        if needed.is_empty()
            || !sources.is_possible(leaf)
            || sources.absence(leaf) < sources.absence(target)
        {
            continue;
        }
        let own = conditions(leaf);
        let key = [&own, &needed].map(|all| Vec::from_iter(all.iter().map(|c| c.origin())));
        let unmet = *verdicts.entry(key).or_insert_with(|| {
            let own = sources.with_dependencies(sources.formula(own));
            needed.into_iter().find(|&c| own.implies(&sources.formula([c])) == Some(false))
        });
        let Some(unmet) = unmet else { continue };
        let message = format!(
            "`{}` can exist without `{}`, but its target `{}` cannot",
            leaf.name(),
            unmet.argument().split_whitespace().collect::<Vec<_>>().join(" "),
            target.name()
        );
        (sources.report(
            faults,
            Code::LeafrefFeatures,
            leaf,
            sources.property(leaf, Keyword::Type),
            message,
        ))
        .label(unmet.span(), "the target depends on this")
        .advise("give the leafref the same `if-feature`");
    }
}
