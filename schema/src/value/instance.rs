//! Paths to instances (RFC 7950 section 9.13, RFC 7951 section 6.11).

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_until, take_while1};
use nom::character::complete::{char, digit1, multispace0, space0};
use nom::combinator::{all_consuming, map_opt, opt, verify};
use nom::multi::{many0, many1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use nom::{IResult, Parser};
use serde::{Deserialize, Serialize};

use super::{
    ModuleNames, Notation, Prefixes, QName, Qualifier, Text, Value, ValueError, is_identifier,
    quoted,
};
use crate::__private::methods::*;
use crate::raw::MountId;
use crate::{Module, Node, NodeKind, Schema, Type};

/// The path from the root to an instance. It prints as in JSON:
/// `/ietf-interfaces:interfaces/interface[name='eth0']`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct InstanceIdentifier(Arc<[Step]>);

/// One node on a path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Step {
    name: QName,
    predicate: Predicate,
}

/// Which instance of a node a [`Step`] means.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Predicate {
    /// The only instance, or all entries of a list or leaf-list.
    None,
    /// The list entry whose keys have these names and values.
    Keys(Vec<(Text, Value)>),
    /// The leaf-list entry with this value.
    Value(Value),
    /// The entry at this position, counted from 1.
    Position(u32),
}

impl Step {
    /// A step to the instance of the node `name` that `predicate` picks.
    pub fn new(name: QName, predicate: Predicate) -> Self {
        Self { name, predicate }
    }

    /// The node's name.
    pub fn name(&self) -> &QName {
        &self.name
    }

    /// Which instance of it.
    pub fn predicate(&self) -> &Predicate {
        &self.predicate
    }
}

impl AsRef<InstanceIdentifier> for InstanceIdentifier {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl FromIterator<Step> for InstanceIdentifier {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl InstanceIdentifier {
    /// Its steps from the top down; none for the root.
    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    /// This path with one more step.
    pub fn join(&self, step: Step) -> Self {
        self.0.iter().cloned().chain([step]).collect()
    }

    /// The path without its last step; `None` for the root.
    pub fn parent(&self) -> Option<Self> {
        Some(Self(self.0.split_last()?.1.into()))
    }

    /// The path with its key values checked, and given the types of their leaves.
    pub(super) fn checked(&self, ty: Type<'_>) -> Result<Self, ValueError> {
        let known = |step: &Step| step.name.module().is_some();
        let quotable = |value: &Value| !['"', '\''].iter().all(|&q| value.to_string().contains(q));
        let can_print = self.0.iter().all(|step| match &step.predicate {
            Predicate::Keys(keys) => keys.iter().all(|(_, value)| quotable(value)),
            Predicate::Value(value) => quotable(value),
            _ => true,
        });
        if !can_print {
            return Err(refuse(&self.to_string(), "a key holds both kinds of quote"));
        }
        let text = self.to_string();
        if !self.0.iter().all(known) || self.0.iter().any(Step::has_foreign_key) {
            return Ok(self.clone());
        }
        let names = ModuleNames { default: None, allow_foreign: true };
        Self::parse_for(ty, &text, Notation::Text, &names)
    }

    /// Reads a value of a type. In a mounted schema, it starts at the mount point (RFC 8528 section 4).
    pub(super) fn parse_for(
        ty: Type<'_>,
        text: &str,
        notation: Notation,
        prefixes: &dyn Prefixes,
    ) -> Result<Self, ValueError> {
        let resolver = Resolver { schema: Some(ty.schema), notation, prefixes: Some(prefixes) };
        resolver.resolve(ty.raw().mount, text)
    }
}

/// Reads and writes paths with the prefixes of a document.
#[allow(missing_docs)]
pub trait PathNotations: Sized {
    fn parse_in(
        schema: &Schema,
        text: &str,
        notation: Notation,
        prefixes: &dyn Prefixes,
    ) -> Result<Self, ValueError>;

