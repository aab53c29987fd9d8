//! XML without a schema, made to stand on its own.

use yang_schema::__private::lexical::is_yang_space;
use yang_schema::Schema;

use super::lexical::{check_characters, is_plain_uri};
use super::{Cursor, Element, Item};
use crate::base::anydata::Fragment;
use crate::codec::escape::{attribute, escape};
use crate::codec::text::Malformed;

impl Fragment {
    /// Reads to the end of the open element, or of the document.
    pub(crate) fn capture(
        cursor: &mut Cursor<'_>,
        attributes: Vec<(String, String)>,
    ) -> Result<Self, Malformed> {
        Self::capture_mixed(cursor, attributes).map(|(fragment, _)| fragment)
    }

    /// Also returns whether there is text beside the elements.
    pub(super) fn capture_mixed(
        cursor: &mut Cursor<'_>,
        attributes: Vec<(String, String)>,
    ) -> Result<(Self, bool), Malformed> {
        let offset = cursor.offset();
        attributes.iter().try_for_each(|(_, value)| check_characters(value, offset))?;
        let is_used = |prefix: &str| attributes.iter().any(|(_, value)| mentions(value, prefix));
        let used = in_scope(cursor, cursor.bindings.len())
            .filter(|(prefix, _)| !prefix.is_empty() && is_used(prefix));
        let prefixes = used.map(|(prefix, namespace)| (prefix.into(), namespace.into())).collect();
        let (mut content, mut has_text) = (String::new(), false);
        loop {
            match cursor.next()? {
                Item::Start(element) => content.push_str(&Self::element(cursor, &element)?),
                Item::Text(text, offset) => {
                    check_characters(&text, offset)?;
                    has_text |= !text.chars().all(is_yang_space);
                    escape(&mut content, &text, false);
                }
                Item::End => break,
            }
        }
        // White space round elements is the layout of the document that they were in.
        if !has_text {
            content = content.trim_matches(is_yang_space).into();
        }
        Ok((Self { content, attributes, prefixes }, has_text))
    }

    /// As an element of this name, in no namespace.
    pub(crate) fn to_element(&self, name: &str) -> String {
        let mut out = format!("<{name}");
        for (prefix, namespace) in &self.prefixes {
            attribute(&mut out, &["xmlns:", prefix], namespace);
        }
        self.attributes.iter().for_each(|(name, value)| attribute(&mut out, &[name], value));
        format!("{out}>{}</{name}>", self.content)
    }

    /// The reverse of [`to_element`](Self::to_element), as [`capture_mixed`](Self::capture_mixed).
    pub(crate) fn of_element(text: &str) -> Option<(Self, bool)> {
        let mut cursor = Cursor::new(text, None);
        let Item::Start(element) = cursor.next().ok()? else { return None };
        let attributes = element.attributes.iter().map(|found| {
            let is_plain = found.prefix.is_empty() && found.name != "operation";
            is_plain.then(|| (found.name.into(), found.value.to_string()))
        });
        let captured = Self::capture_mixed(&mut cursor, attributes.collect::<Option<_>>()?).ok()?;
        matches!(cursor.next().ok()?, Item::End).then_some(captured)
    }

    /// Whether any client's parser takes it. What an earlier release stored may be ill-formed.
    pub(crate) fn is_portable(&self, schema: &Schema) -> bool {
        let text = self.to_element("content");
        let mut cursor = Cursor::new(&text, Some(schema));
        let is_known = |uri: &str| is_plain_uri(uri) || schema.module_by_namespace(uri).is_some();
        while cursor.offset() < text.len() {
            match cursor.next() {
                Ok(Item::Start(element)) => {
                    // libxml2 wants each `xml:id` to be unique in the whole reply.
                    let has_id =
                        element.attributes.iter().any(|a| (a.prefix, a.name) == ("xml", "id"));
                    let mut declared = cursor.bindings[element.inherited..].iter();
                    if has_id || !declared.all(|binding| is_known(&binding.namespace)) {
                        return false;
                    }
                }
                Ok(_) => {}
                Err(_) => return false,
            }
        }
        check_characters(&text, 0).is_ok()
    }

    /// The text of the element that has just been started, with the declarations that it inherits.
    fn element(cursor: &mut Cursor<'_>, element: &Element<'_>) -> Result<String, Malformed> {
        let mut inherited: Vec<(String, String)> = in_scope(cursor, element.inherited)
            .map(|(prefix, namespace)| (prefix.into(), namespace.into()))
            .collect();
        if cursor.bindings.iter().all(|binding| !binding.prefix.is_empty()) {
            inherited.push(Default::default());
        }
        check_element(cursor, element)?;
        let text = &cursor.text[element.offset..cursor.offset()];
        check_characters(text, element.offset)?;
        let (start, rest) = text.split_at(
            1 + element.name.len() + element.prefix.len() + usize::from(!element.prefix.is_empty()),
        );
        let mut out = String::from(start);
        for (prefix, namespace) in
            inherited.iter().filter(|(prefix, _)| prefix.is_empty() || mentions(text, prefix))
        {
            out.push_str(&if prefix.is_empty() {
                " xmlns=\"".into()
            } else {
                format!(" xmlns:{prefix}=\"")
            });
            escape(&mut out, namespace, true);
            out.push('"');
        }
        Ok(out + &rest.replace("\r\n", "\n"))
    }
}

/// Whether text may use a prefix. Without a schema, that can be told only from its looks.
fn mentions(text: &str, prefix: &str) -> bool {
    text.match_indices(&format!("{prefix}:"))
        .any(|(at, _)| !text[..at].ends_with(char::is_alphabetic))
}

/// Those of the first `count` bindings that no later one hides, but for that of `xml`.
fn in_scope<'c>(cursor: &'c Cursor<'_>, count: usize) -> impl Iterator<Item = (&'c str, &'c str)> {
    let is_hidden = |at: usize| {
        cursor.bindings[at + 1..].iter().any(|later| later.prefix == cursor.bindings[at].prefix)
    };
    (1..count)
        .filter(move |&at| !is_hidden(at))
        .map(|at| (cursor.bindings[at].prefix, &*cursor.bindings[at].namespace))
}

/// Reads to the end of an element. No schema vouches for its text, which is written again as it is.
fn check_element(cursor: &mut Cursor<'_>, element: &Element<'_>) -> Result<(), Malformed> {
    check_tag(element)?;
    let mut depth = 1;
    while depth > 0 {
        match cursor.next()? {
            Item::Start(inner) => {
                check_tag(&inner)?;
                depth += 1;
            }
            Item::Text(text, offset) => check_characters(&text, offset)?,
            Item::End => depth -= 1,
        }
    }
    Ok(())
}

fn check_tag(element: &Element<'_>) -> Result<(), Malformed> {
    element.attributes.iter().try_for_each(|found| check_characters(&found.value, element.offset))
}
