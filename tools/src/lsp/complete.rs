//! What can be written at a place: keywords, types, prefixes and other names.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde_json::{Value, json};
use yang_parser::__private::{Form, Keyword, Reference};
use yang_schema::Builtin;

use super::names::is_in_word;
use super::places::{offset_of, range_of};
use super::workspace::Workspace;
use crate::written::{Entry, Held, Shelf, Spot, Written};

/// The protocol's numbers for the kinds of item.
#[derive(Clone, Copy)]
enum Kind {
    Definition = 7,
    Module = 9,
    Value = 12,
    Keyword = 14,
}

struct Offers<'o> {
    shelf: &'o mut Shelf,
    written: &'o Rc<Written>,
    /// The prefix that has been typed.
    prefix: Option<&'o str>,
    /// Each with its kind, and where it comes from.
    all: BTreeMap<String, (Kind, String)>,
}

impl Workspace {
    pub(super) fn completion(&mut self, uri: &str, params: &Value) -> Option<Value> {
        let (project, written) = self.written(uri)?;
        let offset = offset_of(written.text(), &params["position"])?;
        let start = written.text()[..offset].trim_end_matches(is_in_word).len();
        let prefix = Reference::new(&written.text()[start..offset]).prefix;
        let shelf = &mut project.shelf;
        let mut offers = Offers { shelf, written: &written, prefix, all: BTreeMap::new() };
        match written.spot(offset) {
            Spot::Keyword(entry) => offers.keywords(entry.parent()?, offset),
            Spot::Block(entry) => offers.keywords(entry, offset),
            Spot::Argument(entry) => offers.arguments(entry),
            Spot::Comment => {}
        }
        // Editors do not agree on whether `-` and `:` are part of a word.
        let range = range_of(&written.place(start..offset));
        let item = |(label, (kind, detail)): (String, (Kind, String))| {
            let edit = json!({ "range": range, "newText": label });
            json!({ "label": label, "kind": kind as u8, "detail": detail, "textEdit": edit })
        };
        Some(offers.all.into_iter().map(item).collect())
    }
}

impl Offers<'_> {
    fn plain<S: Into<String>>(
        &mut self,
        kind: Kind,
        detail: &str,
        words: impl IntoIterator<Item = S>,
    ) {
        if self.prefix.is_none() {
            self.all.extend(words.into_iter().map(|word| (word.into(), (kind, detail.into()))));
        }
    }

    /// Those that the grammar allows in a block, unless it has one already and takes no more.
    fn keywords(&mut self, parent: Entry<'_>, offset: usize) {
        let outer = parent.keyword();
        let is_typed = |child: Entry<'_>| {
            (child.keyword_range.start..=child.keyword_range.end).contains(&offset)
        };
        let fits = |&&keyword: &&Keyword| match outer {
            _ if parent.parent().is_none() => {
                matches!(keyword, Keyword::Module | Keyword::Submodule)
            }
            Keyword::Prefixed | Keyword::Unknown => true,
            _ => {
                outer.repeats(keyword) || outer.allows(keyword) && parent.all(keyword).all(is_typed)
            }
        };
        let names = Keyword::ALL.iter().filter(fits).map(|keyword| keyword.name());
        self.plain(Kind::Keyword, "keyword", names);
        let prefixes = self.written.prefixes().map(|(prefix, _)| prefix);
        for prefix in prefixes.filter(|_| parent.parent().is_some()) {
            self.definitions(parent, Keyword::Extension, Some(&prefix));
        }
    }

    fn arguments(&mut self, entry: Entry<'_>) {
        use Keyword::*;
        let kind = match entry.keyword() {
            Type => Typedef,
            Uses => Grouping,
            Base => Identity,
            IfFeature => Feature,
            Default if self.prefix.is_some() => Identity,
            Path | Must | When | Augment | Deviation | Refine | Default => return self.prefixes(),
            Import | Include | BelongsTo => {
                let names: Vec<_> = self.shelf.library.names().map(String::from).collect();
                return self.plain(Kind::Module, "module", names);
            }
            Prefix => {
                let link =
                    entry.parent().filter(|link| matches!(link.keyword(), Import | BelongsTo));
                let module = link.and_then(|link| self.shelf.follow(link).ok());
                let own = module.as_ref().and_then(|module| module.root().find(Prefix));
                return self.plain(Kind::Module, "the module's own", own.map(Entry::value));
            }
            keyword => {
                if let Form::OneOf(words) = keyword.form() {
                    self.plain(Kind::Value, keyword.name(), words.iter().copied());
                }
                return;
            }
        };
        if kind == Typedef {
            self.plain(Kind::Keyword, "built-in type", Builtin::ALL.iter().map(|ty| ty.name()));
        }
        self.prefixes();
        self.definitions(entry, kind, self.prefix);
        for (prefix, _) in self.written.prefixes().filter(|(_, link)| link.keyword() == Import) {
            self.definitions(entry, kind, Some(&prefix));
        }
    }

    fn prefixes(&mut self) {
        for (prefix, link) in self.written.prefixes() {
            self.plain(Kind::Module, &link.value(), [format!("{prefix}:")]);
        }
    }

    fn definitions(&mut self, from: Entry<'_>, kind: Keyword, prefix: Option<&str>) {
        if self.prefix.is_some() && self.prefix != prefix {
            return;
        }
        let start = prefix.map(|prefix| format!("{prefix}:")).unwrap_or_default();
        for found in self.shelf.visible(&Held::new(self.written, from), kind, prefix) {
            let detail = format!("{} in {}", kind.name(), found.written.root().value());
            let label = format!("{start}{}", found.entry().value());
            self.all.entry(label).or_insert((Kind::Definition, detail));
        }
    }
}
