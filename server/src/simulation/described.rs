//! Operational data from documents, sorted by how it stands to the applied configuration.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use yang_modules::__private::{SERVER_MODULES, SERVER_SUBSCRIPTIONS};
use yang_runtime::__private::{Derived, overlay};
use yang_runtime::datastore::{CfgStatus, CfgStatusReason, Origin};
use yang_runtime::schema::Node;
use yang_runtime::{InstanceIdentifier, Result, Retain, Schema, Tree};

use super::selector::up_from;

/// The modules whose data the server also has under mount points.
const ALSO_IN_MOUNTS: [&str; 2] = ["ietf-yang-library", "ietf-yang-schema-mount"];

/// State, and configuration with origins.
#[derive(Clone)]
pub struct Described {
    data: Derived,
    /// The instances of origin `intended`, which are there only while they are applied.
    tied: Vec<InstanceIdentifier>,
}

/// Whether configuration of an origin is in use even where other configuration is applied.
fn wins(origin: &Origin, schema: &Schema) -> bool {
    [Origin::SYSTEM, Origin::DEFAULT, Origin::INTENDED].iter().all(|weak| {
        let both = schema.identity(origin.identity()).zip(schema.identity(weak.identity()));
        origin != weak && !both.is_some_and(|(own, weak)| own.derived_from(weak))
    })
}

impl Described {
    /// No data.
    pub fn new(schema: &Arc<Schema>) -> Self {
        let data = Derived { imposed: Tree::new(schema), supplied: Tree::new(schema) };
        Self { data, tied: Vec::new() }
    }

    /// Whether the server has its own data at this path, so that a document's does not count.
    pub fn is_the_servers(path: &InstanceIdentifier) -> bool {
        let mut modules = path.steps().iter().filter_map(|step| step.name().module()).peekable();
        let own = [SERVER_MODULES, SERVER_SUBSCRIPTIONS, &[super::MODULE]];
        modules.peek().is_some_and(|top| own.iter().any(|all| all.contains(top)))
            || modules.any(|module| ALSO_IN_MOUNTS.contains(&module))
    }

    /// Lays a document over those before it. Returns the names of the nodes that it has left out.
    ///
    /// # Errors
    ///
    /// If it is of another schema.
    pub fn add(&mut self, document: &Tree) -> Result<BTreeSet<String>> {
        let (mut left_out, has_mounts) =
            (BTreeSet::new(), document.schema().mounts().next().is_some());
        let document = document.retain(|trail| match trail.node() {
            Some(node) if Self::is_the_servers(&trail.path()) => {
                left_out.insert(node.name().to_owned());
                Retain::Nothing
            }
            _ if has_mounts => Retain::Part,
            _ => Retain::All,
        });
        let mut configuration = Vec::new();
        document.walk(InstanceIdentifier::default(), |trail| {
            let node = trail.node().filter(|node| node.is_config() && !node.is_key());
            configuration.extend(node.map(|node| (node, trail.path())));
        })?;
        let (mut supplied, mut winning) = (document.clone(), HashSet::new());
        for (node, path) in &configuration {
            let origin = up_from(path).find_map(|at| document.annotations(at).get::<Origin>());
            let is_intended = origin == Some(Origin::INTENDED);
            if is_intended && !node.kind().holds_data() {
                supplied.remove(path)?;
                continue;
            }
            if is_intended && !node.is_non_presence_container() {
                self.tied.push(path.clone());
            }
            if origin.as_ref().is_some_and(|origin| wins(origin, document.schema())) {
                winning.insert(path.clone());
            }
            // Each origin is spelt out, so that none is inherited from another document.
            let is_new = !node.kind().holds_data() || !self.data.supplied.contains(path);
            let origin = origin.or(is_new.then_some(Origin::SYSTEM)).filter(|_| !is_intended);
            supplied.annotate(path, |annotations| {
                annotations.remove::<CfgStatus>();
                annotations.remove::<CfgStatusReason>();
                annotations.remove::<Origin>();
                origin.into_iter().for_each(|origin| annotations.set::<Origin>(origin));
            })?;
        }
        let way: HashSet<_> = winning.iter().flat_map(up_from).collect();
        let mut imposed = supplied.retain(|trail| {
            let is_kept = trail.node().is_some_and(Node::is_key) || way.contains(&trail.path());
            if is_kept { Retain::Part } else { Retain::Nothing }
        });
        for above in way.difference(&winning) {
            if imposed.contains(above) {
                imposed.annotate(above, |annotations| drop(annotations.remove::<Origin>()))?;
            }
        }
        // A leaf that an earlier document imposed has the value and the origin of this one now.
        for (_, leaf) in configuration.iter().filter(|(node, _)| !node.kind().holds_data()) {
            self.data.imposed.remove(leaf)?;
        }
        self.data.supplied = overlay(&self.data.supplied, &supplied)?;
        self.data.imposed = overlay(&self.data.imposed, &imposed)?;
        Ok(left_out)
    }

    pub(super) fn supplied(&self) -> &Tree {
        &self.data.supplied
    }

    /// The same without the instances of some leaves.
    pub(super) fn without(
        self: &Arc<Self>,
        patterns: &HashSet<InstanceIdentifier>,
    ) -> Result<Arc<Self>> {
        let (mut rest, mut leaves) = (self.clone(), Vec::new());
        for pattern in patterns {
            self.data.supplied.walk(pattern, |trail| leaves.push(trail.path()))?;
        }
        for leaf in leaves {
            Arc::make_mut(&mut rest).data.supplied.remove(leaf)?;
        }
        Ok(rest)
    }

    /// What there is of it while this configuration is applied.
    pub(super) fn given(&self, applied: &Tree) -> Derived {
        let mut data = self.data.clone();
        for path in self.tied.iter().filter(|path| !applied.contains(path)) {
            // It came from a tree and is no key, so it fits.
            _ = (data.supplied.remove(path), data.imposed.remove(path));
        }
        data
    }
}
