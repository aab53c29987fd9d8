//! The server's own notifications (RFC 6470).

use std::collections::BTreeSet;
use std::iter::successors;

use yang_runtime::__private::follow::{Confirmation, Observer};
use yang_runtime::__private::json_string;
use yang_runtime::datastore::{Author, Datastore, SessionId, Snapshot};
use yang_runtime::{ChangeKind, Content, InstanceIdentifier, Reader, Tree};

use super::{Publisher, implements};
use crate::lock;
use crate::session::Transport;

const MODULE: &str = "ietf-netconf-notifications";

/// A change of more nodes than this is told by the top-level nodes that it has touched.
const MAX_EDITS: usize = 256;

/// Why a session is over.
#[cfg(feature = "netconf")]
#[derive(Clone, Copy)]
pub(crate) enum Ending {
    Closed,
    Killed(SessionId),
    Dropped,
    Timeout,
    BadHello,
    Other,
}

impl Publisher {
    /// `members` is the content in JSON.
    fn announce(&self, name: &str, members: impl FnOnce() -> Option<String>) {
        let Some(members) = implements(&self.schema, MODULE).then(members).flatten() else {
            return;
        };
        let text = format!(r#"{{"{MODULE}:{name}":{{{members}}}}}"#);
        // Leniently, as an event that lacks a value is better than none.
        let reader = Reader::new().content(Content::Notification).lenient(true);
        match reader.read_tree(&self.schema, text) {
            Ok(read) => self.streams.publish(read.value),
            Err(error) => tracing::error!(tag = %error.tag(), "cannot publish {name}"),
        }
    }

    /// The grouping `common-session-parms`.
    fn session_members(&self, id: SessionId, user: &str) -> String {
        let (id, host) = match lock(&self.transports).get(&id) {
            Some(Transport::Netconf(host)) => (id.get(), *host),
            Some(Transport::Restconf { host, .. }) => (0, *host),
            Some(Transport::InProcess) | None => (0, None),
        };
        let host = host.map(|host| format!(r#","source-host":"{}""#, host.to_canonical()));
        format!(r#""username":{},"session-id":{id}{}"#, json_string(user), host.unwrap_or_default())
    }

    fn author_members(&self, author: Option<&Author>) -> Option<String> {
        author.and_then(|author| Some(self.session_members(author.session(), author.user()?)))
    }

    #[cfg(feature = "netconf")]
    pub(crate) fn session_started(&self, id: SessionId, user: &str) {
        self.announce("netconf-session-start", || Some(self.session_members(id, user)));
    }

    #[cfg(feature = "netconf")]
    pub(crate) fn session_ended(&self, id: SessionId, user: &str, ending: Ending) {
        let (killer, reason) = match ending {
            Ending::Closed => (String::new(), "closed"),
            Ending::Killed(killer) => (format!(r#","killed-by":{killer}"#), "killed"),
            Ending::Dropped => (String::new(), "dropped"),
            Ending::Timeout => (String::new(), "timeout"),
            Ending::BadHello => (String::new(), "bad-hello"),
            Ending::Other => (String::new(), "other"),
        };
        self.announce("netconf-session-end", || {
            let session = self.session_members(id, user);
            Some(format!(r#"{session}{killer},"termination-reason":"{reason}""#))
        });
    }
}

/// The entries of the list `edit`; `None` if nothing has changed.
fn edits(old: &Tree, new: &Tree) -> Option<String> {
    let diff = old.diff(new).ok().filter(|diff| !diff.is_empty())?;
    let entry = |path: &InstanceIdentifier, operation| {
        // No instance-identifier can spell a key with both kinds of quote, so what is above stands in.
        let is_spelled = |text: &String| {
            !(text.contains('"') && text.contains('\''))
                || text.parse::<InstanceIdentifier>().is_ok()
        };
        let way = successors(Some(path.clone()), InstanceIdentifier::parent)
            .filter(|at| !at.steps().is_empty());
        match way.map(|at| at.to_string()).enumerate().find(|(_, text)| is_spelled(text)) {
            Some((rise, text)) => {
                let operation = if rise == 0 { operation } else { "replace" };
                format!(r#"{{"target":{},"operation":"{operation}"}}"#, json_string(&text))
            }
            None => r#"{"operation":"replace"}"#.to_owned(),
        }
    };
    let changes = diff.changes().iter();
    let entries: Vec<_> = if changes.len() > MAX_EDITS {
        let top = |path: &InstanceIdentifier| path.steps().iter().take(1).cloned().collect();
        let tops: BTreeSet<InstanceIdentifier> = changes.map(|one| top(one.path())).collect();
        // The list may be left out, and a list at the top has as many nodes as entries.
        let tops = tops.iter().filter(|_| tops.len() <= MAX_EDITS);
        tops.map(|top| entry(top, if new.contains(top) { "replace" } else { "delete" })).collect()
    } else {
        let operation = |kind| match kind {
            ChangeKind::Create => "create",
            ChangeKind::Delete => "delete",
            ChangeKind::Move => "merge",
            _ => "replace",
        };
        changes.map(|change| entry(change.path(), operation(change.kind()))).collect()
    };
    Some(entries.join(","))
}

impl Observer for Publisher {
    fn published(&self, old: &Snapshot, new: &Snapshot) {
        self.changes.push(old, new);
    }

    fn changed(&self, datastore: &Datastore, old: &Tree, new: &Tree, author: Option<&Author>) {
        self.announce("netconf-config-change", || {
            let (edits, identity) = (edits(old, new)?, datastore.identity());
            let by = self.author_members(author).unwrap_or_else(|| r#""server":[null]"#.into());
            let datastore = identity.name();
            Some(format!(r#""changed-by":{{{by}}},"datastore":"{datastore}","edit":[{edits}]"#))
        });
    }

    fn confirmation(&self, step: Confirmation, author: Option<&Author>) {
        let (event, timeout) = match step {
            Confirmation::Start(timeout) => ("start", Some(timeout)),
            Confirmation::Extend(timeout) => ("extend", Some(timeout)),
            Confirmation::Complete => ("complete", None),
            Confirmation::Cancel => ("cancel", None),
            Confirmation::Timeout => ("timeout", None),
        };
        self.announce("netconf-confirmed-commit", || {
            let session =
                author.map(|by| self.session_members(by.session(), by.user().unwrap_or_default()));
            let timeout = timeout.map(|timeout| format!(r#""timeout":{}"#, timeout.as_secs()));
            let members = [session, Some(format!(r#""confirm-event":"{event}""#)), timeout];
            Some(Vec::from_iter(members.into_iter().flatten()).join(","))
        });
    }
}
