//! The devices of one process, each with its own store and ports.

use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::sync::Arc;

use yang_runtime::datastore::{Datastores, RedbStorage};
use yang_server::__private::{Simulator, modelled_on};
use yang_server::{Server, ServerBuilder};

use super::Serve;
use super::blueprint::Blueprint;
use super::deferred::Deferred;
use super::state::State;
use super::users::Users;
use crate::outcome::{Failure, Outcome};

/// A device has two sockets and a store.
const FILES_EACH: u64 = 3;

pub(super) struct Device {
    pub(super) server: Server,
    pub(super) simulator: Option<Arc<Simulator>>,
    pub(super) store: Option<PathBuf>,
}

/// The address of the device with this index. Port 0 stays any free one.
pub(super) fn nth(mut first: SocketAddr, index: usize) -> SocketAddr {
    let step = if first.port() == 0 { 0 } else { u16::try_from(index).unwrap_or(u16::MAX) };
    first.set_port(first.port().saturating_add(step));
    first
}

/// Checks that there are ports and file descriptors for so many devices.
pub(super) fn make_room(count: NonZeroU16, addresses: [Option<SocketAddr>; 2]) -> Outcome {
    let mut fixed = addresses.into_iter().flatten().filter(|address| address.port() != 0);
    let refuse =
        |reason: String| Err(Failure::could_not_run(format_args!("--devices {count}: {reason}")));
    if let Some(first) = fixed.clone().find(|at| at.port().checked_add(count.get() - 1).is_none()) {
        return refuse(format!("there are not so many ports from {first} on"));
    }
    if let (Some(one), Some(other)) = (fixed.next(), fixed.next())
        && count.get() > 1
        && one.ip() == other.ip()
        && one.port().abs_diff(other.port()) < count.get()
    {
        return refuse(format!("the ports from {one} on run into those from {other} on"));
    }
    let needed = u64::from(count.get()) * FILES_EACH + 64;
    match rlimit::increase_nofile_limit(u64::MAX) {
        Ok(limit) if limit < needed => {
            refuse(format!("it takes {needed} open files, and `ulimit -n` allows {limit}"))
        }
        _ => Ok(()),
    }
}

/// The first device's store is always made. Its lock keeps other processes out of the folder.
fn open(
    blueprint: &Blueprint,
    store: Option<&PathBuf>,
    is_first: bool,
) -> yang_runtime::Result<Datastores> {
    let builder = blueprint.datastores()?;
    match store {
        Some(path) if is_first || path.try_exists()? => {
            builder.storage(RedbStorage::open(path)?).open()
        }
        Some(path) => builder.storage(Deferred::new(path.clone())).open(),
        None => builder.open(),
    }
}

pub(super) async fn start(
    options: &Serve,
    blueprint: &Blueprint,
    state: &State,
    users: &Users,
) -> Result<Vec<Device>, Failure> {
    let store = |number| match number {
        1 => state.path("store.redb"),
        _ => state.path(&format!("store-{number}.redb")),
    };
    let stores: Vec<_> = (1..=options.devices.get())
        .map(|number| (!options.in_memory).then(|| store(number)))
        .collect();
    if let Some(old) =
        stores.iter().flatten().find(|path| blueprint.config.is_some() && path.exists())
    {
        tracing::warn!("--config is for new stores only, and `{}` is there already", old.display());
    }
    let is_simulated =
        blueprint.has_rules() || !options.data.operational.is_empty() || options.sample.is_some();
    let mut devices: Vec<Device> = Vec::new();
    for store in stores {
        let datastores =
            open(blueprint, store.as_ref(), devices.is_empty()).map_err(Failure::could_not_run)?;
        let builder = Server::builder(datastores)
            .limits(options.subscriptions.limits(options.limits.limits()))
            .partial_reads(true)
            .all_may_write(options.logins.all_may_write);
        let builder = options.subscriptions.streams(builder);
        let builder = users.recovery.iter().fold(builder, ServerBuilder::recovery_user);
        let builder =
            devices.first().map(|first| &first.server).into_iter().fold(builder, modelled_on);
        let (server, mut simulator) = (builder.build().map_err(Failure::could_not_run)?, None);
        if is_simulated {
            let started = Simulator::start(&server, blueprint.operational.clone()).await;
            simulator = Some(started.map_err(Failure::could_not_run)?);
        }
        devices.push(Device { server, simulator, store });
    }
    Ok(devices)
}
