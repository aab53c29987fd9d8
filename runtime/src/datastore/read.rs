//! Reading a datastore.

use std::fmt;
use std::sync::Arc;

use yang_schema::{QName, Schema};

use super::provenance::Provenance;
use super::{CfgStatus, Datastore, Origin, Snapshot, StatusMode};
use crate::query::{Reach, Setting};
use crate::tree::{Branch, Retain, Trail};
use crate::xpath::Judge;
use crate::{Annotation, Error, ErrorTag, Query, Result, Tree};

/// Which origins a read returns, with those derived from them.
#[derive(Clone, Debug)]
pub(super) enum Origins {
    Only(Vec<Origin>),
    Except(Vec<Origin>),
}

/// What to read of which datastore.
#[derive(Clone)]
pub struct Read {
    pub(super) datastore: Datastore,
    query: Query,
    pub(super) with_origin: bool,
    pub(super) origins: Option<Origins>,
    pub(super) status: Option<StatusMode>,
    with_state: bool,
    judge: Option<Arc<Judge>>,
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
    #[doc(hidden)]
    pub fn datastore(&self) -> &Datastore {
        &self.datastore
    }

    /// Whether it reads state data too.
    #[doc(hidden)]
    pub fn has_state(&self) -> bool {
        self.with_state || self.datastore == Datastore::Operational
    }

    /// Only what a query selects. In `<operational>`, the defaults in use are always reported,
    /// unless the query trims them (RFC 8526 section 3.1.1.2).
    #[must_use]
    pub fn query(self, query: Query) -> Self {
        Self { query, ..self }
    }

    /// Sets [`Query::max_work`] on the query that it has.
    #[must_use]
    #[doc(hidden)]
    pub fn max_work(self, visits: u64) -> Self {
        Self { query: self.query.max_work(visits), ..self }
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

    /// Adds the state data of `<operational>` to a configuration datastore, as `<get>` does.
    #[must_use]
    #[doc(hidden)]
    pub fn with_state(self) -> Self {
        Self { with_state: true, ..self }
    }

    /// Hides what a reader may not see: from the filter, and from the result.
    #[must_use]
    #[doc(hidden)]
    pub fn restrict(self, judge: impl Fn(&Trail<'_>) -> Retain + Send + Sync + 'static) -> Self {
        Self { judge: Some(Arc::new(judge)), ..self }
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
            && matches!(self.datastore, Datastore::Candidate | Datastore::Startup)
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
        let mut tree = self.get(&read.datastore)?;
        read.check(self)?;
        let judge = read.judge.as_deref();
        if read.datastore == Datastore::Operational {
            let providers = self.providers_in(&read.reach(self.schema())?);
            let (tree, pulled) = self.pull(providers).await?;
            let lens = Provenance { snapshot: self, read, pulled: &pulled };
            let (lens, applied) = (Some(&lens as _), Some(self.state().applied.root()));
            tree.query_in(
                &read.query.in_use(),
                &Setting { lens, applied, judge, ..Setting::default() },
            )
        } else {
            if read.with_state {
                let providers = self.providers_in(&read.reach(self.schema())?);
                tree.root = self.with_state(&tree.root, &self.pull(providers).await?.1);
            }
            let lens = Provenance { snapshot: self, read, pulled: Branch::empty() };
            let (lens, is_configuration) = (read.status.map(|_| &lens as _), !read.with_state);
            tree.query_in(&read.query, &Setting { lens, applied: None, is_configuration, judge })
        }
    }
}
