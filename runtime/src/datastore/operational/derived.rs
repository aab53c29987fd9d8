//! Operational data that follows from configuration, for the simulator. None of it is public API.
//!
//! It is worked out when a snapshot is first read, so no reader sees one without the other.

use std::sync::Arc;

use crate::base::error::Result;
use crate::datastore::Datastores;
use crate::datastore::merge::{fill_in, lay_over};
use crate::datastore::snapshot::Snapshot;
use crate::tree::{Branch, Tree};

/// What operational data can follow from.
pub struct Configuration {
    /// What is in effect.
    pub applied: Tree,
    /// What is to be: `<intended>` and the dynamic datastores.
    pub wanted: Tree,
}

/// Operational data, with its origins. What is pushed wins over it.
#[derive(Clone)]
pub struct Derived {
    /// It wins over applied configuration.
    pub imposed: Tree,
    /// It yields to applied configuration.
    pub supplied: Tree,
}

pub(crate) type Derivation = dyn Fn(&Configuration) -> Derived + Send + Sync;

/// Has `<operational>` hold what this function gives, in the place of what an earlier one gave.
pub fn derive(
    datastores: &Datastores,
    derivation: impl Fn(&Configuration) -> Derived + Send + Sync + 'static,
) {
    datastores.publish(|state| state.derivation = Some(Arc::new(derivation)));
}

/// `base` with all nodes and annotations of `more`. No `when` is evaluated.
pub fn overlay(base: &Tree, more: &Tree) -> Result<Tree> {
    base.same_schema(more)?;
    Ok(Tree::from_branch(base.schema.clone(), lay_over(base.schema.root(), &base.root, &more.root)))
}

/// What has been pushed so far, and yields to configuration.
pub fn supplied(datastores: &Datastores) -> Tree {
    let snapshot = datastores.snapshot();
    snapshot.tree(&snapshot.state().supplied)
}

/// What is pushed, together with what is derived.
pub(crate) struct Pushed {
    pub(crate) imposed: Branch,
    pub(crate) supplied: Branch,
}

impl Pushed {
    pub(crate) fn of(snapshot: &Snapshot) -> Self {
        let (state, root) = (snapshot.state(), snapshot.schema().root());
        let Some(derivation) = &state.derivation else {
            return Self { imposed: state.imposed.clone(), supplied: state.supplied.clone() };
        };
        let Derived { imposed, supplied } = derivation(&Configuration {
            applied: snapshot.tree(state.applied.root()),
            wanted: state.applied.wanted().clone(),
        });
        Self {
            imposed: fill_in(root, &state.imposed, &imposed.root),
            supplied: fill_in(root, &state.supplied, &supplied.root),
        }
    }
}
