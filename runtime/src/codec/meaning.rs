//! Standard types whose description says more than their patterns.
//!
//! This is no part of a type's own check, so what a datastore holds stays readable.

use std::cell::RefCell;

use yang_schema::__private::lexical::{Prefixes, is_identifier};
use yang_schema::__private::raw::ModuleId;
use yang_schema::__private::xpath::{self, ErrorKind};
use yang_schema::{Builtin, Schema, Type, Value};

use super::missing;
use crate::base::error::{Error, ErrorInfo, ErrorTag};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    DateAndTime,
    Date,
    Time,
    ObjectIdentifier,
    Uri,
    XPath,
}

/// How a value falls short of its meaning.
pub(super) enum Doubt {
    /// Devices send such values, as `0000-00-00T00:00:00Z` for never, and they can be held.
    Warning(Error),
    Fault(Error),
}

impl Meaning {
    fn of(ty: Type<'_>) -> Option<Self> {
        ty.resolved().typedefs().find_map(|typedef| {
            const TYPES: &str = "ietf-yang-types";
            Some(match (typedef.module().name(), typedef.name()) {
                (TYPES | "openconfig-yang-types", "date-and-time") => Self::DateAndTime,
                (TYPES | "openconfig-yang-types", "date" | "date-no-zone")
                | ("ietf-yang-library", "revision-identifier") => Self::Date,
                (TYPES, "time" | "time-no-zone") => Self::Time,
                (TYPES, "object-identifier") => Self::ObjectIdentifier,
                (TYPES, "xpath1.0") => Self::XPath,
                ("ietf-inet-types", "uri") => Self::Uri,
                _ => return None,
            })
        })
    }

    pub(super) fn doubt(
        self,
        schema: &Schema,
        text: &str,
        prefixes: &dyn Prefixes,
    ) -> Option<Doubt> {
        let (fault, noun, rule) = match self {
            Self::XPath => return expression(schema, text, prefixes),
            Self::DateAndTime => (date_and_time(text), "date and time", "RFC 3339 5.6"),
            Self::Date => (date(text).and_then(optional_zone), "date", "RFC 3339 5.6"),
            Self::Time => (time(text).and_then(optional_zone), "time", "RFC 3339 5.6"),
            Self::ObjectIdentifier => (object_identifier(text), "object identifier", "RFC 6991 3"),
            Self::Uri => (uri(text), "URI", "RFC 3986 3"),
        };
        fault.err().map(|reason| Doubt::Warning(refusal(text, noun, reason, rule)))
    }
}

/// Whether a value of this type can be in [`doubt`].
pub(super) fn is_described(ty: Type<'_>) -> bool {
    Meaning::of(ty).is_some() || ty.resolved().members().any(is_described)
}

/// In a union, one member that takes the value without a doubt is enough.
pub(super) fn doubt(ty: Type<'_>, value: &Value, prefixes: &dyn Prefixes) -> Option<Doubt> {
    let text = value.as_str()?;
    if ty.resolved().builtin() != Builtin::Union {
        return Meaning::of(ty)?.doubt(ty.schema(), text, prefixes);
    }
    let members = ty.resolved().members().filter(|member| member.parse(text).is_ok());
    let doubts: Option<Vec<_>> = members.map(|member| doubt(member, value, prefixes)).collect();
    doubts?.into_iter().next()
}

fn refusal(text: &str, noun: &str, reason: &str, rule: &'static str) -> Error {
    let shown: String = text.chars().take(100).collect();
    Error::new(ErrorTag::InvalidValue, format!("{shown:?} is no {noun}: {reason}")).with_rule(rule)
}

type Check<T = ()> = Result<T, &'static str>;

const FORM: &str = "it is not written as in 2024-12-31T23:59:59Z";

fn require(holds: bool, reason: &'static str) -> Check {
    if holds { Ok(()) } else { Err(reason) }
}

/// The number of so many digits that follows `before`, and the rest.
fn number<'t>(text: &'t str, before: &str, digits: usize) -> Check<(u32, &'t str)> {
    let split = text.strip_prefix(before).and_then(|text| text.split_at_checked(digits));
    let (number, rest) = split.filter(|(number, _)| !number.starts_with('+')).ok_or(FORM)?;
    Ok((number.parse().map_err(|_| FORM)?, rest))
}