    /// Writes the path, with `name` writing each node's name and `value` each key's text.
    /// The second argument of `name` says whether the module is that of the step before.
    fn write<E>(
        &self,
        out: &mut String,
        name: &mut dyn FnMut(&QName, bool) -> Result<String, E>,
        value: &mut dyn FnMut(&Value) -> Result<String, E>,
    ) -> Result<(), E>;
}

impl PathNotations for InstanceIdentifier {
    fn parse_in(
        schema: &Schema,
        text: &str,
        notation: Notation,
        prefixes: &dyn Prefixes,
    ) -> Result<Self, ValueError> {
        Resolver { schema: Some(schema), notation, prefixes: Some(prefixes) }
            .resolve(MountId::TOP, text)
    }

    fn write<E>(
        &self,
        out: &mut String,
        name: &mut dyn FnMut(&QName, bool) -> Result<String, E>,
        value: &mut dyn FnMut(&Value) -> Result<String, E>,
    ) -> Result<(), E> {
        let mut test = |out: &mut String, key: &str, operand: &Value| {
            let text = value(operand)?;
            let quote = if text.contains('\'') { '"' } else { '\'' };
            out.push_str(&format!("[{key}={quote}{text}{quote}]"));
            Ok(())
        };
        for (at, step) in self.0.iter().enumerate() {
            out.push('/');
            out.push_str(&name(&step.name, at > 0 && self.0[at - 1].name.same_module(&step.name))?);
            match &step.predicate {
                Predicate::None => {}
                Predicate::Keys(keys) => {
                    for (key, operand) in keys {
                        test(out, &name(&step.name.sibling(key), true)?, operand)?;
                    }
                }
                Predicate::Value(operand) => test(out, ".", operand)?,
                Predicate::Position(position) => out.push_str(&format!("[{position}]")),
            }
        }
        Ok(())
    }
}

/// Reads keys with the prefixes of a document.
#[allow(missing_docs)]
pub trait KeyNotations: Sized {
    /// Reads the key predicates of an entry of `list`, as in the attribute `yang:key`.
    fn parse_keys(list: Node<'_>, text: &str, prefixes: &dyn Prefixes) -> Result<Self, ValueError>;
}

impl KeyNotations for Predicate {
    fn parse_keys(list: Node<'_>, text: &str, prefixes: &dyn Prefixes) -> Result<Self, ValueError> {
        let resolver = Resolver {
            schema: Some(list.schema()),
            notation: Notation::Text,
            prefixes: Some(prefixes),
        };
        let Ok((_, written)) =
            all_consuming(many1(delimited(multispace0, predicate, multispace0))).parse(text)
        else {
            return Err(refuse(text, "it is not a series of key predicates"));
        };
        resolver.keys(Some(list), &list.qname(), &written).map_err(|reason| refuse(text, &reason))
    }
}

impl Step {
    fn has_foreign_key(&self) -> bool {
        let foreign = |value: &Value| matches!(value, Value::Identity(n) if n.module().is_none());
        matches!(&self.predicate, Predicate::Keys(keys) if keys.iter().any(|(_, v)| foreign(v)))
    }
}

impl fmt::Display for InstanceIdentifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write::<fmt::Error>(
            &mut text,
            &mut |name, inherited| Ok(if inherited { name.name() } else { name.as_str() }.into()),
            &mut |value| Ok(value.to_string()),
        )?;
        f.pad(if text.is_empty() { "/" } else { &text })
    }
}

impl fmt::Debug for InstanceIdentifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// With no schema at hand, every key value is read as a string. It gets its type when the path is
/// used with data.
impl FromStr for InstanceIdentifier {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        if text == "/" {
            return Ok(Self::default());
        }
        Resolver { schema: None, notation: Notation::Text, prefixes: None }
            .resolve(MountId::TOP, text)
    }
}

type NodeIdentifier<'a> = (Option<&'a str>, &'a str);

enum Written<'a> {
    Key(NodeIdentifier<'a>, &'a str),
    Value(&'a str),
    Position(u32),
}

fn node_identifier(input: &str) -> IResult<&str, NodeIdentifier<'_>> {
    let name_char = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    let identifier = || verify(take_while1(name_char), is_identifier);
    (opt(terminated(identifier(), char(':'))), identifier()).parse(input)
}

