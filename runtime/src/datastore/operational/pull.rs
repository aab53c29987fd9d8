//! State that the application provides when it is read.

use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeKind, Predicate};

use crate::base::error::{Error, ErrorTag, Result};
use crate::datastore::Datastores;
use crate::datastore::merge::fill_in;
use crate::datastore::snapshot::Snapshot;
use crate::datastore::task::{Task, guarded};
use crate::query::{Filter, Query, Reach};
use crate::tree::{Branch, Hop, Tree, locate_pattern, path_of};
use crate::typed::Path;

#[derive(Clone)]
pub(crate) struct Provider {
    pub(crate) path: InstanceIdentifier,
    provide: Arc<dyn Fn(Pull) -> Task<Result<Tree>> + Send + Sync>,
}

/// A request to a provider.
#[derive(Clone, Debug)]
pub struct Pull {
    known: Tree,
}

impl Pull {
    /// `<operational>` without what providers add, to see which entries there are.
    pub fn known(&self) -> &Tree {
        &self.known
    }

    /// An empty tree for the answer.
    pub fn new_tree(&self) -> Tree {
        Tree::new(self.known.schema())
    }
}

impl Datastores {
    /// Asks `provider` for the value at `path` whenever a request reaches it, once a request.
    /// `None` says that there is no such instance.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema, or leads through every entry of a list: that takes
    /// [`provide_tree`](Self::provide_tree).
    pub fn provide<T: 'static, F>(
        &self,
        path: &Path<T>,
        provider: impl Fn(Pull) -> F + Send + Sync + 'static,
    ) -> Result<()>
    where
        F: Future<Output = Result<Option<T>>> + Send + 'static,
    {
        let hops = locate_pattern(self.schema(), path.as_ref())?;
        let above = &hops[..hops.len().saturating_sub(path.is_whole_list().into())];
        let is_each =
            |hop: &Hop<'_>| hop.node.kind() == NodeKind::List && hop.predicate == Predicate::None;
        if above.iter().any(is_each) {
            let message = "one value cannot stand for each entry of a list: use `provide_tree`";
            return Err(Error::new(ErrorTag::InvalidValue, message).with_path(path));
        }
        let own = path.clone();
        self.provide_tree(path, move |pull| {
            let (path, mut answer) = (own.clone(), pull.new_tree());
            let value = provider(pull);
            async move {
                value.await?.map_or(Ok(()), |value| answer.set(&path, &value))?;
                Ok(answer)
            }
        })
    }

    /// Asks `provider` for a tree with the data at `path` whenever a request reaches it, once a request.
    ///
    /// A list without keys in the path stands for all of its entries. Of the answer, only what lies
    /// at the path is used. Configuration nodes in it yield to applied configuration; their origin
    /// is the one that they are annotated with, or else `system`.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema.
    pub fn provide_tree<F>(
        &self,
        path: impl AsRef<InstanceIdentifier>,
        provider: impl Fn(Pull) -> F + Send + Sync + 'static,
    ) -> Result<()>
    where
        F: Future<Output = Result<Tree>> + Send + 'static,
    {
        let path = path_of(&locate_pattern(self.schema(), path.as_ref())?);
        let provider = Provider { path, provide: Arc::new(move |pull| Box::pin(provider(pull))) };
        self.publish(|state| {
            state.providers = state.providers.iter().cloned().chain([provider]).collect()
        });
        Ok(())
    }

    /// Checks an input, output or notification against `<operational>` (RFC 8342 section 6), for
    /// which it asks the providers that its constraints reach.
    ///
    /// # Errors
    ///
    /// As [`Tree::validate_message`], and if a provider fails.
    pub async fn validate_message(&self, message: &Tree) -> Result<()> {
        let snapshot = self.snapshot();
        snapshot.tree(Branch::empty()).same_schema(message)?;
        let providers = snapshot.providers_in(&Reach::of_message(message));
        let operational = snapshot.pull(providers).await?.0;
        let (verdict, applied) =
            (message.validate_message(&operational), &snapshot.state().applied);
        let node = message.message_hops().and_then(|hops| Some(hops.last()?.node));
        if verdict.is_ok() || node.is_none_or(|node| node.kind() != NodeKind::Notification) {
            return verdict;
        }
        // An event may be about configuration that is being applied, or that could not be.
        let wanted = fill_in(self.schema().root(), &applied.wanted().root, &operational.root);
        message.validate_message(&snapshot.tree(&wanted)).or(verdict)
    }
}

impl Snapshot {
    pub(crate) fn providers_in(&self, reach: &Reach<'_>) -> Vec<&Provider> {
        let is_reached = |provider: &&Provider| {
            locate_pattern(self.schema(), &provider.path).is_ok_and(|hops| reach.includes(&hops))
        };
        self.state().providers.iter().filter(is_reached).collect()
    }

    /// `<operational>` with the answers of these providers, and the answers alone.
    pub(crate) async fn pull(&self, providers: Vec<&Provider>) -> Result<(Tree, Branch)> {
        let known = self.tree(self.operational());
        let asked = providers.into_iter().map(|provider| provider.ask(&known, self));
        let answers = futures_util::future::try_join_all(asked.collect::<Vec<_>>()).await?;
        Ok(self.with_answers(&answers))
    }

    /// The same without the providers that fail, whose errors are added to `missing`.
    pub(crate) async fn pull_available(
        &self,
        providers: Vec<&Provider>,
        missing: &mut Vec<Error>,
    ) -> (Tree, Branch) {
        let known = self.tree(self.operational());
        let asked = providers.iter().map(|provider| provider.ask(&known, self));
        let results = futures_util::future::join_all(asked.collect::<Vec<_>>()).await;
        let answers = results.into_iter().zip(&providers).filter_map(|(result, provider)| {
            result.map_err(|error| missing.push(provider.failure(&error))).ok()
        });
        self.with_answers(&answers.collect::<Vec<_>>())
    }

    fn with_answers(&self, answers: &[Tree]) -> (Tree, Branch) {
        let root = self.schema().root();
        let pulled =
            answers.iter().fold(Branch::default(), |all, answer| fill_in(root, &all, &answer.root));
        (self.tree(&fill_in(root, self.operational(), &pulled)), pulled)
    }
}

impl Provider {
    /// All that it provides is missing, wherever the fault was.
    fn failure(&self, error: &Error) -> Error {
        Error::new(error.tag(), error.message()).with_path(&self.path)
    }

    async fn ask(&self, known: &Tree, snapshot: &Snapshot) -> Result<Tree> {
        let call = || (self.provide)(Pull { known: known.clone() });
        let answer = guarded("a provider", snapshot.settings().timeout, call).await;
        let answer = answer.map_err(|error| {
            if error.path().is_some() { error } else { error.with_path(&self.path) }
        })?;
        answer.rebound(known.schema())?.query(&Query::new().filter(Filter::path(&self.path)))
    }
}

impl Tree {
    /// The same data in another schema that has its nodes.
    pub(crate) fn rebound(&self, schema: &Arc<yang_schema::Schema>) -> Result<Tree> {
        if Arc::ptr_eq(&self.schema, schema) {
            Ok(self.clone())
        } else {
            Tree::from_json(schema, self.to_json()?)
        }
    }
}
