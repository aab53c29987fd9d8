//! Entity-tags and conditional requests (RFC 8040 section 3.4.1, RFC 7232).

use std::time::{Duration, SystemTime};

use axum::http::header::{ETAG, LAST_MODIFIED};
use axum::http::header::{IF_MATCH, IF_MODIFIED_SINCE, IF_NONE_MATCH, IF_UNMODIFIED_SINCE};
use axum::http::{HeaderMap, HeaderName, StatusCode};
use axum::response::Response;
use yang_protocol::restconf::Resource;
use yang_runtime::{ErrorTag, Format, Result};

use super::exchange::with_header;
use super::failure::{Failure, Outcome};
use crate::operations::View;

/// Which state of its configuration a resource is in.
pub(super) struct Version {
    /// Of what the user may read, so that it tells nothing about the rest.
    hash: u64,
    exists: bool,
    /// The datastore's, which is only for those who may read all of it.
    modified: Option<SystemTime>,
}

impl Version {
    pub(super) fn of(resource: &Resource, view: &View<'_>) -> Result<Self> {
        let (hash, exists) = (view.fingerprint(resource)?, view.shows(resource));
        Ok(Self { hash, exists, modified: view.last_modified() })
    }

    fn tag(&self, format: Format) -> String {
        format!("\"{:016x}-{}\"", self.hash, if format == Format::Xml { "xml" } else { "json" })
    }

    pub(super) fn describe(&self, response: Response, format: Format) -> Response {
        let response = with_header(response, ETAG, &self.tag(format));
        // The formatter cannot take a clock that is far off.
        let is_sane = |time: &SystemTime| {
            time.duration_since(SystemTime::UNIX_EPOCH).is_ok_and(|age| age.as_secs() < 1 << 37)
        };
        match self.modified.filter(is_sane) {
            Some(time) => with_header(response, LAST_MODIFIED, &httpdate::fmt_http_date(time)),
            None => response,
        }
    }

    fn is_among(&self, tags: &[String], formats: &[Format]) -> bool {
        let is_own = |tag: &String| formats.iter().any(|&format| *tag == self.tag(format));
        self.exists && tags.iter().any(|tag| tag == "*" || is_own(tag))
    }

    /// Dates have whole seconds.
    fn is_unmodified_since(&self, date: SystemTime) -> bool {
        self.modified.is_some_and(|time| time < date + Duration::from_secs(1))
    }
}

/// What a request says about the version that it is for.
pub(super) struct Conditions {
    matching: Option<Vec<String>>,
    not_matching: Option<Vec<String>>,
    unmodified_since: Option<SystemTime>,
    modified_since: Option<SystemTime>,
}

impl Conditions {
    pub(super) fn of(headers: &HeaderMap) -> Self {
        let tags = |name: HeaderName, weak: &str| {
            let lines = headers.get_all(&name).iter().filter_map(|line| line.to_str().ok());
            let tags = lines.flat_map(|line| line.split(',')).map(str::trim);
            let tags = tags.map(|tag| tag.strip_prefix(weak).unwrap_or(tag).to_owned());
            headers.contains_key(&name).then(|| tags.collect())
        };
        let date = |name| httpdate::parse_http_date(headers.get(name)?.to_str().ok()?).ok();
        Self {
            matching: tags(IF_MATCH, ""),
            not_matching: tags(IF_NONE_MATCH, "W/"),
            unmodified_since: date(IF_UNMODIFIED_SINCE),
            modified_since: date(IF_MODIFIED_SINCE),
        }
    }

    pub(super) fn restrict_writing(&self) -> bool {
        self.matching.is_some() || self.not_matching.is_some() || self.unmodified_since.is_some()
    }

    /// A tag of either format will do, as a write is to the resource itself.
    pub(super) fn check_write(&self, version: &Version) -> Outcome<()> {
        self.check(version)?;
        match &self.not_matching {
            Some(tags) if version.is_among(tags, &[Format::Json, Format::Xml]) => {
                Err(unmet("the resource matches If-None-Match"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check(&self, version: &Version) -> Outcome<()> {
        match (&self.matching, self.unmodified_since) {
            (Some(tags), _) if !version.is_among(tags, &[Format::Json, Format::Xml]) => {
                Err(unmet("the resource does not match If-Match"))
            }
            (None, Some(_)) if version.modified.is_none() => {
                Err(unmet("this user is told no times of modification: use If-Match"))
            }
            (None, Some(date)) if !version.is_unmodified_since(date) => {
                Err(unmet("the datastore was modified after If-Unmodified-Since"))
            }
            _ => Ok(()),
        }
    }

    /// Whether the client has this version already.
    pub(super) fn has(&self, version: &Version, format: Format) -> bool {
        match &self.not_matching {
            Some(tags) => version.is_among(tags, &[format]),
            None => self.modified_since.is_some_and(|date| version.is_unmodified_since(date)),
        }
    }
}

fn unmet(message: &str) -> Failure {
    Failure::new(StatusCode::PRECONDITION_FAILED, ErrorTag::OperationFailed, message)
}
