//! What the user wants of the types, beyond the schema.

use std::collections::{BTreeMap, BTreeSet};

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::ModuleId;
use yang_schema::{Node, Schema, Type};

use crate::Error;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) omits_paths: bool,
    pub(crate) is_named_only: bool,
    pub(crate) is_openconfig: bool,
    /// From `module:typedef` to the path of a Rust type.
    pub(crate) mapped: BTreeMap<String, String>,
    /// From a module to the path of the model that has its types.
    pub(crate) externs: BTreeMap<String, String>,
}

impl Options {
    pub(crate) fn check(&self, schema: &Schema, named: &[ModuleId]) -> Result<(), Error> {
        let refuse = |message: String| Err(Error::request(message));
        for path in self.mapped.values().chain(self.externs.values()) {
            if syn::parse_str::<syn::Path>(path).is_err()
                || path.starts_with("self")
                || path.starts_with("super")
            {
                return refuse(format!(
                    "`{path}` is not a Rust path that starts with a crate's name or `crate`"
                ));
            }
        }
        for name in self.mapped.keys() {
            let found = name.split_once(':').and_then(|(module, name)| {
                schema.module(module)?.typedefs().find(|typedef| typedef.name() == name)
            });
            match found.map(|typedef| typedef.ty()) {
                None => {
                    return refuse(format!(
                        "there is no typedef `{name}` to map: name it as `module:typedef`"
                    ));
                }
                Some(ty) if super::types::has_leafref(ty) => {
                    return refuse(format!(
                        "`{name}` has a leafref, and so the type of its target: map that"
                    ));
                }
                Some(_) => {}
            }
        }
        if let Some(name) = self.externs.keys().find(|name| schema.module(name).is_none()) {
            return refuse(format!(
                "the types of `{name}` are to come from another model, but it is not among the modules"
            ));
        }
        let is_extern = |node: Node<'_>| self.externs.contains_key(node.module().name());
        let top = |node| {
            std::iter::once(node)
                .chain(Node::ancestors(node))
                .filter(|at| at.parent().is_some())
                .last()
        };
        let is_wanted =
            |node: Node<'_>| !self.is_named_only || named.contains(&node.module().raw_id());
        let mut added = schema
            .nodes()
            .filter(|&node| is_wanted(node) && !is_extern(node))
            .filter_map(|node| Some((node, top(node).filter(|&top| is_extern(top))?)));
        let Some((node, top)) = added.next() else { return Ok(()) };
        let mut others: BTreeSet<_> = added.map(|(node, _)| node.module().name()).collect();
        others.remove(node.module().name());
        let others: String = others.iter().map(|name| format!(", and `{name}`")).collect();
        refuse(format!(
            "`{}` adds {node} to `{}`, whose types come from another model: generate it there, and take it from there too{others}",
            node.module().name(),
            top.module().name()
        ))
    }

    pub(super) fn mapping(&self, ty: Type<'_>) -> Option<&str> {
        let typedef =
            ty.typedef().filter(|typedef| !self.mapped.is_empty() && typedef.is_top_level())?;
        self.mapped
            .get(&format!("{}:{}", typedef.module().name(), typedef.name()))
            .map(String::as_str)
    }

    /// By node, whether it gets a field or a type: those of the named modules do, and those that
    /// lead to them.
    pub(super) fn typed_nodes(&self, schema: &Schema, named: &[ModuleId]) -> Vec<bool> {
        let mut typed = vec![!self.is_named_only; schema.nodes().len()];
        for node in schema.nodes().rev().filter(|_| self.is_named_only) {
            let is_typed = typed[node.id().index()] || named.contains(&node.module().raw_id());
            for at in [Some(node), node.parent()].into_iter().flatten() {
                typed[at.id().index()] |= is_typed;
            }
        }
        for node in schema.nodes().filter(|&node| crate::select::is_essential(node)) {
            typed[node.id().index()] =
                node.parent().is_none_or(|parent| typed[parent.id().index()]);
        }
        // An entry that is made by its key needs the leaf that the key refers to.
        for key in schema.nodes().filter(|node| node.is_key() && self.is_named_only) {
            let way = super::nodes::way_to_target(key).filter(|_| typed[key.id().index()]);
            way.into_iter().flatten().for_each(|node| typed[node.id().index()] = true);
        }
        typed
    }
}
