//! Drives the operations through `Session::call`, with no transport.

mod access;
mod base;
mod compare;
mod handlers;
mod library;
mod metadata;
mod nmda;
mod rig;
mod statements;
mod subscriptions;

#[allow(unreachable_pub)]
mod model {
    yang_runtime::include_model!("tests");
}
