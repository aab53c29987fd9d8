//! Writes straight from generated structs, checking each value against its type.

use foldhash::HashSet;
use yang_schema::{Node, NodeKind, Predicate, QName, Step, Value};

use super::binding::{self, Bindings};
use super::fields::{Field, Fields};
use super::sink::mismatch;
use crate::annotations::NONE;
use crate::flow::{Instances, Source, keys_predicate, step};
use crate::{Annotations, Error, ErrorTag, Result, Scalar};

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) fields: &'a dyn Fields,
    pub(super) bindings: &'a Bindings,
}

/// The field at the end of a route, if the cases on the way are selected.
#[inline(always)]
fn follow<'a>(fields: &'a dyn Fields, route: &[usize]) -> Option<Field<'a>> {
    let (&first, rest) = route.split_first()?;
    let field = fields.field(first);
    if rest.is_empty() { Some(field) } else { follow_cases(field, rest) }
}

fn follow_cases<'a>(choice: Field<'a>, route: &[usize]) -> Option<Field<'a>> {
    route.iter().try_fold(choice, |field, &index| match field.present()? {
        Field::RequiredChoice(choice) => {
            Some(choice.selected()).filter(|(case, ..)| *case == index).map(|(.., field)| field)
        }
        Field::Container(case) => Some(case.field(index)),
        _ => None,
    })
}

#[inline]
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

/// Gives `visit` what a field holds for `node`, unless that is nothing.
#[inline]
pub(super) fn visit_field<'a>(
    field: Field<'a>,
    node: Node<'_>,
    bindings: &'a Bindings,
    visit: impl FnOnce(Instances<'_, View<'a>>) -> Result<()>,
) -> Result<()> {
    let Some(field) = field.present() else { return Ok(()) };
    match (field, node.kind()) {
        (Field::Required(slot), NodeKind::Leaf | NodeKind::LeafList) => {
            let mut value = slot.value();
            if !node.ty().is_some_and(|ty| ty.plainly_holds(&value)) {
                value = checked(node, &value)?;
            }
            visit(Instances::Leaf(&value))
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
                .values()
                .iter()
                .map(|value| checked(node, value))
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
            if let Some(at) = (0..slot.count()).find(|&at| !slot.has_its_key(at)) {
                let message = "the key of this entry was changed in place: remove the entry and insert it again";
                return Err(Error::new(ErrorTag::BadElement, message)
                    .below(Step::new(node.qname(), entry(at).predicate(node))));
            }
            visit(Instances::List(&mut (0..slot.count()).map(entry)))
        }
        _ if field.is_blank() => Ok(()),
        _ => Err(mismatch(node).below(step(node))),
    }
}

impl View<'_> {
    /// What the schema has no place for would be lost without a word.
    #[cold]
    fn check_strays(self, node: Node<'_>) -> Result<()> {
        let is_set = |route| {
            follow(self.fields, route).is_some_and(|field| {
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
            let found = binding::child(node, &child.name)
                .filter(|&found| crate::annotations::Child::of(found, None).name == child.name);
            match (found.map(Node::kind), &child.entry) {
                (Some(NodeKind::Leaf | NodeKind::Anydata | NodeKind::Anyxml), None)
                | (Some(NodeKind::LeafList), Some(_)) => {}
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
        if let Field::Annotations(annotations) = self.fields.field(usize::MAX) {
            annotations
        } else {
            &NONE
        }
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
        for (route, child) in binding.routes.iter().zip(node.data_children()) {
            match follow(self.fields, route).and_then(Field::present) {
                Some(field) => {
                    visit_field(field, child, self.bindings, |instances| visit(child, instances))?
                }
                None if annotations.has_children() && annotations.of(child).is_removal() => {
                    match child.kind() {
                        NodeKind::Leaf => visit(child, Instances::Leaf(&Value::Empty))?,
                        _ => visit(child, Instances::Any(&crate::AnyData::default()))?,
                    }
                }
                None => {}
            }
        }
        Ok(())
    }

    fn is_blank(self) -> bool {
        Field::Container(self.fields).is_blank()
    }

    fn predicate(self, node: Node<'_>) -> Predicate {
        keys_predicate(node, key_values(self.fields, node.keys().len()))
    }
}

/// The first `count` fields of a list entry.
pub(super) fn key_values(entry: &dyn Fields, count: usize) -> impl Iterator<Item = Value> {
    (0..count).map_while(|at| {
        if let Field::Required(slot) = entry.field(at) { Some(slot.value()) } else { None }
    })
}
