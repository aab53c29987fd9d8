//! Named streams of events, each with a log of its latest (RFC 8639 section 2.1).

use std::collections::VecDeque;
use std::sync::Arc;

use tokio::sync::watch;
use yang_runtime::{Error, ErrorTag, Filter, Query, Result, Schema, Tree};

use super::Moment;
use crate::Limits;

/// The stream of all events.
pub(super) const NETCONF: &str = "NETCONF";

/// What the application says of a stream.
#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) filter: Filter,
}

pub(super) struct Record {
    pub(super) time: Moment,
    pub(super) tree: Tree,
}

pub(crate) struct Stream {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) created: Moment,
    query: Option<Query>,
    pub(super) log: watch::Sender<Log>,
}

#[derive(Default)]
pub(super) struct Log {
    /// How many records have left it.
    pub(super) first: u64,
    pub(super) records: VecDeque<Arc<Record>>,
    /// The time of the last of those.
    pub(super) aged: Option<Moment>,
}

impl Log {
    pub(super) fn end(&self) -> u64 {
        self.first + self.records.len() as u64
    }
}

pub(crate) struct Streams {
    all: Vec<Arc<Stream>>,
    log_size: usize,
}

impl Streams {
    pub(crate) fn new(
        named: Vec<Definition>,
        schema: &Arc<Schema>,
        limits: &Limits,
    ) -> Result<Self> {
        let stream = |name, description, query| {
            let (created, log) = (Moment::now(), watch::Sender::default());
            Arc::new(Stream { name, description, created, query, log })
        };
        let mut all =
            vec![stream(NETCONF.into(), "Every notification of this server.".into(), None)];
        for Definition { name, description, filter } in named {
            let refuse = |reason: &str| {
                Error::new(ErrorTag::InvalidValue, format!("the stream {name:?}: {reason}"))
            };
            let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
            if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) || !name.chars().all(is_plain)
            {
                return Err(refuse("a name has ASCII letters and digits, and then also `-_.`"));
            }
            if all.iter().any(|other| other.name == name) {
                return Err(refuse("there is one of that name already"));
            }
            let query = Query::new().filter(filter.into_condition());
            Tree::new(schema).query(&query).map_err(|error| refuse(error.message()))?;
            all.push(stream(name, description, Some(query)));
        }
        Ok(Self { all, log_size: limits.replay_log().max(1) })
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<Stream>> {
        self.all.iter()
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Arc<Stream>> {
        self.iter().find(|stream| stream.name == name)
    }

    /// Appends a notification to the streams that it belongs to.
    pub(crate) fn publish(&self, tree: Tree) {
        let record = Arc::new(Record { time: Moment::now(), tree });
        // A query that has passed on the empty tree, and has no limit, does not fail.
        let passes = |query| record.tree.query(query).is_ok_and(|selected| !selected.is_empty());
        for stream in self.iter().filter(|stream| stream.query.as_ref().is_none_or(passes)) {
            stream.log.send_modify(|log| {
                log.records.push_back(record.clone());
                if log.records.len() > self.log_size {
                    log.aged = log.records.pop_front().map(|oldest| oldest.time);
                    log.first += 1;
                }
            });
        }
    }
}
