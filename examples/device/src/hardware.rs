//! Stands in for a switch chip with two ports.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

const LARGEST_MTU: u16 = 9000;
pub const RESET_MTU: u16 = 1500;

pub struct Port {
    pub name: &'static str,
    pub cable_metres: u16,
    mtu: u16,
    /// Since when it has been counting, if it is up.
    counting: Option<Instant>,
}

pub struct Chip(Mutex<[Port; 2]>);

impl Chip {
    pub fn new() -> Self {
        let port = |name, cable_metres| Port { name, cable_metres, mtu: RESET_MTU, counting: None };
        Self(Mutex::new([port("eth0", 3), port("eth1", 42)]))
    }

    pub fn ports(&self) -> MutexGuard<'_, [Port; 2]> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if no such port is fitted.
    pub fn with_port<R>(&self, name: &str, access: impl FnOnce(&mut Port) -> R) -> Option<R> {
        self.ports().iter_mut().find(|port| port.name == name).map(access)
    }
}

impl Port {
    pub fn set_mtu(&mut self, mtu: u16) -> Result<(), String> {
        if mtu > LARGEST_MTU {
            return Err(format!("the chip takes at most {LARGEST_MTU} octets"));
        }
        self.mtu = mtu;
        Ok(())
    }

    pub fn mtu(&self) -> u16 {
        self.mtu
    }

    /// Returns whether that is a change.
    pub fn set_up(&mut self, is_up: bool) -> bool {
        let is_change = is_up != self.counting.is_some();
        if is_change {
            self.counting = is_up.then(Instant::now);
        }
        is_change
    }

    /// A port that is up sends one a second.
    pub fn keepalives(&self) -> u64 {
        self.counting.map_or(0, |since| since.elapsed().as_secs())
    }

    pub fn clear_counters(&mut self) {
        self.counting = self.counting.map(|_| Instant::now());
    }
}
