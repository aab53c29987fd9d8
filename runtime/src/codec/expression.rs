//! Values of `yang:xpath1.0`, whose prefixes mean nothing outside their XML document.
//!
//! A tree holds them as JSON has them, with the names of modules for prefixes.

use yang_schema::__private::lexical::with_module_names;
use yang_schema::__private::methods::*;
use yang_schema::{Module, Node, Schema, Type};

pub(super) fn is_expression(ty: Type<'_>) -> bool {
    ty.typedefs()
        .any(|typedef| typedef.name() == "xpath1.0" && typedef.module().name() == "ietf-yang-types")
}

/// The prefixes of a parent reference are those of a list beside it, in any encoding (RFC 8528 section 9).
pub(super) fn has_listed_prefixes(node: Node<'_>) -> bool {
    node.name() == "parent-reference" && node.module().name() == "ietf-yang-schema-mount"
}

fn fits(module: Module<'_>, identity: Option<&str>) -> bool {
    identity.is_none_or(|name| module.has_identity_anywhere(name))
}

/// An expression as it is read, where `namespace` resolves the declared prefixes.
pub(super) fn read<'n>(schema: &Schema, text: &str, namespace: impl Fn(&str) -> &'n str) -> String {
    with_module_names(text, &mut |prefix, identity| {
        let declared = Some(prefix).filter(|prefix| !prefix.is_empty()).map(&namespace)?;
        schema.module_by_namespace(declared).filter(|&module| fits(module, identity))
    })
}

/// The modules whose names have to be declared as prefixes where an expression is written.
pub(super) fn modules<'s>(schema: &'s Schema, text: &str) -> Vec<Module<'s>> {
    let mut found = Vec::new();
    with_module_names(text, &mut |prefix, identity| {
        let module = schema.module(prefix).filter(|&module| fits(module, identity));
        found.extend(module.filter(|module| !found.contains(module)));
        None
    });
    found
}
