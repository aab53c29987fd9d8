//! YIN as YANG text (RFC 7950 section 13), so that one parser checks both.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use quick_xml::escape::unescape;

use super::xml::{Element, Token, Tokens};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Rewrite, Source, Span, YinArgument};
use crate::syntax::argument::Reference;
use crate::syntax::{Keyword, MAX_DEPTH};

pub const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:yin:1";

struct Node<'a> {
    element: Element<'a>,
    namespace: &'a str,
    text: String,
    text_range: Option<Range<usize>>,
    children: Vec<Node<'a>>,
    /// The places of the comments before its start tag, and before its end tag.
    comments: [Vec<Range<usize>>; 2],
    /// The offset just after it.
    end: usize,
}

pub enum Argument {
    None,
    Attribute(&'static str),
    Element(&'static str),
}

/// Table 1 of RFC 7950.
pub fn argument_of(keyword: Keyword) -> Argument {
    use Keyword::*;
    self::Argument::Attribute(match keyword {
        Input | Output => return self::Argument::None,
        Contact | Description | Organization | Reference => return self::Argument::Element("text"),
        ErrorMessage => return self::Argument::Element("value"),
        Augment | Deviation | Refine => "target-node",
        BelongsTo | Import | Include => "module",
        Must | When => "condition",
        Namespace => "uri",
        Revision | RevisionDate => "date",
        Unique => "tag",
        Config | Default | Deviate | ErrorAppTag | FractionDigits | Key | Length | Mandatory
        | MaxElements | MinElements | Modifier | OrderedBy | Path | Pattern | Position | Prefix
        | Presence | Range | RequireInstance | Status | Value | YangVersion | YinElement => "value",
        _ => "name",
    })
}

/// Whether the text is XML whose root is `module` or `submodule`.
pub(super) fn is_yin(source: &Arc<Source>) -> bool {
    if !source.text.trim_start().starts_with('<') {
        return false;
    }
    let mut tokens = Tokens::of(source);
    while let Ok(Some((token, _))) = tokens.next() {
        if let Token::Start(root) = token {
            return matches!(Reference::new(root.name).name, "module" | "submodule");
        }
    }
    false
}

pub(super) fn to_yang(source: &Arc<Source>) -> Result<Arc<Source>, Diagnostic> {
    let (root, last_comments) = read(source)?;
    let mut writer = Writer {
        out: Rewrite::of(source),
        root: &root,
        arguments: HashMap::default(),
        ends_in_brace: false,
    };
    writer.statement(&root)?;
    writer.comments(&last_comments);
    let yang = writer.out.into_source(source.file_name.clone());
    let mut source = yang;
    source.yin_arguments = Some(writer.arguments);
    Ok(Arc::new(source))
}

fn refuse(source: &Arc<Source>, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::InvalidYin, Span { source: source.clone(), range }, message)
}

/// The root, and the places of the comments after it.
fn read(source: &Arc<Source>) -> Result<(Node<'_>, Vec<Range<usize>>), Diagnostic> {
    let (mut tokens, mut open, mut root) = (Tokens::of(source), Vec::<Node<'_>>::new(), None);
    while let Some((token, range)) = tokens.next()? {
        match (token, open.last_mut()) {
            (Token::Start(element), _) => {
                if root.is_some() {
                    return Err(refuse(source, range, "an element follows the end of the module"));
                } else if open.len() > MAX_DEPTH {
                    let message = format!("elements nest more than {MAX_DEPTH} deep");
                    return Err(refuse(source, range, message).recoded(Code::LimitExceeded));
                }
                let prefix = Reference::new(element.name).prefix;
                let declaration = prefix.map_or("xmlns".into(), |prefix| format!("xmlns:{prefix}"));
                let inherited =
                    || open.iter().rev().find_map(|node| node.element.attribute(&declaration));
                let Some(namespace) = element.attribute(&declaration).or_else(inherited) else {
                    let message =
                        format!("`{}` has no namespace; YIN's is {NAMESPACE}", element.name);
                    return Err(refuse(source, source.range_of(element.name), message));
                };
                let (text, children) = (String::new(), Vec::new());
                let comments = [std::mem::take(&mut tokens.comments), Vec::new()];
                let (text_range, end) = (None, range.end);
                open.push(Node { element, namespace, text, text_range, children, comments, end });
            }
            (Token::End, node) => {
                if let Some(node) = node {
                    (node.comments[1], node.end) =
                        (std::mem::take(&mut tokens.comments), range.end);
                }
                match (open.pop(), open.last_mut()) {
                    (node, Some(parent)) => parent.children.extend(node),
                    (node, None) => root = node,
                }
            }
            (Token::Text(text), Some(node)) => {
                node.text.push_str(&text);
                node.text_range.get_or_insert(range.clone()).end = range.end;
            }
            (Token::Text(text), None) if text.trim().is_empty() => {}
            (Token::Text(_), None) => return Err(refuse(source, range, "expected an element")),
            (Token::Entity, _) => return Err(refuse(source, range, "this entity is not defined")),
        }
    }
    let empty = || refuse(source, 0..0, "a YIN file holds a `module` or `submodule` element");
    Ok((root.ok_or_else(empty)?, tokens.comments))
}

impl<'a> Node<'a> {
    fn name(&self) -> &'a str {
        Reference::new(self.element.name).name
    }

    fn attribute_of_child(&self, child: &str, attribute: &str) -> Option<&'a str> {
        self.children.iter().find(|node| node.name() == child)?.element.attribute(attribute)
    }
}

