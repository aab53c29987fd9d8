//! Paths as gNMI's conventions write them: `/interfaces/interface[name=eth0]/config/mtu`.

use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Predicate};

use super::{Hop, parse_value};
use crate::base::stream::keys_predicate;

fn namesakes<'s>(parent: Node<'s>, name: &str) -> impl Iterator<Item = Node<'s>> {
    parent.data_children().filter(move |child| child.name() == name)
}

/// A name has its module only where two modules have a node of that name.
pub(crate) fn write(hops: &[Hop<'_>]) -> String {
    let mut out = String::new();
    for Hop { node, predicate } in hops {
        let is_ambiguous =
            node.data_parent().is_some_and(|parent| namesakes(parent, node.name()).count() > 1);
        out.push('/');
        out.push_str(&if is_ambiguous {
            node.qname().to_string()
        } else {
            node.instance_name().into()
        });
        let mut keys: Vec<_> =
            if let Predicate::Keys(keys) = predicate { keys.iter().collect() } else { Vec::new() };
        keys.sort_by_key(|(name, _)| name);
        for (name, value) in keys {
            // Bare, a `*` would stand for every entry.
            let text = value
                .to_string()
                .replace('\\', "\\\\")
                .replace(']', "\\]")
                .replace('\n', "\\n")
                .replace('\r', "\\r");
            out.extend(["[", name, "=", if text == "*" { "\\*" } else { &text }, "]"]);
        }
    }
    if out.is_empty() { "/".into() } else { out }
}

/// Reads `name=value]`. The value is `None` for a wildcard.
fn key(text: &str) -> Option<(&str, Option<String>, &str)> {
    let (name, written) = text.split_once('=')?;
    let (mut value, mut rest) = (String::new(), written.chars());
    loop {
        value.push(match rest.next()? {
            ']' => {
                return Some((name, (!written.starts_with("*]")).then_some(value), rest.as_str()));
            }
            '\\' => match rest.next()? {
                'n' => '\n',
                'r' => '\r',
                other => other,
            },
            other => other,
        });
    }
}

/// `find` gives the node that follows some steps, by its module, if that is written, and its name.
pub(crate) fn read<'s>(
    text: &str,
    find: impl Fn(&[Hop<'s>], Option<&str>, &str) -> Result<Node<'s>, String>,
) -> Result<Vec<Hop<'s>>, String> {
    let (mut hops, mut rest) = (Vec::<Hop<'s>>::new(), text.strip_prefix('/').unwrap_or(text));
    while !rest.is_empty() {
        let (name, mut after) = rest.split_at(rest.find(['/', '[']).unwrap_or(rest.len()));
        let (module, local) =
            name.split_once(':').map_or((None, name), |(module, local)| (Some(module), local));
        let node = find(&hops, module, local)?;
        let mut values = vec![None; node.keys().len()];
        while let Some(inside) = after.strip_prefix('[') {
            let (name, value, next) = key(inside).ok_or("a key is not `[name=value]`")?;
            let leaf =
                node.keys().find(|leaf| leaf.name() == name && values[leaf.position()].is_none());
            let leaf =
                leaf.ok_or_else(|| format!("`{}` has no further key `{name}`", node.name()))?;
            let value = value.map(|text| parse_value(leaf, &text)).transpose();
            (values[leaf.position()], after) =
                (value.map_err(|error| error.message().to_owned())?, next);
        }
        if values.iter().any(Option::is_some) && values.contains(&None) {
            return Err(format!("it has only some keys of `{}`", node.name()));
        }
        let is_entry = node.kind() == NodeKind::List && values.iter().any(Option::is_some);
        hops.push(Hop {
            node,
            predicate: if is_entry {
                keys_predicate(node, values.into_iter().flatten())
            } else {
                Predicate::None
            },
        });
        rest = if after.is_empty() {
            after
        } else {
            after.strip_prefix('/').ok_or("a `/` is missing after a key")?
        };
    }
    Ok(hops)
}
