//! XML as it was written, for the envelopes and for repairs. The runtime reads the data in it.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use quick_xml::{Reader, XmlVersion};
use yang_runtime::schema::__private::lexical::is_yang_char;
use yang_runtime::{Error, ErrorTag, Result};

/// The namespace of NETCONF's own elements.
pub const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
pub(super) const YANG: &str = "urn:ietf:params:xml:ns:yang:1";

/// How deep the elements of a server's message may nest, as for the reader of data.
pub(crate) const MAX_DEPTH: usize = 512;
/// How many attributes an element may have, and how many declarations may be in scope.
const MAX_ATTRIBUTES: usize = 1024;

pub(crate) struct Tag<'i> {
    /// Empty if it has none.
    pub(crate) prefix: &'i str,
    pub(crate) name: &'i str,
    /// With the declarations of prefixes, but without that of the default namespace.
    pub(crate) attributes: Vec<(&'i str, Cow<'i, str>)>,
}

pub(crate) enum Item<'i> {
    Start(Tag<'i>),
    Text(Cow<'i, str>),
    /// The end of the open element, or of the document if none is open.
    End,
}

pub(crate) struct Scanner<'i> {
    text: &'i str,
    reader: Reader<&'i [u8]>,
    max_depth: usize,
    /// Each prefix in scope with its namespace, outermost first.
    bindings: Vec<(&'i str, Cow<'i, str>)>,
    /// For each open element, how many bindings were in scope before it.
    open: Vec<usize>,
    /// The length to cut `bindings` to. They outlive the end tag, for the prefixes in the text.
    leaving: Option<usize>,
    /// Where the last tag or text began.
    last: usize,
}

pub(crate) fn malformed(reason: impl Display) -> Error {
    Error::new(ErrorTag::MalformedMessage, format!("malformed message: {reason}"))
}

impl<'i> Scanner<'i> {
    pub(crate) fn new(message: &'i [u8], max_depth: usize) -> Result<Self> {
        let text = str::from_utf8(message).map_err(malformed)?.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let bindings = vec![("xml", "http://www.w3.org/XML/1998/namespace".into())];
        Ok(Self { text, reader, max_depth, bindings, open: Vec::new(), leaving: None, last: 0 })
    }

    /// The namespace of a prefix; of the empty prefix, the default one. Empty if there is none.
    pub(super) fn namespace(&self, prefix: &str) -> &str {
        let binding = self.bindings.iter().rfind(|(bound, _)| *bound == prefix);
        binding.map_or("", |(_, namespace)| namespace)
    }

    /// Whether any open element declares this namespace.
    pub(super) fn is_declared(&self, namespace: &str) -> bool {
        self.bindings.iter().any(|(_, bound)| bound == namespace)
    }

    /// Whether the element just started is this one of NETCONF, with its namespace or with none.
    pub(super) fn is_base(&self, tag: &Tag<'_>, name: &str) -> bool {
        tag.name == name && matches!(self.namespace(tag.prefix), BASE | "")
    }