struct Writer<'a> {
    out: Rewrite<'a>,
    root: &'a Node<'a>,
    arguments: HashMap<usize, YinArgument>,
    /// The last line has room for a comment.
    ends_in_brace: bool,
}

impl<'a> Writer<'a> {
    fn statement(&mut self, node: &'a Node<'a>) -> Result<(), Diagnostic> {
        let source = self.out.original;
        let (name, place) = (node.name(), source.range_of(node.element.name));
        let refuse_at = |part, message: String| Err(refuse(source, source.range_of(part), message));
        if !yang_schema::__private::lexical::is_identifier(name) {
            return refuse_at(node.element.name, format!("`{name}` is not a keyword"));
        }
        let keyword = match node.namespace {
            NAMESPACE => Keyword::named(name),
            _ if std::ptr::eq(node, self.root) => {
                return refuse_at(node.namespace, format!("the namespace of YIN is {NAMESPACE}"));
            }
            _ => Keyword::Prefixed,
        };
        let is_plain = |(key, _): &&(&str, &str)| *key != "xmlns" && !key.contains(':');
        let mut attributes = node.element.attributes.iter().filter(is_plain);
        let first = node.children.first().filter(|first| first.namespace == node.namespace);
        let (attribute, element) = match (keyword, argument_of(keyword)) {
            // The definition is not known yet, but only an argument has text of its own.
            (Keyword::Prefixed | Keyword::Unknown, _) => match attributes.next() {
                None => (None, first.filter(|first| !first.text.trim().is_empty())),
                attribute => (attribute, None),
            },
            (_, Argument::None) => (None, None),
            (_, Argument::Element(wanted)) => match first.filter(|first| first.name() == wanted) {
                None => {
                    return refuse_at(name, format!("`{name}` needs a `{wanted}` element first"));
                }
                element => (None, element),
            },
            (_, Argument::Attribute(wanted)) => match attributes.next() {
                Some(attribute) if attribute.0 == wanted => (Some(attribute), None),
                _ => return refuse_at(name, format!("`{name}` takes one attribute, `{wanted}`")),
            },
        };
        if let Some((key, _)) = attributes.next() {
            return refuse_at(key, format!("`{name}` cannot have the attribute `{key}`"));
        } else if !node.text.trim().is_empty() {
            return refuse_at(name, format!("`{name}` cannot hold text"));
        } else if let Some(inner) = element.and_then(|element| element.children.first()) {
            return refuse_at(inner.element.name, "an argument holds only text".into());
        }
        self.comments(&node.comments[0]);
        for comments in element.iter().flat_map(|element| &element.comments) {
            self.comments(comments);
        }
        if self.line_breaks_before(place.start - 1) > 1 {
            self.out.write("\n", place.start..place.start);
        }
        match keyword {
            Keyword::Prefixed => {
                if let Some(name) = attribute.map(|&(key, _)| key).or(element.map(Node::name)) {
                    let written = YinArgument { name: name.into(), is_element: element.is_some() };
                    self.arguments.insert(self.out.text.len(), written);
                }
                self.out.write(&format!("{}:{name}", self.prefix(node)), place.clone())
            }
            _ => self.out.copy(name),
        }
        if let Some(&(_, value)) = attribute {
            let (range, spaced) = (source.range_of(value), value.replace(['\n', '\t'], " "));
            let text =
                unescape(&spaced).map_err(|e| refuse(source, range.clone(), e.to_string()))?;
            self.argument(&text, range);
        } else if let Some(element) = element {
            self.argument(&element.text, element.text_range.clone().unwrap_or(place.clone()));
        }
        self.out.write(" {\n", place);
        self.ends_in_brace = true;
        for child in &node.children[usize::from(element.is_some())..] {
            self.statement(child)?;
        }
        self.comments(&node.comments[1]);
        self.out.write("}\n", node.end..node.end);
        self.ends_in_brace = true;
        Ok(())
    }

