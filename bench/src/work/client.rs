//! Our client and ncclient, against the same `cargo yang serve`.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use tokio::runtime::{Builder, Runtime};
use yang_client::{Client, Datastore};

use super::model::Root;
use crate::answer::Answer;
use crate::inputs::{output_of, repository};
use crate::measure::{growth, repeated};
use crate::outcome::{Figure, Outcome};

pub const SESSIONS: usize = 1000;
/// How long each side makes round trips.
const SPAN: Duration = Duration::from_secs(2);

/// A server that is running.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Device {
    pub port: String,
    pub state: PathBuf,
    pub interfaces: usize,
}

impl Device {
    fn connect(&self, runtime: &Runtime) -> Result<Client> {
        let login = Client::builder().key_file(self.state.join("client_key"));
        let login = login.known_hosts(self.state.join("known_hosts"));
        Ok(runtime.block_on(login.connect(&format!("netconf://admin@127.0.0.1:{}", self.port)))?)
    }

    fn get_one(&self, runtime: &Runtime, client: &Client, number: usize) -> Result<()> {
        let name = format!("eth{}", number * 7919 % self.interfaces);
        let path = Root::path().interfaces().interface().entry(name.as_str());
        let reply = runtime.block_on(client.get(Datastore::Running, &path))?;
        ensure!(reply.value.is_some_and(|found| found.name == name), "the reply lacks {name}");
        Ok(())
    }
}

fn runtime() -> Result<Runtime> {
    Ok(Builder::new_current_thread().enable_all().build()?)
}

fn outcome(round_trip: f64, whole: f64, interfaces: usize) -> Outcome {
    let mut outcome = Outcome::default();
    outcome.figures.insert(Figure::GetEntry, round_trip);
    outcome.add(Figure::ReadXml, whole, Answer::Count(interfaces));
    outcome
}

pub fn ours(device: &Device, runs: usize) -> Result<Outcome> {
    let runtime = runtime()?;
    let (client, start, mut count) = (device.connect(&runtime)?, Instant::now(), 0);
    while start.elapsed() < SPAN {
        device.get_one(&runtime, &client, count)?;
        count += 1;
    }
    let (round_trip, root) = (start.elapsed().as_secs_f64() / count as f64, Root::path());
    let (whole, reply) =
        repeated(runs, || Ok(runtime.block_on(client.get(Datastore::Running, &root))?))?;
    ensure!(reply.findings.is_empty(), "not all was read: {:?}", reply.findings);
    Ok(outcome(round_trip, whole, reply.value.context("no data")?.interfaces.interface.len()))
}

pub fn ncclient(device: &Device, runs: usize) -> Result<Outcome> {
    let mut script = Command::new("python3");
    script.arg(repository().join("tests/interop/time_ncclient.py")).arg(&device.port);
    script.arg(device.state.join("client_key"));
    script
        .args([device.interfaces, SPAN.as_secs() as usize, runs].map(|number| number.to_string()));
    let (round_trip, whole, interfaces) = serde_json::from_str(&output_of(&mut script)?)?;
    Ok(outcome(round_trip, whole, interfaces))
}

/// The heap of sessions that have each read an interface.
pub fn sessions(device: &Device) -> Result<Outcome> {
    let (runtime, mut outcome) = (runtime()?, Outcome::default());
    let open = |number| {
        let client = device.connect(&runtime)?;
        device.get_one(&runtime, &client, number).map(|()| client)
    };
    // The first one also decodes the schema.
    let _first = open(0)?;
    let memory = growth(|| (0..SESSIONS).map(open).collect::<Result<Vec<_>>>())?;
    outcome.figures.insert(Figure::SessionMemory, memory);
    Ok(outcome)
}
