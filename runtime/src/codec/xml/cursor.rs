//! Elements, text and namespaces, on top of quick-xml's events.

use std::borrow::Cow;

use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::{Reader, XmlVersion};
use yang_schema::lexical::{Prefixes, Qualifier, is_yang_space};
use yang_schema::raw::{ModuleId, Scope};
use yang_schema::{Module, Schema};

use crate::codec::MAX_DEPTH;
use crate::codec::reading::Malformed;
use crate::{Error, ErrorTag};

/// How many namespace declarations may be in scope, and how many attributes an element may have.
const MAX_ATTRIBUTES: usize = 1024;

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

type Result<T> = std::result::Result<T, Malformed>;

pub(crate) struct Cursor<'i> {
    pub(super) text: &'i str,
    reader: Reader<&'i [u8]>,
    schema: Option<&'i Schema>,
    /// Whether a prefix in a value may stand for a module that the schema lacks.
    pub(super) allows_foreign: bool,
    /// The declarations in scope, outermost first.
    pub(super) bindings: Vec<Binding<'i>>,
    /// The length to cut `bindings` to. They outlive the end tag, for the prefixes in a leaf's text.
    leaving: Option<usize>,
    /// For each open element, how many bindings were in scope before it.
    open: Vec<usize>,
    /// The last start tag was an empty-element tag, whose end has not been given yet.
    is_empty: bool,
}

pub(crate) struct Binding<'i> {
    /// Empty for the default namespace.
    pub(super) prefix: &'i str,
    pub(super) namespace: Cow<'i, str>,
    module: Option<ModuleId>,
}

pub(crate) struct Element<'i> {
    pub(crate) name: &'i str,
    pub(super) prefix: &'i str,
    /// The module whose namespace it is in.
    pub(crate) module: Option<ModuleId>,
    /// Without the namespace declarations.
    pub(crate) attributes: Vec<Attribute<'i>>,
    pub(crate) offset: usize,
    /// How many of the bindings come from outside it.
    pub(super) inherited: usize,
}

pub(crate) struct Attribute<'i> {
    /// Empty if it has none.
    pub(crate) prefix: &'i str,
    pub(crate) name: &'i str,
    pub(crate) value: Cow<'i, str>,
}

