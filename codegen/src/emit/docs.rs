//! Text from a module as rustdoc that shows that text: no markup, no links, no doctests.

use proc_macro2::TokenStream;
use quote::quote;
use yang_schema::Status;

use crate::plan::Docs;

pub(super) fn attributes(docs: &Docs<'_>) -> TokenStream {
    let description = docs.description.map(markdown).filter(|text| !text.is_empty());
    let title = (description.is_none() && !docs.title.is_empty()).then(|| docs.title.clone());
    let facts = docs.facts.iter().map(|(label, text)| format!("{label}: {}", markdown(text)));
    let text = title.into_iter().chain(description).chain(facts).collect::<Vec<_>>().join("\n\n");
    let lines = text
        .lines()
        .map(|line| if line.is_empty() { String::new() } else { format!(" {}", line.trim_end()) });
    let deprecated = match docs.status {
        Status::Current => None,
        Status::Deprecated => Some(quote!(#[deprecated])),
        Status::Obsolete => Some(quote!(#[deprecated = "obsolete"])),
    };
    quote!(#(#[doc = #lines])* #deprecated)
}

/// The first paragraph, on one line.
pub(super) fn summary(docs: &Docs<'_>) -> String {
    let text = docs.description.map(markdown).filter(|text| !text.is_empty());
    let first = text.as_deref().unwrap_or(&docs.title).split("\n\n").next().unwrap_or_default();
    first.replace('\n', " ").trim_end().into()
}

fn markdown(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut is_new_paragraph = false;
    // Indentation would make code blocks, and so doctests.
    for line in text.split(['\n', '\r']).map(str::trim) {
        if line.is_empty() {
            is_new_paragraph = true;
            continue;
        }
        let digits = line.bytes().take_while(u8::is_ascii_digit).count();
        let is_item = if digits == 0 {
            line.starts_with(['-', '+', '='])
        } else {
            line[digits..].starts_with(['.', ')'])
        };
        let looks_like_item = is_item || line.starts_with("* ") || line.starts_with("o ");
        if !out.is_empty() {
            out.push_str(if is_new_paragraph || looks_like_item { "\n\n" } else { "\n" });
        }
        is_new_paragraph = false;
        let (number, rest) = line.split_at(if is_item { digits } else { 0 });
        out.push_str(number);
        out.push_str(if is_item { "\\" } else { "" });
        escape(&mut out, rest);
    }
    out
}

fn escape(out: &mut String, line: &str) {
    for (at, c) in line.char_indices() {
        let is_inside_word = || {
            line[..at].ends_with(char::is_alphanumeric)
                && line[at + 1..].starts_with(char::is_alphanumeric)
        };
        match c {
            '_' if is_inside_word() => out.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '#' | '|' | '~' | '&' => {
                out.extend(['\\', c])
            }
            // Rustdoc warns of an address that is not a link.
            ':' if line[at..].starts_with("://") => out.push_str("\\:"),
            '\t' => out.push(' '),
            // rustc refuses the characters that change the direction of text.
            '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                out.push_str(&format!("U+{:04X}", u32::from(c)))
            }
            _ if c.is_control() => out.push(' '),
            _ => out.push(c),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_stays_text() {
        let text = "a_b <c> [d]\n\n\n    ```\n- e\n1. f http://g";
        assert_eq!(
            super::markdown(text),
            "a_b \\<c\\> \\[d\\]\n\n\\`\\`\\`\n\n\\- e\n\n1\\. f http\\://g"
        );
    }
}
