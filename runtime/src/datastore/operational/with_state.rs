//! Configuration together with state data, as NETCONF's `<get>` has them (RFC 6241 section 7.7).

use yang_schema::Node;

use crate::base::annotations;
use crate::base::annotations::Annotations;
use crate::base::stream::Source;
use crate::datastore::merge::{Layer, fill_in, merge};
use crate::datastore::snapshot::Snapshot;
use crate::datastore::task::lock;
use crate::tree::{Branch, Child, Entries};

/// The last such tree, from which the next is made at the cost of what has changed.
#[derive(Clone, Default)]
pub(crate) struct WithState {
    /// What the application has pushed, and the state data in that.
    pushed: [(Branch, Branch); 2],
    configuration: Branch,
    root: Branch,
}

impl Snapshot {
    /// Entries that are not configured come only for their state.
    pub(crate) fn with_state(&self, configuration: &Branch, pulled: &Branch) -> Branch {
        let (root, last) = (self.schema().root(), lock(&self.settings().with_state).clone());
        let now = [&self.pushed().imposed, &self.pushed().supplied];
        let pushed = [0, 1].map(|at| {
            let (old, state) = &last.pushed[at];
            (now[at].clone(), state_in(root, (Some(old), Some(state)), now[at]).unwrap_or_default())
        });
        let layers = [
            Layer::new(&last.configuration, configuration),
            Layer::new(&last.pushed[0].1, &pushed[0].1),
            Layer::new(&last.pushed[1].1, &pushed[1].1),
        ];
        let both = merge(root, &layers, 0, &last.root);
        *lock(&self.settings().with_state) =
            WithState { pushed, configuration: configuration.clone(), root: both.clone() };
        fill_in(root, &both, &state_in(root, (None, None), pulled).unwrap_or_default())
    }
}

/// The state data in an instance of configuration, with the keys above it; `None` if it has none.
/// `old` is an earlier instance, and `state` the result for that.
fn state_in(
    parent: Node<'_>,
    (old, state): (Option<&Branch>, Option<&Branch>),
    new: &Branch,
) -> Option<Branch> {
    let keys = parent.keys().len();
    let mut state = state.cloned().unwrap_or_else(|| Branch::with_keys(new.keys(keys).cloned()));
    for (node, was, is) in old.unwrap_or(Branch::empty()).differences(new, parent) {
        let child = match is {
            _ if node.is_key() => continue,
            Some(child) if node.is_state() => Some(child.clone()),
            Some(Child::Container(inner)) => {
                let last =
                    (was.and_then(Child::as_branch), state.get(node).and_then(Child::as_branch));
                state_in(node, last, inner).map(Child::Container)
            }
            Some(Child::List(entries)) => {
                let (was, state) = (was.and_then(Child::as_entries), state.get(node));
                Some(state_in_list(node, was, state.and_then(Child::as_entries), entries))
                    .filter(|entries| entries.len() > 0)
                    .map(Child::List)
            }
            _ => None,
        };
        state.set(node, child);
    }
    if new.annotations().has_children() || state.annotations().has_children() {
        *state.annotations_mut() = annotations_of_state(parent, new);
    }
    let has_state = state.iter(parent).nth(keys).is_some();
    has_state.then_some(state)
}

fn state_in_list(
    list: Node<'_>,
    old: Option<&Entries>,
    state: Option<&Entries>,
    new: &Entries,
) -> Entries {
    let mut result = state.cloned().unwrap_or_else(|| Entries::new(list.keys().len()));
    for (was, is) in Entries::differences(old, Some(new)) {
        let Some((_, changed)) = is.or(was) else { continue };
        let found = result.find(new.keys_of(changed));
        let last = (was.map(|(_, was)| was), found.map(|(_, state)| state));
        let (rank, entry) =
            (found.map(|(rank, _)| rank), is.and_then(|(_, is)| state_in(list, last, is)));
        match (rank, entry) {
            (Some(rank), Some(entry)) => {
                result.get_mut(rank).into_iter().for_each(|place| *place = entry.clone())
            }
            (Some(rank), None) => drop(result.remove(rank)),
            (None, Some(entry)) => _ = result.insert(entry, None),
            (None, None) => {}
        }
    }
    result
}

fn annotations_of_state(parent: Node<'_>, branch: &Branch) -> Annotations {
    let state = branch.iter(parent).filter(|(node, _)| node.is_state());
    let names: Vec<_> = state.map(|(node, _)| annotations::Child::of(node, None).name).collect();
    let mut kept = Annotations::default();
    for (child, own) in
        branch.annotations().children().filter(|(child, _)| names.contains(&child.name))
    {
        kept.put_child(child.clone(), own.clone());
    }
    kept
}
