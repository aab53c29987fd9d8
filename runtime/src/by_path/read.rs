//! Message bodies, as trees from the root down.

use std::borrow::Cow;
use std::sync::Arc;

use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema, Value};

use crate::base::annotations::Annotations;
use crate::base::attributes::{Operation, key_text};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::json::Json;
use crate::base::kinds::Layout;
use crate::base::kinds::{Content, Format};
use crate::base::stream::Source;
use crate::codec::context::Top;
use crate::codec::reader::Reader;
use crate::codec::text::placed;
use crate::codec::write::write_children;
use crate::codec::xml::Cursor;
use crate::tree::{Branch, Builder, Child, Hop, Tree, locate, path_of};

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorTag::InvalidValue, message)
}

/// Reads a body that is one instance of the last node of `path`, and says which. If `is_exact`,
/// it has to be the one that the path names.
pub fn read_instance(
    schema: &Arc<Schema>,
    path: &InstanceIdentifier,
    is_exact: bool,
    body: &str,
    format: Format,
) -> Result<(InstanceIdentifier, Tree)> {
    let hops = locate(schema, path)?;
    let (last, above) = hops.split_last().ok_or_else(|| invalid("the path is empty"))?;
    let node = last.node;
    let content = if node.kind() == NodeKind::Input { Content::Rpc } else { Content::Config };
    let (body, mut builder) = (completed(last, body, format), Builder::default());
    let reader = Reader::new().format(format).content(content);
    reader.read_into(body.as_bytes(), Top::Instance(node), &mut builder).map_err(|error| {
        let is_rewritten = matches!(body, Cow::Owned(_));
        with_keys_above(if is_rewritten { error.without_positions() } else { error }, above)
    })?;
    let read = builder.into_branch();
    let not_one = || invalid("the body has to hold exactly one instance");
    let predicate = match read.get(node).ok_or_else(not_one)? {
        Child::List(entries) => {
            let only = entries.iter().next().filter(|_| entries.len() == 1);
            only.ok_or_else(not_one)?.1.predicate(node)
        }
        Child::LeafList(values) if values.len() == 1 => Predicate::Value(values[0].clone()),
        Child::LeafList(_) => return Err(not_one()),
        _ => Predicate::None,
    };
    let (hop, mut tree) = (Hop { node, predicate }, Tree::new(schema));
    let parent = tree.root.descend_or_create(above)?;
    parent.replace(&hop, read.select(&hop).ok_or_else(not_one)?)?;
    for (_, annotations) in read.annotations().children() {
        parent.annotate(&hop, annotations)?;
    }
    let found = path_of(&[above, &[hop]].concat());
    if is_exact && found != *path {
        return Err(invalid("the body is not the instance that the URL names")
            .with_rule("RFC 8040 4.5")
            .with_path(path));
    }
    Ok((found, tree))
}

/// The request of an operation, without parameters.
pub fn empty_input(schema: &Arc<Schema>, path: &InstanceIdentifier) -> Result<Tree> {
    let mut tree = Tree::new(schema);
    tree.root.descend_or_create(&locate(schema, path)?)?;
    Ok(tree)
}

/// The edit that deletes what is at a path.
pub fn deletion(schema: &Arc<Schema>, path: &InstanceIdentifier) -> Result<Tree> {
    let (mut edit, mut annotations) = (Tree::new(schema), Annotations::default());
    annotations.set::<Operation>(Operation::Delete);
    edit.change(path, |parent, hop| {
        match &hop.predicate {
            Predicate::Value(value) => parent.add(hop, Child::Leaf(value.clone()))?,
            _ if hop.node.kind().holds_data() || hop.node.is_key() => {}
            _ => parent.add(hop, Child::Leaf(Value::Empty))?,
        }
        parent.annotate(hop, &annotations)
    })?;
    Ok(edit)
}

/// The value of the `key` attribute that names an entry of a list.
pub fn key_attribute(list: Node<'_>, keys: &Predicate) -> String {
    key_text(list, keys.clone())
}

/// A reader knows the nodes above an instance, but not their keys.
fn with_keys_above(mut error: Error, above: &[Hop<'_>]) -> Error {
    error.for_each_mut(|fault| {
        let below = fault.path().and_then(|path| path.steps().get(above.len()..));
        let below = below.unwrap_or_default().to_vec();
        fault.clear_path();
        fault.prepend(&below);
        fault.prepend(path_of(above).steps());
    });
    error
}

/// The `api-identifier` of the first node in a body.
pub fn first_name(parent: Node<'_>, body: &str, format: Format) -> Result<String> {
    let name = if format == Format::Json {
        match Json::parse(body).map_err(placed(body))? {
            Json::Object(members) => {
                members.into_iter().map(|(name, _)| name).find(|name| !name.starts_with('@'))
            }
            _ => None,
        }
    } else {
        let mut cursor = Cursor::new(body, None);
        cursor.child(&mut None).map_err(placed(body))?.map(|element| {
            let namespace = cursor.namespace_of(&element);
            let module = parent.schema().module_by_namespace(namespace);
            format!("{}:{}", module.map_or(namespace, |module| module.name()), element.name)
        })
    };
    name.ok_or_else(|| invalid("the body holds no data"))
}

/// A list entry in full. Clients leave out the keys that the URL has, as does the example in
/// RFC 8040 section 4.6.1, and in JSON the array round the entry.
fn completed<'b>(entry: &Hop<'_>, body: &'b str, format: Format) -> Cow<'b, str> {
    if entry.node.kind() != NodeKind::List {
        return body.into();
    }
    let keys = match &entry.predicate {
        Predicate::Keys(keys) => Branch::with_keys(keys.iter().map(|(_, value)| value.clone())),
        _ => Branch::default(),
    };
    let completed = write_children(&keys, entry.node, format).ok().and_then(|keys| match format {
        Format::Json => completed_json(entry.node, body, &keys),
        Format::Xml => completed_xml(entry.node, body, &keys),
    });
    completed.map_or(body.into(), Cow::Owned)
}

fn completed_json(list: Node<'_>, body: &str, keys: &str) -> Option<String> {
    let (Json::Object(mut top), Json::Object(keys)) =
        (Json::parse(body).ok()?, Json::parse(keys).ok()?)
    else {
        return None;
    };
    let [(_, value)] = &mut top[..] else { return None };
    let is_bare = matches!(value, Json::Object(_));
    if is_bare {
        *value = Json::Array(vec![std::mem::replace(value, Json::Array(Vec::new()))]);
    }
    let Json::Array(entries) = value else { return None };
    let [Json::Object(members)] = &mut entries[..] else { return None };
    let is_key =
        |name: &str| list.keys().any(|key| name == key.name() || name == key.qname().as_str());
    let lacks_keys = !members.iter().any(|(name, _)| is_key(name));
    if lacks_keys {
        let named = list.keys().zip(keys).map(|(key, (_, value))| (key.name().into(), value));
        members.extend(named);
    }
    (is_bare || lacks_keys).then(|| Json::Object(top).to_text(Layout::Compact))
}

fn completed_xml(list: Node<'_>, body: &str, keys: &str) -> Option<String> {
    let mut cursor = Cursor::new(body, None);
    cursor.child(&mut None).ok()??;
    let (start, rest) = body.split_at_checked(cursor.offset())?;
    while let Some(element) = cursor.child(&mut None).ok()? {
        if list.keys().any(|key| key.name() == element.name) {
            return None;
        }
        cursor.skip().ok()?;
    }
    (!start.ends_with("/>")).then(|| [start, keys, rest].concat())
}
