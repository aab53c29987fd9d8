//! Values of `yang:xpath1.0`, whose prefixes mean nothing outside their XML document.
//!
//! A tree holds them as JSON has them, with the names of modules for prefixes.

use yang_schema::__private::lexical::with_module_names;
use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Module, Node, Predicate, Schema, Type, Value};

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

/// A `node-instance-identifier` in state data with a prefix on each name, which XML needs and JSON
/// forbids. One in configuration stays as its client wrote it.
pub(super) fn qualified(node: Node<'_>, text: &str) -> Option<String> {
    let mut typedefs = node.ty().filter(|_| node.is_state())?.typedefs();
    typedefs.find(|typedef| typedef.name() == "node-instance-identifier")?;
    let (path, mut out, mut module) = (text.parse::<InstanceIdentifier>().ok()?, String::new(), "");
    for step in path.steps() {
        module = step.name().module().unwrap_or(module);
        out.extend(["/", module, ":", step.name().name()]);
        let quoted = |value: &Value| match value.to_string() {
            text if text.contains('\'') => format!("\"{text}\""),
            text => format!("'{text}'"),
        };
        match step.predicate() {
            Predicate::None => {}
            Predicate::Keys(keys) => {
                out.extend(
                    keys.iter().map(|(key, value)| format!("[{module}:{key}={}]", quoted(value))),
                );
            }
            Predicate::Value(value) => out.extend(["[.=", &quoted(value), "]"]),
            _ => return None,
        }
    }
    Some(out).filter(|out| !out.is_empty())
}
