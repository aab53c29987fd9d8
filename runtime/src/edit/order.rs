//! Inserting and moving in lists that the user orders (RFC 7950 sections 7.7.9 and 7.8.6).

use foldhash::HashSet;
use yang_schema::{Node, NodeKind, Predicate, Value};

use crate::base::annotations::Annotations;
use crate::base::attributes::{Insert, InsertKey, InsertValue, anchor};
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};
use crate::tree::{Entries, Rank};

/// Where an entry is to go.
pub(super) enum Anchor {
    First,
    Last,
    Before(Predicate),
    After(Predicate),
}

impl Anchor {
    pub(super) fn of(annotations: &Annotations, node: Node<'_>) -> Result<Option<Self>> {
        let Some(insert) = annotations.get::<Insert>() else { return Ok(None) };
        let refuse = |tag, attribute: &str, message: String| {
            let error = Error::new(tag, message)
                .with_rule("RFC 7950 8.3.1")
                .with_info(ErrorInfo::BadAttribute(attribute.into()));
            error.with_info(ErrorInfo::BadElement(node.name().into()))
        };
        if !node.is_ordered_by_user() {
            return Err(refuse(
                ErrorTag::UnknownAttribute,
                "insert",
                format!("the user does not order `{}`", node.name()),
            ));
        }
        let (name, text) = match node.kind() {
            NodeKind::List => ("key", annotations.get::<InsertKey>()),
            _ => ("value", annotations.get::<InsertValue>()),
        };
        let other = || {
            anchor(
                node,
                &text.ok_or_else(|| {
                    refuse(
                        ErrorTag::MissingAttribute,
                        name,
                        format!("`insert` {insert} needs `{name}`"),
                    )
                })?,
            )
        };
        Ok(Some(match insert {
            Insert::First => Self::First,
            Insert::Last => Self::Last,
            Insert::Before => Self::Before(other()?),
            Insert::After => Self::After(other()?),
        }))
    }
}

fn missing_instance() -> Error {
    Error::new(ErrorTag::BadAttribute, "the entry to insert beside does not exist")
        .with_app_tag("missing-instance")
        .with_rule("RFC 7950 15.7")
}

/// Returns the entry's new rank.
pub(super) fn move_entry(entries: &mut Entries, rank: Rank, anchor: &Anchor) -> Result<Rank> {
    let rank_of = |other| entries.select(other).map(|(rank, _)| rank).ok_or_else(missing_instance);
    let next = match anchor {
        Anchor::First => entries.iter().next().map(|(first, _)| first),
        Anchor::Last => None,
        Anchor::Before(other) => Some(rank_of(other)?),
        Anchor::After(other) => entries.after(rank_of(other)?),
    };
    if next == Some(rank) || next == entries.after(rank) {
        return Ok(rank);
    }
    Ok(entries.remove(rank).map_or(rank, |entry| entries.insert(entry, next)))
}

/// `removed` are still among the values, but no longer count.
pub(super) fn move_value(
    values: &mut [Value],
    value: &Value,
    anchor: &Anchor,
    removed: &HashSet<&Value>,
) -> Result<()> {
    // From the end, where new values are: a series of them is then not quadratic.
    let place_of = |wanted: &Value| {
        values
            .iter()
            .rposition(|found| found == wanted)
            .filter(|_| !removed.contains(wanted))
            .ok_or_else(missing_instance)
    };
    let next = match anchor {
        Anchor::First => 0,
        Anchor::Before(Predicate::Value(other)) => place_of(other)?,
        Anchor::After(Predicate::Value(other)) => place_of(other)? + 1,
        _ => values.len(),
    };
    match place_of(value)? {
        at if at < next => values[at..next].rotate_left(1),
        at => values[next..=at].rotate_right(1),
    }
    Ok(())
}
