//! One measurement in a process of its own, so that its memory is its alone.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use nix::sched::{CpuSet, sched_getcpu, sched_setaffinity};
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use crate::inputs::Router;
use crate::outcome::Outcome;
use crate::work::{changes, client, compile, constraints, documents, mounts};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Side {
    Ours,
    Libyang,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Work {
    Compile(Side, String),
    Documents(Side, Router),
    Structs(Router),
    Serde(Router),
    Changes(Side, Router),
    Constraints(Side, constraints::Table),
    Mounts(mounts::Place, Router, usize),
    Client(client::Device),
    Ncclient(client::Device),
    Sessions(client::Device),
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Cores {
    All,
    One,
}

pub fn run(work: Work, cores: Cores, runs: usize) -> Result<Outcome> {
    let output = Command::new(std::env::current_exe()?)
        .args(["--job", &serde_json::to_string(&(&work, cores, runs))?])
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "{work:?} failed");
    serde_json::from_slice(&output.stdout).with_context(|| format!("the outcome of {work:?}"))
}

/// The other end of [`run`].
pub fn serve(job: &str) -> Result<()> {
    let (work, cores, runs): (Work, Cores, usize) = serde_json::from_str(job)?;
    if cores == Cores::One {
        let mut one = CpuSet::new();
        one.set(sched_getcpu()?)?;
        sched_setaffinity(Pid::this(), &one)?;
    }
    let outcome = match work {
        Work::Compile(Side::Ours, set) => compile::ours(&set, runs),
        Work::Compile(Side::Libyang, set) => compile::libyang(&set, runs),
        Work::Documents(Side::Ours, router) => documents::tree(&router, runs),
        Work::Documents(Side::Libyang, router) => documents::libyang(&router, runs),
        Work::Structs(router) => documents::structs(&router, runs),
        Work::Serde(router) => documents::serde(&router, runs),
        Work::Changes(Side::Ours, router) => changes::ours(&router, runs),
        Work::Changes(Side::Libyang, router) => changes::libyang(&router, runs),
        Work::Constraints(Side::Ours, table) => constraints::ours(table, runs),
        Work::Constraints(Side::Libyang, table) => constraints::libyang(table),
        Work::Mounts(place, router, copies) => mounts::run(place, &router, copies, runs),
        Work::Client(device) => client::ours(&device, runs),
        Work::Ncclient(device) => client::ncclient(&device, runs),
        Work::Sessions(device) => client::sessions(&device),
    };
    println!("{}", serde_json::to_string(&outcome?)?);
    Ok(())
}
