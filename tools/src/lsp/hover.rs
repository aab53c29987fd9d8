//! What a name stands for, in a few lines.

use serde_json::{Value, json};
use yang_parser::__private::{Keyword, plain};

use super::names::Word;
use super::places::range_of;
use super::workspace::Workspace;
use crate::written::{Entry, Held, Shelf};

/// How many lines of YANG are shown. An enumeration may have hundreds.
const MAX_LINES: usize = 24;
/// How many typedefs are followed. They may form a cycle.
const MAX_TYPEDEFS: usize = 16;

impl Workspace {
    pub(super) fn hover(&mut self, uri: &str, params: &Value) -> Option<Value> {
        let has_markdown = self.has_markdown;
        let (project, written) = self.written(uri)?;
        let word = Word::at(&written, &params["position"])?;
        let target = word.definitions(&mut project.shelf).into_iter().next()?;
        let (entry, mut lines) = (target.entry(), Vec::new());
        sketch(entry, 0, &mut lines);
        if lines.len() > MAX_LINES {
            lines.splice(MAX_LINES - 2.., ["  ...".into(), "}".into()]);
        }
        lines.insert(0, format!("// {}", plain(target.written.root().value())));
        lines.extend(derivation(&mut project.shelf, &target));
        let prose = [Keyword::Description, Keyword::Reference].map(|kind| entry.find(kind));
        let prose: Vec<_> = prose.into_iter().flatten().map(Entry::value).collect();
        let blocks = [("yang", lines.join("\n")), ("text", prose.join("\n\n"))];
        let blocks = blocks.into_iter().filter(|(_, text)| !text.is_empty());
        let shown = |(language, text): (&str, String)| match has_markdown {
            true => fenced(language, &text),
            false => text,
        };
        let kind = if has_markdown { "markdown" } else { "plaintext" };
        let value = blocks.map(shown).collect::<Vec<_>>().join("\n\n");
        Some(
            json!({ "contents": { "kind": kind, "value": value }, "range": range_of(&word.place()) }),
        )
    }
}

/// A module's text stays text, whatever markup it has.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}{language}\n{text}\n{fence}")
}

/// A statement without its prose, and without the insides of the definitions in it.
fn sketch(entry: Entry<'_>, depth: usize, lines: &mut Vec<String>) {
    use Keyword::*;
    let (margin, value) = ("  ".repeat(depth), entry.value());
    let argument = match plain(&*value) {
        _ if entry.parts.is_empty() => String::new(),
        word if !word.is_empty() && word.chars().all(super::names::is_in_word) => {
            format!(" {word}")
        }
        text if text.contains('\'') => format!(" \"{text}\""),
        text => format!(" '{text}'"),
    };
    let is_shown = |child: &Entry<'_>| match entry.keyword() {
        Module | Submodule => matches!(child.keyword(), Namespace | Prefix | BelongsTo),
        keyword if depth > 0 && keyword != Type => false,
        _ => !matches!(child.keyword(), Description | Reference | Unknown),
    };
    let children: Vec<_> = entry.children().filter(is_shown).take(MAX_LINES).collect();
    let end = if children.is_empty() { ";" } else { " {" };
    lines.push(format!("{margin}{}{argument}{end}", plain(entry.keyword_text())));
    if !children.is_empty() {
        children.into_iter().for_each(|child| sketch(child, depth + 1, lines));
        lines.push(format!("{margin}}}"));
    }
}

/// The types from that of a leaf or typedef down to the built-in one, if there is a typedef among them.
fn derivation(shelf: &mut Shelf, definition: &Held) -> Option<String> {
    let (mut names, mut next) = (Vec::new(), Some(definition.clone()));
    while let Some(outer) = next.take().filter(|_| names.len() < MAX_TYPEDEFS) {
        let Some(ty) = outer.entry().find(Keyword::Type) else { break };
        names.push(plain(ty.value()).into_owned());
        next = shelf.look_up(&Held::new(&outer.written, ty), Keyword::Typedef, &ty.value());
    }
    (names.len() > 1).then(|| format!("// {}", names.join(" -> ")))
}