pub(crate) enum Item<'i> {
    Start(Element<'i>),
    /// A piece of character data, and its offset.
    Text(Cow<'i, str>, usize),
    /// The end of the open element, or of the document if none is open.
    End,
}

pub(super) fn malformed(offset: usize, message: impl std::fmt::Display) -> Malformed {
    (Error::new(ErrorTag::MalformedMessage, format!("malformed XML: {message}")), offset)
}

fn split(name: &str) -> (&str, &str) {
    name.bytes()
        .position(|byte| byte == b':')
        .filter(|&at| at > 0)
        .map_or(("", name), |at| (&name[..at], &name[at + 1..]))
}

/// Namespaces in XML 1.0, section 3.
fn can_bind(prefix: &str, namespace: &str) -> bool {
    !matches!(prefix, "" | "xmlns")
        && !namespace.is_empty()
        && (prefix == "xml") == (namespace == XML_NAMESPACE)
}

impl<'i> Cursor<'i> {
    pub(crate) fn new(text: &'i str, schema: Option<&'i Schema>) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().check_comments = true;
        let xml = Binding { prefix: "xml", namespace: XML_NAMESPACE.into(), module: None };
        Self {
            text,
            reader,
            schema,
            allows_foreign: false,
            bindings: vec![xml],
            leaving: None,
            open: Vec::new(),
            is_empty: false,
        }
    }

    pub(crate) fn offset(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    fn binding(&self, prefix: &str) -> Option<&Binding<'i>> {
        self.bindings.iter().rfind(|binding| binding.prefix == prefix)
    }

    /// The namespace of a prefix; of the empty prefix, the default one. Empty if there is none.
    pub(crate) fn namespace(&self, prefix: &str) -> &str {
        self.binding(prefix).map_or("", |binding| &binding.namespace)
    }

    /// Goes on as if the element that has just been started declared this module's namespace.
    pub(super) fn assume(&mut self, module: Module<'_>) {
        let namespace = module.namespace().to_owned().into();
        self.bindings.push(Binding { prefix: "", namespace, module: Some(module.raw_id()) });
    }

    /// The prefixes in scope that stand for modules of the schema; the empty one for the default.
    pub(crate) fn scope(&self) -> Scope {
        let visible = self.bindings.iter().filter_map(|binding| {
            Some((binding.prefix.into(), self.binding(binding.prefix)?.module?))
        });
        Scope {
            module: self.binding("").and_then(|default| default.module).unwrap_or(ModuleId::NONE),
            prefixes: visible.collect(),
        }
    }

    /// The namespace of the element that has just been started.
    pub(crate) fn namespace_of(&self, element: &Element<'_>) -> &str {
        self.namespace(element.prefix)
    }

    /// The next element, text or end. Comments and processing instructions are passed over.
    #[inline]
    pub(crate) fn next(&mut self) -> Result<Item<'i>> {
        if let Some(length) = self.leaving.take() {
            self.bindings.truncate(length);
        }
        if std::mem::take(&mut self.is_empty) {
            self.leaving = self.open.pop();
            return Ok(Item::End);
        }
        loop {
            let offset = self.offset();
            let event = self
                .reader
                .read_event()
                .map_err(|e| malformed(self.reader.error_position() as usize, e))?;
            return Ok(match event {
                Event::Start(tag) => {
                    Item::Start(self.start(offset, tag.name().into_inner().len(), tag.len())?)
                }
                Event::Empty(tag) => {
                    self.is_empty = true;
                    Item::Start(self.start(offset, tag.name().into_inner().len(), tag.len())?)
                }
                Event::End(_) => {
                    self.leaving = self.open.pop();
                    Item::End
                }
                Event::Text(text) if text.contains(']') && text.contains("]]>") => {
                    let at = offset + text.find("]]>").unwrap_or(0);
                    return Err(malformed(at, "text cannot hold `]]>`: write `]]&gt;`"));
                }
                Event::Text(text) => Item::Text(text.xml10_content(), offset),
                Event::CData(text) => Item::Text(text.xml10_content(), offset),
                Event::GeneralRef(reference) => Item::Text(resolve(&reference, offset)?, offset),
                Event::Eof if self.open.is_empty() => Item::End,
                Event::Eof => return Err(malformed(offset, "the document ends inside an element")),
                Event::DocType(_) => {
                    return Err(malformed(offset, "a document type declaration is not allowed"));
                }
                Event::Decl(_) if !self.open.is_empty() => {
                    return Err(malformed(offset, "an XML declaration stands inside an element"));
                }
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
            });
        }
    }

    fn start(&mut self, offset: usize, name_length: usize, length: usize) -> Result<Element<'i>> {
        if self.open.len() >= 2 * MAX_DEPTH {
            return Err((
                Error::new(
                    ErrorTag::TooBig,
                    format!("elements nest more than {} deep", 2 * MAX_DEPTH),
                ),
                offset,
            ));
        }
        let tag = self
            .text
            .get(offset + 1..offset + 1 + length)
            .ok_or_else(|| malformed(offset, "expected a tag"))?;
        let (prefix, name) = split(tag.get(..name_length).unwrap_or_default());
        let inherited = self.bindings.len();
        self.open.push(inherited);
        let attributes = if name_length < length {
            self.attributes(tag, name_length, offset)?
        } else {
            Vec::new()
        };
        let module = match self.binding(prefix) {
            None if !prefix.is_empty() => {
                return Err(malformed(offset, format!("the prefix `{prefix}` is not declared")));
            }
            binding => binding.and_then(|binding| binding.module),
        };
        Ok(Element { name, prefix, module, attributes, offset, inherited })
    }

    fn attributes(
        &mut self,
        tag: &'i str,
        start: usize,
        offset: usize,
    ) -> Result<Vec<Attribute<'i>>> {
        let mut attributes = Vec::new();
        for attribute in Attributes::new(tag, start) {
            let attribute = attribute.map_err(|error| malformed(offset, error))?;
            let key = attribute.key.into_inner();
            if !tag[..key.as_ptr().addr() - tag.as_ptr().addr()].ends_with(is_yang_space) {
                return Err(malformed(offset, format!("no white space comes before `{key}`")));
            }
            if attribute.value.contains('<') {
                return Err(malformed(offset, format!("`{key}` cannot hold `<`: write `&lt;`")));
            }
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|error| malformed(offset, error))?;
            match split(key) {
                ("xmlns", prefix) if !can_bind(prefix, &value) => {
                    return Err(malformed(offset, format!("`{key}` cannot declare {value:?}")));
                }
                (prefix @ "", "xmlns") | ("xmlns", prefix) => {
                    let module = self.schema.and_then(|schema| schema.module_by_namespace(&value));
                    self.bindings.push(Binding {
                        prefix,
                        namespace: value,
                        module: module.map(|m| m.raw_id()),
                    });
                }
                (prefix, name) => attributes.push(Attribute { prefix, name, value }),
            }
            if self.bindings.len().max(attributes.len()) > MAX_ATTRIBUTES {
                let message = format!(
                    "more than {MAX_ATTRIBUTES} attributes or namespace declarations apply here"
                );
                return Err((Error::new(ErrorTag::TooBig, message), offset));
            }
        }
        match attributes
            .iter()
            .find(|found| !found.prefix.is_empty() && self.binding(found.prefix).is_none())
        {
            Some(found) => {
                Err(malformed(offset, format!("the prefix `{}` is not declared", found.prefix)))
            }
            None => Ok(attributes),
        }
    }

    /// The next child element. Text other than white space goes to `stray`.
    #[inline]
    pub(crate) fn child(&mut self, stray: &mut Option<usize>) -> Result<Option<Element<'i>>> {
        loop {
            match self.next()? {
                Item::Start(element) => return Ok(Some(element)),
                Item::End => return Ok(None),
                Item::Text(text, offset) => {
                    if let Some(at) = text.bytes().position(|byte| !is_yang_space(byte.into())) {
                        stray.get_or_insert(offset + at);
                    }
                }
            }
        }
    }

    /// Reads to the end of the open element. Returns its text; `None` if it has elements in it.
    #[inline]
    pub(crate) fn text(&mut self) -> Result<Option<Cow<'i, str>>> {
        let mut all = Some(Cow::Borrowed(""));
        loop {
            match (self.next()?, &mut all) {
                (Item::End, _) => return Ok(all),
                (Item::Text(text, _), Some(all)) if all.is_empty() => *all = text,
                (Item::Text(text, _), Some(all)) => all.to_mut().push_str(&text),
                (Item::Text(..), None) => {}
                (Item::Start(_), _) => {
                    self.skip()?;
                    all = None;
                }
            }
        }
    }

    /// Reads to the end of the open element.
    pub(crate) fn skip(&mut self) -> Result<()> {
        let depth = self.open.len();
        while self.open.len() >= depth.max(1) {
            self.next()?;
        }
        Ok(())
    }
}

fn resolve(reference: &BytesRef<'_>, offset: usize) -> Result<Cow<'static, str>> {
    match reference.resolve_char_ref().map_err(|error| malformed(offset, error))? {
        Some(c) => Ok(c.to_string().into()),
        None => {
            quick_xml::escape::resolve_xml_entity(reference).map(Cow::Borrowed).ok_or_else(|| {
                malformed(offset, format!("`&{};` is not an entity of XML", &**reference))
            })
        }
    }
}

impl Prefixes for Cursor<'_> {
    fn resolve<'a>(&'a self, _: &Schema, prefix: Option<&'a str>) -> Qualifier<'a> {
        match self.binding(prefix.unwrap_or_default()) {
            Some(Binding { module: Some(module), .. }) => Qualifier::Module(*module),
            Some(Binding { namespace, .. }) if self.allows_foreign && !namespace.is_empty() => {
                Qualifier::ForeignNamespace(namespace)
            }
            _ => Qualifier::Undeclared,
        }
    }
}
