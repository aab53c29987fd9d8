//! Writes straight from generated structs, checking each value against its type.

use std::cell::Cell;

use foldhash::HashSet;
use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Predicate, QName, Step, Text, Value};

use super::binding;
use super::binding::{Bindings, Link, TextCheck};
use super::fields::{Field, RequiredSlot};
use super::sink::mismatch;
use super::table::Record;
use crate::base::annotations::Annotations;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::scalar::{Buffer, Lent, Scalar};
use crate::base::stream::{Instances, Source, keys_predicate, step};

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) fields: Record<'a>,
    pub(super) bindings: &'a Bindings,
}

thread_local!(static BUFFER: Cell<Buffer> = const { Cell::new(Buffer::new()) });

/// The field at the end of a route from a choice, if the cases on the way are selected.
fn follow_cases<'a>(choice: Field<'a>, route: &[usize]) -> Option<Field<'a>> {
    route.iter().try_fold(choice, |field, &index| match field.present()? {
        Field::RequiredChoice(choice) => {
            Some(choice.selected()).filter(|(case, ..)| *case == index).map(|(.., field)| field)
        }
        Field::Container(case) => Some(case.field(index)),
        _ => None,
    })
}

fn checked(node: Node<'_>, value: &Value) -> Result<Value> {
    let is_placeholder = match value {
        Value::Identity(name) => *name == QName::placeholder(),
        Value::InstanceIdentifier(path) => path.steps().is_empty(),
        _ => false,
    };
    if is_placeholder {
        let error =
            Error::new(ErrorTag::MissingElement, format!("`{}` has not been set", node.name()));
        return Err(error.below(step(node)));
    }
    let ty = node.ty().ok_or_else(|| mismatch(node));
    ty.and_then(|ty| Ok(ty.check(value)?)).map_err(|error| error.below(step(node)))
}

fn checked_lent(node: Node<'_>, lent: Lent<'_>) -> Result<Value> {
    let value = node.ty().ok_or_else(|| mismatch(node)).and_then(|ty| Ok(lent.value_in(ty)?));
    checked(node, &value.map_err(|error| error.below(step(node)))?)
}

/// Gives `visit` the value of a leaf. What is plainly valid is neither copied nor checked again.
#[inline(always)]
fn visit_leaf<'a>(
    slot: &dyn RequiredSlot,
    (node, link): (Node<'_>, &Link),
    buffer: &mut Buffer,
    visit: impl FnOnce(Instances<'_, View<'a>>) -> Result<()>,
) -> Result<()> {
    let (Some(ty), NodeKind::Leaf) = (link.ty.map(|ty| ty.of(node.schema())), node.kind()) else {
        return Err(mismatch(node).below(step(node)));
    };
    let constant = |name, value: Value| match link.approves(name, || ty.check(&value).is_ok()) {
        true => Ok(value),
        false => checked(node, &value),
    };
    let value;
    visit(match slot.lend(buffer) {
        Lent::Inet(text) if link.text == TextCheck::None => Instances::Text(text),
        Lent::Text(text) | Lent::Inet(text) if ty.plainly_holds_text(text) => Instances::Text(text),
        lent => {
            value = match lent {
                Lent::Value(value) if ty.plainly_holds(&value) => value,
                Lent::Enumeration(name) => {
                    constant(name, Value::Enumeration(Text::from_static(name)))?
                }
                Lent::Identity(name) => constant(name, Value::Identity(QName::from_static(name)))?,
                lent => checked_lent(node, lent)?,
            };
            Instances::Leaf(&value)
        }
    })
}

/// Gives `visit` what a field holds for `node`, unless that is nothing.
#[inline(never)]
pub(super) fn visit_field<'a>(
    field: Field<'a>,
    node: Node<'_>,
    bindings: &'a Bindings,
    visit: impl FnOnce(Instances<'_, View<'a>>) -> Result<()>,
) -> Result<()> {
    let Some(field) = field.present() else { return Ok(()) };
    match (field, node.kind()) {
        (Field::Required(slot), NodeKind::Leaf | NodeKind::LeafList) => {
            visit(Instances::Leaf(&checked_lent(node, slot.lend(&mut Buffer::new()))?))
        }
        (Field::Unit, NodeKind::Leaf) => visit(Instances::Leaf(&checked(node, &Value::Empty)?)),
        (Field::RequiredAny(content), NodeKind::Anydata | NodeKind::Anyxml) => {
            visit(Instances::Any(content))
        }
        (Field::Container(fields), kind) if kind.holds_data() => {
            visit(Instances::Container(View { fields, bindings }))
        }
        (Field::LeafList(slot), NodeKind::LeafList) => {
            let values = slot
                .entries()
                .map(|entry| checked_lent(node, entry.lend(&mut Buffer::new())))
                .collect::<Result<Vec<_>>>()?;
            let mut seen = HashSet::default();
            if let Some(again) = values
                .iter()
                .find(|&value| values.len() > 1 && node.is_config() && !seen.insert(value))
            {
                let error =
                    Error::new(ErrorTag::BadElement, "this value is in the leaf-list twice")
                        .with_rule("RFC 7950 7.7");
                return Err(error.below(Step::new(node.qname(), Predicate::Value(again.clone()))));
            }
            if values.is_empty() { Ok(()) } else { visit(Instances::LeafList(&values)) }
        }
        (Field::List(slot), NodeKind::List) => {
            let entry = |at| View { fields: slot.entry(at), bindings };
            // Each key is looked at as its entry is written, while that is in the cache.
            let (keyed, mut moved) = (slot.keyed(), None);
            let stays = |&at: &usize| {
                keyed.is_none_or(|list| list.has_its_key(at)) || moved.replace(at).is_some()
            };
            visit(Instances::List(&mut (0..slot.count()).take_while(stays).map(entry)))?;
            moved.map_or(Ok(()), |at| {
                let message = "the key of this entry was changed in place: remove the entry and insert it again";
                Err(Error::new(ErrorTag::BadElement, message).below(Step::new(node.qname(), entry(at).predicate(node))))
            })
        }
        _ if field.is_blank() => Ok(()),
        _ => Err(mismatch(node).below(step(node))),
    }
}

