//! From `<running>` and the dynamic datastores to the configuration that the device is to apply.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::kinds::Content;
use crate::datastore::builder::Settings;
use crate::datastore::merge::{Layer, merge};
use crate::datastore::names::Datastore;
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

/// `<system>`, and the two parts of `<intended>`.
#[derive(Clone)]
pub(crate) struct System {
    pub(crate) tree: Tree,
    /// It, after the transformations.
    pub(crate) provided: Branch,
    /// `<running>`, after the transformations.
    pub(crate) configured: Branch,
}

#[derive(Clone)]
pub(crate) struct ConfigStages {
    pub(crate) running: CheckedTree,
    pub(crate) system: Option<System>,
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
        Self {
            running: empty.clone(),
            system: None,
            intended: empty.clone(),
            dynamic,
            wanted: empty,
        }
    }

    /// As at a boot: the dynamic datastores start again.
    pub(crate) fn anew(
        &self,
        settings: &Settings,
        running: Tree,
        system: Option<&Tree>,
        cause: Cause,
    ) -> Result<Self> {
        let seed = |(datastore, _): &(_, _)| {
            let found = settings.seeds.iter().find(|(seeded, _)| seeded == datastore);
            found.map(|(_, tree)| tree.root.clone()).unwrap_or_default()
        };
        let (running, system, intended) = self.intend(settings, running, system, cause)?;
        self.combine(running, system, intended, settings.dynamic.iter().map(seed).collect(), cause)
    }

    pub(crate) fn with_running(
        &self,
        settings: &Settings,
        running: Tree,
        cause: Cause,
    ) -> Result<Self> {
        let system = self.system.as_ref().map(|system| &system.tree);
        let (running, system, intended) = self.intend(settings, running, system, cause)?;
        self.combine(running, system, intended, self.dynamic.clone(), cause)
    }

    pub(crate) fn with_system(&self, settings: &Settings, system: &Tree) -> Result<Self> {
        let cause = Settings::cause_of_boot(&self.running.tree, Some(system));
        let (running, system, intended) =
            self.intend(settings, self.running.tree.clone(), Some(system), cause)?;
        self.combine(running, system, intended, self.dynamic.clone(), cause)
    }

    /// The next `<running>`, `<system>` and `<intended>`.
    fn intend(
        &self,
        settings: &Settings,
        running: Tree,
        system: Option<&Tree>,
        cause: Cause,
    ) -> Result<(CheckedTree, Option<System>, CheckedTree)> {
        self.running.tree.same_schema(&running)?;
        let Some(system) = system else {
            let running = self.running.next(running, &self.running, cause)?;
            let tree = transformed(settings, &running.tree)?;
            let intended = self.intended.next(tree, &running, cause)?;
            return Ok((running, None, intended));
        };
        // <running> may refer to <system>, so it need not be valid by itself.
        let (old, configured) = (self.system.as_ref(), transformed(settings, &running)?.root);
        let provided = match old {
            Some(old) if old.tree.root.is(&system.root) => old.provided.clone(),
            _ => transformed(settings, system)?.root,
        };
        let layers = [
            Layer::new(old.map_or(Branch::empty(), |old| &old.configured), &configured),
            Layer::new(old.map_or(Branch::empty(), |old| &old.provided), &provided),
        ];
        let root = merge(settings.schema.root(), &layers, 0, &self.intended.tree.root);
        let running = CheckedTree { tree: running, valid: None };
        let intended = self.intended.next(
            Tree::from_branch(settings.schema.clone(), root),
            &running,
            cause,
        )?;
        Ok((running, Some(System { tree: system.clone(), provided, configured }), intended))
    }

    pub(crate) fn with_dynamic(&self, at: usize, tree: Tree) -> Result<Self> {
        let Self { running, system, intended, .. } = self.clone();
        let mut dynamic = self.dynamic.to_vec();
        dynamic[at] = tree.root;
        self.combine(running, system, intended, dynamic.into(), Cause::Request)
    }

    /// New content for a datastore, merged with all that it is validated with. It costs what the
    /// content differs in.
    pub(crate) fn combined(&self, settings: &Settings, datastore: &Datastore, tree: &Tree) -> Tree {
        let (layers, leading, previous) = match (settings.dynamic_index(datastore), &self.system) {
            (Some(at), _) => {
                let all = self.dynamic.iter().chain([&self.intended.tree.root]);
                let mut layers: Vec<_> = all.map(|root| Layer::new(root, root)).collect();
                layers[at] = Layer::new(&self.dynamic[at], &tree.root);
                (layers, self.dynamic.len(), &self.wanted.tree)
            }
            (None, Some(System { configured, provided, .. })) => {
                let layers = [Layer::new(configured, &tree.root), Layer::new(provided, provided)];
                (layers.into(), 0, &self.intended.tree)
            }
            (None, None) => return tree.clone(),
        };
        let root = merge(settings.schema.root(), &layers, leading, &previous.root);
        Tree { root, ..previous.clone() }
    }

    fn combine(
        &self,
        running: CheckedTree,
        system: Option<System>,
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
        Ok(Self { running, system, intended, dynamic, wanted })
    }
}

fn transformed(settings: &Settings, configuration: &Tree) -> Result<Tree> {
    let mut tree = configuration.clone();
    for transformation in &settings.transformations {
        tree = catch_unwind(AssertUnwindSafe(|| transformation.transform(&tree)))
            .unwrap_or_else(|panic| Err(task::panicked("a transformation", &*panic)))?;
        configuration.same_schema(&tree)?;
    }
    Ok(tree)
}