fn predicate(input: &str) -> IResult<&str, Written<'_>> {
    let between = |quote| delimited(tag(quote), take_until(quote), tag(quote));
    let quoted = || alt((between("'"), between("\"")));
    let equals = || (space0, char('='), space0);
    let inner = alt((
        preceded((char('.'), equals()), quoted()).map(Written::Value),
        separated_pair(node_identifier, equals(), quoted()).map(|(k, v)| Written::Key(k, v)),
        map_opt(digit1, |n: &str| n.parse().ok().filter(|_| !n.starts_with('0')))
            .map(Written::Position),
    ));
    delimited((char('['), space0), inner, (space0, char(']'))).parse(input)
}

fn refuse(text: &str, reason: &str) -> ValueError {
    let message = format!("{} is no instance-identifier: {reason}", quoted(text));
    ValueError::new("RFC 7950 9.13", message)
}

/// A path inside a structure starts with that structure (RFC 8791 section 4).
fn document<'s>(parent: Node<'s>, module: Module<'_>, name: &str) -> Option<Node<'s>> {
    let mut members = parent.members().iter().map(|id| id.of(parent.schema()));
    members.find(|node| node.is_document() && node.module() == module && node.name() == name)
}

struct Resolver<'a> {
    schema: Option<&'a Schema>,
    notation: Notation,
    prefixes: Option<&'a dyn Prefixes>,
}

