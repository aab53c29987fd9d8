//! `enum` and `bit` (RFC 7950 sections 9.6 and 9.7).

use foldhash::HashMap;
use yang_schema::__private::raw::ItemRow;
use yang_schema::YangVersion;

use super::{Context, Draft, Stmt};
use crate::diagnostic::{Code, Report};
use crate::syntax::{Keyword, grammar};

/// The substatement that numbers an item, and the greatest number.
fn numbering(item: Keyword) -> (Keyword, i64) {
    match item {
        Keyword::Enum => (Keyword::Value, i32::MAX.into()),
        _ => (Keyword::Position, u32::MAX.into()),
    }
}

impl<'a> Context<'a> {
    pub(super) fn define_items(&mut self, ty: Stmt<'a>, keyword: Keyword) -> Vec<ItemRow> {
        let (number, most) = numbering(keyword);
        let (mut rows, mut taken, mut highest) = (Vec::new(), HashMap::default(), None);
        for item in self.distinct_items(ty, keyword) {
            let explicit = item.find(number);
            let next = highest.map_or(0, |highest: i64| highest.saturating_add(1));
            let value = explicit.and_then(|given| given.argument().parse().ok()).unwrap_or(next);
            if explicit.is_none() && value > most {
                let message = format!(
                    "`{}` needs a `{}`: none follows {most}",
                    item.argument(),
                    number.name()
                );
                self.faults.report(Code::InvalidItem, item.span(), message);
            }
            if let Some(other) = taken.insert(value, item) {
                let message =
                    format!("`{}` has the {} {value} too", other.argument(), number.name());
                (self.faults.report(Code::InvalidItem, explicit.unwrap_or(item).span(), message))
                    .label(other.span(), "here");
            }
            highest = highest.max(Some(value));
            rows.push(self.item_row(item, value));
        }
        if keyword == Keyword::Bit {
            rows.sort_by_key(|row| row.value);
        }
        rows
    }

    pub(super) fn restrict_items(&mut self, draft: &mut Draft<'a>, ty: Stmt<'a>, keyword: Keyword) {
        let (number, _) = numbering(keyword);
        let mut rows = Vec::new();
        let base: HashMap<_, _> =
            draft.row.items.iter().map(|row| (row.name.as_str(), row)).collect();
        for item in self.distinct_items(ty, keyword) {
            let name = item.argument();
            if rows.is_empty() && ty.owner.version == YangVersion::V1 {
                grammar::needs_1_1(
                    item,
                    &format!("restricting a type with `{}`", keyword.name()),
                    self.faults,
                );
            }
            let Some(inherited) = base.get(name) else {
                let message = format!(
                    "`{}` has no {} `{name}`, and a restriction adds none",
                    ty.argument(),
                    keyword.name()
                );
                self.faults
                    .report(Code::InvalidItem, item.span(), message)
                    .suggest(name, base.keys());
                continue;
            };
            if let Some(given) =
                item.find(number).filter(|given| given.argument().parse() != Ok(inherited.value))
            {
                let message = format!(
                    "`{name}` has the {} {} in `{}`",
                    number.name(),
                    inherited.value,
                    ty.argument()
                );
                self.faults.report(Code::InvalidRestriction, given.span(), message);
            }
            let mut row = self.item_row(item, inherited.value);
            row.enabled &= inherited.enabled;
            row.conditional |= inherited.conditional;
            row.docs.description = row.docs.description.or(inherited.docs.description);
            rows.push(row);
        }
        if keyword == Keyword::Bit {
            rows.sort_by_key(|row| row.value);
        }
        draft.row.items = rows;
        draft.row.restricts = true;
    }

    fn distinct_items(&mut self, ty: Stmt<'a>, keyword: Keyword) -> Vec<Stmt<'a>> {
        let mut seen = HashMap::default();
        let mut is_new = |item: &Stmt<'a>| {
            let name = item.argument();
            if item.has_argument() && (name.is_empty() || name.trim() != name) {
                let message = "a name cannot be empty, or have white space at either end";
                self.faults.report(Code::InvalidItem, item.span(), message);
            }
            let Some(first) = seen.insert(name, *item) else { return true };
            let message = format!("the {} `{name}` is defined twice", keyword.name());
            let is_same = first.reads_like(*item);
            let code = if is_same { Code::RepeatedDefinition } else { Code::InvalidItem };
            self.faults
                .report(code, item.span(), message)
                .label(first.span(), "the other definition");
            false
        };
        ty.all(keyword).filter(&mut is_new).collect()
    }

    fn item_row(&mut self, item: Stmt<'a>, value: i64) -> ItemRow {
        ItemRow {
            name: item.argument().into(),
            value,
            status: item.status(),
            enabled: self.features.enable(item),
            conditional: item.find(Keyword::IfFeature).is_some(),
            docs: self.docs(item),
        }
    }
}
