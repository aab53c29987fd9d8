//! Subtree filters (RFC 6241 section 6).

use yang_schema::__private::lexical::Notation;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{ModuleId, Scope};
use yang_schema::{Node, NodeKind, Predicate, Schema, Value};

use crate::base::anydata::AnyData;
use crate::base::error::Result;
use crate::base::stream::keys_predicate;
use crate::codec::text::Malformed;
use crate::codec::xml::{Cursor, Item};
use crate::tree::Hop;
use crate::xpath::{Accessible, Instance, MEMBERS_PER_UNIT, Meter};

pub(crate) struct Element {
    /// `None` for any module; [`ModuleId::NONE`] for one that the schema lacks.
    module: Option<ModuleId>,
    name: String,
    /// The attribute match expressions: module, name and value.
    attributes: Vec<(ModuleId, String, String)>,
    /// Not empty in a content match node.
    text: String,
    children: Vec<Element>,
    /// For the prefixes in its text and attributes.
    scope: Scope,
}

/// The work of reading an element of a filter, which is also kept in memory.
const WORK_PER_ELEMENT: usize = 16;

/// More combinations of key values than this are not looked up one by one.
const MAX_LOOKUPS: usize = 64;

pub(super) fn parse(content: &AnyData, schema: &Schema, meter: &Meter) -> Result<Vec<Element>> {
    let fragment = content.to_fragment(schema.root())?;
    meter.charge_text(&fragment.content);
    let parsed = children(&mut Cursor::new(&fragment.content, Some(schema)), schema, meter);
    Ok(parsed.map_err(|(error, _)| error)?.0)
}

fn children(
    cursor: &mut Cursor<'_>,
    schema: &Schema,
    meter: &Meter,
) -> Result<(Vec<Element>, String), Malformed> {
    let (mut elements, mut text) = (Vec::new(), String::new());
    loop {
        let start = match cursor.next()? {
            Item::Start(start) => start,
            Item::Text(piece, _) => {
                text.push_str(&piece);
                continue;
            }
            Item::End => return Ok((elements, text.trim().into())),
        };
        meter
            .charge((WORK_PER_ELEMENT + cursor.bindings_in_scope()) * (1 + start.attributes.len()));
        meter.check().map_err(|error| (error, start.offset))?;
        // Clients that mean no namespace often leave that of <filter> in force.
        let namespace = cursor.namespace_of(&start);
        let is_wildcard =
            namespace.is_empty() || namespace == crate::base::attributes::NETCONF_NAMESPACE;
        let module = |prefix| {
            schema
                .module_by_namespace(cursor.namespace(prefix))
                .map_or(ModuleId::NONE, |module| module.raw_id())
        };
        let attributes = start
            .attributes
            .iter()
            .map(|found| (module(found.prefix), found.name.into(), found.value.to_string()))
            .collect();
        let (module, scope) =
            ((!is_wildcard).then(|| start.module.unwrap_or(ModuleId::NONE)), cursor.scope());
        let (inner, text) = children(cursor, schema, meter)?;
        let text = if inner.is_empty() { text } else { String::new() };
        elements.push(Element {
            module,
            name: start.name.into(),
            attributes,
            text,
            children: inner,
            scope,
        });
    }
}

