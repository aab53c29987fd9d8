//! A change to a device's configuration, apart from any protocol.

use std::fmt;
use std::sync::Arc;

use yang_runtime::__private::{check_path, deletion, remote};
use yang_runtime::schema::{NodeKind, Predicate};
use yang_runtime::{
    DefaultOperation, Diff, Error, ErrorTag, InstanceIdentifier, Operation, Path, Result, Schema,
    Trail, Tree,
};

/// A change to make, alone or in a [`Transaction`](crate::Transaction).
///
/// `Debug` shows where it applies, and no values, which may be secret.
#[derive(Clone)]
pub struct Edit {
    pub(crate) kind: Kind,
    /// Nothing outside this is changed, but for the nodes above it.
    pub(crate) path: InstanceIdentifier,
    /// The content, from the root down.
    pub(crate) tree: Tree,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Merge,
    Replace,
    Delete,
    Diff(Diff),
}

/// The longest path that all of these start with.
pub(crate) fn common_start(
    paths: impl IntoIterator<Item = InstanceIdentifier>,
) -> InstanceIdentifier {
    let shared = |one: InstanceIdentifier, other: InstanceIdentifier| {
        let both = one.steps().iter().zip(other.steps());
        both.take_while(|(one, other)| one == other).map(|(step, _)| step.clone()).collect()
    };
    paths.into_iter().reduce(shared).unwrap_or_default()
}

/// Where the changes of a diff are. An entry is placed among its siblings, so that is their parent.
fn scope(diff: &Diff) -> InstanceIdentifier {
    common_start(diff.changes().iter().map(|change| change.path().parent().unwrap_or_default()))
}

impl Edit {
    /// Merges a value into what is at a path.
    ///
    /// # Errors
    ///
    /// If the value is not valid there, or the path is not one of configuration. So with the others.
    pub fn merge<T>(path: &Path<T>, value: &T) -> Result<Self> {
        Self::new(Kind::Merge, path.as_ref(), path.to_tree(value)?)
    }

    /// Makes a value all that is at a path. At the root it replaces the whole datastore, with the
    /// modules that the schema lacks.
    pub fn replace<T>(path: &Path<T>, value: &T) -> Result<Self> {
        Self::replace_tree(path, &path.to_tree(value)?)
    }

    /// Deletes the instance at a path, which has to exist, or all entries of a list or leaf-list.
    pub fn delete<T>(path: &Path<T>) -> Result<Self> {
        Self::delete_tree(path, remote::schema_of_path(path))
    }

    /// Makes the changes of a diff. What it creates must not exist, and what it deletes has to.
    pub fn apply(diff: &Diff) -> Result<Self> {
        Self::new(Kind::Diff(diff.clone()), &scope(diff), diff.to_edit()?)
    }

    /// Merges all of a tree. Over NETCONF, it may have the annotations of an `<edit-config>`.
    pub fn merge_tree(tree: &Tree) -> Result<Self> {
        Self::new(Kind::Merge, &InstanceIdentifier::default(), tree.clone())
    }

    /// As [`replace`](Self::replace), with what a tree has at a path.
    pub fn replace_tree(path: impl AsRef<InstanceIdentifier>, tree: &Tree) -> Result<Self> {
        let mut content = Tree::new(tree.schema());
        remote::graft(&mut content, path.as_ref(), tree)?;
        Self::new(Kind::Replace, path.as_ref(), content)
    }

    /// As [`delete`](Self::delete), for any schema.
    pub fn delete_tree(path: impl AsRef<InstanceIdentifier>, schema: &Arc<Schema>) -> Result<Self> {
        let (path, mut edit) = (path.as_ref(), Self::replace_tree(&path, &Tree::new(schema))?);
        if !edit.is_for_all_entries() {
            (edit.kind, edit.tree) = (Kind::Delete, deletion(schema, path)?);
        }
        Ok(edit)
    }

    fn new(kind: Kind, path: &InstanceIdentifier, tree: Tree) -> Result<Self> {
        check_path(tree.schema(), path)?;
        if Trail::new(tree.schema(), path)?.node().is_some_and(|node| !node.is_config()) {
            let error = Error::new(ErrorTag::InvalidValue, "only configuration can be edited");
            return Err(error.with_path(path));
        }
        Ok(Self { kind, path: path.clone(), tree })
    }

    fn is_for_all_entries(&self) -> bool {
        let trail = Trail::new(self.tree.schema(), &self.path).unwrap_or_default();
        trail.steps().last().is_some_and(|(node, predicate)| {
            matches!(node.kind(), NodeKind::List | NodeKind::LeafList)
                && *predicate == Predicate::None
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self.kind, Kind::Merge | Kind::Diff(_)) && self.tree.is_empty()
    }

    /// Whether a protocol can say it without knowing what the device has. Neither can replace all
    /// entries of a list, or something with nothing.
    pub(crate) fn is_direct(&self) -> bool {
        !matches!(self.kind, Kind::Replace)
            || !self.is_for_all_entries() && self.tree.contains(&self.path)
    }

    /// The `config` of a [direct](Self::is_direct) edit in NETCONF.
    pub(crate) fn to_config(&self) -> Result<(Tree, DefaultOperation)> {
        let mut tree = self.tree.clone();
        match self.kind {
            Kind::Replace if self.path.steps().is_empty() => {
                return Ok((tree, DefaultOperation::Replace));
            }
            Kind::Replace => {
                tree.annotate(&self.path, |all| all.set::<Operation>(Operation::Replace))?
            }
            _ => {}
        }
        Ok((tree, DefaultOperation::Merge))
    }

    /// Makes it in a tree that has what the device has at its path.
    pub(crate) fn make(&self, tree: &mut Tree) -> Result<()> {
        if matches!(self.kind, Kind::Replace) {
            // Merging it first removes the nodes of other cases.
            *tree = remote::edited(tree, &self.tree)?;
            return remote::graft(tree, &self.path, &self.tree);
        }
        remote::edited(tree, &self.tree).map(|new| *tree = new)
    }
}

impl fmt::Debug for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.kind {
            Kind::Merge => "Merge",
            Kind::Replace => "Replace",
            Kind::Delete => "Delete",
            Kind::Diff(_) => "Apply",
        };
        write!(f, "{name}({})", self.path)
    }
}
