//! The canonical order of substatements, which is that of the grammar (RFC 7950 section 14).

use yang_parser::__private::Keyword::{self, *};

/// The grammar's rules all agree with this one order. Nodes and typedefs have a place each.
#[rustfmt::skip]
const ORDER: &[Keyword] = &[
    YangVersion, Namespace, Prefix, BelongsTo, Import, Include, RevisionDate, Organization, Contact,
    Argument, YinElement, When, IfFeature, Base, FractionDigits, Range, Length, Pattern, Enum, Bit,
    Path, RequireInstance, Type, Units, Must, Presence, Key, Unique, Default, Config, Mandatory,
    MinElements, MaxElements, OrderedBy, Value, Position, Modifier, ErrorMessage, ErrorAppTag,
    Status, Description, Reference, Revision, Typedef, Container, Input, Output, Refine, Augment,
    Deviate,
];

/// `None` for what may stand anywhere.
pub(crate) fn rank(parent: Keyword, child: Keyword) -> Option<usize> {
    let is_top_level = matches!(parent, Module | Submodule);
    let like = match child {
        _ if matches!(parent, Prefixed | Unknown) => return None,
        Extension | Feature | Identity | Deviation => Container,
        Typedef | Grouping | Augment if is_top_level => Container,
        Grouping => Typedef,
        Input | Output => child,
        // Actions and notifications too, as moving a node would change the schema.
        _ if child.defines_nodes() => Container,
        _ => child,
    };
    ORDER.iter().position(|&keyword| keyword == like)
}

/// The use of an extension moves with the statement before it.
pub(crate) fn sort<T: Copy>(
    parent: Keyword,
    children: &mut Vec<T>,
    keyword: impl Fn(T) -> Keyword,
) {
    let mut last = 0;
    let ranked = children.drain(..).map(|child| {
        last = rank(parent, keyword(child)).unwrap_or(last);
        (last, child)
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    children.extend(ranked.into_iter().map(|(_, child)| child));
}
