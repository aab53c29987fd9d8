//! The limit on how often a user compares datastores (RFC 9144 section 8).

use std::collections::{HashMap, VecDeque};
use std::sync::Mutex;
use std::time::Duration;

use tokio::time::Instant;
use yang_runtime::{Error, ErrorTag, Result};

use crate::{User, lock};

const WINDOW: Duration = Duration::from_secs(60);

/// It counts by user, as a client can have any number of sessions.
pub(crate) struct Rate {
    limit: u32,
    calls: Mutex<HashMap<String, VecDeque<Instant>>>,
}

impl Rate {
    pub(crate) fn new(limit: u32) -> Self {
        Self { limit, calls: Mutex::default() }
    }

    pub(super) fn admit(&self, user: &User) -> Result<()> {
        let (now, mut calls) = (Instant::now(), lock(&self.calls));
        calls.retain(|_, times| {
            times.drain(..times.partition_point(|&time| now.duration_since(time) >= WINDOW));
            !times.is_empty()
        });
        let times = calls.entry(user.name().into()).or_default();
        if times.len() >= self.limit as usize {
            let message = format!("a user may compare datastores {} times a minute", self.limit);
            return Err(Error::new(ErrorTag::ResourceDenied, message));
        }
        times.push_back(now);
        Ok(())
    }
}
