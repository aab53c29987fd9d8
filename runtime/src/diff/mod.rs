//! The differences between two trees.

pub(crate) mod audit;
mod compare;
mod render;

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{InstanceIdentifier, Value};

use crate::base::error::Result;
use crate::tree::{Child, Tree};

/// What has to change to make one tree into another.
///
/// Annotations are not data, so they make no difference; nor does an empty non-presence container,
/// or the order of a list that the system orders. `Display` gives a line for each change.
#[derive(Clone, Debug)]
pub struct Diff {
    before: Tree,
    after: Tree,
    changes: Vec<Change>,
    /// For values that do not know their place: the steps that the changes' paths leave out.
    unplaced: Option<InstanceIdentifier>,
}

/// One change. A node that is created or deleted takes its descendants with it.
#[derive(Clone)]
pub struct Change {
    kind: ChangeKind,
    /// The path does not tell an output from the input of its operation.
    node: NodeId,
    path: InstanceIdentifier,
    placement: Option<Placement>,
    /// What the path selects in each tree.
    before: Option<Child>,
    after: Option<Child>,
}

/// What happens to an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is new.
    Create,
    /// It is gone.
    Delete,
    /// It has another value. Also all entries of a state list that nothing tells apart.
    Replace,
    /// It has another place in a list that the user orders.
    Move,
}

/// Where an entry goes in a list that the user orders, once the changes before it are made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// Before all others.
    First,
    /// Just after this entry.
    After(InstanceIdentifier),
}

impl Tree {
    /// What has to change to make this tree into `new`. What the two share is not looked at.
    ///
    /// # Errors
    ///
    /// If they do not have the same schema.
    pub fn diff(&self, new: &Tree) -> Result<Diff> {
        self.same_schema(new)?;
        Ok(Diff {
            before: self.clone(),
            after: new.clone(),
            changes: compare::changes(self.schema.root(), &self.root, &new.root),
            unplaced: None,
        })
    }
}

impl Diff {
    /// Says that the place of the values is unknown, and leaves so many steps off each path.
    pub(crate) fn unplaced(mut self, steps: usize) -> Self {
        let above = self
            .changes
            .first()
            .map(|first| first.path.steps().iter().take(steps).cloned().collect());
        for change in &mut self.changes {
            let point = if let Some(Placement::After(point)) = &mut change.placement {
                Some(point)
            } else {
                None
            };
            for path in point.into_iter().chain([&mut change.path]) {
                *path = path.steps().iter().skip(steps).cloned().collect();
            }
        }
        Self { unplaced: above, ..self }
    }

    /// Whether the trees have the same data.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// The changes, in an order in which they can be made: among siblings, deletions come first.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The first tree, to get typed values from.
    pub fn before(&self) -> &Tree {
        &self.before
    }

    /// The second tree.
    pub fn after(&self) -> &Tree {
        &self.after
    }
}

fn value(child: &Option<Child>) -> Option<&Value> {
    if let Some(Child::Leaf(value)) = child { Some(value) } else { None }
}

impl Change {
    /// What a creation or deletion does to a descendant, which `tree` has.
    pub(crate) fn part(&self, tree: &Tree, path: InstanceIdentifier) -> Self {
        let (node, child) = tree.select(&path).ok().flatten().unzip();
        let node = node.map_or(self.node, |node| node.id());
        let (before, after) =
            if self.kind == ChangeKind::Delete { (child, None) } else { (None, child) };
        Self { kind: self.kind, node, path, placement: None, before, after }
    }

    /// What happens.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The instance that it happens to.
    pub fn path(&self) -> &InstanceIdentifier {
        &self.path
    }

    /// Where a created or moved entry goes, if the user orders its list.
    pub fn placement(&self) -> Option<&Placement> {
        self.placement.as_ref()
    }

    /// The value that a leaf or leaf-list entry had.
    pub fn old_value(&self) -> Option<&Value> {
        value(&self.before)
    }

    /// The value that a leaf or leaf-list entry gets.
    pub fn new_value(&self) -> Option<&Value> {
        value(&self.after)
    }
}

impl std::fmt::Debug for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} {}", self.kind, self.path)
    }
}
