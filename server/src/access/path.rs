//! The path of a data node rule: `node-instance-identifier` of RFC 8341.

use std::fmt;

use yang_runtime::schema::__private::methods::*;
use yang_runtime::schema::__private::raw::NodeId;
use yang_runtime::schema::{Node, NodeKind, Predicate};
use yang_runtime::{Schema, Trail, Value};

/// Some instances of one schema node. With no steps it is `/`, which stands for all data.
#[derive(Debug, Default, PartialEq)]
pub(super) struct NodePath(Vec<Step>);

#[derive(Debug, PartialEq)]
struct Step {
    node: NodeId,
    /// The position of a key, or 0 in a leaf-list, with its value; `None` if no value spells it.
    tests: Vec<(usize, Option<Value>)>,
}

/// Why a text is no path.
#[derive(Debug)]
pub(super) enum Fault {
    /// The text from where it goes wrong.
    Malformed(String),
    /// A name that the schema lacks.
    Unknown(String),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(rest) => write!(f, "it is no node-instance-identifier at {rest:?}"),
            Self::Unknown(name) => {
                write!(f, "`{name}` is unknown there, or its prefix is undeclared")
            }
        }
    }
}

impl NodePath {
    /// Prefixes are modules' names, as a tree has them, or modules' own prefixes.
    pub(super) fn parse(text: &str, schema: &Schema, user: &str) -> Result<Self, Fault> {
        let (mut cursor, mut parent, mut steps) = (Cursor(text.trim()), schema.root(), Vec::new());
        if cursor.0 == "/" {
            return Ok(Self::default());
        }
        while steps.is_empty() || !cursor.0.is_empty() {
            cursor.expect("/")?;
            parent = child(parent, cursor.name()?)?;
            let mut tests = Vec::new();
            while cursor.take("[") {
                tests.push(cursor.test(parent, user)?);
            }
            steps.push(Step { node: parent.id(), tests });
        }
        Ok(Self(steps))
    }

    /// Whether an instance is one of these, or lies below one.
    pub(super) fn covers(&self, trail: &Trail<'_>) -> bool {
        self.0.len() <= trail.steps().len() && self.agrees(trail, false)
    }

    /// Whether it covers an instance, or may cover some below it.
    pub(super) fn overlaps(&self, trail: &Trail<'_>) -> bool {
        self.agrees(trail, true)
    }

    /// `any_entry` says whether a step that names no entry passes a test of keys.
    fn agrees(&self, trail: &Trail<'_>, any_entry: bool) -> bool {
        self.0.iter().zip(trail.steps()).all(|(step, (node, predicate))| {
            let passes = |(at, wanted): &(usize, Option<Value>)| match predicate {
                Predicate::Keys(keys) => keys.get(*at).map(|(_, key)| key) == wanted.as_ref(),
                Predicate::Value(value) => Some(value) == wanted.as_ref(),
                _ => any_entry,
            };
            step.node == node.id() && step.tests.iter().all(passes)
        })
    }
}

fn child<'s>(parent: Node<'s>, name: &str) -> Result<Node<'s>, Fault> {
    let (prefix, local) = name.split_once(':').map_or((None, name), |(p, local)| (Some(p), local));
    let members = parent.members().iter().map(|id| id.of(parent.schema()));
    let named =
        members.filter(|node| node.instance_name() == local && node.kind() != NodeKind::Output);
    let rank = |node: Node<'_>| match prefix {
        Some(prefix) if node.module().name() == prefix => Some(0),
        Some(prefix) => (node.module().prefix() == prefix).then_some(1),
        None => Some(u8::from(node.raw().module != parent.raw().module)),
    };
    let best = named.filter_map(|node| Some((rank(node)?, node))).min_by_key(|(rank, _)| *rank);
    best.map(|(_, node)| node).ok_or_else(|| Fault::Unknown(name.into()))
}

/// The text that is left.
struct Cursor<'t>(&'t str);

impl<'t> Cursor<'t> {
    fn malformed(&self) -> Fault {
        Fault::Malformed(self.0.into())
    }

    fn take(&mut self, token: &str) -> bool {
        self.0.strip_prefix(token).map(|rest| self.0 = rest.trim_start()).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), Fault> {
        if self.take(token) { Ok(()) } else { Err(self.malformed()) }
    }

    fn name(&mut self) -> Result<&'t str, Fault> {
        if !self.0.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            return Err(self.malformed());
        }
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || "_-.:".contains(c);
        let (name, rest) = self.0.split_at(self.0.find(|c| !is_in_name(c)).unwrap_or(self.0.len()));
        self.0 = rest.trim_start();
        Ok(name)
    }

    fn literal(&mut self) -> Result<&'t str, Fault> {
        let quoted = |quote| self.0.strip_prefix(quote)?.split_once(quote);
        let (text, rest) = quoted('\'').or_else(|| quoted('"')).ok_or_else(|| self.malformed())?;
        self.0 = rest.trim_start();
        Ok(text)
    }

    /// The rest of a predicate on `list`.
    fn test(&mut self, list: Node<'_>, user: &str) -> Result<(usize, Option<Value>), Fault> {
        let (at, leaf) = if list.kind() == NodeKind::LeafList && self.take(".") {
            (0, list)
        } else {
            let leaf = child(list, self.name()?)?;
            (list.keys().position(|key| key == leaf).ok_or_else(|| self.malformed())?, leaf)
        };
        self.expect("=")?;
        let text = if self.take("$USER") { user } else { self.literal()? };
        self.expect("]")?;
        Ok((at, leaf.ty().and_then(|ty| ty.parse(text).ok())))
    }
}
