//! One request's way to the data, which always leads through access control.

use std::sync::Arc;

use yang_runtime::datastore::{Datastore, Datastores, Read, Snapshot};
use yang_runtime::{
    AnyData, Call, Content, Error, ErrorInfo, ErrorTag, Format, Result, Trail, Tree,
};

use super::{STANDARD_MODULES, handlers};
use crate::Session;
use crate::access::Policy;

/// Who makes a request, with the rules that hold for it.
#[derive(Clone)]
pub(crate) struct Caller {
    pub(crate) session: Session,
    pub(crate) policy: Arc<Policy>,
    /// The format of the anydata in the output.
    pub(crate) format: Format,
}

impl Caller {
    pub(super) fn of(call: &Call) -> Result<&Self> {
        call.get().ok_or_else(|| Error::new(ErrorTag::OperationFailed, "the call has no session"))
    }

    pub(super) fn datastores(&self) -> &Datastores {
        self.session.server().datastores()
    }

    pub(crate) async fn run(&self, request: Tree) -> Result<Tree> {
        self.policy.check_operation(&request)?;
        let input = Trail::of_message(&request).and_then(|trail| trail.node());
        if !input.is_some_and(|input| STANDARD_MODULES.contains(&input.module().name())) {
            return Ok(self.policy.readable_output(handlers::run(&self.session, request).await?));
        }
        // No constraint of a standard operation reads <operational>.
        request.validate(Content::Rpc).map_err(in_protocol_terms)?;
        self.session.server().0.standard.dispatch(Call::new().with(self.clone()), request).await
    }

    pub(crate) async fn read(&self, read: Read) -> Result<Tree> {
        self.read_from(&self.datastores().snapshot(), read).await
    }

    pub(super) async fn read_from(&self, snapshot: &Snapshot, read: Read) -> Result<Tree> {
        let (policy, work) = (self.policy.clone(), self.session.server().limits().xpath_work());
        snapshot.read(&read.max_work(work).restrict(move |trail| policy.judge(trail))).await
    }

    pub(crate) async fn update<R>(
        &self,
        datastore: &Datastore,
        change: impl FnOnce(&mut Tree) -> Result<R>,
    ) -> Result<R> {
        self.session.store().update(datastore, |tree| self.change(tree, change)).await
    }

    /// Makes a change, and fails if the user may not have made it.
    pub(super) fn change<R>(
        &self,
        tree: &mut Tree,
        change: impl FnOnce(&mut Tree) -> Result<R>,
    ) -> Result<R> {
        let before = tree.clone();
        let result = change(tree)?;
        self.policy.check_write(&before, tree).map(|()| result)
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