impl Resolver<'_> {
    fn resolve(&self, mount: MountId, text: &str) -> Result<InstanceIdentifier, ValueError> {
        let step = preceded(char('/'), (node_identifier, many0(predicate)));
        let Ok((_, written)) = all_consuming(many1(step)).parse(text) else {
            return Err(refuse(text, "it is not a path from the root with key predicates"));
        };
        let mut steps: Vec<Step> = Vec::new();
        // `None` from the first step that lies in a module outside the schema.
        let mut node = self.schema.map(|schema| mount.root(schema));
        for (identifier, predicates) in written {
            let mut step = || {
                let name = self.name(identifier, steps.last().map(Step::name))?;
                node = match node.zip(self.schema.and_then(|schema| schema.module_of(&name))) {
                    Some((parent, module)) => {
                        let start = steps.is_empty().then_some(mount);
                        self.child(start, parent, module, &name)?
                    }
                    None => None,
                };
                Ok(Step { predicate: self.predicate(node, &name, &predicates)?, name })
            };
            let step = step().map_err(|reason: String| refuse(text, &reason))?;
            steps.push(step);
        }
        Ok(steps.into_iter().collect())
    }

    /// `start` is the schema, if this is the first step. A module that is not there has any child.
    fn child<'s>(
        &self,
        start: Option<MountId>,
        parent: Node<'s>,
        module: Module<'s>,
        name: &QName,
    ) -> Result<Option<Node<'s>>, String> {
        let child = parent.data_child(module, name.name());
        let child = child.filter(|child| start.is_none_or(|mount| child.raw().mount == mount));
        let borrowed =
            || start?.of(parent.schema())?.referenced_nodes().find(|top| top.qname() == *name);
        let child = child.or_else(borrowed).or_else(|| document(parent, module, name.name()));
        if child.is_some() {
            return Ok(child);
        }
        let inner = || parent.mounted().map_or(parent.raw().mount, |mount| mount.raw_id());
        match start.unwrap_or_else(inner).module(module) {
            Some(own) if own.is_implemented() => Err(format!("{parent} has no child {name}")),
            None if !self.prefixes.is_some_and(Prefixes::allows_foreign) => {
                Err(format!("the schema of {parent} has no module `{}`", module.name()))
            }
            _ => Ok(None),
        }
    }

    fn name(&self, written: NodeIdentifier<'_>, before: Option<&QName>) -> Result<QName, String> {
        let (prefix, name) = written;
        let always_prefixed = matches!(self.notation, Notation::Xml | Notation::Module);
        let Some(prefix) = prefix else {
            return match before {
                Some(before) if !always_prefixed => Ok(before.sibling(name)),
                _ if always_prefixed => Err(format!("`{name}` has no prefix")),
                _ => Err(format!("`{name}` lacks the name of its module")),
            };
        };
        let Some((schema, prefixes)) = self.schema.zip(self.prefixes) else {
            return Ok(QName::new(prefix, name));
        };
        let name = match prefixes.resolve(schema, Some(prefix)) {
            Qualifier::Module(module) => QName::new(module.of(schema).name(), name),
            Qualifier::ForeignModule(module) => QName::new(module, name),
            Qualifier::ForeignNamespace(namespace) => QName::with_namespace(namespace, name),
            _ => return Err(format!("`{prefix}` stands for no module of the schema")),
        };
        match (self.notation, before) {
            (Notation::Json(_), Some(before)) if before.same_module(&name) => {
                Err(format!("`{name}` repeats the module of the step before"))
            }
            _ => Ok(name),
        }
    }

    fn value(&self, leaf: Option<Node<'_>>, text: &str) -> Result<Value, String> {
        let Some((leaf, ty)) = leaf.and_then(|leaf| Some((leaf, leaf.ty()?))) else {
            return Ok(Value::String(text.into()));
        };
        let own = ModuleNames { default: Some(leaf.module().id), allow_foreign: false };
        let prefixes = self.prefixes.unwrap_or(&own);
        let value = match self.notation {
            Notation::Xml | Notation::Module => ty.parse_in(text, Notation::Xml, prefixes),
            _ => (ty.parse_in(text, Notation::Text, &own))
                .or_else(|_| ty.parse_in(text, Notation::Text, prefixes)),
        };
        value.map_err(|error| error.to_string())
    }

    fn predicate(
        &self,
        node: Option<Node<'_>>,
        name: &QName,
        written: &[Written<'_>],
    ) -> Result<Predicate, String> {
        let kind = node.map(Node::kind);
        let keyed = node.is_some_and(|node| node.keys().len() > 0);
        // A state leaf-list may repeat a value, so only a position tells its entries apart.
        let positional = node.is_none_or(|node| match node.kind() {
            NodeKind::List => !keyed,
            kind => kind == NodeKind::LeafList && !node.is_config(),
        });
        match written {
            [] if !matches!(kind, Some(NodeKind::List | NodeKind::LeafList)) => Ok(Predicate::None),
            [Written::Position(at)] if positional => Ok(Predicate::Position(*at)),
            [Written::Value(text)] if matches!(kind, None | Some(NodeKind::LeafList)) => {
                self.value(node, text).map(Predicate::Value)
            }
            _ if keyed || node.is_none() => self.keys(node, name, written),
            [] => Err(format!("`{name}` needs a predicate")),
            _ => Err(format!("`{name}` cannot have this predicate")),
        }
    }

    fn keys(
        &self,
        list: Option<Node<'_>>,
        name: &QName,
        written: &[Written<'_>],
    ) -> Result<Predicate, String> {
        let mut given = Vec::new();
        for predicate in written {
            match predicate {
                Written::Key(key, text) if self.name(*key, Some(name))?.same_module(name) => {
                    given.push((key.1, *text));
                }
                _ => return Err(format!("`{name}` takes only predicates on its keys")),
            }
        }
        let Some(list) = list else {
            let keys = given.iter().map(|&(key, text)| (key.into(), Value::String(text.into())));
            return Ok(Predicate::Keys(keys.collect()));
        };
        let key = |leaf: Node<'_>| match given.iter().find(|(key, _)| *key == leaf.name()) {
            Some((key, text)) => Ok((Text::from(*key), self.value(Some(leaf), text)?)),
            None => Err(format!("`{name}` needs a predicate for its key `{}`", leaf.name())),
        };
        let keys = list.keys().map(key).collect::<Result<Vec<_>, _>>()?;
        if keys.len() < given.len() {
            return Err(format!("`{name}` takes one predicate for each of its keys"));
        }
        Ok(Predicate::Keys(keys))
    }
}
