//! Plays a device from data: what `cargo yang serve` has in the place of an application.

mod applying;
mod counters;
mod described;
#[cfg(any(feature = "netconf", feature = "restconf"))]
mod disturbance;
mod faults;
mod messages;
mod rules;
mod selector;
mod values;

use std::collections::HashSet;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use tokio::runtime::Handle;
use yang_runtime::__private::{derive, seeded};
use yang_runtime::datastore::{Builder, Datastore, Origin};
use yang_runtime::{Error, ErrorTag, InstanceIdentifier, QName, Result, Tree};

pub use self::described::Described;
#[cfg(any(feature = "netconf", feature = "restconf"))]
pub(crate) use self::disturbance::Disturbance;
pub(crate) use self::messages::answer;
use self::rules::Rules;
use crate::server::Shared;
use crate::{Server, lock};

#[allow(dead_code, unreachable_pub)]
mod model {
    yang_runtime::include_model!("simulation");
}

/// The module of the rules.
pub const MODULE: &str = "cargo-yang-simulation";
const DATASTORE: QName = QName::from_static("cargo-yang-simulation:simulation");

/// Adds the datastore of the rules, with those of a tree that has nothing else.
///
/// # Errors
///
/// If a rule does not fit the schema. The error has its path.
pub fn with_rules(builder: Builder, rules: &Tree) -> Result<Builder> {
    Rules::read(rules, &Rules::default())?;
    let builder = builder.dynamic(DATASTORE, Origin::DYNAMIC).transformation(without_rules);
    Ok(seeded(builder, Datastore::Dynamic(DATASTORE), rules.clone()))
}

/// A rule in `<running>` would be stored, and would be lost to the clients under test.
fn without_rules(configuration: &Tree) -> Result<Tree> {
    let path = model::Root::path().simulation();
    if configuration.contains(&path) {
        let message = format!("the rules of the simulation belong in the datastore {DATASTORE}");
        return Err(Error::new(ErrorTag::InvalidValue, message).with_path(&path));
    }
    Ok(configuration.clone())
}

/// The device behind one server.
pub struct Simulator {
    server: Weak<Shared>,
    runtime: Handle,
    inputs: Mutex<Inputs>,
    waits: Mutex<Vec<Arc<applying::Wait>>>,
    /// The counters that have a provider. None is ever taken back.
    provided: Mutex<HashSet<InstanceIdentifier>>,
}

#[derive(Clone)]
struct Inputs {
    rules: Arc<Rules>,
    described: Arc<Described>,
}

impl Simulator {
    /// Starts to apply the server's configuration by its rules, if it has [any](with_rules).
    ///
    /// # Errors
    ///
    /// If the server has a simulator already.
    pub async fn start(server: &Server, described: Arc<Described>) -> Result<Arc<Self>> {
        let this = Arc::new(Self {
            server: Arc::downgrade(&server.0),
            runtime: Handle::current(),
            inputs: Mutex::new(Inputs { rules: Arc::default(), described: described.clone() }),
            waits: Mutex::default(),
            provided: Mutex::default(),
        });
        if server.0.simulator.set(this.clone()).is_err() {
            return Err(Error::new(ErrorTag::InUse, "the server has a simulator"));
        }
        this.describe(described)?;
        if server.datastores().datastores().contains(&Datastore::Dynamic(DATASTORE)) {
            let subscriber = applying::Applier(this.clone());
            server.datastores().subscribe(&model::Root::path(), subscriber).await?;
        }
        Ok(this)
    }

    /// Replaces the operational data.
    ///
    /// # Errors
    ///
    /// If it is of another schema.
    pub fn describe(self: &Arc<Self>, described: Arc<Described>) -> Result<()> {
        self.change(|inputs| inputs.described = described)
    }

    fn change(self: &Arc<Self>, change: impl FnOnce(&mut Inputs)) -> Result<()> {
        let Some(server) = self.server() else { return Ok(()) };
        // Under the lock, so that the last change is also the last to be published.
        let mut inputs = lock(&self.inputs);
        change(&mut inputs);
        let rules = inputs.rules.clone();
        let described = inputs.described.without(&self.provide_counters(&server, &rules)?)?;
        derive(server.datastores(), move |configuration| {
            values::fill_in(&rules, configuration, described.given(&configuration.applied))
        });
        Ok(())
    }

    fn rules(&self) -> Arc<Rules> {
        lock(&self.inputs).rules.clone()
    }

    fn server(&self) -> Option<Server> {
        self.server.upgrade().map(Server)
    }
}

async fn pause(milliseconds: Option<u32>) {
    if let Some(milliseconds) = milliseconds {
        tokio::time::sleep(Duration::from_millis(milliseconds.into())).await;
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorTag::InvalidValue, message)
}
