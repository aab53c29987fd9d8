//! Access control (NACM, RFC 8341).

mod conceal;
mod marks;
mod path;
mod policy;
mod proposal;
mod rules;
mod write;

use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

pub(crate) use policy::{Equivalent, Policy};
use yang_protocol::standard::Root;
use yang_protocol::standard::ietf_netconf_acm::{ActionType, Nacm};
use yang_runtime::datastore::{Datastore, Datastores, Snapshot};
use yang_runtime::{Filter, Query, Result, Retain, Schema, Tree};

use self::marks::Marks;
use self::rules::Rules;
use crate::User;

const MODULE: &str = "ietf-netconf-acm";

/// What access control needs beside the rules, which are configuration.
pub(crate) struct Control {
    schema: Arc<Schema>,
    /// Whether the schema has `/nacm`. If not, its defaults apply.
    has_rules: bool,
    marks: Arc<Marks>,
    recovery_users: Vec<String>,
    /// What `write-default` is unless it is configured.
    write_default: Option<ActionType>,
    denied_operations: Counter,
    denied_data_writes: Counter,
    denied_notifications: Counter,
}

#[derive(Default)]
struct Counter(AtomicU32);

impl Counter {
    fn count(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

impl Control {
    /// Also provides the counters to `<operational>`.
    pub(crate) fn start(
        datastores: &Datastores,
        recovery_users: Vec<String>,
        all_may_write: bool,
        model: Option<&Self>,
    ) -> Result<Arc<Self>> {
        let schema = datastores.schema().clone();
        let control = Arc::new(Self {
            has_rules: schema.find("/ietf-netconf-acm:nacm").is_some(),
            marks: model.map_or_else(|| Arc::new(Marks::new(&schema)), |model| model.marks.clone()),
            schema,
            recovery_users,
            write_default: all_may_write.then_some(ActionType::Permit),
            denied_operations: Counter::default(),
            denied_data_writes: Counter::default(),
            denied_notifications: Counter::default(),
        });
        if control.has_rules {
            let this = control.clone();
            datastores.provide_tree(Root::path().nacm(), move |_| ready(this.counters()))?;
        }
        Ok(control)
    }

    fn counters(&self) -> Result<Tree> {
        let (mut tree, nacm) = (Tree::new(&self.schema), Root::path().nacm());
        for (path, counter) in [
            (nacm.denied_operations(), &self.denied_operations),
            (nacm.denied_data_writes(), &self.denied_data_writes),
            (nacm.denied_notifications(), &self.denied_notifications),
        ] {
            tree.set(&path, &counter.0.load(Ordering::Relaxed))?;
        }
        if let Some(action) = &self.write_default {
            tree.set(&nacm.write_default(), action)?;
        }
        Ok(tree)
    }

    /// What a user may do, by the rules of `<intended>`.
    pub(crate) fn policy(self: &Arc<Self>, snapshot: &Snapshot, user: &User) -> Policy {
        if self.recovery_users.iter().any(|name| name == user.name()) {
            return Policy::new(self.clone(), None);
        }
        let settings = match self.has_rules {
            true => snapshot.get(&Datastore::Intended).and_then(|tree| self.settings(&tree)),
            false => Ok(None),
        };
        let rules = match settings {
            Ok(nacm) => {
                let mut nacm = nacm.unwrap_or_default();
                nacm.write_default = nacm.write_default.or(self.write_default);
                Rules::for_user(&nacm, user, &self.schema)
            }
            Err(error) => {
                tracing::error!(path = ?error.path(), "/nacm cannot be read, so all access is denied");
                Some(Rules::default())
            }
        };
        Policy::new(self.clone(), rules)
    }

    /// `/nacm`, without what other modules add to it.
    fn settings(&self, configuration: &Tree) -> Result<Option<Nacm>> {
        let nacm = configuration.query(&Query::new().filter(Filter::path(Root::path().nacm())))?;
        let own = nacm.retain(|trail| match trail.node() {
            Some(node) if node.module().name() != MODULE => Retain::Nothing,
            Some(node) if self.marks.is_mixed(node) => Retain::Part,
            _ => Retain::All,
        });
        own.get(&Root::path().nacm())
    }
}
