//! Reading a datastore.

use std::sync::Arc;

use yang_runtime::__private::remote;
use yang_runtime::datastore::{Datastore, Origin};
use yang_runtime::{
    Content, Filter, InstanceIdentifier, Path, Query, Schema, Trail, Tree, WithDefaults,
};

use crate::client::{Client, Link};
use crate::error::{Error, Result};
use crate::netconf::operations;
use crate::reply::Reply;

/// A datastore to read, with the options of reading. A [`Datastore`] is one without options.
#[derive(Clone, Debug)]
#[must_use]
pub struct Source {
    pub(crate) datastore: Datastore,
    pub(crate) with_origin: bool,
    pub(crate) defaults: Option<WithDefaults>,
}

impl Source {
    /// A datastore as the device usually shows it. Without NMDA, `Operational` is the running
    /// configuration together with the state data.
    pub fn new(datastore: Datastore) -> Self {
        Self { datastore, with_origin: false, defaults: None }
    }

    /// Asks for origins. To hold them, the schema needs `ietf-origin`.
    pub fn with_origin(self) -> Self {
        Self { with_origin: true, ..self }
    }

    /// Asks for this way to report defaults (RFC 6243).
    pub fn with_defaults(self, mode: WithDefaults) -> Self {
        Self { defaults: Some(mode), ..self }
    }

    pub(crate) fn require_no_origin(&self) -> Result<()> {
        let lacking = || Error::unsupported("the device lacks NMDA, and so has no origins");
        if self.with_origin { Err(lacking()) } else { Ok(()) }
    }
}

impl From<Datastore> for Source {
    fn from(datastore: Datastore) -> Self {
        Self::new(datastore)
    }
}

/// The part of a datastore that a tree is to have.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Selection {
    /// All of it.
    All,
    /// The instances at a path, in which a list without keys stands for all of its entries.
    Path(InstanceIdentifier),
    /// What an expression selects, whose prefixes are the names or prefixes of modules. If the device
    /// has no XPath, all is read and it is evaluated here.
    XPath(String),
}

impl Client {
    /// What a datastore has at a typed path, if anything.
    ///
    /// # Errors
    ///
    /// If the device refuses or does not answer, or the path has `each()` in it.
    pub async fn get<T>(
        &self,
        source: impl Into<Source>,
        path: &Path<T>,
    ) -> Result<Reply<Option<T>>> {
        self.get_around(&source.into(), path).await?.try_map(|tree| tree.get(path))
    }

    /// Each instance at a path with `each()` in it, with its own path.
    ///
    /// # Errors
    ///
    /// If the device refuses or does not answer.
    pub async fn get_each<T>(
        &self,
        source: impl Into<Source>,
        pattern: &Path<T>,
    ) -> Result<Reply<Vec<(Path<T>, T)>>> {
        self.get_around(&source.into(), pattern).await?.try_map(|tree| tree.get_each(pattern))
    }

    /// A part of a datastore, as a tree of any schema.
    ///
    /// # Errors
    ///
    /// If the selection does not fit the schema, or the device refuses or does not answer.
    pub async fn get_tree(
        &self,
        source: impl Into<Source>,
        schema: &Arc<Schema>,
        selection: &Selection,
    ) -> Result<Reply<Tree>> {
        let filter = match selection {
            Selection::All => None,
            Selection::Path(path) => Some(Filter::path(path)),
            Selection::XPath(_) if self.netconf("").is_ok_and(|link| link.has("xpath")) => None,
            Selection::XPath(expression) => Some(Filter::xpath(expression)),
        };
        let query = filter.map(|filter| Query::new().filter(filter));
        query.as_ref().map(|query| Tree::new(schema).query(query)).transpose()?;
        let reply = self.read(&source.into(), schema, selection).await?;
        reply.try_map(|tree| query.map_or(Ok(tree.clone()), |query| tree.query(&query)))
    }

    async fn get_around<T>(&self, source: &Source, path: &Path<T>) -> Result<Reply<Tree>> {
        let selection = Selection::Path(path.as_ref().clone());
        let reply = self.read(source, remote::schema_of_path(path), &selection).await?;
        match source.with_origin {
            true => reply.try_map(|tree| spell_origins(tree, path.as_ref())),
            false => Ok(reply),
        }
    }

    /// A tree with the selection, and perhaps with more.
    pub(crate) async fn read(
        &self,
        source: &Source,
        schema: &Arc<Schema>,
        selection: &Selection,
    ) -> Result<Reply<Tree>> {
        let fetch = async {
            match self.link() {
                Link::Netconf(netconf) => {
                    let filter = operations::Filter::of(netconf, schema, selection)?;
                    let has_nmda = netconf.has_nmda().await?;
                    let request = operations::read(has_nmda, source, Some(schema), &filter)?;
                    Ok(Some((InstanceIdentifier::default(), netconf.request(&request).await?)))
                }
                Link::Restconf(restconf) => restconf.read(source, schema, selection).await,
            }
        };
        let Some((parent, reply)) = self.timed(fetch).await? else {
            return Ok(Reply::of(Tree::new(schema)));
        };
        let schema = schema.clone();
        reply
            .parse(move |text| remote::read_below(&schema, &parent, Content::Operational, text))
            .await
    }
}

/// A typed value has no parent to inherit its origin from.
fn spell_origins(mut tree: Tree, pattern: &InstanceIdentifier) -> yang_runtime::Result<Tree> {
    let mut paths = Vec::new();
    tree.walk(pattern, |trail: &Trail<'_>| {
        let is_top = trail.steps().len() == pattern.steps().len();
        paths.extend((is_top && trail.node().is_some_and(|n| n.is_config())).then(|| trail.path()));
    })?;
    for path in paths {
        let mut lineage = std::iter::successors(Some(path.clone()), InstanceIdentifier::parent);
        if let Some(origin) = lineage.find_map(|path| tree.annotations(path).get::<Origin>()) {
            tree.annotate(&path, |annotations| annotations.set::<Origin>(origin))?;
        }
    }
    Ok(tree)
}
