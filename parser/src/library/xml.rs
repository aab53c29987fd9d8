//! XML as a sequence of tokens that know their places, for YIN, RFC sources and YANG libraries.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Source, Span};

pub(crate) enum Token<'a> {
    Start(Element<'a>),
    End,
    Text(Cow<'a, str>),
    /// A reference to an entity that XML does not predefine.
    Entity,
}

pub(crate) struct Element<'a> {
    /// With its prefix. A slice of the source, like the names and values of attributes.
    pub(crate) name: &'a str,
    /// The values still have their escapes.
    pub(crate) attributes: Vec<(&'a str, &'a str)>,
}

impl<'a> Element<'a> {
    pub(crate) fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
    }
}

pub(crate) struct Tokens<'a> {
    source: &'a Arc<Source>,
    reader: Reader<&'a [u8]>,
    depth: usize,
    /// The places of the comments that have been passed over.
    pub(crate) comments: Vec<Range<usize>>,
}

impl<'a> Tokens<'a> {
    pub(crate) fn of(source: &'a Arc<Source>) -> Self {
        let mut reader = Reader::from_str(&source.text);
        reader.config_mut().expand_empty_elements = true;
        Self { source, reader, depth: 0, comments: Vec::new() }
    }

    /// The next token and its place; `None` at the end.
    pub(crate) fn next(&mut self) -> Result<Option<(Token<'a>, Range<usize>)>, Diagnostic> {
        let text = self.source.text.as_str();
        loop {
            let start = self.reader.buffer_position() as usize;
            let event = self.reader.read_event().map_err(|error| self.malformed(start, error))?;
            let mut range = start..self.reader.buffer_position() as usize;
            let Some(written) = text.get(range.clone()) else {
                return Err(self.malformed(0, "it starts with two byte-order marks"));
            };
            let token = match event {
                Event::Start(_) => {
                    self.depth += 1;
                    Token::Start(self.element(written).map_err(|e| self.malformed(start, e))?)
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Token::End
                }
                Event::Text(_) => Token::Text(written.into()),
                Event::CData(_) => {
                    let content = written.get("<![CDATA[".len()..written.len() - "]]>".len());
                    let content = content.unwrap_or(written);
                    range = self.source.range_of(content);
                    Token::Text(content.into())
                }
                Event::GeneralRef(_) => unescape(written).map_or(Token::Entity, Token::Text),
                Event::Eof if self.depth > 0 => {
                    return Err(self.malformed(start, "it ends inside an element"));
                }
                Event::Eof => return Ok(None),
                Event::Comment(_) => {
                    self.comments.push(range);
                    continue;
                }
                _ => continue,
            };
            return Ok(Some((token, range)));
        }
    }

    fn element(&self, tag: &'a str) -> Result<Element<'a>, quick_xml::Error> {
        let content = tag.trim_start_matches('<').trim_end_matches(['/', '>']);
        let name = content.split_ascii_whitespace().next().unwrap_or(content);
        let within = |part: &str| {
            let start = part.as_ptr() as usize - content.as_ptr() as usize;
            &content[start..start + part.len()]
        };
        let mut attributes = Vec::new();
        for attribute in BytesStart::from_content(content, name.len()).attributes() {
            let attribute = attribute?;
            attributes.push((within(attribute.key.0), within(&attribute.value)));
        }
        Ok(Element { name, attributes })
    }

    fn malformed(&self, at: usize, reason: impl std::fmt::Display) -> Diagnostic {
        let at = if self.source.text.is_char_boundary(at) { at } else { 0 };
        let span = Span { source: self.source.clone(), range: at..at };
        Diagnostic::new(Code::Unreadable, span, format!("this is not well-formed XML: {reason}"))
    }
}
