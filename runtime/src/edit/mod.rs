//! Edits: NETCONF's `<edit-config>` (RFC 6241 section 7.2) and YANG Patch (RFC 8072).

mod apply;
mod order;
mod patch;
mod proposal;

pub(crate) use apply::check_cases;
pub use patch::Patch;
pub(crate) use patch::{PatchEdit, PatchOperation};
pub use proposal::{Named, Proposal};

use crate::{Error, Result, Tree};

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
        self.settle(self.edited(edit, default)?)
    }

    /// Becomes `new`, less the nodes that the change has made unwanted.
    fn settle(&mut self, mut new: Tree) -> Result<()> {
        loop {
            let unwanted = crate::validate::unwanted(self, &new);
            let is_untouched = |path: &yang_schema::InstanceIdentifier| match (
                self.select(path),
                new.select(path),
            ) {
                (Ok(Some((node, was))), Ok(Some((_, is)))) => {
                    !crate::diff::sets_anything(node, &was, &is)
                }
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
