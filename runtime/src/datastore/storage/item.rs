//! Stored instances as they were written, read without a schema.

use std::iter::Peekable;

use foldhash::HashMap;
use yang_schema::{Predicate, QName, Step, Value};

use super::encoding::{Decoder, Kind, Note};
use crate::base::anydata::AnyData;

/// No schema nests this deep, and the stack is safe.
const MAX_DEPTH: usize = 512;

#[derive(Clone)]
pub(super) struct Item {
    pub(super) step: Step,
    pub(super) notes: Vec<Note>,
    pub(super) body: Body,
}

#[derive(Clone)]
pub(super) enum Body {
    /// The root, a container or a list entry. The entries of a list are in order.
    Branch(Vec<Item>),
    /// A leaf, or an entry of a leaf-list.
    Value(Value),
    Any(AnyData),
    /// A container or entry that may be there already, above what a migration moved.
    Above(Box<Item>),
    /// What a migration took away. Its siblings keep their indexes.
    Gone,
}

impl Item {
    /// The root of a section, from its records in the order of their keys. The keys come without
    /// the section's byte.
    pub(super) fn read<'b>(records: impl Iterator<Item = (&'b [u8], &'b [u8])>) -> Option<Self> {
        let mut records = records.peekable();
        let root = records.next().filter(|(key, _)| key.is_empty())?;
        let step = Step::new(QName::new("", ""), Predicate::None);
        Some(Self::subtree(step, root, &mut records, 0)?.1)
    }

    /// Also gives the predicate of the entry before it.
    fn subtree<'b>(
        step: Step,
        (key, value): (&[u8], &[u8]),
        records: &mut Peekable<impl Iterator<Item = (&'b [u8], &'b [u8])>>,
        depth: usize,
    ) -> Option<(Predicate, Self)> {
        let (mut record, name) = (Decoder::new(value), (depth > 0).then(|| step.name()));
        let (kind, previous, notes) = (record.kind()?, record.predicate()?, record.notes()?);
        let mut body = match (kind, step.predicate()) {
            (Kind::Branch, _) => Body::Branch(record.many(|record| {
                let step = Step::new(record.name(name)?, Predicate::None);
                let body = Body::Value(record.value()?);
                Some(Self { step, body, notes: record.notes()? })
            })?),
            (Kind::Value, Predicate::Value(value)) => Body::Value(value.clone()),
            (Kind::Value, _) => return None,
            (Kind::Xml, _) => Body::Any(AnyData::of_xml(record.fragment()?)),
            (Kind::Json, _) => Body::Any(AnyData::from_json(record.text()?).ok()?),
        };
        // A key starts with its parent's, so a subtree's records follow each other.
        let mut children = Vec::new();
        while let Some(child) = records.next_if(|(inner, _)| inner.starts_with(key)) {
            let mut rest = Decoder::new(&child.0[key.len()..]);
            let step = rest.step(name).filter(|_| rest.is_done() && depth < MAX_DEPTH)?;
            children.push(Self::subtree(step, child, records, depth + 1)?);
        }
        match &mut body {
            Body::Branch(items) => append_in_order(children, items)?,
            _ if children.is_empty() => {}
            _ => return None,
        }
        record.is_done().then_some((previous, Self { step, notes, body }))
    }

    pub(super) fn children(&self) -> &[Item] {
        match &self.body {
            Body::Branch(items) => items,
            Body::Above(item) => std::slice::from_ref(item),
            _ => &[],
        }
    }

    /// The item that these indexes lead down to.
    pub(super) fn at_mut(&mut self, indexes: &[usize]) -> Option<&mut Item> {
        indexes.iter().try_fold(self, |item, &at| match &mut item.body {
            Body::Branch(items) => items.get_mut(at),
            Body::Above(item) => Some(&mut **item),
            _ => None,
        })
    }

    /// A value in canonical form, or the content of an anydata.
    pub(super) fn text(&self) -> Option<String> {
        match &self.body {
            Body::Value(value) => Some(value.to_string()),
            Body::Any(content) => Some(content.text().into_owned()),
            _ => None,
        }
    }
}

/// Follows each list from its first entry. `None` if that does not reach every entry.
fn append_in_order(children: Vec<(Predicate, Item)>, items: &mut Vec<Item>) -> Option<()> {
    let (total, mut firsts, mut after) = (items.len() + children.len(), vec![], HashMap::default());
    for (previous, item) in children {
        match previous {
            Predicate::None => firsts.push(item),
            _ => _ = after.insert(Step::new(item.step.name().clone(), previous), item),
        }
    }
    for first in firsts {
        items.extend(std::iter::successors(Some(first), |item| after.remove(&item.step)));
    }
    (items.len() == total).then_some(())
}
