//! The rules that make trouble for the clients under test.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use yang_runtime::schema::NodeKind;
use yang_runtime::{QName, Result, Schema};

use super::invalid;
use super::model::cargo_yang_simulation::simulation;
use super::rules::Compiled;

pub(super) struct Fault {
    /// How many requests have fitted it.
    #[cfg_attr(not(any(feature = "netconf", feature = "restconf")), allow(dead_code))]
    pub(super) seen: AtomicU64,
}

pub(super) fn is_named(operation: &QName, name: &str) -> bool {
    name == operation.name() || name == operation.as_str()
}

impl Compiled for Fault {
    type Source = simulation::Fault;

    fn new(source: &Self::Source, schema: &Arc<Schema>) -> Result<Self> {
        let inputs = || schema.nodes().filter(|node| node.kind() == NodeKind::Input);
        match source
            .operation
            .iter()
            .find(|name| !inputs().any(|node| is_named(&node.qname(), name)))
        {
            Some(name) => Err(invalid(format!("there is no RPC or action `{name}`"))),
            None => Ok(Self { seen: AtomicU64::new(0) }),
        }
    }
}
