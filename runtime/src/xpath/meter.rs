//! Counts the work of a filter, and ends it at a limit or when nobody waits for it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::error::{Error, ErrorTag, Result};

/// Going over this many bytes of text takes about as long as visiting a node.
const BYTES_PER_UNIT: usize = 32;

/// Tells the reads that have it that their results are no longer wanted. Clones are the same.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Makes those reads fail, now and later.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub(crate) struct Meter {
    left: Cell<u64>,
    stop: Option<Stop>,
}

impl Default for Meter {
    fn default() -> Self {
        Self::new(None, None)
    }
}

impl Meter {
    pub(crate) fn new(limit: Option<u64>, stop: Option<Stop>) -> Self {
        Self { left: Cell::new(limit.unwrap_or(u64::MAX)), stop }
    }

    /// Counts work that is about to be done. Returns false if it is not to be done.
    #[inline]
    pub(crate) fn charge(&self, units: usize) -> bool {
        let left = if self.is_stopped() { 0 } else { self.left.get().saturating_sub(units as u64) };
        self.left.set(left);
        left > 0
    }

    #[inline]
    pub(crate) fn charge_text(&self, text: &str) -> bool {
        self.charge(text.len() / BYTES_PER_UNIT)
    }

    #[inline]
    pub(crate) fn is_stopped(&self) -> bool {
        self.stop.as_ref().is_some_and(|stop| stop.0.load(Ordering::Relaxed))
    }

    /// Fails if any work has been left undone.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_stopped() {
            Err(Error::new(ErrorTag::OperationFailed, "the read was stopped, as its session ended"))
        } else if self.left.get() == 0 {
            Err(Error::new(ErrorTag::ResourceDenied, "the filter needs more work than is allowed"))
        } else {
            Ok(())
        }
    }

    /// From here on, only a stop ends the work.
    pub(crate) fn lift_limit(&self) {
        self.left.set(u64::MAX);
    }
}
