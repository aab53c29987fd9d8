//! Reads and writes the content of anydata and anyxml nodes, and converts it between the formats.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::panic::AssertUnwindSafe;

use yang_schema::__private::lexical::{is_identifier, is_yang_space};
use yang_schema::{Node, QName};

use super::context::Top;
use super::escape::escape;
use super::missing::unknown_module;
use super::reader::Reader;
use super::text::placed;
use super::write::write;
use super::xml::{Cursor, Item, Namespaces};
use crate::base::anydata::{AnyData, Fragment, Unwritten, Written};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::json::Json;
use crate::base::kinds::{Format, Layout};
use crate::tree::{Builder, Tree};

fn unconvertible(reason: impl fmt::Display) -> Error {
    Error::new(
        ErrorTag::OperationFailed,
        format!("the content cannot be converted without its schema: {reason}"),
    )
    .with_rule("RFC 7951 5.5")
}

impl AnyData {
    /// Content from XML: any number of elements, or text.
    ///
    /// # Errors
    ///
    /// If it is not well-formed.
    pub fn from_xml(text: &str) -> Result<Self> {
        Fragment::capture(&mut Cursor::new(text, None), Vec::new())
            .map(Self::of_xml)
            .map_err(placed(text))
    }

    /// Content from a JSON value.
    ///
    /// # Errors
    ///
    /// If it is not well-formed.
    pub fn from_json(text: &str) -> Result<Self> {
        Json::parse(text).map(Self::of_json).map_err(placed(text))
    }

    /// What one of our writers has written.
    pub(crate) fn of_written(content: String, format: Format) -> Result<Self> {
        written(content, format).map(Self::of)
    }

