//! From `<running>` and the dynamic datastores to the configuration that the device is to apply.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::merge::{Layer, merge};
use super::{Settings, task};
use crate::tree::Branch;
use crate::{Content, Result, Tree, Valid};

/// Whether a change may be refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Force {
    /// A client asks for it.
    Refusable,
    /// It restores what was accepted before: at boot, or in a rollback.
    Forced,
}

/// A tree, with what makes validating its successor cheap.
#[derive(Clone)]
pub(super) struct Checked {
    pub(super) tree: Tree,
    valid: Option<Valid>,
}

impl Checked {
    /// `twin` has been checked already, and may be the very same tree.
    fn next(&self, tree: Tree, twin: &Self, force: Force) -> Result<Self> {
        if twin.valid.is_some() && twin.tree.root.is(&tree.root) {
            return Ok(twin.clone());
        }
        let valid = self
            .valid
            .as_ref()
            .map_or_else(|| tree.validate(Content::Config), |valid| valid.update(&tree));
        let valid = if force == Force::Forced { valid.ok() } else { Some(valid?) };
        Ok(Self { tree: valid.as_deref().cloned().unwrap_or(tree), valid })
    }
}

#[derive(Clone)]
pub(super) struct Config {
    pub(super) running: Checked,
    pub(super) intended: Checked,
    /// In the order of [`Settings::dynamic`].
    pub(super) dynamic: Arc<[Branch]>,
    /// `intended` with the dynamic datastores laid over it.
    pub(super) wanted: Checked,
}

impl Config {
    pub(super) fn empty(settings: &Settings) -> Self {
        let empty = Checked { tree: Tree::new(&settings.schema), valid: None };
        let dynamic = settings.dynamic.iter().map(|_| Branch::default()).collect();
        Self { running: empty.clone(), intended: empty.clone(), dynamic, wanted: empty }
    }

    pub(super) fn with_running(
        &self,
        settings: &Settings,
        running: Tree,
        force: Force,
    ) -> Result<Self> {
        self.running.tree.same_schema(&running)?;
        let running = self.running.next(running, &self.running, force)?;
        let mut tree = running.tree.clone();
        for transformation in &settings.transformations {
            tree = catch_unwind(AssertUnwindSafe(|| transformation.transform(&tree)))
                .unwrap_or_else(|panic| Err(task::panicked("a transformation", &*panic)))?;
            running.tree.same_schema(&tree)?;
        }
        let intended = self.intended.next(tree, &running, force)?;
        self.combine(running, intended, self.dynamic.clone(), force)
    }

    pub(super) fn with_dynamic(&self, at: usize, tree: Tree) -> Result<Self> {
        let mut dynamic = self.dynamic.to_vec();
        dynamic[at] = tree.root;
        self.combine(self.running.clone(), self.intended.clone(), dynamic.into(), Force::Refusable)
    }

    fn combine(
        &self,
        running: Checked,
        intended: Checked,
        dynamic: Arc<[Branch]>,
        force: Force,
    ) -> Result<Self> {
        let layers: Vec<_> = (self.dynamic.iter().zip(&*dynamic))
            .chain([(&self.intended.tree.root, &intended.tree.root)])
            .map(|(old, new)| Layer::new(old, new))
            .collect();
        let schema = &running.tree.schema;
        let root = merge(schema.root(), &layers, dynamic.len(), &self.wanted.tree.root);
        let wanted = self.wanted.next(Tree::from_branch(schema.clone(), root), &intended, force)?;
        Ok(Self { running, intended, dynamic, wanted })
    }
}
