//! Edits: NETCONF's `<edit-config>` (RFC 6241 section 7.2) and YANG Patch (RFC 8072).

mod apply;
mod order;
mod patch;
mod proposal;

pub use patch::Patch;
pub(crate) use patch::{PatchEdit, PatchOperation};
pub use proposal::{Named, Proposal};

use crate::base::error::{Error, Result};
use crate::tree::{Branch, Child, Tree};

/// Gives a tree together with those that it is laid over or under. A `when` is evaluated on that.
pub(crate) type Combine<'c> = dyn Fn(&Tree) -> Tree + 'c;

/// What an edit does with the nodes that have no operation of their own, nor above them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DefaultOperation {
    /// Merges them.
    #[default]
    Merge,
    /// Makes them the whole content.
    Replace,
    /// Leaves them as they are. They have to exist.
    None,
}

impl Tree {
    /// Applies an edit: a tree whose annotations say what to do, as in `<edit-config>`.
    ///
    /// Nodes of other cases are removed, and so are nodes whose `when` turns false (RFC 7950
    /// section 8.2). The result is not validated.
    ///
    /// # Errors
    ///
    /// If an operation cannot be done, or the edit sets a node whose `when` is false. The tree is
    /// then unchanged.
    pub fn edit(&mut self, edit: &Tree, default: DefaultOperation) -> Result<()> {
        self.settle(self.edited(edit, default)?, &Tree::clone)
    }

    /// Becomes `new`, less the nodes that the change has made unwanted.
    pub(crate) fn settle(&mut self, mut new: Tree, combine: &Combine<'_>) -> Result<()> {
        let old = combine(self);
        loop {
            let mut unwanted = crate::validate::unwanted(&old, &combine(&new));
            // Those of other trees are for validation to refuse.
            unwanted.retain(|node| !matches!(new.select(&node.path), Ok(None)));
            let is_untouched = |path: &yang_schema::InstanceIdentifier| match (
                self.select(path),
                new.select(path),
            ) {
                (Ok(Some((node, was))), Ok(Some((_, is)))) => !sets_anything(node, &was, &is),
                _ => false,
            };
            let (stale, set): (Vec<_>, Vec<_>) =
                unwanted.into_iter().partition(|node| is_untouched(&node.path));
            if stale.is_empty() {
                Error::gather(set.into_iter().map(|node| node.error))?;
                *self = new;
                return Ok(());
            }
            let is_settled = stale.iter().all(|node| node.may_recover);
            for node in stale.iter().filter(|node| is_settled || !node.may_recover) {
                new.remove(&node.path)?;
            }
        }
    }
}

/// Whether `new` has anything that `old` has not, or has it otherwise.
fn sets_anything(node: yang_schema::Node<'_>, old: &Child, new: &Child) -> bool {
    let within = |old: &Branch, new: &Branch| {
        let mut children = new.iter(node).filter(|(child, held)| held.exists(*child));
        !old.is(new)
            && children.any(|(child, new)| {
                old.existing(child).is_none_or(|old| sets_anything(child, old, new))
            })
    };
    match (old, new) {
        (Child::Container(old), Child::Container(new)) => within(old, new),
        (Child::List(old), Child::List(new)) => {
            let mut last = None;
            new.iter().any(|(_, entry)| {
                old.find(old.keys_of(entry)).is_none_or(|(rank, was)| {
                    within(was, entry)
                        || node.is_ordered_by_user() && last.replace(rank) > Some(rank)
                })
            })
        }
        (Child::Any(old), Child::Any(new)) => old != new,
        _ if node.is_ordered_by_user() => {
            let mut rest = old.values().iter();
            !new.values().iter().all(|value| rest.any(|was| was == value))
        }
        _ => {
            let known: foldhash::HashSet<_> = old.values().iter().collect();
            !new.values().iter().all(|value| known.contains(value))
        }
    }
}
