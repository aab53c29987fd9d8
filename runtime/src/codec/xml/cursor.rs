//! Elements, text and namespaces.
//!
//! Tags and plain text are nearly all of a document, and are read here at a fraction of the cost
//! of an event. quick-xml reads attributes, references, comments and all else.

use std::borrow::Cow;

use quick_xml::escape::{resolve_xml_entity, unescape_with};
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, BytesText, Event};
use quick_xml::parser::{ElementParser, Parser};
use quick_xml::{Reader, XmlVersion};
use yang_schema::__private::lexical::{Prefixes, Qualifier, is_yang_space};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{ModuleId, Scope};
use yang_schema::{Module, Schema};

use super::lexical::{XML_NAMESPACE, can_bind, check_characters, check_instruction, check_name};
use crate::base::error::{Error, ErrorTag};
use crate::base::json::MAX_DEPTH;
use crate::codec::outline::Member;
use crate::codec::scan::plain_length;
use crate::codec::text::Malformed;

/// How many namespace declarations may be in scope, and how many attributes an element may have.
const MAX_ATTRIBUTES: usize = 1024;

/// How many such tags [`Cursor::declarations`] has.
const REMEMBERED: usize = 8;

type Result<T> = std::result::Result<T, Malformed>;

#[derive(Clone)]
pub(crate) struct Cursor<'i> {
    pub(super) text: &'i str,
    at: usize,
    schema: Option<&'i Schema>,
    /// Whether a prefix in a value may stand for a module that the schema lacks.
    pub(super) allows_foreign: bool,
    /// The declarations in scope, outermost first.
    pub(super) bindings: Vec<Binding<'i>>,
    /// The length to cut `bindings` to. They outlive the end tag, for the prefixes in a leaf's text.
    leaving: Option<usize>,
    /// For each open element, its name as written and how many bindings were in scope before it.
    open: Vec<(&'i str, usize)>,
    /// The last start tag was an empty-element tag, whose end has not been given yet.
    is_empty: bool,
    /// The latest tags' attributes that were just one declaration, as each identity has.
    declarations: Vec<(&'i str, Binding<'i>)>,
}

#[derive(Clone)]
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

#[cold]
fn too_big(offset: usize, message: String) -> Malformed {
    (Error::new(ErrorTag::TooBig, message), offset)
}

fn split(name: &str) -> (&str, &str) {
    name.bytes()
        .position(|byte| byte == b':')
        .filter(|&at| at > 0)
        .map_or(("", name), |at| (&name[..at], &name[at + 1..]))
}

impl<'i> Cursor<'i> {
    pub(crate) fn new(text: &'i str, schema: Option<&'i Schema>) -> Self {
        let xml = Binding { prefix: "xml", namespace: XML_NAMESPACE.into(), module: None };
        Self {
            text,
            at: 0,
            schema,
            allows_foreign: false,
            bindings: vec![xml],
            leaving: None,
            open: Vec::new(),
            is_empty: false,
            declarations: Vec::new(),
        }
    }

    pub(crate) fn offset(&self) -> usize {
        self.at
    }

