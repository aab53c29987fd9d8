//! What the application puts into `<operational>`.

use yang_schema::{InstanceIdentifier, NodeKind, Predicate, Step};

use crate::base::error::Result;
use crate::base::stream::Source;
use crate::datastore::Datastores;
use crate::datastore::merge::lay_over;
use crate::datastore::names::Origin;
use crate::tree::{Child, Tree, locate, path_of};
use crate::typed::Path;

/// The application's part of `<operational>`, while it is being changed.
#[derive(Debug)]
pub struct Push {
    imposed: Tree,
    supplied: Tree,
}

impl Datastores {
    /// Changes the application's part of `<operational>`. Readers see all of the change or none.
    ///
    /// `change` must not call the datastores.
    ///
    /// # Errors
    ///
    /// That of `change`. Nothing has changed then.
    pub fn push<R>(&self, change: impl FnOnce(&mut Push) -> Result<R>) -> Result<R> {
        self.try_publish(|state| {
            let tree = |root| Tree::from_branch(self.schema().clone(), root);
            let mut push = Push {
                imposed: tree(state.imposed.clone()),
                supplied: tree(state.supplied.clone()),
            };
            let result = change(&mut push)?;
            (state.imposed, state.supplied) = (push.imposed.root, push.supplied.root);
            Ok(result)
        })
    }
}

impl Push {
    /// Replaces the state at a path. Configuration nodes in it count as supplied by the `system`.
    ///
    /// # Errors
    ///
    /// If the value does not fit the schema.
    pub fn set<T>(&mut self, path: &Path<T>, value: &T) -> Result<()> {
        self.supplied.set(path, value)
    }

    /// Sets configuration that is in use wherever none is applied.
    ///
    /// # Errors
    ///
    /// If the value or the origin does not fit the schema.
    pub fn supply<T>(&mut self, path: &Path<T>, value: &T, origin: Origin) -> Result<()> {
        set_with_origin(&mut self.supplied, path, value, &origin)?;
        remove(&mut self.imposed, path.as_ref()).map(drop)
    }

    /// Sets configuration that is in use even where other configuration is applied.
    ///
    /// # Errors
    ///
    /// As [`supply`](Self::supply).
    pub fn impose<T>(&mut self, path: &Path<T>, value: &T, origin: Origin) -> Result<()> {
        set_with_origin(&mut self.imposed, path, value, &origin)
    }

    /// Adds all nodes of a tree as [`set`](Self::set) would, with the origins that they have there.
    ///
    /// # Errors
    ///
    /// If the tree does not fit the schema.
    pub fn merge(&mut self, tree: &Tree) -> Result<()> {
        let schema = &self.supplied.schema;
        self.supplied.root =
            lay_over(schema.root(), &self.supplied.root, &tree.rebound(schema)?.root);
        Ok(())
    }

    /// Takes back all that was pushed at a path. Returns whether there was anything.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema.
    pub fn remove(&mut self, path: impl AsRef<InstanceIdentifier>) -> Result<bool> {
        Ok(remove(&mut self.imposed, path.as_ref())? | remove(&mut self.supplied, path.as_ref())?)
    }
}

fn set_with_origin<T>(tree: &mut Tree, path: &Path<T>, value: &T, origin: &Origin) -> Result<()> {
    origin.check(&tree.schema)?;
    tree.set(path, value)?;
    for instance in tree.instances(path.as_ref())? {
        tree.annotate(instance, |annotations| annotations.set::<Origin>(origin.clone()))?;
    }
    Ok(())
}

/// Also removes the entries above that were only there to hold it.
fn remove(tree: &mut Tree, path: &InstanceIdentifier) -> Result<bool> {
    let (schema, is_key) = (tree.schema.clone(), |node: yang_schema::Node<'_>| node.is_key());
    let hops = locate(&schema, path)?;
    if hops.last().is_some_and(|hop| is_key(hop.node)) || !tree.root.delete_at(&hops) {
        return Ok(false);
    }
    for end in (1..hops.len()).rev() {
        let Some(above) = tree.root.descend(&hops[..end]) else { continue };
        if above.annotations().is_empty()
            && above.iter(hops[end - 1].node).all(|(node, _)| is_key(node))
        {
            tree.root.delete_at(&hops[..end]);
        }
    }
    Ok(true)
}

impl Tree {
    /// The canonical paths of what a path selects: one for each entry, if it names a whole list.
    pub(crate) fn instances(&self, path: &InstanceIdentifier) -> Result<Vec<InstanceIdentifier>> {
        let hops = locate(&self.schema, path)?;
        let Some((last, above)) = hops.split_last() else {
            let members = self
                .root
                .iter(self.schema.root())
                .map(|(node, _)| self.instances(&path.join(crate::base::stream::step(node))));
            return Ok(members.collect::<Result<Vec<_>>>()?.concat());
        };
        let predicates = match self.root.descend(above).and_then(|parent| parent.select(last)) {
            Some(Child::List(entries)) if last.node.keys().len() > 0 => {
                entries.iter().map(|(_, entry)| entry.predicate(last.node)).collect()
            }
            Some(Child::LeafList(values)) => values.iter().cloned().map(Predicate::Value).collect(),
            Some(Child::List(_)) if last.node.kind() == NodeKind::List => Vec::new(),
            Some(_) => vec![last.predicate.clone()],
            None => Vec::new(),
        };
        let parent = path_of(above);
        Ok(predicates
            .into_iter()
            .map(|predicate| parent.join(Step::new(last.node.qname(), predicate)))
            .collect())
    }
}
