//! The definitions of a file, as a tree of symbols.

use serde_json::{Value, json};
use yang_parser::__private::{Keyword, plain};

use super::places::range_of;
use super::workspace::Workspace;
use crate::written::Entry;

/// The protocol's numbers for the kinds of symbol.
enum Kind {
    Module = 2,
    Namespace = 3,
    Class = 5,
    Field = 8,
    Enum = 10,
    Interface = 11,
    Function = 12,
    Constant = 14,
    Boolean = 17,
    Array = 18,
    Object = 19,
    EnumMember = 22,
    Struct = 23,
    Event = 24,
}

impl Workspace {
    pub(super) fn outline(&mut self, uri: &str, _: &Value) -> Option<Value> {
        let (_, written) = self.written(uri)?;
        Some(symbols(written.whole()).into())
    }
}

fn kind(entry: Entry<'_>) -> Option<Kind> {
    use Keyword::*;
    Some(match entry.keyword() {
        Module | Submodule => Kind::Module,
        Augment | Deviation => Kind::Namespace,
        Typedef => Kind::Class,
        Grouping => Kind::Interface,
        Identity | Extension => Kind::Constant,
        Feature => Kind::Boolean,
        Container | Input | Output => Kind::Struct,
        List | LeafList => Kind::Array,
        Leaf | Anydata | Anyxml => Kind::Field,
        Choice => Kind::Enum,
        Case => Kind::EnumMember,
        Rpc | Action => Kind::Function,
        Notification => Kind::Event,
        Uses => Kind::Object,
        Prefixed if entry.children().next().is_some() => Kind::Object,
        _ => return None,
    })
}

fn symbols(parent: Entry<'_>) -> Vec<Value> {
    let symbol = |entry: Entry<'_>| {
        let (kind, keyword, value) = (kind(entry)?, entry.keyword_text(), entry.value());
        let ty = entry.find(Keyword::Type).map(|ty| format!(": {}", ty.value()));
        let mut symbol = json!({
            "name": plain(if value.trim().is_empty() { keyword } else { &value }),
            "detail": plain(format!("{keyword}{}", ty.unwrap_or_default())),
            "kind": kind as u8,
            "range": range_of(&entry.written.place(entry.keyword_range.start..entry.end)),
            "selectionRange": range_of(&entry.written.place(entry.argument_range())),
        });
        // Inside the macro, each level would copy all below it.
        symbol["children"] = symbols(entry).into();
        Some(symbol)
    };
    parent.children().filter_map(symbol).collect()
}
