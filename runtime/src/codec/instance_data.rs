//! Reads the header of an instance data file (RFC 9195), whatever its encoding.

use yang_schema::QName;

use super::context::{Progress, Reading};
use super::reader::Finding;
use crate::base::error::{Error, ErrorInfo, ErrorTag};

pub(crate) const MODULE: &str = "ietf-yang-instance-data";

const RULE: &str = "RFC 9195 3.2";

fn is_date(text: &str) -> bool {
    let within = |part: &str, length, most| {
        part.len() == length
            && part.bytes().all(|byte| byte.is_ascii_digit())
            && part.parse().is_ok_and(|number: u16| (1..=most).contains(&number))
    };
    matches!(text.split('-').collect::<Vec<_>>()[..],
        [year, month, day] if within(year, 4, 9999) && within(month, 2, 12) && within(day, 2, 31))
}

/// Whether a part of a data set may break this rule of validation (RFC 9195 section 2).
pub(crate) fn may_be_broken(error: &Error) -> bool {
    let section = error.rule().and_then(|rule| rule.strip_prefix("RFC 7950 "));
    matches!(section, Some("7.5.3" | "7.6.5" | "7.21.5" | "15.3" | "15.5" | "15.6"))
}

impl Reading<'_> {
    fn refuse_header(&mut self, tag: ErrorTag, message: String, offset: usize) -> Progress {
        self.skipped(Error::new(tag, message).with_rule(RULE), offset)
    }

    /// Takes a leaf of the header. `text` is `None` if the node holds anything but a string.
    pub(super) fn header_leaf(&mut self, name: &str, text: Option<&str>, at: usize) -> Progress {
        let header = self.header.get_or_insert_default();
        let (mut version, mut description) = (None, None);
        let (field, expected) = match name {
            "name" => (&mut header.name, None),
            "contact" => (&mut header.contact, None),
            "organization" => (&mut header.organization, None),
            "timestamp" => (&mut header.timestamp, None),
            "description" => (&mut description, None),
            "format-version" => (&mut version, (!text.is_some_and(is_date)).then_some("a date")),
            "includes-defaults" => {
                let modes = ["explicit", "report-all", "report-all-tagged", "trim"];
                let fits = text.is_some_and(|text| modes.contains(&text));
                (&mut header.includes_defaults, (!fits).then_some("a mode of with-defaults"))
            }
            _ => return self.unknown_in_header(name, at),
        };
        if let Some(expected) = expected.or(text.is_none().then_some("a string")) {
            let message = format!("the header's `{name}` has to be {expected}");
            return self.refuse_header(ErrorTag::InvalidValue, message, at);
        }
        if field.is_some() {
            let message = format!("the header's `{name}` is given twice");
            return self.refuse_header(ErrorTag::BadElement, message, at);
        }
        *field = text.map(Into::into);
        header.descriptions.extend(description);
        if let ("timestamp", Some(time)) = (name, text) {
            self.event_time(time, at);
        }
        Ok(())
    }

    pub(super) fn header_datastore(&mut self, identity: Option<QName>, at: usize) -> Progress {
        if identity.is_none() {
            let message = "the header's `datastore` has to be an identity of a known module";
            return self.refuse_header(ErrorTag::InvalidValue, message.into(), at);
        }
        self.header.get_or_insert_default().datastore = identity;
        Ok(())
    }

    /// Takes an entry of `revision`, as the names and texts of its leaves.
    pub(super) fn header_revision(&mut self, leaves: &[(String, String)], at: usize) -> Progress {
        let leaf = |name| leaves.iter().find(|leaf| leaf.0 == name).map(|leaf| leaf.1.clone());
        let mut others = leaves.iter().filter(|leaf| !matches!(&*leaf.0, "date" | "description"));
        others.try_for_each(|(name, _)| self.unknown_in_header(name, at))?;
        let Some(date) = leaf("date").filter(|date| is_date(date)) else {
            let message = "a `revision` needs a `date` such as 2026-01-31";
            return self.refuse_header(ErrorTag::InvalidValue, message.into(), at);
        };
        self.header.get_or_insert_default().revisions.push((date, leaf("description")));
        Ok(())
    }

    fn unknown_in_header(&mut self, name: &str, at: usize) -> Progress {
        let message = format!("the header of an instance data file has no `{name}`");
        let error = Error::new(ErrorTag::UnknownElement, message).with_rule(RULE);
        self.skipped(error.with_info(ErrorInfo::BadElement(name.into())), at)
    }

    /// Notes metadata that no module defines, which a reader has to go past (RFC 9195 section 2).
    pub(super) fn ignored(&mut self, error: Error, at: usize) {
        self.findings.push((
            Finding { is_repaired: false, is_warning: false, ..Finding::warning(error) },
            at,
        ));
    }

    pub(super) fn foreign_in_header(&mut self, name: &str, at: usize) {
        let message = format!("`{name}` is another module's addition to the header");
        let error = Error::new(ErrorTag::UnknownElement, format!("{message}, and is passed over"));
        self.findings.push((Finding::warning(error), at));
    }

    pub(super) fn beside_instance_data(&mut self, at: usize) -> Progress {
        let message = "an instance data file holds one data set, and nothing else";
        self.skipped(Error::new(ErrorTag::UnknownElement, message).with_rule("RFC 9195 2"), at)
    }
}
