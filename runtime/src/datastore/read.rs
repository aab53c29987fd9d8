//! Reading a datastore.

use std::fmt;
use std::sync::Arc;

use yang_schema::{InstanceIdentifier, QName, Schema};

use super::applying::status::{CfgStatus, StatusMode};
use super::names::{Datastore, Origin};
use super::operational::provenance::Provenance;
use super::snapshot::Snapshot;
use crate::base::annotations::Annotation;
use crate::base::error::{Error, ErrorTag, Result};
use crate::diff::ChangeKind;
use crate::query::{Filter, Query, Reach, Setting};
use crate::tree::{Branch, Hop, Tree};
use crate::xpath::Judge;

/// Which origins a read returns, with those derived from them.
#[derive(Clone, Debug)]
pub(crate) enum Origins {
    Only(Vec<Origin>),
    Except(Vec<Origin>),
}

/// What to read of which datastore.
#[derive(Clone)]
pub struct Read {
    pub(crate) datastore: Datastore,
    pub(crate) query: Query,
    pub(crate) with_origin: bool,
    pub(crate) origins: Option<Origins>,
    pub(crate) status: Option<StatusMode>,
    with_state: bool,
    pub(crate) judge: Option<Arc<Judge>>,
}

impl Read {
    /// All of a datastore.
    pub fn new(datastore: Datastore) -> Self {
        Self {
            datastore,
            query: Query::new(),
            with_origin: false,
            origins: None,
            status: None,
            with_state: false,
            judge: None,
        }
    }

    /// The datastore that it reads.
    pub fn datastore(&self) -> &Datastore {
        &self.datastore
    }

    /// Whether it reads state data too.
    pub fn has_state(&self) -> bool {
        self.with_state || self.datastore == Datastore::Operational
    }

    /// Only what a query selects. In `<operational>`, the defaults in use are always reported,
    /// unless the query trims them (RFC 8526 section 3.1.1.2).
    #[must_use]
    pub fn query(self, query: Query) -> Self {
        Self { query, ..self }
    }

    /// Annotates each configuration node whose [`Origin`] is not its parent's.
    #[must_use]
    pub fn with_origin(self) -> Self {
        Self { with_origin: true, ..self }
    }

    /// Only the configuration whose origin is one of these, or derived from one. State passes.
    #[must_use]
    pub fn origins(self, origins: impl IntoIterator<Item = Origin>) -> Self {
        Self { origins: Some(Origins::Only(origins.into_iter().collect())), ..self }
    }

    /// Only the configuration that [`origins`](Self::origins) would leave out. State passes.
    #[must_use]
    pub fn other_origins(self, origins: impl IntoIterator<Item = Origin>) -> Self {
        Self { origins: Some(Origins::Except(origins.into_iter().collect())), ..self }
    }

    /// Annotates configuration with its [`CfgStatus`].
    #[must_use]
    pub fn with_status(self, mode: StatusMode) -> Self {
        Self { status: Some(mode), ..self }
    }

    /// Adds the state data of `<operational>` to a configuration datastore, as `<get>` does. Its
    /// defaults are reported unless the query trims them (RFC 6243 section 3.3).
    #[must_use]
    pub fn with_state(self) -> Self {
        Self { with_state: true, ..self }
    }

    fn reach<'s>(&self, schema: &'s Schema) -> Result<Reach<'s>> {
        let is_sifted = self.origins.is_some() || self.status == Some(StatusMode::AnnotatedDiff);
        Reach::of_query(schema, &self.query, is_sifted)
    }

    fn check(&self, snapshot: &Snapshot) -> Result<()> {
        let refuse = |message: String| Err(Error::new(ErrorTag::InvalidValue, message));
        let needs = |name: QName| match snapshot.schema().module_of(&name) {
            Some(_) => Ok(()),
            None => refuse(format!("the schema lacks the module of the annotation `{name}`")),
        };
        if (self.with_origin || self.origins.is_some()) && self.datastore != Datastore::Operational
        {
            return refuse(format!(
                "only <operational> has origins, and this is {}",
                self.datastore
            ));
        }
        if self.status.is_some()
            && matches!(
                self.datastore,
                Datastore::Candidate
                    | Datastore::Startup
                    | Datastore::System
                    | Datastore::FactoryDefault
            )
        {
            return refuse(format!("{} is not applied, so it has no cfg-status", self.datastore));
        }
        self.status.map_or(Ok(()), |_| needs(CfgStatus::NAME))?;
        if self.with_origin { needs(Origin::NAME) } else { Ok(()) }
    }
}

impl fmt::Debug for Read {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Read")
            .field("datastore", &self.datastore)
            .field("query", &self.query)
            .finish_non_exhaustive()
    }
}

