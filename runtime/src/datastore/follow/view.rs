//! Keeps the result of a read up to date, by reading again only where something has changed.

use std::collections::BTreeSet;
use std::iter::successors;

use yang_schema::{InstanceIdentifier, Predicate, Step, Value};

use crate::base::error::Result;
use crate::base::kinds::Format;
use crate::codec::write::write_children;
use crate::datastore::read::Read;
use crate::datastore::snapshot::Snapshot;
use crate::query::reply::for_reply;
use crate::tree::{Branch, Child, Entries, Hop, Tree, locate};

/// What `read` gives for a snapshot without its providers, given that `view` differs from that only
/// in these regions. Each has to be [wide](super::Scope::widen) enough for the filter.
pub fn refresh(
    view: &Tree,
    snapshot: &Snapshot,
    read: &Read,
    regions: &BTreeSet<InstanceIdentifier>,
) -> Result<Tree> {
    if regions.contains(&InstanceIdentifier::default()) {
        return snapshot.read_known(read, &[]);
    }
    let (mut view, stored) = (view.clone(), snapshot.get(read.datastore())?);
    for region in regions.iter().filter(|region| !is_inside_another(region, regions)) {
        let hops = locate(snapshot.schema(), region)?;
        let part = snapshot.read_known(read, &hops)?;
        graft(&mut view.root, &hops, Some(&part.root), Some(&stored.root));
    }
    Ok(view)
}

fn is_inside_another(region: &InstanceIdentifier, all: &BTreeSet<InstanceIdentifier>) -> bool {
    successors(Some(region.clone()), InstanceIdentifier::parent).any(|at| {
        let list = at.steps().last().zip(at.parent());
        let list = list.map(|(last, up)| up.join(Step::new(last.name().clone(), Predicate::None)));
        list.iter().chain([&at]).any(|other| other != region && all.contains(other))
    })
}

/// Makes `view` have what `part` has at the end of the way. `stored` knows the order of entries.
fn graft(view: &mut Branch, way: &[Hop<'_>], part: Option<&Branch>, stored: Option<&Branch>) {
    let Some((hop, rest)) = way.split_first() else { return };
    let (node, keys) = (hop.node, keys_of(hop));
    if rest.is_empty() && keys.is_empty() {
        view.remove(node);
        return view.set(node, part.and_then(|part| part.get(node)).cloned());
    }
    let inner_part = part.and_then(|part| part.enter(hop));
    let inner = if rest.is_empty() {
        inner_part.cloned()
    } else {
        let bare = || Branch::with_keys(keys.iter().cloned());
        let mut inner = view.enter(hop).cloned().unwrap_or_else(bare);
        graft(&mut inner, rest, inner_part, stored.and_then(|stored| stored.enter(hop)));
        // It is there for what is selected in it, or because it is selected itself.
        let has_content = inner.iter(node).nth(keys.len()).is_some();
        (has_content || inner_part.is_some() && !node.is_non_presence_container()).then_some(inner)
    };
    if keys.is_empty() {
        return view.set(node, inner.map(Child::Container));
    }
    let known = view.get(node).and_then(Child::as_entries).cloned();
    let mut entries = known.unwrap_or_else(|| Entries::new(keys.len()));
    match (entries.select(&hop.predicate).map(|(rank, _)| rank), inner) {
        (Some(rank), Some(entry)) => {
            entries.get_mut(rank).into_iter().for_each(|place| *place = entry.clone());
        }
        (Some(rank), None) => drop(entries.remove(rank)),
        (None, Some(entry)) => {
            let stored = stored.and_then(|stored| stored.get(node)?.as_entries());
            let next = stored.filter(|_| node.is_ordered_by_user()).and_then(|stored| {
                let own = stored.select(&hop.predicate)?.0;
                let mut later = successors(stored.after(own), |&rank| stored.after(rank));
                later.find_map(|rank| Some(entries.find(stored.keys_of(stored.get(rank)?))?.0))
            });
            entries.insert(entry, next);
        }
        (None, None) => {}
    }
    view.set(node, (entries.len() > 0).then_some(Child::List(entries)));
}

fn keys_of(hop: &Hop<'_>) -> Vec<Value> {
    match &hop.predicate {
        Predicate::Keys(keys) => keys.iter().map(|(_, value)| value.clone()).collect(),
        _ => Vec::new(),
    }
}

/// What a tree has at a path, as the `value` of an edit of a YANG Patch.
pub fn write_selected(
    tree: &Tree,
    path: &InstanceIdentifier,
    format: Format,
) -> Result<Option<String>> {
    let write = |tree: &Tree| {
        let hops = locate(&tree.schema, path)?;
        let Some(((last, above), (_, child))) = hops.split_last().zip(tree.select(path)?) else {
            return Ok(None);
        };
        let mut holder = Branch::default();
        holder.add(last, child)?;
        let parent = above.last().map_or(tree.schema.root(), |hop| hop.node);
        write_children(&holder, parent, format).map(Some)
    };
    write(tree).or_else(|_: crate::base::error::Error| write(&for_reply(tree, format)))
}
