//! The nodes of an XML or JSON document that can bear on a library. All others are passed over.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::diagnostic::{Code, Diagnostic};
use crate::library::xml::{Element, Token, Tokens};
use crate::source::{Source, Span};

/// A library in an instance data file ends well above this depth.
const MAX_DEPTH: usize = 12;

const NAMES: &str = "capabilities capability checksum conformance-type content-data content-id \
    content-schema data datastore deviation error-message feature format-version hello \
    import-only-module inline-yang-library instance-data-set location module module-set \
    module-set-id modules-state name namespace netconf-state revision rpc-error rpc-reply \
    same-schema-as-file schema submodule yang-library";

fn known(name: &str, depth: usize) -> Option<&'static str> {
    NAMES.split(' ').find(|&known| known == name).filter(|_| depth < MAX_DEPTH)
}

/// An element, a member, or an entry of an array.
#[derive(Default)]
pub(super) struct Node {
    pub(super) name: &'static str,
    /// Its namespace in XML, and its module in JSON.
    space: Rc<str>,
    text: String,
    /// In XML, the namespace that its text would be in as an identity.
    pub(super) text_space: Option<Rc<str>>,
    pub(super) range: Range<usize>,
    children: Vec<Node>,
}

impl Node {
    pub(super) fn text(&self) -> &str {
        self.text.trim()
    }

    /// The children of this name, but for those that another module adds.
    pub(super) fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name && child.space == self.space)
    }

    pub(super) fn value(&self, name: &'static str) -> Option<&str> {
        self.all(name).next().map(Self::text)
    }

    pub(super) fn values(&self, name: &'static str) -> Vec<String> {
        self.all(name).map(|child| child.text().into()).collect()
    }

    /// The child of this name, of any module, which may be inside a reply.
    pub(super) fn inside(&self, name: &str) -> Option<&Self> {
        let is_wrapper = |child: &&Self| {
            matches!(child.name, "rpc-reply" | "data" | "instance-data-set" | "content-data")
        };
        (self.children.iter().find(|child| child.name == name))
            .or_else(|| self.children.iter().filter(is_wrapper).find_map(|c| c.inside(name)))
    }
}

/// A node whose children are those at the top of the document.
pub(super) fn of(source: &Arc<Source>) -> Result<Node, Diagnostic> {
    let refuse = |at: usize, message: String| {
        let at = (0..=at).rfind(|&at| source.text.is_char_boundary(at)).unwrap_or_default();
        Diagnostic::new(Code::BadRequest, Span { source: source.clone(), range: at..at }, message)
    };
    let text = source.text.as_str();
    match text.trim_start().chars().next() {
        Some('<') => xml(source).map_err(|fault| fault.recoded(Code::BadRequest)),
        Some('{') => json(source).map_err(|error| {
            let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
            let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let reason = error.to_string();
            let reason = reason.split(" at line ").next().unwrap_or_default();
            refuse(at.min(text.len()), format!("this is not well-formed JSON: {reason}"))
        }),
        Some(_) => Err(refuse(0, "a YANG library is XML or JSON, and this is neither".into())),
        None => Err(refuse(0, "the YANG library is empty".into())),
    }
}

