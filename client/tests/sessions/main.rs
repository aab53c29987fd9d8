//! The client against our server, and against scripts of what devices do.

mod data;
mod devices;
mod fetch;
mod https;
mod logins;
mod push;
mod rig;
mod script;
mod subscriptions;
mod transactions;

#[allow(dead_code, unreachable_pub)]
mod model {
    yang_runtime::include_model!();
}