    /// How many the white space before an offset of the original has.
    fn line_breaks_before(&self, offset: usize) -> usize {
        let before = self.out.original.text.get(..offset).unwrap_or_default();
        before[before.trim_end().len()..].matches('\n').count()
    }

    /// Comments and blank lines are kept for the formatter, and for lints that a comment allows.
    fn comments(&mut self, places: &[Range<usize>]) {
        for place in places {
            let written = &self.out.original.text[place.clone()];
            let text = written.get("<!--".len()..written.len() - "-->".len()).unwrap_or_default();
            let has_room = std::mem::take(&mut self.ends_in_brace);
            let lead = match self.line_breaks_before(place.start) {
                0 if has_room => {
                    self.out.text.pop();
                    " "
                }
                0 | 1 => "",
                _ => "\n",
            };
            let comment = if text.contains('\n') && !text.contains("*/") {
                // Its other lines keep their place in relation to the first.
                let before = &self.out.original.text[..place.start];
                let margin = before.len() - before.trim_end_matches(' ').len();
                format!("{:margin$}/*{text}*/\n", "")
            } else {
                text.split('\n').map(|line| format!("//{}\n", line.trim_end())).collect()
            };
            self.out.write(&format!("{lead}{comment}"), place.clone());
        }
    }

    fn argument(&mut self, text: &str, range: Range<usize>) {
        self.out.write(" '", range.start..range.start);
        self.out.write(&text.replace('\'', r#"' + "'" + '"#), range.clone());
        self.out.write("'", range.end..range.end);
    }

    /// The YANG prefix for an extension's namespace, which need not be its XML prefix.
    fn prefix(&self, node: &Node<'a>) -> &'a str {
        let written = Reference::new(node.element.name).prefix;
        if self.root.attribute_of_child("namespace", "uri") == Some(node.namespace) {
            return self.root.attribute_of_child("prefix", "value").unwrap_or_default();
        }
        let linked = self.root.children.iter().filter_map(|child| {
            Some((child.element.attribute("module")?, child.attribute_of_child("prefix", "value")?))
        });
        let tail = node.namespace.rsplit([':', '/']).next();
        let by_name = linked.clone().find(|&(module, _)| Some(module) == tail);
        let declared = by_name.or(linked.clone().find(|&(_, prefix)| Some(prefix) == written));
        declared.map(|(_, prefix)| prefix).or(written).unwrap_or("xmlns")
    }
}
