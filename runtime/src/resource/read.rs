//! Message bodies, as trees from the root down.

use std::borrow::Cow;

use yang_schema::{Node, NodeKind, Predicate, Value};

use super::{Resource, child, invalid};
use crate::attributes::key_text;
use crate::codec::json::Json;
use crate::codec::xml::Cursor;
use crate::codec::{self, Layout, Top, placed};
use crate::flow::Source;
use crate::tree::{Branch, Builder, Child, Hop, path_of};
use crate::{
    Annotations, Content, Error, ErrorInfo, ErrorTag, Format, Insert, InsertKey, InsertValue,
    Operation, Reader, Result, Tree,
};

impl Resource {
    /// Reads a body that represents this resource. The input of an operation may be left out.
    ///
    /// # Errors
    ///
    /// If it does not fit the schema, or is another instance.
    pub fn read(&self, body: &str, format: Format) -> Result<Tree> {
        let hops = self.hops()?;
        let Some((last, above)) = hops.split_last() else {
            let reader = Reader::new().format(format).content(Content::Config);
            return Ok(reader.read_tree(&self.schema, body)?.value);
        };
        if body.is_empty() && last.node.kind() == NodeKind::Input {
            let mut tree = Tree::new(&self.schema);
            return tree.root.descend_or_create(&hops).map(drop).map(|()| tree);
        }
        let (found, tree) = self.instance(above, last, body, format)?;
        if found.path != self.path {
            return Err(invalid("the body is not the instance that the URL names")
                .with_rule("RFC 8040 4.5")
                .with_path(&self.path));
        }
        Ok(tree)
    }

    /// Reads a body that represents one child of this resource, and says which.
    ///
    /// # Errors
    ///
    /// If it is not one instance of a child that is configuration.
    pub fn read_child(&self, body: &str, format: Format) -> Result<(Self, Tree)> {
        let name = top_name(self.node(), body, format)?;
        let node = child(self.node(), &name).filter(|node| node.is_config()).ok_or_else(|| {
            let message = format!("{name:?} is no configuration that the target can hold");
            Error::new(ErrorTag::UnknownElement, message).with_info(ErrorInfo::BadElement(name))
        })?;
        self.instance(&self.hops()?, &Hop { node, predicate: Predicate::None }, body, format)
    }

    fn instance(
        &self,
        above: &[Hop<'_>],
        last: &Hop<'_>,
        body: &str,
        format: Format,
    ) -> Result<(Self, Tree)> {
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
        let (hop, mut tree) = (Hop { node, predicate }, Tree::new(&self.schema));
        let parent = tree.root.descend_or_create(above)?;
        parent.replace(&hop, read.select(&hop).ok_or_else(not_one)?)?;
        for (_, annotations) in read.annotations().children() {
            parent.annotate(&hop, annotations)?;
        }
        Ok((Self::of(&self.schema, &[above, &[hop]].concat()), tree))
    }

    /// The edit that deletes it.
    ///
    /// # Errors
    ///
    /// If it is the datastore.
    pub fn deletion(&self) -> Result<Tree> {
        let (mut edit, mut annotations) = (Tree::new(&self.schema), Annotations::default());
        annotations.set::<Operation>(Operation::Delete);
        edit.change(&self.path, |parent, hop| {
            match &hop.predicate {
                Predicate::Value(value) => parent.add(hop, Child::Leaf(value.clone()))?,
                _ if hop.node.kind().holds_data() || hop.node.is_key() => {}
                _ => parent.add(hop, Child::Leaf(Value::Empty))?,
            }
            parent.annotate(hop, &annotations)
        })?;
        Ok(edit)
    }

    /// Says in an edit where this entry is to go (RFC 8040 sections 4.8.5 and 4.8.6).
    ///
    /// # Errors
    ///
    /// If the user does not order its list, or the point is not in that list.
    pub fn place(&self, edit: &mut Tree, insert: Insert, point: Option<&Self>) -> Result<()> {
        if !self.node().is_ordered_by_user() {
            return Err(invalid("`insert` is only for an entry that the user orders"));
        }
        edit.annotate(&self.path, |annotations| annotations.set::<Insert>(insert))?;
        let Some(point) = point else { return Ok(()) };
        let is_sibling = point.node == self.node && point.path.parent() == self.path.parent();
        let step = point.path.steps().last().filter(|_| is_sibling && !point.is_collection());
        let step = step.ok_or_else(|| invalid("`point` is not an entry of the target's list"))?;
        edit.annotate(&self.path, |annotations| match step.predicate() {
            Predicate::Value(value) => annotations.set::<InsertValue>(value.to_string()),
            keys => annotations.set::<InsertKey>(key_text(self.node(), keys.clone())),
        })
    }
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
fn top_name(parent: Node<'_>, body: &str, format: Format) -> Result<String> {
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
    let completed =
        codec::write_children(&keys, entry.node, format).ok().and_then(|keys| match format {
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
    let lacks_keys = !members.iter().any(|(name, _)| child(list, name).is_some_and(Node::is_key));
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
