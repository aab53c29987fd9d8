//! The path that a user gives for a document.

use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema, Value};

use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::Content;
use crate::tree::{Child, Hop, gnmi, locate_pattern, url};

/// The steps of a path, and the content if it ends in the `input` or `output` of an operation.
pub(crate) fn parse<'s>(schema: &'s Schema, text: &str) -> Result<(Vec<Hop<'s>>, Option<Content>)> {
    let path = without_root(schema, text.trim());
    for (suffix, content) in [("/input", Content::Rpc), ("/output", Content::Reply)] {
        if let Some(Ok(hops)) = path.strip_suffix(suffix).map(|path| steps(schema, path))
            && hops.last().is_some_and(|hop| hop.node.kind() == NodeKind::Input)
        {
            return Ok((hops, Some(content)));
        }
    }
    steps(schema, path).map(|hops| (hops, None))
}

/// Drops what a URL has round the path to data (RFC 8040 section 3.3, RFC 8527 section 3.1).
fn without_root<'t>(schema: &Schema, text: &'t str) -> &'t str {
    let address = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://"));
    let path = address.map_or(text, |rest| rest.find('/').map_or("", |at| &rest[at..]));
    if has_predicates(path) {
        return path;
    }
    let path = path.split('?').next().unwrap_or(path);
    let mut rest = path;
    loop {
        let (segment, after) = rest.split_once('/').unwrap_or((rest, ""));
        match segment {
            // A gNMI path has begun, in which `data` is a node.
            _ if !rest.contains([':', '%'])
                && members(schema.root()).any(|top| top.name() == segment) =>
            {
                return path;
            }
            "data" | "operations" => return after,
            "ds" => return after.split_once('/').map_or("", |(_, after)| after),
            _ if after.is_empty() || segment.contains([':', '%']) => return path,
            _ => rest = after,
        }
    }
}

fn has_predicates(path: &str) -> bool {
    path.split('=').next().is_some_and(|before| before.contains('['))
}

/// gNMI puts no quotes round a key, and needs no module.
fn is_gnmi(path: &str) -> bool {
    match path.split_once('=') {
        Some((_, value)) => has_predicates(path) && !value.trim_start().starts_with(['\'', '"']),
        None => !path.contains([':', '%', '[']),
    }
}

fn only_child<'s>(parent: Node<'s>, module: Option<&str>, name: &str) -> Result<Node<'s>, String> {
    let is_meant = |node: &Node<'s>| {
        node.instance_name() == name
            && node.kind() != NodeKind::Output
            && module.is_none_or(|module| module == node.module().name())
    };
    match members(parent).filter(is_meant).collect::<Vec<_>>()[..] {
        [] => Err(format!("{parent} has no child `{name}`")),
        [only] => Ok(only),
        ref all => {
            let names: Vec<_> = all.iter().map(|node| node.qname().to_string()).collect();
            Err(format!("`{name}` may be any of {}", names.join(", ")))
        }
    }
}

fn steps<'s>(schema: &'s Schema, path: &str) -> Result<Vec<Hop<'s>>> {
    let mut hops = Vec::new();
    if is_gnmi(path) {
        hops = gnmi::read(path, |above, module, name| {
            only_child(above.last().map_or(schema.root(), |hop| hop.node), module, name)
        })
        .map_err(|why| {
            Error::new(ErrorTag::InvalidValue, format!("{path:?} is no path to data: {why}"))
        })?;
    } else if has_predicates(path) {
        let path = format!("/{}", path.trim_start_matches('/'));
        hops = locate_pattern(schema, &path.parse::<InstanceIdentifier>()?)?;
    } else {
        for segment in path.split('/').filter(|segment| !segment.is_empty()) {
            let parent = hops.last().map_or(schema.root(), |hop: &Hop<'_>| hop.node);
            match message(parent, segment) {
                Some(node) => hops.push(Hop { node, predicate: Predicate::None }),
                None => hops.extend(url::parse(parent, segment)?),
            }
        }
    }
    // No entry but the first can be made by its position.
    if hops.iter().any(|hop| matches!(hop.predicate, Predicate::Position(2..))) {
        let message = format!("{path:?} names an entry by its position: give its keys, or nothing");
        return Err(Error::new(ErrorTag::InvalidValue, message));
    }
    let is_open = |hop: &Hop<'_>| hop.predicate == Predicate::None;
    Ok(hops
        .into_iter()
        .map(|hop| if is_open(&hop) { any_instance(hop.node) } else { hop })
        .collect())
}

/// The operation, notification or template that a segment of a URL names.
fn message<'s>(parent: Node<'s>, segment: &str) -> Option<Node<'s>> {
    let name = url::decode(segment)?;
    let (module, local) = name.split_once(':').unwrap_or((parent.module().name(), &name));
    let mut messages = members(parent).skip(parent.data_children().len());
    messages.find(|node| node.instance_name() == local && node.module().name() == module)
}

pub(super) fn members(node: Node<'_>) -> impl Iterator<Item = Node<'_>> + Clone {
    node.members().iter().map(move |id| id.of(node.schema()))
}

fn any_instance(node: Node<'_>) -> Hop<'_> {
    let is_list = node.kind() == NodeKind::List;
    Hop { node, predicate: if is_list { Predicate::Position(1) } else { Predicate::None } }
}

/// The steps to an instance of a node, in entries whose keys are not known.
pub(super) fn to_any(node: Node<'_>) -> Vec<Hop<'_>> {
    let up = std::iter::successors(Some(node), |node| node.data_parent());
    let mut hops: Vec<_> =
        up.filter(|node| node.kind() != NodeKind::Root).map(any_instance).collect();
    hops.reverse();
    hops
}

/// Whether a key of a tree stands for one that is not known.
pub(super) fn is_unknown(key: Node<'_>, child: Option<&Child>) -> bool {
    matches!(child, Some(Child::Leaf(Value::Empty)))
        && key.ty().is_some_and(|ty| ty.check(&Value::Empty).is_err())
}

pub(super) fn forget_empty_keys(hop: &mut Hop<'_>) {
    let Predicate::Keys(keys) = &hop.predicate else { return };
    let is_empty =
        |(key, (_, value)): (_, &(_, Value))| is_unknown(key, Some(&Child::Leaf(value.clone())));
    if hop.node.keys().zip(keys).any(is_empty) {
        hop.predicate = Predicate::Position(1);
    }
}
