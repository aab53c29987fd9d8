//! Query parameters (RFC 8040 section 4.8, RFC 8527 section 3.2).

use std::num::NonZeroU16;

use yang_runtime::__private::percent_decode;
use yang_runtime::datastore::StatusMode;
use yang_runtime::{Insert, WithDefaults};

use super::failure::{Failure, Outcome};

pub(super) const FOR_API: &[&str] = &["depth", "fields"];
pub(super) const FOR_READING: &[&str] =
    &["content", "depth", "fields", "with-defaults", "with-origin", "with-applied-cfg-metadata"];
pub(super) const FOR_STREAMS: &[&str] = &["filter", "start-time", "stop-time"];
pub(super) const FOR_PLACING: &[&str] = &["insert", "point"];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Content {
    #[default]
    All,
    Config,
    Nonconfig,
}

#[derive(Default)]
pub(super) struct Parameters {
    pub(super) content: Content,
    pub(super) depth: Option<NonZeroU16>,
    pub(super) fields: Option<String>,
    pub(super) filter: Option<String>,
    pub(super) start_time: Option<String>,
    pub(super) stop_time: Option<String>,
    pub(super) insert: Option<Insert>,
    pub(super) point: Option<String>,
    pub(super) with_defaults: Option<WithDefaults>,
    pub(super) with_origin: bool,
    pub(super) with_status: Option<StatusMode>,
}

impl Parameters {
    /// Reads a query that may have only these parameters.
    pub(super) fn parse(query: Option<&str>, allowed: &[&str]) -> Outcome<Self> {
        let (mut parameters, mut seen) = (Self::default(), Vec::new());
        for pair in query.unwrap_or_default().split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            let refuse = |fault| Failure::invalid(format!("the parameter {name:?} {fault}"));
            if !allowed.contains(&name) {
                return Err(refuse("is not for this method and resource".into()));
            }
            if seen.contains(&name) {
                return Err(refuse("is given twice".into()));
            }
            seen.push(name);
            percent_decode(value)
                .and_then(|value| parameters.set(name, value))
                .ok_or_else(|| refuse(format!("cannot be {value:?}")))?;
        }
        let needs_point = matches!(parameters.insert, Some(Insert::Before | Insert::After));
        if needs_point != parameters.point.is_some() {
            return Err(Failure::invalid("`point` goes with `insert=before` and `insert=after`"));
        }
        Ok(parameters)
    }

    fn set(&mut self, name: &str, value: String) -> Option<()> {
        match (name, value.as_str()) {
            ("content", "all") | ("depth", "unbounded") => {}
            ("content", "config") => self.content = Content::Config,
            ("content", "nonconfig") => self.content = Content::Nonconfig,
            ("depth", depth) => self.depth = Some(depth.parse().ok()?),
            ("fields", _) => self.fields = Some(value),
            ("filter", _) => self.filter = Some(value),
            ("start-time", _) => self.start_time = Some(value),
            ("stop-time", _) => self.stop_time = Some(value),
            ("insert", place) => self.insert = Some(place.parse().ok()?),
            ("point", _) => self.point = Some(value),
            ("with-defaults", mode) => self.with_defaults = Some(mode.parse().ok()?),
            ("with-origin", "") => self.with_origin = true,
            ("with-applied-cfg-metadata", "") => {
                self.with_status = Some(StatusMode::SelectivelyAnnotate)
            }
            ("with-applied-cfg-metadata", mode) => self.with_status = Some(mode.parse().ok()?),
            _ => return None,
        }
        Some(())
    }
}
