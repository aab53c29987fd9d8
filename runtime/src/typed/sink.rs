//! Reads straight into generated structs.

use yang_schema::__private::methods::*;
use yang_schema::{Node, Step, Value};

use super::binding::{Binding, Bindings, TextCheck};
use super::fields::{FieldMut, Given, shape};
use super::source::View;
use super::table::RecordMut;
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::bit_set::BitSet;
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};
use crate::base::stream::{Sink, Source};
use crate::tree::duplicate_entry;

/// Gives the field for each child.
pub(super) trait Slots {
    fn slot(&mut self, node: Node<'_>) -> Result<(FieldMut<'_>, &Bindings)>;
    fn end(&mut self, annotations: Annotations) -> Result<()>;

    fn take_text(&mut self, _: Node<'_>, _: &str) -> bool {
        false
    }
}

pub(super) struct StructSink<'a> {
    fields: RecordMut<'a>,
    binding: &'a Binding,
    bindings: &'a Bindings,
    /// Which of the required fields have a value, by their place in [`Binding::required`].
    given: BitSet,
}

/// One field, for the one child that it is given.
pub(super) struct FieldSink<'a> {
    field: Option<FieldMut<'a>>,
    bindings: &'a Bindings,
}

pub(super) fn mismatch(node: Node<'_>) -> Error {
    let message = format!(
        "the generated type has no place for this {}: generate it from the same modules",
        node.kind()
    );
    Error::new(ErrorTag::UnknownElement, message)
        .with_info(ErrorInfo::BadElement(node.name().into()))
}

fn held(is_held: bool) -> Result<()> {
    if is_held {
        Ok(())
    } else {
        Err(Error::new(ErrorTag::InvalidValue, "the generated type cannot hold this value"))
    }
}

impl<'a> StructSink<'a> {
    #[inline]
    pub(super) fn new(fields: RecordMut<'a>, node: Node<'_>, bindings: &'a Bindings) -> Self {
        let binding = bindings.of(node, fields.shared());
        Self { fields, binding, bindings, given: BitSet::default() }
    }
}

impl Slots for StructSink<'_> {
    #[inline(always)]
    fn slot(&mut self, node: Node<'_>) -> Result<(FieldMut<'_>, &Bindings)> {
        let link = self.binding.links.get(node.position()).filter(|link| link.field != usize::MAX);
        let (first, rest) =
            link.map(|link| (link.field, &*link.cases)).ok_or_else(|| mismatch(node))?;
        let required = self.binding.required.iter().position(|&at| at == first);
        let was_missing = required.is_some_and(|place| !self.given.contains(place));
        required.into_iter().for_each(|place| self.given.insert(place));
        let mut field = self.fields.again().field(first);
        for &index in rest {
            let choice = match field {
                FieldMut::Container(case) => {
                    field = case.field(index);
                    continue;
                }
                FieldMut::Choice(slot) => slot.get_or_select(index),
                FieldMut::RequiredChoice(slot) => {
                    if was_missing {
                        slot.select(index);
                    }
                    slot
                }
                _ => return Err(mismatch(node)),
            };
            if choice.selected().0 != index {
                let error = Error::new(
                    ErrorTag::BadElement,
                    "a node of another case of its choice comes before it",
                );
                return Err(error.with_rule("RFC 7950 7.9"));
            }
            field = choice.selected_mut();
        }
        Ok((field, self.bindings))
    }

    #[inline]
    fn end(&mut self, annotations: Annotations) -> Result<()> {
        let mut required = self.binding.required.iter().enumerate();
        if let Some((_, &at)) = required.find(|&(place, _)| !self.given.contains(place)) {
            let name = shape(self.fields.shared()).1.nth(at).map_or("", |member| member.name);
            let error = Error::new(
                ErrorTag::MissingElement,
                format!("the mandatory `{name}` is missing or invalid"),
            );
            return Err(error
                .with_rule("RFC 7950 7.6.5")
                .with_info(ErrorInfo::BadElement(name.into())));
        }
        let last = self.fields.shared().shape().columns.len().wrapping_sub(1);
        if !annotations.is_empty()
            && let FieldMut::Annotations(field) = self.fields.again().field(last)
        {
            *field = annotations;
        }
        Ok(())
    }

    #[inline(always)]
    fn take_text(&mut self, node: Node<'_>, text: &str) -> bool {
        let Some(link) = self.binding.links.get(node.position()) else { return false };
        let fits = match (link.text, link.ty) {
            (TextCheck::Restrictions, Some(ty)) => ty.of(node.schema()).plainly_holds_text(text),
            (check, _) => check == TextCheck::None,
        };
        fits && match self.fields.again().field(link.field) {
            FieldMut::Leaf(slot) => slot.set(Given::Text(text)),
            FieldMut::Required(slot) => slot.set(Given::Text(text)),
            _ => false,
        }
    }
}

