//! Configuration together with state data, as NETCONF's `<get>` has them (RFC 6241 section 7.7).

use yang_schema::{Node, Predicate};

use crate::flow::Source;
use crate::tree::{Branch, Child, Entries, Hop};

/// An instance of configuration, or `None`, with the state data that `<operational>` has in it.
/// `None` if there is no such data. Entries that are not configured come only for their state.
pub(super) fn with_state(
    parent: Node<'_>,
    config: Option<&Branch>,
    operational: &Branch,
) -> Option<Branch> {
    let start = || {
        config
            .cloned()
            .unwrap_or_else(|| Branch::with_keys(operational.keys(parent.keys().len()).cloned()))
    };
    let mut new: Option<Branch> = None;
    for (node, child) in operational.iter(parent) {
        if node.is_state() {
            new.get_or_insert_with(start).put(node, child.clone());
            continue;
        }
        let entries =
            child.as_entries().into_iter().flat_map(Entries::iter).map(|(_, entry)| entry);
        for inner in child.as_branch().into_iter().chain(entries) {
            let predicate =
                if child.as_branch().is_some() { Predicate::None } else { inner.predicate(node) };
            let hop = Hop { node, predicate };
            if let Some(merged) =
                with_state(node, config.and_then(|config| config.enter(&hop)), inner)
            {
                // It fails only for other keys than the step's.
                let _ = new.get_or_insert_with(start).add(&hop, Child::Container(merged));
            }
        }
    }
    new
}
