//! XML without a schema, made to stand on its own.

use yang_schema::lexical::is_yang_space;

use super::cursor::malformed;
use super::{Cursor, Element, Item, escape};
use crate::codec::reading::Malformed;

/// The content of an anydata or anyxml element.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fragment {
    /// As it was written, but each top-level element declares the namespaces that it relies on.
    pub(crate) content: String,
    /// The element's attributes that are not annotations, such as a filter's `type` and `select`.
    pub(crate) attributes: Vec<(String, String)>,
    /// The prefixes that those attributes use, with their namespaces.
    pub(crate) prefixes: Vec<(String, String)>,
}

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

/// Reads to the end of an element. No schema vouches for its names and text, and they are written
/// again as they are, so they have to be well-formed.
fn check_element(cursor: &mut Cursor<'_>, element: &Element<'_>) -> Result<(), Malformed> {
    check_tag(cursor, element)?;
    let mut depth = 1;
    while depth > 0 {
        match cursor.next()? {
            Item::Start(inner) => {
                check_tag(cursor, &inner)?;
                depth += 1;
            }
            Item::Text(text, offset) => check_characters(&text, offset)?,
            Item::End => depth -= 1,
        }
    }
    Ok(())
}

fn check_tag(cursor: &Cursor<'_>, element: &Element<'_>) -> Result<(), Malformed> {
    let mut names = element.attributes.iter().map(|found| found.name).chain([element.name]);
    if let Some(name) = names.find(|name| !is_name(name)) {
        return Err(malformed(element.offset, format!("{name:?} is not a name")));
    }
    let mut seen = foldhash::HashSet::default();
    element.attributes.iter().try_for_each(|found| {
        let namespace = if found.prefix.is_empty() { "" } else { cursor.namespace(found.prefix) };
        if !seen.insert((namespace, found.name)) {
            let message = format!("the attribute `{}` is given twice", found.name);
            return Err(malformed(element.offset, message));
        }
        check_characters(&found.value, element.offset)
    })
}

/// Nearly all that lies outside ASCII may be in a name, so only ASCII is looked at.
pub(super) fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit() && c != '-' && c != '.')
        && name.chars().all(|c| !c.is_ascii() || c.is_ascii_alphanumeric() || "_-.".contains(c))
}

/// XML 1.0 section 2.2.
pub(super) fn check_characters(text: &str, offset: usize) -> Result<(), Malformed> {
    let is_illegal = |&c: &char| matches!(c, ..' ' | '\u{FFFE}' | '\u{FFFF}') && !is_yang_space(c);
    text.chars().find(is_illegal).map_or(Ok(()), |c| {
        Err(malformed(offset, format!("U+{:04X} is not a character of XML", u32::from(c))))
    })
}
