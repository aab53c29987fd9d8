//! XPath's four types of object, and its numbers (XPath 1.0 sections 4.2 to 4.4).

use std::borrow::Cow;

use yang_schema::__private::lexical::is_yang_space;

use super::Instance;

#[derive(Clone)]
pub(crate) enum Object<'t> {
    /// In document order, each node once.
    Nodes(Vec<Instance<'t>>),
    Boolean(bool),
    Number(f64),
    String(Cow<'t, str>),
}

impl<'t> Object<'t> {
    pub(crate) fn is_true(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Boolean(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::String(text) => !text.is_empty(),
        }
    }

    /// Any other object counts as the empty node-set; the compiler has warned of it.
    pub(crate) fn into_nodes(self) -> Vec<Instance<'t>> {
        if let Self::Nodes(nodes) = self { nodes } else { Vec::new() }
    }
}

pub(super) fn parse_number(text: &str) -> f64 {
    let text = text.trim_matches(is_yang_space);
    let is_decimal = text
        .strip_prefix('-')
        .unwrap_or(text)
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|_| is_decimal).unwrap_or(f64::NAN)
}

pub(super) fn format_number(number: f64) -> String {
    match number {
        0.0 => "0".into(),
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ => number.to_string(),
    }
}

/// A half goes towards positive infinity.
pub(super) fn round(number: f64) -> f64 {
    let down = number.floor();
    (if number - down >= 0.5 { down + 1.0 } else { down }).copysign(number)
}

pub(super) fn sorted(mut nodes: Vec<Instance<'_>>) -> Vec<Instance<'_>> {
    nodes.sort();
    nodes.dedup();
    nodes
}