impl<'a> FieldSink<'a> {
    pub(super) fn new(field: FieldMut<'a>, bindings: &'a Bindings) -> Self {
        Self { field: Some(field), bindings }
    }
}

impl Slots for FieldSink<'_> {
    fn slot(&mut self, _: Node<'_>) -> Result<(FieldMut<'_>, &Bindings)> {
        let field = match &mut self.field {
            // A list takes any number of entries.
            Some(FieldMut::List(list)) => FieldMut::List(&mut **list),
            once => once
                .take()
                .ok_or_else(|| Error::new(ErrorTag::BadElement, "expected only one instance"))?,
        };
        Ok((field, self.bindings))
    }

    fn end(&mut self, _: Annotations) -> Result<()> {
        Ok(())
    }
}

impl<S: Slots> Sink for S {
    fn leaf(&mut self, node: Node<'_>, value: Value) -> Result<()> {
        match self.slot(node)?.0 {
            FieldMut::Leaf(slot) => held(slot.set(Given::Value(value))),
            FieldMut::Required(slot) => held(slot.set(Given::Value(value))),
            FieldMut::Flag(flag) => held(value == Value::Empty).map(|()| *flag = true),
            FieldMut::Unit => held(value == Value::Empty),
            _ => Err(mismatch(node)),
        }
    }

    fn text(&mut self, node: Node<'_>, text: &str) -> bool {
        self.take_text(node, text)
    }

    /// The field stays `None`; the annotation that removes the leaf says the rest.
    fn valueless_leaf(&mut self, _: Node<'_>) {}

    fn leaf_list(&mut self, node: Node<'_>, values: Vec<Value>) -> Result<()> {
        let FieldMut::LeafList(slot) = self.slot(node)?.0 else { return Err(mismatch(node)) };
        held(values.into_iter().fold(true, |all, value| slot.push(value) & all))
    }

    fn any(&mut self, node: Node<'_>, content: AnyData) -> Result<()> {
        match self.slot(node)?.0 {
            FieldMut::Any(field) => *field = Some(content),
            FieldMut::RequiredAny(field) => *field = content,
            _ => return Err(mismatch(node)),
        }
        Ok(())
    }

    fn branch(
        &mut self,
        node: Node<'_>,
        fill: &mut dyn FnMut(&mut dyn Sink) -> bool,
    ) -> Result<()> {
        let (field, bindings) = self.slot(node)?;
        let mut fill = |fields: RecordMut<'_>| fill(&mut StructSink::new(fields, node, bindings));
        let mut result = Ok(());
        match field {
            FieldMut::Container(fields) => {
                if !fill(fields) {
                    result = Err(Error::new(ErrorTag::MissingElement, "nothing of it can be kept"));
                }
            }
            FieldMut::Presence(slot) => _ = fill(slot.create()),
            FieldMut::List(slot) => slot.add(&mut fill, &mut |fields| {
                result = Err(duplicate_entry(Step::new(
                    node.qname(),
                    View { fields, bindings }.predicate(node),
                )));
            }),
            _ => return Err(mismatch(node)),
        }
        result
    }

    fn finish(&mut self, annotations: Annotations) -> Result<()> {
        self.end(annotations)
    }
}
