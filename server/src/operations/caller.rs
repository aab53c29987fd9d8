//! The gate: one request's only way to the data.
//!
//! A [`Caller`] comes into being by passing the check of an operation, whichever route the request
//! has taken. All that it reads or writes then goes through access control, limits and locks.

use std::sync::Arc;

use yang_runtime::datastore::{Datastore, Datastores, Read, Snapshot};
use yang_runtime::{
    AnyData, Call, Content, Error, ErrorInfo, ErrorTag, Format, Result, Retain, Trail, Tree,
};

use super::{STANDARD_MODULES, handlers};
use crate::Session;
use crate::access::{Equivalent, Policy};

/// Who makes a request, with the rules that hold for it.
#[derive(Clone)]
pub(crate) struct Caller {
    pub(super) session: Session,
    pub(super) policy: Arc<Policy>,
    /// The format of the anydata in the output.
    pub(super) format: Format,
}

impl Session {
    fn caller(&self, format: Format) -> Result<Caller> {
        self.require_open()?;
        Ok(Caller { session: self.clone(), policy: self.policy(), format })
    }

    /// Lets in a request that is no RPC, as the operation that it counts as.
    pub(crate) fn admit(&self, operation: Equivalent, datastore: &Datastore) -> Result<Caller> {
        let caller = self.caller(Format::Xml)?;
        caller.policy.check_equivalent(operation, datastore).map(|()| caller)
    }

    /// Lets in an RPC or action, and runs it.
    pub(crate) async fn run(&self, request: Tree, format: Format) -> Result<Tree> {
        let caller = self.caller(format)?;
        caller.run(request).await.map_err(|error| caller.policy.conceal(error))
    }
}

impl Caller {
    pub(super) fn of(call: &Call) -> Result<&Self> {
        call.get().ok_or_else(|| Error::new(ErrorTag::OperationFailed, "the call has no session"))
    }

    pub(super) fn datastores(&self) -> &Datastores {
        self.session.server().datastores()
    }

    /// How much of each instance the user may read.
    pub(super) fn judge(&self) -> impl Fn(&Trail<'_>) -> Retain + Send + Sync + 'static {
        let policy = self.policy.clone();
        move |trail| policy.judge(trail)
    }

    async fn run(&self, request: Tree) -> Result<Tree> {
        self.policy.check_operation(&request)?;
        let input = Trail::of_message(&request).and_then(|trail| trail.node());
        if !input.is_some_and(|input| STANDARD_MODULES.contains(&input.module().name())) {
            return Ok(self.policy.readable_output(handlers::run(self, request).await?));
        }
        // No constraint of a standard operation reads <operational>.
        request.validate(Content::Rpc).map_err(in_protocol_terms)?;
        self.session.server().0.standard.dispatch(Call::new().with(self.clone()), request).await
    }

    pub(crate) async fn read(&self, read: Read) -> Result<Tree> {
        self.read_from(&self.datastores().snapshot(), read).await
    }

    pub(super) async fn read_from(&self, snapshot: &Snapshot, read: Read) -> Result<Tree> {
        let mut read = read.max_work(self.session.server().limits().xpath_work());
        if !self.policy.permits_everything() {
            read = read.restrict(self.judge());
        }
        snapshot.read(&read).await.map_err(|error| self.policy.conceal(error))
    }

    /// Makes a change of the application's own, and fails if the user may not have made it.
    pub(crate) async fn update<R>(
        &self,
        datastore: &Datastore,
        change: impl FnOnce(&mut Tree) -> Result<R>,
    ) -> Result<R> {
        let checked = |tree: &mut Tree| {
            let before = tree.clone();
            let result = change(tree)?;
            self.policy.check_write(&before, tree).map(|()| result)
        };
        let result = self.session.store().update(datastore, checked).await;
        result.map_err(|error| self.policy.conceal(error))
    }

    /// A tree as the content of an output parameter.
    pub(super) fn data(&self, tree: &Tree) -> Result<Option<AnyData>> {
        match self.format {
            Format::Json => AnyData::from_json(&tree.to_json()?).map(Some),
            _ => AnyData::from_xml(&tree.to_xml()?).map(Some),
        }
    }
}

/// A parameter that is missing is `missing-element` (RFC 6241 appendix A), and one whose `when` is
/// false, such as `with-origin` on `<running>`, is `invalid-value` (RFC 8526 section 3.1.1).
fn in_protocol_terms(error: Error) -> Error {
    let tag = match error.tag() {
        ErrorTag::DataMissing => ErrorTag::MissingElement,
        ErrorTag::UnknownElement => ErrorTag::InvalidValue,
        _ => return error,
    };
    let path = error.path().cloned().unwrap_or_default();
    let name = path.steps().last().map(|step| ErrorInfo::BadElement(step.name().name().into()));
    name.into_iter().fold(Error::new(tag, error.message()).with_path(&path), Error::with_info)
}
