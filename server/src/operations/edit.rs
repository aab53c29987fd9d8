//! What the operations that write or validate configuration have in common.

use std::iter::successors;

use yang_runtime::__private::{Proposal, combiner};
use yang_runtime::datastore::Datastore;
use yang_runtime::{
    AnyData, Content, DefaultOperation, Error, ErrorTag, InstanceIdentifier, Operation, Reader,
    Result, Trail, Tree,
};

use super::Caller;
use crate::crypt_hash::hash_new_passwords;
use crate::subscriptions::refuse_configured;

/// How many faults `continue-on-error` goes past. Each costs another pass over the edit.
const MAX_FAULTS: usize = 100;

/// When an edit is validated and made (RFC 6241 section 8.6.4.1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    /// As the datastore has it: the candidate when it is committed, any other at once.
    AsUsual,
    ThenSet,
    Only,
}

pub(super) struct Edit {
    pub(super) target: Datastore,
    pub(super) content: AnyData,
    pub(super) default: DefaultOperation,
    pub(super) test: Test,
    pub(super) continues_on_error: bool,
}

impl Edit {
    pub(super) fn new(target: Datastore, content: AnyData, default: DefaultOperation) -> Self {
        Self { target, content, default, test: Test::AsUsual, continues_on_error: false }
    }

    /// Returns the faults that it has gone past.
    fn apply(&self, caller: &Caller, tree: &mut Tree, mut edit: Tree) -> Result<Vec<Error>> {
        let mut faults = Vec::new();
        while let Err(error) =
            caller.carry_out(&Proposal::Edit(edit.clone(), self.default), &self.target, tree)
        {
            let may_go_on = self.continues_on_error
                && faults.len() < MAX_FAULTS
                && error.tag() != ErrorTag::AccessDenied;
            let part = error.path().filter(|path| may_go_on && !self.replaces(&edit, path));
            if !part.is_some_and(|path| edit.remove(path).unwrap_or(false)) {
                return Err(error);
            }
            faults.push(error);
            caller.session.require_open()?;
        }
        Ok(faults)
    }

    /// Whether leaving a node out of the edit would delete it.
    fn replaces(&self, edit: &Tree, path: &InstanceIdentifier) -> bool {
        self.default == DefaultOperation::Replace
            || successors(path.parent(), InstanceIdentifier::parent)
                .any(|above| edit.annotations(above).get::<Operation>() == Some(Operation::Replace))
    }
}

impl Caller {
    /// The data in a `config` parameter.
    pub(super) fn config(&self, config: &AnyData, content: Content) -> Result<Tree> {
        let reader = Reader::new().format(config.format()).content(content);
        Ok(reader.read_tree(self.datastores().schema(), config.text().as_bytes())?.value)
    }

    /// Rights come first: nothing that depends on hidden data is evaluated for a user who lacks them.
    pub(super) fn carry_out(
        &self,
        proposal: &Proposal,
        datastore: &Datastore,
        tree: &mut Tree,
    ) -> Result<()> {
        self.policy.check_proposal(tree, proposal)?;
        let (old, combine) = (tree.clone(), combiner(self.datastores(), datastore));
        proposal.apply(tree, &combine, |before, after| self.policy.check_write(before, after))?;
        refuse_configured(tree)
            .and_then(|()| hash_new_passwords(&old, tree))
            .inspect_err(|_| *tree = old)
    }

    /// Gives a datastore all new content.
    pub(super) async fn overwrite(
        &self,
        datastore: &Datastore,
        content: impl FnOnce() -> Result<Tree>,
    ) -> Result<()> {
        self.policy.check_blind_write(&Trail::default())?;
        self.update(datastore, |tree| content().map(|new| *tree = new)).await
    }

    /// Whether others' changes to the candidate are valid may depend on hidden data, so that is only
    /// for those who read it all or can write some.
    fn validate_tree(&self, datastore: &Datastore, tree: &Tree) -> Result<()> {
        if *datastore == Datastore::Candidate && self.policy.is_blind_reader(&Trail::default()) {
            let running = self.datastores().snapshot().get(&Datastore::Running)?;
            if !running.diff(tree)?.is_empty() {
                let message = "only a user who may write can validate the changes in the candidate";
                return Err(Error::new(ErrorTag::AccessDenied, message));
            }
        }
        self.datastores().validate(tree)
    }

    pub(super) async fn edit(&self, edit: Edit) -> Result<()> {
        let content = self.config(&edit.content, Content::Edit)?;
        let apply = |tree: &mut Tree| {
            let faults = edit.apply(self, tree, content)?;
            if edit.test == Test::Only
                || edit.test == Test::ThenSet && edit.target == Datastore::Candidate
            {
                self.validate_tree(&edit.target, tree)?;
            }
            Ok(faults)
        };
        Error::gather(match edit.test {
            Test::Only => apply(&mut self.datastores().snapshot().get(&edit.target)?)?,
            _ => self.session.store().update(&edit.target, apply).await?,
        })
    }

    pub(super) fn validate(&self, datastore: &Datastore) -> Result<()> {
        let tree = self.datastores().snapshot().get(datastore)?;
        match datastore {
            Datastore::Operational => Err(Error::new(
                ErrorTag::InvalidValue,
                "only a configuration datastore can be validated",
            )),
            Datastore::Candidate | Datastore::Startup => self.validate_tree(datastore, &tree),
            // No change that would make one of the others invalid is ever made.
            _ => Ok(()),
        }
    }
}
