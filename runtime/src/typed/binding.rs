//! Which field holds which schema node. It is worked out by qualified name, once for each node, so
//! that generated types work with any schema that has their nodes.

use std::sync::OnceLock;

use yang_schema::{Node, Schema};

use super::fields::{Fields, Member, shape};

/// For the types of one model and one schema, by node.
pub(super) struct Bindings(Box<[OnceLock<Box<Binding>>]>);

/// A field's index, followed by those of the cases and their fields on the way to a node.
pub(super) type Route = Box<[usize]>;

#[derive(Default)]
pub(super) struct Binding {
    /// By the position of each data child; empty where the struct lacks the child.
    pub(super) routes: Vec<Route>,
    /// The fields whose nodes the schema lacks.
    pub(super) strays: Vec<(Route, &'static str)>,
    /// The fields that data has to give a value, keys aside.
    pub(super) required: Vec<usize>,
}

impl Bindings {
    pub(super) fn new(schema: &Schema) -> Self {
        Self(schema.nodes().map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub(super) fn of(&self, node: Node<'_>, fields: &dyn Fields) -> &Binding {
        self.0[node.id().index()].get_or_init(|| {
            let members: Vec<_> = shape(fields).1.collect();
            let mut binding = Binding {
                routes: vec![Route::default(); node.data_children().len()],
                ..Binding::default()
            };
            binding.bind(node, &members, &mut Vec::new());
            binding.required =
                (node.keys().len()..members.len()).filter(|&at| members[at].is_required).collect();
            Box::new(binding)
        })
    }
}

impl Binding {
    fn bind(&mut self, parent: Node<'_>, members: &[Member], route: &mut Vec<usize>) {
        for (at, member) in members.iter().enumerate() {
            route.push(at);
            if member.members.is_empty() {
                match child(parent, member.name) {
                    Some(node) => self.routes[node.position()] = route.as_slice().into(),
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
