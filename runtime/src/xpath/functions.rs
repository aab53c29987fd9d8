//! The core function library (XPath 1.0 section 4), and that of RFC 7950 section 10.

use std::borrow::Cow;
use std::cell::RefCell;

use yang_schema::__private::lexical::{Metered, Regex, is_yang_space};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::MountId;
use yang_schema::__private::xpath::{Expr, Function};
use yang_schema::{QName, Type, Value};

use super::evaluate::Focus;
use super::value::round;
use super::{Evaluation, Holds, Instance, Object};

/// An expression is evaluated for one instance after another, with the same few patterns.
const REMEMBERED: usize = 8;

impl<'t> Evaluation<'_, 't> {
    pub(super) fn call(
        &self,
        function: Function,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
    ) -> Object<'t> {
        use Function as F;
        // A first argument that is left out is the context node.
        let object = |at: usize| {
            arguments.get(at).map_or_else(
                || Object::Nodes(vec![focus.node.clone()]),
                |e| self.evaluate(e, focus),
            )
        };
        let (string, number, nodes) = (
            |at| self.string(&object(at)),
            |at| self.number(&object(at)),
            || object(0).into_nodes(),
        );
        let text = |text: String| Object::String(self.counted(text.into()));
        match function {
            F::Last => Object::Number(focus.size as f64),
            F::Position => Object::Number(focus.position as f64),
            F::Count => {
                Object::Number(arguments.first().map_or(1, |set| self.count(set, focus)) as f64)
            }
            // Data has neither IDs nor `xml:lang`.
            F::Id => Object::Nodes(Vec::new()),
            F::Lang | F::False => Object::Boolean(false),
            F::LocalName | F::NamespaceUri | F::Name => {
                text(nodes().first().map(|node| self.name(function, node)).unwrap_or_default())
            }
            F::String => Object::String(string(0)),
            F::Concat => text((0..arguments.len()).map(string).collect()),
            F::StartsWith => Object::Boolean(string(0).starts_with(&*string(1))),
            F::Contains => Object::Boolean(string(0).contains(&*string(1))),
            F::SubstringBefore => {
                text(string(0).split_once(&*string(1)).unwrap_or_default().0.into())
            }
            F::SubstringAfter => {
                text(string(0).split_once(&*string(1)).unwrap_or_default().1.into())
            }
            F::Substring => {
                let start = round(number(1));
                let end =
                    if arguments.len() > 2 { start + round(number(2)) } else { f64::INFINITY };
                text(
                    (1u32..)
                        .zip(string(0).chars())
                        .filter(|&(at, _)| (start..end).contains(&at.into()))
                        .map(|(_, c)| c)
                        .collect(),
                )
            }
            F::StringLength => Object::Number(string(0).chars().count() as f64),
            F::NormalizeSpace => text(
                string(0)
                    .split(is_yang_space)
                    .filter(|word| !word.is_empty())
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
            F::Translate => text(self.translate(&string(0), &string(1), &string(2))),
            F::Boolean => Object::Boolean(object(0).is_true()),
            F::Not => {
                Object::Boolean(!arguments.first().is_none_or(|inner| self.holds(inner, focus)))
            }
            F::True => Object::Boolean(true),
            F::Number => Object::Number(number(0)),
            F::Sum => {
                Object::Number(nodes().iter().fold(0.0, |sum, node| sum + self.node_number(node)))
            }
            F::Floor => Object::Number(number(0).floor()),
            F::Ceiling => Object::Number(number(0).ceil()),
            F::Round => Object::Number(round(number(0))),
            F::Current => Object::Nodes(vec![self.current.clone()]),
            F::ReMatch => Object::Boolean(self.re_match(&string(0), string(1))),
            F::Deref => {
                let targets = nodes()
                    .first()
                    .and_then(|from| Some(self.tree.deref(from, from.node.ty()?, from.value()?)));
                Object::Nodes(
                    targets
                        .into_iter()
                        .flatten()
                        .filter(|target| self.sees_state || !target.node.is_state())
                        .filter(|target| self.sees(target))
                        .collect(),
                )
            }
            F::DerivedFrom | F::DerivedFromOrSelf => {
                let Some(base) = self.identity(&string(1)) else { return Object::Boolean(false) };
                // Each schema has its own identities. Annotations are of the top-level one.
                let is_derived = |node: &Instance<'t>| {
                    let Value::Identity(name) = node.value()? else { return None };
                    let mount = if !matches!(node.holds, Holds::Attribute(..)) {
                        node.node.raw().mount
                    } else {
                        MountId::TOP
                    };
                    let own =
                        |name: &QName| mount.identity(self.schema().module_of(name)?, name.name());
                    let base =
                        if base.module().raw().mount == mount { base } else { own(base.qname())? };
                    let found = own(name)?;
                    Some(
                        found.derived_from(base)
                            || function == F::DerivedFromOrSelf && found == base,
                    )
                };
                Object::Boolean(nodes().iter().any(|node| is_derived(node) == Some(true)))
            }
            F::EnumValue => {
                let value =
                    nodes().first().and_then(|node| enum_value(node.node.ty()?, node.value()?));
                Object::Number(value.map_or(f64::NAN, |value| value as f64))
            }
            F::BitIsSet => Object::Boolean(match nodes().first().and_then(Instance::value) {
                Some(Value::Bits(names)) => {
                    let wanted = string(1);
                    names.split_ascii_whitespace().any(|name| name == wanted)
                }
                _ => false,
            }),
        }
    }

    fn translate(&self, text: &str, from: &str, to: &str) -> String {
        // A look-up for each character is slower than a pass over the text.
        self.tree.meter.charge((text.len() + from.len()) / 4);
        let (mut table, mut to) = (foldhash::HashMap::default(), to.chars());
        from.chars().for_each(|c| _ = table.entry(c).or_insert(to.next()));
        text.chars().filter_map(|c| table.get(&c).copied().unwrap_or(Some(c))).collect()
    }

    fn re_match(&self, subject: &str, pattern: Cow<'_, str>) -> bool {
        if self.site.is_some() {
            return re_match(subject, pattern);
        }
        let mut recent = self.tree.patterns.borrow_mut();
        let at = recent.iter().position(|known| known.as_str() == pattern).unwrap_or_else(|| {
            recent.truncate(REMEMBERED - 1);
            recent.insert(0, Metered::new(&pattern));
            0
        });
        recent[at].matches(subject, &|units| self.tree.meter.charge(units))
    }

    fn name(&self, function: Function, node: &Instance<'t>) -> String {
        let name = match node.holds {
            Holds::Attribute(name, _) => name.clone(),
            _ if node.is_element() && !self.is_root(node) => node.node.qname(),
            _ => return String::new(),
        };
        match function {
            Function::LocalName => name.name().into(),
            Function::Name => self.prefixed(&name),
            _ => self
                .schema()
                .module_of(&name)
                .map(|module| module.namespace().into())
                .unwrap_or_default(),
        }
    }
}

fn enum_value(ty: Type<'_>, value: &Value) -> Option<i64> {
    let (ty, Value::Enumeration(name)) = (ty.resolved(), value) else { return None };
    match ty.member_of(value) {
        Some(at) => enum_value(ty.members().nth(at)?, value),
        None => ty.items().find(|item| item.name() == name.as_str()).map(|item| item.value()),
    }
}

/// A pattern that is not a regular expression matches nothing.
fn re_match(subject: &str, pattern: Cow<'_, str>) -> bool {
    thread_local!(static RECENT: RefCell<Vec<Regex>> = const { RefCell::new(Vec::new()) });
    RECENT.with_borrow_mut(|recent| {
        if recent.iter().all(|regex| regex.as_str() != pattern) {
            recent.truncate(REMEMBERED - 1);
            recent.splice(..0, Regex::new(&pattern).map(|(regex, _)| regex));
        }
        recent.iter().any(|regex| regex.as_str() == pattern && regex.matches(subject) == Ok(true))
    })
}
