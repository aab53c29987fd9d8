//! From `<running>` and the dynamic datastores to the configuration that the device is to apply.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::kinds::Content;
use crate::datastore::builder::Settings;
use crate::datastore::merge::{Layer, merge};
use crate::datastore::task;
use crate::tree::{Branch, Tree};
use crate::validate::Valid;

/// Why configuration changes. Only a request may be refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A client asks for it.
    Request,
    /// It restores what was accepted before: at boot, or in a rollback.
    Restoration,
}

/// A tree, with what makes validating its successor cheap.
#[derive(Clone)]
pub(crate) struct CheckedTree {
    pub(crate) tree: Tree,
    valid: Option<Valid>,
}

impl CheckedTree {
    /// `twin` has been checked already, and may be the very same tree.
    fn next(&self, tree: Tree, twin: &Self, cause: Cause) -> Result<Self> {
        if twin.valid.is_some() && twin.tree.root.is(&tree.root) {
            return Ok(twin.clone());
        }
        let valid = self
            .valid
            .as_ref()
            .map_or_else(|| tree.validate(Content::Config), |valid| valid.update(&tree));
        let valid = if cause == Cause::Restoration { valid.ok() } else { Some(valid?) };
        Ok(Self { tree: valid.as_deref().cloned().unwrap_or(tree), valid })
    }
}

#[derive(Clone)]
pub(crate) struct ConfigStages {
    pub(crate) running: CheckedTree,
    pub(crate) intended: CheckedTree,
    /// In the order of [`Settings::dynamic`].
    pub(crate) dynamic: Arc<[Branch]>,
    /// `intended` with the dynamic datastores laid over it.
    pub(crate) wanted: CheckedTree,
}

impl ConfigStages {
    pub(crate) fn empty(settings: &Settings) -> Self {
        let empty = CheckedTree { tree: Tree::new(&settings.schema), valid: None };
        let dynamic = settings.dynamic.iter().map(|_| Branch::default()).collect();
        Self { running: empty.clone(), intended: empty.clone(), dynamic, wanted: empty }
    }

    pub(crate) fn with_running(
        &self,
        settings: &Settings,
        running: Tree,
        cause: Cause,
    ) -> Result<Self> {
        self.running.tree.same_schema(&running)?;
        let running = self.running.next(running, &self.running, cause)?;
        let mut tree = running.tree.clone();
        for transformation in &settings.transformations {
            tree = catch_unwind(AssertUnwindSafe(|| transformation.transform(&tree)))
                .unwrap_or_else(|panic| Err(task::panicked("a transformation", &*panic)))?;
            running.tree.same_schema(&tree)?;
        }
        let intended = self.intended.next(tree, &running, cause)?;
        self.combine(running, intended, self.dynamic.clone(), cause)
    }

    pub(crate) fn with_dynamic(&self, at: usize, tree: Tree) -> Result<Self> {
        let mut dynamic = self.dynamic.to_vec();
        dynamic[at] = tree.root;
        self.combine(self.running.clone(), self.intended.clone(), dynamic.into(), Cause::Request)
    }

    fn combine(
        &self,
        running: CheckedTree,
        intended: CheckedTree,
        dynamic: Arc<[Branch]>,
        cause: Cause,
    ) -> Result<Self> {
        let layers: Vec<_> = (self.dynamic.iter().zip(&*dynamic))
            .chain([(&self.intended.tree.root, &intended.tree.root)])
            .map(|(old, new)| Layer::new(old, new))
            .collect();
        let schema = &running.tree.schema;
        let root = merge(schema.root(), &layers, dynamic.len(), &self.wanted.tree.root);
        let wanted = self.wanted.next(Tree::from_branch(schema.clone(), root), &intended, cause)?;
        Ok(Self { running, intended, dynamic, wanted })
    }
}
