//! The application's RPCs and actions.

use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use yang_runtime::__private::GuardedDatastores;
use yang_runtime::schema::NodeKind;
use yang_runtime::{Call, Error, ErrorTag, Result, Retain, Trail, Tree};

use super::Caller;

/// Input and output are validated against `<operational>` (RFC 8342 section 6).
pub(super) async fn run(caller: &Caller, request: Tree) -> Result<Tree> {
    let (session, server) = (&caller.session, caller.session.server());
    let operation = Trail::of_message(&request).unwrap_or_default().path();
    if !caller.policy.permits_everything() {
        // The parameters are the client's own, and it may see the way to them.
        let (judge, depth) = (caller.judge(), operation.steps().len());
        let judge = move |trail: &Trail<'_>| match trail.steps().nth(depth.saturating_sub(1)) {
            Some((node, _)) if node.kind() == NodeKind::Input => Retain::All,
            _ => judge(trail),
        };
        server.datastores().validate_references(&request, &judge).await?;
    }
    server.datastores().validate_message(&request).await?;
    let failed = |reason: &str| {
        tracing::error!(operation = %operation.steps().last().map_or("", |step| step.name().as_str()), "{reason}");
        Error::new(ErrorTag::OperationFailed, reason).with_path(&operation)
    };
    let call = Call::new().with(session.user().clone()).with(session.id());
    let (runtime, owner, (_waiting, abandoned)) =
        (Handle::current(), server.clone(), oneshot::channel::<()>());
    // On a thread of its own, a handler that blocks holds up no other request.
    let task = spawn_blocking(move || {
        runtime.block_on(async {
            tokio::select! {
                output = crate::simulation::answer(&owner, call, request) => Some(output),
                _ = abandoned => None,
            }
        })
    });
    let output = tokio::select! {
        outcome = timeout(server.limits().handler_time(), task) => match outcome {
            Ok(Ok(Some(output))) => output?,
            Ok(_) => return Err(failed("the handler of the operation has panicked")),
            Err(_) => return Err(failed("the handler of the operation did not answer in time")),
        },
        () = session.closed() => return Err(crate::session::closed()),
    };
    // The faults are not the client's, and may quote data that it may not read.
    if let Err(error) = server.datastores().validate_message(&output).await {
        tracing::error!(path = ?error.path(), tag = %error.tag(), "a fault in a handler's output");
        return Err(failed("the handler of the operation gave an invalid output"));
    }
    Ok(output)
}
