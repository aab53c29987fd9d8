//! Content of an anydata or anyxml that a reply's format cannot hold goes in it as text.
//!
//! The text stands in one node of our own, named for the format that it is in. Reading that node
//! gives the content again, so a client that writes back what it has read loses nothing.

use yang_schema::__private::lexical::is_yang_char;
use yang_schema::{Node, NodeKind};

use super::escape::escape;
use super::xml::{Cursor, Item};
use crate::base::anydata::{AnyData, Fragment};
use crate::base::json::Json;
use crate::base::kinds::Format;

const NAMESPACE: &str = "urn:cargo-yang:opaque";
const MODULE: &str = "cargo-yang-opaque";

/// Whether reading takes it as the content of `node`.
fn fits(json: &Json, node: Node<'_>) -> bool {
    let is_nodes = || matches!(json, Json::Object(_)) && json.anydata_fault().is_none();
    json.i_json_fault().is_none() && (node.kind() == NodeKind::Anyxml || is_nodes())
}

impl AnyData {
    /// Content for an instance of `node` that can be written in this format, and read again.
    pub(crate) fn for_reply(&self, node: Node<'_>, format: Format) -> Self {
        let converted = match format {
            Format::Xml => self
                .to_fragment(node)
                .ok()
                .filter(|xml| xml.is_portable(node.schema()))
                .map(|xml| Self::of_xml(xml.into_owned())),
            Format::Json => self
                .to_json_value(node)
                .ok()
                .filter(|json| !json.is_too_deep() && fits(json, node))
                .map(|json| Self::of_json(json.into_owned())),
        };
        converted.unwrap_or_else(|| self.wrapped(node, format))
    }

    fn wrapped(&self, node: Node<'_>, format: Format) -> Self {
        let (name, raw) = match self.fragment() {
            Some(xml) => ("xml", xml.to_element(node.name())),
            None => ("json", self.text().into_owned()),
        };
        let mut text = String::new();
        for c in raw.chars() {
            match (is_yang_char(c), name) {
                (true, _) => text.push(c),
                (false, "xml") => text += &format!("&#{};", u32::from(c)),
                (false, _) => text.extend(
                    c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")),
                ),
            }
        }
        if format == Format::Json {
            return Self::of_json(Json::Object(vec![(
                format!("{MODULE}:{name}"),
                Json::String(text),
            )]));
        }
        let mut content = format!("<{name} xmlns=\"{NAMESPACE}\">");
        escape(&mut content, &text, false);
        Self::of_xml(Fragment { content: format!("{content}</{name}>"), ..Fragment::default() })
    }

    /// What it carries as text, if `node` can hold that; otherwise itself.
    pub(super) fn unwrapped(self, node: Node<'_>) -> Self {
        let content = self.carried().and_then(|(name, text)| match name.as_str() {
            "json" => Json::parse(&text).ok().filter(|json| fits(json, node)).map(Self::of_json),
            "xml" => {
                let (xml, has_text) = Fragment::of_element(&text)?;
                let is_nodes = !has_text && xml.attributes.is_empty();
                (is_nodes || node.kind() == NodeKind::Anyxml).then(|| Self::of_xml(xml))
            }
            _ => None,
        });
        content.unwrap_or(self)
    }

    /// The name and the text of our node, if that is all that it has.
    fn carried(&self) -> Option<(String, String)> {
        if let Some(Json::Object(members)) = self.json() {
            let [(name, Json::String(text))] = &members[..] else { return None };
            return Some((name.strip_prefix(MODULE)?.strip_prefix(':')?.into(), text.clone()));
        }
        let xml = self.fragment().filter(|xml| xml.attributes.is_empty())?;
        let mut cursor = Cursor::new(&xml.content, None);
        let Item::Start(element) = cursor.next().ok()? else { return None };
        (cursor.namespace_of(&element) == NAMESPACE).then_some(())?;
        let text = cursor.text().ok()??.into_owned();
        matches!(cursor.next().ok()?, Item::End).then(|| (element.name.into(), text))
    }
}
