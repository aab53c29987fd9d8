//! Values of `yang:xpath1.0`, whose prefixes mean nothing outside their XML document.
//!
//! A tree holds them as JSON has them, with the names of modules for prefixes.

use yang_schema::{Module, Schema, Type};

pub(super) fn is_expression(ty: Type<'_>) -> bool {
    ty.typedefs()
        .any(|typedef| typedef.name() == "xpath1.0" && typedef.module().name() == "ietf-yang-types")
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.')
}

/// The expression with each prefix that `module_of` knows replaced by its module's name.
/// A literal counts only if it is the name of an identity.
fn with_module_names<'s>(
    text: &str,
    module_of: &mut dyn FnMut(&str, Option<&str>) -> Option<Module<'s>>,
) -> String {
    let (mut out, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let (end, module) = if matches!(first, '\'' | '"') {
            out.push(first);
            rest = &rest[1..];
            let literal = rest.split(first).next().unwrap_or_default();
            let module =
                literal.split_once(':').and_then(|(prefix, name)| module_of(prefix, Some(name)));
            (rest.len().min(literal.len() + 1), module)
        } else if first.is_ascii_alphabetic() || first == '_' {
            let end = rest.find(|c| !is_name_char(c)).unwrap_or(rest.len());
            let is_prefix = rest[end..].starts_with(':') && !rest[end..].starts_with("::");
            (end, is_prefix.then(|| module_of(&rest[..end], None)).flatten())
        } else {
            (first.len_utf8(), None)
        };
        let (token, after) = rest.split_at(end);
        match module {
            Some(module) => {
                out.extend([module.name(), token.find(':').map_or("", |at| &token[at..])])
            }
            None => out.push_str(token),
        }
        rest = after;
    }
    out
}

fn fits(module: Module<'_>, identity: Option<&str>) -> bool {
    identity.is_none_or(|name| module.identity(name).is_some())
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
