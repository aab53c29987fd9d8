//! Which field holds which schema node. It is worked out by qualified name, once for each node, so
//! that generated types work with any schema that has their nodes.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::TypeId;
use yang_schema::{Builtin, Node, Schema, Type};

use super::fields::{Member, shape};
use super::table::Record;
use crate::base::scalar::Spelling;

/// For the types of one model and one schema, by node.
pub(super) struct Bindings(Box<[OnceLock<Box<Binding>>]>);

/// A field's index, followed by those of the cases and their fields on the way to a node.
pub(super) type Route = Box<[usize]>;

#[derive(Default)]
pub(super) struct Binding {
    /// By the position of each data child.
    pub(super) links: Vec<Link>,
    /// The fields whose nodes the schema lacks.
    pub(super) strays: Vec<(Route, &'static str)>,
    /// The fields that data has to give a value, keys aside.
    pub(super) required: Vec<usize>,
}

pub(super) struct Link {
    pub(super) node: NodeId,
    /// The start of its route; past all fields if the struct lacks the child.
    pub(super) field: usize,
    /// The rest of its route.
    pub(super) cases: Route,
    /// The type of a leaf, with leafrefs followed.
    pub(super) ty: Option<TypeId>,
    pub(super) text: TextCheck,
    /// Some of the constant names that have been found to be of that type.
    approved: [AtomicUsize; 4],
}

/// What it takes for a string to go between a document and a field as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextCheck {
    /// The field's type guarantees all that the leaf's asks.
    None,
    Restrictions,
    /// It has to become a value on its way.
    Value,
}

impl Link {
    /// Whether `check` passes for an enum or an identity. A pass is remembered.
    #[inline]
    pub(super) fn approves(&self, name: &'static str, check: impl FnOnce() -> bool) -> bool {
        let mark = name.as_ptr().addr() ^ name.len().reverse_bits();
        let place = &self.approved[(mark ^ mark >> 4) % self.approved.len()];
        place.load(Ordering::Relaxed) == mark
            || check().then(|| place.store(mark, Ordering::Relaxed)).is_some()
    }
}

/// Whether a type is this typedef of `ietf-inet-types`, with no restriction added.
fn is_inet(ty: Type<'_>, name: &str) -> bool {
    let is_it = ty
        .typedef()
        .is_some_and(|own| own.name() == name && own.module().name() == "ietf-inet-types");
    is_it || !ty.raw().restricts && ty.base().is_some_and(|base| is_inet(base, name))
}

impl Bindings {
    pub(super) fn new(schema: &Schema) -> Self {
        Self(schema.nodes().map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub(super) fn of(&self, node: Node<'_>, fields: Record<'_>) -> &Binding {
        self.0[node.id().index()].get_or_init(|| Box::new(Binding::new(node, fields)))
    }
}

impl Binding {
    #[cold]
    fn new(node: Node<'_>, fields: Record<'_>) -> Self {
        let link = |child: Node<'_>| Link {
            node: child.id(),
            field: usize::MAX,
            cases: Route::default(),
            ty: child.ty().map(|ty| ty.resolved().raw_id()),
            text: TextCheck::Value,
            approved: Default::default(),
        };
        let members: Vec<_> = shape(fields).1.collect();
        let mut binding =
            Self { links: node.data_children().map(link).collect(), ..Self::default() };
        binding.bind(node, &members, &mut Vec::new());
        binding.required =
            (node.keys().len()..members.len()).filter(|&at| members[at].is_required).collect();
        for link in binding.links.iter_mut().filter(|link| link.cases.is_empty()) {
            let is_required = binding.required.contains(&link.field);
            let spelling = if is_required { Spelling::Other } else { fields.spelling(link.field) };
            link.text = match (spelling, link.ty.map(|ty| ty.of(node.schema()))) {
                (Spelling::Inet(name), Some(ty)) if is_inet(ty, name) => TextCheck::None,
                (Spelling::Verbatim | Spelling::Inet(_), Some(ty))
                    if ty.builtin() == Builtin::String =>
                {
                    TextCheck::Restrictions
                }
                _ => TextCheck::Value,
            };
        }
        binding
    }

    fn bind(&mut self, parent: Node<'_>, members: &[Member], route: &mut Vec<usize>) {
        for (at, member) in members.iter().enumerate() {
            route.push(at);
            if member.members.is_empty() {
                match child(parent, member.name) {
                    Some(node) => {
                        let link = &mut self.links[node.position()];
                        (link.field, link.cases) = (route[0], route[1..].into());
                    }
                    None => self.strays.push((route.as_slice().into(), member.name)),
                }
            }
            self.bind(parent, member.members, route);
            route.pop();
        }
    }
}

/// The data child that has this member name in JSON.
pub(super) fn child<'s>(parent: Node<'s>, name: &str) -> Option<Node<'s>> {
    match name.split_once(':') {
        Some((module, name)) => parent.data_child(parent.schema().module(module)?, name),
        None => parent.data_child(parent.module(), name),
    }
}