    #[inline]
    fn binding(&self, prefix: &str) -> Option<&Binding<'i>> {
        match prefix {
            "" => self.bindings.iter().rfind(|binding| binding.prefix.is_empty()),
            _ => self.bindings.iter().rfind(|binding| binding.prefix == prefix),
        }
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
        let mut seen = foldhash::HashSet::default();
        let visible = self.bindings.iter().rev().filter(|binding| seen.insert(binding.prefix));
        let visible = visible.filter_map(|binding| Some((binding.prefix.into(), binding.module?)));
        Scope {
            module: self.binding("").and_then(|default| default.module).unwrap_or(ModuleId::NONE),
            prefixes: visible.collect(),
        }
    }

    pub(crate) fn bindings_in_scope(&self) -> usize {
        self.bindings.len()
    }

    /// The namespace of the element that has just been started.
    pub(crate) fn namespace_of(&self, element: &Element<'_>) -> &str {
        self.namespace(element.prefix)
    }

    #[inline]
    pub(super) fn default_module(&self) -> Option<ModuleId> {
        self.binding("")?.module
    }

    #[inline]
    fn rest(&self) -> &'i [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline]
    fn forget_bindings(&mut self) {
        if let Some(length) = self.leaving.take() {
            self.bindings.truncate(length);
        }
    }

    #[inline]
    fn leave(&mut self) {
        let inherited = self.open.pop().map(|(_, inherited)| inherited);
        self.leaving = inherited.filter(|&length| length < self.bindings.len());
    }

    /// Passes white space. Returns the offset, and what is left for the open element to hold.
    #[inline(always)]
    pub(super) fn next_markup(&mut self) -> (usize, &'i [u8]) {
        self.forget_bindings();
        if self.is_empty {
            return (self.at, &[]);
        }
        self.at += self.rest().iter().take_while(|&&byte| is_yang_space(byte.into())).count();
        (self.at, self.rest())
    }

    /// Reads the end tag of the open element, if that comes next and has no space in it.
    #[inline(always)]
    pub(super) fn eat_end_tag(&mut self) -> bool {
        let (Some(rest), Some((name, _))) = (self.rest().strip_prefix(b"</"), self.open.last())
        else {
            return false;
        };
        if self.is_empty
            || !rest.starts_with(name.as_bytes())
            || rest.get(name.len()) != Some(&b'>')
        {
            return false;
        }
        self.at += name.len() + "</>".len();
        self.leave();
        true
    }

    /// The text between the member's start tag, which comes next, and its end tag, if there is
    /// nothing in it to decode. Also returns the offset after the element.
    #[inline(always)]
    pub(super) fn plain_leaf(&self, member: &Member) -> Option<(&'i str, usize)> {
        let start = self.at + member.start_tag.text().len();
        let rest = &self.text.as_bytes()[start..];
        let length = plain_length(rest, [b'<', b'&', b']']);
        let end = start + length + member.end_tag.text().len();
        member.end_tag.starts(&rest[length..]).then(|| (&self.text[start..start + length], end))
    }

    /// Passes what [`plain_leaf`](Self::plain_leaf) has seen.
    #[inline]
    pub(super) fn jump_to(&mut self, offset: usize) {
        self.at = offset;
    }

    /// Reads the start tag of a member of `module`, which comes next.
    #[inline(always)]
    pub(super) fn enter(&mut self, member: &Member, module: ModuleId) -> Result<()> {
        let name = &self.text[self.at + 1..][..member.end_tag.text().len() - "</>".len()];
        self.push(name, self.at)?;
        self.at += member.start_tag.text().len();
        if let Some(schema) = self.schema.filter(|_| member.is_in_other_module) {
            let namespace = module.of(schema).namespace().into();
            self.bindings.push(Binding { prefix: "", namespace, module: Some(module) });
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, name: &'i str, offset: usize) -> Result<()> {
        if self.open.len() >= 2 * MAX_DEPTH {
            return Err(too_big(offset, format!("elements nest more than {} deep", 2 * MAX_DEPTH)));
        }
        self.open.push((name, self.bindings.len()));
        Ok(())
    }

    /// The next element, text or end. Comments and processing instructions are passed over.
    pub(crate) fn next(&mut self) -> Result<Item<'i>> {
        self.forget_bindings();
        if std::mem::take(&mut self.is_empty) {
            self.leave();
            return Ok(Item::End);
        }
        loop {
            let offset = self.at;
            return match self.rest() {
                [] if self.open.is_empty() => Ok(Item::End),
                [] => Err(malformed(offset, "the document ends inside an element")),
                [b'<', b'/', ..] => self.end_tag().map(|()| Item::End),
                [b'<', b'!' | b'?', ..] | [b'&', ..] => match self.other_markup()? {
                    Some(text) => Ok(Item::Text(text, offset)),
                    None => continue,
                },
                [b'<', ..] => self.start_tag().map(Item::Start),
                _ => self.characters().map(|text| Item::Text(text, offset)),
            };
        }
    }

    fn characters(&mut self) -> Result<Cow<'i, str>> {
        let rest = &self.text[self.at..];
        let text = &rest[..memchr::memchr2(b'<', b'&', rest.as_bytes()).unwrap_or(rest.len())];
        let offset = self.at;
        self.at += text.len();
        if plain_length(text.as_bytes(), [b']']) == text.len() {
            return Ok(text.into());
        }
        match text.find("]]>") {
            Some(at) => Err(malformed(offset + at, "text cannot hold `]]>`: write `]]&gt;`")),
            None => Ok(BytesText::from_escaped(text).xml10_content()),
        }
    }

    /// A reference, a CDATA section, a comment or a declaration. Returns the text that it stands for.
    fn other_markup(&mut self) -> Result<Option<Cow<'i, str>>> {
        let (offset, mut reader) = (self.at, Reader::from_str(&self.text[self.at..]));
        reader.config_mut().check_comments = true;
        let event = reader.read_event();
        let event = event.map_err(|e| malformed(offset + reader.error_position() as usize, e))?;
        self.at += reader.buffer_position() as usize;
        match event {
            Event::CData(text) => Ok(Some(text.xml10_content())),
            Event::GeneralRef(reference) => resolve(&reference, offset).map(Some),
            Event::Decl(_) if !self.open.is_empty() => {
                Err(malformed(offset, "an XML declaration stands inside an element"))
            }
            Event::Decl(_) => Ok(None),
            Event::Comment(_) => {
                check_characters(&self.text[offset..self.at], offset).map(|()| None)
            }
            Event::PI(_) => {
                let text = self.text.get(offset + "<?".len()..self.at - "?>".len());
                check_instruction(text.unwrap_or_default(), offset).map(|()| None)
            }
            _ => Err(malformed(offset, "a document type declaration is not allowed")),
        }
    }

    /// Reads a tag. Returns what stands between its angle brackets.
    fn tag(&mut self) -> Result<&'i str> {
        let (offset, rest) = (self.at, &self.text[self.at + 1..]);
        let length = ElementParser::default().feed(rest.as_bytes());
        let length = length.ok_or_else(|| malformed(offset, "the tag has no `>`"))?;
        self.at += length + "<>".len();
        Ok(&rest[..length])
    }

    fn end_tag(&mut self) -> Result<()> {
        if self.eat_end_tag() {
            return Ok(());
        }
        let (offset, name) = (self.at, self.tag()?[1..].trim_end_matches(is_yang_space));
        match self.open.last() {
            Some((open, _)) if *open == name => self.leave(),
            Some((open, _)) => {
                return Err(malformed(offset, format!("expected `</{open}>`, found `</{name}>`")));
            }
            None => return Err(malformed(offset, format!("`</{name}>` ends no element"))),
        }
        Ok(())
    }

    fn start_tag(&mut self) -> Result<Element<'i>> {
        let (offset, inherited, tag) = (self.at, self.bindings.len(), self.tag()?);
        self.is_empty = tag.ends_with('/');
        let tag = &tag[..tag.len() - usize::from(self.is_empty)];
        let length = tag.bytes().position(|byte| is_yang_space(byte.into())).unwrap_or(tag.len());
        let (prefix, name) = split(&tag[..length]);
        check_name(name, offset)?;
        self.push(&tag[..length], offset)?;
        let attributes = match length == tag.len() || self.lone_declaration(&tag[length..]) {
            true => Vec::new(),
            false => self.attributes(tag, length, offset)?,
        };
        let module = match self.binding(prefix) {
            None if !prefix.is_empty() => {
                return Err(malformed(offset, format!("the prefix `{prefix}` is not declared")));
            }
            binding => binding.and_then(|binding| binding.module),
        };
        Ok(Element { name, prefix, module, attributes, offset, inherited })
    }

    /// Takes the attributes of a tag, if they are one declaration that has been read before.
    fn lone_declaration(&mut self, text: &str) -> bool {
        let known = self.declarations.iter().find(|(known, _)| *known == text);
        let known = known.filter(|_| self.bindings.len() < MAX_ATTRIBUTES);
        known.map(|(_, binding)| self.bindings.push(binding.clone())).is_some()
    }

    fn attributes(
        &mut self,
        tag: &'i str,
        start: usize,
        offset: usize,
    ) -> Result<Vec<Attribute<'i>>> {
        let (mut attributes, inherited) = (Vec::new(), self.bindings.len());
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
                (prefix @ "", "xmlns") | ("xmlns", prefix) => {
                    if !can_bind((key != "xmlns").then_some(prefix), &value) {
                        return Err(malformed(offset, format!("`{key}` cannot declare {value:?}")));
                    }
                    // Content without a schema takes its declarations along.
                    check_characters(&value, offset)?;
                    let module = self.schema.and_then(|schema| schema.module_by_namespace(&value));
                    self.bindings.push(Binding {
                        prefix,
                        namespace: value,
                        module: module.map(|m| m.raw_id()),
                    });
                }
                (prefix, name) => {
                    check_name(name, offset)?;
                    attributes.push(Attribute { prefix, name, value });
                }
            }
            if self.bindings.len().max(attributes.len()) > MAX_ATTRIBUTES {
                let message = format!(
                    "more than {MAX_ATTRIBUTES} attributes or namespace declarations apply here"
                );
                return Err(too_big(offset, message));
            }
        }
        if let ([], [binding]) = (&attributes[..], &self.bindings[inherited..]) {
            self.declarations.truncate(REMEMBERED - 1);
            self.declarations.insert(0, (&tag[start..], binding.clone()));
        }
        self.check_prefixes(&attributes, offset).map(|()| attributes)
    }

    fn check_prefixes(&self, attributes: &[Attribute<'_>], offset: usize) -> Result<()> {
        let mut seen = foldhash::HashSet::default();
        for Attribute { prefix, name, .. } in attributes.iter().filter(|a| !a.prefix.is_empty()) {
            let Some(binding) = self.binding(prefix) else {
                return Err(malformed(offset, format!("the prefix `{prefix}` is not declared")));
            };
            if attributes.len() > 1 && !seen.insert((&binding.namespace, name)) {
                return Err(malformed(offset, format!("the attribute `{name}` is given twice")));
            }
        }
        Ok(())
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
        if let Some(text) = self.simple_text() {
            return Ok(Some(text));
        }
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

    /// As [`text`](Self::text), if that has nothing to decode but references.
    fn simple_text(&mut self) -> Option<Cow<'i, str>> {
        self.forget_bindings();
        let start = self.at;
        let length = plain_length(self.rest(), [b'<', b']']);
        self.at += length;
        let text = &self.text[start..self.at];
        let text = match plain_length(text.as_bytes(), [b'&']) == length {
            true => Some(text.into()),
            false => unescape_with(text, resolve_xml_entity).ok(),
        };
        let text = text.filter(|_| self.eat_end_tag());
        self.at = if text.is_some() { self.at } else { start };
        text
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
        None => resolve_xml_entity(reference).map(Cow::Borrowed).ok_or_else(|| {
            malformed(offset, format!("`&{};` is not an entity of XML", &**reference))
        }),
    }
}

impl Prefixes for Cursor<'_> {
    fn allows_foreign(&self) -> bool {
        self.allows_foreign
    }

    fn spell<'a>(&'a self, prefix: &'a str) -> &'a str {
        self.namespace(prefix)
    }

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