impl Snapshot {
    /// Reads a datastore. For `<operational>`, it asks the providers that the query reaches.
    ///
    /// # Errors
    ///
    /// If there is no such datastore, an option does not apply to it, the filter is invalid, or a
    /// provider fails.
    pub async fn read(&self, read: &Read) -> Result<Tree> {
        self.gather(read, None).await?.tree()
    }

    /// As [`read`](Self::read), but a provider that fails takes only its own data with it.
    ///
    /// # Errors
    ///
    /// If there is no such datastore, an option does not apply to it, or the filter is invalid.
    pub async fn read_available(&self, read: &Read) -> Result<Available> {
        let mut missing = Vec::new();
        let tree = self.gather(read, Some(&mut missing)).await?.tree()?;
        Ok(Available { tree, missing })
    }

    /// Reads two datastores for comparing them. What the filter selects in one is in scope in both,
    /// and so are the entries above it: otherwise one that both have would seem new or gone.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub async fn read_both(&self, source: &Read, target: &Read) -> Result<(Tree, Tree)> {
        let sides = [self.gather(source, None).await?, self.gather(target, None).await?];
        let (before, after) = (sides[0].tree()?, sides[1].tree()?);
        let mut is_one_sided = false;
        for change in before.diff(&after)?.changes().iter().filter(|_| source.query.has_filter()) {
            let other = match change.kind() {
                ChangeKind::Create => &sides[0],
                ChangeKind::Delete => &sides[1],
                _ => continue,
            };
            is_one_sided = other.only(&[change.path().clone()])?.contains(change.path());
            if is_one_sided {
                break;
            }
        }
        if !is_one_sided {
            return Ok((before, after));
        }
        let mut scope = Vec::new();
        for tree in [&before, &after] {
            tree.walk(InstanceIdentifier::default(), |trail| {
                let counts = trail.node().is_some_and(|node| !node.is_non_presence_container());
                scope.extend(counts.then(|| trail.path()));
            })?;
        }
        Ok((sides[0].only(&scope)?, sides[1].only(&scope)?))
    }

    /// Reads at least what lies at `focus` and on the way there, without asking a provider.
    pub(crate) fn read_known(&self, read: &Read, focus: &[Hop<'_>]) -> Result<Tree> {
        let (whole, pulled) = (self.get(&read.datastore)?, Branch::default());
        Gathered { snapshot: self, read, whole, pulled }.query(&read.query, focus)
    }

    /// With `missing`, the errors of providers go there.
    async fn gather<'r>(
        &'r self,
        read: &'r Read,
        missing: Option<&mut Vec<Error>>,
    ) -> Result<Gathered<'r>> {
        let (mut whole, mut pulled) = (self.get(&read.datastore)?, Branch::default());
        read.check(self)?;
        if read.has_state() {
            let providers = self.providers_in(&read.reach(self.schema())?);
            let (operational, answers) = match missing {
                Some(missing) => self.pull_available(providers, missing).await,
                None => self.pull(providers).await?,
            };
            match read.datastore {
                Datastore::Operational => (whole, pulled) = (operational, answers),
                _ => whole.root = self.with_state(&whole.root, &answers),
            }
        }
        Ok(Gathered { snapshot: self, read, whole, pulled })
    }
}

/// What could be read, and what could not.
#[derive(Debug)]
#[non_exhaustive]
pub struct Available {
    /// The data, without that of the providers that failed.
    pub tree: Tree,
    /// The error of each such provider, with the path that it provides.
    pub missing: Vec<Error>,
}

/// All that a read can select from. Its providers have been asked.
struct Gathered<'r> {
    snapshot: &'r Snapshot,
    read: &'r Read,
    whole: Tree,
    pulled: Branch,
}

impl Gathered<'_> {
    fn tree(&self) -> Result<Tree> {
        self.query(&self.read.query, &[])
    }

    /// These instances without their children, in the place of what the filter selects.
    fn only(&self, paths: &[InstanceIdentifier]) -> Result<Tree> {
        let query = self.read.query.clone().filter(Filter::paths(paths));
        self.query(&query.max_levels(1).max_work(u64::MAX), &[])
    }

    fn query(&self, query: &Query, focus: &[Hop<'_>]) -> Result<Tree> {
        let Self { snapshot, read, whole, pulled } = self;
        let (lens, judge) = (Provenance { snapshot, read, pulled }, read.judge.as_deref());
        if read.datastore == Datastore::Operational {
            let (lens, applied) = (Some(&lens as _), Some(snapshot.state().applied.root()));
            whole.query_in(
                &query.in_use(),
                &Setting { lens, applied, judge, focus, ..Setting::default() },
            )
        } else {
            let (lens, is_configuration) = (read.status.map(|_| &lens as _), !read.with_state);
            let has_state_defaults = read.with_state;
            whole.query_in(
                query,
                &Setting {
                    lens,
                    applied: None,
                    is_configuration,
                    has_state_defaults,
                    judge,
                    focus,
                },
            )
        }
    }
}