impl View<'_> {
    /// What the schema has no place for would be lost without a word.
    #[cold]
    fn check_strays(self, node: Node<'_>) -> Result<()> {
        let is_set = |route: &[usize]| {
            follow_cases(self.fields.field(route[0]), &route[1..]).is_some_and(|field| {
                !field.is_blank() || route.len() > 1 && matches!(field, Field::Unit)
            })
        };
        if let Some((_, name)) =
            self.bindings.of(node, self.fields).strays.iter().find(|(route, _)| is_set(route))
        {
            return Err(Error::new(
                ErrorTag::UnknownElement,
                format!("the schema has no node `{name}` here"),
            ));
        }
        for (child, _) in self.annotations().children() {
            let found = binding::child(node, &child.name).filter(|&found| {
                crate::base::annotations::Child::of(found, None).name == child.name
            });
            match (found.map(Node::kind), &child.entry) {
                (Some(NodeKind::Leaf | NodeKind::Anydata | NodeKind::Anyxml), None) => {}
                (Some(NodeKind::LeafList), Some((value, _))) => {
                    found.map_or(Ok(()), |leaf_list| check_spelling(leaf_list, value))?
                }
                (_, entry) => {
                    let kind = if entry.is_some() { "leaf-list" } else { "leaf" };
                    return Err(Error::new(
                        ErrorTag::UnknownElement,
                        format!("there is no {kind} `{}` to annotate", child.name),
                    ));
                }
            }
        }
        Ok(())
    }
}

impl<'a> Source<'a> for View<'a> {
    const KEEPS_EMPTY_CONTAINERS: bool = false;

    #[inline]
    fn annotations(self) -> &'a Annotations {
        self.fields.annotations()
    }

    #[inline]
    fn children<'s>(
        self,
        node: Node<'s>,
        visit: &mut impl FnMut(Node<'s>, Instances<'_, Self>) -> Result<()>,
    ) -> Result<()> {
        let (binding, annotations) = (self.bindings.of(node, self.fields), self.annotations());
        if !binding.strays.is_empty() || annotations.has_children() {
            self.check_strays(node)?;
        }
        let (schema, bindings) = (node.schema(), self.bindings);
        for link in &binding.links {
            let field = self.fields.present(link.field);
            let field = match link.cases.is_empty() {
                true => field,
                false => field.and_then(|choice| follow_cases(choice, &link.cases)?.present()),
            };
            if field.is_none() && !annotations.has_children() {
                continue;
            }
            let child = link.node.of(schema);
            match field {
                Some(Field::Required(slot)) if link.text == TextCheck::None => {
                    // It is gone if the destructor of another thread-local writes.
                    let mut buffer = BUFFER.try_with(Cell::take).unwrap_or_default();
                    visit_leaf(slot, (child, link), &mut buffer, |instances| {
                        visit(child, instances)
                    })?;
                    _ = BUFFER.try_with(|kept| kept.set(buffer));
                }
                Some(Field::Required(slot)) => {
                    visit_leaf(slot, (child, link), &mut Buffer::new(), |instances| {
                        visit(child, instances)
                    })?
                }
                Some(Field::Container(fields)) if child.kind() == NodeKind::Container => {
                    if child.is_non_presence_container() && fields.is_blank() {
                        continue;
                    }
                    visit(child, Instances::Container(View { fields, bindings }))?;
                }
                Some(field) => {
                    visit_field(field, child, bindings, |instances| visit(child, instances))?
                }
                None if annotations.of(child).is_removal() => match child.kind() {
                    NodeKind::Leaf => visit(child, Instances::Leaf(&Value::Empty))?,
                    _ => visit(child, Instances::Any(&crate::base::anydata::AnyData::default()))?,
                },
                None => {}
            }
        }
        Ok(())
    }

    fn is_blank(self) -> bool {
        self.fields.is_blank()
    }

    fn predicate(self, node: Node<'_>) -> Predicate {
        keys_predicate(node, key_values(self.fields, node))
    }
}

/// The keys of an entry of `list`, which are its first fields.
pub(super) fn key_values(entry: Record<'_>, list: Node<'_>) -> impl Iterator<Item = Value> {
    list.keys().enumerate().map_while(move |(at, key)| {
        let Field::Required(slot) = entry.field(at) else { return None };
        Some(predicate_value(slot, key))
    })
}

/// A value as a path has it. One that is not of the leaf's type is refused when the path is used.
pub(super) fn predicate_value(slot: &dyn RequiredSlot, leaf: Node<'_>) -> Value {
    let value = leaf.ty().and_then(|ty| slot.lend(&mut Buffer::new()).value_in(ty).ok());
    value.unwrap_or_else(|| slot.value())
}

/// An entry is found by its value, so the annotations of one that is spelt otherwise would be lost.
fn check_spelling(leaf_list: Node<'_>, value: &Value) -> Result<()> {
    let (Some(ty), Value::String(text)) = (leaf_list.ty(), value) else { return Ok(()) };
    let Ok(meant) = ty.check(value).or_else(|_| ty.parse(text)) else { return Ok(()) };
    if meant == *value {
        return Ok(());
    }
    let (name, ty) = (leaf_list.name(), meant.builtin());
    let message = format!("to annotate this entry of `{name}`, name it by the {ty} `{meant}`");
    Err(Error::new(ErrorTag::BadElement, message))
}