impl Element {
    /// The children of `parent` that it names.
    pub(super) fn nodes<'s>(&self, parent: Node<'s>) -> impl Iterator<Item = Node<'s>> {
        parent
            .members()
            .iter()
            .map(move |id| id.of(parent.schema()))
            .filter(|&node| self.names(node))
    }

    fn names(&self, node: Node<'_>) -> bool {
        node.name() == self.name && self.module.is_none_or(|module| module == node.raw().module)
    }

    fn is_content_match(&self) -> bool {
        !self.text.is_empty()
    }

    /// The value that its text stands for in a leaf.
    fn value(&self, leaf: Node<'_>) -> Option<Value> {
        let ty = leaf.ty()?;
        ty.parse_in(&self.text, Notation::Xml, &self.scope).or_else(|_| ty.parse(&self.text)).ok()
    }

    fn has_attributes(&self, instance: &Instance<'_>) -> bool {
        self.attributes.iter().all(|(module, name, text)| {
            let Some(annotation) = module.of(instance.node.schema()).annotation(name) else {
                return false;
            };
            let wanted = annotation.ty().parse_in(text, Notation::Xml, &self.scope);
            wanted.is_ok_and(|wanted| {
                instance.annotations().get_value(annotation.qname()) == Some(&wanted)
            })
        })
    }

    /// The children of `parent` that it matches, whatever its own children say of theirs.
    fn matches<'t>(&self, tree: &Accessible<'t>, parent: &Instance<'t>) -> Vec<Instance<'t>> {
        let mut found = Vec::new();
        let meter = &tree.meter;
        meter.charge(1 + parent.node.members().len() / (4 * MEMBERS_PER_UNIT));
        for node in self.nodes(parent.node).filter(|_| meter.charge_text(&self.text)) {
            let wanted = self.is_content_match().then(|| self.value(node));
            let is_wanted = |value: &Value| {
                wanted.iter().flatten().any(|wanted| wanted == value)
                    || value.as_str() == Some(&self.text)
            };
            let mut keep = |instance: Instance<'t>| {
                if tree.spend()
                    && self
                        .attributes
                        .iter()
                        .all(|(.., text)| meter.charge(1) && meter.charge_text(text))
                    && (wanted.is_none() || instance.value().is_some_and(is_wanted))
                    && self.has_attributes(&instance)
                {
                    found.push(instance);
                }
            };
            match self.keys(node, meter) {
                Some(keys) => keys
                    .into_iter()
                    .filter_map(|predicate| tree.enter(parent, &Hop { node, predicate }))
                    .for_each(keep),
                None => tree.each(parent, node, &mut keep),
            }
        }
        found
    }

    /// The only entries of a list that its content match nodes can leave, if they name all keys.
    fn keys(&self, list: Node<'_>, meter: &Meter) -> Option<Vec<Predicate>> {
        list.keys().next().filter(|_| list.kind() == NodeKind::List)?;
        let mut combinations = vec![Vec::new()];
        for key in list.keys() {
            let is_key = |child: &&Element| child.is_content_match() && child.names(key);
            meter.charge(self.children.len() / MEMBERS_PER_UNIT);
            let test =
                self.children.iter().find(is_key).filter(|test| meter.charge_text(&test.text))?;
            // In a union, the same text can also be a string.
            let string = key
                .ty()?
                .resolved()
                .members()
                .next()
                .and(key.ty()?.check(&Value::String(test.text.as_str().into())).ok());
            let mut values: Vec<_> = test.value(key).into_iter().chain(string).collect();
            values.dedup();
            let longer = |start: &Vec<Value>| {
                values
                    .iter()
                    .map(|value| [&start[..], std::slice::from_ref(value)].concat())
                    .collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(longer).collect();
            (1..=MAX_LOOKUPS).contains(&combinations.len()).then_some(())?;
        }
        Some(
            combinations
                .into_iter()
                .map(|values| keys_predicate(list, values.into_iter()))
                .collect(),
        )
    }
}

/// Applies a sibling set to the children of `parent`.
pub(super) fn select<'t>(
    tree: &Accessible<'t>,
    parent: &Instance<'t>,
    siblings: &[Element],
    selected: &mut Vec<Instance<'t>>,
) {
    if !tree.meter.charge(siblings.len() / MEMBERS_PER_UNIT) {
        return;
    }
    let (tests, others): (Vec<_>, Vec<_>) =
        siblings.iter().partition(|element| element.is_content_match());
    let passing =
        |test: &Element| Some(test.matches(tree, parent)).filter(|found| !found.is_empty());
    let Some(matched) = tests.into_iter().map(passing).collect::<Option<Vec<_>>>() else { return };
    if others.is_empty() {
        return selected.push(parent.clone());
    }
    selected.extend(matched.into_iter().flatten());
    for element in others {
        element
            .matches(tree, parent)
            .iter()
            .for_each(|instance| select(tree, instance, &element.children, selected));
    }
}

/// Adds what a sibling set can select in the instances at `way`.
pub(super) fn survey<'s>(
    siblings: &[Element],
    parent: Node<'s>,
    way: &mut Vec<Hop<'s>>,
    scope: &mut super::scope::Scope,
) {
    let is_test = |element: &Element| {
        !element.attributes.is_empty()
            || element.is_content_match() && !element.nodes(parent).all(Node::is_key)
    };
    let is_tested = siblings.iter().any(is_test);
    if is_tested || siblings.iter().all(Element::is_content_match) {
        return scope.add(way, is_tested);
    }
    for element in siblings {
        for node in element.nodes(parent) {
            let keys = element.keys(node, &Meter::default());
            for predicate in keys.unwrap_or_else(|| vec![Predicate::None]) {
                if scope.is_full() {
                    return;
                }
                way.push(Hop { node, predicate });
                survey(&element.children, node, way, scope);
                way.pop();
            }
        }
    }
}

/// How far a path lies below the nearest node that a sibling set can select or test, if it can.
pub(super) fn levels_below(siblings: &[Element], hops: &[Hop<'_>]) -> Option<usize> {
    let Some((hop, rest)) = hops.split_first() else { return Some(0) };
    let parent = hop.node.data_parent()?;
    let is_other_entry = |element: &Element| {
        matches!(hop.predicate, Predicate::Keys(_))
            && element
                .keys(hop.node, &Meter::default())
                .is_some_and(|keys| !keys.contains(&hop.predicate))
    };
    let naming = siblings.iter().filter(|element| {
        element.nodes(parent).any(|node| node == hop.node) && !is_other_entry(element)
    });
    let whole = siblings.iter().all(Element::is_content_match).then_some(hops.len());
    naming.filter_map(|element| levels_below(&element.children, rest)).chain(whole).min()
}
