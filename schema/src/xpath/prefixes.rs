//! The prefixes in the text of an expression.

use crate::Module;

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.')
}

/// The expression with each prefix that `module_of` knows replaced by its module's name.
/// A literal counts only if it is the name of an identity.
pub fn with_module_names<'s>(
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
