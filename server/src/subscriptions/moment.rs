//! Times of the calendar, as clients name them.

use std::fmt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use tokio::time::Instant;
use yang_runtime::{Error, ErrorTag, Result};

const MICROS: i64 = 1_000_000;
const END_OF_9999: i64 = 253_402_300_799 * MICROS;
/// The calendar repeats after so many years, and microseconds. Times before 1970 are read and
/// written that much later, as `humantime` has none.
const ERA: (u16, i64) = (2000, 730_485 * 86_400 * MICROS);
const START_OF_0000: i64 = -62_167_219_200 * MICROS;

/// Microseconds since 1970. It prints as a `yang:date-and-time`, whatever the clock says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(i64);

impl Moment {
    pub(crate) fn now() -> Self {
        SystemTime::now().into()
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let read = || {
            let (local, zone) = match text.strip_suffix('Z') {
                Some(local) => (local, "+00:00"),
                None => text.split_at_checked(text.len().checked_sub("+00:00".len())?)?,
            };
            let (hours, minutes) = zone.get(1..)?.split_once(':')?;
            let offset = (hours.parse::<i64>().ok()? * 60 + minutes.parse::<i64>().ok()?) * 60;
            let offset = if zone.starts_with('-') { -offset } else { offset };
            let (year, rest) = local.split_at_checked(4)?;
            let year: u16 = year.parse().ok()?;
            let (years, shift) = if year < 1970 { ERA } else { (0, 0) };
            let time = humantime::parse_rfc3339(&format!("{}{rest}Z", year + years)).ok()?;
            Some(Self(Self::from(time).0 - shift - offset * MICROS))
        };
        read().ok_or_else(|| Error::new(ErrorTag::InvalidValue, format!("{text:?} is no time")))
    }

    /// When it comes, on the clock of timers. That is now if it has passed.
    pub(super) fn instant(self) -> Instant {
        // A hundred years are as good as for ever, and every clock can name them.
        let wait = (self.0 - Self::now().0).clamp(0, 3_155_760_000 * MICROS);
        Instant::now() + Duration::from_micros(wait.unsigned_abs())
    }

    /// The time from now until a whole number of periods lies between then and this.
    pub(super) fn until_multiple(self, period: Duration) -> Duration {
        let period = i64::try_from(period.as_micros()).unwrap_or(i64::MAX).max(1);
        Duration::from_micros((self.0 - Self::now().0).rem_euclid(period).unsigned_abs())
    }
}

impl From<SystemTime> for Moment {
    fn from(time: SystemTime) -> Self {
        let since = time.duration_since(UNIX_EPOCH).unwrap_or_default();
        Self(i64::try_from(since.as_micros()).unwrap_or(END_OF_9999).min(END_OF_9999))
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (years, shift) = if self.0 < 0 { ERA } else { (0, 0) };
        let since = (self.0.clamp(START_OF_0000, END_OF_9999) + shift).unsigned_abs();
        let text =
            humantime::format_rfc3339_micros(UNIX_EPOCH + Duration::from_micros(since)).to_string();
        let (year, rest) = text.split_at_checked(4).ok_or(fmt::Error)?;
        write!(f, "{:04}{rest}", year.parse::<u16>().or(Err(fmt::Error))? - years)
    }
}