    pub(crate) fn next(&mut self) -> Result<Item<'i>> {
        if let Some(length) = self.leaving.take() {
            self.bindings.truncate(length);
        }
        loop {
            let offset = self.reader.buffer_position() as usize;
            self.last = offset;
            let placed = |reason: &dyn Display| malformed(format!("{reason}, at byte {offset}"));
            return Ok(match self.reader.read_event().map_err(|error| placed(&error))? {
                Event::Start(tag) | Event::Empty(tag) => {
                    let text = self.text.get(offset + 1..offset + 1 + tag.len());
                    let text = text.ok_or_else(|| placed(&"expected a tag"))?;
                    Item::Start(self.start(text, tag.name().into_inner().len())?)
                }
                Event::End(_) => {
                    self.leaving = self.open.pop();
                    Item::End
                }
                Event::Text(text) => Item::Text(text.xml10_content()),
                Event::CData(text) => Item::Text(text.xml10_content()),
                Event::GeneralRef(reference) => {
                    let character = reference.resolve_char_ref().map_err(|error| placed(&error))?;
                    let entity = quick_xml::escape::resolve_xml_entity(&reference);
                    let text = character.map(|c| c.to_string().into()).or(entity.map(Cow::from));
                    Item::Text(text.ok_or_else(|| placed(&"an entity that XML does not define"))?)
                }
                Event::Eof if self.open.is_empty() => Item::End,
                Event::Eof => return Err(placed(&"it ends inside an element")),
                Event::DocType(_) => {
                    return Err(placed(&"a document type declaration is not allowed"));
                }
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
            });
        }
    }

    fn start(&mut self, text: &'i str, name_length: usize) -> Result<Tag<'i>> {
        let too_big = |message| Err(Error::new(ErrorTag::TooBig, message));
        if self.open.len() >= self.max_depth {
            return too_big(format!("elements nest deeper than the limit of {}", self.max_depth));
        }
        self.open.push(self.bindings.len());
        let mut attributes = Vec::new();
        for attribute in Attributes::new(text, name_length) {
            let attribute = attribute.map_err(malformed)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            let name = attribute.key.into_inner();
            match split(name)? {
                ("", "xmlns") => self.bindings.push(("", value)),
                ("xmlns", prefix) => {
                    self.bindings.push((prefix, value.clone()));
                    attributes.push((name, value));
                }
                _ => attributes.push((name, value)),
            }
            if attributes.len().max(self.bindings.len()) > MAX_ATTRIBUTES {
                return too_big(format!(
                    "more than {MAX_ATTRIBUTES} attributes apply to an element"
                ));
            }
        }
        let (prefix, name) = split(text.get(..name_length).unwrap_or_default())?;
        let of_attributes = attributes.iter().filter_map(|(name, _)| Some(name.split_once(':')?.0));
        let is_undeclared =
            |prefix: &&str| !matches!(*prefix, "" | "xmlns") && self.namespace(prefix).is_empty();
        if let Some(prefix) = of_attributes.chain([prefix]).find(is_undeclared) {
            return Err(malformed(format!("the prefix `{prefix}` is not declared")));
        }
        Ok(Tag { prefix, name, attributes })
    }

    /// The next child of the open element, among which there may be only white space.
    pub(crate) fn child(&mut self) -> Result<Option<Tag<'i>>> {
        loop {
            match self.next()? {
                Item::Start(tag) => return Ok(Some(tag)),
                Item::End => return Ok(None),
                Item::Text(text) if text.trim_ascii().is_empty() => {}
                Item::Text(_) => return Err(malformed("text stands where only elements can")),
            }
        }
    }

    /// Where the last tag began and where it ended, counted from the end of the message.
    pub(crate) fn last_tag(&self) -> (usize, usize) {
        (self.text.len() - self.last, self.text.len() - self.reader.buffer_position() as usize)
    }

    /// Each prefix in scope with its namespace.
    pub(crate) fn prefixes(&self) -> std::collections::BTreeMap<&'i str, &str> {
        let declared = self.bindings.iter().filter(|(prefix, _)| !matches!(*prefix, "" | "xml"));
        declared.map(|(prefix, namespace)| (*prefix, &**namespace)).collect()
    }

    /// Reads to the end of the open element, and returns its content as it was written.
    pub(crate) fn markup(&mut self) -> Result<&'i str> {
        let start = self.reader.buffer_position() as usize;
        self.text()?;
        Ok(self.text.get(start..self.last).unwrap_or_default())
    }

    /// Reads to the end of the open element, and returns all the text in it.
    pub(crate) fn text(&mut self) -> Result<String> {
        let (depth, mut all) = (self.open.len().max(1), String::new());
        while self.open.len() >= depth {
            if let Item::Text(text) = self.next()? {
                all.push_str(&text);
            }
        }
        Ok(all)
    }
}

/// The prefix and the local name. Names are written out again, so they must hold no markup.
fn split(name: &str) -> Result<(&str, &str)> {
    let is_name = |part: &str| {
        part.starts_with(|c: char| c == '_' || c.is_alphabetic())
            && part.chars().all(|c| matches!(c, '_' | '-' | '.') || c.is_alphanumeric())
    };
    match name.split_once(':') {
        Some((prefix, local)) if is_name(prefix) && is_name(local) => Ok((prefix, local)),
        None if is_name(name) => Ok(("", name)),
        _ => Err(malformed(format!("{name:?} is not a name"))),
    }
}

/// Appends text. Characters that XML does not have stay, for the reader of the data to refuse.
pub fn push_text(out: &mut String, text: &str) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\r' => out.push_str("&#13;"),
            _ => out.push(c),
        }
    }
}

pub(super) fn push_attribute(out: &mut String, name: &str, value: &str) {
    let mut text = String::new();
    push_text(&mut text, value);
    let text = text.replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;");
    out.extend([" ", name, "=\"", &text, "\""]);
}

/// Text that a client can parse, whatever it was made from.
pub fn printable(text: &str) -> String {
    text.replace(|c| !is_yang_char(c), "\u{fffd}")
}

/// An element with text in it, for a client.
pub fn leaf(name: &str, value: impl Display) -> String {
    let mut out = format!("<{name}>");
    push_text(&mut out, &printable(&value.to_string()));
    out.extend(["</", name, ">"]);
    out
}
