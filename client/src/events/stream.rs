//! Which stream of notifications, and from when on.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// A stream of notifications, with the options of subscribing. Its name is one without options.
#[derive(Clone, Debug)]
#[must_use]
pub struct EventStream {
    pub(crate) name: String,
    /// A `date-and-time`.
    pub(crate) start: Option<String>,
}

impl EventStream {
    /// The stream of this name, from now on.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), start: None }
    }

    /// Has the device first replay what its log still holds from this time on.
    pub fn since(self, time: SystemTime) -> Self {
        const END_OF_9999: Duration = Duration::from_secs(253_402_300_799);
        let since = time.duration_since(UNIX_EPOCH).unwrap_or_default().min(END_OF_9999);
        Self {
            start: Some(humantime::format_rfc3339_micros(UNIX_EPOCH + since).to_string()),
            ..self
        }
    }
}

impl<S: AsRef<str> + ?Sized> From<&S> for EventStream {
    fn from(name: &S) -> Self {
        Self::new(name.as_ref())
    }
}
