//! The state data of ietf-netconf-monitoring (RFC 6022 section 2.1).

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::SystemTime;

use yang_protocol::__private::leaf;
use yang_runtime::datastore::{Datastore, Datastores, SessionId};

use crate::subscriptions::Moment;

pub(super) const MODULE: &str = "ietf-netconf-monitoring";
pub(super) const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring";

/// A `yang:zero-based-counter32`, which wraps.
#[derive(Default)]
pub(super) struct Counter(AtomicU32);

impl Counter {
    pub(super) fn increment(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    fn to_xml(&self, name: &str) -> String {
        leaf(name, self.0.load(Ordering::Relaxed))
    }
}

/// What is counted both for a session and for the server.
#[derive(Default)]
pub(super) struct Counters {
    pub(super) in_rpcs: Counter,
    pub(super) in_bad_rpcs: Counter,
    pub(super) out_rpc_errors: Counter,
    pub(super) out_notifications: Counter,
}

impl Counters {
    fn to_xml(&self) -> String {
        self.in_rpcs.to_xml("in-rpcs")
            + &self.in_bad_rpcs.to_xml("in-bad-rpcs")
            + &self.out_rpc_errors.to_xml("out-rpc-errors")
            + &self.out_notifications.to_xml("out-notifications")
    }
}

/// Where a session comes from.
#[derive(Clone, Copy, Default)]
pub(super) struct Source {
    pub(super) host: Option<IpAddr>,
    pub(super) is_tls: bool,
}

struct Login {
    user: String,
    source: Source,
    time: SystemTime,
    counters: Counters,
}

pub(super) struct Monitor {
    start: SystemTime,
    pub(super) in_bad_hellos: Counter,
    pub(super) dropped_sessions: Counter,
    in_sessions: Counter,
    counters: Counters,
    logins: Mutex<BTreeMap<u32, Arc<Login>>>,
}

/// A session is listed while this lives.
pub(super) struct Listed<'m> {
    monitor: &'m Monitor,
    id: SessionId,
    login: Arc<Login>,
}

impl Listed<'_> {
    pub(super) fn count(&self, which: fn(&Counters) -> &Counter) {
        which(&self.login.counters).increment();
        which(&self.monitor.counters).increment();
    }
}

impl Drop for Listed<'_> {
    fn drop(&mut self) {
        self.monitor.logins().remove(&self.id.get());
    }
}

impl Monitor {
    pub(super) fn new() -> Self {
        Self {
            start: SystemTime::now(),
            in_bad_hellos: Counter::default(),
            dropped_sessions: Counter::default(),
            in_sessions: Counter::default(),
            counters: Counters::default(),
            logins: Mutex::default(),
        }
    }

    fn logins(&self) -> MutexGuard<'_, BTreeMap<u32, Arc<Login>>> {
        crate::lock(&self.logins)
    }

    pub(super) fn list(&self, id: SessionId, user: &str, source: Source) -> Listed<'_> {
        let (time, counters) = (SystemTime::now(), Counters::default());
        let login = Arc::new(Login { user: user.into(), source, time, counters });
        self.logins().insert(id.get(), login.clone());
        self.in_sessions.increment();
        Listed { monitor: self, id, login }
    }

    /// `sessions` and `statistics`.
    pub(super) fn to_xml(&self) -> String {
        let mut out = String::from("<sessions>");
        for (id, login) in self.logins().iter() {
            out += "<session>";
            out += &leaf("session-id", id);
            out +=
                &leaf("transport", if login.source.is_tls { "netconf-tls" } else { "netconf-ssh" });
            out += &leaf("username", &login.user);
            out.extend(login.source.host.map(|source| leaf("source-host", source.to_canonical())));
            out += &leaf("login-time", Moment::from(login.time));
            out += &login.counters.to_xml();
            out += "</session>";
        }
        out + "</sessions><statistics>"
            + &leaf("netconf-start-time", Moment::from(self.start))
            + &self.in_bad_hellos.to_xml("in-bad-hellos")
            + &self.in_sessions.to_xml("in-sessions")
            + &self.dropped_sessions.to_xml("dropped-sessions")
            + &self.counters.to_xml()
            + "</statistics>"
    }
}

/// `datastores`, with their locks.
pub(super) fn datastores(all: &Datastores) -> String {
    let mut out = String::from("<datastores>");
    for datastore in all.datastores() {
        let name = match datastore {
            Datastore::Running => "running",
            Datastore::Candidate => "candidate",
            Datastore::Startup => "startup",
            _ => continue,
        };
        out.extend(["<datastore>", &leaf("name", name)]);
        if let Some((holder, time)) = all.lock_holder(&datastore) {
            let lock = leaf("locked-by-session", holder) + &leaf("locked-time", Moment::from(time));
            out.extend(["<locks><global-lock>", &lock, "</global-lock></locks>"]);
        }
        out += "</datastore>";
    }
    out + "</datastores>"
}
