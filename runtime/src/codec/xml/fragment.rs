//! XML without a schema, made to stand on its own.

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
        let is_used = |prefix: &str| {
            attributes.iter().any(|(_, value)| value.contains(&format!("{prefix}:")))
        };
        let used = in_scope(cursor, cursor.bindings.len())
            .filter(|(prefix, _)| !prefix.is_empty() && is_used(prefix));
        let prefixes = used.map(|(prefix, namespace)| (prefix.into(), namespace.into())).collect();
        let mut content = String::new();
        loop {
            match cursor.next()? {
                Item::Start(element) => content.push_str(&Self::element(cursor, &element)?),
                Item::Text(text, _) => escape(&mut content, &text, false),
                Item::End => break,
            }
        }
        // White space round elements is the layout of the document that they were in.
        if content.trim_start().starts_with('<') && content.trim_end().ends_with('>')
            || content.trim().is_empty()
        {
            content = content.trim().into();
        }
        Ok(Self { content, attributes, prefixes })
    }

    /// The text of the element that has just been started, with the declarations that it inherits.
    fn element(cursor: &mut Cursor<'_>, element: &Element<'_>) -> Result<String, Malformed> {
        let mut inherited: Vec<(String, String)> = in_scope(cursor, element.inherited)
            .map(|(prefix, namespace)| (prefix.into(), namespace.into()))
            .collect();
        if cursor.bindings.iter().all(|binding| !binding.prefix.is_empty()) {
            inherited.push(Default::default());
        }
        cursor.skip()?;
        let text = &cursor.text[element.offset..cursor.offset()];
        let (start, rest) = text.split_at(
            1 + element.name.len() + element.prefix.len() + usize::from(!element.prefix.is_empty()),
        );
        let mut out = String::from(start);
        for (prefix, namespace) in inherited
            .iter()
            .filter(|(prefix, _)| prefix.is_empty() || text.contains(&format!("{prefix}:")))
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

/// Those of the first `count` bindings that no later one hides, but for that of `xml`.
fn in_scope<'c>(cursor: &'c Cursor<'_>, count: usize) -> impl Iterator<Item = (&'c str, &'c str)> {
    let is_hidden = |at: usize| {
        cursor.bindings[at + 1..].iter().any(|later| later.prefix == cursor.bindings[at].prefix)
    };
    (1..count)
        .filter(move |&at| !is_hidden(at))
        .map(|at| (cursor.bindings[at].prefix, &*cursor.bindings[at].namespace))
}