fn xml(source: &Arc<Source>) -> Result<Node, Diagnostic> {
    let (mut tokens, mut skipped) = (Tokens::of(source), 0_usize);
    let (mut open, mut scopes) = (vec![Node::default()], Vec::<Scope<'_>>::new());
    let resolve = |scopes: &[Scope<'_>], name: &str| {
        let prefix = name.split_once(':').map_or("", |(prefix, _)| prefix);
        scopes.iter().rev().find_map(|scope| scope.get(prefix).cloned())
    };
    while let Some((token, range)) = tokens.next()? {
        match token {
            Token::Start(_) if skipped > 0 => skipped += 1,
            Token::End if skipped > 0 => skipped -= 1,
            Token::Start(element) => {
                let local = element.name.rsplit(':').next().unwrap_or_default();
                let Some(name) = known(local, open.len()) else {
                    skipped = 1;
                    continue;
                };
                scopes.push(scope(&element));
                let space = resolve(&scopes, element.name).unwrap_or_default();
                open.push(Node { name, space, range, ..Node::default() });
            }
            Token::End => {
                let [.., parent, node] = &mut open[..] else { continue };
                node.text_space = resolve(&scopes, node.text());
                parent.children.push(std::mem::take(node));
                open.pop();
                scopes.pop();
            }
            Token::Text(text) => {
                if let (Some(node), 0) = (open.last_mut(), skipped) {
                    node.text.push_str(&text);
                }
            }
            Token::Entity if skipped > 0 => {}
            Token::Entity => {
                let span = Span { source: source.clone(), range };
                return Err(Diagnostic::new(Code::BadRequest, span, "this entity is not defined"));
            }
        }
    }
    Ok(open.swap_remove(0))
}

/// The namespaces that an element declares, by prefix.
type Scope<'a> = foldhash::HashMap<&'a str, Rc<str>>;

fn scope<'a>(element: &Element<'a>) -> Scope<'a> {
    let declared = element.attributes.iter().filter_map(|&(name, value)| {
        let prefix = if name == "xmlns" { "" } else { name.strip_prefix("xmlns:")? };
        Some((prefix, quick_xml::escape::unescape(value).unwrap_or(value.into()).into()))
    });
    declared.collect()
}

fn json(source: &Source) -> serde_json::Result<Node> {
    let (mut top, mut reader) = (Node::default(), serde_json::Deserializer::from_str(&source.text));
    let like = Node::default();
    Member { source, like: &like, into: &mut top.children, depth: 0 }.deserialize(&mut reader)?;
    reader.end()?;
    Ok(top.children.pop().unwrap_or_default())
}

/// Adds a node for a value, or one for each entry of an array.
struct Member<'m> {
    source: &'m Source,
    /// It has the name and place of the member.
    like: &'m Node,
    into: &'m mut Vec<Node>,
    depth: usize,
}

impl Member<'_> {
    fn add<E>(self, text: impl ToString, children: Vec<Node>) -> Result<(), E> {
        let (name, space, range) =
            (self.like.name, self.like.space.clone(), self.like.range.clone());
        // An entry is best known by its name.
        let named = children.iter().find(|child| child.name == "name");
        let range = named.map_or(range, |name| name.range.clone());
        let text = text.to_string();
        self.into.push(Node { name, space, text, text_space: None, range, children });
        Ok(())
    }
}

#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> DeserializeSeed<'de> for Member<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<(), D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Member<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object, an array or a string")
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        self.add(text, Vec::new())
    }

    /// Some devices write a `module-set-id` as a number.
    fn visit_u64<E>(self, number: u64) -> Result<(), E> {
        self.add(number, Vec::new())
    }

    fn visit_i64<E>(self, number: i64) -> Result<(), E> {
        self.add(number, Vec::new())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Self { source, like, into, depth } = self;
        while entries.next_element_seed(Member { source, like, into, depth })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (source, depth, mut children) = (self.source, self.depth + 1, Vec::new());
        while let Some(Key(key)) = members.next_key()? {
            let (module, local) = key.split_once(':').map_or((None, &*key), |(m, l)| (Some(m), l));
            let Some(name) = known(local, depth) else {
                members.next_value::<IgnoredAny>()?;
                continue;
            };
            let space = module.map_or_else(|| self.like.space.clone(), Into::into);
            let range = match key {
                Cow::Borrowed(key) => source.range_of(key),
                Cow::Owned(_) => self.like.range.clone(),
            };
            let like = Node { name, space, range, ..Node::default() };
            members.next_value_seed(Member { source, like: &like, into: &mut children, depth })?;
        }
        self.add("", children)
    }
}