fn date(text: &str) -> Check<&str> {
    let (year, rest) = number(text, "", 4)?;
    let (month, rest) = number(rest, "-", 2)?;
    let (day, rest) = number(rest, "-", 2)?;
    let days = match (month, year % 4, year % 100, year % 400) {
        (2, 0, 1.., _) | (2, _, _, 0) => 29,
        (2, ..) => 28,
        (4 | 6 | 9 | 11, ..) => 30,
        _ => 31,
    };
    require((1..=12).contains(&month), "there is no such month")?;
    require((1..=days).contains(&day), "the month has no such day").map(|()| rest)
}

fn time(text: &str) -> Check<&str> {
    let (hour, rest) = number(text, "", 2)?;
    let (minute, rest) = number(rest, ":", 2)?;
    let (second, rest) = number(rest, ":", 2)?;
    // 60 is a leap second.
    require(hour < 24 && minute < 60 && second <= 60, "there is no such time of day")?;
    let Some(fraction) = rest.strip_prefix('.') else { return Ok(rest) };
    let rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
    require(rest.len() < fraction.len(), FORM).map(|()| rest)
}

fn zone(text: &str) -> Check {
    if matches!(text, "Z" | "z") {
        return Ok(());
    }
    let (hour, rest) = number(text.strip_prefix(['+', '-']).ok_or(FORM)?, "", 2)?;
    let (minute, rest) = number(rest, ":", 2)?;
    require(rest.is_empty(), FORM)?;
    require(hour < 24 && minute < 60, "there is no such offset from UTC")
}

fn optional_zone(text: &str) -> Check {
    if text.is_empty() { Ok(()) } else { zone(text) }
}

fn date_and_time(text: &str) -> Check {
    zone(time(date(text)?.strip_prefix(['T', 't']).ok_or(FORM)?)?)
}

fn object_identifier(text: &str) -> Check {
    require(text.split('.').all(|part| part.parse::<u32>().is_ok()), "a part exceeds 4294967295")
}

fn uri(text: &str) -> Check {
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let has_scheme = text.split_once(':').is_some_and(|(scheme, _)| is_scheme(scheme));
    // Modules use the empty string for no URI.
    require(text.is_empty() || has_scheme, "it has no scheme")?;
    let is_allowed = |c: char| c.is_ascii_graphic() && !"\"<>\\^`{|}".contains(c);
    require(text.chars().all(is_allowed), "it has a character that has to be percent-encoded")?;
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    require(text.split('%').skip(1).all(is_escape), "a `%` escape is malformed")
}

/// A variable becomes `(.)`: its user binds it, as RFC 8341 does `$USER`, but the parser has none.
fn without_variables(text: &str) -> String {
    let mut pieces = text.split('$');
    let mut out = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.:".contains(c));
        out.extend(if is_identifier(piece.get(..1).unwrap_or_default()) {
            ["(.)", rest]
        } else {
            ["$", piece]
        });
    }
    out
}

fn expression(schema: &Schema, text: &str, prefixes: &dyn Prefixes) -> Option<Doubt> {
    let foreign = RefCell::new(None);
    let resolve = |prefix: &str| {
        // The name of a module needs no declaration (RFC 8639 section 4, `stream-xpath-filter`).
        if schema.module(prefix).is_none() {
            let spelling = Some(prefixes.spell(prefix)).filter(|found| !found.is_empty())?;
            if missing::module(schema, spelling).is_none() {
                foreign.borrow_mut().get_or_insert_with(|| spelling.to_owned());
            }
        }
        Some(ModuleId::NONE)
    };
    match xpath::parse_mistyped(&without_variables(text), &resolve) {
        // Its user also says which functions there are.
        Err(error) if matches!(error.kind, ErrorKind::Syntax | ErrorKind::UnknownPrefix(_)) => {
            Some(Doubt::Fault(refusal(text, "XPath expression", &error.message, "RFC 6991 3")))
        }
        _ => foreign.take().map(|module| {
            let message = format!(
                "the expression names `{module}`, which is not in the schema: \
                 XML that is written from it will not declare that prefix"
            );
            let error = Error::new(ErrorTag::UnknownNamespace, message);
            Doubt::Warning(error.with_info(ErrorInfo::MissingModule(module)))
        }),
    }
}
