//! The gate: one request's only way to the data.
//!
//! A [`Caller`] comes into being by passing the check of an operation, whichever route the request
//! has taken. All that it reads or writes then goes through access control, limits and locks.

use std::sync::{Arc, Mutex};

use yang_runtime::__private::GuardedRead;
use yang_runtime::__private::{for_reply, reply_content};
use yang_runtime::datastore::{Datastore, Datastores, Read, Snapshot};
use yang_runtime::{
    AnyData, Call, Content, Error, ErrorInfo, ErrorTag, Format, Reader, Result, Retain, Stop,
    Trail, Tree,
};

use super::{FACTORY_DEFAULT, STANDARD_MODULES, handlers};
use crate::access::{Equivalent, Policy};
use crate::crypt_hash::hash_new_passwords;
use crate::{Server, Session, lock, subscriptions};

/// Who makes a request, with the rules that hold for it.
#[derive(Clone)]
pub(crate) struct Caller {
    pub(super) session: Session,
    pub(super) policy: Arc<Policy>,
    /// The format of the anydata in the output.
    pub(super) format: Format,
    /// Where the errors of providers go, if the reply can have them beside the data.
    missing: Option<Arc<Mutex<Vec<Error>>>>,
}

impl Session {
    fn caller(&self, format: Format) -> Result<Caller> {
        self.require_open()?;
        Ok(Caller { session: self.clone(), policy: self.policy(), format, missing: None })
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

    /// The same for a protocol whose reply can say what is missing from its data.
    #[cfg(feature = "netconf")]
    pub(crate) async fn run_partly(&self, request: Tree) -> Result<(Tree, Vec<Error>)> {
        let missing = self.server().0.has_partial_reads.then(Arc::default);
        let caller = Caller { missing, ..self.caller(Format::Xml)? };
        let output = caller.run(request).await.map_err(|error| caller.policy.conceal(error))?;
        Ok((output, caller.missing.map(|all| lock(&all).split_off(0)).unwrap_or_default()))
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
        // A mounted module's operations are those of another device.
        let input = input.filter(|input| input.mounted_in().is_none());
        // Without that datastore, it is the application's to say what a reset does.
        if input.is_some_and(|input| input.module().name() == FACTORY_DEFAULT)
            && self.datastores().datastores().contains(&Datastore::FactoryDefault)
        {
            self.session.store().factory_reset().await?;
            return Ok(Reader::new().reply_to(&request)?.read_tree("{}")?.value);
        }
        if let Some(input) = input.filter(|&input| subscriptions::handles(input)) {
            return subscriptions::run(&self.session, input.instance_name(), &request, self.format);
        }
        if !input.is_some_and(|input| STANDARD_MODULES.contains(&input.module().name())) {
            let output = self.policy.readable_output(handlers::run(self, request).await?);
            return Ok(for_reply(&output, self.format));
        }
        // No constraint of a standard operation reads <operational>.
        request.validate(Content::Rpc).map_err(in_protocol_terms)?;
        self.session.server().0.standard.dispatch(Call::new().with(self.clone()), request).await
    }

    pub(crate) async fn read(&self, read: Read) -> Result<Tree> {
        let snapshot = self.datastores().snapshot();
        let Some(missing) = &self.missing else { return self.read_from(&snapshot, read).await };
        let read = snapshot.read_available(&self.restricted(read)).await;
        let read = read.map_err(|error| self.policy.conceal(error))?;
        lock(missing).extend(read.missing.into_iter().filter(|fault| self.policy.may_tell(fault)));
        Ok(read.tree)
    }

    pub(super) async fn read_from(&self, snapshot: &Snapshot, read: Read) -> Result<Tree> {
        snapshot.read(&self.restricted(read)).await.map_err(|error| self.policy.conceal(error))
    }

    /// A read under the limits and the user's rights.
    pub(super) fn restricted(&self, read: Read) -> Read {
        restricted(read, &self.policy, self.session.server(), self.session.stop())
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
            self.policy.check_write(&before, tree)?;
            subscriptions::refuse_configured(tree)?;
            hash_new_passwords(&before, tree).map(|()| result)
        };
        let result = self.session.store().update(datastore, checked).await;
        result.map_err(|error| self.policy.conceal(error))
    }

    /// A tree as the content of an output parameter.
    pub(super) fn data(&self, tree: &Tree) -> Result<Option<AnyData>> {
        Ok(Some(reply_content(tree, self.format)))
    }
}

/// A read under the limits and a user's rights, for a request or for an update of a subscription.
pub(crate) fn restricted(read: Read, policy: &Arc<Policy>, server: &Server, stop: Stop) -> Read {
    let (read, policy) = (read.limited(server.limits().xpath_work(), stop), policy.clone());
    if policy.permits_everything() { read } else { read.restrict(move |trail| policy.judge(trail)) }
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
