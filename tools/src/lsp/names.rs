//! From a name to its definition, and back.

use std::ops::Range;
use std::rc::Rc;

use serde_json::Value;
use yang_parser::__private::{Keyword, Reference};
use yang_parser::Span;

use super::nodes;
use super::places::offset_of;
use super::workspace::Workspace;
use crate::written::{Entry, Held, Shelf, Spot, Written};

/// A name in the keyword or the argument of a statement, with its prefix.
pub(super) struct Word {
    pub(super) statement: Held,
    pub(super) range: Range<usize>,
}

pub(super) fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-.:".contains(c)
}

/// The names in a stretch of text. In XPath, an axis or dots may come before one.
fn words(text: &str, within: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut end = within.start;
    text[within].split_inclusive(|c| !is_in_word(c)).filter_map(move |run| {
        let word = run.trim_end_matches(|c| !is_in_word(c));
        let word_end = end + word.len();
        end += run.len();
        let name = word.rsplit("::").next()?.trim_start_matches(['.', '-']);
        (!name.is_empty()).then(|| word_end - name.len()..word_end)
    })
}

fn words_of(entry: Entry<'_>) -> impl Iterator<Item = Range<usize>> {
    let is_extension = entry.keyword() == Keyword::Prefixed;
    let has_names = !entry.parts.is_empty() && !entry.keyword().is_prose();
    let keyword = is_extension.then(|| entry.keyword_range.clone());
    let argument = has_names.then(|| words(entry.written.text(), entry.argument_range()));
    keyword.into_iter().chain(argument.into_iter().flatten())
}

impl Word {
    pub(super) fn at(written: &Rc<Written>, position: &Value) -> Option<Self> {
        let offset = offset_of(written.text(), position)?;
        let (Spot::Keyword(entry) | Spot::Argument(entry)) = written.spot(offset) else {
            return None;
        };
        let range = words_of(entry).find(|word| (word.start..=word.end).contains(&offset))?;
        Some(Self { statement: Held::new(written, entry), range })
    }

    fn text(&self) -> &str {
        &self.statement.written.text()[self.range.clone()]
    }

    fn name(&self) -> &str {
        Reference::new(self.text()).name
    }

    pub(super) fn place(&self) -> Span {
        self.statement.written.place(self.range.clone())
    }

    /// The definition, if the text alone tells it.
    fn look_up(&self, shelf: &mut Shelf) -> Option<Held> {
        use Keyword::*;
        let (from, entry) = (&self.statement, self.statement.entry());
        let is_literal = self.range.start > entry.argument_range().start + 1
            && from.written.text()[..self.range.start].ends_with(['"', '\'']);
        match entry.keyword() {
            Prefixed if self.range == entry.keyword_range => {
                shelf.look_up(from, Extension, self.text())
            }
            Type => shelf.look_up(from, Typedef, &entry.value()),
            Uses => shelf.look_up(from, Grouping, &entry.value()),
            Base | Default => shelf.look_up(from, Identity, &entry.value()),
            IfFeature => shelf.look_up(from, Feature, self.text()),
            Must | When if is_literal => shelf.look_up(from, Identity, self.text()),
            Import | Include | BelongsTo => {
                shelf.follow(entry).ok().map(|file| Held::new(&file, file.root()))
            }
            _ => None,
        }
    }

    /// A step in a grouping may lead to another node at each use.
    pub(super) fn definitions(&self, shelf: &mut Shelf) -> Vec<Held> {
        use Keyword::*;
        let from = &self.statement;
        if let Some(found) = self.look_up(shelf) {
            return vec![found];
        }
        match from.entry().keyword() {
            Path | Must | When | Key | Unique | Augment | Refine | Deviation | Prefixed => {
                let mut found = Vec::new();
                for (user, target) in
                    nodes::links(shelf, std::slice::from_ref(&from.written.file), self.name())
                {
                    if user == *from && !found.contains(&target) {
                        found.push(target);
                    }
                }
                found
            }
            Module | Submodule | Prefix | Typedef | Grouping | Identity | Feature | Extension => {
                vec![from.clone()]
            }
            Uses => Vec::new(),
            keyword => Vec::from_iter(keyword.defines_nodes().then(|| from.clone())),
        }
    }
}

/// Where a definition is named, in `open` and in every file that the shelf has.
fn users(shelf: &mut Shelf, open: &Rc<Written>, target: &Held) -> Vec<Word> {
    let (name, keyword) = (target.entry().value(), target.entry().keyword());
    let mut names: Vec<_> = shelf.library.names().map(String::from).collect();
    names.retain(|other| *other != open.root().value() && keyword != Keyword::Prefix);
    names.sort();
    let others = names.iter().filter_map(|other| shelf.library.find(other, None, None).ok());
    let others = others.filter(|file| !file.source.path.starts_with("<bundled>"));
    let mut files: Vec<_> = others.filter(|file| file.source.text.contains(&*name)).collect();
    files.retain(|file| file.source.path != open.file.source.path);
    files.insert(0, open.file.clone());
    let mut found = Vec::new();
    for file in &files {
        let written = shelf.written(file);
        for entry in written.entries() {
            let word = |range| Word { statement: Held::new(&written, entry), range };
            found.extend(words_of(entry).map(word).filter(|word| match keyword {
                Keyword::Prefix => Reference::new(word.text()).prefix == Some(&name),
                _ => word.name() == name,
            }));
        }
    }
    if keyword.defines_nodes() {
        let mut links = nodes::links(shelf, &files, &name);
        links.retain(|(_, node)| node == target);
        found.retain(|word| links.iter().any(|(user, _)| *user == word.statement));
    } else if keyword != Keyword::Prefix {
        found.retain(|word| word.look_up(shelf).as_ref() == Some(target));
    }
    found
}

fn name_of(definition: &Held) -> Span {
    definition.written.place(definition.entry().argument_range())
}

impl Workspace {
    pub(super) fn definition(&mut self, uri: &str, params: &Value) -> Option<Value> {
        let (project, written) = self.written(uri)?;
        let found = Word::at(&written, &params["position"])?.definitions(&mut project.shelf);
        Some(found.iter().filter_map(|one| self.location(&name_of(one))).collect())
    }

    pub(super) fn references(&mut self, uri: &str, params: &Value) -> Option<Value> {
        let (project, written) = self.written(uri)?;
        let mut places = Vec::new();
        for target in Word::at(&written, &params["position"])?.definitions(&mut project.shelf) {
            let own = (params["context"]["includeDeclaration"] == true).then(|| name_of(&target));
            let users = users(&mut project.shelf, &written, &target);
            for place in own.into_iter().chain(users.iter().map(Word::place)) {
                if !places.contains(&place) {
                    places.push(place);
                }
            }
        }
        Some(places.iter().filter_map(|place| self.location(place)).collect())
    }
}