    /// Its text, which stands on its own: a [`Reader`] can read it as any type. For
    /// [data](Self::from_tree) that its format cannot express, it is the error's.
    pub fn text(&self) -> Cow<'_, str> {
        match self.written() {
            Ok(Written::Xml(fragment)) => Cow::Borrowed(&fragment.content),
            Ok(Written::Json(json)) => json.to_text(Layout::Compact).into(),
            Err(error) => error.to_string().into(),
        }
    }

    /// Content that is the data of a tree. It is written only when its text is needed.
    pub fn from_tree(tree: &Tree) -> Self {
        Self::of_tree(tree.clone(), Format::Xml)
    }

    pub(crate) fn of_tree(tree: Tree, format: Format) -> Self {
        Self::of_data(AssertUnwindSafe(tree), format)
    }

    /// The tree that it was made from.
    pub(crate) fn tree(&self) -> Option<&Tree> {
        let data: &dyn Any = self.data()?;
        data.downcast_ref::<AssertUnwindSafe<Tree>>().map(|tree| &tree.0)
    }

    /// The content in the other format, if it is data of the schema of `node`.
    fn convert_by_schema(&self, node: Node<'_>, to: Format) -> Option<String> {
        let (root, mut sink) = (node.schema().root(), Builder::default());
        let reader =
            Reader { allows_foreign: true, is_bare: true, ..Reader::new().format(self.format()) };
        let qualify =
            |name: &str| (!name.contains(':')).then(|| format!("{}:{name}", node.module().name()));
        let json = self.json().map(|json| renamed(json.clone(), qualify).to_text(Layout::Compact));
        let text = json.map_or_else(|| self.text(), Cow::Owned);
        reader.read_into(text.as_bytes(), Top::Children(root), &mut sink).ok()?;
        let branch = Some(sink.into_branch()).filter(|branch| !branch.is_empty())?;
        write(&branch, root, to, Layout::Compact).ok()
    }

    /// As XML, for an instance of `node`.
    pub(crate) fn to_fragment(&self, node: Node<'_>) -> Result<Cow<'_, Fragment>> {
        let json = match self.written()? {
            Written::Xml(fragment) => return Ok(Cow::Borrowed(fragment)),
            Written::Json(json) => json,
        };
        let mut content = self.convert_by_schema(node, Format::Xml).unwrap_or_default();
        if content.is_empty() {
            json_to_xml(
                json,
                (&node.qname(), None),
                &Namespaces::new(node.schema()),
                &mut content,
            )?;
        }
        Ok(Cow::Owned(Fragment { content, ..Fragment::default() }))
    }

    /// As JSON, for an instance of `node`.
    pub(crate) fn to_json_value(&self, node: Node<'_>) -> Result<Cow<'_, Json>> {
        let fragment = match self.written()? {
            Written::Json(json) => return Ok(Cow::Borrowed(json)),
            Written::Xml(fragment) => fragment,
        };
        if let Some((name, _)) =
            fragment.attributes.iter().find(|(name, value)| name != "type" || value != "subtree")
        {
            return Err(unconvertible(format_args!(
                "JSON has no place for the attribute `{name}`"
            )));
        }
        if let Some(json) =
            self.convert_by_schema(node, Format::Json).and_then(|text| Json::parse(&text).ok())
        {
            let simple = |name: &str| {
                name.strip_prefix(node.module().name())?.strip_prefix(':').map(String::from)
            };
            return Ok(Cow::Owned(renamed(json, simple)));
        }
        let mut cursor = Cursor::new(&fragment.content, Some(node.schema()));
        let json = xml_to_json(&mut cursor, node, &node.qname())?;
        Ok(Cow::Owned(if json == Json::String(String::new()) {
            Json::Object(Vec::new())
        } else {
            json
        }))
    }
}

/// Renames the members of an object, and their annotations. In a document each has its module, but
/// in an anydata only those of another module than the anydata's (RFC 7951 section 4).
fn renamed(mut json: Json, rename: impl Fn(&str) -> Option<String>) -> Json {
    if let Json::Object(members) = &mut json {
        for (name, _) in members {
            let at = usize::from(name.starts_with('@'));
            if let Some(new) = rename(&name[at..]) {
                name.replace_range(at.., &new);
            }
        }
    }
    json
}

/// `parent` is the name that members inherit their module from, and the element round them.
fn json_to_xml(
    json: &Json,
    (parent, element): (&QName, Option<&QName>),
    namespaces: &Namespaces<'_>,
    out: &mut String,
) -> Result<()> {
    let members = match json {
        _ if json.is_empty_value() => return Ok(()),
        Json::Object(members) => members,
        Json::Null | Json::Array(_) => {
            return Err(unconvertible("XML has no null, and no array without a name"));
        }
        Json::String(text) if text.chars().all(yang_schema::__private::lexical::is_yang_char) => {
            escape(out, text, false);
            return Ok(());
        }
        Json::String(_) => return Err(unconvertible("a string holds a character that XML cannot")),
        Json::Boolean(_) | Json::Number(_) => {
            out.push_str(&json.to_text(Layout::Compact));
            return Ok(());
        }
    };
    for (member, value) in members {
        let name = if is_identifier(member) {
            Ok(parent.sibling(member))
        } else {
            member.parse::<QName>()
        };
        let name =
            name.map_err(|_| unconvertible(format_args!("{member:?} is not the name of a node")))?;
        let instances = match value {
            Json::Array(elements) if !value.is_empty_value() => elements,
            _ => std::slice::from_ref(value),
        };
        for instance in instances {
            out.extend(["<", name.name()]);
            if element.is_none_or(|element| !element.same_module(&name)) {
                out.push_str(" xmlns=\"");
                escape(out, &namespaces.namespace(&name)?.1, true);
                out.push('"');
            }
            out.push('>');
            json_to_xml(instance, (&name, Some(&name)), namespaces, out)?;
            out.extend(["</", name.name(), ">"]);
        }
    }
    Ok(())
}

/// Reads to the end of the element `parent`. With no types at hand, every value is a string.
fn xml_to_json(cursor: &mut Cursor<'_>, node: Node<'_>, parent: &QName) -> Result<Json> {
    let (mut text, mut members) = (String::new(), Vec::<(String, Vec<Json>)>::new());
    let mut places = foldhash::HashMap::default();
    loop {
        let element = match cursor.next().map_err(|(error, _)| error)? {
            Item::Start(element) => element,
            Item::Text(piece, _) => {
                text.push_str(&piece);
                continue;
            }
            Item::End => break,
        };
        if let Some(attribute) = element.attributes.first() {
            return Err(unconvertible(format_args!(
                "JSON has no place for the attribute `{}`",
                attribute.name
            )));
        }
        let name = match element.module {
            Some(module) => QName::new(module.of(node.schema()).name(), element.name),
            None => QName::with_namespace(cursor.namespace_of(&element), element.name),
        };
        if name.module().is_none() {
            return Err(unknown_module(&name, "name"));
        }
        let member = if parent.same_module(&name) { name.name() } else { name.as_str() };
        let value = xml_to_json(cursor, node, &name)?;
        let at = *places.entry(name.clone()).or_insert_with(|| {
            members.push((member.into(), Vec::new()));
            members.len() - 1
        });
        members[at].1.push(value);
    }
    if members.is_empty() {
        // A prefix in a value would mean nothing without its declaration.
        let module = text
            .split_once(':')
            .filter(|(prefix, name)| is_identifier(prefix) && is_identifier(name))
            .and_then(|(prefix, name)| {
                Some(QName::new(
                    node.schema().module_by_namespace(cursor.namespace(prefix))?.name(),
                    name,
                ))
            });
        return Ok(Json::String(module.map_or(text, |name| name.to_string())));
    }
    if !text.chars().all(is_yang_space) {
        return Err(unconvertible("JSON has no place for text between elements"));
    }
    let one_or_all = |mut values: Vec<Json>| {
        if values.len() == 1 { values.remove(0) } else { Json::Array(values) }
    };
    Ok(Json::Object(members.into_iter().map(|(name, values)| (name, one_or_all(values))).collect()))
}

/// The depth of what our writers write is that of the data, which is bounded.
fn written(content: String, format: Format) -> Result<Written> {
    match format {
        Format::Xml => Ok(Written::Xml(Fragment { content, ..Fragment::default() })),
        Format::Json => {
            Json::parse_within(&content, usize::MAX).map(Written::Json).map_err(placed(&content))
        }
    }
}

/// A tree never changes, so no panic can leave it half changed.
impl Unwritten for AssertUnwindSafe<Tree> {
    fn write(&self, format: Format) -> Result<Written> {
        written(write(&self.root, self.schema.root(), format, Layout::Compact)?, format)
    }
}

impl fmt::Debug for AnyData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AnyData").field(&self.text()).finish()
    }
}
